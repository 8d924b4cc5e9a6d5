"""Time parsing and folding 1 MB of JSON, against Lark and on two threads.

Run it on a release build: `pip install "bindings/python[dev]"`, and then this file.
"""

import json
import random
import statistics
import string
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import lark

import rag

SIZE = 1_000_000
ROUNDS = 7
PARSES_FOR_EACH_THREAD = 10
GRAMMAR = Path(__file__).parents[3] / "grammars/languages/json.rag"

# The same tokens as json.rag has.
LARK_GRAMMAR = r"""
?start: STRING -> string
      | NUMBER -> number
      | "true" -> true
      | "false" -> false
      | "null" -> null
      | "[" (start ("," start)*)? "]" -> array
      | "{" (member ("," member)*)? "}" -> object
member: STRING ":" start
STRING: /"([^"\\\x00-\x1f]|\\["\\\/bfnrt]|\\u[0-9a-fA-F]{4})*"/
NUMBER: /-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?/
%ignore /[ \t\n\r]+/
"""


def unquote(text: str) -> str:
    return str(json.loads(text)) if "\\" in text else text[1:-1]


class Array(list[Any]):
    """Tells an array that is the only item of another from a sequence of items."""


def items(folded: Any) -> list[Any]:
    return folded if type(folded) is list else [folded]


ACTIONS: dict[str, Callable[..., Any]] = {
    "String": unquote,
    "Number": float,
    "True": lambda: True,
    "False": lambda: False,
    "Null": lambda: None,
    "Array": lambda folded: Array(items(folded)),
    "Object": lambda folded: dict(items(folded)),
    "Member": lambda key, value: (unquote(key), value),
}


class LarkActions:
    """Lark calls these as it parses and builds no tree, which is its quickest way."""

    string = staticmethod(lambda children: unquote(children[0]))
    number = staticmethod(lambda children: float(children[0]))
    true = staticmethod(lambda _: True)
    false = staticmethod(lambda _: False)
    null = staticmethod(lambda _: None)
    array = list
    object = dict
    member = staticmethod(lambda children: (unquote(children[0]), children[1]))


def records() -> str:
    """Make an array of records, of about `SIZE` characters."""
    dice = random.Random(0)

    def word(length: int) -> str:
        return "".join(dice.choices(string.ascii_lowercase, k=length))

    def record() -> dict[str, object]:
        return {
            "id": dice.randrange(1_000_000),
            "name": f"{word(8)} {word(11)}",
            "note": f'{word(20)} "{word(5)}"\n{word(30)}',
            "score": dice.randrange(-100_000, 100_000) / 1000,
            "active": dice.random() < 0.5,
            "parent": None,
            "tags": [word(5) for _ in range(dice.randrange(5))],
            "at": {"x": dice.randrange(999), "y": dice.random() * 1e-7},
        }

    sample = json.dumps([record() for _ in range(100)], indent=1)
    return json.dumps([record() for _ in range(100 * SIZE // len(sample))], indent=1)


def points() -> str:
    """Make an array of points, in which nearly every token is a node."""
    dice = random.Random(0)
    return json.dumps([[dice.randrange(1000), dice.randrange(1000)] for _ in range(SIZE // 12)])


def compare(name: str, text: str, parsers: dict[str, Callable[[str], Any]]) -> None:
    """Print the median CPU time of each parser. They take turns, and every answer is checked."""
    expected = json.loads(text)
    times: dict[str, list[float]] = {parser: [] for parser in parsers}
    for _ in range(ROUNDS):
        for parser, parse in parsers.items():
            started = time.process_time()
            value = parse(text)
            times[parser].append(time.process_time() - started)
            if value != expected:
                raise AssertionError(f"{parser} has misread {name}")
    own = statistics.median(times.pop("rag"))
    print(f"{name}, {len(text):,} characters: rag takes {own:.3f} s")
    for parser, taken in times.items():
        median = statistics.median(taken)
        print(f"  {parser} takes {median:.3f} s, {median / own:.2f} times as long")


def parses_a_second(grammar: rag.Grammar, text: str, count: int) -> float:
    def work() -> None:
        for _ in range(PARSES_FOR_EACH_THREAD):
            grammar.parse(text)

    threads = [threading.Thread(target=work) for _ in range(count)]
    started = time.perf_counter()
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return count * PARSES_FOR_EACH_THREAD / (time.perf_counter() - started)


def main() -> None:
    grammar = rag.Grammar.load(GRAMMAR)
    peer = lark.Lark(LARK_GRAMMAR, parser="lalr", lexer="basic", transformer=LarkActions())
    parsers: dict[str, Callable[[str], Any]] = {
        "rag": lambda text: grammar.parse(text).fold(ACTIONS),
        "Lark's LALR": peer.parse,
        "json.loads": json.loads,
    }
    text = records()
    compare("records", text, parsers)
    compare("points", points(), parsers)
    gains = [
        parses_a_second(grammar, text, 2) / parses_a_second(grammar, text, 1) for _ in range(ROUNDS)
    ]
    print(f"two threads parse {statistics.median(gains):.2f} times as much as one")


if __name__ == "__main__":
    main()
