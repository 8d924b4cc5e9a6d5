//! The state of one parse: of the input, or of a query's.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashSet;

use super::frames::{Frame, Renumbering};
use super::table::Table;
use crate::algebra::{Store, Value};
use crate::derivation::log::{Entry, NOTHING};

/// A frame that is ready to run, with the result that it gets if it is a waiter.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub frame: Frame,
    pub value: Value,
    pub log: Entry,
    /// Whether the frame stands for a call, all of whose waiters are to get the result.
    pub is_for_each: bool,
}

impl Candidate {
    #[inline(always)]
    pub fn waiter(frame: Frame, value: Value, log: Entry) -> Self {
        Self { frame, value, log, is_for_each: false }
    }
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

    /// The position of the nearest of all those.
    pub horizon: u32,

    /// This position's calls, its merged candidates, and its results past the first of each call.
    pub table: Table,
    pub returned: Vec<Returned>,
    /// Calls that are known to have a use for a result at this position.
    pub wanted: FxHashSet<Frame>,
    /// Whether any of those three holds something.
    pub has_records: bool,
    /// How many more calls can be made at this position before one is sampled.
    pub patience: u64,
    /// How many rows of samples there have been, and how many samples in the next so far.
    pub samples: (u32, u64),
}

/// After this many calls at one position, and at each doubling, a row of calls is *sampled*: tabled
/// though it need not be. The rows grow too, so they come to hold any cycle, as in Brent's algorithm,
/// and any work that would otherwise be done again and again.
const PATIENCE: u64 = 32;
/// The shortest row of samples, and how many times as many calls go unsampled before a longer one.
const ROW: (u64, u64) = (3, 32);

/// The tags of the position's table. A call's is the number of its callee, and its entry its frame.
pub(super) mod tag {
    use super::Frame;

    /// A call that was tabled only as a sample, which other calls need not look for.
    pub fn sample(callee: usize) -> u64 {
        1 << 31 | callee as u64
    }

    pub fn result(call: Frame) -> u64 {
        1 << 32 | u64::from(call)
    }

    /// No call is made from the operations 0 and 1.
    pub fn merge(pc: usize, call: Frame) -> u64 {
        (pc as u64) << 32 | u64::from(call)
    }

    /// The frame that an entry mentions.
    pub fn frame(tag: u64, number: u32) -> Frame {
        if tag >> 32 == 0 { number } else { tag as Frame }
    }

    /// An entry, with `frame` in the place of the one that it mentions.
    pub fn with_frame(tag: u64, number: u32, frame: Frame) -> (u64, u32) {
        if tag >> 32 == 0 { (tag, frame) } else { (tag >> 32 << 32 | u64::from(frame), number) }
    }
}

impl Parse {
    /// Whether the running candidate is the only one at this position.
    #[inline(always)]
    pub fn is_solo(&self) -> bool {
        self.horizon > self.at
    }

    #[inline]
    pub fn make_ready(&mut self, candidate: Candidate) {
        self.ready.push_back(candidate);
        self.horizon = self.at;
    }

    /// Adds a candidate at `at` that waits for no result.
    #[inline]
    pub fn schedule(&mut self, frame: Frame, at: u32) {
        if at == self.at {
            self.make_ready(Candidate::waiter(frame, Value::EMPTY, NOTHING));
        } else {
            self.ahead.push(Reverse((at, frame)));
            self.horizon = self.horizon.min(at);
        }
    }

    /// The next candidate to run at this position.
    #[inline]
    pub fn take_ready(&mut self) -> Option<Candidate> {
        let candidate = self.ready.pop_front()?;
        if self.ready.is_empty() && self.gated.is_empty() {
            self.horizon = self.ahead.peek().map_or(u32::MAX, |&Reverse((at, _))| at);
        }
        Some(candidate)
    }

    /// Whether the call that is being made is a sample. A leaf is not worth one.
    #[inline]
    pub fn takes_sample(&mut self, is_leaf: bool) -> bool {
        if self.patience > 0 {
            return false;
        }
        let (rows, taken) = (self.samples.0, self.samples.1 + u64::from(!is_leaf));
        let pause = PATIENCE << rows.min(40);
        let is_over = taken >= ROW.0.max(pause / ROW.1);
        (self.samples, self.patience) =
            if is_over { ((rows + 1, 0), pause) } else { ((rows, taken), 1) };
        self.has_records = true;
        !is_leaf
    }

    /// Moves to `at`, and forgets all that held for the last position only.
    #[inline(always)]
    pub fn move_to(&mut self, at: u32, top: Frame) {
        (self.at, self.young, self.patience) = (at, top, PATIENCE);
        if self.has_records {
            self.forget();
        }
    }

    fn forget(&mut self) {
        (self.has_records, self.samples) = (false, (0, 0));
        self.table.clear();
        self.returned.clear();
        if !self.wanted.is_empty() {
            self.wanted = FxHashSet::default();
        }
    }

    /// Every frame that it mentions.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        (self.ready.iter().map(|candidate| candidate.frame))
            .chain(self.gated.iter().copied())
            .chain(self.ahead.iter().map(|&Reverse((_, frame))| frame))
            .chain(self.returned.iter().map(|returned| returned.call))
            .chain(self.table.iter().map(|(tag, number)| tag::frame(tag, number)))
    }

    /// What it costs to renumber it, in words of frames that take as long to make.
    pub fn weight(&self) -> Frame {
        let mentions =
            self.ready.len() + self.ahead.len() + self.returned.len() + 16 * self.table.len();
        mentions.try_into().unwrap_or(Frame::MAX)
    }

    pub fn renumber(&mut self, moved: &Renumbering, store: &mut Store) {
        let mut ahead = std::mem::take(&mut self.ahead).into_vec();
        (self.ready.iter_mut().map(|candidate| &mut candidate.frame))
            .chain(&mut self.gated)
            .chain(ahead.iter_mut().map(|Reverse((_, frame))| frame))
            .chain(self.returned.iter_mut().map(|returned| &mut returned.call))
            .chain([&mut self.young])
            .for_each(|frame| *frame = moved.of(*frame));
        self.ahead = ahead.into();
        self.table.retag(
            |tag, number| tag::with_frame(tag, number, moved.of(tag::frame(tag, number))),
            store,
        );
        self.wanted.clear();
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
