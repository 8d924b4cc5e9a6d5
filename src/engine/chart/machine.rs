//! The loop that runs candidates, one position after another.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::follow::Follows;
use super::frames::{Frame, Frames};
use super::parse::{Candidate, Parse};
use super::program::{Op, Pc, Program};
use super::queries::Queries;
use super::watch::Watch;
use crate::algebra::Value;
use crate::derivation::log::{Entry, NOTHING};
use crate::grammar::RuleId;
use crate::grammar::matcher::{Attempt, Matcher, Test, Workspace};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// The words of frames that a parse may add before it first compacts them.
pub(super) const NURSERY: Frame = 1 << 15;

/// The running candidate. Its slots are the machine's.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub pc: Pc,
    /// The call that its rule answers.
    pub call: Frame,
    /// It may read on past the parse's position, until it has to meet the other candidates.
    pub at: u32,
    /// The proofs of its rule's premises so far.
    pub log: Entry,
}

/// Whether the running candidate goes on. If not, it has failed or has been suspended.
pub(super) type Flow = Result<bool, Limit>;

/// Only a `WATCHED` machine keeps a proof or notes failures, so that the other pays for neither.
pub(super) struct Machine<'p, const WATCHED: bool> {
    pub program: &'p Program,
    pub work: Workspace,
    pub slots: Vec<Value>,
    pub frames: Frames<WATCHED>,
    pub parse: Parse,
    pub queries: Queries,
    pub follows: Follows,
    pub watch: Watch,
    /// Scratch: the values of a key or of a call's arguments.
    pub values: Vec<Value>,
    /// Scratch: places in the input or in the program.
    pub places: Vec<u32>,
    /// How often each rule was the one running when the budget was audited.
    pub samples: FxHashMap<RuleId, u32>,
}

impl<'p, const WATCHED: bool> Machine<'p, WATCHED> {
    pub fn new(program: &'p Program, work: Workspace, watch: Watch) -> Self {
        Self {
            program,
            work,
            slots: vec![Value::EMPTY; program.all_slots.len()],
            frames: Frames::new(),
            parse: Parse::default(),
            queries: Queries::default(),
            follows: Follows::default(),
            watch,
            values: Vec::new(),
            places: Vec::new(),
            samples: FxHashMap::default(),
        }
    }

    /// Finds the values of `(meta ? input)`.
    pub fn search(&mut self, meta: Value, input: Value) -> Result<(), Limit> {
        self.begin_root(meta, input)?;
        loop {
            if let Some(candidate) = self.parse.ready.pop_front() {
                let cursor = self.resume(candidate);
                self.run(cursor)?;
            } else if !self.parse.gated.is_empty() {
                self.open_gates();
                if self.parse.ready.is_empty() {
                    self.parse.gated.clear();
                }
            } else if let Some(&Reverse((at, _))) = self.parse.ahead.peek() {
                self.advance(at, None);
                while let Some(&Reverse((next, frame))) = self.parse.ahead.peek()
                    && next == at
                {
                    self.parse.ahead.pop();
                    self.parse.ready.push_back(Candidate {
                        frame,
                        value: Value::EMPTY,
                        log: NOTHING,
                    });
                }
            } else if !self.finish_parse()? {
                return Ok(());
            }
        }
    }

    fn run(&mut self, mut cursor: Cursor) -> Result<(), Limit> {
        let (ops, c) = (self.program.ops.as_slice(), &mut cursor);
        loop {
            let goes_on = match &ops[c.pc] {
                Op::Match(tests) => self.matches(tests, c)? && c.step(),
                Op::Differ { left, right, condition } => {
                    self.differs(*left, right, *condition, c)? && c.step()
                }
                Op::Literal(literal) => self.literal(*literal, c) && c.step(),
                Op::Text(text) => self.text(text, c)? && c.step(),
                Op::Prefix { slot, of, after } => self.prefix(*slot, *of, after, c)?,
                Op::Call { callee, arguments, caller } => {
                    self.arrive(c) && self.call_known(*callee, arguments, caller, c)?
                }
                Op::Run { left, caller } => self.run_answer(left, caller, c)?,
                Op::Return(value) => self.arrive(c) && self.complete(value, c)?,
                Op::Gate => self.arrive(c) && self.gate(c),
                Op::Query { meta, input, .. } => self.query(meta, input, c)?,
                Op::MatchEach(tests) => self.match_each(tests, c)?,
                Op::Range { slot, members } => self.range(*slot, members, c)?,
                Op::Stretch { slot } => self.stretch(*slot, c)?,
                Op::Part => self.part()? && c.step(),
                Op::Accept => self.accept(c),
                Op::Receive { .. } => {
                    unreachable!("a waiter is resumed past the operation that receives")
                }
            };
            if !goes_on {
                return Ok(());
            }
        }
    }

    /// Counts a step of the candidate at `pc` against the limits.
    #[inline]
    pub fn tick(&mut self, pc: Pc) -> Result<(), Limit> {
        let effort = std::mem::take(&mut self.work.store.effort);
        if self.work.budget.spend(1 + effort) { self.audit(pc) } else { Ok(()) }
    }

    #[cold]
    fn audit(&mut self, pc: Pc) -> Result<(), Limit> {
        if let Some(rule) = self.program.sites[pc].rule {
            *self.samples.entry(rule).or_default() += 1;
        }
        let parts = [
            self.work.store.memory(),
            self.work.automata.memory(),
            self.frames.memory(),
            self.parse.memory(),
            self.queries.memory(),
            self.follows.memory(),
            self.watch.log.memory(),
        ];
        self.work.budget.audit(parts.into_iter().fold(0, usize::saturating_add))
    }

    /// A frame that will run from `pc` with the current slots.
    #[inline]
    pub fn suspend(&mut self, pc: Pc, c: &Cursor) -> Frame {
        let saved = self.program.saved::<WATCHED>(pc).iter().map(|&slot| self.slots[slot]);
        self.frames.push(pc, c.call, c.log, saved)
    }

    /// Adds a candidate that will run from `pc` at position `at`.
    #[inline]
    pub fn fork(&mut self, pc: Pc, at: u32, c: &Cursor) {
        let frame = self.suspend(pc, c);
        if at == self.parse.at {
            self.parse.ready.push_back(Candidate { frame, value: Value::EMPTY, log: NOTHING });
        } else {
            self.parse.ahead.push(Reverse((at, frame)));
        }
    }

    #[inline]
    pub fn resume(&mut self, Candidate { frame, value, log }: Candidate) -> Cursor {
        let pc = self.frames.pc(frame);
        for (index, &slot) in self.program.saved::<WATCHED>(pc).iter().enumerate() {
            self.slots[slot] = self.frames.value(frame, index);
        }
        let mut cursor = Cursor {
            pc,
            call: self.frames.parent(frame),
            at: self.parse.at,
            log: self.frames.log(frame),
        };
        self.receive(value, log, &mut cursor);
        cursor
    }

    /// Hands a result to the candidate, if it is waiting for one.
    #[inline]
    pub fn receive(&mut self, value: Value, log: Entry, c: &mut Cursor) {
        if let Op::Receive { slot, .. } = self.program.ops[c.pc] {
            self.slots[slot] = value;
            c.pc += 1;
            if WATCHED {
                c.log = self.watch.log.then(c.log, log);
            }
        }
    }

    /// Brings the parse up to a candidate that has read ahead, or else makes it wait for the parse.
    #[inline]
    pub fn arrive(&mut self, c: &mut Cursor) -> bool {
        if c.at == self.parse.at {
            true
        } else if self.parse.is_solo()
            && self.parse.ahead.peek().is_none_or(|&Reverse((at, _))| at > c.at)
        {
            self.advance(c.at, Some(&mut c.call));
            true
        } else {
            self.wait_ahead(c);
            false
        }
    }

    #[inline(never)]
    fn wait_ahead(&mut self, c: &Cursor) {
        if self.is_viable(c) {
            self.fork(c.pc, c.at, c);
        }
    }

    #[inline]
    fn advance(&mut self, at: u32, running: Option<&mut Frame>) {
        if self.frames.top() > self.parse.compact_at {
            self.compact(running);
        }
        self.parse.move_to(at, self.frames.top());
    }

    #[cold]
    fn compact(&mut self, running: Option<&mut Frame>) {
        let mut ahead = std::mem::take(&mut self.parse.ahead).into_vec();
        let waiting = ahead.iter_mut().map(|Reverse((_, frame))| frame);
        let mut places: Vec<&mut Frame> = waiting.chain(running).collect();
        let mut roots: Vec<Frame> = places.iter().map(|frame| **frame).collect();
        self.frames.compact(self.parse.base, &mut roots, self.program);
        places.iter_mut().zip(roots).for_each(|(place, root)| **place = root);
        self.parse.ahead = ahead.into();
        self.plan_compaction();
    }

    /// Lets the frames double before the next compaction, so that its cost is constant for each.
    pub fn plan_compaction(&mut self) {
        let room = (self.frames.top() - self.parse.base).max(NURSERY);
        let is_hasty = WATCHED && !self.watch.shortcuts.rare_compaction;
        self.parse.compact_at = if is_hasty { 0 } else { self.frames.top().saturating_add(room) };
    }

    #[inline]
    pub fn matches(&mut self, tests: &[Test], c: &Cursor) -> Flow {
        for test in tests {
            if !test.passes(0, &mut self.slots, &mut self.work)? {
                if WATCHED {
                    self.note_mismatch(test, c);
                }
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    pub fn differs(&mut self, left: Slot, right: &Template, condition: usize, c: &Cursor) -> Flow {
        let (left, right) = (self.slots[left], right.evaluate(&self.slots, &mut self.work.store)?);
        let differs = !self.work.store.equal(left, right);
        if WATCHED && !differs {
            self.note_condition(condition, left, c);
        }
        Ok(differs)
    }

    #[inline(never)]
    fn match_each(&mut self, tests: &[Test], c: &Cursor) -> Flow {
        let mut matcher = Matcher::new(tests);
        loop {
            self.tick(c.pc)?;
            match matcher.resume(&mut self.slots, &mut self.work)? {
                Attempt::Matched => self.fork(c.pc + 1, c.at, c),
                Attempt::Failed => {}
                Attempt::Exhausted => return Ok(false),
            }
        }
    }

    #[inline(never)]
    fn range(&mut self, slot: Slot, members: &[Value], c: &mut Cursor) -> Flow {
        if let [only] = members {
            self.slots[slot] = *only;
            return Ok(c.step());
        }
        for &member in members {
            self.tick(c.pc)?;
            self.slots[slot] = member;
            self.fork(c.pc + 1, c.at, c);
        }
        Ok(false)
    }

    #[inline(never)]
    fn part(&mut self) -> Flow {
        (self.slots[1], self.slots[2]) = self.work.store.peel_run(self.slots[0])?;
        Ok(true)
    }
}

impl Cursor {
    /// Moves on to the next operation.
    #[inline]
    pub fn step(&mut self) -> bool {
        self.pc += 1;
        true
    }
}
