//! Values and proofs to walk, and where in the input their parts come from.

use std::ops::Range;

use rag::{Atom, Engine, JsonFields, Limit, Term};
use serde_json::{Value as Json, json};

use crate::support::{Folder, limits, load, parse};

/// Each operator of `term` with its span, an outer one before those inside it.
fn spans(term: Term<'_>) -> Vec<(&str, Range<usize>)> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(term.operators()));
    pending.reverse();
    while let Some(operator) = pending.pop() {
        found.push((operator.name(), operator.span().unwrap()));
        let inside: Vec<_> = operator.arguments().flat_map(Term::operators).collect();
        pending.extend(inside.into_iter().rev());
    }
    found
}

#[track_caller]
pub fn assert_spans(grammar: &str, input: &str, expected: &[(&str, Range<usize>)]) {
    let grammar = parse(grammar);
    let outcome = grammar.locate(input, &limits()).unwrap();
    assert_eq!(outcome.values(), grammar.check(input, &limits()).unwrap().values());
    assert_eq!(spans(outcome.terms().next().unwrap()), expected);
    let schema = grammar.with_engine(Engine::Schema).locate(input, &limits()).unwrap();
    assert!(schema.terms().all(|term| spans(term) == expected));
}

#[test]
fn a_term_gives_its_atoms_operators_and_text() {
    let outcome = parse("<S, 'é' Pair['ab', #] Nil> -> #").check("", &limits()).unwrap();
    let term = outcome.terms().next().unwrap();
    let [Atom::Terminal('é'), Atom::Operator(pair), Atom::Operator(nil)] =
        Vec::from_iter(term.atoms())[..]
    else {
        panic!("{term}")
    };
    assert_eq!(
        (pair.name(), nil.name(), nil.arguments().len(), pair.span()),
        ("Pair", "Nil", 0, None)
    );
    let texts = Vec::from_iter(pair.arguments().map(Term::to_text));
    assert_eq!(texts, [Some("ab".to_owned()), Some(String::new())]);
    assert_eq!((term.len(), term.to_text(), term.as_operator().is_none()), (3, None, true));
    assert_eq!(term.to_answer(), outcome.values()[0]);
}

#[test]
fn a_value_too_large_to_spell_can_be_walked() {
    let grammar = parse("<S, 'x'> -> #  <S, P[&v, &v]> -> 'a' <S, &v>");
    let outcome = grammar.locate(&"a".repeat(60), &limits().max_memory(1 << 20)).unwrap();
    assert_eq!((outcome.limit(), outcome.values().len()), (Some(Limit::Size), 0));
    let mut term = outcome.terms().next().unwrap();
    for depth in 0..60 {
        let operator = term.as_operator().unwrap();
        assert_eq!(operator.span(), Some(depth..60));
        term = operator.arguments().nth(depth % 2).unwrap();
    }
    assert_eq!(term.to_text().unwrap(), "x");
}

#[test]
fn equal_operators_have_spans_of_their_own() {
    let grammar = "<S, &x &rest> -> <X, &x> <S, &rest>  <S, End> -> #  <X, Is[A]> -> 'é'";
    assert_spans(
        grammar,
        "éé",
        &[("Is", 0..1), ("A", 0..1), ("Is", 1..2), ("A", 1..2), ("End", 2..2)],
    );
}

#[test]
fn an_operator_that_is_passed_on_keeps_its_span() {
    let grammar = "<S, &swapped> -> '(' <Xs, &all> ')' <Swap[&all], &swapped>
        <Xs, #> -> #  <Xs, X[Y] &rest> -> 'x' <Xs, &rest>
        <Swap[&first X[&inside] X[&last]], New[&last] &inside &first> -> #";
    // The rule that builds an X also reads all those after it.
    let expected = [("New", 0..5), ("Y", 3..4), ("Y", 2..4), ("X", 1..4), ("Y", 1..4)];
    assert_spans(grammar, "(xxx)", &expected);
}

#[test]
fn what_is_built_in_a_query_or_an_argument_has_the_span_of_the_rule_that_reads() {
    let grammar = "Start: Top[Given]
        <Top[&g], &g &v> -> '--' <Word, &v>
        &w : &WORD; <Word, (Wrap[Passed] ? &w)> -> &w
        &c : &LETTER; <Wrap[&p], Made[&p]> -> &c 'b'";
    assert_spans(grammar, "--ab", &[("Given", 0..4), ("Made", 2..4), ("Passed", 2..4)]);
}

#[test]
fn a_forward_reference_has_the_span_of_its_stretch() {
    let grammar = "<S, &v> -> '.' <Same[&w], &v> '=' <W, &w>  <Same[&w], Echo> -> &w  &w : &WORD; <W, &w> -> &w";
    assert_spans(grammar, ".ab=ab", &[("Echo", 1..3)]);
}

/// Appends a random JSON value, and lists where each node of its tree lies, as json.rag names them.
fn write_json(
    depth: u32,
    rng: &mut fastrand::Rng,
    text: &mut Vec<char>,
    nodes: &mut Vec<(&'static str, Range<usize>)>,
) {
    let blank =
        |text: &mut Vec<char>, rng: &mut fastrand::Rng| text.extend(&[' ', '\n'][..rng.usize(..3)]);
    blank(text, rng);
    let (place, start) = (nodes.len(), text.len());
    let (name, opening, closing) = [
        ("Null", "null", ""),
        ("Number", "-1.5", ""),
        ("String", "\"λ\\n\"", ""),
        ("Array", "[", "]"),
        ("Object", "{", "}"),
    ][if depth == 0 { rng.usize(..3) } else { rng.usize(2..5) }];
    nodes.push((name, start..start));
    text.extend(opening.chars());
    for item in 0..if closing.is_empty() { 0 } else { rng.usize(..5) } {
        text.extend((item > 0).then_some(','));
        let (member, from) = (nodes.len(), text.len());
        if name == "Object" {
            nodes.push(("Member", from..from));
            blank(text, rng);
            text.extend("\"k\":".chars());
        }
        write_json(depth - 1, rng, text, nodes);
        if name == "Object" {
            nodes[member].1.end = text.len();
        }
    }
    text.extend(closing.chars());
    nodes[place].1.end = text.len();
    blank(text, rng);
}

#[test]
fn the_spans_of_json_are_where_its_writer_put_each_node() {
    let (grammar, mut rng, mut count) =
        (load("grammars/languages/json.rag"), fastrand::Rng::with_seed(1), 0);
    for _ in 0..40 {
        let (mut text, mut nodes) = (Vec::new(), Vec::new());
        write_json(6, &mut rng, &mut text, &mut nodes);
        let outcome = grammar.locate(&String::from_iter(text), &limits()).unwrap();
        assert_eq!(spans(outcome.terms().next().unwrap()), nodes);
        count += nodes.len();
    }
    assert!(count > 500, "only {count} nodes");
}

#[test]
fn deep_terms_are_located_and_written_without_recursion() {
    const DEPTH: usize = 50_000;
    let input = "[".repeat(DEPTH) + &"]".repeat(DEPTH);
    let outcome = load("grammars/languages/json.rag").locate(&input, &limits()).unwrap();
    let json = outcome.to_json_with(JsonFields::default().terms(true));
    assert!(json.contains(&format!(r#""span":[{},{}],"args":[[]]}}"#, DEPTH - 1, DEPTH + 1)));
    assert_eq!(json.matches(r#""op":"Array""#).count(), DEPTH);
}

#[test]
fn terms_that_pass_the_size_limit_leave_whole_json() {
    let grammar =
        parse("<S, #> -> 'a'  <S, &v> -> <T, &v>  <T, #> -> #  <T, P[&v, &v]> -> 'a' <T, &v>");
    let outcome = grammar.check(&"a".repeat(12), &limits().max_size(1 << 15)).unwrap();
    assert_eq!((outcome.limit(), outcome.values().len()), (None, 1));
    let json: Json = outcome.to_json_with(JsonFields::default().terms(true)).parse().unwrap();
    assert_eq!(
        json,
        json!({"verdict": "accept", "complete": false, "values": [], "terms": [], "limit": "size"})
    );
}

#[test]
fn the_command_prints_terms_and_spans() {
    let grammar = "<E, Add[&a, &b]> -> <V, &a> '+' <V, &b>  &x : &LETTER; <V, Var[&x]> -> &x";
    let folder = Folder::with(&[("add.rag", grammar)]);
    let terms = |option| {
        let (_, out, _) = folder.rag(&["check", "add.rag", "a+b", "--format=json", option]);
        out.parse::<Json>().unwrap()["terms"].take()
    };
    let var = |name, span| json!([{"op": "Var", "span": span, "args": [[name]]}]);
    let located =
        json!([[{"op": "Add", "span": [0, 3], "args": [var("a", [0, 1]), var("b", [2, 3])]}]]);
    assert_eq!(terms("--spans"), located);
    let var = |name| json!([{"op": "Var", "args": [[name]]}]);
    assert_eq!(terms("--terms"), json!([[{"op": "Add", "args": [var("a"), var("b")]}]]));
    let (status, _, report) = folder.rag(&["check", "add.rag", "a+b", "--spans"]);
    assert_eq!((status, report.as_str()), (2, "rag: error: --spans needs --format json\n"));
}

#[test]
fn a_proof_tree_can_be_walked() {
    let outcome = load("grammars/thesis/peano-increment.rag").prove("s0", &limits()).unwrap();
    let (mut lines, mut pending) = (Vec::new(), vec![outcome.derivations()[0].tree()]);
    while let Some(node) = pending.pop() {
        let rules = Vec::from_iter(node.rules().map(|rule| rule.number()));
        let kind = if node.is_query() { "query" } else { "pair" };
        lines.push(format!(
            "{kind} {} {} {} {:?} {rules:?}",
            node.answer(),
            node.value(),
            node.text(),
            node.span()
        ));
        pending.extend(node.premises().rev());
    }
    let expected = [
        "pair S 'ss0' 's0' 0..2 [1]",
        "pair N 's0' 's0' 0..2 [3]",
        "pair N '0' '0' 1..2 [2]",
        "query I 'ss0' 's0' 0..2 [4]",
        "pair N 's0' 's0' 0..2 [3]",
        "pair N '0' '0' 1..2 [2]",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn an_outcome_displays_as_its_verdict_and_values() {
    let grammar = parse("<S, B> -> 'x'  <S, A['y']> -> 'x'  &w : &WORD; <S, W[&w]> -> '!' &w");
    let shown = |input: &str| grammar.check(input, &limits()).unwrap().to_string();
    assert_eq!(shown("x"), "accept A['y'] | B");
    assert_eq!(shown("?"), "reject");
    let word = "ab".repeat(100_000);
    assert_eq!(shown(&format!("!{word}")), format!("accept W['{word}']"));
}
