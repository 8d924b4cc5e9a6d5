import collections
import collections.abc
import copy
import pickle
import random
import threading

import pytest

import rag
from rag import Node, Term


def test_a_term_is_a_sequence_of_text_and_nodes():
    nil = Node("Nil")
    term = Term("a", "", "b", nil, Term("c", nil), "d")
    assert isinstance(term, collections.abc.Sequence)
    assert list(term) == ["ab", nil, "c", nil, "d"]
    assert list(reversed(term)) == ["d", nil, "c", nil, "ab"]
    assert (len(term), term[-1], term.count(nil), term.index(nil, 2)) == (5, "d", 2, 3)
    assert "c" in term
    assert term[1:3] == Term(nil, "c")
    assert term[::-2] == Term("dcab")
    for index in (5, -6):
        with pytest.raises(IndexError):
            term[index]
    assert [Term().text, Term("a", "b").text, term.text] == ["", "ab", None]
    assert not Term("")


def test_terms_and_nodes_match_patterns(sums):
    match sums.parse("tea + (ça)"):
        case [Node("Add", ([Node("Var", (left,))], [Node(op="Var", span=span)]))]:
            assert (left.text, span) == ("tea", (7, 9))
        case other:
            pytest.fail(str(other))


def test_a_spelling_is_that_of_the_language():
    term = Term(Node("Pair", ["it's\n", Term()]), "\\", Node("`if`"), Node("Box", Node("Nil")))
    assert str(term) == r"Pair['it\'s\n', #] '\\' `if` Box[Nil]"
    assert (str(Term()), repr(term[2]), repr(term[:0])) == ("#", "<Node `if`>", "<Term #>")


def random_term(dice, depth):
    def part():
        if depth == 0 or dice.random() < 0.4:
            return "".join(dice.choices("a'\\#,] \n\0é😀", k=dice.randrange(3)))
        return Node(
            dice.choice("AB"), [random_term(dice, depth - 1) for _ in range(dice.randrange(3))]
        )

    return Term(*(part() for _ in range(dice.randrange(4))))


def test_a_built_term_comes_back_from_a_run_and_from_a_pickle():
    echo, dice = rag.Grammar("<Echo[&x], &x> -> #"), random.Random(0)
    terms = [random_term(dice, 3) for _ in range(300)]
    for term in terms:
        for same in (echo.parse("", Node("Echo", [term])), pickle.loads(pickle.dumps(term))):
            assert (same, hash(same), str(same)) == (term, hash(term), str(term))
    assert len(set(terms)) == len({str(term) for term in terms}) > 100


def test_spans_are_kept_by_copies_but_do_not_count_in_comparisons(sums):
    (near,), (far,) = sums.parse("x"), sums.parse("  x")
    assert near == far == Node("Var", ["x"])
    assert len({near, far, Node("Var", "x")}) == 1
    assert pickle.loads(pickle.dumps(far)).span == copy.deepcopy(far).span == (2, 3)
    assert Node("Var", ["x"]).span is None
    assert near != Term(near)


def test_bad_parts_are_named():
    with pytest.raises(TypeError, match="not int"):
        Term(1)
    with pytest.raises(TypeError, match=r"not list; Term\(\*parts\)"):
        Node("Array", [["a", "b"]])
    with pytest.raises(ValueError, match="`a b` is not the name of an operator"):
        Node("a b")
    with pytest.raises(AttributeError):
        Node("Nil").op = "Other"


def test_a_fold_calls_actions_from_the_leaves_and_from_the_left():
    term = Term(Node("List", [Term(Node("Int", "1"), "x", Node("Int", "2")), Term()]), Node("End"))
    assert term.fold({}) == [("List", [("Int", "1"), "x", ("Int", "2")], []), ("End",)]
    assert term.fold({"Int": int, "List": lambda a, b: a + b}) == [[1, "x", 2], ("End",)]
    seen = []
    term.fold(collections.defaultdict(lambda: lambda *args: seen.append(args)))
    assert seen == [("1",), ("2",), ([None, "x", None], []), ()]
    assert (Term("a").fold({}), Term().fold({})) == ("a", [])


def test_an_error_in_an_action_is_raised_as_it_is():
    with pytest.raises(KeyError, match="x"):
        Term(Node("Var", "x")).fold({"Var": {}.__getitem__})
    with pytest.raises(TypeError, match="Mapping"):
        Term().fold(int)


DEPTH = 200_000


def on_a_small_stack(work):
    results = []
    before = threading.stack_size(512 << 10)
    try:
        thread = threading.Thread(target=lambda: results.append(work()))
        thread.start()
    finally:
        threading.stack_size(before)
    thread.join()
    return results.pop()


def test_deep_nesting_is_folded_compared_pickled_and_freed():
    grammar = rag.Grammar("<S, Box[&x]> -> '(' <S, &x> ')'  <S, Nil> -> #")

    def work():
        parsed, built = grammar.parse("(" * DEPTH + ")" * DEPTH, timeout=None), Node("Nil")
        for _ in range(DEPTH):
            built = Node("Box", [built])
        assert parsed.fold({"Nil": lambda: 0, "Box": lambda depth: depth + 1}) == DEPTH
        assert parsed == Term(built) == pickle.loads(pickle.dumps(parsed))
        assert parsed != built.args[0]
        assert hash(parsed[0]) == hash(built)
        assert rag.Grammar("<Echo[&x], &x> -> #").parse("", Node("Echo", built)) == parsed
        assert parsed.fold({})[0] == "Box"
        assert len(repr(parsed)) < 2000
        return str(parsed)

    assert on_a_small_stack(work) == "Box[" * DEPTH + "Nil" + "]" * DEPTH


def test_deep_nesting_with_shared_parts_is_freed():
    def work():
        node = Node("Nil")
        for _ in range(DEPTH):
            node = Node("Two", [Term(node, node), node])
        return node.op

    assert on_a_small_stack(work) == "Two"
