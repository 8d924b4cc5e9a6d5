//! Which tokens the rest of a rule can start with, going by how the rules are written.
//!
//! The machine's lookahead gives up where a rule reads computed text, since that could be anything.
//! A report does better to assume that it is a name, and no keyword or mark.

use rustc_hash::FxHashSet;

use crate::algebra::Operator;
use crate::grammar::Definition;
use crate::grammar::analysis::Textless;
use crate::grammar::rule::{Element, Kind, Maker, Part, Rule};

pub(super) struct Leading<'a> {
    definition: &'a Definition,
    /// The operators that can generate the empty text, whatever their arguments are.
    optional: FxHashSet<Operator>,
}

impl<'a> Leading<'a> {
    pub fn new(definition: &'a Definition) -> Self {
        let mut leading = Self { definition, optional: FxHashSet::default() };
        let is_variable = |it: &Vec<Part>| matches!(it[..], [Part { kind: Kind::Variable(_), .. }]);
        let is_general = |rule: &&Rule| {
            rule.body.is_some()
                && !matches!(rule.maker, Maker::Token(_))
                && rule.arguments.iter().all(is_variable)
        };
        let textless = Textless::new(definition);
        let judgments = definition.operators.iter().filter(|&it| textless.operator(it));
        leading.optional.extend(judgments.chain(definition.lexicon.opening));
        loop {
            let count = leading.optional.len();
            for rule in definition.rules.iter().rev().filter(is_general) {
                if rule.elements().iter().all(|element| leading.is_optional(element)) {
                    leading.optional.insert(rule.operator);
                }
            }
            if leading.optional.len() == count {
                return leading;
            }
        }
    }

    fn is_optional(&self, element: &Element) -> bool {
        element
            .sides()
            .0
            .iter()
            .all(|part| part.operator().is_some_and(|it| self.optional.contains(&it)))
    }

    /// Whether `elements` may start with the fixed `token`, or for `None`, may all be left out.
    pub fn admits(&self, elements: &[Element], token: Option<Operator>) -> bool {
        if elements.iter().all(|element| self.is_optional(element)) {
            return true;
        }
        let (mut pending, mut seen) = (vec![elements], FxHashSet::default());
        while let Some([first, rest @ ..]) = pending.pop() {
            pending.extend((self.is_optional(first) && !rest.is_empty()).then_some(rest));
            for part in first.sides().0 {
                let operator = match (part.operator(), first, &part.kind) {
                    (Some(operator), ..) => operator,
                    (None, Element::Text(_), Kind::Variable(_)) => continue,
                    (None, _, Kind::Terminals(_)) if token.is_none() => continue,
                    _ => return true,
                };
                if Some(operator) == token {
                    return true;
                }
                let rules =
                    self.definition.rules_of(operator).iter().map(|&it| &self.definition.rules[it]);
                let bodies = rules.filter(|rule| !rule.is_token()).map(Rule::elements);
                if seen.insert(operator) {
                    pending.extend(bodies.filter(|body| !body.is_empty()));
                }
            }
        }
        false
    }
}
