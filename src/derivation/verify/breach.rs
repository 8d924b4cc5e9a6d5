//! Why a rule does not apply in a step, although its head and its body match.

use std::borrow::Cow;
use std::convert::Infallible;
use std::sync::Arc;

use super::Verifier;
use super::guards::is_guarded;
use super::lexer::Text;
use super::parses::Scene;
use super::terms::{Matching, Term, Terms};
use crate::algebra::{Token, term};
use crate::grammar::rule::{
    Ahead, Condition, Kind, Rule, RuleId, has_wildcard, variables, write_elements, write_term,
};
use crate::limits::Limit;

pub(super) type Bindings<'a> = Vec<Option<Cow<'a, [Token]>>>;

/// Where one rule of a concatenation stands.
pub(super) struct Setting<'s> {
    pub scene: &'s mut Scene,
    /// The tokens of the body that come before its own.
    pub start: usize,
}

fn value<'b>(bindings: &'b Bindings, variable: usize) -> &'b [Token] {
    bindings[variable].as_deref().unwrap_or_default()
}

/// For [`write_term`]: writes each variable as its value.
fn substitution(
    bindings: &Bindings,
) -> impl FnMut(&Kind, &mut Vec<Token>) -> Result<bool, Infallible> {
    |kind, term| {
        let Kind::Variable(variable) = *kind else { return Ok(false) };
        term.extend_from_slice(value(bindings, variable));
        Ok(true)
    }
}

impl Verifier<'_> {
    /// A type, condition or guard of `rule` that `bindings` break, whatever its other variables take.
    pub(super) fn breach(
        &mut self,
        rule: &Rule,
        bindings: &Bindings,
        mut setting: Option<&mut Setting>,
    ) -> Result<Option<String>, Limit> {
        let types = Arc::clone(&self.definition.types);
        // The variables that only conditions and lookaheads mention, each with all that it can take.
        let mut ranges = Vec::new();
        for (index, (variable, binding)) in rule.variables.iter().zip(bindings).enumerate() {
            let Some(value) = binding else {
                let mut members =
                    variable.types.iter().find_map(|&of| types[of].members()).unwrap_or_default();
                members
                    .retain(|member| variable.types.iter().all(|&of| types[of].contains(member)));
                if members.is_empty() {
                    return Ok(Some(format!("the type of &{} has no members", variable.name)));
                }
                ranges.push((index, members, 0));
                continue;
            };
            for &of in &variable.types {
                if self.member_lengths(of, value)?.last() != Some(&value.len()) {
                    return Ok(Some(format!(
                        "&{} would be {}, which is not in {}",
                        variable.name,
                        self.show(value),
                        types[of].name
                    )));
                }
            }
        }
        let mut bindings = bindings.clone();
        loop {
            for (variable, members, taken) in &ranges {
                bindings[*variable] = Some(term::terminals(&members[*taken]).collect());
            }
            let mut broken = self.broken_condition(rule, &bindings)?;
            if let Some(setting) = setting.as_mut().filter(|_| broken.is_none() && is_guarded(rule))
            {
                broken = self.broken_guard_in(setting, rule, &bindings)?;
            }
            let turning = ranges.iter().position(|(_, members, taken)| taken + 1 < members.len());
            let Some(turning) = turning.filter(|_| broken.is_some()) else { return Ok(broken) };
            self.draw(64 * rule.conditions.len())?;
            ranges[..turning].iter_mut().for_each(|(.., taken)| *taken = 0);
            ranges[turning].2 += 1;
        }
    }

    fn broken_condition(
        &mut self,
        rule: &Rule,
        bindings: &Bindings,
    ) -> Result<Option<String>, Limit> {
        for condition in &rule.conditions {
            let subject = value(bindings, condition.variable);
            let is_broken = if has_wildcard(&condition.other) {
                let mut terms = Terms::new();
                let needed = variables(&condition.other).into_iter().map(|(variable, _)| variable);
                let variables = &self.terms_of(needed, bindings, &mut terms)?;
                let subject = terms.answer(subject, &mut self.budget)?;
                Matching { terms: &terms, variables, budget: &mut self.budget }
                    .matches(&condition.other, subject)?
            } else {
                let mut other = Vec::new();
                let Ok(()) = write_term(&condition.other, &mut other, &mut substitution(bindings));
                other == subject
            };
            if is_broken {
                return Ok(Some(format!(
                    "its {}",
                    self.failure(rule, condition, &self.show(subject))
                )));
            }
        }
        Ok(None)
    }

    /// How `otherwise` fails, for arguments that fit `rival`.
    pub(super) fn overruled(&self, rival: RuleId) -> String {
        format!("`otherwise` fails: the arguments fit rule {}", self.definition.cite(rival))
    }

    /// How `condition` fails if its variable is `subject`.
    pub(super) fn failure(&self, rule: &Rule, condition: &Condition, subject: &str) -> String {
        if let Some(rival) = condition.rival {
            return self.overruled(rival);
        }
        let name = &rule.variables[condition.variable].name;
        if !has_wildcard(&condition.other) {
            return format!("condition on &{name} fails with {subject} on both sides");
        }
        let written = self.quote(rule, &condition.span);
        format!("condition {written} fails: {subject} matches the pattern")
    }

    fn broken_guard_in(
        &mut self,
        Setting { scene, start }: &mut Setting,
        rule: &Rule,
        bindings: &Bindings,
    ) -> Result<Option<String>, Limit> {
        let (mut body, mut places) = (Vec::new(), vec![scene.places[*start]]);
        for element in rule.elements().chunks(1) {
            let Ok(()) = write_elements(element, &mut body, &mut substitution(bindings));
            places.push(scene.places[*start + body.len()]);
        }
        let needed = rule.lookaheads.iter().flat_map(|lookahead| match &lookahead.ahead {
            Ahead::Text(text) => variables(text),
            Ahead::Type(_) | Ahead::Token(_) => Vec::new(),
        });
        let needed = needed.map(|(variable, _)| variable);
        let variables = self.terms_of(needed, bindings, &mut scene.terms)?;
        let text = &mut Text { terms: &scene.terms, finger: &mut scene.finger };
        self.broken_guard(rule, &variables, &places, text)
    }

    /// The value of each variable among `terms`. Those that are not `needed` are left empty.
    fn terms_of(
        &mut self,
        needed: impl Iterator<Item = usize>,
        bindings: &Bindings,
        terms: &mut Terms,
    ) -> Result<Vec<Term>, Limit> {
        let mut values = vec![Term::EMPTY; bindings.len()];
        for variable in needed {
            values[variable] = terms.answer(value(bindings, variable), &mut self.budget)?;
        }
        Ok(values)
    }
}
