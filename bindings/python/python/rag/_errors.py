"""The exceptions. Each keeps its constructor's arguments in `args`, which is what pickles it."""

from rag import _display
from rag._native import Term

_KEYWORDS = {"time": "timeout"}


class Error(Exception):
    """The base of this package's errors. `str()` gives a report for a person to read."""

    __module__ = "rag"

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""

    def __repr__(self) -> str:
        headline = str(self).partition("\n")[0]
        return f"<{type(self).__name__} {headline}>"

    def _repr_html_(self) -> str:
        return _display.block(str(self), _display.BAD)


class GrammarError(Error):
    """A grammar does not load, or a start, a pattern or a derivation cannot be read.

    The report has every error, and the attributes are about the first. `line` and `column` count
    from 1, and are `None` for an error about a whole file.
    """

    __module__ = "rag"

    def __init__(
        self, report: str, message: str, file: str, line: int | None, column: int | None
    ) -> None:
        super().__init__(report, message, file, line, column)
        self.message = message
        self.file = file
        self.line = line
        self.column = column


class ParseError(Error):
    """A text is not in the language.

    `message` is the cause in one line, and `span` the start and the end of what it points at.
    `line` and `column` count from 1. `expected` lists what could have come next.
    """

    __module__ = "rag"

    def __init__(
        self,
        report: str,
        message: str,
        span: tuple[int, int],
        line: int,
        column: int,
        expected: list[str],
    ) -> None:
        super().__init__(report, message, span, line, column, expected)
        self.message = message
        self.span = span
        self.line = line
        self.column = column
        self.expected = expected


class AmbiguityError(Error):
    """A text has more than one value.

    `values` has two of them, or up to `max_values`. `span` is the first stretch of the text whose
    readings differ, or `None` if that was not found within the limits.
    """

    __module__ = "rag"

    def __init__(self, report: str, span: tuple[int, int] | None, values: list[Term]) -> None:
        super().__init__(report, span, values)
        self.span = span
        self.values = values


class Undecided(Error):
    """A limit stopped the search, so nothing is known.

    `limit` is `"time"`, `"steps"`, `"memory"`, `"size"` or `"values"`. `activity` says what the
    search was doing.
    """

    __module__ = "rag"

    def __init__(self, limit: str, activity: str = "") -> None:
        super().__init__(limit, activity)
        self.limit = limit
        self.activity = activity

    def __str__(self) -> str:
        keyword = _KEYWORDS.get(self.limit, f"max_{self.limit}")
        lines = [*self.activity.splitlines(), f"help: raise it with {keyword}="]
        return "\n  ".join([f"the {self.limit} limit was reached", *lines])
