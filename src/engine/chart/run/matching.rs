//! The operations that only look at slots, or set them.

use super::machine::{Cursor, Flow, Machine};
use crate::algebra::Value;
use crate::engine::chart::observe::{Observer, Obstacle};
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

    #[inline(never)]
    pub fn part(&mut self) -> Flow {
        (self.slots[1], self.slots[2]) = self.work.store.peel_run(self.slots[0])?;
        Ok(true)
    }
}
