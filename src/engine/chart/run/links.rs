//! Waiters, and the links that stand for waiters in last position.
//!
//! A *link* is the thesis's unknown: it says what a rule does with the value of its last pair. A
//! chain of sole links is merged into one as it is made (Leo), so that right recursion takes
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
pub(super) enum Link {
    Around(Value, Value),
    Constant(Value),
}

impl Link {
    pub const IDENTITY: Self = Self::Around(Value::EMPTY, Value::EMPTY);
}

impl<O: Observer> Machine<'_, O> {
    /// The frame that waits for the call which `c` makes. It is `c`'s own call if that will do.
    #[inline(always)]
    pub fn waiter(&mut self, tail: &Tail, c: &Cursor) -> Result<Frame, Limit> {
        let has_record = O::PROVES || self.stays_open(c) || O::LOCATES && c.log != Entry::NOTHING;
        match tail {
            Tail::Same if !has_record => Ok(c.call),
            Tail::No => {
                let (pc, above) = (c.pc.plus(1), self.frames.get(c.call).follow());
                let follow = self.follows.of_waiter(pc, above, self.program);
                Ok(self.suspend(pc, follow, c))
            }
            _ => self.link_tail(tail, *c),
        }
    }

    #[inline(never)]
    fn link_tail(&mut self, tail: &Tail, c: Cursor) -> Result<Frame, Limit> {
        let store = &mut self.work.store;
        let link = match tail {
            Tail::No | Tail::Same => Link::IDENTITY,
            Tail::Constant(value) => Link::Constant(value.evaluate(&self.slots, store)?),
            Tail::Around { prefix, suffix } => Link::Around(
                prefix.evaluate(&self.slots, store)?,
                suffix.evaluate(&self.slots, store)?,
            ),
        };
        let log = if O::EXPLAINS { Entry::NOTHING } else { self.instance(&c) };
        let frame = self.link(link, c.call, log)?;
        if self.stays_open(&c) {
            self.note_tail_call(frame, &c);
        }
        Ok(frame)
    }

    /// A frame for `link` that answers `call`, merged with the chain of sole links above it.
    #[inline(always)]
    pub fn link(
        &mut self,
        mut link: Link,
        mut call: Frame,
        mut log: Entry,
    ) -> Result<Frame, Limit> {
        let mut above = self.frames.get(call);
        while above.is_link()
            && above.has_one_waiter()
            && !self.is_open(call, above)
            && self.takes(FastPath::MergeLinks)
        {
            link = match link {
                Link::Around(prefix, suffix) if above.pc() == Pc::AROUND => Link::Around(
                    self.work.store.concat(self.frames.value(call, 0), prefix)?,
                    self.work.store.concat(suffix, self.frames.value(call, 1))?,
                ),
                Link::Around(value, _) | Link::Constant(value) => {
                    Link::Constant(self.through(call, above, value)?)
                }
            };
            log = self.observer.merged(above.log(), log);
            call = above.parent();
            above = self.frames.get(call);
        }
        let header = |pc| Header::new(pc, call, above.follow().inherited(), log);
        Ok(match link {
            Link::Around(prefix, suffix) => {
                let (frame, words) = self.frames.push(header(Pc::AROUND), 2);
                words.copy_from_slice(&[prefix.to_word(), suffix.to_word()]);
                frame
            }
            Link::Constant(value) => {
                let (frame, words) = self.frames.push(header(Pc::CONSTANT), 1);
                words[0] = value.to_word();
                frame
            }
        })
    }

    /// What the link `frame` makes of `value`.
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
