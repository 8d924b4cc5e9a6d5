//! Derivations are proofs, and the verifier tells them from what is not.

mod flat;

use std::collections::BTreeSet;

use fastrand::Rng;
use rag::{Engine, Format, Grammar, Limit, Outcome, Rendering, Verdict};
use serde_json::Value as Json;

use super::grammars::tree::{Ahead, Lookahead, size};
use super::grammars::{Notation, for_each_grammar, for_each_grammar_in};
use super::proof::Proof;
use super::{STEPS, load, outcomes, within};
use crate::support::{assert_verifies, limits, render};

/// The most values, and the most steps and symbols of a derivation, that are worth the time.
const MOST: (usize, usize, usize) = (8, 24, 48);
const LONGEST_VALUE: usize = 1000;

/// The shortest, a middling and the longest of `inputs` that have a few values, with their outcomes.
fn accepted<'a>(grammar: &'a Grammar, inputs: &'a [String]) -> Vec<(&'a str, Outcome)> {
    let is_modest = |outcome: &Outcome| {
        let are_short = outcome.values().iter().all(|value| value.as_str().len() <= LONGEST_VALUE);
        outcome.is_complete() && are_short && (1..=MOST.0).contains(&outcome.values().len())
    };
    let all: Vec<_> = outcomes(grammar, inputs).filter(|(_, outcome)| is_modest(outcome)).collect();
    let places = BTreeSet::from([0, all.len() / 2, all.len().saturating_sub(1)]);
    places.into_iter().filter_map(|place| all.get(place).cloned()).collect()
}

#[test]
fn deriving_finds_the_values_that_checking_does_and_proves_each() {
    let (mut verified, mut stalled) = (0, 0);
    let count = for_each_grammar(100, |sample, inputs| {
        let grammar = load(sample);
        for (input, checked) in accepted(&grammar, inputs) {
            let values = checked.values();
            let one = grammar.derive(input, &within(10 * STEPS)).unwrap();
            let all = grammar.derive_all(input, values.len() + 2, &within(10 * STEPS)).unwrap();
            for outcome in [&one, &all] {
                assert_ne!(outcome.verdict(), Verdict::Reject, "on {input:?}");
                assert!(outcome.values().iter().all(|value| values.contains(value)));
            }
            // `check` has rewrites that a proof cannot use, and they may skip an endless search.
            stalled += u64::from(one.limit() == Some(Limit::Steps));
            let schema = grammar.with_engine(Engine::Schema);
            let by_schema = schema.derive(input, &within(STEPS / 4)).unwrap();
            for outcome in [one, all, by_schema].into_iter().filter(Outcome::is_complete) {
                assert_eq!(outcome.values(), values, "on {input:?}");
                assert_verifies(&grammar, &outcome);
                let derivations = outcome.derivations();
                let proved: BTreeSet<_> = derivations.iter().map(|it| it.value()).collect();
                assert!(proved.into_iter().eq(values), "on {input:?}");
                let texts: BTreeSet<Vec<String>> = (derivations.iter())
                    .map(|it| it.steps().map(|step| step.to_quoted()).collect())
                    .collect();
                assert_eq!(texts.len(), derivations.len(), "one is repeated on {input:?}");
                verified += derivations.len() as u64;
            }
        }
    });
    println!("derivations, {count} grammars: {verified} verified, {stalled} runs stalled");
    assert!(stalled <= verified / 1000, "deriving stalls too often where checking does not");
    assert!(verified >= count, "too little was tested");
}

#[test]
fn a_derivation_that_ignores_lookaheads_verifies_only_if_it_keeps_them() {
    let (mut kept, mut broken) = (0, 0);
    let count = for_each_grammar(150, |sample, inputs| {
        let mut relaxed = sample.clone();
        // A token in a lookahead counts for the lexer, so it stays.
        let is_token = |it: &Lookahead| matches!(it.ahead, Ahead::Token(_));
        relaxed.rules.iter_mut().for_each(|rule| rule.lookaheads.retain(is_token));
        if relaxed.rules == sample.rules {
            return;
        }
        let (grammar, relaxed) = (load(sample), load(&relaxed));
        for (input, _) in accepted(&relaxed, inputs) {
            let checked = grammar.check(input, &within(STEPS)).unwrap();
            let outcome = relaxed.derive_all(input, MOST.0, &within(STEPS)).unwrap();
            if !checked.is_complete() || !outcome.is_complete() {
                continue;
            }
            let export = render(&outcome, Rendering::new(Format::Json));
            let Ok(export) = serde_json::from_str::<Json>(&export) else { continue };
            let mut proved = BTreeSet::new();
            for result in export["results"].as_array().unwrap() {
                let mut one = export.clone();
                one["results"] = Json::Array(vec![result.clone()]);
                let verification = grammar.verify("proof", &one.to_string(), &limits()).unwrap();
                *(if verification.is_valid() { &mut kept } else { &mut broken }) += 1;
                let claims = verification.claims().iter().filter(|_| verification.is_valid());
                proved.extend(claims.map(|claim| claim.value().clone()));
            }
            assert!(proved.iter().all(|value| checked.values().contains(value)), "on {input:?}");
            // Derivations that read alike are listed once, so only one with no choice in it is sure to be there.
            if outcome.derivations().len() == 1
                && relaxed
                    .prove(input, &within(STEPS))
                    .unwrap()
                    .ambiguities()
                    .is_ok_and(<[_]>::is_empty)
            {
                assert!(proved.iter().eq(checked.values()), "on {input:?}");
            }
        }
    });
    println!("lookaheads, {count} grammars: {kept} derivations keep them, {broken} do not");
    assert!(kept.min(broken) >= count / 15, "too little was tested");
}

/// Asserts that the verifier finds the same first fault as the oracle, and says if there is one.
fn is_faulty(grammar: &Grammar, proof: &Proof) -> bool {
    let expected = proof.first_faults();
    for (text, expected) in [proof.to_json(), proof.to_text()].into_iter().zip(expected) {
        let verification = grammar.verify("proof", &text, &limits()).unwrap();
        let found = verification.fault().map(|fault| fault.step().unwrap());
        assert_eq!(found, expected, "{text}\n{verification:?}");
        assert_eq!(verification.is_valid(), expected.is_none());
    }
    expected[0].is_some()
}

#[test]
fn a_spoiled_derivation_stops_verifying_unless_it_is_still_one() {
    let (mut refused, mut still_right) = (0, 0);
    let count = for_each_grammar_in(Notation::Core, 100, |sample, inputs| {
        let (grammar, mut rng) = (load(sample), Rng::with_seed(inputs.concat().len() as u64));
        for (input, _) in accepted(&grammar, inputs) {
            let outcome = grammar.derive_all(input, 2, &within(STEPS)).unwrap();
            let is_short = outcome.derivations().iter().all(|it| it.steps().nth(MOST.1).is_none());
            if !outcome.is_complete() || !is_short {
                continue;
            }
            let export = render(&outcome, Rendering::new(Format::Json));
            // serde_json refuses what nests deeply.
            let Ok(export) = serde_json::from_str::<Json>(&export) else { continue };
            let result = rng.choice(export["results"].as_array().unwrap()).unwrap();
            let proof = Proof::read(&sample.rules, input, result);
            if proof.lines.iter().any(|line| size(&line.term) > MOST.2) {
                continue;
            }
            assert!(!is_faulty(&grammar, &proof), "{}", proof.to_text());
            for _ in 0..6 {
                let spoiled = proof.spoiled(&mut rng);
                let changed =
                    (spoiled.rules != sample.rules).then(|| load(&sample.with(&spoiled.rules)));
                match is_faulty(changed.as_ref().unwrap_or(&grammar), &spoiled) {
                    true => refused += 1,
                    false => still_right += 1,
                }
            }
        }
    });
    println!("spoiled derivations, {count} grammars: {refused} refused, {still_right} still right");
    assert!(refused >= count, "too little was tested");
}
