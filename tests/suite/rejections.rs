//! What a rejection says, in JSON and to a person.

mod chains;
mod distance;
mod places;
mod tokens;

use insta::assert_snapshot;
use rag::Grammar;
use serde_json::{Value, json};

use crate::support::{gallery, limits, load, parse};

const DECLARE: &str = "benches/grammars/declare.rag";
const LINES: &str =
    "<Lines, #> -> #\n<Lines, #> -> <Line, #> '\\n' <Lines, #>\n<Line, #> -> '\\t日本' 'ok'";

const IMP: &str = "tests/samples/proof-1/imp.rag";

/// The `failure` of `input` in JSON, and its report.
#[track_caller]
fn rejected(grammar: &Grammar, input: &str) -> (Value, String) {
    let outcome = grammar.check(input, &limits()).unwrap();
    let told: Value = serde_json::from_str(&outcome.to_json()).unwrap();
    assert_eq!(told["verdict"], "reject", "on {input:?}");
    (told["failure"].clone(), outcome.failure().unwrap().report("input", 1))
}

/// Asserts the `failure` of `input`, but for the open rules and chains, and returns its report.
#[track_caller]
fn explained(grammar: &Grammar, input: &str, failure: Value) -> String {
    let (mut told, report) = rejected(grammar, input);
    let [_, span, message] =
        ["open", "span", "message"].map(|it| told.as_object_mut().unwrap().remove(it).unwrap());
    assert_eq!(span[0], told["offset"]);
    assert!(
        report
            .lines()
            .next()
            .unwrap()
            .ends_with(&format!(": rejected: {}", message.as_str().unwrap()))
    );
    for guard in told.get_mut("guards").and_then(Value::as_array_mut).into_iter().flatten() {
        let because = guard.as_object_mut().unwrap().remove("because").unwrap();
        assert_eq!(&because[0], guard, "a chain starts at its guard");
    }
    assert_eq!(told, failure, "on {input:?}");
    report
}

/// The `failure` of a one-line input.
fn at(offset: usize, expected: &[&str]) -> Value {
    json!({"offset": offset, "line": 1, "column": offset + 1, "expected": expected})
}

fn guarded(offset: usize, guards: &[(usize, &str)]) -> Value {
    let mut failure = at(offset, &[]);
    failure["guards"] =
        guards.iter().map(|(rule, text)| json!({"rule": rule, "text": text})).collect();
    failure
}

#[test]
fn a_rejection_says_what_could_have_come_next() {
    let declare = load(DECLARE);
    let quoted = parse("&Q ::= /\"[a-z]*\"/\n&q : &Q; <S, #> -> &q");
    assert_snapshot!(gallery([
        ("empty input", explained(&declare, "", at(0, &["'{'"]))),
        ("choice", explained(&declare, "{?", at(1, &["'int '", "'}'"]))),
        ("rest of a literal", explained(&declare, "{in", at(3, &["'t '"]))),
        ("computed text", explained(&declare, "{int abc;abc = ax;}", at(16, &["'b'"]))),
        ("type", explained(&declare, "{int A", at(5, &["&NAME"]))),
        ("type or literal", explained(&declare, "{int a!", at(6, &["&NAME", "';'"]))),
        ("inside a type", explained(&quoted, "\"ab1\"", at(3, &["&Q"]))),
        ("end of input", explained(&declare, "{}x", at(2, &["end of input"]))),
        ("control character", explained(&declare, "\u{1b}[0m", at(0, &["'{'"]))),
    ]));
}

#[test]
fn a_rejection_shows_the_guard_that_failed_with_its_operands() {
    let query = parse("&w : &WORD; <S, (IsYes ? &w)> -> &w '.'\n<IsYes, #> -> 'yes'");
    let eager =
        parse("&w : &WORD; <S, #> -> &w '.' <Tail[&w], #>\n<Tail[&w], ('a' ? &w)> -> 'tail'");
    let pattern = parse("<S, #> -> <Bit, '1'>\n<Bit, '0'> -> '0'\n<Bit, '1'> -> '1'");
    let dead_end = parse("<S, #> -> 'a' <Never, #>\n<Never, #> -> {}");
    let mut early = guarded(2, &[(1, "(IsYes ? 'no')")]);
    let twice = guarded(13, &[(3, "Fresh['a', Or['a', None]]"), (5, "'a' != 'a'")]);
    early["expected"] = json!(["&WORD"]);
    assert_snapshot!(gallery([
        ("condition", explained(&load(DECLARE), "{int a;int a;}", twice)),
        ("query", explained(&query, "no.", early)),
        (
            "query before its rule's text",
            explained(&eager, "b.tail", guarded(2, &[(2, "('a' ? 'b')")]))
        ),
        ("value that fits no pattern", explained(&pattern, "0", at(1, &[]))),
        ("dead end", explained(&dead_end, "ab", guarded(1, &[(1, "Never")]))),
    ]));
}

#[test]
fn a_rejection_counts_lines_and_characters() {
    let failure = json!({"offset": 16, "line": 3, "column": 5, "expected": ["'k'"]});
    assert_snapshot!(explained(&parse(LINES), "\t日本ok\n\t日本ok\n\t日本oh\n\t日本ok\n", failure));
}

#[test]
fn long_lines_values_and_lists_are_cut_to_fit() {
    let name = "a".repeat(300);
    let (run, twice) = (format!("{name}!{name}"), format!("{{int {name};int {name};}}"));
    let fresh = format!("Fresh['{name}', Or['{name}', None]]");
    let letters: Vec<String> = ('A'..='Z').chain('a'..='z').map(|c| format!("'{c}'")).collect();
    let choice: String = letters.iter().map(|letter| format!("<S, #> -> {letter}\n")).collect();
    let letters: Vec<&str> = letters.iter().map(String::as_str).collect();
    assert_snapshot!(gallery([
        (
            "line",
            explained(
                &parse("&w : &WORD; <S, #> -> &w"),
                &run,
                at(300, &["&WORD", "end of input"])
            )
        ),
        (
            "value",
            explained(
                &load(DECLARE),
                &twice,
                guarded(611, &[(3, &fresh), (5, &format!("'{name}' != '{name}'"))])
            )
        ),
        ("list", explained(&parse(&choice), "0", at(0, &letters))),
    ]));
}
