//! Rules run backwards, from a value or from nothing to a text.
//!
//! Each rule is a [`clause`] over [`terms`] with unknowns. Two searches run those. [`draw`] makes one
//! proof at random, or completes a [`partial`] one. An [`outline`] holds all the proofs that are wanted: the
//! [`printer`] writes its shortest text, and the [`listing`] goes through its texts in order.
//!
//! They only propose texts, for the recogniser to decide. That the listing misses none rests on three facts:
//!
//! - a prefix is extended by every character that some candidate of the chart can read next;
//! - it is put off only while the outline has no sentence that is short enough;
//! - swapping two characters of one kind of the [`alphabet`] turns sentences into sentences.

mod alphabet;
mod clause;
mod dice;
mod draw;
mod earley;
mod listing;
mod members;
mod oracle;
mod outline;
mod partial;
mod pattern;
mod phrasebook;
mod printer;
mod spacing;
mod terms;
mod unify;

pub(crate) use draw::{Aim, Drawer};
pub(crate) use listing::{Listing, Progress};
pub(crate) use outline::{Outline, Precision};
pub(crate) use partial::PartialProof;
pub(crate) use pattern::Pattern;
pub(crate) use phrasebook::{Phrase, Phrasebook};
pub(crate) use printer::{Printed, Style};

use crate::algebra::Operator;
use crate::limits::{Budget, Limits};

/// The steps after which a run that is only a guess, or only saves work, is given up.
pub(crate) const MAX_TRIAL_STEPS: u64 = 1_000_000;

/// In a rule that is being shown, a variable is this operator applied to its name. No grammar has it.
pub(crate) const VARIABLE: Operator = Operator(u32::MAX / 2);

/// What is left of `budget`, for a run of at most `steps` steps.
pub(crate) fn share(budget: &Budget, steps: u64) -> Limits {
    budget.remainder().max_steps(steps.min(budget.limits.steps.saturating_sub(budget.spent())))
}
