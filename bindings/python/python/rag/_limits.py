"""The keywords that limit a run."""

import math
import operator
import sys
from typing import TypedDict

_MIB = 1 << 20


class Limits(TypedDict, total=False):
    """What a call may cost. Every method of `Grammar` that runs it takes these as keywords.

    `None` lifts a limit. A search that is cut short is undecided, and never a rejection.
    """

    timeout: float | None
    """Seconds on the clock. The default is 10."""
    max_steps: int | None
    """Steps of the engine, whose count does not depend on the machine. The default is any."""
    max_memory: float | None
    """MiB of working memory. The default is 1024."""
    max_size: float | None
    """MiB in the spelling of the values, or of a derivation. The default is 256."""
    max_values: int | None
    """Values of one text. The default is any number."""


def whole(name: str, value: int | None, least: int = 0) -> int | None:
    """Check the whole number that the keyword `name` was given, if it was given one."""
    if value is None:
        return None
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an int, not {type(value).__name__}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return min(operator.index(value), sys.maxsize)


def amount(name: str, value: float | None) -> float:
    """As `whole`, for a number that may have a fraction. `None` is infinity."""
    if value is None:
        return math.inf
    if not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not value >= 0:
        raise ValueError(f"{name} must be at least 0, not {value}")
    return float(min(value, sys.maxsize))


def budget(limits: Limits) -> tuple[float, int | None, int, int, int | None]:
    """Check `limits`, and give them as the native module takes them."""
    for name in limits.keys() - Limits.__optional_keys__:
        known = ", ".join(Limits.__annotations__)
        raise TypeError(f"unexpected keyword argument {name!r}; the limits are {known}")
    memory = amount("max_memory", limits.get("max_memory", 1024))
    size = amount("max_size", limits.get("max_size", 256))
    return (
        amount("timeout", limits.get("timeout", 10)),
        whole("max_steps", limits.get("max_steps")),
        int(min(memory * _MIB, sys.maxsize)),
        int(min(size * _MIB, sys.maxsize)),
        whole("max_values", limits.get("max_values"), least=1),
    )
