from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeAlias, final, overload

from typing_extensions import Self

from rag._errors import ParseError

__all__ = ["VERSION", "Derivations", "Grammar", "Node", "Term", "run_command"]

_Budget: TypeAlias = tuple[float, int | None, int, int, int | None]
_Repair: TypeAlias = tuple[list[tuple[tuple[int, int], str]], str, Term | None]
_Verdict: TypeAlias = Literal["accept", "reject", "undecided"]

VERSION: str

@final
class Term(Sequence[str | Node]):
    """An immutable sequence of text and nodes. `str()` gives its spelling."""

    def __new__(cls, *parts: str | Node | Term) -> Self:
        """Put the parts side by side. Strings that meet become one."""
    @property
    def text(self) -> str | None:
        """Its text, or `None` if it holds a node."""
    def fold(self, actions: Mapping[str, Callable[..., Any]]) -> Any:
        """Fold it from the leaves up, with a function for the arguments of each operator."""
    def index(self, value: object, start: int = 0, stop: int = ..., /) -> int: ...
    def count(self, value: object, /) -> int: ...
    @overload
    def __getitem__(self, index: SupportsIndex, /) -> str | Node: ...
    @overload
    def __getitem__(self, index: slice, /) -> Term: ...
    def __iter__(self) -> Iterator[str | Node]: ...
    def __len__(self) -> int: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Node:
    """An operator with its arguments."""

    __match_args__ = ("op", "args")
    def __new__(cls, op: str, args: Iterable[str | Node | Term] | Node = ()) -> Self:
        """Build one. Each argument is a term, or a string or a node that stands for one."""
    @property
    def op(self) -> str:
        """The operator's name."""
    @property
    def args(self) -> tuple[Term, ...]:
        """Its arguments."""
    @property
    def span(self) -> tuple[int, int] | None:
        """The start and the end of the text that it was read from, or `None` if it was built."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Derivations:
    def __len__(self) -> int: ...
    def render(
        self, format: str, options: tuple[bool, bool, bool, bool], hide: list[str]
    ) -> str: ...

@final
class Grammar:
    @staticmethod
    def from_sources(name: str, sources: list[tuple[str, str]]) -> Grammar: ...
    @staticmethod
    def load(path: str | PathLike[str], encoding: str | None, budget: _Budget) -> Grammar: ...
    @staticmethod
    def from_json(json: str) -> Grammar: ...
    def to_json(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def start(self) -> str | None: ...
    def with_start(self, spelling: str) -> Grammar: ...
    def parse(self, text: str | bytes, spans: bool, budget: _Budget) -> Term: ...
    def check(
        self, text: str | bytes, options: tuple[bool, bool, bool], budget: _Budget
    ) -> tuple[_Verdict, list[Term], list[ParseError], str | None, _Repair | None]: ...
    def derive(
        self, text: str | bytes, most: int | None, budget: _Budget
    ) -> tuple[Derivations, list[Term], bool]: ...
    def verify(
        self, text: str, budget: _Budget
    ) -> tuple[list[tuple[str, str, str, int]], tuple[str, int | None, int | None] | None]: ...
    def generate(
        self,
        counts: tuple[int | None, int | None],
        value: str | None,
        draw: tuple[int, int | None] | None,
        budget: _Budget,
    ) -> list[tuple[str, list[Term]]]: ...
    def print(self, value: str, budget: _Budget) -> str | None: ...
    def test(
        self, only: str | None, trials: tuple[int | None, float | None, int], budget: _Budget
    ) -> list[dict[str, Any]]: ...

def run_command(arguments: list[str]) -> int: ...
