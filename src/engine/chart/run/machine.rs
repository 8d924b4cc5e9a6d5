//! The machine's parts put together, and how a candidate is suspended, resumed and paid for.

use super::agenda::Candidate;
use super::follow::Follows;
use super::frames::{Follow, Frame, Frames, Header};
use super::memo::Memo;
use super::parse::Parse;
use super::progress::Progress;
use super::queries::{Queries, QueryId};
use super::table::Table;
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Op, Pc, Program};
use crate::engine::chart::observe::Observer;
use crate::engine::search::{Question, Until};
use crate::fast_path::FastPath;
use crate::grammar::Workspace;
use crate::limits::Limit;

/// A rule on the stack.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    pub pc: Pc,
    /// Where its slots start among the machine's.
    pub base: usize,
}

/// The running candidate. Its slots are the machine's.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub pc: Pc,
    /// The call that its rule answers.
    pub call: Frame,
    /// It may read on past the parse's position, until it has to meet the other candidates.
    pub at: u32,
    /// The proofs of its rule's premises so far, or for an explanation where its rule began.
    pub log: Entry,
}

impl Cursor {
    /// A candidate that has proved nothing yet.
    #[inline(always)]
    pub fn new(pc: Pc, call: Frame, at: u32) -> Self {
        Self { pc, call, at, log: Entry::NOTHING }
    }

    /// Moves on to the next operation.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.pc = self.pc.plus(1);
        true
    }
}

/// Whether the running candidate goes on. If not, it has failed or has been suspended.
pub(super) type Flow = Result<bool, Limit>;

/// Counts a step.
#[inline(always)]
pub(super) fn is_check_due(program: &Program, work: &mut Workspace) -> bool {
    let takes = |path| program.fast_paths.takes(path);
    work.step() || !takes(FastPath::RareCompaction) || !takes(FastPath::RareCollection)
}

pub(super) struct Machine<'p, O> {
    pub program: &'p Program,
    pub work: Workspace,
    pub observer: O,
    pub slots: Vec<Value>,
    /// The rules under the running one while a judgment runs as a function.
    pub stack: Vec<Activation>,
    pub frames: Frames,
    pub parse: Parse,
    pub queries: Queries,
    pub follows: Follows,
    pub memo: Memo,
    /// The entries of the scanners that the observer may want, by their callees and arguments.
    pub scanners: Table,
    pub progress: Progress,
    /// Scratch: places in the input or in the program.
    pub places: Vec<u32>,
}

impl<'p, O: Observer> Machine<'p, O> {
    pub fn new(
        program: &'p Program,
        mut work: Workspace,
        observer: O,
        question: Question,
        until: Until,
    ) -> Self {
        work.store.fast_paths = program.fast_paths;
        if program.has_places {
            work.store.allow_places();
        }
        work.automata.adopt(&program.types);
        Self {
            program,
            work,
            observer,
            slots: vec![Value::EMPTY; program.all_slots.len()],
            stack: Vec::new(),
            frames: Frames::new(),
            parse: Parse::default(),
            queries: Queries::new(question),
            follows: Follows::new(program),
            memo: Memo::new(program),
            scanners: Table::default(),
            progress: Progress::new(until),
            places: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn takes(&self, path: FastPath) -> bool {
        self.program.fast_paths.takes(path)
    }

    /// Counts a step of the running candidate against the limits. Frames may move, so it must be
    /// the only thing outside the parse that holds one.
    #[inline(always)]
    pub fn tick(&mut self, c: &mut Cursor) -> Result<(), Limit> {
        if is_check_due(self.program, &mut self.work) {
            c.call = self.enforce_limits(c.pc, c.call)?;
        }
        Ok(())
    }

    /// Returns where the frame `call` is afterwards.
    #[cold]
    #[inline(never)]
    pub fn enforce_limits(&mut self, pc: Pc, mut call: Frame) -> Result<Frame, Limit> {
        self.progress.sample(pc, self.program);
        if self.parse.needs_compaction(&self.frames) {
            let values_at = |pc| self.program.saved(pc, O::PROVES).len();
            let moved =
                self.parse.compact(Some(call), (&mut self.frames, values_at), &mut self.work.store);
            call = moved.unwrap_or(call);
            self.plan_compaction();
        }
        let parts = [
            self.work.automata.memory(),
            self.frames.memory(),
            self.parse.memory(),
            self.queries.memory(),
            self.follows.memory(),
            self.memo.memory(),
            self.observer.memory(),
        ];
        self.work.enforce_limits(parts.into_iter().fold(0, usize::saturating_add))?;
        let (values, here) = (&self.queries.get(QueryId::ROOT).values, self.parse.agenda.at());
        self.progress.check_values(values.len(), self.work.budget.spent())?;
        let (calls, store) = (&self.parse.calls, &mut self.work.store);
        self.progress.check_variants((calls, here), &self.frames, self.program, store)?;
        Ok(call)
    }

    pub fn plan_compaction(&mut self) {
        self.parse.plan_compaction(&self.frames, self.takes(FastPath::RareCompaction));
    }

    /// A frame that will run from `pc` with the current slots.
    #[inline(always)]
    pub fn suspend(&mut self, pc: Pc, follow: Follow, c: &Cursor) -> Frame {
        let saved = self.program.saved(pc, O::PROVES);
        let (frame, words) = self.frames.push(Header::new(pc, c.call, follow, c.log), saved.len());
        words.iter_mut().zip(saved).for_each(|(word, &slot)| *word = self.slots[slot].to_word());
        frame
    }

    /// Adds a candidate that will run from `pc` at position `at`.
    #[inline(never)]
    pub fn fork(&mut self, pc: Pc, at: u32, c: &Cursor) {
        let frame = self.suspend(pc, Follow::UNKNOWN, c);
        self.parse.agenda.schedule(frame, at);
    }

    #[inline(always)]
    pub fn resume(&mut self, Candidate { frame, value, log, .. }: Candidate) -> Cursor {
        let header = self.frames.get(frame);
        let saved = self.program.saved(header.pc(), O::PROVES);
        for (&slot, &word) in saved.iter().zip(self.frames.values(frame, saved.len())) {
            self.slots[slot] = Value::from_word(word);
        }
        let mut cursor = Cursor::new(header.pc(), header.parent(), self.parse.agenda.at());
        if O::PROVES || O::EXPLAINS || O::LOCATES {
            cursor.log = header.log();
        }
        self.receive(value, log, &mut cursor);
        cursor
    }

    /// Hands a result to the candidate, if it is waiting for one.
    #[inline(always)]
    pub fn receive(&mut self, value: Value, log: Entry, c: &mut Cursor) {
        if let Op::Receive { slot, origin, .. } = self.program.ops[c.pc] {
            self.slots[slot] = value;
            c.log = match c.pc.is_tail() {
                true => self.fill(c.log, log, c.at),
                false => self.observer.then(c.log, log),
            };
            self.note_value(origin, c);
            c.step();
        }
    }

    /// Brings the parse up to a candidate that has read ahead, or else makes it wait for the parse.
    #[inline(always)]
    pub fn arrive(&mut self, c: &Cursor) -> bool {
        if c.at == self.parse.agenda.at() {
            true
        } else if c.at < self.parse.agenda.nearest() {
            self.parse.move_to(c.at, &self.frames);
            true
        } else {
            self.wait_ahead(*c);
            false
        }
    }

    #[inline(never)]
    fn wait_ahead(&mut self, c: Cursor) {
        let next = self.next_symbols(&self.program.sites[c.pc].first, c.call);
        if self.admits_at(next, self.symbol(c.at), c.at) {
            self.fork(c.pc, c.at, &c);
        }
    }

    #[inline(always)]
    pub fn reach_to(&mut self, at: u32) {
        if self.queries.is_outermost() {
            self.progress.reach = self.progress.reach.max(at);
        }
    }

    /// Whether `call` was made at an earlier position, and so has all its waiters.
    #[inline(always)]
    pub fn is_old(&self, call: Frame) -> bool {
        call < self.parse.calls.first_open()
    }

    /// Whether `call`, with this header, may still get more waiters.
    #[inline(always)]
    pub fn is_open(&self, call: Frame, header: Header) -> bool {
        header.follow() == Follow::TABLED && !self.is_old(call)
    }
}
