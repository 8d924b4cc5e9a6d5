//! Compiles patterns into checks.

use std::ops::RangeInclusive;

use super::{Planner, members};
use crate::algebra::Side;
use crate::grammar::matcher::{Check, Length};
use crate::grammar::plan::Action;
use crate::grammar::rule::{Kind, Part, has_wildcard, variables};
use crate::grammar::template::Slot;
use crate::limits::Limit;

/// A slot, and the pattern that its value has yet to match.
type Goal<'a> = (Slot, &'a [Part]);

fn is_ground(pattern: &[Part]) -> bool {
    variables(pattern).is_empty() && !has_wildcard(pattern)
}

impl<'a> Planner<'a> {
    /// Plans the match of some patterns.
    pub(super) fn patterns(&mut self, goals: Vec<Goal<'a>>) -> Result<(), Limit> {
        let checks = self.checks(goals)?;
        if !checks.is_empty() {
            self.act(Action::Match(checks));
        }
        Ok(())
    }

    /// It cuts only where no check without alternatives is left, and checks types last, since they
    /// cost the most.
    pub(super) fn checks(&mut self, mut goals: Vec<Goal<'a>>) -> Result<Vec<Check>, Limit> {
        let (mut checks, mut typed) = (Vec::new(), Vec::new());
        goals.reverse();
        while !goals.is_empty() {
            let is_plain =
                |(_, pattern): &Goal| pattern.len() < 2 || self.measurable_end(pattern).is_some();
            let next = goals.iter().rposition(is_plain).unwrap_or(goals.len() - 1);
            match goals.remove(next) {
                (subject, pattern) if is_ground(pattern) => {
                    checks.push(Check::Is { subject, value: self.ground(pattern)? });
                }
                (_, [Part { kind: Kind::Wildcard, .. }]) => {}
                (subject, [Part { kind: Kind::Variable(variable), .. }]) => {
                    match self.variables[*variable] {
                        Some(other) => checks.push(Check::Same { subject, other }),
                        None => {
                            self.variables[*variable] = Some(subject);
                            typed.extend(members(subject, &self.rule.variables[*variable].types));
                        }
                    }
                }
                (subject, [Part { kind: Kind::Operator(operator, arguments), .. }]) => {
                    let (first, arity) = (Slot::new(self.plan.slots), arguments.len());
                    self.plan.slots += arity;
                    checks.push(Check::Open { subject, operator: *operator, first, arity });
                    let inside = arguments.iter().enumerate().rev();
                    goals.extend(inside.map(|(place, pattern)| (first.plus(place), &pattern[..])));
                }
                goal => checks.push(self.split(goal, &mut goals)?),
            }
        }
        checks.append(&mut typed);
        Ok(checks)
    }

    /// The check that takes one part off a pattern of several.
    fn split(
        &mut self,
        (subject, pattern): Goal<'a>,
        goals: &mut Vec<Goal<'a>>,
    ) -> Result<Check, Limit> {
        let measured = self.measurable_end(pattern);
        let side = measured.map_or(Side::Front, |(side, _)| side);
        let (end, others) = match side {
            Side::Front => pattern.split_at(1),
            Side::Back => (&pattern[pattern.len() - 1..], &pattern[..pattern.len() - 1]),
        };
        let rest = self.slot();
        goals.push((rest, others));
        if is_ground(end) {
            return Ok(Check::Strip { subject, side, value: self.ground(end)?, rest });
        }
        let part = self.slot();
        goals.push((part, end));
        Ok(match measured {
            Some((_, length)) => Check::Peel { subject, side, length, part, rest },
            None => Check::Cut { subject, lengths: self.lengths(&end[0]), part, rest },
        })
    }

    /// An end of `pattern` at which stands a part of known length.
    fn measurable_end(&self, pattern: &[Part]) -> Option<(Side, Length)> {
        let length = |part: &Part| match (&part.kind, self.lengths(part).into_inner()) {
            (Kind::Variable(variable), _) if self.variables[*variable].is_some() => {
                self.variables[*variable].map(Length::Of)
            }
            (_, (shortest, longest)) => (shortest == longest).then_some(Length::Fixed(shortest)),
        };
        let front = length(pattern.first()?).map(|length| (Side::Front, length));
        front.or_else(|| Some((Side::Back, length(pattern.last()?)?)))
    }

    fn lengths(&self, part: &Part) -> RangeInclusive<u32> {
        match &part.kind {
            Kind::Terminals(text) => text.chars().count() as u32..=text.chars().count() as u32,
            Kind::Variable(variable) => match self.rule.variables[*variable].types.first() {
                Some(&id) => self.setting.definition.types[id].lengths.clone(),
                None => 0..=u32::MAX,
            },
            Kind::Wildcard => 0..=u32::MAX,
            _ => 1..=1,
        }
    }
}
