//! Rewrites that keep every value, and make a call more often have just one way to go on.

pub(super) mod chains;
mod character_sets;
mod constant_values;
pub(super) mod exits;
mod far_copies;
mod inline;
mod ladders;
mod left_recursion;
mod linkage;
mod longest_match;
mod natives;
mod regular;
pub(super) mod runs;
mod shared_starts;
mod specialize;
mod splice;
pub(super) mod stand_ins;
mod tail_calls;
mod unfold_items;

use super::routine::{Callees, Routine, Signature};
use crate::algebra::Store;
use crate::fast_path::{FastPath, FastPaths};
use crate::limits::{Budget, Limit};

/// The passes that move code from one callee to another.
pub(super) fn rewrite_callees(
    callees: &mut Callees,
    paths: FastPaths,
    store: &Store,
    budget: &Budget,
) -> Result<(), Limit> {
    if paths.has(FastPath::Natives) {
        natives::run(callees);
    }
    if paths.has(FastPath::FarCopies) {
        far_copies::run(callees, store, budget)?;
    }
    if paths.has(FastPath::Specialize) {
        specialize::run(callees, store, budget)?;
    }
    if paths.has(FastPath::CharacterSets) {
        character_sets::run(callees, store);
    }
    if paths.has(FastPath::RegularOperators) {
        regular::run(callees, None, store, budget)?;
    }
    if paths.has(FastPath::Inline) {
        inline::leaves(callees);
    }
    if paths.has(FastPath::UnfoldItems) {
        unfold_items::run(callees);
    }
    if paths.has(FastPath::LoopLeftRecursion) {
        left_recursion::run(callees);
    }
    if paths.has(FastPath::ShareStarts) {
        shared_starts::run(callees);
    }
    if paths.has(FastPath::FlattenLadders) {
        ladders::run(callees);
    }
    if paths.has(FastPath::InlineCallers) {
        inline::callers(callees);
        // Rules that began with different calls may now begin alike.
        if paths.has(FastPath::ShareStarts) {
            shared_starts::run(callees);
        }
    }
    if paths.has(FastPath::LongestMatch) {
        longest_match::run(callees, store);
    }
    Ok(())
}

/// The passes that follow, each within one routine.
pub(super) fn rewrite_routine(
    routine: &mut Routine,
    paths: FastPaths,
    signatures: &[Signature],
    store: &mut Store,
) {
    if paths.has(FastPath::ConstantValues) {
        constant_values::run(routine, signatures, store);
    }
    // A rejection knows layout by the token that waits for it.
    let is_token = routine.callee.is_some_and(|callee| signatures[callee].is_token);
    if paths.has(FastPath::TailCalls) && !is_token {
        tail_calls::run(routine);
    }
    if paths.has(FastPath::ReadRuns) {
        runs::insert(routine);
    }
    linkage::run(routine, signatures);
}
