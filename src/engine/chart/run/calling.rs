//! Making calls.
//!
//! A call that is *tabled* is expanded once at its position, and later callers wait for it. A call
//! made by the only candidate, which cannot fork and come round to itself, skips the table and runs
//! as on a plain stack machine. A second caller merely expands it again; where that happens without
//! end, or exponentially often, the samples of `sampler.rs` catch it.

use super::agenda::Candidate;
use super::calls::Tag;
use super::frames::{Follow, Frame};
use super::judging::Judged;
use super::machine::{Cursor, Flow, Machine};
use super::reading::Terminals;
use super::resuming::PAUSE;
use super::tail_frames::TailFrame;
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{
    Alternative, Callee, CalleeId, Caller, Choice, Epsilon, Invocation, Op, Pc, Way,
};
use crate::engine::chart::observe::Observer;
use crate::engine::search::Demand;
use crate::fast_path::FastPath;
use crate::grammar::analysis::Symbol;
use crate::grammar::template::Template;
use crate::limits::Limit;

/// How an alternative can apply.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Applies {
    Never,
    ByReadingNothing,
    ByReading,
}

impl<'p, O: Observer> Machine<'p, O> {
    #[inline(always)]
    pub fn call(&mut self, mut call: &'p Invocation, c: &mut Cursor) -> Flow {
        if call.is_judgment && !O::PROVES && self.may_judge(c) {
            let program = self.program;
            call = match (self.judge(c)?, &program.ops[c.pc]) {
                (Judged::Done(goes_on), _) => return Ok(goes_on),
                (Judged::Spilled, Op::Call(inner)) => inner,
                (Judged::Spilled, _) => return Ok(true),
            };
        }
        self.call_with(call.callee, &call.caller, c, |machine| {
            call.moves.iter().try_for_each(|(slot, value)| machine.set(*slot, value))
        })
    }

    /// Whether a call at `at` would take its `epsilon`, and nothing else.
    #[inline(always)]
    pub fn is_epsilon(&mut self, epsilon: &Epsilon, at: u32) -> bool {
        // Past a deferred pair's stretch, a lookahead sees more than the next symbol tells.
        (at < self.parse.end() || at == self.parse.text_end())
            && !self.admits_at(epsilon.unless, self.symbol(at), at)
    }

    #[inline(always)]
    pub fn take_epsilon(&mut self, epsilon: &Epsilon, c: &mut Cursor) -> Flow {
        let value = epsilon.value.evaluate(&self.slots, &mut self.work.store)?;
        c.step();
        self.receive(value, Entry::NOTHING, c);
        Ok(true)
    }

    /// Runs a pair whose left component is known only now.
    #[inline(never)]
    pub fn run_answer(
        &mut self,
        left: &Template,
        demand: Demand,
        caller: &Caller,
        c: &mut Cursor,
    ) -> Flow {
        let answer = left.evaluate(&self.slots, &mut self.work.store)?;
        let application = self.work.store.sole_application(answer);
        let id = match application.map(|application| self.work.store.operator(application)) {
            Some(operator) => match self.program.callee_of(operator, demand) {
                Some(callee) => callee,
                None => return Ok(false),
            },
            None => match self.terminals(answer, c) {
                Terminals::Fit => self.program.versions.get(CalleeId::CONCATENATION, demand),
                Terminals::Differ => return Ok(false),
                Terminals::Read => {
                    c.step();
                    let value = if demand == Demand::Values { answer } else { Value::EMPTY };
                    let log = self.observer.terminals(answer);
                    self.receive(value, log, c);
                    return Ok(true);
                }
            },
        };
        let pass_arguments = |machine: &mut Self| {
            let arguments = match application {
                Some(it) => machine.work.store.arguments(it, machine.program.callees[id].arity),
                None => &[answer],
            };
            arguments.iter().zip(&mut machine.slots).for_each(|(argument, slot)| *slot = *argument);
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
        if !self.tick_at_start(c)? {
            return Ok(false);
        }
        if O::EXPLAINS && c.at >= self.observer.pauses_at() && self.queries.is_outermost() {
            self.fork(c.pc, c.at, c);
            return Err(PAUSE);
        }
        self.note_call(id, c)?;
        let (callee, next) = (&self.program.callees[id], self.symbol(c.at));
        let mut choice = callee.dispatch.on(next);
        if let Way::ByToken = choice.way {
            choice = callee.dispatch.on_token(self.lex(c.at)?.map(|next| (next.token, next.class)));
        }
        let is_first = self.is_first();
        if matches!(choice.way, Way::Fail) || (!is_first && caller.merges && self.merge(c)) {
            return Ok(false);
        }
        let waiter = self.waiter(&caller.tail, c)?;
        pass_arguments(self)?;
        if self.observer.takes_scanners(c.at)
            && callee.has_scanner
            && let Some(pc) =
                self.scanners.get(id.0.into(), &self.slots[..callee.arity], &mut self.work.store)
        {
            *c = Cursor { pc: Pc(pc), call: waiter, at: c.at, log: self.entered_in(callee, c) };
            return Ok(true);
        }
        let is_unsampled = self.parse.calls.count_call();
        let is_new =
            is_first || (self.parse.agenda.is_alone() && !self.parse.calls.may_hold(Tag::call(id)));
        if is_new
            && is_unsampled
            && self.takes(FastPath::UntabledCalls)
            && let Some(pc) = self.only_way(callee, choice, next, waiter)?
        {
            *c = Cursor { pc, call: waiter, at: c.at, log: self.entered_in(callee, c) };
            return Ok(true);
        }
        self.expand((id, callee, choice), next, waiter, c)
    }

    /// Makes the table of scanners, if the observer takes any.
    pub fn list_scanners(&mut self) -> Result<(), Limit> {
        let (program, store) = (self.program, &mut self.work.store);
        for scanner in program.scanners.all.iter().filter(|_| O::PROVES || O::EXPLAINS) {
            let arguments = scanner.arguments.iter().map(|it| it.evaluate(&[], store));
            let (tag, key) = (scanner.callee.0.into(), arguments.collect::<Result<Vec<_>, _>>()?);
            if self.scanners.get(tag, &key, store).is_none() {
                self.scanners.insert(tag, &key, scanner.entry.0, store);
            }
        }
        Ok(())
    }

    /// The one rule that can apply, if that is plain without trying any.
    #[inline(always)]
    fn only_way(
        &mut self,
        callee: &Callee,
        choice: &Choice,
        next: Symbol,
        waiter: Frame,
    ) -> Result<Option<Pc>, Limit> {
        // An empty rule that is not taken might have got further into its waiter's text.
        let sees_values = !O::EXPLAINS && self.takes(FastPath::LookaheadThroughValues);
        Ok(match choice.way {
            Way::Only(pc) => Some(pc),
            Way::UnlessFollows(pc) | Way::UnlessTaken(pc, _) if !self.can_follow(waiter, next) => {
                Some(pc)
            }
            Way::UnlessTaken(pc, epsilon) if sees_values => {
                (!self.could_use_epsilon(epsilon, waiter, next)?).then_some(pc)
            }
            Way::ByHead => {
                match callee.dispatch.narrow(choice, &self.slots, &mut self.work.store) {
                    [only] => Some(only.entry),
                    _ => None,
                }
            }
            _ => None,
        })
    }

    /// Whether the rule at `epsilon`, which only returns a value that it has at hand, is of any use.
    #[inline(never)]
    fn could_use_epsilon(&mut self, epsilon: Pc, waiter: Frame, next: Symbol) -> Flow {
        let Op::Return(value) = &self.program.ops[epsilon] else { return Ok(true) };
        let value = value.evaluate(&self.slots, &mut self.work.store)?;
        self.could_run(waiter, value, next)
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
        let is_alone = self.parse.agenda.is_alone();
        // What is called on a guess is not noted, so no other candidate may share it.
        let id = if self.is_guess(c) { CalleeId(id.0 | 1 << 30) } else { id };
        let is_sampled = self.parse.calls.takes_sample(callee.is_leaf);
        let (calls, store) = (&self.parse.calls, &mut self.work.store);
        let mut find = |tag| calls.get(tag, &self.slots[..callee.arity], store);
        if let Some(call) =
            find(Tag::call(id)).or_else(|| is_sampled.then(|| find(Tag::sample(id)))?)
        {
            return self.join(Frame(call), waiter, c).map(|()| false);
        }
        let is_shared = (!callee.is_leaf && !is_alone) || !self.takes(FastPath::UntabledCalls);
        let must_table = is_shared || is_sampled;
        let mut entered = Cursor { call: waiter, log: self.entered_in(callee, c), ..*c };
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
            self.frames.set_follow(entered.call, Follow::TABLED);
            let may_recur = self.places.len() > 1 && !callee.is_grounded;
            let tag = if is_shared || may_recur { Tag::call(id) } else { Tag::sample(id) };
            let arguments = &self.slots[..callee.arity];
            self.parse.calls.insert(tag, arguments, entered.call.0, &mut self.work.store);
        }
        // With others waiting, each takes its turn. That keeps an endless one from starving them.
        for index in usize::from(is_alone)..self.places.len() {
            self.fork(Pc(self.places[index]), c.at, &entered);
        }
        *c = Cursor { pc: Pc(first), ..entered };
        Ok(is_alone)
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
        self.work.spend(alternatives.len() as u64 / 8);
        let (mut last, mut last_reader, mut readers) = (None, None, 0);
        // The alternative whose tests have set the slots last need not run them again.
        let mut last_tested = Pc::ACCEPT;
        for alternative in alternatives {
            if alternative.body != alternative.entry {
                last_tested = alternative.entry;
            }
            let applies = self.applies(alternative, next, entered)?;
            if applies != Applies::Never {
                self.places.push(alternative.entry.0);
                last = Some(alternative);
            }
            if applies == Applies::ByReading {
                (last_reader, readers) = (Some(alternative), readers + 1);
                // One that reads goes first and waits ahead, which leaves the others alone here.
                if readers == 1 && !O::PROVES && !O::EXPLAINS {
                    let last = self.places.len() - 1;
                    self.places.swap(0, last);
                }
            }
        }
        // Those that read nothing are of use only if the symbol can follow the call.
        let follow_decides = readers < 2 && self.places.len() > readers;
        let only = match self.places.len() {
            _ if must_table => None,
            1 => last,
            _ if follow_decides && !self.can_follow(entered.call, next) => {
                self.places.clear();
                last_reader
            }
            _ => None,
        };
        Ok(only.map(|only| if only.entry == last_tested { only.body } else { only.entry }))
    }

    #[inline(always)]
    fn applies(
        &mut self,
        alternative: &Alternative,
        next: Symbol,
        entered: &mut Cursor,
    ) -> Result<Applies, Limit> {
        let program = self.program;
        for pc in (alternative.entry.0..alternative.body.0).map(Pc) {
            entered.pc = pc;
            let passes = match &program.ops[pc] {
                Op::Unless { forbidden, lookahead } => {
                    self.unless(forbidden, *lookahead, entered)?
                }
                Op::Spelled { kind, text } => self.is_spelled(*kind, *text, entered)?,
                Op::Locate { how, reads, sets } => self.locate(*how, reads, *sets, entered),
                other => self.holds(other, entered)?,
            };
            if !passes {
                return Ok(Applies::Never);
            }
        }
        let first = match &program.ops[alternative.body] {
            Op::Literal(literal) => {
                let fits = self.literal(*literal, &mut Cursor { pc: alternative.body, ..*entered });
                return Ok(if fits { Applies::ByReading } else { Applies::Never });
            }
            _ => self.first(&program.sites[alternative.body].first),
        };
        Ok(match (self.admits(first, next), first.is_nullable()) {
            (true, _) => Applies::ByReading,
            (_, true) => Applies::ByReadingNothing,
            _ => Applies::Never,
        })
    }

    /// `waiter`, or if that is just the caller's own call, a frame that passes the value on to it.
    #[inline]
    fn own_frame(&mut self, waiter: Frame, c: &Cursor) -> Result<Frame, Limit> {
        if waiter == c.call {
            self.tail_frame(TailFrame::IDENTITY, c.call, Entry::NOTHING)
        } else {
            Ok(waiter)
        }
    }

    /// Makes a late caller wait for `call`, and hands it the results that it has missed.
    fn join(&mut self, call: Frame, waiter: Frame, c: &Cursor) -> Result<(), Limit> {
        let frame = self.own_frame(waiter, c)?;
        self.parse.calls.count_hit(call, &self.frames);
        self.frames.add_waiter(call, frame);
        let mut next = self.parse.calls.first_result(call, &self.frames);
        while let Some(result) = next {
            self.work.spend(1);
            self.parse.agenda.make_ready(Candidate::waiter(frame, result.value, result.log));
            next = self.parse.calls.next_result(result);
        }
        Ok(())
    }
}
