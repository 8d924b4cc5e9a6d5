//! The grammar of ABNF, whose value is a grammar.

use rag::{Grammar, Verdict};

use crate::support::{json_lines, limits, load, parse, values};

/// The grammar that `abnf` becomes, which must have just one.
fn converted(abnf: &str) -> Grammar {
    let outcome = load("grammars/languages/abnf.rag").check(abnf, &limits()).unwrap();
    let [value] = outcome.values() else { panic!("{abnf:?}: {outcome:?}") };
    parse(&value.to_text().unwrap())
}

#[test]
fn each_form_of_abnf_keeps_its_language() {
    let cases = json_lines("tests/cases/abnf.jsonl");
    assert!(cases.len() > 10);
    for case in cases {
        let abnf = case["abnf"].as_str().unwrap();
        let texts = |key: &str| {
            Vec::from_iter(case[key].as_array().unwrap().iter().map(|it| it.as_str().unwrap()))
        };
        for abnf in [abnf.to_owned(), abnf.replace('\n', "\r\n"), abnf.trim_end().to_owned()] {
            let grammar = converted(&abnf);
            for text in texts("accept") {
                let outcome = grammar.check(text, &limits()).unwrap();
                let found = Vec::from_iter(outcome.values().iter().map(rag::Answer::to_text));
                assert_eq!(found, [Some(text.to_owned())], "{abnf}");
            }
            for text in texts("reject") {
                assert!(values(&grammar, text).is_empty(), "{text:?} by {abnf}");
            }
        }
    }
}

#[test]
fn a_long_grammar_takes_steps_in_proportion() {
    let abnf = load("grammars/languages/abnf.rag");
    let steps = |count: usize| {
        let rules = (0..count)
            .map(|it| format!("rule-{it} = 1*DIGIT / \"a\" [ rule-0 ] ; why\n  / %x41-5A\n\n"));
        let outcome = abnf.check(&rules.collect::<String>(), &limits()).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Accept);
        outcome.steps()
    };
    assert!(steps(400) <= 12 * steps(40));
}
