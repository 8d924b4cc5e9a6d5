"""What the methods of a grammar give."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rag import _display, _native
from rag._errors import ParseError, Undecided
from rag._native import Term

# The most values, and characters of each, that a notebook shows.
_SHOWN_VALUES = 20
_SHOWN_WIDTH = 1000
# A notebook is saved with its output, so it gets no page of more characters than this.
_SHOWN_PAGE = 5_000_000


class Repair(NamedTuple):
    """How a rejected text was mended to find all its errors."""

    edits: list[tuple[tuple[int, int], str]]
    """From left to right, each span of the text with what is put in its place."""
    text: str
    """The text with those edits, which has no syntax error."""
    value: Term | None
    """One of its values, with spans in the text as it was given. `None` if a limit struck."""


@dataclass(frozen=True)
class Outcome:
    """The verdict on a text. It is true if the text is accepted."""

    verdict: Literal["accept", "reject", "undecided"]
    values: list[Term]
    """Each once, in the order of their spellings."""
    errors: list[ParseError]
    """Why the text is rejected: the first error, or with `recover`, all from left to right."""
    limit: str | None
    """The limit that cut the run short, if one did."""
    repair: Repair | None = None
    """With `recover`, how a rejected text was mended, if its end was reached."""

    @property
    def complete(self) -> bool:
        """Whether the run went to its end, so that no value and no error is missing."""
        return self.limit is None

    def __bool__(self) -> bool:
        return self.verdict == "accept"

    def _repr_html_(self) -> str:
        if self.errors:
            return "".join(error._repr_html_() for error in self.errors)
        lines = [
            self.verdict,
            *(f"{value!s:.{_SHOWN_WIDTH}}" for value in self.values[:_SHOWN_VALUES]),
        ]
        if len(self.values) > _SHOWN_VALUES:
            lines.append(f"and {len(self.values) - _SHOWN_VALUES} more")
        if self.limit:
            lines.append(str(Undecided(self.limit)))
        return _display.block("\n".join(lines), _display.OPEN if self.limit else _display.GOOD)


class Derivations:
    """The formal derivations of a text. `str()` gives their steps, and `len()` their number.

    In Jupyter they show as a page that steps through them.
    """

    def __init__(self, native: _native.Derivations, values: list[Term], complete: bool) -> None:
        self._native = native
        self.values = values
        """The values of the text."""
        self.complete = complete
        """Whether the run went to its end, so that no derivation is missing."""

    def render(
        self,
        format: Literal[
            "text", "json", "proof", "tree", "latex", "inference", "dot", "html"
        ] = "text",
        *,
        quoted: bool = False,
        unicode: bool = False,
        explain: bool = False,
        layout: bool = False,
        hide: str | Iterable[str] = (),
    ) -> str:
        """Write them as `rag derive` does with the options of the same names.

        Raises `Undecided` if that does not fit the limits that `Grammar.derive` was given. The text
        is quadratic in the input, while `"proof"` and `"tree"` are far smaller.
        """
        hidden = [hide] if isinstance(hide, str) else list(hide)
        return self._native.render(format, (quoted, unicode, explain, layout), hidden)

    def __len__(self) -> int:
        return len(self._native)

    def __str__(self) -> str:
        return self.render().removesuffix("\n")

    def __repr__(self) -> str:
        return f"<Derivations: {len(self)} of {self.values[:_SHOWN_VALUES]}>"

    def _repr_html_(self) -> str:
        page = self.render("html")
        if len(page) <= _SHOWN_PAGE:
            return _display.frame(page)
        advice = 'This is too large for a notebook. Save render("html") as a file, and open that.'
        return _display.block(advice, _display.OPEN)


class Claim(NamedTuple):
    """What a derivation proves: that `text` has `value` under `start`. Those two are spelled."""

    start: str
    value: str
    text: str
    steps: int


@dataclass(frozen=True)
class Verification:
    """What some derivations were found to prove. It is true if all of them are right."""

    claims: list[Claim]
    """Those of the derivations before any that is wrong."""
    fault: str | None = None
    """A report on the first thing that is wrong."""
    step: int | None = None
    """The first bad step, where 0 is the start pair."""
    node: int | None = None
    """The first bad node, in a flat proof."""

    def __bool__(self) -> bool:
        return self.fault is None

    def _repr_html_(self) -> str:
        if self.fault:
            return _display.block(self.fault, _display.BAD)
        lines = (f"<{it.start}, {it.value}> derives {it.text!r}" for it in self.claims)
        return _display.block("\n".join(["valid", *lines]), _display.GOOD)


class Sentence(NamedTuple):
    """A text of the language, with its values."""

    text: str
    values: list[Term]


@dataclass(frozen=True)
class Result:
    """What came of one test or property. It is true if that passed."""

    line: int
    kind: str
    """`"accept"` or `"reject"` for a test, and `"always"`, `"never"` or `"unique"` otherwise."""
    name: str | None
    """What follows a property's `@`."""
    passed: bool | None
    """`None` if a limit has left it open."""
    cases: int
    """The number of texts that were tried."""
    text: str | None
    """The input of a test, or the counterexample to a property."""
    values: list[str]
    """The spellings of that text's values."""
    explanation: str | None
    """Why it failed, in lines for a person to read."""

    def __bool__(self) -> bool:
        return self.passed is True

    def __str__(self) -> str:
        word = {True: "passed", False: "failed", None: "undecided"}[self.passed]
        headline = f"line {self.line}: {self.name or self.kind}: {word}"
        if self.text is not None:
            headline += f" on {self.text!r}"
        values = (f"value: {value}" for value in self.values)
        return "\n  ".join([headline, *values, *(self.explanation or "").splitlines()])


@dataclass(frozen=True)
class Report:
    """What came of a grammar's tests and properties. It is true if they all passed."""

    results: list[Result]

    def __bool__(self) -> bool:
        return all(self.results)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __str__(self) -> str:
        passed = [result.passed for result in self.results]
        tally = f"{passed.count(True)} passed, {passed.count(False)} failed"
        if None in passed:
            tally += f", {passed.count(None)} undecided"
        return "\n".join([tally, *(str(result) for result in self.results if not result)])

    def _repr_html_(self) -> str:
        return _display.block(str(self), _display.GOOD if self else _display.BAD)
