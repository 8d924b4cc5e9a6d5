//! Which premises may have a message, of their own or further down.

use super::fixed_point::closure;
use crate::algebra::Operator;
use crate::grammar::Definition;
use crate::grammar::rule::{Element, Part, Rule, for_each_part};

pub(crate) struct Messages {
    /// For each operator, whether one of its rules has a message, or runs an operator that may.
    operators: Vec<bool>,
}

/// The operators that `left` may run.
fn operators(left: &[Part]) -> Vec<Operator> {
    let mut found = Vec::new();
    for_each_part(left, &mut |part| found.extend(part.operator()));
    found
}

impl Messages {
    pub fn new(definition: &Definition) -> Self {
        let clauses = |rule: &Rule| {
            let own = rule.messages().next().map(|_| None);
            let runs = rule.elements().iter().flat_map(|element| operators(element.sides().0));
            let premises = own.into_iter().chain(runs.map(|it| Some(it.index())));
            Vec::from_iter(premises.map(|premise| (rule.operator.index(), premise)))
        };
        let clauses = definition.rules.iter().flat_map(clauses);
        Self { operators: closure(definition.operators.len(), clauses) }
    }

    pub fn may_have_one(&self, element: &Element) -> bool {
        element.message().is_some()
            || operators(element.sides().0).iter().any(|it| self.operators[it.index()])
    }
}

impl Definition {
    pub fn has_messages(&self) -> bool {
        self.rules.iter().any(|rule| rule.messages().next().is_some())
    }
}
