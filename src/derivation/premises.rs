//! The premises of a rule's instance, in the one order that every format shows them in: the pairs
//! from the left, each after the queries in its left component, and then the queries in the value.

use super::proof::{BoundRule, Node, NodeId, Piece};
use crate::grammar::rule::{Element, Kind, Part, Role};
use crate::grammar::{Definition, Rule};

#[derive(Clone, Copy)]
pub(crate) enum Premise<'a> {
    /// With where its text starts.
    Pair { node: NodeId, start: usize },
    /// With its right operand, as the rule has it.
    Query { node: NodeId, text: &'a [Part] },
}

impl Premise<'_> {
    pub fn node(self) -> NodeId {
        let (Self::Pair { node, .. } | Self::Query { node, .. }) = self;
        node
    }
}

/// The instance that does the work of `bound`, which may only pass on to another level of precedence.
pub(crate) fn past_links<'a>(
    definition: &Definition,
    nodes: &'a [Node],
    mut bound: &'a BoundRule,
) -> &'a BoundRule {
    while definition.rules[bound.rule].has_role(Role::Link)
        && let Some(next) = nodes[bound.pairs[0]].bound_rules().next()
    {
        bound = next;
    }
    bound
}

/// As [`of_node`], by the rules as they are written: a group's premises stand in its place.
pub(crate) fn as_written<'a>(
    definition: &'a Definition,
    nodes: &[Node],
    node: NodeId,
    start: usize,
) -> Vec<Premise<'a>> {
    let reversed = |node, start| {
        let premises =
            of_pieces(definition, nodes, (node, start), |it| past_links(definition, nodes, it));
        premises.into_iter().rev()
    };
    let is_group = |bound: &BoundRule| definition.rules[bound.rule].has_role(Role::Group);
    let (mut pending, mut written) = (Vec::from_iter(reversed(node, start)), Vec::new());
    while let Some(premise) = pending.pop() {
        match premise {
            Premise::Pair { node, start }
                if nodes[node].bound_rules().next().is_some_and(is_group) =>
            {
                pending.extend(reversed(node, start));
            }
            _ => written.push(premise),
        }
    }
    written
}

/// The premises of all the rules that rewrite `node`, whose text starts at `start`.
pub(crate) fn of_node<'a>(
    definition: &'a Definition,
    nodes: &[Node],
    node: NodeId,
    start: usize,
) -> Vec<Premise<'a>> {
    of_pieces(definition, nodes, (node, start), |bound| bound)
}

fn of_pieces<'a, 'n>(
    definition: &'a Definition,
    nodes: &'n [Node],
    (node, mut start): (NodeId, usize),
    instance: impl Fn(&'n BoundRule) -> &'n BoundRule,
) -> Vec<Premise<'a>> {
    let mut premises = Vec::new();
    for piece in &nodes[node].pieces {
        start = match piece {
            Piece::Terminals(terminals) => start + terminals.len() as usize,
            Piece::Rule(bound) => {
                let bound = instance(bound);
                list(&definition.rules[bound.rule], bound, nodes, start, &mut premises)
            }
        };
    }
    premises
}

/// Appends the premises of `bound`, whose text starts at `start`. Returns where that text ends.
pub(crate) fn list<'a>(
    rule: &'a Rule,
    bound: &BoundRule,
    nodes: &[Node],
    mut start: usize,
    premises: &mut Vec<Premise<'a>>,
) -> usize {
    for (element, &node) in rule.elements().iter().zip(&bound.pairs) {
        start += match element {
            Element::Text(part) => bound.atoms(part) as usize,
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
            Kind::Terminals(_) | Kind::Variable(_) | Kind::Wildcard => {}
        }
    }
}
