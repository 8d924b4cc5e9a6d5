//! The premises of a rule's instance, in the one order that every format shows them in: the pairs
//! from the left, each after the queries in its left component, and then the queries in the value.

use crate::derivation::proof::{BoundRule, Node, NodeId};
use crate::grammar::Rule;
use crate::grammar::rule::{Element, Kind, Part};

#[derive(Clone, Copy)]
pub(super) enum Premise<'a> {
    /// With where its text starts.
    Pair { node: NodeId, start: usize },
    /// With its right operand, as the rule has it.
    Query { node: NodeId, text: &'a [Part] },
}

/// Appends the premises of `bound`, whose text starts at `start`. Returns where that text ends.
pub(super) fn list<'a>(
    rule: &'a Rule,
    bound: &BoundRule,
    nodes: &[Node],
    mut start: usize,
    premises: &mut Vec<Premise<'a>>,
) -> usize {
    for (element, &node) in rule.elements().iter().zip(&bound.pairs) {
        start += match element {
            Element::Text(part) => atoms(part, bound),
            Element::Pair { left, .. } => {
                list_queries(left, bound, premises);
                premises.push(Premise::Pair { node, start });
                nodes[node].text.len() as usize
            }
        };
    }
    list_queries(&rule.value, bound, premises);
    start
}

/// How many atoms `part` is, where it stands as text in `bound`.
fn atoms(part: &Part, bound: &BoundRule) -> usize {
    match &part.kind {
        Kind::Terminals(text) => text.chars().count(),
        Kind::Variable(variable) => bound.variables[*variable].len() as usize,
        Kind::Operator(..) | Kind::Query { .. } => 1,
    }
}

/// Lists the queries of `expression`, innermost first.
fn list_queries<'a>(expression: &'a [Part], bound: &BoundRule, premises: &mut Vec<Premise<'a>>) {
    for part in expression {
        match &part.kind {
            Kind::Operator(_, arguments) => {
                arguments.iter().for_each(|argument| list_queries(argument, bound, premises));
            }
            Kind::Query { number, meta, input } => {
                list_queries(meta, bound, premises);
                list_queries(input, bound, premises);
                premises.push(Premise::Query { node: bound.queries[*number], text: input });
            }
            Kind::Terminals(_) | Kind::Variable(_) => {}
        }
    }
}
