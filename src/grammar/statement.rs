//! `Always:`, `Never:` and `Unique:` lines, as a grammar holds them.
//!
//! A property is one rule, whose body is its hypotheses and then its claim. Cut in two, it binds and
//! runs just as rules do:
//!
//! ```text
//! <Given, Then[value, variables]> -> hypotheses
//! <Then[*, variables], #> -> claim
//! ```
//!
//! They are kept apart from the grammar's own, and added to a copy of it when the property is run.

use indexmap::IndexSet;

use super::expand::renumber::{Changes, renumber};
use super::rule::{Condition, Expression, Kind, Part, Rule, Variable, variables};
use crate::algebra::Operator;

/// A property, with every name resolved.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// The loaded file, or one that it extends.
    pub file: usize,
    pub line: usize,
    pub claim: Claim,
    /// It has the property's name. Its first element is a pair, whose answer has no variables.
    pub whole: Rule,
    /// How many of its elements are hypotheses.
    pub hypotheses: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Always,
    Never,
    Unique,
}

impl Statement {
    /// The answer of its first pair, and the pattern.
    pub fn subject(&self) -> (&[Part], &[Part]) {
        self.whole.elements()[0].sides()
    }

    /// The rules for its first `count` elements and for the others, as those of these two operators.
    /// `operator` gives the second for its arity.
    pub fn cut(
        &self,
        count: usize,
        given: Operator,
        operator: impl FnOnce(usize) -> Operator,
    ) -> [Rule; 2] {
        let (whole, mut all) = (&self.whole, self.whole.variables.clone());
        let (before, after) = whole.elements().split_at(count);
        let sides = before.iter().flat_map(|element| <[_; 2]>::from(element.sides()));
        let known = IndexSet::<usize>::from_iter(sides.flat_map(variables).map(|(it, _)| it));
        let is_early = |it: &Condition| {
            known.contains(&it.variable)
                && variables(&it.other).iter().all(|(it, _)| known.contains(it))
        };
        let (early, late) = whole.conditions.iter().cloned().partition(is_early);
        let (seen, mut unseen): (Vec<_>, Vec<_>) =
            whole.lookaheads.iter().cloned().partition(|it| it.before < count);
        unseen.iter_mut().for_each(|it| it.before -= count);
        let lone = |kind| -> Expression { vec![Part { kind, span: whole.head_span.clone() }] };
        let named = known.iter().filter(|&&it| !all[it].is_anonymous());
        let named = Vec::from_iter(named.map(|&it| lone(Kind::Variable(it))));
        all.push(Variable {
            name: "*value".to_owned(),
            span: whole.head_span.clone(),
            types: Vec::new(),
        });
        let [value, any] = [self.subject().1.to_vec(), lone(Kind::Variable(all.len() - 1))];
        let (then, whole) = (operator(1 + named.len()), Rule { name: None, ..whole.clone() });
        let value = lone(Kind::Operator(then, [&[value], &named[..]].concat()));
        let (body, arguments) = (Some(before.to_vec()), [&[any], &named[..]].concat());
        let first = Rule {
            operator: given,
            value,
            body,
            conditions: early,
            lookaheads: seen,
            ..whole.clone()
        };
        let body = Some(after.to_vec());
        let second =
            Rule { operator: then, arguments, body, conditions: late, lookaheads: unseen, ..whole };
        [first, second].map(|rule| renumber(rule, &all, &Changes::default()))
    }
}
