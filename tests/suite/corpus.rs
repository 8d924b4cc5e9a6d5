//! Every grammar in the project, with its own tests, on both engines.

use std::path::PathBuf;

use rag::{Engine, Format, Limit, Rendering, Verdict};

use crate::support::{
    assert_tests_pass, assert_verifies, grammars_in, json_lines, limits, load, render,
};

fn corpus() -> Vec<PathBuf> {
    ["grammars", "benches/grammars", "tests/cases"].into_iter().flat_map(grammars_in).collect()
}

#[test]
fn every_grammar_passes_its_own_tests() {
    for path in corpus() {
        for outcome in assert_tests_pass(&load(&path), &path) {
            assert!(outcome.is_complete());
        }
    }
}

#[test]
fn every_derivation_of_every_accepted_case_verifies() {
    for path in corpus() {
        let grammar = load(&path);
        for test in grammar
            .tests()
            .iter()
            .filter(|test| test.verdict() == Verdict::Accept && !test.is_query())
        {
            let outcome = grammar.derive(test.input(), &limits()).unwrap();
            assert_eq!(
                outcome.derivations().len(),
                outcome.values().len(),
                "{}:{}",
                path.display(),
                test.line()
            );
            assert_verifies(&grammar, &outcome);
        }
    }
}

#[test]
fn the_schema_engine_runs_every_thesis_grammar_but_the_left_recursive_one() {
    for path in grammars_in("grammars/thesis") {
        let grammar = load(&path).with_engine(Engine::Schema);
        for test in grammar.tests() {
            let outcome = grammar.derive(test.input(), &limits()).unwrap();
            if path.ends_with("triple-left.rag") {
                assert_eq!(
                    (outcome.verdict(), outcome.limit()),
                    (Verdict::Undecided, Some(Limit::Unsupported))
                );
                assert!(outcome.activity().unwrap().contains("left-recursive"));
                continue;
            }
            assert_eq!(test.is_met_by(&outcome), Some(true), "{}:{}", path.display(), test.line());
            if test.verdict() == Verdict::Accept {
                assert_verifies(&grammar, &outcome);
            }
        }
    }
}

#[test]
fn the_schema_engine_is_right_or_says_that_it_cannot_run_a_case() {
    for path in grammars_in("tests/cases") {
        let grammar = load(&path).with_engine(Engine::Schema);
        for test in grammar.tests() {
            let outcome = test.run(&grammar, &limits()).unwrap();
            match outcome.limit() {
                None => assert_eq!(
                    test.is_met_by(&outcome),
                    Some(true),
                    "{}:{}",
                    path.display(),
                    test.line()
                ),
                Some(limit) => assert_eq!(limit, Limit::Unsupported),
            }
        }
    }
}

#[test]
fn the_derivations_of_the_thesis_come_out_line_for_line() {
    let cases = json_lines("tests/cases/derivations.jsonl");
    assert_eq!(cases.len(), 18);
    for (case, engine) in
        cases.iter().flat_map(|case| [(case, Engine::Chart), (case, Engine::Schema)])
    {
        let grammar =
            load(format!("grammars/{}", case["grammar"].as_str().unwrap())).with_engine(engine);
        let outcome = grammar.derive(case["input"].as_str().unwrap(), &limits()).unwrap();
        let expected: Vec<&str> =
            case["steps"].as_array().unwrap().iter().map(|step| step.as_str().unwrap()).collect();
        assert_eq!(render(&outcome, Rendering::new(Format::Text)), expected.join("\n=> ") + "\n");
        let export: serde_json::Value =
            serde_json::from_str(&render(&outcome, Rendering::new(Format::Json))).unwrap();
        let steps = export["results"][0]["steps"].as_array().unwrap();
        assert_eq!(
            steps.iter().map(|step| step["text"].as_str().unwrap()).collect::<Vec<_>>(),
            expected
        );
    }
}
