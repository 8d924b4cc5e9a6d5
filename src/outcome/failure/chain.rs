//! Follows a premise that failed down to the deepest one that did.
//!
//! At each level the rules are stepped through, and the chart is asked for their premises' values.
//! A premise that fails costs the chart all the levels below it, so that would take quadratic time.
//! Once too much has gone that way, premises are worked out here instead, each of them once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::replay::{Failed, Halt, Halted, Replay};
use crate::algebra::Value;
use crate::engine::{Demand, Evaluator, Question};
use crate::grammar::{Definition, RuleId};
use crate::limits::Limit;

/// The steps that may always go on premises that fail.
const SPARE_STEPS: u64 = 10_000;
/// Besides, so many times what the dearest of them took.
const REPEATS: u64 = 4;
/// About what is held for each goal that is known.
const BYTES_PER_GOAL: usize = 96;

/// The query `(meta ? input)`, with the text after it. A pair that reads nothing has no input.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub meta: Value,
    pub input: Value,
    pub following: Value,
}

/// Tells goals apart that are one application and have no input.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    application: usize,
    following: Value,
}

/// A premise that failed, and the rule that has it, unless it was asked from outside.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub rule: Option<RuleId>,
    pub failed: Failed,
}

pub(super) struct Chain {
    /// At least one. Each fails for want of the next.
    pub levels: Vec<Level>,
    /// Where each rule of the last level stops, if it was looked into.
    pub halts: Vec<Halted>,
    /// Where the other rules stop that might have served in the place of the last level's.
    pub rivals: Vec<Halted>,
}

pub(super) struct Judge<'a> {
    pub definition: &'a Definition,
    pub evaluator: Evaluator<'a>,
    known: FxHashMap<Key, Rc<[Value]>>,
    /// The goals that are being worked out here.
    working: FxHashSet<Key>,
    /// The chart's steps on goals without a value: all of them, and the most for one.
    wasted: u64,
    dearest: u64,
}

impl<'a> Judge<'a> {
    pub fn new(definition: &'a Definition, evaluator: Evaluator<'a>) -> Self {
        let (known, working) = Default::default();
        Self { definition, evaluator, known, working, wasted: 0, dearest: 0 }
    }

    pub fn tick(&mut self, memory: usize) -> Result<(), Limit> {
        self.evaluator.work.tick(memory + (self.known.len() + self.working.len()) * BYTES_PER_GOAL)
    }

    fn key(&self, Goal { meta, input, following }: Goal) -> Option<Key> {
        let application = self.evaluator.work.store.sole_application(meta)?;
        input.is_empty().then_some(Key { application, following })
    }

    /// The key of `goal`, if its rules are the user's. Libraries and tokens are not looked into.
    fn own_key(&self, goal: Goal) -> Option<Key> {
        let key = self.key(goal)?;
        let rules = self.definition.rules_of(self.evaluator.work.store.operator(key.application));
        let is_own =
            |&rule| !self.definition.is_built_in(rule) && !self.definition.rules[rule].is_token();
        rules.iter().any(is_own).then_some(key)
    }

    /// The values of `goal`, by the chart.
    pub fn ask(&mut self, goal: Goal) -> Result<Rc<[Value]>, Limit> {
        let key = self.key(goal);
        if let Some(known) = key.and_then(|key| self.known.get(&key)) {
            return Ok(Rc::clone(known));
        }
        let (Goal { meta, input, following }, before) = (goal, self.evaluator.work.budget.spent());
        let question = Question { following, ..Question::new(meta, input, Demand::Values) };
        let values: Rc<[Value]> = self.evaluator.answer(question)?.into();
        if values.is_empty() && self.own_key(goal).is_some() {
            let steps = self.evaluator.work.budget.spent() - before;
            (self.wasted, self.dearest) = (self.wasted + steps, self.dearest.max(steps));
        }
        self.known.extend(key.map(|key| (key, Rc::clone(&values))));
        Ok(values)
    }

    /// The values of a premise, unless it is to be worked out here.
    pub fn values(&mut self, goal: Goal, must_fail: bool) -> Result<Option<Rc<[Value]>>, Limit> {
        let is_thrifty = self.wasted > SPARE_STEPS + REPEATS * self.dearest;
        // Only the chart can find the least solution of a goal that needs itself.
        let is_new = |key| !self.known.contains_key(&key) && !self.working.contains(&key);
        match must_fail {
            true => Ok(Some(Rc::default())),
            false if is_thrifty && self.own_key(goal).is_some_and(is_new) => Ok(None),
            false => self.ask(goal).map(Some),
        }
    }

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
    fn work_out(&mut self, mut goals: Vec<Goal>) -> Result<(), Limit> {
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
    pub fn follow(&mut self, first: Level) -> (Chain, Option<Limit>) {
        let (mut chain, limit) = self.descend(first);
        // What fails in a group is a premise of the group's own rule.
        let (store, last) = (&self.evaluator.work.store, chain.levels.pop());
        chain.levels.retain(|level| level.failed.group(self.definition, store).is_none());
        chain.levels.extend(last);
        (chain, limit)
    }

    fn descend(&mut self, first: Level) -> (Chain, Option<Limit>) {
        let mut chain = Chain { levels: vec![first], halts: Vec::new(), rivals: Vec::new() };
        let (mut last, mut on_chain) = (first.failed, FxHashSet::default());
        while let Some(key) = self.own_key(last.goal).filter(|_| last.unfit.is_none()) {
            on_chain.insert(key);
            let mut halts = match self.try_failed(last.goal, key) {
                Ok(replay) => replay.halts,
                Err(limit) => return (chain, Some(limit)),
            };
            // The rule that got furthest is the one that was meant, and of those the first.
            let is_new =
                |failed: Failed| self.key(failed.goal).is_none_or(|key| !on_chain.contains(&key));
            let premises = halts.iter().enumerate().rev().filter_map(|(place, it)| match it.halt {
                Halt::Premise(failed) if is_new(failed) => Some((place, it.progress, failed)),
                _ => None,
            });
            let best =
                premises.max_by_key(|(_, progress, failed)| (*progress, failed.unfit.is_none()));
            let is_test = |it: &&Halted| matches!(it.halt, Halt::Obstacle(_));
            let tested = halts.iter().filter(is_test).map(|it| it.progress).max().unwrap_or(0);
            let Some((place, _, failed)) = best.filter(|&(_, progress, _)| progress >= tested)
            else {
                (chain.halts, chain.rivals) = (halts, Vec::new());
                break;
            };
            chain.levels.push(Level { rule: Some(halts.remove(place).rule), failed });
            halts.retain(|it| !matches!(it.halt, Halt::Head { .. }));
            (chain.rivals, last) = (halts, failed);
        }
        (chain, None)
    }
}
