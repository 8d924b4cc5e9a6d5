//! Follows a premise that failed down to the deepest one that did.
//!
//! At each level the rules are stepped through, and the chart is asked for their premises' values.
//! A premise that fails costs the chart all the levels below it, so that would take quadratic time.
//! Once too much has gone that way, premises are worked out here instead, each of them once.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::judge::{Goal, Judge, Key};
use super::replay::{Failed, Halt, Halted, Replay};
use crate::grammar::RuleId;
use crate::limits::Limit;

/// A premise that failed, and the rule that has it, unless it was asked from outside.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub rule: Option<RuleId>,
    pub failed: Failed,
}

impl Halted {
    pub fn level(&self) -> Option<Level> {
        let Halt::Premise(failed) = self.halt else { return None };
        Some(Level { rule: Some(self.rule), failed })
    }
}

pub(super) struct Chain {
    /// At least one. Each fails for want of the next.
    pub levels: Vec<Level>,
    /// Where each rule of the last level stops, if it was looked into.
    pub halts: Vec<Halted>,
    /// Where the other rules stop that might have served in the place of the last level's.
    pub rivals: Vec<Halted>,
}

/// A [`Chain`] without its first level, whose rules can be made to go on.
#[derive(Default)]
pub(super) struct Descent {
    pub premises: Vec<Halted>,
    pub halts: Vec<Halted>,
    pub rivals: Vec<Halted>,
}

impl Judge<'_> {
    /// Tries the rules of a goal that has no value.
    fn try_failed(&mut self, goal: Goal, key: Key) -> Result<Replay, Limit> {
        self.known.insert(key, Rc::default());
        loop {
            let mut replay = self.try_rules((goal, key.application), true)?;
            if replay.missing.is_empty() {
                return Ok(replay);
            }
            self.work_out(std::mem::take(&mut replay.missing))?;
        }
    }

    /// Makes the values of `goals` known, and first those of the premises that they need.
    pub(super) fn work_out(&mut self, mut goals: Vec<Goal>) -> Result<(), Limit> {
        while let Some(goal) = goals.pop() {
            let Some(key) = self.key(goal).filter(|key| !self.known.contains_key(key)) else {
                continue;
            };
            self.working.insert(key);
            let Replay { values, missing, .. } = self.try_rules((goal, key.application), false)?;
            if missing.is_empty() {
                self.working.remove(&key);
                self.known.insert(key, values.into());
            } else {
                goals.push(goal);
                goals.extend(missing);
            }
        }
        Ok(())
    }

    /// The chain from `first` down, as far as the limits let it be followed.
    pub(super) fn follow(&mut self, first: Level) -> (Chain, Option<Limit>) {
        let (Descent { premises, halts, rivals }, limit) = self.descend(first.failed);
        let levels = std::iter::once(first).chain(premises.iter().filter_map(Halted::level));
        (Chain { levels: self.without_groups(levels.collect()), halts, rivals }, limit)
    }

    /// What fails in a group is a premise of the group's own rule.
    pub(super) fn without_groups(&self, mut levels: Vec<Level>) -> Vec<Level> {
        let (store, last) = (&self.evaluator.work.store, levels.pop());
        levels.retain(|level| level.failed.group(self.definition, store).is_none());
        levels.extend(last);
        levels
    }

    pub(super) fn descend(&mut self, mut last: Failed) -> (Descent, Option<Limit>) {
        let (mut descent, mut on_chain) = (Descent::default(), FxHashSet::default());
        while let Some(key) = self.own_key(last.goal).filter(|_| last.unfit.is_none()) {
            on_chain.insert(key);
            let mut halts = match self.try_failed(last.goal, key) {
                Ok(replay) => replay.halts,
                Err(limit) => return (descent, Some(limit)),
            };
            // The rule that got furthest is the one that was meant: of those one with a message, or else the first.
            let is_new =
                |failed: Failed| self.key(failed.goal).is_none_or(|key| !on_chain.contains(&key));
            let merit = |it: &Halted| (it.progress, self.may_have_message(it));
            let premises = halts.iter().enumerate().rev().filter_map(|(place, it)| match it.halt {
                Halt::Premise(failed) if is_new(failed) => Some((place, merit(it), failed)),
                _ => None,
            });
            let best = premises.max_by_key(|(_, merit, failed)| (*merit, failed.unfit.is_none()));
            let is_test = |it: &&Halted| matches!(it.halt, Halt::Obstacle(_));
            let tested = halts.iter().filter(is_test).map(merit).max().unwrap_or_default();
            let Some((place, _, failed)) = best.filter(|&(_, merit, _)| merit >= tested) else {
                (descent.halts, descent.rivals) = (halts, Vec::new());
                break;
            };
            let premise = halts.remove(place);
            self.stops[premise.stop].is_doubtful = halts.iter().any(|it| self.is_poisoned(it.halt));
            descent.premises.push(premise);
            halts.retain(|it| !matches!(it.halt, Halt::Head { .. }));
            (descent.rivals, last) = (halts, failed);
        }
        (descent, None)
    }
}
