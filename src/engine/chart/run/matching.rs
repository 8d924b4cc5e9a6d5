//! The operations that only look at slots, or set them.

use super::cells::cell;
use super::chain_index::{MAX_TEXT, Wanted};
use super::machine::{Cursor, Flow, Machine};
use super::native::compute;
use crate::algebra::Value;
use crate::engine::chart::compile::{Chain, ChainId, Native};
use crate::engine::chart::observe::{Observer, Obstacle};
use crate::grammar::Workspace;
use crate::grammar::matcher::{Attempt, Check, Matcher};
use crate::grammar::template::{Slot, Template};

impl<O: Observer> Machine<'_, O> {
    #[inline(always)]
    pub fn matches(&mut self, checks: &[Check], c: &Cursor) -> Flow {
        for check in checks {
            if !check.passes(0, &mut self.slots, &mut self.work)? {
                self.note_mismatch(check, c);
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    pub fn differs(&mut self, left: Slot, right: &Template, condition: usize, c: &Cursor) -> Flow {
        let (left, right) = (self.slots[left], right.evaluate(&self.slots, &mut self.work.store)?);
        let differs = !self.work.store.equal(left, right);
        if !differs {
            self.note_obstacle(Obstacle::Condition(condition, left), c);
        }
        Ok(differs)
    }

    /// Whether a condition against a pattern holds. Its first check is about the variable.
    pub fn excludes(&mut self, checks: &[Check], condition: usize, c: &Cursor) -> Flow {
        let matches = Matcher::passes(checks, &mut self.slots, &mut self.work)?;
        if matches {
            let left = checks.first().map_or(Value::EMPTY, |check| self.slots[check.subject()]);
            self.note_obstacle(Obstacle::Condition(condition, left), c);
        }
        Ok(!matches)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: &Template) -> Flow {
        self.slots[slot] = value.evaluate(&self.slots, &mut self.work.store)?;
        Ok(true)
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

    pub fn compute(&mut self, native: &Native, arguments: &[Template], slot: Slot) -> Flow {
        let entries = &mut self.chains[ChainId::ENTRIES];
        compute((native, arguments, slot), &mut self.slots, entries, &mut self.work)
    }

    /// The rule's slots start at `base`.
    #[inline(always)]
    pub fn seek(&mut self, chain: ChainId, (base, slot): (usize, Slot), c: &Cursor) -> Flow {
        if self.chains[chain].is_due() { self.skip_cells(chain, (base, slot), c) } else { Ok(true) }
    }

    #[inline(never)]
    fn skip_cells(&mut self, chain: ChainId, (base, slot): (usize, Slot), c: &Cursor) -> Flow {
        let (program, value) = (self.program, self.slots[slot.plus(base)]);
        let wanted = match program.chains[chain] {
            Chain::Argument { key: Some(key), .. } => Wanted::Key(self.slots[key.plus(base)]),
            Chain::Answers(_) if self.work.store.sole_application(value).is_none() => {
                return Ok(true);
            }
            // A rejection says how far each key got.
            _ if self.queries.is_outermost()
                && self.observer.focus().is_some_and(|it| it <= c.at + MAX_TEXT) =>
            {
                return Ok(true);
            }
            _ => Wanted::PrefixOf(Value::slice(c.at, self.parse.end())),
        };
        let cell = |value, work: &mut Workspace| cell(chain, value, program, work);
        self.slots[slot.plus(base)] =
            self.chains[chain].seek(value, wanted, &mut self.work, cell)?;
        Ok(true)
    }

    #[inline(never)]
    pub fn part(&mut self) -> Flow {
        (self.slots[1], self.slots[2]) = self.work.store.peel_run(self.slots[0])?;
        Ok(true)
    }
}
