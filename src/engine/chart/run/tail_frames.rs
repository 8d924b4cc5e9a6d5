//! Waiters, and the tail frames that stand for waiters in last position.
//!
//! A *tail frame* is the thesis's unknown: it says what a rule does with the value of its last pair. A
//! chain of sole tail frames is merged into one as it is made (Leo), so that right recursion takes
//! constant room and a result reaches the top of the chain in one step.

use super::frames::{Frame, Header};
use super::machine::{Cursor, Machine};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Pc, Tail};
use crate::engine::chart::observe::Observer;
use crate::fast_path::FastPath;
use crate::limits::Limit;

#[derive(Clone, Copy)]
pub(super) enum TailFrame {
    Around(Value, Value),
    Constant(Value),
}

impl TailFrame {
    pub const IDENTITY: Self = Self::Around(Value::EMPTY, Value::EMPTY);
}

impl<O: Observer> Machine<'_, O> {
    /// The frame that waits for the call which `c` makes. It is `c`'s own call if that will do.
    #[inline(always)]
    pub fn waiter(&mut self, tail: &Tail, c: &Cursor) -> Result<Frame, Limit> {
        let has_record = O::PROVES || self.stays_open(c) || O::LOCATES && self.has_landmarks(c);
        match tail {
            Tail::Same if !has_record => Ok(c.call),
            Tail::No => {
                let (pc, above) = (c.pc.plus(1), self.frames.get(c.call).follow());
                let follow = self.follows.of_waiter(pc, above, self.program);
                Ok(self.suspend(pc, follow, c))
            }
            _ => self.make_tail_frame(tail, *c),
        }
    }

    #[inline(never)]
    fn make_tail_frame(&mut self, tail: &Tail, c: Cursor) -> Result<Frame, Limit> {
        let store = &mut self.work.store;
        let tail = match tail {
            Tail::No | Tail::Same => TailFrame::IDENTITY,
            Tail::Constant(value) => TailFrame::Constant(value.evaluate(&self.slots, store)?),
            Tail::Around { prefix, suffix } => TailFrame::Around(
                prefix.evaluate(&self.slots, store)?,
                suffix.evaluate(&self.slots, store)?,
            ),
        };
        let log = if O::EXPLAINS { Entry::NOTHING } else { self.instance(&c) };
        let log = self.await_places(log, &c);
        let frame = self.tail_frame(tail, c.call, log)?;
        if self.stays_open(&c) {
            self.note_tail_call(frame, &c);
        }
        Ok(frame)
    }

    /// A frame for `tail` that answers `call`, merged with the chain of sole tail frames above it.
    #[inline(always)]
    pub fn tail_frame(
        &mut self,
        mut tail: TailFrame,
        mut call: Frame,
        mut log: Entry,
    ) -> Result<Frame, Limit> {
        let mut above = self.frames.get(call);
        while above.is_tail()
            && above.has_one_waiter()
            && !self.is_open(call, above)
            && self.takes(FastPath::MergeTailFrames)
        {
            tail = match tail {
                TailFrame::Around(prefix, suffix) if above.pc() == Pc::AROUND => TailFrame::Around(
                    self.work.store.concat(self.frames.value(call, 0), prefix)?,
                    self.work.store.concat(suffix, self.frames.value(call, 1))?,
                ),
                TailFrame::Around(value, _) | TailFrame::Constant(value) => {
                    TailFrame::Constant(self.through(call, above, value)?)
                }
            };
            log = self.observer.merged(above.log(), log);
            call = above.parent();
            above = self.frames.get(call);
        }
        let header = |pc| Header::new(pc, call, above.follow().inherited(), log);
        Ok(match tail {
            TailFrame::Around(prefix, suffix) => {
                let (frame, words) = self.frames.push(header(Pc::AROUND), 2);
                words.copy_from_slice(&[prefix.to_word(), suffix.to_word()]);
                frame
            }
            TailFrame::Constant(value) => {
                let (frame, words) = self.frames.push(header(Pc::CONSTANT), 1);
                words[0] = value.to_word();
                frame
            }
        })
    }

    /// The log of a result that has passed, at `at`, a tail frame with the log `outer`.
    #[inline(always)]
    pub fn fill(&mut self, outer: Entry, inner: Entry, at: u32) -> Entry {
        let outer = self.observer.ended(outer, at);
        self.observer.fill(outer, inner)
    }

    /// What the tail frame `frame` makes of `value`.
    #[inline(always)]
    pub fn through(&mut self, frame: Frame, header: Header, value: Value) -> Result<Value, Limit> {
        if header.pc() == Pc::CONSTANT {
            return Ok(self.frames.value(frame, 0));
        }
        let &[prefix, suffix] = self.frames.values(frame, 2) else { unreachable!("it has two") };
        if prefix | suffix == Value::EMPTY.to_word() {
            return Ok(value);
        }
        let value = self.work.store.concat(Value::from_word(prefix), value)?;
        self.work.store.concat(value, Value::from_word(suffix))
    }
}
