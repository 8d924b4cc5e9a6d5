//! Judgments that fail, followed down to their deepest premise.

use insta::assert_snapshot;
use rag::{Failure, Grammar, Outcome};
use serde_json::{Value, json};

use super::{IMP, rejected};
use crate::support::{gallery, limits, load, parse};

const TYPES: &str = "Import: Maps
<S, &t> -> <E, &e> <Type[&e, #], &t>
<E, Zero> -> '0'
<E, True> -> 't'
<E, Succ[&e]> -> 's' <E, &e>
<E, Same[&a, &b]> -> '=' <E, &a> <E, &b>
<E, Hole> -> '?'
@T-Zero <Type[Zero, *], Nat> -> #
@T-True <Type[True, *], Bool> -> #
@T-Succ <Type[Succ[&e], &g], Nat> -> <Type[&e, &g], Nat>
@T-Same <Type[Same[&a, &b], &g], Bool> -> <Type[&a, &g], &t> <Type[&b, &g], &t>";

fn because(grammar: &Grammar, input: &str) -> Value {
    rejected(grammar, input).0["guards"][0]["because"].clone()
}

fn evaluated(grammar: &Grammar, expression: &str) -> Outcome {
    grammar.evaluate(expression, &limits()).unwrap()
}

/// How many premises the first guard's chain has, and the last of them.
fn depth(failure: &Failure) -> (usize, &str) {
    let chain = failure.guards()[0].because();
    (chain.iter().map(|it| 1 + it.omitted()).sum(), chain.last().unwrap().text())
}

#[test]
fn a_judgment_without_a_value_is_followed_to_the_library() {
    let imp = load(IMP);
    let chain = json!([
        {"rule": 1, "text": "Run[Assign['x', Variable['y']], #]"},
        {"rule": 18, "text": "Value[Variable['y'], #]"},
        {"rule": 13, "text": "Get[#, 'y']"},
    ]);
    assert_eq!(because(&imp, "x := y"), chain);
    let looping = "x := 1; while x <= 30 do x := x + 1; while 30 <= x do x := z end end";
    assert_snapshot!(gallery([
        ("unbound", rejected(&imp, "x := y").1),
        ("in the 29th round", rejected(&imp, looping).1),
        ("the text is wrong as well", rejected(&imp, "x := y )").1),
    ]));
}

#[test]
fn the_last_operator_has_a_reason_for_each_rule() {
    let types = parse(TYPES);
    let parts = parse(
        "<S, #> -> <F[Pair['a', 'b'], 'ab']> '.'
<F[Pair[&x, &x], *], #> -> #
<F[*, 'c' *], #> -> #
<F[*, &x &x], #> -> #
&n : &DIGITS; <F[*, &n], #> -> #
&p != Pair[*, 'b']; <F[&p, *], #> -> #
<F[*, *], #> -> {}
<F[&p, &s], #> -> <F[&p, &s]>
<F[*, *], #> -> ~'.'
&DIGITS ::= /[0-9]+/",
    );
    let unfit = parse("<S, #> -> 'a' <Sign, Plus>\n<Sign, Minus> -> #\n<Sign, Zero> -> #");
    assert_eq!(because(&unfit, "a"), json!([{"rule": 1, "text": "Sign"}]));
    assert_snapshot!(gallery([
        ("no head", rejected(&types, "ss?").1),
        ("another value", rejected(&types, "sst").1),
        ("two values that should agree", rejected(&types, "=0t").1),
        ("every kind of reason", rejected(&parts, ".").1),
        ("no value that fits", rejected(&unfit, "a").1),
    ]));
}

#[test]
fn a_judgment_with_one_value_that_fits_is_no_guard() {
    let grammar = parse("<S, #> -> 'a' <Sign, Plus> 'b'\n<Sign, Minus> -> #\n<Sign, Plus> -> #");
    let (failure, report) = rejected(&grammar, "ac");
    assert_eq!(failure.get("guards"), None);
    assert!(report.contains("rejected: expected 'b', found 'c'"), "{report}");
}

#[test]
fn left_recursion_does_not_hide_the_cause() {
    let paths = parse(
        "<S, #> -> 'x' <Path[A], C>
<Path[&a], &c> -> <Path[&a], &b> <Edge[&b], &c>
<Path[&a], &b> -> <Edge[&a], &b>
<Edge[B], C> -> #",
    );
    assert_eq!(
        because(&paths, "x"),
        json!([{"rule": 1, "text": "Path[A]"}, {"rule": 3, "text": "Edge[A]"}])
    );
}

#[test]
fn a_library_is_not_looked_into() {
    let handed =
        parse("Import: Combinators\nImport: Maps\n<S, #> -> 'a' <Skip[Get[Entry['x', A], 'y']]>");
    assert_eq!(because(&handed, "a"), json!([{"rule": 1, "text": "Get[Entry['x', A], 'y']"}]));
    let empty = parse("Import: Maps\n<S, #> -> 'a' <Bound[#]>");
    let (failure, report) = rejected(&empty, "ab");
    assert!(report.contains("Bound[#] has no value"), "{report}");
    assert!(!format!("{failure}{report}").contains("Maps"), "{report}");
}

#[test]
fn long_operands_keep_the_part_that_differs() {
    let same = parse(
        "&a : &WORD; &b : &WORD; <S, #> -> &a '=' &b '.' <Wrap[&a], Box[Box[&b], Tag]>
<Wrap[&a], Box[Box[&a], Tag]> -> #",
    );
    let stem = "abcdefghij".repeat(20);
    let names = ('a'..='y').map(|name| format!("{name} := 1; ")).collect::<String>();
    assert_snapshot!(gallery([
        ("values", rejected(&same, &format!("{stem}left{stem}={stem}right{stem}.")).1),
        ("a key after a long map", rejected(&load(IMP), &format!("{names}a := z")).1),
    ]));
}

#[test]
fn a_query_without_a_value_is_explained() {
    let types = parse(TYPES);
    let report = |expression| evaluated(&types, expression).failure().unwrap().report("query", 1);
    let outcome = evaluated(&types, "(Type[Succ[Succ[Hole]], #] ? #)");
    assert_eq!(depth(outcome.failure().unwrap()), (2, "Type[Hole, #]"));
    assert!(evaluated(&types, "(Type[Zero, #] ? #)").failure().is_none());
    assert_snapshot!(gallery([
        ("judgment", report("(Type[Succ[Succ[True]], #] ? #)")),
        ("no head", report("(Type[Hole, #] ? #)")),
        ("text", report("(E ? 's=0x')")),
        ("inner query", report("Pair[(E ? '0'), (Type[(E ? 'st'), #] ? #)]")),
        ("library", report("(Get[#, 'k'] ? #)")),
    ]));
}

/// Asking the chart afresh at each level would take some 10^8 steps, which the limit does not allow.
#[test]
fn a_deep_failure_is_folded_and_takes_linear_work() {
    const DEPTH: usize = 10_000;
    for premises in
        ["<Deep[&n], &v>", "<Deep[&n], &v> <Deep[Z], *>", "<Deep[Z], *> <Deep[&n], Box[&v]>"]
    {
        let grammar = parse(&format!(
            "<S, #> -> <N, &n> <Deep[&n], *>\n<N, Bottom> -> '.'\n<N, S[&n]> -> 's' <N, &n>\n\
             <Deep[S[&n]], &v> -> {premises}\n<Deep[Z], Z> -> #"
        ));
        let outcome = grammar.check(&format!("{}.", "s".repeat(DEPTH)), &limits()).unwrap();
        let failure = outcome.failure().unwrap();
        assert_eq!((failure.limit(), depth(failure)), (None, (DEPTH + 1, "Deep[Bottom]")));
        let report = failure.report("input", 1);
        assert!(
            report.contains("… 9994 more premises, of rule 4 …") && report.lines().count() < 20,
            "{report}"
        );
    }
}
