//! Flattens a proof into the steps of Definition 21, holding one configuration at a time.
//!
//! Each step is an edit of that configuration which can be made in either direction. A derivation
//! under an odd number of inverses passes through the same configurations as it would outside, so
//! running it backwards is only a matter of taking its tasks in the other order.

use std::ops::Range;
use std::sync::Arc;

use super::proof::{BoundRule, Node, NodeId, Piece, Proof, Queries};
use super::{Reason, Step};
use crate::algebra::{Operators, Store, Token, term};
use crate::grammar::Definition;
use crate::grammar::rule::{self, Element, Kind, Part};
use crate::limits::Limit;

#[derive(Clone, Copy)]
enum Job {
    /// Everything from a pair to its text.
    Derive(NodeId),
    /// Axiom 1.
    Apply(NodeId),
    /// Axiom 4.
    Answer(NodeId),
    /// Puts an answer of this width under an inverse, or takes it out. Neither is a step.
    Invert(usize),
    Revert(usize),
}

#[derive(Clone, Copy)]
struct Task {
    job: Job,
    /// Where in the configuration.
    at: usize,
    /// Under how many inverses.
    depth: usize,
}

impl Node {
    /// The rules that Axiom 1 rewrites it by.
    pub fn bound_rules(&self) -> impl Iterator<Item = &BoundRule> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Rule(bound) => Some(bound),
            Piece::Terminals(_) => None,
        })
    }
}

pub(crate) struct Steps<'a> {
    definition: &'a Definition,
    operators: &'a Arc<Operators>,
    store: &'a Store,
    proof: &'a Proof,
    /// It may hold inverses of answers. Empty until the first step.
    configuration: Vec<Token>,
    /// The next is last. `None` until the first step.
    tasks: Option<Vec<Task>>,
    finds_replaced: bool,
}

impl<'a> Steps<'a> {
    pub fn new(
        definition: &'a Definition,
        operators: &'a Arc<Operators>,
        store: &'a Store,
        proof: &'a Proof,
    ) -> Self {
        let (configuration, tasks, finds_replaced) = Default::default();
        Self { definition, operators, store, proof, configuration, tasks, finds_replaced }
    }

    /// Fills in [`Step::replaced`], which takes one more pass over each configuration.
    pub fn finding_replaced(self) -> Self {
        Self { finds_replaced: true, ..self }
    }

    pub fn next(&mut self) -> Result<Option<Step>, Limit> {
        let Some(mut tasks) = self.tasks.take() else {
            self.configuration = self.pair(NodeId::ROOT)?;
            self.tasks = Some(vec![Task { job: Job::Derive(NodeId::ROOT), at: 0, depth: 0 }]);
            return Ok(Some(self.step(None, 0..0, 0, NodeId::ROOT)));
        };
        let mut step = None;
        while step.is_none()
            && let Some(task) = tasks.pop()
        {
            step = self.perform(task, &mut tasks)?;
        }
        self.tasks = Some(tasks);
        Ok(step)
    }

    fn perform(
        &mut self,
        Task { job, at, depth }: Task,
        tasks: &mut Vec<Task>,
    ) -> Result<Option<Step>, Limit> {
        let inverted = depth % 2 == 1;
        let (node, axiom, (from, to)) = match job {
            Job::Derive(node) => {
                let mut listed = Vec::new();
                self.derive(node, at, depth, &mut listed)?;
                if inverted {
                    tasks.extend(listed)
                } else {
                    tasks.extend(listed.into_iter().rev())
                }
                return Ok(None);
            }
            Job::Invert(width) | Job::Revert(width) => {
                if matches!(job, Job::Invert(_)) != inverted {
                    self.configuration.insert(at + width, Token::Close);
                    self.configuration.insert(at, Token::Inverse);
                } else {
                    self.configuration.remove(at + width + 1);
                    self.configuration.remove(at);
                }
                return Ok(None);
            }
            Job::Apply(node) => (node, 1, self.bound_rule(node)?),
            Job::Answer(node) => {
                let (left, value) = (self.proof.nodes[node].left, self.proof.nodes[node].value);
                let query = term::binary(
                    Token::Query,
                    &self.store.tokens(left)?,
                    &inverse(&self.pair(node)?),
                );
                (node, 4, (query, self.store.tokens(value)?))
            }
        };
        let (from, to) = if inverted { (to, from) } else { (from, to) };
        debug_assert!(self.configuration[at..].starts_with(&from));
        let written = at..at + to.len();
        let replaced = (self.finds_replaced)
            .then(|| shift(at..at + from.len(), &term::redundant_inverses(&self.configuration)));
        self.configuration.splice(at..at + from.len(), to);
        self.store.admit_term(self.configuration.len())?;
        let rules = self.proof.nodes[node]
            .bound_rules()
            .filter(|_| axiom == 1)
            .map(|bound| self.definition.cite_formally(bound.rule));
        let reason = Reason { axiom, rules: rules.collect(), inverted };
        Ok(Some(Step { replaced, ..self.step(Some(reason), written, depth, node) }))
    }

    fn step(
        &self,
        reason: Option<Reason>,
        written: Range<usize>,
        depth: usize,
        node: NodeId,
    ) -> Step {
        let dropped = term::redundant_inverses(&self.configuration);
        let (term, operators) =
            (term::without(&self.configuration, &dropped), Arc::clone(self.operators));
        let rewritten = shift(written, &dropped);
        Step { term, operators, reason, rewritten, replaced: None, depth, node }
    }

    fn written(
        &self,
        expression: &[Part],
        bound: &BoundRule,
        queries: Queries,
    ) -> Result<Vec<Token>, Limit> {
        let mut term = Vec::new();
        rule::write_term(
            expression,
            &mut term,
            &mut self.proof.substitution(bound, queries, self.store),
        )
        .map(|()| term)
    }

    fn pair(&self, node: NodeId) -> Result<Vec<Token>, Limit> {
        let node = &self.proof.nodes[node];
        Ok(term::binary(
            Token::Pair,
            &self.store.tokens(node.left)?,
            &self.store.tokens(node.value)?,
        ))
    }

    /// The two sides of Axiom 1 for `node`, its rules concatenated as in Definition 19.
    fn bound_rule(&self, node: NodeId) -> Result<(Vec<Token>, Vec<Token>), Limit> {
        let (mut value, mut body) = (Vec::new(), Vec::new());
        for piece in &self.proof.nodes[node].pieces {
            let bound = match piece {
                Piece::Rule(bound) => bound,
                Piece::Terminals(terminals) => {
                    self.store.write_tokens(*terminals, &mut value)?;
                    self.store.write_tokens(*terminals, &mut body)?;
                    continue;
                }
            };
            let rule = &self.definition.rules[bound.rule];
            let mut substitute = self.proof.substitution(bound, Queries::Written, self.store);
            rule::write_term(&rule.value, &mut value, &mut substitute)?;
            rule::write_elements(rule.elements(), &mut body, &mut substitute)?;
        }
        let left = self.store.tokens(self.proof.nodes[node].left)?;
        Ok((term::binary(Token::Pair, &left, &inverse(&value)), body))
    }

    /// Lists, in forward order, the tasks that take the pair `node` to its text.
    fn derive(
        &self,
        id: NodeId,
        start: usize,
        depth: usize,
        tasks: &mut Vec<Task>,
    ) -> Result<(), Limit> {
        let node = &self.proof.nodes[id];
        let value_start = start + self.store.tokens(node.left)?.len() + 2;
        tasks.push(Task {
            job: Job::Invert(self.store.tokens(node.value)?.len()),
            at: value_start,
            depth,
        });
        let mut at = value_start + 1;
        for piece in &node.pieces {
            at = match piece {
                Piece::Terminals(terminals) => at + terminals.len() as usize,
                Piece::Rule(bound) => {
                    self.grow(&self.definition.rules[bound.rule].value, bound, at, depth, tasks)?
                }
            };
        }
        tasks.push(Task { job: Job::Apply(id), at: start, depth });
        at = start;
        for piece in &node.pieces {
            let bound = match piece {
                Piece::Rule(bound) => bound,
                Piece::Terminals(terminals) => {
                    at += terminals.len() as usize;
                    continue;
                }
            };
            for (element, &pair) in
                self.definition.rules[bound.rule].elements().iter().zip(&bound.pairs)
            {
                at += match element {
                    Element::Text(part) => {
                        self.written(std::slice::from_ref(part), bound, Queries::Written)?.len()
                    }
                    Element::Pair { left, .. } => {
                        self.evaluate(left, bound, at + 1, depth, tasks)?;
                        tasks.push(Task { job: Job::Derive(pair), at, depth });
                        self.proof.nodes[pair].width
                    }
                };
            }
        }
        Ok(())
    }

    /// Lists the tasks that evaluate the queries of a left component, innermost first. Returns
    /// where it then ends.
    fn evaluate(
        &self,
        expression: &[Part],
        bound: &BoundRule,
        mut at: usize,
        depth: usize,
        tasks: &mut Vec<Task>,
    ) -> Result<usize, Limit> {
        for part in expression {
            let start = at;
            match &part.kind {
                Kind::Operator(_, arguments) => {
                    at += 1;
                    for argument in arguments {
                        at = self.evaluate(argument, bound, at, depth, tasks)? + 1;
                    }
                }
                Kind::Query { number, meta, input } => {
                    let query = bound.queries[*number];
                    let operand = self.evaluate(meta, bound, start + 1, depth, tasks)? + 1;
                    self.evaluate(input, bound, operand, depth, tasks)?;
                    tasks.extend([
                        Task {
                            job: Job::Invert(self.proof.nodes[query].width),
                            at: operand,
                            depth,
                        },
                        Task { job: Job::Derive(query), at: operand + 1, depth: depth + 1 },
                        Task { job: Job::Answer(query), at: start, depth },
                    ]);
                    at += self.store.tokens(self.proof.nodes[query].value)?.len();
                }
                _ => at += self.written(std::slice::from_ref(part), bound, Queries::Written)?.len(),
            }
        }
        Ok(at)
    }

    /// Lists the tasks that grow the queries of a rule's value out of their values, outermost
    /// first. Returns where it then ends. `depth` is that of the pair.
    fn grow(
        &self,
        expression: &[Part],
        bound: &BoundRule,
        mut at: usize,
        depth: usize,
        tasks: &mut Vec<Task>,
    ) -> Result<usize, Limit> {
        for part in expression {
            match &part.kind {
                Kind::Operator(_, arguments) => {
                    at += 1;
                    for argument in arguments {
                        at = self.grow(argument, bound, at, depth, tasks)? + 1;
                    }
                }
                Kind::Query { number, meta, input } => {
                    let query = bound.queries[*number];
                    let operand = at + self.written(meta, bound, Queries::Evaluated)?.len() + 2;
                    tasks.extend([
                        Task { job: Job::Answer(query), at, depth: depth + 1 },
                        Task { job: Job::Derive(query), at: operand + 1, depth: depth + 2 },
                        Task {
                            job: Job::Revert(self.proof.nodes[query].width),
                            at: operand,
                            depth,
                        },
                    ]);
                    at = self.grow(meta, bound, at + 1, depth, tasks)? + 1;
                    at = self.grow(input, bound, at, depth, tasks)? + 1;
                }
                _ => at += self.written(std::slice::from_ref(part), bound, Queries::Written)?.len(),
            }
        }
        Ok(at)
    }
}

fn inverse(term: &[Token]) -> Vec<Token> {
    [&[Token::Inverse][..], term, &[Token::Close]].concat()
}

/// Where `range` lies once the tokens at the sorted indices `dropped` are gone.
fn shift(range: Range<usize>, dropped: &[usize]) -> Range<usize> {
    let shifted = |index: usize| index - dropped.partition_point(|&gone| gone < index);
    shifted(range.start)..shifted(range.end)
}
