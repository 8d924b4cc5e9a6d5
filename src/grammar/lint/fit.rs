//! Whether a rule applies, as far as the way that a call is written can tell.

use super::survey::{Survey, pairs, patterns, queries};
use crate::grammar::Rule;
use crate::grammar::analysis::{Fit, Textless, Written, fit, fit_prefix};
use crate::grammar::rule::{Ahead, Element, Expression, Kind, Part, variables};

/// Where a variable gets an answer that can hold operators.
#[derive(Clone, Copy)]
pub(super) enum Binder<'a> {
    Head,
    Pair {
        left: &'a [Part],
        right: &'a [Part],
    },
    /// Nowhere: it is typed, so it holds terminals only.
    None,
}

/// How a rule uses each of its variables.
pub(super) struct Roles<'a> {
    pub binders: Vec<Binder<'a>>,
    /// Whether some answers stop the rule: it is in a condition, a lookahead or a guard, or is matched twice.
    pub tested: Vec<bool>,
}

/// The roles of the variables of each rule of the grammar.
pub(super) fn roles<'a>(survey: &Survey<'a>) -> Vec<Roles<'a>> {
    let textless = Textless::new(survey.definition);
    survey.definition.rules.iter().map(|rule| Roles::new(rule, &textless)).collect()
}

fn numbers(expression: &[Part]) -> impl Iterator<Item = usize> {
    variables(expression).into_iter().map(|(variable, _)| variable)
}

impl<'a> Roles<'a> {
    fn new(rule: &'a Rule, textless: &Textless) -> Self {
        let count = rule.variables.len();
        let (mut binders, mut tested) = (vec![Binder::None; count], vec![false; count]);
        let heads = std::iter::repeat_n(Binder::Head, rule.arguments.len());
        let places = heads.chain(pairs(rule).map(|(left, right)| Binder::Pair { left, right }));
        let mut is_bound = vec![false; count];
        for (pattern, binder) in patterns(rule).zip(places) {
            for variable in numbers(pattern) {
                if std::mem::replace(&mut is_bound[variable], true) {
                    tested[variable] = true;
                } else if rule.variables[variable].types.is_empty() {
                    binders[variable] = binder;
                }
            }
        }
        for condition in &rule.conditions {
            let compared = numbers(&condition.other).chain([condition.variable]);
            compared.for_each(|variable| tested[variable] = true);
        }
        for argument in rule.arguments.iter().filter(|_| !rule.exclusions.is_empty()) {
            numbers(argument).for_each(|variable| tested[variable] = true);
        }
        for lookahead in &rule.lookaheads {
            if let Ahead::Text(text) = &lookahead.ahead {
                numbers(text).for_each(|variable| tested[variable] = true);
            }
        }
        let mut is_read = vec![false; count];
        rule.built().flat_map(numbers).for_each(|variable| is_read[variable] = true);
        for (left, right) in pairs(rule) {
            let is_silent = left.iter().all(|part| match part.kind {
                Kind::Operator(operator, _) => textless.operator(operator),
                _ => matches!(part.kind, Kind::Query { .. }),
            });
            // A pair that neither reads text nor passes on a value is there to be able to fail.
            if is_silent && numbers(right).all(|variable| tested[variable] || !is_read[variable]) {
                let run: Vec<_> = queries(left).into_iter().flat_map(|(meta, _)| meta).collect();
                for (variable, span) in variables(left) {
                    tested[variable] |= !run.iter().any(|part| part.span == *span);
                }
            }
        }
        Self { binders, tested }
    }

    /// Whether the `written` arguments match `patterns`, one for one.
    pub fn fit_all(&self, patterns: &[Expression], written: &[Expression]) -> Fit {
        let fits = patterns.iter().zip(written);
        fits.map(|(pattern, written)| self.fit(pattern, written)).min().unwrap_or(Fit::Yes)
    }

    pub fn fit(&self, pattern: &[Part], written: &[Part]) -> Fit {
        fit(pattern, Written::new(written), &mut |variable, _| self.binding(variable))
    }

    /// Whether the body of `rule` generates the `written` input of a query.
    pub fn fit_body(&self, rule: &Rule, written: &[Part]) -> Fit {
        let known = rule.elements().iter().map_while(|element| match element {
            Element::Text(part) if !matches!(part.kind, Kind::Variable(_)) => Some(part),
            _ => None,
        });
        let (bind, rest) = (&mut |variable, _| self.binding(variable), &mut Written::new(written));
        match fit_prefix(known.clone(), rest, bind) {
            Ok(start) if known.count() == rule.elements().len() => {
                let most = if rule.lookaheads.is_empty() { Fit::Yes } else { Fit::Maybe };
                start.min(most).min(fit(&[], *rest, bind))
            }
            Ok(start) | Err(start) => start.min(Fit::Maybe),
        }
    }

    /// Whether `variable` takes whatever it is given.
    fn binding(&self, variable: usize) -> Fit {
        if self.tested[variable] { Fit::Maybe } else { Fit::Yes }
    }
}
