//! Proof trees to walk.

use std::fmt;
use std::ops::Range;

use super::Term;
use crate::algebra::Value;
use crate::derivation::Derivation;
use crate::derivation::premises::{self, Premise};
use crate::derivation::proof::{Node, NodeId};
use crate::grammar::Citation;

/// A node of a proof tree: the pair `<answer, value>` derives `text`, or the query
/// `(answer ? text)` has that value.
#[derive(Clone, Copy)]
pub struct ProofNode<'a> {
    derivation: &'a Derivation,
    id: NodeId,
    start: usize,
    is_query: bool,
}

impl Derivation {
    /// The root of its proof tree, which is the start pair.
    pub fn tree(&self) -> ProofNode<'_> {
        ProofNode { derivation: self, id: NodeId::ROOT, start: 0, is_query: false }
    }
}

impl<'a> ProofNode<'a> {
    fn node(self) -> &'a Node {
        &self.derivation.proof.nodes[self.id]
    }

    fn term(self, value: Value) -> Term<'a> {
        Term::new(&self.derivation.context, value)
    }

    /// The answer that is run.
    pub fn answer(self) -> Term<'a> {
        self.term(self.node().answer())
    }

    /// Its value.
    pub fn value(self) -> Term<'a> {
        self.term(self.node().value)
    }

    /// What it derives. Inside a query, that may hold operators.
    pub fn text(self) -> Term<'a> {
        self.term(self.node().text)
    }

    /// Where its text is: among the atoms of the nearest query's right operand, or else of the input.
    pub fn span(self) -> Range<usize> {
        self.start..self.start + self.node().text.len() as usize
    }

    /// Whether it is a query, and not a pair.
    pub fn is_query(self) -> bool {
        self.is_query
    }

    /// The rules that it is proved by: one for each operator among the atoms of its answer.
    pub fn rules(self) -> impl Iterator<Item = Citation> {
        let (definition, nodes) =
            (&self.derivation.context.definition, &self.derivation.proof.nodes);
        let written =
            self.node().bound_rules().map(|it| premises::past_links(definition, nodes, it));
        written.map(|bound| definition.cite(bound.rule))
    }

    /// The pairs and queries of those rules, in the order in which they are written, with a query
    /// before the pair that holds it and those of a rule's value last.
    pub fn premises(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        let Derivation { proof, context, .. } = self.derivation;
        let premises = premises::as_written(&context.definition, &proof.nodes, self.id, self.start);
        premises.into_iter().map(move |premise| match premise {
            Premise::Pair { node, start } => Self { id: node, start, is_query: false, ..self },
            Premise::Query { node, .. } => Self { id: node, start: 0, is_query: true, ..self },
        })
    }
}

impl fmt::Debug for ProofNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("ProofNode");
        fields.field("answer", &self.answer()).field("value", &self.value());
        fields.field("span", &self.span()).finish_non_exhaustive()
    }
}
