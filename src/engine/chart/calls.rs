//! Making calls.
//!
//! A call that is *tabled* is expanded once at its position, and later callers wait for it. A call
//! made by the only candidate, which cannot fork and come round to itself, skips the table and runs
//! as on a plain stack machine. A second caller merely expands it again; where that happens without
//! end, or exponentially often, the samples of `parse.rs` catch it.

use smallvec::SmallVec;

use super::dispatch::{Alternative, Choice, Way};
use super::follow::TABLED;
use super::frames::Frame;
use super::links::IDENTITY;
use super::lookahead::Symbol;
use super::machine::{Cursor, Flow, Machine};
use super::op::{Call, CalleeId, Caller, Op};
use super::parse::{Candidate, Returned, tag};
use super::program::{Callee, Pc};
use super::text::Terminals;
use crate::algebra::Value;
use crate::derivation::log::NOTHING;
use crate::engine::Recording;
use crate::grammar::template::Template;
use crate::limits::Limit;

/// Whether an alternative can apply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    No,
    /// Only by generating nothing.
    Empty,
    Yes,
}

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    #[inline(always)]
    pub fn call(&mut self, call: &Call, c: &mut Cursor) -> Flow {
        self.call_with(call.callee, &call.caller, c, |machine| {
            call.moves.iter().try_for_each(|(slot, value)| machine.set(*slot, value).map(drop))
        })
    }

    /// Runs a pair whose left component is known only now.
    #[inline(never)]
    pub fn run_answer(&mut self, left: &Template, caller: &Caller, c: &mut Cursor) -> Flow {
        let mut answer = left.evaluate(&self.slots, &mut self.work.store)?;
        if self.is_choice(answer) {
            let Some(narrowed) = self.narrow(answer, c.at) else { return Ok(false) };
            answer = narrowed;
        }
        let application = self.work.store.sole_application(answer);
        let id = match application.map(|application| self.work.store.operator(application)) {
            Some(operator) if self.program.callee_of(operator).is_none() => return Ok(false),
            Some(operator) => CalleeId::of(operator),
            None => match self.terminals(answer, c) {
                Terminals::Fit => CalleeId::CONCATENATION,
                Terminals::Differ => return Ok(false),
                Terminals::Read => {
                    c.step();
                    self.receive(answer, NOTHING, c);
                    return Ok(true);
                }
            },
        };
        let pass_arguments = |machine: &mut Self| {
            let arity = machine.program.callees[id.0].arity;
            match application {
                Some(application) => machine
                    .work
                    .store
                    .arguments(application, arity)
                    .iter()
                    .zip(&mut machine.slots)
                    .for_each(|(argument, slot)| *slot = *argument),
                None => machine.slots[0] = answer,
            }
            Ok(())
        };
        Ok(self.arrive(c) && self.call_with(id, caller, c, pass_arguments)?)
    }

    /// `pass_arguments` puts the arguments in the first slots, once the caller's are saved.
    #[inline(always)]
    fn call_with(
        &mut self,
        id: CalleeId,
        caller: &Caller,
        c: &mut Cursor,
        pass_arguments: impl FnOnce(&mut Self) -> Result<(), Limit>,
    ) -> Flow {
        self.tick(c)?;
        let (callee, next) = (&self.program.callees[id.0], self.symbol(c.at));
        let choice = callee.dispatch.on(next);
        let is_alone = self.parse.is_solo() && !self.parse.has_records;
        if (matches!(choice.way, Way::Fail) && !WATCHED)
            || (!is_alone && caller.merges && self.merge(c))
        {
            return Ok(false);
        }
        let waiter = self.waiter(&caller.tail, c)?;
        pass_arguments(self)?;
        self.parse.patience -= 1;
        let is_new = is_alone || (self.parse.is_solo() && !self.parse.table.may_hold(id.0 as u64));
        if is_new && self.parse.patience > 0 && !(WATCHED && self.must_table(callee, c.at)) {
            let only = match choice.way {
                Way::Only(pc) => Some(pc),
                Way::UnlessFollows(pc) | Way::UnlessTaken(pc, _)
                    if !self.follow(waiter).has(next) =>
                {
                    Some(pc)
                }
                Way::UnlessTaken(pc, exit) if !WATCHED => {
                    (!self.could_exit(exit, waiter, next)?).then_some(pc)
                }
                Way::ByHead => {
                    match callee.dispatch.narrow(choice, &self.slots, &mut self.work.store) {
                        [only] => Some(only.entry),
                        _ => None,
                    }
                }
                _ => None,
            };
            if let Some(pc) = only {
                (c.pc, c.call, c.log) = (pc, waiter, NOTHING);
                return Ok(true);
            }
        }
        self.expand((id, callee, choice), next, waiter, c)
    }

    /// Whether the rule at `exit`, which only returns a value that it has at hand, is of any use.
    #[inline(never)]
    fn could_exit(&mut self, exit: Pc, waiter: Frame, next: Symbol) -> Flow {
        let Op::Return(value) = &self.program.ops[exit] else { return Ok(true) };
        let value = value.evaluate(&self.slots, &mut self.work.store)?;
        self.could_take(waiter, value, next)
    }

    /// Makes a call that may fork, or that may have been made already.
    #[inline(never)]
    fn expand(
        &mut self,
        (id, callee, choice): (CalleeId, &Callee, &Choice),
        next: Symbol,
        waiter: Frame,
        c: &mut Cursor,
    ) -> Flow {
        let (is_solo, is_sampled) = (self.parse.is_solo(), self.parse.takes_sample(callee.is_leaf));
        let (table, key, store) =
            (&self.parse.table, &self.slots[..callee.arity], &mut self.work.store);
        let known = table.get(id.0 as u64, key, store);
        if let Some(call) =
            known.or_else(|| is_sampled.then(|| table.get(tag::sample(id.0), key, store))?)
        {
            self.join(call, waiter, c)?;
            return Ok(false);
        }
        let is_shared = (!callee.is_leaf && !is_solo) || (WATCHED && self.must_table(callee, c.at));
        let must_table = is_shared || is_sampled;
        let mut entered = Cursor { pc: 0, call: waiter, at: c.at, log: NOTHING };
        if WATCHED && callee.is_textless && self.is_focus(c.at) {
            entered.call = self.own_frame(waiter, c)?;
            self.note_call(id, entered.call, c)?;
        }
        let alternatives = callee.dispatch.narrow(choice, &self.slots, &mut self.work.store);
        let only = match alternatives {
            [only] if !must_table => Some(only.entry),
            _ => self.select(alternatives, next, must_table, &mut entered)?,
        };
        if let Some(pc) = only {
            *c = Cursor { pc, ..entered };
            return Ok(true);
        }
        let Some(&first) = self.places.first() else { return Ok(false) };
        if must_table || !callee.is_grounded {
            entered.call = self.own_frame(entered.call, c)?;
            self.frames.set_follow(entered.call, TABLED);
            let tag = if is_shared || (self.places.len() > 1 && !callee.is_grounded) {
                id.0 as u64
            } else {
                tag::sample(id.0)
            };
            self.parse.table.insert(
                tag,
                &self.slots[..callee.arity],
                entered.call,
                &mut self.work.store,
            );
            self.parse.has_records = true;
        }
        // With others waiting, each takes its turn. That keeps an endless one from starving them.
        for index in usize::from(is_solo)..self.places.len() {
            self.fork(self.places[index] as Pc, c.at, &entered);
        }
        *c = Cursor { pc: first as Pc, ..entered };
        Ok(is_solo)
    }

    /// Finds the alternatives that can apply. If the call can go untabled, because there is just
    /// one, says where to go on; else leaves their entries in `places`.
    #[inline(always)]
    fn select(
        &mut self,
        alternatives: &[Alternative],
        next: Symbol,
        must_table: bool,
        entered: &mut Cursor,
    ) -> Result<Option<Pc>, Limit> {
        self.places.clear();
        self.work.store.effort += alternatives.len() as u64 / 8;
        // The last that fits, the last that fits by generating something, and the last to set slots.
        let (mut last, mut last_full, mut full, mut tested) = (None, None, 0, 0);
        for alternative in alternatives {
            if alternative.body != alternative.entry {
                tested = alternative.entry;
            }
            let fit = self.fit(alternative, next, entered)?;
            if fit != Fit::No {
                self.places.push(alternative.entry as u32);
                last = Some(alternative);
            }
            if fit == Fit::Yes {
                (last_full, full) = (Some(alternative), full + 1);
            }
        }
        let only = match self.places.len() {
            _ if must_table => None,
            1 => last,
            count if full < 2 && count > full && !self.follow(entered.call).has(next) => {
                self.places.clear();
                last_full
            }
            _ => None,
        };
        Ok(only.map(|only| if only.entry == tested { only.body } else { only.entry }))
    }

    #[inline(always)]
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
        let first = match &program.ops[alternative.body] {
            Op::Literal(literal) => {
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
    /// ambiguous pairs would cost the input's length to the power `k`. Where every proof is wanted
    /// none merge, since the two may differ in slots that only their proofs still need.
    #[inline(never)]
    fn merge(&mut self, c: &Cursor) -> bool {
        let tag = tag::merge(c.pc, c.call);
        let is_first = self.parse.is_solo() && !self.parse.table.may_hold(tag);
        if is_first || (WATCHED && self.watch.recording == Recording::AllProofs) {
            return false;
        }
        let live = self.program.sites[c.pc].live.iter().map(|&slot| self.slots[slot]);
        let key: SmallVec<[Value; 8]> = live.collect();
        let is_known = self.parse.table.get(tag, &key, &mut self.work.store).is_some();
        if !is_known && !self.parse.is_solo() {
            self.parse.table.insert(tag, &key, 0, &mut self.work.store);
            self.parse.has_records = true;
        }
        is_known
    }

    /// `waiter`, or if that is just the caller's own call, a frame that passes the value on to it.
    #[inline]
    fn own_frame(&mut self, waiter: Frame, c: &Cursor) -> Result<Frame, Limit> {
        if waiter == c.call { self.link(IDENTITY, c.call, NOTHING) } else { Ok(waiter) }
    }

    /// Makes a late caller wait for `call`, and hands it the results that it has missed.
    fn join(&mut self, call: Frame, waiter: Frame, c: &Cursor) -> Result<(), Limit> {
        let frame = self.own_frame(waiter, c)?;
        self.frames.add_waiter(call, frame);
        let mut next = self.first_result(call);
        while let Some(Returned { value, log, next: other, .. }) =
            next.map(|place| self.parse.returned[place])
        {
            self.work.store.effort += 1;
            self.parse.make_ready(Candidate::waiter(frame, value, log));
            next = (other != 0).then_some(other as usize);
        }
        Ok(())
    }
}
