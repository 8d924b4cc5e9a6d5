//! The engines find the values that the definitions give.

use std::collections::BTreeMap;

use rag::{Engine, Grammar, Limit, Outcome, Verdict};

use super::grammars::for_each_grammar;
use super::grammars::tree::{spell, terminals};
use super::naive::Naive;
use super::{STEPS, load, outcomes, within};

const FUEL: usize = 20_000;
/// The characters from which an input counts as long.
const LONG: usize = 16;

fn spellings(outcome: &Outcome) -> Vec<String> {
    outcome.values().iter().map(ToString::to_string).collect()
}

/// How much a run has put to the test.
#[derive(Debug, Default)]
struct Tally {
    /// Grammars on all of whose inputs both the chart and the evaluator finished.
    finished: u64,
    /// Grammars with an input that both accepted.
    accepting: u64,
    inputs: u64,
    compared: u64,
    /// The inputs on which only the naive evaluator finished.
    unfinished: u64,
    accepted: u64,
    long_and_accepted: u64,
    /// Inputs on which the verdict alone, and a run for only some values, were compared.
    verdicts: u64,
    samples: u64,
    /// For each feature, the grammars that have it and an input that both accepted.
    features: BTreeMap<&'static str, u64>,
}

/// Asserts that the verdict alone is that of the `expected` values, and that a run for only some gives so many of them.
fn assert_agrees_on_some(grammar: &Grammar, input: &str, expected: &[String], tally: &mut Tally) {
    let verdict = grammar.recognize(input, &within(STEPS)).unwrap().verdict();
    if verdict != Verdict::Undecided {
        assert_eq!(verdict == Verdict::Accept, !expected.is_empty(), "on {input:?}");
        tally.verdicts += 1;
    }
    let most = 1 + input.len() % 3;
    let outcome = grammar.check(input, &within(STEPS).max_values(most)).unwrap();
    let found = spellings(&outcome);
    assert!(found.iter().all(|value| expected.contains(value)), "on {input:?}");
    match outcome.limit() {
        None => assert_eq!(found, expected, "on {input:?}"),
        Some(Limit::Values) => assert_eq!(found.len(), most, "on {input:?}"),
        Some(_) => return,
    }
    tally.samples += 1;
}

#[test]
fn the_chart_agrees_with_a_naive_evaluator() {
    let mut tally = Tally::default();
    let count = for_each_grammar(300, |sample, inputs| {
        let (grammar, mut compared, mut accepted, mut exhausted) = (load(sample), 0, 0, 0);
        for (input, outcome) in outcomes(&grammar, inputs) {
            let Ok(values) = Naive::new(sample, FUEL).values(&sample.start(), &terminals(input))
            else {
                exhausted += 1;
                if exhausted < 2 { continue } else { break }
            };
            let mut expected: Vec<String> = values.iter().map(|value| spell(value)).collect();
            expected.sort();
            assert_agrees_on_some(&grammar, input, &expected, &mut tally);
            if !outcome.is_complete() {
                assert_ne!(outcome.verdict(), Verdict::Reject);
                tally.unfinished += 1;
                assert!(spellings(&outcome).iter().all(|value| expected.contains(value)));
                continue;
            }
            assert_eq!(spellings(&outcome), expected, "on {input:?}");
            let is_accepted = outcome.verdict() == Verdict::Accept;
            assert_eq!(is_accepted, !expected.is_empty());
            (compared, accepted) = (compared + 1, accepted + u64::from(is_accepted));
            tally.long_and_accepted += u64::from(is_accepted && input.chars().count() >= LONG);
        }
        tally.finished += u64::from(compared == inputs.len() as u64);
        tally.accepting += u64::from(accepted > 0);
        for (feature, is_there) in sample.features() {
            *tally.features.entry(feature).or_default() += u64::from(is_there && accepted > 0);
        }
        tally.inputs += inputs.len() as u64;
        tally.compared += compared;
        tally.accepted += accepted;
    });
    println!("naive evaluator, {count} grammars: {tally:?}");
    // Each floor is a little under what the seeds give, so a search that starts to give up is noticed.
    assert!(
        tally.finished * 100 >= count * 72 && tally.accepting * 100 >= count * 88,
        "too little was tested"
    );
    for (feature, met) in &tally.features {
        assert!(*met >= count / 50, "too little was tested of {feature}");
    }
    let fewest = tally.compared.min(tally.verdicts).min(tally.samples);
    assert!(fewest * 100 >= tally.inputs * 91, "too little was tested");
    assert!(
        tally.unfinished * 1000 <= tally.inputs,
        "the chart gives up where the naive evaluator ends"
    );
}

#[test]
fn wherever_the_schema_engine_finishes_the_chart_finishes_with_the_same_values() {
    let (mut compared, mut all) = (0, 0);
    let count = for_each_grammar(200, |sample, inputs| {
        all += inputs.len();
        let chart = load(sample);
        let (schema, mut runaways) = (chart.with_engine(Engine::Schema), 0);
        for input in inputs {
            let expected = schema.check(input, &within(STEPS / 4)).unwrap();
            if !expected.is_complete() {
                runaways += usize::from(expected.limit() == Some(Limit::Steps));
                if runaways < 2 { continue } else { break }
            }
            let outcome = chart.check(input, &within(100 * STEPS)).unwrap();
            assert_eq!((outcome.limit(), outcome.values()), (None, expected.values()), "{input:?}");
            compared += 1;
        }
    });
    println!("schema engine, {count} grammars: {compared} of {all} inputs compared");
    assert!(compared * 100 >= all * 46, "too little was tested");
}
