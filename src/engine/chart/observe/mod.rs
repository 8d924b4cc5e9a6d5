//! What a run can record besides its values: nothing, the forest of proofs, or failures.

mod failures;
mod narrowing;
mod nesting;
mod observer;
mod obstacle;
mod places;
mod proofs;
mod unfolding;
mod watches;

pub(crate) use failures::{Failures, Findings, LONGEST_WORD, Rank, Stop, Suspect, Wants};
pub(super) use observer::Observer;
pub(crate) use observer::Unobserved;
pub(crate) use obstacle::{Expected, Misfit, Needed, Obstacle, Pair};
pub(super) use obstacle::{Instance, Scan, Waiter};
pub(crate) use places::Places;
pub(crate) use proofs::Proofs;
pub(crate) use watches::{Visit, Waiver, Watches};
