//! Knows the values of premises, each of which it asks the chart for once.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::{Operator, Value};
use crate::engine::{Demand, Evaluator, Question};
use crate::grammar::Definition;
use crate::grammar::analysis::Messages;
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
pub(super) struct Key {
    pub application: usize,
    following: Value,
}

/// Where a rule has stopped, and all that it takes to go on from there.
pub(super) struct Stop {
    pub action: usize,
    pub slots: Vec<Value>,
    /// Whether another rule might have served in its place but for [poison](Judge::poison).
    pub is_doubtful: bool,
}

pub(in crate::outcome) struct Judge<'a> {
    pub definition: &'a Definition,
    pub evaluator: Evaluator<'a>,
    /// Where the input lies among the store's atoms.
    pub input: Range<u32>,
    /// The operator that stands for what a guard would have bound, once that has been passed over.
    pub poison: Option<Operator>,
    /// `None` if the grammar has none.
    pub(super) messages: Option<Messages>,
    pub(super) stops: Vec<Stop>,
    pub(super) known: FxHashMap<Key, Rc<[Value]>>,
    /// The goals that are being worked out without the chart.
    pub(super) working: FxHashSet<Key>,
    /// The chart's steps on goals without a value: all of them, and the most for one.
    wasted: u64,
    dearest: u64,
}

impl<'a> Judge<'a> {
    pub fn new(definition: &'a Definition, evaluator: Evaluator<'a>) -> Self {
        let (input, poison, stops, known, working, wasted, dearest) = Default::default();
        let messages = definition.has_messages().then(|| Messages::new(definition));
        Self {
            definition,
            evaluator,
            input,
            poison,
            messages,
            stops,
            known,
            working,
            wasted,
            dearest,
        }
    }

    pub fn tick(&mut self, memory: usize) -> Result<(), Limit> {
        let goals = self.known.len() + self.working.len() + self.stops.len();
        self.evaluator.work.tick(memory + goals * BYTES_PER_GOAL)
    }

    pub(super) fn key(&self, Goal { meta, input, following }: Goal) -> Option<Key> {
        let application = self.evaluator.work.store.sole_application(meta)?;
        input.is_empty().then_some(Key { application, following })
    }

    /// The key of `goal`, if its rules are the user's. Libraries and tokens are not looked into.
    pub(super) fn own_key(&self, goal: Goal) -> Option<Key> {
        let key = self.key(goal)?;
        let rules = self.definition.rules_of(self.evaluator.work.store.operator(key.application));
        let is_own =
            |&rule| !self.definition.is_built_in(rule) && !self.definition.rules[rule].is_token();
        rules.iter().any(is_own).then_some(key)
    }

    /// The values of `goal`, by the chart.
    pub(super) fn ask(&mut self, goal: Goal) -> Result<Rc<[Value]>, Limit> {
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

    /// The values of a premise, unless it is to be worked out without the chart.
    pub(super) fn values(
        &mut self,
        goal: Goal,
        must_fail: bool,
    ) -> Result<Option<Rc<[Value]>>, Limit> {
        let is_thrifty = self.wasted > SPARE_STEPS + REPEATS * self.dearest;
        // Only the chart can find the least solution of a goal that needs itself.
        let is_new = |key| !self.known.contains_key(&key) && !self.working.contains(&key);
        match must_fail {
            true => Ok(Some(Rc::default())),
            false if is_thrifty && self.own_key(goal).is_some_and(is_new) => Ok(None),
            false => self.ask(goal).map(Some),
        }
    }
}
