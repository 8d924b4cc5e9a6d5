//! What generates no text but the empty one: judgments, guards and computations.

use super::fixed_point::closure;
use crate::algebra::Operator;
use crate::grammar::Definition;
use crate::grammar::rule::{Element, Kind, Part};

/// The operators of a grammar that surely read no text.
#[derive(Debug)]
pub(crate) struct Textless {
    operators: Vec<bool>,
    /// The operators that have no value but `#`, so that a query of one runs nothing in its turn.
    guards: Vec<bool>,
}

impl Textless {
    pub fn new(definition: &Definition) -> Self {
        let (rules, operators) = (&definition.rules, definition.operators.len());
        let mut guards = vec![true; operators];
        rules.iter().for_each(|rule| guards[rule.operator.index()] &= rule.value.is_empty());
        let mut analysis = Self { operators: Vec::new(), guards };
        let items = rules.iter().flat_map(|rule| {
            let runs = rule.elements().iter().flat_map(|element| analysis.runs(element));
            runs.map(|run| (rule.operator.index(), run.map(Operator::index)))
        });
        analysis.operators = closure(operators, items).into_iter().map(|reads| !reads).collect();
        analysis
    }

    /// The operators that `element` runs, and `None` for each part of it that may be text.
    fn runs<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = Option<Operator>> {
        let (left, is_text): (&[Part], _) = match element {
            Element::Pair { left, .. } => (left, false),
            Element::Text(_) => (&[], true),
        };
        let parts = left.iter().filter(|part| !self.is_guard(part));
        parts.map(Part::operator).chain(is_text.then_some(None))
    }

    /// Whether `element` surely reads no text.
    pub fn element(&self, element: &Element) -> bool {
        self.runs(element).all(|run| run.is_some_and(|operator| self.operator(operator)))
    }

    /// Whether `part` is a query whose value can only be `#`.
    pub fn is_guard(&self, part: &Part) -> bool {
        let Kind::Query { meta, .. } = &part.kind else { return false };
        let [only] = &meta[..] else { return false };
        only.operator().is_some_and(|operator| self.guards.get(operator.index()) != Some(&false))
    }

    /// `operator` need not be one that the grammar mentions.
    pub fn operator(&self, operator: Operator) -> bool {
        self.operators.get(operator.index()) != Some(&false)
    }
}
