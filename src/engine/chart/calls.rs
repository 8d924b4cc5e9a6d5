//! Calls and their results.
//!
//! A call that is *tabled* is expanded once at its position, and later callers wait for it. A call
//! made by the only candidate, with only one rule that can apply, skips the table and runs as on a
//! plain stack machine. That loses nothing, since a second caller would merely expand it again.

use super::follow::TABLED;
use super::frames::{Frame, NO_FRAME};
use super::lookahead::Symbol;
use super::machine::{Cursor, Flow, Machine};
use super::parse::{Candidate, Returned};
use super::program::{AROUND, Alternative, CONSTANT, Callee, CalleeId, Caller, Op, Tail};
use super::text::Terminals;
use crate::algebra::Value;
use crate::derivation::log::{Entry, NOTHING};
use crate::grammar::template::Template;
use crate::limits::Limit;

/// After this many untabled calls at one position, and at each doubling, one is tabled anyway.
/// A cycle of calls therefore comes to a tabled one, as in Brent's algorithm.
const PATIENCE: u64 = 16;

/// Tags in the position's table: a callee's number is its own, and these two are above them all.
fn result_tag(call: Frame) -> u64 {
    1 << 32 | u64::from(call)
}

fn merge_tag(c: &Cursor) -> u64 {
    (c.pc as u64) << 32 | u64::from(c.call)
}

/// The thesis's unknown: what a waiter in last position does with the value that it gets.
#[derive(Clone, Copy)]
enum Link {
    Around(Value, Value),
    Constant(Value),
}

const IDENTITY: Link = Link::Around(Value::EMPTY, Value::EMPTY);

/// Whether an alternative can apply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    No,
    /// Only by generating nothing.
    Empty,
    Yes,
}

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    #[inline]
    pub fn call_known(
        &mut self,
        callee: CalleeId,
        arguments: &[Template],
        caller: &Caller,
        c: &mut Cursor,
    ) -> Flow {
        self.values.clear();
        for argument in arguments {
            self.values.push(argument.evaluate(&self.slots, &mut self.work.store)?);
        }
        self.call(callee, caller, c)
    }

    /// Runs a pair whose left component is known only now.
    #[inline]
    pub fn run_answer(&mut self, left: &Template, caller: &Caller, c: &mut Cursor) -> Flow {
        let answer = left.evaluate(&self.slots, &mut self.work.store)?;
        self.values.clear();
        let callee = if let Some(application) = self.work.store.sole_application(answer) {
            let callee = CalleeId::of(self.work.store.operator(application));
            let Some(Callee { arity, .. }) = self.program.callees.get(callee.0) else {
                return Ok(false);
            };
            self.work
                .store
                .arguments(application, *arity)
                .iter()
                .for_each(|&argument| self.values.push(argument));
            callee
        } else {
            match self.terminals(answer, c) {
                Terminals::Fit => self.values.push(answer),
                Terminals::Differ => return Ok(false),
                Terminals::Read => {
                    c.step();
                    self.receive(answer, NOTHING, c);
                    return Ok(true);
                }
            }
            CalleeId::CONCATENATION
        };
        Ok(self.arrive(c) && self.call(callee, caller, c)?)
    }

    /// Calls `id` with the arguments in `values`.
    #[inline(always)]
    fn call(&mut self, id: CalleeId, caller: &Caller, c: &mut Cursor) -> Flow {
        self.tick(c.pc)?;
        let (callee, next) = (&self.program.callees[id.0], self.symbol(c.at));
        let alternatives = callee.alternatives(next);
        let is_solo = self.parse.is_solo();
        if alternatives.is_empty() || (caller.merges && self.merge(is_solo, c)) {
            return Ok(false);
        }
        let waiter = self.waiter(caller, c)?;
        self.values.iter().zip(&mut self.slots).for_each(|(argument, slot)| *slot = *argument);
        if let Some(call) = self.parse.table.get(id.0 as u64, &self.values, &mut self.work.store) {
            self.join(call, waiter, c)?;
            return Ok(false);
        }
        self.parse.untabled += u64::from(!callee.is_leaf);
        let is_overdue = self.parse.untabled >= PATIENCE && self.parse.untabled.is_power_of_two();
        let must_table = (!callee.is_leaf && (!is_solo || is_overdue))
            || (WATCHED && !self.watch.shortcuts.untabled_calls);
        let mut entered = Cursor { pc: 0, call: waiter.unwrap_or(c.call), at: c.at, log: NOTHING };
        if let ([only], false) = (alternatives, must_table) {
            *c = Cursor { pc: only.entry, ..entered };
            return Ok(true);
        }
        if let Some(pc) = self.select(alternatives, next, must_table, &mut entered)? {
            *c = Cursor { pc, ..entered };
            return Ok(true);
        }
        if self.places.is_empty() {
            return Ok(false);
        }
        if must_table || !callee.is_leaf {
            entered.call = self.own_frame(waiter, c)?;
            self.frames.set_follow(entered.call, TABLED);
            self.parse.table.insert(id.0 as u64, &self.values, entered.call, &mut self.work.store);
        }
        // With others waiting, each takes its turn. That keeps an endless one from starving them.
        let skipped = usize::from(is_solo);
        for index in skipped..self.places.len() {
            self.fork(self.places[index] as usize, c.at, &entered);
        }
        *c = Cursor { pc: self.places[0] as usize, ..entered };
        Ok(is_solo)
    }

    /// Finds the alternatives that can apply. If the call can go untabled, because there is just
    /// one, says where to go on; else leaves their entries in `places`.
    #[inline]
    fn select(
        &mut self,
        alternatives: &[Alternative],
        next: Symbol,
        must_table: bool,
        entered: &mut Cursor,
    ) -> Result<Option<usize>, Limit> {
        self.places.clear();
        self.work.store.effort += alternatives.len() as u64 / 8;
        // The last alternative that fits, and the last that fits by generating something.
        let (mut last, mut last_full, mut full) = (0, 0, 0);
        for alternative in alternatives {
            // Where to go on: the body while its slots still stand, or else the entry.
            if alternative.body != alternative.entry {
                last = self.places.last().map_or(0, |&entry| entry as usize);
                last_full = self.entry_of(last_full);
            }
            let fit = self.fit(alternative, next, entered)?;
            if fit != Fit::No {
                self.places.push(alternative.entry as u32);
                last = alternative.body;
            }
            if fit == Fit::Yes {
                (last_full, full) = (alternative.body, full + 1);
            }
        }
        Ok(match self.places.len() {
            _ if must_table => None,
            1 => Some(last),
            count if full < 2 && count > full && !self.follow(entered.call).has(next) => {
                self.places.clear();
                (full == 1).then_some(last_full)
            }
            _ => None,
        })
    }

    /// The start of the tests that lead up to `pc`.
    #[inline]
    fn entry_of(&self, mut pc: usize) -> usize {
        while pc > 0 && matches!(self.program.ops[pc - 1], Op::Match(_) | Op::Differ { .. }) {
            pc -= 1;
        }
        pc
    }

    #[inline]
    fn fit(
        &mut self,
        alternative: &Alternative,
        next: Symbol,
        entered: &mut Cursor,
    ) -> Result<Fit, Limit> {
        let program = self.program;
        for pc in alternative.entry..alternative.body {
            entered.pc = pc;
            let passes = match &program.ops[pc] {
                Op::Match(tests) => self.matches(tests, entered)?,
                Op::Differ { left, right, condition } => {
                    self.differs(*left, right, *condition, entered)?
                }
                _ => true,
            };
            if !passes {
                return Ok(Fit::No);
            }
        }
        let first = match (alternative.starts_as, &program.ops[alternative.body]) {
            (Some(slot), _) => self.first_of(self.slots[slot]),
            (_, Op::Literal(literal)) => {
                let fits = self.literal(*literal, &mut Cursor { pc: alternative.body, ..*entered });
                return Ok(if fits { Fit::Yes } else { Fit::No });
            }
            _ => self.first(&program.sites[alternative.body].first),
        };
        Ok(match (first.has(next), first.is_nullable()) {
            (true, _) => Fit::Yes,
            (_, true) => Fit::Empty,
            _ => Fit::No,
        })
    }

    /// Whether a candidate in the same state has been here already. Without this, a body of `k`
    /// ambiguous pairs would cost the input's length to the power `k`.
    #[inline]
    fn merge(&mut self, is_solo: bool, c: &mut Cursor) -> bool {
        (!is_solo || self.parse.table.may_hold(merge_tag(c))) && self.merge_in_table(c)
    }

    fn merge_in_table(&mut self, c: &mut Cursor) -> bool {
        let live = self.program.sites[c.pc].live.iter().map(|&slot| self.slots[slot]);
        let key: smallvec::SmallVec<[Value; 8]> = live.collect();
        if let Some(choice) = self.parse.table.get(merge_tag(c), &key, &mut self.work.store) {
            self.add_way(choice, c.log);
            return true;
        }
        c.log = self.choice(c.log);
        self.parse.table.insert(merge_tag(c), &key, c.log, &mut self.work.store);
        false
    }

    /// The frame that waits for the call which `c` makes, or none if `c`'s own call can.
    #[inline]
    fn waiter(&mut self, caller: &Caller, c: &Cursor) -> Result<Option<Frame>, Limit> {
        let store = &mut self.work.store;
        let link = match &caller.tail {
            Tail::No => return Ok(Some(self.suspend(c.pc + 1, c))),
            _ if WATCHED && !self.watch.may_link(c.at) => {
                return Ok(Some(self.suspend(c.pc + 1, c)));
            }
            Tail::Same if !WATCHED => return Ok(None),
            Tail::Same => IDENTITY,
            Tail::Constant(value) => Link::Constant(value.evaluate(&self.slots, store)?),
            Tail::Around { prefix, suffix } => {
                let mut prefix = prefix.evaluate(&self.slots, store)?;
                // A rule mostly echoes the text it has just read, and slices of the input merge.
                if let Some(start) = c.at.checked_sub(prefix.len())
                    && store.is_short_leaf(prefix)
                    && store.stands_at(prefix, start)
                {
                    prefix = Value::slice(start, c.at);
                }
                Link::Around(prefix, suffix.evaluate(&self.slots, store)?)
            }
        };
        let log = self.instance(c);
        self.link(link, c.call, log).map(Some)
    }

    /// A frame for `link`, merged with the chain of sole links above it (Leo).
    #[inline]
    fn link(&mut self, mut link: Link, mut call: Frame, mut log: Entry) -> Result<Frame, Limit> {
        while self.frames.next(call) == NO_FRAME && !self.is_open(call) {
            let store = &mut self.work.store;
            link = match (self.frames.pc(call), link) {
                (CONSTANT, _) => Link::Constant(self.frames.value(call, 0)),
                (AROUND, Link::Around(prefix, suffix)) => Link::Around(
                    store.concat(self.frames.value(call, 0), prefix)?,
                    store.concat(suffix, self.frames.value(call, 1))?,
                ),
                (AROUND, Link::Constant(value)) => {
                    let value = store.concat(self.frames.value(call, 0), value)?;
                    Link::Constant(store.concat(value, self.frames.value(call, 1))?)
                }
                _ => break,
            };
            if WATCHED {
                log = self.watch.log.then(self.frames.log(call), log);
            }
            call = self.frames.parent(call);
        }
        Ok(match link {
            Link::Around(prefix, suffix) => {
                self.frames.push(AROUND, call, log, [prefix, suffix].into_iter())
            }
            Link::Constant(value) => self.frames.push(CONSTANT, call, log, [value].into_iter()),
        })
    }

    /// The waiter, which now needs a frame even if it only passes the value on.
    #[inline]
    fn own_frame(&mut self, waiter: Option<Frame>, c: &Cursor) -> Result<Frame, Limit> {
        waiter.map_or_else(|| self.link(IDENTITY, c.call, NOTHING), Ok)
    }

    /// Makes a late caller wait for `call`, and hands it the results that it has missed.
    #[inline(never)]
    fn join(&mut self, call: Frame, waiter: Option<Frame>, c: &Cursor) -> Result<(), Limit> {
        let frame = self.own_frame(waiter, c)?;
        self.frames.add_waiter(call, frame);
        let mut next = self.first_result(call);
        while let Some(Returned { value, log, next: other, .. }) =
            next.map(|place| self.parse.returned[place])
        {
            self.work.store.effort += 1;
            self.parse.ready.push_back(Candidate { frame, value, log });
            next = (other != 0).then_some(other as usize);
        }
        Ok(())
    }

    #[inline]
    fn first_result(&self, call: Frame) -> Option<usize> {
        let place = self.frames.result(call);
        self.parse.returned.get(place).filter(|returned| returned.call == call).map(|_| place)
    }

    /// Returns the rule's value to the waiters of its call.
    #[inline]
    pub fn complete(&mut self, value: &Template, c: &mut Cursor) -> Flow {
        self.tick(c.pc)?;
        let (call, next) = (c.call, self.symbol(c.at));
        let is_sole = self.frames.next(call) == NO_FRAME;
        if is_sole && call < self.parse.young && !self.follow(call).has(next) {
            return Ok(false);
        }
        let value = value.evaluate(&self.slots, &mut self.work.store)?;
        let mut log = self.instance(c);
        // The only candidate cannot come back here, unless by a cycle, and that has several waiters.
        let is_plain = is_sole && self.parse.is_solo() && !self.is_open(call);
        let first = self.first_result(call);
        if (!is_plain || first.is_some()) && !self.record(call, first, value, &mut log) {
            return Ok(false);
        }
        if is_sole {
            *c = self.resume(Candidate { frame: call, value, log });
            return Ok(true);
        }
        let mut frame = call;
        while frame != NO_FRAME {
            if self.waiter_takes(frame, next) {
                self.parse.ready.push_back(Candidate { frame, value, log });
            }
            frame = self.frames.next(frame);
            self.work.store.effort += 1;
        }
        Ok(false)
    }

    /// Notes a result of `call` at this position, and says whether it is new.
    #[inline]
    fn record(&mut self, call: Frame, first: Option<usize>, value: Value, log: &mut Entry) -> bool {
        let (place, mut next) = (self.parse.returned.len(), 0);
        if let Some(first) = first {
            let store = &mut self.work.store;
            let known = match store.equal(self.parse.returned[first].value, value) {
                true => Some(first as u32),
                false => self.parse.table.get(result_tag(call), &[value], store),
            };
            if let Some(known) = known {
                self.add_way(self.parse.returned[known as usize].log, *log);
                return false;
            }
            self.parse.table.insert(result_tag(call), &[value], place as u32, store);
            next = std::mem::replace(&mut self.parse.returned[first].next, place as u32);
        } else {
            self.frames.set_result(call, place);
        }
        *log = self.choice(*log);
        self.parse.returned.push(Returned { call, value, log: *log, next });
        true
    }
}
