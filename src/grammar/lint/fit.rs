//! Whether a rule applies, as far as the way that a call is written can tell.

use super::survey::{Survey, built, pairs, patterns, queries, texts};
use crate::algebra::Operator;
use crate::grammar::Rule;
use crate::grammar::rule::{Element, Expression, Kind, Part, variables};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    /// It depends on something that is not worked out, such as a key in a map.
    Maybe,
    Yes,
}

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
    /// Whether some answers stop the rule: it is in a condition or a guard, or is matched twice.
    pub tested: Vec<bool>,
}

/// The roles of the variables of each rule of the grammar.
pub(super) fn roles<'a>(survey: &Survey<'a>) -> Vec<Roles<'a>> {
    let rules = &survey.definition.rules;
    let reads_text = survey.closure(rules.iter().flat_map(|rule| {
        let parts = texts(rule).map(|_| None);
        let parts = parts.chain(pairs(rule).flat_map(|(left, _)| left).map(Part::operator));
        parts.map(|callee| (rule.operator, Vec::from_iter(callee)))
    }));
    rules.iter().map(|rule| Roles::new(rule, &reads_text)).collect()
}

fn numbers(expression: &[Part]) -> impl Iterator<Item = usize> {
    variables(expression).into_iter().map(|(variable, _)| variable)
}

impl<'a> Roles<'a> {
    fn new(rule: &'a Rule, reads_text: &[bool]) -> Self {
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
        let mut is_read = vec![false; count];
        built(rule).flat_map(numbers).for_each(|variable| is_read[variable] = true);
        for (left, right) in pairs(rule) {
            let is_silent = left.iter().all(|part| match part.kind {
                Kind::Operator(operator, _) => !reads_text[operator.index()],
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
        self.compare(pattern.iter().flat_map(symbols), written)
    }

    /// Whether the body of `rule` generates the `written` input of a query.
    pub fn fit_body(&self, rule: &Rule, written: &[Part]) -> Fit {
        let known = rule.elements().iter().map_while(|element| match element {
            Element::Text(part) if !matches!(part.kind, Kind::Variable(_)) => Some(part),
            _ => None,
        });
        let rest = (known.clone().count() < rule.elements().len()).then_some(Symbol::Unknown);
        self.compare(known.flat_map(symbols).chain(rest), written)
    }

    fn compare<'p>(&self, mut pattern: impl Iterator<Item = Symbol<'p>>, written: &[Part]) -> Fit {
        let (mut written, mut fit) = (written.iter().flat_map(symbols), Fit::Yes);
        loop {
            match (pattern.next(), written.next()) {
                (None, None) => return fit,
                (Some(Symbol::Variable(variable)), _) => {
                    let takes_all = !self.tested[variable] && pattern.next().is_none();
                    return if takes_all { fit } else { fit.min(Fit::Maybe) };
                }
                (Some(Symbol::Unknown), _) | (_, Some(Symbol::Variable(_) | Symbol::Unknown)) => {
                    return fit.min(Fit::Maybe);
                }
                (Some(Symbol::Terminal(a)), Some(Symbol::Terminal(b))) if a == b => {}
                (Some(Symbol::Operator(a, patterns)), Some(Symbol::Operator(b, arguments)))
                    if a == b =>
                {
                    fit = fit.min(self.fit_all(patterns, arguments));
                }
                _ => return Fit::No,
            }
        }
    }
}

enum Symbol<'a> {
    Terminal(char),
    Operator(Operator, &'a [Expression]),
    Variable(usize),
    /// Any number of atoms.
    Unknown,
}

fn symbols(part: &Part) -> impl Iterator<Item = Symbol<'_>> {
    let (terminals, other) = match &part.kind {
        Kind::Terminals(text) => (text.as_str(), None),
        Kind::Operator(operator, arguments) => ("", Some(Symbol::Operator(*operator, arguments))),
        Kind::Variable(variable) => ("", Some(Symbol::Variable(*variable))),
        Kind::Query { .. } => ("", Some(Symbol::Unknown)),
    };
    terminals.chars().map(Symbol::Terminal).chain(other)
}
