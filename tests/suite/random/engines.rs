//! The engines find the values that the definitions give.

use rag::{Engine, Outcome, Verdict};

use super::grammars::for_each_grammar;
use super::grammars::tree::{spell, start, terminals};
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
    accepted: u64,
    long_and_accepted: u64,
}

#[test]
fn the_chart_agrees_with_a_naive_evaluator() {
    let mut tally = Tally::default();
    let count = for_each_grammar(200, |rules, inputs| {
        let (grammar, mut compared, mut accepted, mut exhausted) = (load(rules), 0, 0, 0);
        for (input, outcome) in outcomes(&grammar, inputs) {
            let Ok(values) = Naive::new(rules, FUEL).values(&[start()], &terminals(input)) else {
                exhausted += 1;
                if exhausted < 2 { continue } else { break }
            };
            let mut expected: Vec<String> = values.iter().map(|value| spell(value)).collect();
            expected.sort();
            if !outcome.is_complete() {
                assert_ne!(outcome.verdict(), Verdict::Reject);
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
        tally.inputs += inputs.len() as u64;
        tally.compared += compared;
        tally.accepted += accepted;
    });
    println!("naive evaluator, {count} grammars: {tally:?}");
    assert!(tally.finished >= count / 3 && tally.accepting >= count / 2, "too little was tested");
}

#[test]
fn wherever_the_schema_engine_finishes_the_chart_finishes_with_the_same_values() {
    let mut compared = 0;
    let count = for_each_grammar(200, |rules, inputs| {
        let chart = load(rules);
        let (schema, mut runaways) = (chart.with_engine(Engine::Schema), 0);
        for input in inputs {
            let expected = schema.check(input, &within(STEPS / 4)).unwrap();
            if !expected.is_complete() {
                runaways += 1;
                if runaways < 2 { continue } else { break }
            }
            let outcome = chart.check(input, &within(100 * STEPS)).unwrap();
            assert_eq!((outcome.limit(), outcome.values()), (None, expected.values()), "{input:?}");
            compared += 1;
        }
    });
    println!("schema engine, {count} grammars: {compared} inputs compared");
    assert!(compared >= count, "too little was tested");
}
