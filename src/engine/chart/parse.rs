//! The state of one parse: of the input, or of a query's.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;

use super::frames::Frame;
use super::table::Table;
use crate::algebra::Value;
use crate::derivation::log::Entry;

/// A frame that is ready to run, with the result that it gets if it is a waiter.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub frame: Frame,
    pub value: Value,
    pub log: Entry,
}

/// A value that a call has returned at the current position.
#[derive(Clone, Copy)]
pub(super) struct Returned {
    pub call: Frame,
    pub value: Value,
    pub log: Entry,
    /// The place of another of the same call's, or 0.
    pub next: u32,
}

/// Positions are places among the store's atoms.
#[derive(Default)]
pub(super) struct Parse {
    /// The query that it answers.
    pub query: usize,
    /// The frame, in the parse around this one, that waits for the answer.
    pub asker: Frame,
    /// The lowest place, among the unsettled queries, of one that it has leaned on.
    pub leans_on: Option<usize>,
    /// Whether it, or an unsettled query under it, has found a new value.
    pub has_grown: bool,
    /// The values that its query had before this parse of it.
    pub known: Option<Box<Table>>,

    pub at: u32,
    pub end: u32,
    /// Its first frame.
    pub base: Frame,
    /// The first frame made at this position. Older calls have all the waiters they will get.
    pub young: Frame,
    /// How far the frames may grow before they are compacted.
    pub compact_at: Frame,

    /// The candidates at this position.
    pub ready: VecDeque<Candidate>,
    /// Those at this position that are held at a gate.
    pub gated: Vec<Frame>,
    /// Those at later positions.
    pub ahead: BinaryHeap<Reverse<(u32, Frame)>>,

    /// This position's calls, its merged candidates, and its results past the first of each call.
    pub table: Table,
    pub returned: Vec<Returned>,
    /// Calls that are known to have a use for a result at this position.
    pub wanted: FxHashSet<Frame>,
    /// How many calls at this position were made without being entered in the table.
    pub untabled: u64,
}

impl Parse {
    /// Whether the running candidate is the only one at this position.
    #[inline]
    pub fn is_solo(&self) -> bool {
        self.ready.is_empty() && self.gated.is_empty()
    }

    /// Moves to `at`, and forgets all that held for the last position only.
    #[inline]
    pub fn move_to(&mut self, at: u32, top: Frame) {
        (self.at, self.young, self.untabled) = (at, top, 0);
        self.table.clear();
        self.returned.clear();
        self.gated.clear();
        if !self.wanted.is_empty() {
            self.wanted = FxHashSet::default();
        }
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>()
            + self.ready.capacity() * size_of::<Candidate>()
            + (self.gated.capacity() + 2 * self.ahead.capacity() + 2 * self.wanted.capacity())
                * size_of::<Frame>()
            + self.returned.capacity() * size_of::<Returned>()
            + self.table.memory()
            + self.known.as_ref().map_or(0, |known| known.memory())
    }
}
