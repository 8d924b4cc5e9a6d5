//! The verifier's verdicts and messages.

mod axioms;
mod command;
mod exported;
mod flat;
mod flat_growth;
mod guards;
mod typed;

use std::fs::read_to_string;

use rag::{Grammar, Limit};

use crate::support::{limits, load, parse};

/// What `text` proves, as `start: input => value` for each derivation.
#[track_caller]
fn claims(grammar: &Grammar, text: &str) -> Vec<String> {
    let verification = grammar.verify("proof", text, &limits()).unwrap();
    assert!(verification.is_valid(), "{}", verification.fault().unwrap());
    let claims = verification.claims().iter();
    claims.map(|it| format!("{}: {} => {}", it.start(), it.input(), it.value())).collect()
}

#[track_caller]
fn assert_valid(grammar: &Grammar, text: &str) {
    assert_eq!(claims(grammar, text).len(), 1);
}

/// Asserts that `step` is the first bad one, and that the report holds `why`.
#[track_caller]
fn assert_fault(grammar: &Grammar, text: &str, step: usize, why: &str) {
    let verification = grammar.verify("proof", text, &limits()).unwrap();
    let fault = verification.fault().unwrap_or_else(|| panic!("no fault in {text}"));
    assert!(!verification.is_valid());
    assert!(fault.step() == Some(step) && fault.to_string().contains(why), "{fault}");
}

#[track_caller]
fn assert_unreadable(grammar: &Grammar, text: &str, why: &str) {
    let error = grammar.verify("proof", text, &limits()).unwrap_err().to_string();
    assert!(error.contains(why), "{error}");
}

#[test]
fn the_samples_of_format_1_still_open_and_verify() {
    let grammar = load("tests/samples/format-1/notation.rag");
    assert_eq!(grammar.tests().len(), 10);
    for test in grammar.tests() {
        let outcome = grammar.check(test.input(), &limits()).unwrap();
        assert_eq!(test.is_met_by(&outcome), Some(true), "line {}", test.line());
    }
    let sample = |name| read_to_string(format!("tests/samples/format-1/{name}")).unwrap();
    assert_eq!(
        claims(&grammar, &sample("exported.json")),
        ["Line['>']: '>twice ab' => Twice['abab']"]
    );
    assert_eq!(
        claims(&grammar, &sample("typed.txt")),
        ["Line['>']: '>cd /a' => '/a'", "Line['>']: '>echo x=x x' => 'x=x'"]
    );
}

#[test]
fn a_check_that_is_cut_short_is_neither_valid_nor_a_fault() {
    // There are billions of ways to split the argument, and the body fits none.
    let grammar = parse("<F[&a &b &c &d &e &f &g &h], #> -> 'y'");
    let text = format!("<F['{}'], #> => 'n'", "x".repeat(100));
    let verification = grammar.verify("proof", &text, &limits().max_steps(10_000)).unwrap();
    assert_eq!(verification.limit(), Some(Limit::Steps));
    assert!(!verification.is_valid() && verification.fault().is_none());
}

#[test]
fn a_term_nested_100_000_deep_is_read_in_both_forms() {
    let grammar = parse("<Id[&x], &x> -> #");
    let nest =
        |open: &str, inner, close: &str| open.repeat(100_000) + inner + &close.repeat(100_000);
    let value = nest("N[", "#", "]");
    assert_valid(&grammar, &format!("<Id[{value}], {value}> => #"));
    assert_valid(&grammar, &format!("{} => #", nest("!(", "<Id[#], #>", ")")));
    let term = nest(r#"[{"op":"N","args":["#, "[]", "]}]");
    let start = format!(r#"[{{"op":"Id","args":[{term}]}}]"#);
    let steps = format!(r#"[{{"term":[{{"pair":[{start},{term}]}}]}},{{"term":[]}}]"#);
    let result = format!(r#"{{"value":"{value}","term":{term},"steps":{steps}}}"#);
    let export = format!(r#"{{"format":1,"start":{start},"input":"","results":[{result}]}}"#);
    assert_valid(&grammar, &export);
}
