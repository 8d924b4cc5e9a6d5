//! Proof trees: which bound rules derive each pair and query.

use super::log::{self, Log};
use crate::algebra::{Store, Token, Value};
use crate::grammar::Workspace;
use crate::grammar::plan::{Origin, Plan};
use crate::grammar::rule::{self, Element, Kind, Part, Role, Rule};
use crate::grammar::{Definition, RuleId};
use crate::id::id;
use crate::limits::Limit;

id! {
    /// A place in [`Proof::nodes`].
    NodeId
}

impl NodeId {
    pub const ROOT: Self = Self(0);
}

/// `<left, value>` derives `text`. For a query, these are its left operand, value and right operand.
#[derive(Clone, Default)]
pub(crate) struct Node {
    pub left: Value,
    /// If `left` runs a level of precedence, the same with the operator that was written.
    pub written: Option<Value>,
    pub value: Value,
    pub text: Value,
    /// The number of tokens in `text`.
    pub width: usize,
    /// What the atoms of `left` are rewritten by, in order.
    pub pieces: Vec<Piece>,
}

impl Node {
    /// Its left component, as people are shown it.
    pub fn answer(&self) -> Value {
        self.written.unwrap_or(self.left)
    }
}

#[derive(Clone)]
pub(crate) enum Piece {
    Terminals(Value),
    Rule(BoundRule),
}

/// An instance of a rule, with the proofs of its premises.
#[derive(Clone)]
pub(crate) struct BoundRule {
    pub rule: RuleId,
    pub variables: Vec<Value>,
    /// By place in the body. Text has no proof, and its entry means nothing.
    pub pairs: Vec<NodeId>,
    /// By the query's number.
    pub queries: Vec<NodeId>,
}

impl BoundRule {
    /// How many atoms `part` of its rule stands for, if that is no query.
    pub fn atoms(&self, part: &Part) -> u32 {
        match &part.kind {
            Kind::Terminals(text) => text.chars().count() as u32,
            Kind::Variable(variable) => self.variables[*variable].len(),
            Kind::Operator(..) | Kind::Query { .. } | Kind::Wildcard => 1,
        }
    }
}

/// A tree whose root is the first node. A node comes before those under it.
#[derive(Clone)]
pub(crate) struct Proof {
    pub nodes: Vec<Node>,
}

/// About what a node takes, with one rule.
const NODE_BYTES: usize = 400;

/// A node that is being built.
struct Building {
    node: NodeId,
    /// The atoms of its left component that have no piece yet.
    rest: Value,
    /// The piece in hand, its plan's slots, and how many of its premises have been begun.
    current: Option<(BoundRule, Vec<Value>, usize)>,
}

impl Proof {
    /// Rebuilds the tree from the `instances` of a proof for `start`.
    pub fn build(
        (definition, plans): (&Definition, &[Plan]),
        (log, instances): (&Log, &[log::Instance]),
        start: Value,
        work: &mut Workspace,
    ) -> Result<Self, Limit> {
        let mut proof = Self { nodes: vec![Node { left: start, ..Node::default() }] };
        let mut instances = instances.iter();
        let mut path = vec![Building { node: NodeId::ROOT, rest: start, current: None }];
        while let Some(building) = path.last_mut() {
            work.tick(log.memory() + proof.memory())?;
            let store = &mut work.store;
            let Some((bound, slots, begun)) = &mut building.current else {
                let run;
                (run, building.rest) = store.peel_run(building.rest)?;
                if run.is_empty() {
                    path.pop();
                } else if store.sole_application(run).is_none() {
                    proof.add_piece(
                        building.node,
                        Piece::Terminals(run),
                        (run, run, run.len() as usize),
                        store,
                    )?;
                } else {
                    let instance =
                        *instances.next().expect("the log has an instance for each operator run");
                    let id = log.rule(instance).expect("concatenations are not read");
                    let rule = &definition.rules[id];
                    let (pairs, queries) = (
                        vec![NodeId::ROOT; rule.elements().len()],
                        vec![NodeId::ROOT; rule.queries],
                    );
                    let written = definition.written_operator(rule.operator);
                    if written != rule.operator && !rule.has_role(Role::Group) {
                        let arguments = &log.slots(instance)[..rule.arguments.len()];
                        proof.nodes[building.node].written = Some(store.apply(written, arguments)?);
                    }
                    let bound = BoundRule { rule: id, variables: Vec::new(), pairs, queries };
                    building.current = Some((bound, log.slots(instance).to_vec(), 0));
                }
                continue;
            };
            let plan = &plans[bound.rule];
            // The search need not have built the value of a premise, or not by the time it logged the rule.
            if let Some(done) = plan.premises[..*begun].last() {
                slots[done.slot] = proof.nodes[*premise_node(bound, done.origin)].value;
            }
            if let Some(premise) = plan.premises.get(*begun) {
                let (node, left) =
                    (NodeId::new(proof.nodes.len()), premise.left.evaluate(slots, store)?);
                *premise_node(bound, premise.origin) = node;
                *begun += 1;
                proof.nodes.push(Node { left, ..Node::default() });
                path.push(Building { node, rest: left, current: None });
            } else if let Some((mut bound, slots, _)) = building.current.take() {
                bound.variables = plan.variables.iter().map(|&slot| slots[slot]).collect();
                let value = plan
                    .value
                    .as_ref()
                    .map_or(Ok(Value::EMPTY), |value| value.evaluate(&slots, store))?;
                let (text, width) = proof.text_of(&bound, definition, store)?;
                proof.add_piece(building.node, Piece::Rule(bound), (value, text, width), store)?;
            }
        }
        Ok(proof)
    }

    pub fn memory(&self) -> usize {
        self.nodes.len() * NODE_BYTES
    }

    /// How many atoms each element of `bound`, an instance of `rule`, derives.
    pub fn lengths(&self, bound: &BoundRule, rule: &Rule) -> impl Iterator<Item = u32> {
        rule.elements().iter().zip(&bound.pairs).map(|(element, &pair)| match element {
            Element::Text(part) => bound.atoms(part),
            Element::Pair { .. } => self.nodes[pair].text.len(),
        })
    }

    fn add_piece(
        &mut self,
        node: NodeId,
        piece: Piece,
        (value, text, width): (Value, Value, usize),
        store: &mut Store,
    ) -> Result<(), Limit> {
        let node = &mut self.nodes[node];
        (node.value, node.text) =
            (store.concat(node.value, value)?, store.concat(node.text, text)?);
        node.width += width;
        node.pieces.reserve_exact(usize::from(node.pieces.is_empty()));
        node.pieces.push(piece);
        Ok(())
    }

    /// The text that a bound rule's body derives, and its width.
    fn text_of(
        &self,
        bound: &BoundRule,
        definition: &Definition,
        store: &mut Store,
    ) -> Result<(Value, usize), Limit> {
        let (mut whole, mut whole_width) = (Value::EMPTY, 0);
        for (element, &pair) in definition.rules[bound.rule].elements().iter().zip(&bound.pairs) {
            let (text, width) = match element {
                Element::Pair { .. } => (self.nodes[pair].text, self.nodes[pair].width),
                Element::Text(part) => {
                    let mut term = Vec::new();
                    rule::write_term(
                        std::slice::from_ref(part),
                        &mut term,
                        &mut self.substitution(bound, Queries::Written, store),
                    )?;
                    (store.intern(&term)?, term.len())
                }
            };
            (whole, whole_width) = (store.concat(whole, text)?, whole_width + width);
        }
        Ok((whole, whole_width))
    }

    /// For [`rule::write_term`]: writes each variable as the value that it has in `bound`.
    pub fn substitution(
        &self,
        bound: &BoundRule,
        queries: Queries,
        store: &Store,
    ) -> impl FnMut(&Kind, &mut Vec<Token>) -> Result<bool, Limit> {
        move |kind, term| {
            let value = match (kind, queries) {
                (Kind::Variable(variable), _) => bound.variables[*variable],
                (Kind::Query { number, .. }, Queries::Evaluated) => {
                    self.nodes[bound.queries[*number]].value
                }
                _ => return Ok(false),
            };
            store.write_tokens(value, term).map(|()| true)
        }
    }
}

/// How to write the queries of an expression.
#[derive(Clone, Copy)]
pub(crate) enum Queries {
    Written,
    Evaluated,
}

fn premise_node(bound: &mut BoundRule, origin: Origin) -> &mut NodeId {
    match origin {
        Origin::Element(element) => &mut bound.pairs[element],
        Origin::Query(number) => &mut bound.queries[number],
    }
}
