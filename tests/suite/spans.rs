//! Spans from the search itself: what is shared, indexed or computed keeps its place.

use std::ops::Range;

use rag::Grammar;

use crate::growth::workloads;
use crate::support::{limits, load, parse};

/// Each operator of the one value of `input` with its span, an operator before its arguments.
fn spans(grammar: &Grammar, input: &str) -> Vec<(String, Range<usize>)> {
    let outcome = grammar.locate(input, &limits()).unwrap();
    assert_eq!((outcome.terms().len(), outcome.limit()), (1, None), "on {input:?}");
    let (mut pending, mut all) =
        (Vec::from_iter(outcome.terms().flat_map(|it| it.operators())), Vec::new());
    pending.reverse();
    while let Some(operator) = pending.pop() {
        all.push((operator.name().to_owned(), operator.span().unwrap()));
        pending.extend(
            Vec::from_iter(operator.arguments().flat_map(|it| it.operators())).into_iter().rev(),
        );
    }
    all
}

#[track_caller]
fn assert_spans(grammar: &str, input: &str, expected: &[(&str, Range<usize>)]) {
    let found = spans(&parse(grammar), input);
    assert_eq!(Vec::from_iter(found.iter().map(|(name, span)| (&**name, span.clone()))), expected);
}

#[test]
fn a_call_that_two_readings_make_with_equal_nodes_gives_each_its_own() {
    let grammar =
        "<S, &v> -> <Long, &n> <Pass[&n], &v> 'l'   <S, &v> -> 'a' <Short, &n> <Pass[&n], &v> 's'
        <Long, N> -> 'ab'  <Short, N> -> 'b'
        <Pass[&n], &n> -> #  <Pass[&n], &v> -> '.' <Pass[&n], &v> <Pass[&n], *>";
    assert_spans(grammar, "ab..l", &[("N", 0..2)]);
    assert_spans(grammar, "ab..s", &[("N", 1..2)]);
}

#[test]
fn nodes_from_different_places_are_still_equal() {
    let grammar = "<S, Same[&a]> -> <Tree, &a> '=' <Tree, &a>
        &a != &b; <S, Differ[&b]> -> <Tree, &a> '=' <Tree, &b>
        <Tree, Leaf> -> 'x'  <Tree, Node[&a &b]> -> '(' <Tree, &a> <Tree, &b> ')'";
    assert_spans(
        grammar,
        "(xx)=(xx)",
        &[("Same", 0..9), ("Node", 0..4), ("Leaf", 1..2), ("Leaf", 2..3)],
    );
    assert_spans(grammar, "(xx)=x", &[("Differ", 0..6), ("Leaf", 5..6)]);
}

#[test]
fn what_is_built_before_a_rule_ends_has_the_end_of_the_reading_that_goes_on() {
    let grammar = "<S, &v> -> <Item, &v> 'yy!'
        <Item, &v> -> 'x' <Make, &v> <Ys>  <Ys, #> -> #  <Ys, #> -> 'y' <Ys>
        <Make, Made> -> #";
    assert_spans(grammar, "xyyyy!", &[("Made", 0..3)]);
}

#[test]
fn a_combinator_hands_on_the_span_of_the_rule_that_wrote_an_operator() {
    let grammar = "Import: Combinators  <S, &v> -> '<' <Signs, &v> '>'
        <Signs, &v> -> <Star[Either[As['+', Up], As['-', Down]]], &v>";
    assert_spans(grammar, "<+->", &[("Up", 1..3), ("Down", 1..3)]);
}

#[test]
fn an_empty_last_part_lies_within_its_parent() {
    let grammar = r"Layout: /\s+/  Name ::= /[a-z]+/
        <Pair, Pair[&a, &b]> -> <Field, &a> `,` <Field, &b>
        <Field, Field[&before, &x, &after]> -> <Mark, &before> <Name, &x> <Mark, &after>
        <Mark, Plain> -> #  <Mark, Needed> -> `!`";
    let first = [("Field", 0..1), ("Plain", 0..0), ("Plain", 1..1)];
    let second = [("Field", 6..8), ("Plain", 6..6), ("Needed", 7..8)];
    assert_spans(grammar, "a   , b! ", &[&[("Pair", 0..8)][..], &first, &second].concat());
}

#[test]
fn a_judgment_under_a_rule_that_reads_nothing_has_the_span_of_the_rule_around_that() {
    let grammar = "<S, &v> -> 'a' <Item, &v> 'b'  <Item, &v> -> 'x' <Rest, &v>
        <Rest, &v> -> <Make, &v>  <Rest, More> -> '+'  <Make, Made> -> #";
    assert_spans(grammar, "axb", &[("Made", 1..2)]);
}

#[test]
fn nodes_keep_their_places_in_a_map_of_thousands_and_the_steps_grow_as_it_does() {
    let grammar = parse(
        r"Import: Maps  Layout: /\s+/  Name ::= /[a-z][0-9]+/
        <S, &v> -> <Lines[#], &v>  <Lines[*], #> -> #
        <Lines[&m], &v> -> <Defined, Def[&x]> <Put[&m, Key[&x], Def[&x]], &n> `;` <Lines[&n], &v>
        <Lines[&m], &d &v> -> `?` <Name, &x> <Get[&m, Key[&x]], &d> <Lines[&m], &v>
        <Defined, Def[&x]> -> <Name, &x>",
    );
    let kept = parse(
        r"Import: Maps  Layout: /\s+/  Name ::= /[a-z][0-9]+/
        <S, &v> -> <Lines[#], &v>  <Lines[*], #> -> #
        <Lines[&m], &v> -> <Key, &k> <Put[&m, &k, &k], &n> `;` <Lines[&n], &v>
        <Lines[&m], &d &v> -> `?` <Key, &k> <Get[&m, &k], &d> <Lines[&m], &v>
        <Key, Def[&x]> -> <Name, &x>",
    );
    // Each definition takes eight characters.
    let input = |count: usize| {
        let definitions = (0..count).map(|it| format!("v{it:05}; "));
        String::from_iter(
            definitions.chain((0..count).map(|it| format!("?v{:05} ", it * 7 % count))),
        )
    };
    let starts = || (0..3000).map(|it| 8 * (it * 7 % 3000));
    let named = |span| ("Def".to_owned(), span);
    assert!(
        spans(&kept, &input(3000)).into_iter().eq(starts().map(|start| named(start..start + 6)))
    );
    assert!(
        spans(&grammar, &input(3000))
            .into_iter()
            .eq(starts().map(|start| named(start..16 * 3000 - 1)))
    );
    for grammar in [grammar, kept] {
        let [few, many] =
            [1000, 4000].map(|it| grammar.locate(&input(it), &limits()).unwrap().steps());
        assert!(many <= 5 * few, "{few} steps, then {many}");
    }
}

#[test]
fn readings_that_differ_only_in_their_places_do_not_multiply() {
    // Each of the 2^60 ways of cutting the input hands on the same argument, with other places in it.
    let grammar = parse(
        "Start: List[#]
        <List[&seen], &v> -> <Short, &a> <Long, &b> <List[&seen &a &b], &v>
        <List[&seen], &v> -> <Long, &a> <Short, &b> <List[&seen &a &b], &v>
        <List[&seen], &seen> -> '.'
        <Short, Item> -> 'a'  <Long, Item> -> 'aa'",
    );
    let found = spans(&grammar, &("aaa".repeat(60) + "."));
    assert_eq!(found.len(), 120);
    for (start, pair) in (0..).step_by(3).zip(found.chunks(2)) {
        let (first, second) = (&pair[0].1, &pair[1].1);
        assert_eq!((first.start, first.end, second.end), (start, second.start, start + 3));
    }
}

#[test]
fn a_rule_that_builds_a_node_before_its_last_pair_gives_it_all_that_it_reads() {
    let grammar = "Start: List[#]
        <List[&seen], &v> -> 'a' <List[&seen A], &v>    <List[&seen], &v> -> '(' <List[#], &i> ')' <List[&seen G[&i]], &v>
        <List[&seen], &seen> -> #";
    let expected = [("A", 0..6), ("G", 1..6), ("A", 2..4), ("A", 3..4), ("A", 5..6)];
    assert_spans(grammar, "a(aa)a", &expected);
}

#[test]
fn spans_take_about_the_steps_of_a_check_on_every_workload() {
    for workload in workloads::FIRST.iter().chain(&workloads::EVERYDAY) {
        let (grammar, input) =
            (load(workload.grammar), workload.case(workload.size.min(2000)).input);
        let checked = grammar.check(&input, &limits()).unwrap();
        let located = grammar.locate(&input, &limits()).unwrap();
        assert_eq!(located.values(), checked.values(), "{}", workload.name);
        let (own, usual) = (located.steps(), checked.steps());
        assert!(own <= 3 * usual + 1000, "{}: {own} steps against {usual}", workload.name);
    }
}

#[test]
fn right_recursion_stays_linear_where_lookahead_cannot_tell_its_end() {
    let grammar =
        parse("<S, &v> -> <List, &v> 'ab'  <List, #> -> #  <List, A &v> -> 'a' <List, &v>");
    let steps = |count| {
        let input = "a".repeat(count) + "ab";
        let expected = Vec::from_iter((0..count).map(|start| ("A".to_owned(), start..count)));
        assert_eq!(spans(&grammar, &input), expected);
        grammar.locate(&input, &limits()).unwrap().steps()
    };
    assert!(steps(4000) < 5 * steps(1000));
}
