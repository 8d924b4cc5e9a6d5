//! A proof as the list of its pairs and queries, which the tree, the drawing and the page all show.

use std::ops::Range;

use super::glimpse::{Glimpses, WIDTH};
use super::line::Line;
use super::premises::{self, Premise};
use crate::algebra::{Style, Value, abridge};
use crate::derivation::proof::{BoundRule, Node, NodeId, Piece};
use crate::derivation::{Derivation, list_rules};
use crate::grammar::Definition;

/// A pair or a query, and its place in the tree.
pub(super) struct Entry {
    pub node: NodeId,
    /// By its place in the list. The root is its own parent.
    pub parent: usize,
    pub depth: usize,
    /// Whether no sibling follows it.
    pub is_last: bool,
    pub is_query: bool,
    /// The atoms that it derives: of the nearest query's right operand, or else of the input.
    pub span: Range<usize>,
}

pub(super) struct Outline<'a> {
    pub definition: &'a Definition,
    pub glimpses: Glimpses<'a>,
    nodes: &'a [Node],
    pub style: Style,
    /// Each comes before those under it, and siblings come in the order in which they are known.
    pub entries: Vec<Entry>,
}

impl<'a> Outline<'a> {
    pub fn new(derivation: &'a Derivation, style: Style) -> Self {
        let (definition, nodes) = (&*derivation.context.definition, &*derivation.proof.nodes);
        let (glimpses, entries) = (Glimpses::new(&derivation.context), Vec::new());
        let mut outline = Self { definition, glimpses, nodes, style, entries };
        let span = 0..nodes[0].text.len() as usize;
        let root = Entry { node: 0, parent: 0, depth: 0, is_last: true, is_query: false, span };
        let mut pending = vec![root];
        while let Some(entry) = pending.pop() {
            let (parent, depth) = (outline.entries.len(), entry.depth + 1);
            let premises = outline.premises(&entry).into_iter().rev().enumerate();
            pending.extend(premises.map(|(from_last, premise)| {
                let (node, start, is_query) = match premise {
                    Premise::Pair { node, start } => (node, start, false),
                    Premise::Query { node, .. } => (node, 0, true),
                };
                let span = start..start + nodes[node].text.len() as usize;
                Entry { node, parent, depth, is_last: from_last == 0, is_query, span }
            }));
            outline.entries.push(entry);
        }
        outline
    }

    /// The nodes right under `entry`.
    fn premises(&self, entry: &Entry) -> Vec<Premise<'a>> {
        let (mut premises, mut at) = (Vec::new(), entry.span.start);
        for piece in &self.nodes[entry.node].pieces {
            at = match piece {
                Piece::Terminals(terminals) => at + terminals.len() as usize,
                Piece::Rule(bound) => {
                    let rule = &self.definition.rules[bound.rule];
                    premises::list(rule, bound, self.nodes, at, &mut premises)
                }
            };
        }
        premises
    }

    /// `<a, v>` for a pair, and `(a?s) => v` for a query.
    pub fn label(&self, entry: &Entry) -> Line {
        let (Node { left, value, text, .. }, style) = (&self.nodes[entry.node], self.style);
        let parts: &[(&str, Value)] = match (entry.is_query, style.unicode) {
            (false, unicode) => &[(if unicode { "⟨" } else { "<" }, *left), (", ", *value)],
            (true, unicode) => &[
                ("(", *left),
                (if style.quoted { " ? " } else { "?" }, *text),
                (if unicode { ") ⇒ " } else { ") => " }, *value),
            ],
        };
        let mut line = Line::default();
        for &(mark, answer) in parts {
            line.punctuation(mark);
            line.0.extend(self.glimpses.spell(answer, style).0);
        }
        if !entry.is_query {
            line.punctuation(if style.unicode { "⟩" } else { ">" });
        }
        line
    }

    /// What `entry` derives, in quotes.
    pub fn text(&self, entry: &Entry) -> Line {
        self.glimpses.spell(self.nodes[entry.node].text, Style { quoted: true, ..self.style })
    }

    pub fn bound_rules(&self, entry: &Entry) -> impl Iterator<Item = &'a BoundRule> + use<'a> {
        self.nodes[entry.node].bound_rules()
    }

    /// `rule 3`, `rules 3 4` or `terminals`.
    pub fn citation(&self, entry: &Entry) -> String {
        let rules = self.bound_rules(entry).map(|bound| self.definition.cite(bound.rule));
        let cited = list_rules(&rules.take(WIDTH).collect::<Vec<_>>());
        abridge(&cited, WIDTH)
    }
}
