//! Rewrites that keep every value, and make a call more often have just one way to go on.

pub(super) mod choices;
mod constant_values;
mod inline_readers;
mod left_recursion;
mod linkage;
pub(super) mod runs;
mod shared_starts;
mod specialize;
mod tail_calls;

use std::sync::Arc;

use super::routine::{Callees, Routine, Signature};
use crate::algebra::Store;
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::types::Type;

/// The passes that move code from one callee to another.
pub(super) fn rewrite_callees(
    callees: &mut Callees,
    paths: FastPaths,
    types: &[Arc<Type>],
    store: &Store,
) {
    if paths.has(FastPath::Specialize) {
        specialize::run(callees, store);
    }
    if paths.has(FastPath::InlineReaders) {
        inline_readers::run(callees, types);
    }
    if paths.has(FastPath::LoopLeftRecursion) {
        left_recursion::run(callees);
    }
    if paths.has(FastPath::ShareStarts) {
        shared_starts::run(callees);
    }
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
    linkage::run(routine);
}
