//! Frees the values, calls and queries of the current parse that no candidate can reach.

use super::machine::{Cursor, Flow, Machine, is_check_due};
use super::parse::Generation;
use crate::algebra::Value;
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;

/// The bytes that a parse may make before it first collects.
const NURSERY: usize = 12 << 20;
/// The same in a long computation, where most values are soon of no use. So few stay in a processor's cache.
const COMPUTING_NURSERY: usize = 1 << 20;

impl<O: Observer> Machine<'_, O> {
    /// As [`Self::tick`], at the start of an operation. Values may move too, so the candidate may be
    /// suspended, to start the operation again.
    #[inline(always)]
    pub fn tick_at_start(&mut self, c: &mut Cursor) -> Flow {
        if is_check_due(self.program, &mut self.work) { self.check_or_collect(c) } else { Ok(true) }
    }

    #[cold]
    #[inline(never)]
    fn check_or_collect(&mut self, c: &mut Cursor) -> Flow {
        c.call = self.enforce_limits(c.pc, c.call)?;
        // An explanation is told only of the outermost parse.
        let is_observed =
            self.observer.holds_values() && (O::PROVES || self.queries.is_outermost());
        if is_observed || !self.needs_collection() {
            return Ok(true);
        }
        self.fork(c.pc, c.at, c);
        self.collect();
        Ok(false)
    }

    fn generation_bytes(&self) -> usize {
        let Generation { floor, queries, .. } = self.parse.generation;
        self.work.store.bytes_above(floor)
            + self.queries.bytes_from(queries)
            + self.parse.calls.bytes_in_use()
    }

    /// It waits until there is as much that is new as it has to look through, so that its cost is
    /// constant for each.
    fn needs_collection(&self) -> bool {
        let Generation { floor, queries, survivors } = self.parse.generation;
        let frames = (self.frames.top().index() - self.parse.base().index()) * size_of::<u64>();
        let older =
            floor.overhead() + self.queries.bytes_from(0) - self.queries.bytes_from(queries);
        let nursery = if self.parse.calls.is_looping() { COMPUTING_NURSERY } else { NURSERY };
        let room = match self.takes(FastPath::RareCollection) {
            true => {
                nursery.min(self.work.budget.limits.memory / 4).max(survivors + frames + older / 4)
            }
            false => survivors / 8,
        };
        self.generation_bytes() > survivors + room
    }

    fn collect(&mut self) {
        let Generation { floor, queries, .. } = self.parse.generation;
        let values_at = |pc| self.program.saved(pc, false).len();
        self.parse.compact(None, (&mut self.frames, values_at), &mut self.work.store);
        self.parse.calls.end_weighing();
        self.plan_compaction();
        self.queries.forget(queries);
        let store = std::mem::take(&mut self.work.store);
        let mut marks = store.mark(floor, |marks| {
            self.change_values(&mut |value| {
                marks.reach(value);
                value
            });
        });
        self.work.store = store;
        // Where most is still in use, as a tree that is being built is, it is left where it is for longer.
        let is_worthwhile = 2 * marks.bytes() <= self.work.store.bytes_above(floor)
            || !self.takes(FastPath::RareCollection);
        if is_worthwhile {
            self.work.store.sweep(&mut marks);
            self.change_values(&mut |value| marks.moved(value));
            self.parse.calls.rehash(&mut self.work.store);
            self.slots.fill(Value::EMPTY);
            self.work.automata.forget_store();
            self.memo.forget(floor);
        }
        self.queries.rehash(&mut self.work.store);
        self.parse.generation.survivors =
            self.generation_bytes() * if is_worthwhile { 1 } else { 2 };
    }

    fn change_values(&mut self, change: &mut impl FnMut(Value) -> Value) {
        let values_at = |pc| self.program.saved(pc, false).len();
        self.frames.change_values(self.parse.base(), values_at, change);
        self.parse.agenda.change_values(change);
        self.parse.calls.change_values(change);
        self.queries.change_values(change);
    }
}
