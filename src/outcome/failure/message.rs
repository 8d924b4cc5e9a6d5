//! The author's messages: which one belongs to an action, what it says, and what it points at.

use std::ops::Range;

use super::judge::Judge;
use super::replay::{Halt, Halted};
use crate::algebra::{Place, Store, Value, term};
use crate::engine::Runner;
use crate::grammar::RuleId;
use crate::grammar::plan::{Action, Origin};
use crate::grammar::rule::{Kind, Message, Part};
use crate::grammar::template::Template;
use crate::limits::{Limit, Limits};
use crate::show::Terminals::Bare;
use crate::show::{MAX_SHOWN, Shower};

/// The characters of a message, and of each value in it, that are kept.
const WIDTH: usize = 2000;
const VALUE_WIDTH: usize = 400;
/// The most parts of a value that are looked at for where it came from.
const MAX_PARTS: usize = 1 << 16;

/// A message with the values of its variables.
#[derive(Clone, Copy)]
pub(super) struct Said {
    pub text: Value,
    /// What it points at, if it says.
    pub subject: Value,
}

/// `message` as the grammar's `Show:` lines want it, if it has any.
fn show(message: Value, store: &Store, runner: &Runner) -> Option<String> {
    let tokens = store.tokens_up_to(message, MAX_SHOWN).filter(|it| term::text(it).is_none())?;
    let shower = (!runner.compiled.definition.shows.is_empty())
        .then(|| Shower::new(runner, &Limits::default()))?;
    let mut text = String::new();
    shower.ok()?.term(&tokens, Bare, &[], &mut text).ok().map(|()| text)
}

impl Said {
    /// Its terminals as they are, and its operators shown or else spelled.
    pub fn to_text(self, store: &mut Store, runner: &Runner) -> Result<String, Limit> {
        let shown = show(self.text, store, runner);
        let mut rest = if shown.is_some() { Value::EMPTY } else { self.text };
        let (mut text, mut follows_operator) = (shown.unwrap_or_default(), false);
        while !rest.is_empty() && text.len() <= 4 * WIDTH {
            let run;
            (run, rest) = store.peel_run(rest)?;
            let is_operator = store.sole_application(run).is_some();
            if is_operator {
                text += if follows_operator { " " } else { "" };
                text += &store.spell_up_to(run, &runner.operators, VALUE_WIDTH);
            } else {
                text.extend(store.atoms_of(run).take(WIDTH + 1).filter_map(|atom| atom.terminal()));
            }
            follows_operator = is_operator;
        }
        if let Some((cut, _)) = text.char_indices().nth(WIDTH) {
            text.replace_range(cut.., "…");
        }
        Ok(text)
    }
}

impl<'a> Judge<'a> {
    /// That of the pair or the condition which `action` of `rule` belongs to.
    fn message(&self, id: RuleId, action: usize) -> Option<&'a Message> {
        let (rule, plan) = (&self.definition.rules[id], &self.evaluator.plans[id]);
        let mut back = plan.actions.get(..=action)?.iter().rev();
        let (own, element) =
            back.find(|(it, _)| !matches!(it, Action::Match(_) | Action::Watch(_)))?;
        let (element, slot) = match *own {
            Action::Differ { condition, .. } | Action::Exclude { condition, .. } => {
                return rule.conditions.get(condition)?.message.as_deref();
            }
            Action::Pair { slot, .. } => (*element, slot),
            Action::Query { origin, slot, .. } => (origin.element(rule)?, slot),
            _ => return None,
        };
        // A query may run before the variables of its pair's message are known.
        let is_known = |it: &&Message| it.variables().all(|(it, _)| plan.variables[it] < slot);
        rule.elements()[element].message().filter(is_known)
    }

    pub(super) fn message_of(&self, halted: &Halted) -> Option<&'a Message> {
        let is_blamed = matches!(halted.halt, Halt::Premise(_) | Halt::Obstacle(_));
        self.message(halted.rule, self.stops[halted.stop].action).filter(|_| is_blamed)
    }

    /// Whether it has a message, or its premise may have one further down.
    pub(super) fn may_have_message(&self, halted: &Halted) -> bool {
        let Some(messages) = &self.messages else { return false };
        let rule = &self.definition.rules[halted.rule];
        match halted.level().map(|level| (level.failed.origin, level.failed.unfit)) {
            Some((Origin::Element(element), None)) => {
                messages.may_have_one(&rule.elements()[element])
            }
            _ => self.message_of(halted).is_some(),
        }
    }

    /// `slots` are those of `rule`.
    pub(super) fn say(
        &mut self,
        message: &Message,
        rule: RuleId,
        slots: &[Value],
    ) -> Result<Said, Limit> {
        let values =
            Vec::from_iter(self.evaluator.plans[rule].variables.iter().map(|&slot| slots[slot]));
        let store = &mut self.evaluator.work.store;
        Ok(Said {
            text: evaluate(&message.text, &values, store)?,
            subject: evaluate(&message.subject, &values, store)?,
        })
    }

    /// The value of `template`. Equal applications are one, and have the text of the first. So where
    /// places matter, each gets that of the text which it holds, and keeps its own.
    pub(super) fn build(&mut self, template: &Template, slots: &[Value]) -> Result<Value, Limit> {
        let is_placed = self.messages.is_some() && self.evaluator.work.store.has_places();
        match template {
            Template::Apply(operator, arguments) if is_placed => {
                let arguments = arguments.iter().map(|argument| self.build(argument, slots));
                let mut arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                let texts = arguments.iter().filter_map(|&it| self.in_input(it));
                let place =
                    texts.reduce(hull).map(|Range { start, end }| Place::Stretch { start, end });
                arguments.extend(place.map(Place::to_value));
                self.evaluator.work.store.apply(*operator, &arguments)
            }
            Template::Concat(parts) if is_placed => {
                parts.iter().try_rfold(Value::EMPTY, |back, part| {
                    let front = self.build(part, slots)?;
                    self.evaluator.work.store.concat(front, back)
                })
            }
            _ => template.evaluate(slots, &mut self.evaluator.work.store),
        }
    }

    /// Where `value` stands, if it is a stretch of the input.
    pub(super) fn in_input(&self, value: Value) -> Option<Range<u32>> {
        let (start, end) = self.evaluator.work.store.as_slice(value).map(|_| value.bounds())?;
        self.within_input(start..end)
    }

    fn within_input(&self, Range { start, end }: Range<u32>) -> Option<Range<u32>> {
        (self.input.start <= start && start < end && end <= self.input.end).then_some(start..end)
    }

    /// The stretch of the input that `value` came from.
    pub(super) fn source(&self, value: Value) -> Option<Range<u32>> {
        let (store, mut pending, mut found) = (&self.evaluator.work.store, vec![value], Vec::new());
        for _ in 0..MAX_PARTS {
            let Some(value) = pending.pop() else { break };
            if let Some(text) = self.in_input(value) {
                found.push(text);
            } else if let Some((front, back)) = store.halves(value) {
                pending.extend([front, back]);
            } else {
                for application in
                    store.atoms_of(value).take(MAX_PARTS).filter_map(|atom| atom.application())
                {
                    match store.place_of(application) {
                        Some(Place::Stretch { start, end }) => {
                            found.extend(self.within_input(start..end))
                        }
                        _ => pending.extend(store.all_arguments(application)),
                    }
                }
            }
        }
        found.into_iter().reduce(hull)
    }
}

fn hull(a: Range<u32>, b: Range<u32>) -> Range<u32> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// `expression` has no query, and its variables have `values`.
fn evaluate(expression: &[Part], values: &[Value], store: &mut Store) -> Result<Value, Limit> {
    expression.iter().try_fold(Value::EMPTY, |front, part| {
        let value = match &part.kind {
            Kind::Terminals(text) => store.text(text)?,
            Kind::Variable(variable) => values[*variable],
            Kind::Operator(operator, arguments) => {
                let arguments = arguments.iter().map(|argument| evaluate(argument, values, store));
                let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                store.apply(*operator, &arguments)?
            }
            Kind::Wildcard | Kind::Query { .. } => Value::EMPTY,
        };
        store.concat(front, value)
    })
}
