//! What a run can record besides its values: nothing, the forest of proofs, or failures.

mod failures;
mod narrowing;
mod observer;
mod obstacle;
mod proofs;

pub(crate) use failures::{Failures, Findings, Focus, Rank, Stop, Suspect, Wants};
pub(super) use observer::Observer;
pub(crate) use observer::Unobserved;
pub(crate) use obstacle::{Expected, Misfit, Needed, Obstacle, Pair};
pub(super) use obstacle::{Instance, Scan};
pub(crate) use proofs::Proofs;
