"""Parse with Recursive Adaptable Grammars, and print and verify their derivations.

>>> import rag
>>> grammar = rag.Grammar("<Twice, Word[&w]> -> </[a-z]+/, &w> <&w>")
>>> print(grammar.parse("bonbon"))
Word['bon']
"""

from collections.abc import Sequence as _Sequence

from rag._errors import AmbiguityError, Error, GrammarError, ParseError, Undecided
from rag._grammar import Grammar
from rag._limits import Limits
from rag._native import VERSION as _VERSION
from rag._native import Node, Term
from rag._results import Claim, Derivations, Outcome, Repair, Report, Result, Sentence, Verification

__all__ = [
    "AmbiguityError",
    "Claim",
    "Derivations",
    "Error",
    "Grammar",
    "GrammarError",
    "Limits",
    "Node",
    "Outcome",
    "ParseError",
    "Repair",
    "Report",
    "Result",
    "Sentence",
    "Term",
    "Undecided",
    "Verification",
]
__version__: str = _VERSION

# This also lets a sequence pattern match a term.
_Sequence.register(Term)
