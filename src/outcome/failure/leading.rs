//! Which tokens the rest of a rule can start with, going by how the rules are written.
//!
//! The machine's lookahead gives up where a rule reads computed text, since that could be anything.
//! A report does better to assume that it is a name, and no keyword or mark.

use rustc_hash::FxHashSet;

use crate::algebra::Operator;
use crate::grammar::Definition;
use crate::grammar::analysis::{Textless, closure};
use crate::grammar::rule::{Element, Kind, Maker, Part, Rule};

pub(super) struct Leading<'a> {
    definition: &'a Definition,
    /// By operator, whether it can generate the empty text, whatever its arguments are.
    optional: Vec<bool>,
}

impl<'a> Leading<'a> {
    pub fn new(definition: &'a Definition) -> Self {
        let is_variable = |it: &Vec<Part>| matches!(it[..], [Part { kind: Kind::Variable(_), .. }]);
        let is_general = |rule: &&Rule| {
            rule.body.is_some()
                && !matches!(rule.maker, Maker::Token(_))
                && rule.arguments.iter().all(is_variable)
        };
        let textless = Textless::new(definition);
        let judgments = definition.operators.iter().filter(|&it| textless.operator(it));
        let given = judgments.chain(definition.lexicon.opening).map(|it| (it.index(), Vec::new()));
        let clauses = definition.rules.iter().filter(is_general).filter_map(|rule| {
            let parts = rule.elements().iter().flat_map(|it| it.sides().0);
            let needs = parts.map(|it| it.operator().map(Operator::index));
            Some((rule.operator.index(), needs.collect::<Option<_>>()?))
        });
        Self { definition, optional: closure(definition.operators.len(), clauses.chain(given)) }
    }

    fn is_optional(&self, element: &Element) -> bool {
        let mut parts = element.sides().0.iter();
        parts.all(|part| part.operator().is_some_and(|it| self.optional[it.index()]))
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
