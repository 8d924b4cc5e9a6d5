//! What a run can record besides its values: nothing, the forest of proofs, or failures.

mod failures;
mod observer;
mod proofs;

pub(crate) use failures::{Failures, Findings};
pub(super) use observer::{CallId, Observer};
pub(crate) use observer::{Expected, Obstacle, Unobserved};
pub(crate) use proofs::Proofs;
