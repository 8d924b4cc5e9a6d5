from pathlib import Path

import pytest

import rag


@pytest.fixture(scope="session")
def project():
    return Path(__file__).parents[3]


@pytest.fixture(scope="session")
def sums():
    return rag.Grammar(
        r"""
        Layout: /\s+/
        Name ::= /\pL+/
        left 1; <Sum, Add[&a, &b]> -> <Sum, &a> `+` <Sum, &b>
        <Sum, Var[&x]> -> <Name, &x>
        <Sum, &x> -> `(` <Sum, &x> `)`
        """
    )


@pytest.fixture(scope="session")
def ambiguous():
    return rag.Grammar("<E, Add[&a, &b]> -> <E, &a> '+' <E, &b>  <E, N> -> 'n'")


@pytest.fixture(scope="session")
def endless():
    return rag.Grammar("Start: Grow[#]  <Grow[&a], &v> -> <Grow[&a 'a'], &v>  <Grow['b'], #> -> #")
