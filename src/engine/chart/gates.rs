//! Late queries: a query runs only once something can use the result of its rule.

use rustc_hash::FxHashSet;

use super::frames::{Frame, NO_FRAME};
use super::lookahead::Symbol;
use super::machine::{Cursor, Machine};

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    /// Lets a candidate on to its query if the next symbol allows. Where that is not yet sure, or
    /// other candidates have cheaper things to do, it is held until they are done.
    #[inline(never)]
    pub fn gate(&mut self, c: &mut Cursor) -> bool {
        let next = self.next_symbols(&self.program.sites[c.pc].first, c.call);
        if !next.has(self.symbol(c.at)) {
            return false;
        }
        if self.parse.ready.is_empty() && !next.has(Symbol::OPEN) {
            return c.step();
        }
        let frame = self.suspend(c.pc + 1, 0, c);
        self.parse.gated.push(frame);
        self.parse.horizon = self.parse.at;
        false
    }

    /// Makes ready each held candidate for which some waiter now has a use. If there is none, no
    /// more waiters can come, and they are all dropped.
    pub fn open_gates(&mut self) {
        let next = self.symbol(self.parse.at);
        let mut gated = std::mem::take(&mut self.parse.gated);
        gated.retain(|&frame| {
            let is_wanted = self.is_wanted(frame, next);
            if is_wanted {
                self.parse.schedule(frame, self.parse.at);
            }
            !is_wanted
        });
        if self.parse.ready.is_empty() {
            gated.clear();
        }
        self.parse.gated = gated;
    }

    /// Whether `frame` or, through waiters that can generate nothing, one above it can take `next`.
    fn is_wanted(&mut self, frame: Frame, next: Symbol) -> bool {
        let mut seen = FxHashSet::default();
        // The calls that lead to the one being tried, each with its next waiter to try.
        let mut path = vec![(frame, frame)];
        while let Some((_, untried)) = path.last_mut() {
            let waiter = *untried;
            if waiter == NO_FRAME {
                path.pop();
                continue;
            }
            let header = self.frames.get(waiter);
            *untried = header.next();
            self.work.store.effort += 1;
            let (first, parent) = (self.waiter_first(waiter), header.parent());
            let is_old = parent < self.parse.young;
            let is_taken_above = |machine: &mut Self| match is_old {
                true => machine.follow(parent).has(next),
                false => machine.parse.wanted.contains(&parent),
            };
            if first.has(next) || (first.is_nullable() && is_taken_above(self)) {
                self.parse.wanted.extend(path[1..].iter().map(|&(call, _)| call));
                self.parse.has_records = true;
                return true;
            }
            if first.is_nullable() && !is_old && seen.insert(parent) {
                path.push((parent, parent));
            }
        }
        false
    }
}
