//! Passes over a guard that has failed.
//!
//! The chain of its premises is a stack of rules that wait. The deepest with a message speaks, and its rule
//! goes on with [poison](super::poison) for what that premise would have bound. So do the rules above it,
//! up to the next premise that fails. One guard can thus hold many errors, and still get its value.

use std::ops::Range;

use super::causes::Reason;
use super::chain::{Chain, Descent};
use super::judge::{Goal, Judge};
use super::message::Said;
use super::replay::{Halt, Halted, Step, Way};
use crate::algebra::Value;
use crate::engine::{Obstacle, Visit};
use crate::grammar::RuleId;
use crate::grammar::plan::{Action, Origin};
use crate::grammar::template::Template;
use crate::limits::Limit;

/// Which guards to pass over, and how far.
#[derive(Clone, Copy)]
pub(in crate::outcome) struct Leniency {
    /// It stops at so many errors.
    pub errors: usize,
    /// Whether it leaves a guard alone whose first error has no message, and does not follow from another.
    pub needs_message: bool,
}

/// One error inside a guard.
pub(super) struct Complaint {
    pub said: Option<Said>,
    /// The stretch of the input that it is about, if that is not just what was read last.
    pub subject: Option<Range<u32>>,
    pub reason: Reason,
}

/// A guard that has been passed over.
pub(in crate::outcome) struct Passage {
    pub visit: Visit,
    /// Those of the slots that it sets. There are none if it stopped early.
    pub values: Vec<Value>,
    /// Whether it lies in the text of a query, whose failure the run has remembered.
    pub is_in_query: bool,
    pub(super) complaints: Vec<Complaint>,
}

impl Judge<'_> {
    /// The slots of the rule of `visit`, as far as that has seen them.
    pub(super) fn slots_at(&self, visit: &Visit) -> Vec<Value> {
        let point = &self.evaluator.watchpoints[visit.point];
        let mut slots = vec![Value::EMPTY; self.evaluator.plans[point.rule].slots];
        point.reads.iter().zip(&visit.values).for_each(|(&slot, &value)| slots[slot] = value);
        slots
    }

    /// `None` if the guard holds, or is to be left alone. `following` is the text after it.
    pub(super) fn pass(
        &mut self,
        visit: &Visit,
        following: Value,
        leniency: Leniency,
    ) -> Result<Option<Passage>, Limit> {
        let (point, plans) = (&self.evaluator.watchpoints[visit.point], self.evaluator.plans);
        let (mut rule, mut way) = (point.rule, (point.actions.start, self.slots_at(visit), None));
        let (mut stack, mut complaints, mut has_failed) = (Vec::<Halted>::new(), Vec::new(), false);
        let passage = |values, complaints| Passage {
            visit: visit.clone(),
            values,
            is_in_query: false,
            complaints,
        };
        while complaints.len() < leniency.errors {
            let waiter = stack.last().and_then(Halted::level).map(|level| level.failed);
            let goal = waiter
                .map_or(Goal { meta: Value::EMPTY, input: Value::EMPTY, following }, |it| it.goal);
            let end = waiter.map_or(point.actions.end, |_| plans[rule].actions.len());
            let halted = loop {
                let (step, mut missing) = (Step { rule, goal, must_fail: false }, Vec::new());
                let from = Way::new(way.0, way.1.clone(), way.2);
                let (mut ends, halted) = self.follow_ways(step, from, end, &mut missing)?;
                if missing.is_empty() {
                    break ends.pop().ok_or(halted);
                }
                self.work_out(missing)?;
            };
            (rule, way) = match (halted, waiter) {
                (Ok(slots), None) => {
                    let values = point.sets.iter().map(|&slot| slots[slot]).collect();
                    return Ok(has_failed.then(|| passage(values, complaints)));
                }
                (Ok(slots), Some(failed)) => {
                    let value =
                        self.build(plans[rule].value.as_ref().unwrap_or(&Template::EMPTY), &slots)?;
                    let Some(Halted { rule, stop, .. }) = stack.pop() else { return Ok(None) };
                    let (action, mut slots) =
                        (self.stops[stop].action, self.stops[stop].slots.clone());
                    self.bind(&plans[rule].actions[action].0, value, &mut slots);
                    (rule, (action + 1, slots, Some((failed, value))))
                }
                (Err(halted), _) => {
                    let Some((speaker, complaint)) = self.blame(halted, &mut stack)? else {
                        return Ok(None);
                    };
                    let is_bare = complaint.as_ref().is_some_and(|it| it.said.is_none());
                    if is_bare && leniency.needs_message && !has_failed {
                        return Ok(None);
                    }
                    has_failed = true;
                    complaints.extend(complaint);
                    let (action, slots) = self.skip(speaker.rule, speaker.stop)?;
                    (speaker.rule, (action, slots, None))
                }
            };
        }
        Ok(Some(passage(Vec::new(), complaints)))
    }

    /// Puts `value` in each slot that `action` sets.
    fn bind(&self, action: &Action, value: Value, slots: &mut [Value]) {
        let mut sets = Vec::new();
        action.sets(&mut sets);
        sets.into_iter().for_each(|slot| slots[slot] = value);
    }

    /// Where `rule` goes on after the premise or the condition at `stop`, and its slots there.
    fn skip(&mut self, rule: RuleId, stop: usize) -> Result<(usize, Vec<Value>), Limit> {
        let (actions, first) = (&self.evaluator.plans[rule].actions, self.stops[stop].action);
        let store = &mut self.evaluator.work.store;
        let poison = self.poison.map_or(Ok(Value::EMPTY), |poison| store.apply(poison, &[]))?;
        // The value of a query that is only there to be run has to be one that can be.
        let is_run = |slot| {
            actions.iter().any(|(it, _)| matches!(it, Action::Pair { left, .. } if left.parts().contains(&Template::Slot(slot))))
        };
        let value = match actions[first].0 {
            Action::Query { slot, origin: Origin::Query(_), .. } if is_run(slot) => Value::EMPTY,
            _ => poison,
        };
        let end =
            first + 1 + usize::from(matches!(actions.get(first + 1), Some((Action::Match(_), _))));
        let mut slots = self.stops[stop].slots.clone();
        actions[first..end].iter().for_each(|(action, _)| self.bind(action, value, &mut slots));
        Ok((end, slots))
    }

    /// Follows `halted` down, and takes off the `stack` what is to be passed over and all under it. Its
    /// complaint is `None` if it follows from an earlier one.
    fn blame(
        &mut self,
        halted: Option<Halted>,
        stack: &mut Vec<Halted>,
    ) -> Result<Option<(Halted, Option<Complaint>)>, Limit> {
        let (mut halts, mut rivals) = (Vec::from_iter(halted), Vec::new());
        if let Some(level) = halted.as_ref().and_then(Halted::level) {
            let (Descent { premises, halts: last, rivals: others }, limit) =
                self.descend(level.failed);
            limit.map_or(Ok(()), Err)?;
            stack.extend(halted.into_iter().chain(premises));
            (halts, rivals) = (last, others);
            let tests = halts.iter().rev().filter(|it| matches!(it.halt, Halt::Obstacle(_)));
            stack.extend(
                tests.filter(|it| self.message_of(it).is_some()).max_by_key(|it| it.progress),
            );
        } else {
            stack.extend(halted.filter(|it| matches!(it.halt, Halt::Obstacle(_))));
        }
        let spoken = stack.iter().rposition(|it| self.message_of(it).is_some());
        let Some(place) = spoken.or(stack.len().checked_sub(1)) else { return Ok(None) };
        let speaker = stack[place];
        let slots = self.stops[speaker.stop].slots.clone();
        let said =
            self.message_of(&speaker).map(|it| self.say(it, speaker.rule, &slots)).transpose()?;
        let follows = said.is_some_and(|said| self.shows_poison(said.text))
            || stack[place..].iter().any(|it| self.stops[it.stop].is_doubtful)
            || halts.iter().chain(stack.last()).any(|it| self.is_poisoned(it.halt));
        let complaint = (!follows).then(|| {
            // A pair that was checked late has read some text.
            let deferred =
                speaker.level().filter(|it| matches!(it.failed.origin, Origin::Element(_)));
            let read = deferred.and_then(|level| self.in_input(level.failed.goal.input));
            let levels = self.without_groups(stack.iter().filter_map(Halted::level).collect());
            let reason = match speaker.halt {
                // A watchpoint around a pattern begins after its pair.
                Halt::Obstacle(Obstacle::Mismatch { value, misfit, .. }) if levels.is_empty() => {
                    let (_, next) =
                        self.evaluator.plans[speaker.rule].actions[self.stops[speaker.stop].action];
                    let origin = next.checked_sub(1).map(Origin::Element);
                    Reason::Obstacle(speaker.rule, Obstacle::Mismatch { value, misfit, origin })
                }
                Halt::Obstacle(obstacle) if levels.is_empty() => {
                    Reason::Obstacle(speaker.rule, obstacle)
                }
                _ => Reason::Chain(Chain { levels, halts, rivals }),
            };
            Complaint {
                said,
                subject: said.and_then(|it| self.source(it.subject)).or(read),
                reason,
            }
        });
        stack.truncate(place);
        Ok(Some((speaker, complaint)))
    }
}
