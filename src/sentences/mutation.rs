//! Sentences that are made from others, by changing their proofs and drawing what is then missing.
//!
//! An interpreter that is written as a grammar may refuse nearly every string of tokens, and only
//! at its end. A mutant of one of its `Accept:` lines has a far better chance. So has a mutant of a
//! sentence that reached a rare rule, if a slip near that rule is looked for.

use std::rc::Rc;

use crate::engine::Runner;
use crate::generate::{Aim, Drawer, MAX_TRIAL_STEPS, PartialProof, share};
use crate::limits::{Budget, Limit};

/// The most tests that are used, and the most bytes in a sentence that is mutated.
const MAX_TESTS: usize = 32;
pub(crate) const MAX_LENGTH: usize = 400;
/// The most size of a new part.
const PART_SIZE: usize = 10;
/// How likely it is that a change cuts, wraps, renames and hoists.
const WEIGHTS: [u64; 4] = [5, 8, 4, 2];
/// After one change in so many comes another. After one that was not possible, it is the other way round.
const GOES_ON: usize = 4;
/// One mutant in so many for a property keeps its minor phrases. A changed term mostly needs new annotations.
const KEEPS_MINORS: usize = 6;

/// Some short inputs of the grammar's `Accept:` lines.
pub(crate) fn tests_of(runner: &Runner) -> impl Iterator<Item = &str> {
    let cases = runner.compiled.definition.cases.iter();
    let inputs = cases.filter(|it| it.accept && it.query.is_empty()).map(|it| it.input.as_str());
    inputs.filter(|text| text.len() <= MAX_LENGTH).take(MAX_TESTS)
}

/// The proof of `text`, which is empty unless `runner` soon accepts that.
pub(crate) fn proof_of(
    text: &str,
    runner: &Runner,
    drawer: &mut Drawer,
    budget: &mut Budget,
) -> Result<PartialProof, Limit> {
    let outcome = runner.prove(text, &share(budget, MAX_TRIAL_STEPS).max_values(1));
    budget.draw(outcome.steps(), 0)?;
    Ok(outcome.derivations().first().map(|it| drawer.partial_proof(it)).unwrap_or_default())
}

/// A text for `proof` after a change or a few. The rest of `aim` is kept to, but for its size.
pub(crate) fn mutant(
    proof: &PartialProof,
    aim: Aim,
    drawer: &mut Drawer,
    budget: &mut Budget,
) -> Result<Option<String>, Limit> {
    let mut proof = proof.clone();
    if drawer.is_testing && !drawer.dice.one_in(KEEPS_MINORS) {
        drawer.cut_minors(&mut proof, 1);
    }
    while !proof.nodes.is_empty() {
        let at = drawer.dice.below(proof.nodes.len());
        let is_done = match drawer.dice.weighted(WEIGHTS.into_iter()) {
            Some(0) => cut(&mut proof, at, drawer),
            Some(1) => drawer.wrap(&mut proof, at),
            Some(2) => rename(&mut proof, aim, drawer),
            _ => hoist(&mut proof, at, drawer),
        };
        if drawer.dice.one_in(GOES_ON) != is_done.is_some() {
            break;
        }
    }
    let size = drawer.dice.below(PART_SIZE);
    drawer.draw(Aim { given: Some(&proof), size, ..aim }, budget)
}

/// Leaves out the subtree `at`, or a smaller one.
fn cut(proof: &mut PartialProof, at: usize, drawer: &mut Drawer) -> Option<()> {
    let other = drawer.dice.below(proof.nodes.len());
    let at = [at, other].into_iter().min_by_key(|&it| proof.extent(it).len())?;
    proof.cut(|it, _| it == at);
    Some(())
}

/// Puts a subtree in the place of the one `at`, which holds it.
fn hoist(proof: &mut PartialProof, at: usize, drawer: &mut Drawer) -> Option<()> {
    let inner =
        proof.extent(at).skip(1).filter(|&it| drawer.fits(&proof.nodes[at], &proof.nodes[it]));
    let inner = Vec::from_iter(inner);
    proof.hoist(*drawer.dice.pick(&inner)?, at);
    Some(())
}

/// Puts another name for one, everywhere or in a subtree that holds it.
fn rename(proof: &mut PartialProof, aim: Aim, drawer: &mut Drawer) -> Option<()> {
    let members = Vec::from_iter(proof.members());
    let &(at, of, old) = drawer.dice.pick(&members)?;
    let names = members.iter().map(|it| it.2).filter(|_| aim.names.is_empty()).chain(aim.names);
    let names = Vec::from_iter(names.filter(|&it| it != old && drawer.is_member(of, it)).cloned());
    let scopes = Vec::from_iter((0..=at).filter(|&it| proof.extent(it).contains(&at)));
    let scope = if drawer.dice.one_in(2) { 0 } else { *drawer.dice.pick(&scopes)? };
    let (old, new) = (Rc::clone(old), drawer.dice.pick(&names)?);
    proof.rename((scope, of), |it| (it == &*old).then(|| Rc::clone(new)));
    Some(())
}
