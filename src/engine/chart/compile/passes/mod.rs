//! Rewrites that keep every value, and make a call more often have just one way to go on. Each file opens
//! with a rule before and after.

mod chains;
mod character_sets;
mod constant_values;
pub(super) mod epsilon_calls;
mod escapes;
mod inline;
mod left_recursion;
mod linkage;
mod natives;
mod places;
mod regular;
pub(super) mod runs;
mod scanners;
mod searches;
mod shared_starts;
mod specialize;
mod splice;
mod tail_calls;
mod unfold_items;

use super::mode::Mode;
use super::routine::Callees;
use super::scanner::Scanners;
use crate::algebra::{Store, Value};
use crate::fast_path::{FastPath, FastPaths};
use crate::limits::{Budget, Limit};
use escapes::{Escapes, Running};

/// What the passes work on.
pub(super) struct Unit<'a> {
    pub callees: Callees,
    pub scanners: Scanners,
    pub mode: Mode,
    /// Whether operators are to get places.
    pub has_places: bool,
    /// The grammar's start answer.
    pub start: Option<Value>,
    pub store: &'a mut Store,
    pub budget: &'a Budget,
}

/// A switch, the modes that it serves, and what it does.
type Pass = (Option<FastPath>, fn(Mode) -> bool, fn(&mut Unit) -> Result<(), Limit>);

fn any(_: Mode) -> bool {
    true
}

/// What is left of each rule that reads text knows which that is and where it began.
fn unproved(mode: Mode) -> bool {
    mode != Mode::Proofs
}

fn unobserved(mode: Mode) -> bool {
    !mode.keeps_rules()
}

/// In order.
const PASSES: &[Pass] = &[
    (Some(FastPath::Natives), unproved, natives::run),
    (Some(FastPath::Searches), unproved, searches::run),
    (Some(FastPath::RegularOperators), Mode::keeps_rules, scanners::run),
    (Some(FastPath::Specialize), unobserved, |Unit { callees, mode, store, budget, .. }| {
        let escapes = (*mode == Mode::Spans).then(|| Escapes::new(callees, Running::Keeps));
        specialize::run(callees, escapes.as_ref(), store, budget)?;
        character_sets::run(callees, store);
        Ok(())
    }),
    (None, unproved, places::run),
    (Some(FastPath::RegularOperators), unobserved, |unit| {
        regular::run(&mut unit.callees, None, unit.store, unit.budget)
    }),
    (Some(FastPath::ConstantValues), unproved, constant_values::drop_checks),
    (Some(FastPath::Inline), unobserved, inline::leaves),
    (Some(FastPath::ReadRuns), unobserved, unfold_items::run),
    (Some(FastPath::LoopLeftRecursion), unproved, left_recursion::run),
    (Some(FastPath::ShareStarts), unproved, shared_starts::run),
    (Some(FastPath::Inline), unobserved, inline::callers),
    // Rules that began with different calls may now begin alike.
    (Some(FastPath::ShareStarts), unobserved, shared_starts::run),
    (None, |mode| mode == Mode::Spans, places::tidy),
    (Some(FastPath::ConstantValues), any, constant_values::run),
    (Some(FastPath::TailCalls), any, tail_calls::run),
    (Some(FastPath::ReadRuns), unobserved, runs::insert),
    (None, any, linkage::run),
    (Some(FastPath::IndexChains), unproved, chains::run),
];

impl Unit<'_> {
    pub fn rewrite(&mut self, paths: FastPaths) -> Result<(), Limit> {
        for (path, serves, run) in PASSES {
            if serves(self.mode) && path.is_none_or(|path| paths.has(path)) {
                run(self)?;
                self.budget.check(self.callees.memory())?;
            }
        }
        Ok(())
    }
}
