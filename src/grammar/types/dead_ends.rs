//! Places at which a scan is known to be in vain, as in Reps's linear maximal munch.
//!
//! A type may read far and then find no end. Started again at each place on the way, that would take
//! quadratic time. So long scans stop at fixed checkpoints, and remember those that led nowhere.

use rustc_hash::FxHashSet;

use super::Codes;
use crate::algebra::{Atom, Store};
use crate::fast_path::FastPath;

/// The atoms between checkpoints. The inputs of unit tests are short.
pub(crate) const STRIDE: u32 = if cfg!(test) { 4 } else { 256 };

/// Atoms to scan.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    pub(super) atoms: &'a [Atom],
    /// Where they start among the store's, if that is known. Only then are dead ends remembered.
    pub(super) at: Option<u32>,
}

impl<'a> Text<'a> {
    #[inline(always)]
    pub fn in_store(store: &'a Store, (at, end): (u32, u32)) -> Self {
        let remembers = store.fast_paths.takes(FastPath::RememberDeadEnds);
        Self { atoms: &store.atoms()[at as usize..end as usize], at: remembers.then_some(at) }
    }

    #[inline(always)]
    pub fn after(self, count: u32) -> Self {
        Self { atoms: &self.atoms[count as usize..], at: self.at.map(|at| at + count) }
    }
}

impl<'a> From<&'a [Atom]> for Text<'a> {
    fn from(atoms: &'a [Atom]) -> Self {
        Self { atoms, at: None }
    }
}

/// All that the rest of a scan depends on.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Checkpoint {
    /// States are numbered anew from time to time, but their codes are not.
    pub codes: Codes,
    /// The atoms that are left.
    pub text: (u32, u32),
    /// The symbols that may follow a member, as bits.
    pub next: u128,
}

#[derive(Default)]
pub(crate) struct DeadEnds {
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
