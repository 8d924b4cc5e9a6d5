//! Places at which a scan is known to be in vain, as in Reps's linear maximal munch.
//!
//! A type may read far and then find no end. Started again at each place on the way, that would take
//! quadratic time. So long scans stop at fixed checkpoints, and remember those that led nowhere.

use rustc_hash::FxHashSet;

use crate::grammar::analysis::Symbols;
use crate::grammar::types::{Codes, TypeId};

/// The atoms between checkpoints.
pub(super) const STRIDE: u32 = 256;

/// All that the rest of a scan depends on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Checkpoint {
    pub of: TypeId,
    /// States are numbered anew from time to time, but their codes are not.
    pub codes: Codes,
    /// The atoms that are left.
    pub text: (u32, u32),
    /// What may follow a member.
    pub next: Symbols,
}

#[derive(Default)]
pub(super) struct DeadEnds {
    known: FxHashSet<Checkpoint>,
    bytes: usize,
}

impl DeadEnds {
    pub fn memory(&self) -> usize {
        self.bytes
    }

    pub fn has(&self, checkpoint: &Checkpoint) -> bool {
        self.known.contains(checkpoint)
    }

    pub fn extend(&mut self, checkpoints: Vec<Checkpoint>) {
        self.bytes += checkpoints
            .iter()
            .map(|it| 2 * size_of_val(it) + size_of_val(&it.codes[..]))
            .sum::<usize>();
        self.known.extend(checkpoints);
    }
}
