//! The loop that runs candidates, one position after another.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::follow::Follows;
use super::frames::{Frame, Frames, Header};
use super::op::Op;
use super::parse::{Candidate, Parse};
use super::program::{Pc, Program};
use super::queries::Queries;
use super::watch::Watch;
use crate::algebra::Value;
use crate::derivation::log::{Entry, NOTHING};
use crate::grammar::RuleId;
use crate::grammar::matcher::{Attempt, Matcher, Test, Workspace};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// The words of frames that a parse may add before it first compacts them.
const NURSERY: Frame = 1 << 13;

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

impl Cursor {
    /// Moves on to the next operation.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.pc += 1;
        true
    }
}

/// Whether the running candidate goes on. If not, it has failed or has been suspended.
pub(super) type Flow = Result<bool, Limit>;

/// Only a `WATCHED` machine keeps a proof or notes failures, so that the other pays for neither.
pub(super) struct Machine<'p, const WATCHED: bool> {
    pub program: &'p Program,
    pub work: Workspace,
    /// How high the store's count of effort, which steps are added to, may go before an audit.
    allowance: u64,
    pub slots: Vec<Value>,
    pub frames: Frames,
    pub parse: Parse,
    pub queries: Queries,
    pub follows: Follows,
    pub watch: Watch,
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
            allowance: 0,
            slots: vec![Value::EMPTY; program.all_slots.len()],
            frames: Frames::new(),
            parse: Parse::default(),
            queries: Queries::default(),
            follows: Follows::new(program),
            watch,
            places: Vec::new(),
            samples: FxHashMap::default(),
        }
    }

    /// Finds the values of `(meta ? input)`.
    pub fn search(&mut self, meta: Value, input: Value) -> Result<(), Limit> {
        self.begin_root(meta, input)?;
        loop {
            if let Some(candidate) = self.parse.take_ready() {
                if candidate.is_for_each {
                    self.spread(candidate)?;
                    continue;
                }
                let mut cursor = self.resume(candidate);
                self.run(&mut cursor).inspect_err(|_| self.sample(cursor.pc))?;
            } else if !self.parse.gated.is_empty() {
                self.open_gates();
            } else if let Some(&Reverse((at, _))) = self.parse.ahead.peek() {
                self.parse.move_to(at, self.frames.top());
                while let Some(&Reverse((next, frame))) = self.parse.ahead.peek()
                    && next == at
                {
                    self.parse.ahead.pop();
                    self.parse.schedule(frame, at);
                }
            } else if !self.finish_parse()? {
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn spread(&mut self, result: Candidate) -> Result<(), Limit> {
        let mut c = Cursor {
            pc: self.frames.get(result.frame).pc(),
            call: result.frame,
            at: self.parse.at,
            log: NOTHING,
        };
        self.tick(&mut c)?;
        self.hand_to_each(Candidate { frame: c.call, ..result })
    }

    #[inline(always)]
    fn run(&mut self, c: &mut Cursor) -> Result<(), Limit> {
        let ops = self.program.ops.as_slice();
        loop {
            let goes_on = match &ops[c.pc] {
                Op::Match(tests) => self.matches(tests, c)? && c.step(),
                Op::Differ { left, right, condition } => {
                    self.differs(*left, right, *condition, c)? && c.step()
                }
                Op::Set { slot, value } => self.set(*slot, value)? && c.step(),
                Op::Literal(literal) => self.literal(*literal, c) && c.step(),
                Op::Single { slot, of, starts } => self.single(*slot, *of, starts, c) && c.step(),
                Op::Repeat { slot, symbols, may_stop } => {
                    self.repeat(*slot, symbols, *may_stop, c) && c.step()
                }
                Op::Text(text) => self.text(text, c)? && c.step(),
                Op::Prefix { slot, of, starts, after } => {
                    self.prefix(*slot, *of, starts, after, c)?
                }
                Op::Call(call) => self.arrive(c) && self.call(call, c)?,
                Op::Run { left, caller } => self.run_answer(left, caller, c)?,
                Op::Return(value) => self.arrive(c) && self.complete(value, c)?,
                Op::Gate => self.arrive(c) && self.gate(c),
                Op::Query { meta, input } => self.query(meta, input, c)?,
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

    /// Counts a step of the running candidate against the limits. Frames may move, so it must be
    /// the only thing outside the parse that holds one.
    #[inline(always)]
    pub fn tick(&mut self, c: &mut Cursor) -> Result<(), Limit> {
        self.work.store.effort += 1;
        if self.work.store.effort > self.allowance
            || (WATCHED && !self.watch.shortcuts.rare_compaction)
        {
            c.call = self.audit(c.pc, c.call)?;
        }
        Ok(())
    }

    #[cold]
    fn sample(&mut self, pc: Pc) {
        if let Some(rule) = self.program.sites[pc].rule {
            *self.samples.entry(rule).or_default() += 1;
        }
    }

    /// Returns where the frame `call` is afterwards.
    #[cold]
    #[inline(never)]
    fn audit(&mut self, pc: Pc, mut call: Frame) -> Result<Frame, Limit> {
        self.sample(pc);
        // What is noted at the focus mentions frames.
        if self.frames.top() > self.parse.compact_at && !(WATCHED && self.is_past_focus()) {
            let roots = self.parse.frames().chain([call]).collect();
            let moved = self.frames.compact::<WATCHED>(self.parse.base, roots, self.program);
            self.parse.renumber(&moved, &mut self.work.store);
            call = moved.of(call);
            self.plan_compaction();
        }
        let parts = [
            self.work.store.memory(),
            self.work.automata.memory(),
            self.frames.memory(),
            self.parse.memory(),
            self.queries.memory(),
            self.follows.memory(),
            self.watch.memory(),
        ];
        self.work.settle();
        self.work.budget.audit(parts.into_iter().fold(0, usize::saturating_add))?;
        self.allowance = self.work.budget.allowance();
        Ok(call)
    }

    /// Lets the frames and what mentions them double before the next compaction, so that its cost is constant for each.
    pub fn plan_compaction(&mut self) {
        let held = (self.frames.top() - self.parse.base).saturating_add(self.parse.weight());
        let room = if WATCHED && !self.watch.shortcuts.rare_compaction {
            held / 8
        } else {
            held.max(NURSERY)
        };
        self.parse.compact_at = self.frames.top().saturating_add(room);
    }

    /// A frame that will run from `pc` with the current slots. `follow` is its follow word.
    #[inline(always)]
    pub fn suspend(&mut self, pc: Pc, follow: u32, c: &Cursor) -> Frame {
        let saved = self.program.saved::<WATCHED>(pc);
        let (frame, words) = self.frames.push(Header::new(pc, c.call, follow, c.log), saved.len());
        words.iter_mut().zip(saved).for_each(|(word, &slot)| *word = self.slots[slot].to_word());
        frame
    }

    /// Adds a candidate that will run from `pc` at position `at`.
    #[inline(never)]
    pub fn fork(&mut self, pc: Pc, at: u32, c: &Cursor) {
        let frame = self.suspend(pc, 0, c);
        self.parse.schedule(frame, at);
    }

    #[inline(always)]
    pub fn resume(&mut self, Candidate { frame, value, log, .. }: Candidate) -> Cursor {
        let header = self.frames.get(frame);
        let saved = self.program.saved::<WATCHED>(header.pc());
        let words = self.frames.values(frame, saved.len());
        saved
            .iter()
            .zip(words)
            .for_each(|(&slot, &word)| self.slots[slot] = Value::from_word(word));
        let own = if WATCHED { header.log() } else { NOTHING };
        let mut cursor =
            Cursor { pc: header.pc(), call: header.parent(), at: self.parse.at, log: own };
        self.receive(value, log, &mut cursor);
        cursor
    }

    /// Hands a result to the candidate, if it is waiting for one.
    #[inline(always)]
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
    #[inline(always)]
    pub fn arrive(&mut self, c: &Cursor) -> bool {
        if c.at == self.parse.at {
            true
        } else if c.at < self.parse.horizon {
            self.parse.move_to(c.at, self.frames.top());
            true
        } else {
            self.wait_ahead(*c);
            false
        }
    }

    #[inline(never)]
    fn wait_ahead(&mut self, c: Cursor) {
        if self.is_viable(&c) {
            self.fork(c.pc, c.at, &c);
        }
    }

    #[inline(always)]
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

    #[inline(always)]
    pub fn differs(&mut self, left: Slot, right: &Template, condition: usize, c: &Cursor) -> Flow {
        let (left, right) = (self.slots[left], right.evaluate(&self.slots, &mut self.work.store)?);
        let differs = !self.work.store.equal(left, right);
        if WATCHED && !differs {
            self.note_condition(condition, left, c);
        }
        Ok(differs)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: &Template) -> Flow {
        self.slots[slot] = value.evaluate(&self.slots, &mut self.work.store)?;
        Ok(true)
    }

    #[inline(never)]
    fn match_each(&mut self, tests: &[Test], c: &mut Cursor) -> Flow {
        let mut matcher = Matcher::new(tests);
        loop {
            self.tick(c)?;
            match matcher.resume(&mut self.slots, &mut self.work)? {
                Attempt::Matched => self.fork(c.pc + 1, c.at, c),
                Attempt::Failed => {}
                Attempt::Exhausted => return Ok(false),
            }
        }
    }

    #[inline(never)]
    fn range(&mut self, slot: Slot, members: &[Value], c: &mut Cursor) -> Flow {
        for &member in members {
            self.tick(c)?;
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
