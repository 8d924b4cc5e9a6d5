//! Handing a call's results to its waiters, each result once.

use super::agenda::Candidate;
use super::frames::{Frame, Header};
use super::machine::{Cursor, Flow, Machine};
use crate::algebra::Value;
use crate::derivation::log::{Entry, Packing};
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;
use crate::grammar::analysis::Symbol;
use crate::grammar::template::Template;
use crate::limits::Limit;

impl<O: Observer> Machine<'_, O> {
    /// Returns the rule's value to the waiters of its call.
    #[inline(always)]
    pub fn complete(&mut self, value: &Template, c: &mut Cursor) -> Flow {
        if !self.tick_at_start(c)? {
            return Ok(false);
        }
        let (mut call, next) = (c.call, self.symbol(c.at));
        if !self.may_follow(call, next) {
            return Ok(false);
        }
        let mut value = value.evaluate(&self.slots, &mut self.work.store)?;
        let mut log = self.instance(c);
        loop {
            let header = self.frames.get(call);
            if !self.is_sole_result(call, header) {
                let Some(recorded) = self.record(call, value, log) else { return Ok(false) };
                log = recorded;
                if !header.has_one_waiter() {
                    return self.hand_to_each(Candidate::waiter(call, value, log)).map(|()| false);
                }
            }
            if !header.is_tail() {
                *c = self.resume(Candidate::waiter(call, value, log));
                return Ok(true);
            }
            value = self.through(call, header, value)?;
            log = self.fill(header.log(), log, c.at);
            call = header.parent();
            self.work.spend(1);
            if !self.may_follow(call, next) {
                return Ok(false);
            }
        }
    }

    /// Whether `call` has had no result at this position, and can have no other. The only candidate
    /// cannot come back to it, unless by a cycle, and that has several waiters.
    #[inline(always)]
    fn is_sole_result(&self, call: Frame, header: Header) -> bool {
        let calls = &self.parse.calls;
        let is_untouched =
            || !self.is_open(call, header) && calls.first_result(call, &self.frames).is_none();
        header.has_one_waiter()
            && self.parse.agenda.is_alone()
            && (calls.is_empty() || is_untouched())
            && self.takes(FastPath::UnrecordedResults)
    }

    /// Hands a result that has been recorded to each waiter of the call `frame`.
    #[inline(never)]
    pub fn hand_to_each(
        &mut self,
        Candidate { mut frame, value, log, .. }: Candidate,
    ) -> Result<(), Limit> {
        let next = self.symbol(self.parse.agenda.at());
        let mut waiters = 0;
        while frame != Frame::NONE {
            let (header, result) = (self.frames.get(frame), Candidate::waiter(frame, value, log));
            if header.is_tail() {
                self.pass_through(result, header, next)?;
            } else if self.can_take(frame, header, next) {
                self.parse.agenda.make_ready(result);
            }
            (frame, waiters) = (header.next(), waiters + 1);
        }
        self.work.spend(waiters);
        Ok(())
    }

    #[inline]
    fn can_take(&mut self, waiter: Frame, header: Header, next: Symbol) -> bool {
        let first = self.solver().waiter_first(waiter);
        self.admits(first, next) || (first.is_nullable() && self.can_follow(header.parent(), next))
    }

    /// On ambiguous input most results pass through a tail frame to a call that has them already.
    #[inline(always)]
    fn pass_through(&mut self, result: Candidate, tail: Header, next: Symbol) -> Result<(), Limit> {
        let call = tail.parent();
        let first = self.parse.calls.first_result(call, &self.frames);
        if first.is_none() && !self.may_follow(call, next) {
            return Ok(());
        }
        let value = self.through(result.frame, tail, result.value)?;
        if first.is_some_and(|first| first.value == value && !self.observer.wants_way(first.log)) {
            return Ok(());
        }
        let log = self.fill(tail.log(), result.log, self.parse.agenda.at());
        if let Some(log) = self.record(call, value, log) {
            self.parse.agenda.make_ready(Candidate { frame: call, value, log, is_for_each: true });
        }
        Ok(())
    }

    /// Whether the waiter above `call` could go on from `value`, if the next thing it does is to run
    /// that value. This is the lookahead that a follow set cannot give.
    #[inline(always)]
    pub fn could_run(&mut self, mut call: Frame, mut value: Value, next: Symbol) -> Flow {
        loop {
            let header = self.frames.get(call);
            if !header.has_one_waiter() || self.is_open(call, header) {
                return Ok(true);
            }
            if !header.is_tail() {
                let runs_it = self.program.sites[header.pc()].runs_result;
                let first = runs_it.then(|| self.solver().first_of(value));
                return Ok(
                    first.is_none_or(|first| first.is_nullable() || self.admits(first, next))
                );
            }
            (value, call) = (self.through(call, header, value)?, header.parent());
        }
    }

    /// Notes a result of `call` at this position. If it is new, returns its entry in the log.
    #[inline(never)]
    fn record(&mut self, call: Frame, value: Value, way: Entry) -> Option<Entry> {
        let (log, store) = (|| self.observer.first_way(Packing::Result, way), &mut self.work.store);
        let recorded = self.parse.calls.record((call, value), log, &mut self.frames, store);
        recorded.map_err(|known| self.observer.other_way(known, way)).ok()
    }
}
