//! The sentences of a grammar, shortest first or at random, with any value or with one that is wanted.
//!
//! [`listing`], [`printer`] and [`proposer`] only propose texts. The recogniser decides each one and
//! gives its values, so a sentence is never wrong. That the listing misses none rests on three facts:
//!
//! - a prefix is extended by every character that some candidate of the chart can read next;
//! - it is put off only while the [`outline`], whose language holds what is wanted, has no sentence
//!   that is short enough;
//! - swapping two characters of one kind of the [`alphabet`] turns sentences into sentences.

mod alphabet;
mod clause;
mod dice;
mod draw;
mod earley;
mod graft;
mod listing;
mod members;
mod oracle;
mod outline;
mod pattern;
mod printer;
mod proposer;
mod sentences;
mod skeleton;
mod spacing;
mod terms;
mod unify;

pub(crate) use draw::{Aim, Drawer};
pub(crate) use graft::Branch;
pub(crate) use listing::{Listing, Progress};
pub(crate) use outline::Outline;
pub(crate) use pattern::Pattern;
pub(crate) use proposer::{Proposer, Size};
pub use sentences::{Sentence, Sentences};

use crate::limits::{Budget, Limits};

/// The steps after which a run that is only a guess, or only saves work, is given up.
pub(crate) const MAX_TRIAL_STEPS: u64 = 1_000_000;

/// What is left of `budget`, for a run of at most `steps` steps.
pub(crate) fn share(budget: &Budget, steps: u64) -> Limits {
    budget.remainder().max_steps(steps.min(budget.limits.steps.saturating_sub(budget.spent())))
}
