//! What a rejection says does not depend on how far back a rule began, or on a forward reference's guesses.

use rag::Grammar;

use crate::support::{limits, parse};

/// What is expected at the end of `input`, and each rule that is open there, once and innermost first.
fn at_end(grammar: &Grammar, input: &str) -> (Vec<String>, Vec<usize>) {
    let outcome = grammar.check(input, &limits()).unwrap();
    let failure = outcome.failure().unwrap();
    assert_eq!((failure.offset(), failure.limit()), (input.len(), None));
    let rules =
        indexmap::IndexSet::<_>::from_iter(failure.open().iter().map(|it| it.rule().number()));
    (failure.expected().to_vec(), rules.into_iter().collect())
}

#[test]
fn a_regular_operator_names_its_literals_types_and_rules_however_long_it_is() {
    let grammar = parse(
        r#"&PLAIN ::= /[a-z]/
        <S, Note[&v]> -> 'note ' <Tag, &v> <Quoted>
        <Quoted, #> -> '"' <Characters> '"!'
        <Characters, #> -> #
        &c : &PLAIN; <Characters, #> -> &c <Characters>
        <Characters, #> -> '\\end' <Characters>
        <Tag, Tag> -> '@'"#,
    );
    for length in [3, 100, 500, 20_000] {
        let input = format!("note @\"{}", "a".repeat(length));
        assert_eq!(
            at_end(&grammar, &input),
            (["&PLAIN", "'\"!'", r"'\\end'"].map(String::from).into(), vec![4, 2, 1])
        );
        assert_eq!(at_end(&grammar, &(input + "\\e")), (vec!["'nd'".to_owned()], vec![5, 4, 2, 1]));
    }
}

#[test]
fn a_rule_that_is_running_its_last_pair_is_open_however_long_it_has_been() {
    let grammar = parse(
        "<Statement, If[&s]> -> 'if ' <Statement, &s>
         <Statement, &s> -> 'do ' <Statement, &s>
         <Statement, &items> -> '{' <Items, &items>
         <Items, #> -> '}'
         <Items, X &rest> -> 'x' <Items, &rest>",
    );
    for length in [1, 100, 500, 20_000] {
        let (expected, open) = at_end(&grammar, &format!("if do {{{}", "x".repeat(length)));
        assert_eq!((expected, open), (["'x'", "'}'"].map(String::from).into(), vec![5, 3, 2, 1]));
    }
}

const LINES: &str = r"Layout: /\s+/  Name ::= /[a-z]+/
    <S, #> -> <Line>  <S, #> -> <S> <Line>
    <Line, #> -> <Is[&k]> <Name, &k> `;`
    <Is[&k], #> -> <Name, &k>";

#[test]
fn text_that_a_forward_reference_only_might_take_is_not_matched() {
    let grammar = parse(LINES);
    let failure = |input| grammar.check(input, &limits()).unwrap().failure().unwrap().clone();
    assert_eq!((failure("12").offset(), failure("12").expected()), (0, &["Name".to_owned()][..]));
    for (input, line) in [("ab cd;", 1), ("ab cd;\nx x;\ny y;", 1), ("x x;\nab cd;\ny y;", 2)] {
        let failure = failure(input);
        assert_eq!((failure.line(), failure.column()), (line, 6), "on {input:?}");
        assert_eq!(failure.guards()[0].text(), "(Is['cd'] ? 'ab ')");
    }
    assert_eq!(failure("x x;\ny y;\n12").offset(), 10);
}

#[test]
fn a_forward_reference_that_fails_by_what_follows_it_is_not_said_to_have_no_value() {
    let headline = |grammar, input| {
        let outcome = parse(grammar).check(input, &limits()).unwrap();
        outcome.failure().unwrap().report("input", 1).lines().next().unwrap().to_owned()
    };
    assert_eq!(
        headline(
            "Name ::= /[a-z]+/  <S, &k> -> <&k> <Kind, &k>  <Kind, Name> -> `name`",
            "abcname"
        ),
        "input:1:1: rejected: expected `name`, found Name 'abcname'"
    );
    assert_eq!(
        headline(
            "<S, &k> -> <&k> <Kind, &k>  <Kind, Word> -> '!'  <Word, #> -> 'abc' ~'!'",
            "abc!"
        ),
        "input:1:5: rejected: a guard fails: (Word ? 'abc') has no value where '!' follows"
    );
}
