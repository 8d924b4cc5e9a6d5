//! Handing a call's results to its waiters, each result once.

use super::frames::{Frame, Header, NO_FRAME};
use super::links::is_link;
use super::lookahead::Symbol;
use super::machine::{Cursor, Flow, Machine};
use super::parse::{Candidate, Returned, tag};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::grammar::template::Template;
use crate::limits::Limit;

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    /// Returns the rule's value to the waiters of its call.
    #[inline(always)]
    pub fn complete(&mut self, value: &Template, c: &mut Cursor) -> Flow {
        self.tick(c)?;
        let (mut call, next) = (c.call, self.symbol(c.at));
        if !self.may_follow(call, next) {
            return Ok(false);
        }
        let mut value = value.evaluate(&self.slots, &mut self.work.store)?;
        let mut log = self.instance(c);
        loop {
            let header = self.frames.get(call);
            // The only candidate cannot come back here, unless by a cycle, and that has several waiters.
            let is_plain = header.next() == NO_FRAME
                && self.parse.is_solo()
                && (!self.parse.has_records
                    || (!self.is_open(call, header) && self.first_result(call).is_none()));
            if !is_plain {
                let Some(recorded) = self.record(call, value, log) else { return Ok(false) };
                log = recorded;
                if header.next() != NO_FRAME {
                    return self.hand_to_each(Candidate::waiter(call, value, log)).map(|()| false);
                }
            }
            if !is_link(header) {
                *c = self.resume(Candidate::waiter(call, value, log));
                return Ok(true);
            }
            value = self.through(call, header, value)?;
            if WATCHED {
                log = self.watch.log.then(header.log(), log);
            }
            call = header.parent();
            self.work.store.effort += 1;
            if !self.may_follow(call, next) {
                return Ok(false);
            }
        }
    }

    /// Hands a result that has been recorded to each waiter of the call `frame`.
    #[inline(never)]
    pub fn hand_to_each(
        &mut self,
        Candidate { mut frame, value, log, .. }: Candidate,
    ) -> Result<(), Limit> {
        let next = self.symbol(self.parse.at);
        while frame != NO_FRAME {
            let header = self.frames.get(frame);
            if is_link(header) {
                self.pass_through(Candidate::waiter(frame, value, log), header, next)?;
            } else if self.waiter_takes(frame, next) {
                self.parse.make_ready(Candidate::waiter(frame, value, log));
            }
            frame = header.next();
            self.work.store.effort += 1;
        }
        Ok(())
    }

    /// On ambiguous input most results pass through a link to a call that has them already.
    #[inline(always)]
    fn pass_through(&mut self, result: Candidate, link: Header, next: Symbol) -> Result<(), Limit> {
        let (call, first) = (link.parent(), self.first_result(link.parent()));
        if first.is_none() && !self.may_follow(call, next) {
            return Ok(());
        }
        let value = self.through(result.frame, link, result.value)?;
        if !WATCHED && first.is_some_and(|first| self.parse.returned[first].value == value) {
            return Ok(());
        }
        let log = if WATCHED { self.watch.log.then(link.log(), result.log) } else { result.log };
        if let Some(log) = self.record(call, value, log) {
            self.parse.make_ready(Candidate { frame: call, value, log, is_for_each: true });
        }
        Ok(())
    }

    /// Whether the waiter above `call` could go on from `value`, if the next thing it does is to run
    /// that value. This is the lookahead that a follow set cannot give.
    #[inline(always)]
    pub fn could_take(
        &mut self,
        mut call: Frame,
        mut value: Value,
        next: Symbol,
    ) -> Result<bool, Limit> {
        loop {
            let header = self.frames.get(call);
            if header.next() != NO_FRAME || self.is_open(call, header) {
                return Ok(true);
            }
            if !is_link(header) {
                let first =
                    self.program.sites[header.pc()].runs_result.then(|| self.first_of(value));
                return Ok(first.is_none_or(|first| first.has(next) || first.is_nullable()));
            }
            (value, call) = (self.through(call, header, value)?, header.parent());
        }
    }

    #[inline(always)]
    pub fn first_result(&self, call: Frame) -> Option<usize> {
        let place = self.frames.get(call).result();
        self.parse.returned.get(place).filter(|returned| returned.call == call).map(|_| place)
    }

    /// Notes a result of `call` at this position. If it is new, returns its entry in the log.
    #[inline(never)]
    fn record(&mut self, call: Frame, value: Value, log: Entry) -> Option<Entry> {
        let (place, mut next) = (self.parse.returned.len(), 0);
        if let Some(first) = self.first_result(call) {
            let store = &mut self.work.store;
            let known = match store.equal(self.parse.returned[first].value, value) {
                true => Some(first as u32),
                false => self.parse.table.get(tag::result(call), &[value], store),
            };
            if let Some(known) = known {
                self.add_way(self.parse.returned[known as usize].log, log);
                return None;
            }
            self.parse.table.insert(tag::result(call), &[value], place as u32, store);
            next = std::mem::replace(&mut self.parse.returned[first].next, place as u32);
        } else {
            self.frames.set_result(call, place);
        }
        let log = self.choice(log);
        self.parse.returned.push(Returned { call, value, log, next });
        self.parse.has_records = true;
        Some(log)
    }
}
