//! The operations that only look at slots, or set them.

use super::arithmetic::compute;
use super::cells::cell;
use super::chain_index::{ChainIndex, MAX_TEXT, Wanted};
use super::finding::find;
use super::machine::{Cursor, Flow, Machine};
use crate::algebra::Value;
use crate::engine::chart::compile::{Chain, ChainId, Locate, Op};
use crate::engine::chart::observe::Observer;
use crate::grammar::Workspace;
use crate::grammar::matcher::{Attempt, Check, Matcher};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// Whether `op` passes on `slots`, unless it takes more than those.
#[inline(always)]
pub(super) fn test(
    op: &Op,
    slots: &mut [Value],
    chains: &mut [ChainIndex],
    work: &mut Workspace,
) -> Result<Option<bool>, Limit> {
    Ok(Some(match op {
        Op::Match(checks) => {
            for check in checks {
                if !check.passes(0, slots, work)? {
                    return Ok(Some(false));
                }
            }
            true
        }
        Op::Differ { left, right, .. } => {
            let right = right.evaluate(slots, &mut work.store)?;
            !work.store.equal(slots[*left], right)
        }
        Op::Exclude { checks, .. } => !Matcher::passes(checks, slots, work)?,
        Op::Set { slot, value } => {
            slots[*slot] = value.evaluate(slots, &mut work.store)?;
            true
        }
        Op::Compute { native, arguments, slot } => {
            compute((native, arguments, *slot), slots, work)?
        }
        Op::Find(search) => find(search, slots, &mut chains[search.chain], work)?,
        Op::Locate { how: Locate::Rebuild, reads, sets: Some(slot) } => {
            slots[*slot] = work.store.moved_to(slots[reads[0]], slots[reads[1]])?;
            true
        }
        _ => return Ok(None),
    }))
}

impl<O: Observer> Machine<'_, O> {
    /// Runs `op`, which only looks at the slots of `c` or sets them.
    #[inline(always)]
    pub fn holds(&mut self, op: &Op, c: &Cursor) -> Flow {
        let holds =
            test(op, &mut self.slots, &mut self.memo.chains, &mut self.work)? != Some(false);
        if !holds && self.is_noted(c) {
            self.note_failed_test(op, c)?;
        }
        Ok(holds)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: &Template) -> Result<(), Limit> {
        value.evaluate(&self.slots, &mut self.work.store).map(|value| self.slots[slot] = value)
    }

    #[inline(never)]
    pub fn match_each(&mut self, checks: &[Check], c: &mut Cursor) -> Flow {
        let mut matcher = Matcher::new(checks);
        loop {
            self.tick(c)?;
            match matcher.resume(&mut self.slots, &mut self.work)? {
                Attempt::Matched => self.fork(c.pc.plus(1), c.at, c),
                Attempt::Failed => {}
                Attempt::Exhausted => return Ok(false),
            }
        }
    }

    #[inline(never)]
    pub fn range(&mut self, slot: Slot, members: &[Value], c: &mut Cursor) -> Flow {
        for &member in members {
            self.tick(c)?;
            self.slots[slot] = member;
            self.fork(c.pc.plus(1), c.at, c);
        }
        Ok(false)
    }

    #[inline(always)]
    pub fn seek(&mut self, chain: ChainId, slot: Slot, c: &Cursor) -> Flow {
        if self.memo.chains[chain].is_due() {
            self.skip_cells(chain, (0, slot), c)
        } else {
            Ok(true)
        }
    }

    /// The rule's slots start at `base`.
    #[inline(never)]
    pub fn skip_cells(&mut self, chain: ChainId, (base, slot): (usize, Slot), c: &Cursor) -> Flow {
        let (program, value) = (self.program, self.slots[slot.plus(base)]);
        let wanted = match program.chains[chain] {
            Chain::Argument { key: Some(key), .. } => Wanted::Key(self.slots[key.plus(base)]),
            Chain::Answers(_) if self.work.store.sole_application(value).is_none() => {
                return Ok(true);
            }
            // A rejection says how far each key got.
            _ if self.is_watched(c.at + MAX_TEXT) => return Ok(true),
            _ => Wanted::PrefixOf(Value::slice(c.at, self.parse.end())),
        };
        let cell = |value, work: &mut Workspace| cell(chain, value, program, work);
        self.slots[slot.plus(base)] =
            self.memo.chains[chain].seek(value, wanted, &mut self.work, cell)?;
        Ok(true)
    }

    #[inline(never)]
    pub fn part(&mut self) -> Flow {
        (self.slots[1], self.slots[2]) = self.work.store.peel_run(self.slots[0])?;
        Ok(true)
    }
}
