import json
import pickle
import shutil

import pytest
from IPython.core.formatters import DisplayFormatter

import rag
from rag import Node, Term


def test_spans_index_the_text(sums):
    text = "żółć + 𠀀𠀁"
    (node,) = sums.parse(text)
    assert [text[slice(*argument[0].span)] for argument in node.args] == ["żółć", "𠀀𠀁"]
    assert sums.parse(text, spans=False)[0].span is None


def test_each_byte_is_a_character():
    grammar = rag.Grammar(
        r"<S, &all> -> <Run, &all> ++ ' '  <Run, Run[&x]> -> </[\x80-\xff]+/, &x>"
    )
    runs = grammar.parse(b"\xc3\xa9 \xff")
    assert [(run.span, run.args[0].text) for run in runs] == [
        ((0, 2), "\xc3\xa9"),
        ((3, 4), "\xff"),
    ]
    assert grammar.check(b"\xc3\xa9X").errors[0].span[0] == 2


def test_a_start_is_a_spelling_a_term_or_a_node():
    grammar = rag.Grammar("<Is[&w], Yes> -> <&w>")
    for start in (r"Is['a\'b']", Node("Is", ["a'b"]), Term(Node("Is", ["a'b"]))):
        assert grammar.parse("a'b", start) == Term(Node("Yes"))
    with pytest.raises(rag.GrammarError, match="no start answer"):
        grammar.parse("a")
    with pytest.raises(rag.GrammarError, match="found the end"):
        grammar.parse("a", "Is[")


def test_a_rejection_says_where_and_what_was_expected(sums):
    with pytest.raises(rag.ParseError) as caught:
        sums.parse("é +\n  + b")
    error = caught.value
    assert (error.span, error.line, error.column) == ((6, 7), 2, 3)
    assert sorted(error.expected) == ["Name", "`(`"]
    assert error.message.startswith("expected ")
    assert "\n" not in error.message
    assert str(error).startswith(f"<input>:2:3: rejected: {error.message}\n  2 |   + b\n")


def test_recovery_finds_each_error_and_a_repair(sums):
    text = "é + + b + (c d)"
    assert [error.span for error in sums.check(text).errors] == [(4, 5)]
    outcome = pickle.loads(pickle.dumps(sums.check(text, recover=True)))
    assert (outcome.verdict, outcome.values) == ("reject", [])
    assert [error.span for error in outcome.errors] == [(4, 5), (13, 14)]
    for (start, end), replacement in reversed(outcome.repair.edits):
        text = text[:start] + replacement + text[end:]
    assert (text, sums.parse(text)) == (outcome.repair.text, outcome.repair.value)
    assert sums.check("a", recover=True).repair is None


def test_a_second_value_is_an_error_however_many_there_are(ambiguous):
    with pytest.raises(rag.AmbiguityError) as caught:
        ambiguous.parse("n+n+n", max_values=1)
    assert list(map(str, caught.value.values)) == ["Add[Add[N, N], N]", "Add[N, Add[N, N]]"]
    assert caught.value.span == (0, 5)
    with pytest.raises(rag.AmbiguityError):
        ambiguous.parse("+".join("n" * 40), timeout=None)


def test_check_gives_each_verdict(ambiguous, endless):
    # The Catalan numbers count the readings.
    accepted = ambiguous.check("n+n+n+n+n")
    assert (bool(accepted), accepted.complete, accepted.errors) == (True, True, [])
    assert len(set(accepted.values)) == 14
    some = ambiguous.check("n+n+n+n+n", max_values=3)
    assert (some.verdict, some.complete, some.limit, len(some.values)) == (
        "accept",
        False,
        "values",
        3,
    )
    assert ambiguous.check("+".join("n" * 40), values=False) == rag.Outcome("accept", [], [], None)
    rejected = ambiguous.check("n+")
    assert (bool(rejected), rejected.verdict, rejected.values) == (False, "reject", [])
    assert [error.column for error in rejected.errors] == [3]
    undecided = endless.check("", max_steps=1000)
    assert (bool(undecided), undecided.verdict, undecided.complete) == (False, "undecided", False)


@pytest.mark.parametrize(
    ("keyword", "limit"), [("timeout", "time"), ("max_steps", "steps"), ("max_memory", "memory")]
)
def test_a_limit_is_undecided_and_names_its_keyword(endless, keyword, limit):
    with pytest.raises(rag.Undecided, match=f"raise it with {keyword}=") as caught:
        endless.parse("", **{"timeout": None, keyword: 0})
    assert caught.value.limit == limit


def test_a_value_whose_copy_would_not_fit_is_undecided():
    doubling = rag.Grammar("<S, Two[&x, &x]> -> 'a' <S, &x>  <S, N> -> #")
    assert str(doubling.parse("a" * 12, max_memory=16)).count("N") == 2**12
    with pytest.raises(rag.Undecided, match="memory"):
        doubling.parse("a" * 19, max_memory=16)
    outcome = doubling.check("a" * 100)
    assert (outcome.verdict, outcome.complete, outcome.values) == ("accept", False, [])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"text": None}, TypeError, "str or bytes, not NoneType"),
        ({"text": "\ud800"}, UnicodeEncodeError, "surrogates"),
        ({"start": 1}, TypeError, "start must be a spelling"),
        ({"max_step": 1}, TypeError, "'max_step'; the limits are timeout, max_steps"),
        ({"max_steps": 1.5}, TypeError, "max_steps must be an int"),
        ({"timeout": "1"}, TypeError, "timeout must be a number"),
        ({"timeout": float("nan")}, ValueError, "timeout must be at least 0"),
        ({"max_memory": -1}, ValueError, "max_memory must be at least 0"),
        ({"max_values": 0}, ValueError, "max_values must be at least 1"),
    ],
)
def test_a_bad_argument_is_named(sums, arguments, error, message):
    with pytest.raises(error, match=message):
        sums.parse(**{"text": "a", **arguments})


def test_limits_may_be_of_any_size(sums):
    assert sums.check("a", **dict.fromkeys(rag.Limits.__annotations__, 10**400)).complete


def test_imports_come_from_the_mapping_and_never_from_the_disk(tmp_path, monkeypatch):
    text, names = "Import: 'names.rag'  <S, &x> -> <Name, &x>", "<Name, N> -> 'n'"
    assert str(rag.Grammar(text, imports={"names.rag": names}).parse("n")) == "N"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "names.rag").write_text(names)
    with pytest.raises(rag.GrammarError, match="not among the sources") as caught:
        rag.Grammar(text, name="main.rag")
    assert (caught.value.file, caught.value.line) == ("main.rag", 1)
    with pytest.raises(rag.GrammarError, match="cannot read this grammar"):
        rag.Grammar.load(tmp_path / "missing.rag")


def test_a_pickled_grammar_needs_none_of_its_files(tmp_path):
    for name, text in {
        "top/main.rag": "Import: '../lib/é.rag'  Import: Numbers  <S, &x> -> <Name, &x>",
        "lib/é.rag": "<Name, N> -> 'é'",
    }.items():
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text, encoding="utf-16")
    pickled = pickle.dumps(rag.Grammar.load(tmp_path / "top/main.rag"))
    shutil.rmtree(tmp_path)
    grammar = pickle.loads(pickled)
    assert (grammar.name, str(grammar.parse("é"))) == ("main", "N")


def test_each_error_is_pickled_whole_and_shows_itself_as_html(sums, ambiguous, endless):
    for kind, fail in {
        rag.GrammarError: lambda: rag.Grammar("<S, &v> -> <b>"),
        rag.ParseError: lambda: sums.parse("a <b>"),
        rag.AmbiguityError: lambda: ambiguous.parse("n+n+n"),
        rag.Undecided: lambda: endless.parse("", max_steps=9999),
    }.items():
        with pytest.raises(rag.Error) as caught:
            fail()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (type(error), str(error), vars(error)) == (
            kind,
            str(caught.value),
            vars(caught.value),
        )
        assert error._repr_html_().count("<") == 4


def test_a_derivation_is_the_thesiss_and_verifies(project):
    grammar = rag.Grammar.load(project / "grammars/thesis/triple-abc.rag")
    derivations = grammar.derive("aaa")
    lines = str(derivations).splitlines()
    assert (lines[0], lines[1], lines[-1]) == ("<S, a>", "=> <W, a><a, a><a, a>", "=> aaa")
    assert (len(derivations), derivations.values, derivations.complete) == (1, [Term("a")], True)
    assert json.loads(derivations.render("json"))["verdict"] == "accept"
    quoted = derivations.render(quoted=True)
    for text in (derivations, quoted, derivations.render("json")):
        assert grammar.verify(text).claims == [("S", "'a'", "aaa", len(lines) - 1)]
    wrong = grammar.verify(quoted.replace("'aaa'", "'aab'"))
    assert (bool(wrong), wrong.step) == (False, len(lines) - 1)
    assert grammar.verify(derivations, start="S")
    assert not grammar.verify(derivations, start="W")
    with pytest.raises(rag.ParseError):
        grammar.derive("aa")
    with pytest.raises(ValueError, match="the formats are"):
        derivations.render("pdf")
    with pytest.raises(rag.Undecided, match="max_size"):
        grammar.derive("abc" * 300, max_size=0.1).render()


def test_all_asks_for_distinct_derivations_of_one_value():
    grammar = rag.Grammar("<S, #> -> <A> | <B>  <A, #> -> 'x'  <B, #> -> 'x'")
    assert [len(grammar.derive("x")), len(grammar.derive("x", all=9))] == [1, 2]


def test_sentences_come_shortest_first_or_by_a_seed(endless):
    grammar = rag.Grammar("<S, #> -> #  <S, 's' &n> -> '(' <S, &n> ')'")
    assert grammar.generate(max_length=3) == [("", [Term()]), ("()", [Term("s")])]
    assert [len(grammar.generate()), len(grammar.generate(max_length=50))] == [20, 26]
    assert [text for text, _ in grammar.generate(value=Term("sss"))] == ["((()))"]
    assert grammar.generate(9, seed=1) == grammar.generate(9, seed=1) != grammar.generate(9)
    with pytest.raises(rag.Undecided):
        endless.generate(max_steps=10_000)


def test_a_report_is_true_only_if_all_passed():
    rules = "<E, Add[&a, &b]> -> <E, &a> '+' <E, &b>  <E, N> -> 'n'\nAccept: 'n' => N\n"
    assert rag.Grammar(rules).test()
    report = rag.Grammar(rules + "Accept: 'n+'\nUnique: E").test(cases=50)
    assert not report
    assert [(it.line, it.kind, it.passed, it.text) for it in report] == [
        (2, "accept", True, "n"),
        (3, "accept", False, "n+"),
        (4, "unique", False, "n+n+n"),
    ]
    assert str(report).startswith("1 passed, 2 failed\nline 3: ")


def test_one_property_is_tried_by_its_name():
    grammar = rag.Grammar("<S, N> -> 'n'+  Accept: 'x'  @Plain Unique: S")
    (result,) = grammar.test(only="Plain", cases=7, duration=60)
    assert (result.name, result.passed, result.cases) == ("Plain", True, 7)
    with pytest.raises(ValueError, match="no property is named Other"):
        grammar.test(only="Other")


def test_a_value_is_printed_with_the_brackets_that_it_needs(sums):
    assert sums.print(sums.parse("((a+b)+(c+d))")) == "a + b + (c + d)"
    assert sums.print(Node("Var", ["x"])) == sums.print("Var['x']") == "x"
    assert sums.print(Node("Other")) is None


def test_jupyter_is_given_html(sums):

    def html(shown):
        return DisplayFormatter().format(shown)[0]["text/html"]

    assert 'srcdoc="&lt;!doctype html&gt;' in html(sums.derive("a + b"))
    assert "&lt;input&gt;:1:3: rejected" in html(sums.check("a b"))
    assert "Var[&#x27;a&#x27;]" in html(sums.check("a"))
    assert "valid" in html(sums.verify(sums.derive("a")))
    assert "0 failed" in html(sums.test())
