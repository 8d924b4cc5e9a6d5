"""A grammar, and the ways to run it."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from rag import _native
from rag._limits import Limits, amount, budget, whole
from rag._native import Node, Term
from rag._results import Claim, Derivations, Outcome, Repair, Report, Result, Sentence, Verification

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack


def _spelling(name: str, answer: str | Term | Node) -> str:
    if not isinstance(answer, str | Term | Node):
        raise TypeError(f"{name} must be a spelling, a Term or a Node, not {type(answer).__name__}")
    return str(answer)


# A worker is sent the grammar with each of its tasks, and should compile it once.
_from_json = functools.lru_cache(maxsize=8)(_native.Grammar.from_json)


class Grammar:
    """A Recursive Adaptable Grammar, loaded and checked.

    Threads can share one, and a run releases the GIL. A pickle of it holds all that it imports.

    In every method, `text` is a `str`, or `bytes` of which each is one character. `start` replaces
    the grammar's start answer, and is a spelling such as `"Sum['x']"`, a `Term` or a `Node`. The
    `limits` are the keywords of `Limits`.
    """

    __module__ = "rag"

    def __init__(
        self,
        text: str,
        imports: Mapping[str, str] | None = None,
        *,
        name: str = "<grammar>",
    ) -> None:
        """Load the grammar in `text`, or raise `GrammarError`.

        `imports` maps the path of each file that it imports to that file's text, and no file is
        read. `name` is the path that `text` has among them, and in messages.
        """
        if not isinstance(text, str):
            found = type(text).__name__
            raise TypeError(f"the text must be str, not {found}; Grammar.load reads a file")
        sources = [*(imports or {}).items(), (name, text)]
        self._native = _native.Grammar.from_sources(name, sources)

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, encoding: str | None = None) -> Self:
        """Read a `.rag` file and all that it imports, or raise `GrammarError`.

        `encoding`, such as `"latin1"`, is for files that are not UTF-8 and have no byte-order mark.
        """
        grammar = cls.__new__(cls)
        grammar._native = _native.Grammar.load(path, encoding, budget({"timeout": None}))
        return grammar

    @property
    def name(self) -> str:
        """Its `Name:`, or else its file's stem."""
        return self._native.name

    def parse(
        self,
        text: str | bytes,
        start: str | Term | Node | None = None,
        *,
        spans: bool = True,
        **limits: Unpack[Limits],
    ) -> Term:
        """Return the one value of `text`.

        Raises `ParseError` if it has none, `AmbiguityError` if it has several, and `Undecided` if a
        limit leaves that open. The search stops at two values, unless `max_values` asks for more.
        With `spans=False` it is quicker, and no node has a span.
        """
        most = limits.get("max_values", 2)
        limits["max_values"] = 2 if most == 1 else most
        return self._from(start).parse(text, bool(spans), budget(limits))

    def check(
        self,
        text: str | bytes,
        start: str | Term | Node | None = None,
        recover: bool = False,
        *,
        values: bool = True,
        spans: bool = True,
        **limits: Unpack[Limits],
    ) -> Outcome:
        """Return the verdict on `text`, with all its values or else its errors.

        With `recover`, it goes on after an error and finds the others. With `values=False` it finds
        only the verdict, which is much quicker where a text has very many values.
        """
        options = (bool(values), bool(spans), bool(recover))
        verdict, found, errors, limit, repair = self._from(start).check(
            text, options, budget(limits)
        )
        return Outcome(verdict, found, errors, limit, Repair(*repair) if repair else None)

    def derive(
        self,
        text: str | bytes,
        start: str | Term | Node | None = None,
        *,
        all: int | None = None,
        **limits: Unpack[Limits],
    ) -> Derivations:
        """Return a formal derivation for each value of `text`, or up to `all` distinct ones.

        Raises `ParseError` or `Undecided` if there is none to return.
        """
        most = whole("all", all, least=1)
        return Derivations(*self._from(start).derive(text, most, budget(limits)))

    def verify(
        self,
        derivations: str | Derivations,
        start: str | Term | Node | None = None,
        **limits: Unpack[Limits],
    ) -> Verification:
        """Check derivations against the axioms, without the engine that finds them.

        Their text is in the format `"json"` or `"proof"`, or in the quoted spelling. If `start` is
        given, they have to start from it. Raises `GrammarError` if the text is in none of those
        forms, and `Undecided` at a limit.
        """
        if isinstance(derivations, Derivations):
            derivations = derivations.render("proof")
        grammar = self._from(start)
        found, fault = grammar.verify(derivations, budget(limits))
        claims = [Claim(*claim) for claim in found]
        for index, claim in enumerate(claims):
            if start is not None and claim.start != grammar.start:
                wrong = f"step 0 is wrong: it starts from {claim.start}, not from {grammar.start}"
                return Verification(claims[:index], wrong, step=0)
        return Verification(claims, *fault) if fault else Verification(claims)

    def generate(
        self,
        count: int | None = None,
        start: str | Term | Node | None = None,
        *,
        max_length: int | None = None,
        value: str | Term | Node | None = None,
        random: bool = False,
        seed: int | None = None,
        size: int | None = None,
        **limits: Unpack[Limits],
    ) -> list[Sentence]:
        """Return up to `count` sentences with their values, shortest first or at random.

        `value` is a pattern, such as `"Typed[*, Int]"`, which some value of each has to match. By
        default there are 20 sentences, or all up to `max_length` characters, or one for a whole
        value. A `seed` draws the same ones on every machine, and `size` aims at proofs with that
        many rules; each implies `random`.

        The limits are for the whole list, and `Undecided` is raised if one strikes.
        """
        draw = None
        if random or seed is not None or size is not None:
            seed = int.from_bytes(os.urandom(4), "big") if seed is None else seed
            draw = (seed, whole("size", size))
        counts = (whole("count", count), whole("max_length", max_length))
        pattern = None if value is None else _spelling("value", value)
        found = self._from(start).generate(counts, pattern, draw, budget(limits))
        return [Sentence(*sentence) for sentence in found]

    def print(
        self,
        value: str | Term | Node,
        start: str | Term | Node | None = None,
        **limits: Unpack[Limits],
    ) -> str | None:
        """Return a text that has `value`, with the fewest brackets, or `None` if there is none.

        A `str` is the value's spelling. Raises `Undecided` at a limit.
        """
        return self._from(start).print(_spelling("value", value), budget(limits))

    def test(
        self,
        start: str | Term | Node | None = None,
        *,
        only: str | None = None,
        cases: int | None = None,
        duration: float | None = None,
        seed: int = 0,
        **limits: Unpack[Limits],
    ) -> Report:
        """Run the grammar's tests and try its properties, or `only` the property with that name.

        A property is tried on `cases` sentences, or for `duration` seconds. Another `seed` draws
        other sentences. The limits are for each test or property.
        """
        seconds = None if duration is None else amount("duration", duration)
        trials = (whole("cases", cases, least=1), seconds, seed)
        name = None if only is None else only.removeprefix("@")
        results = [Result(**it) for it in self._from(start).test(name, trials, budget(limits))]
        if only is not None and not results:
            raise ValueError(f"no property is named {only}")
        return Report(results)

    def _from(self, start: str | Term | Node | None) -> _native.Grammar:
        return self._native if start is None else self._native.with_start(_spelling("start", start))

    def __repr__(self) -> str:
        return f"<Grammar {self.name}>"

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_native": self._native.to_json()}

    def __setstate__(self, state: dict[str, str]) -> None:
        vars(self).update(state, _native=_from_json(state["_native"]))
