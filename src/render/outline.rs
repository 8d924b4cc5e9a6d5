//! A proof as the list of its pairs and queries, which every format with a tree shows.

use std::ops::Range;

use super::glimpse::{Glimpses, WIDTH};
use super::hidden::Hidden;
use super::line::Line;
use crate::algebra::{Style, Value, abridge};
use crate::derivation::Derivation;
use crate::derivation::premises::{self, Premise};
use crate::derivation::proof::{BoundRule, Node, NodeId};
use crate::grammar::{Definition, RuleId};

/// A pair or a query, and its place in the tree.
pub(super) struct Entry {
    pub node: NodeId,
    /// By its place in the list. The root is its own parent.
    pub parent: usize,
    pub depth: usize,
    /// Whether no sibling follows it.
    pub is_last: bool,
    pub is_query: bool,
    /// Whether it has premises that are left out.
    pub is_folded: bool,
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
    pub fn new(derivation: &'a Derivation, style: Style, hidden: &Hidden) -> Self {
        let (definition, nodes) = (&*derivation.context.definition, &*derivation.proof.nodes);
        let (glimpses, entries) = (Glimpses::new(&derivation.context), Vec::new());
        let mut outline = Self { definition, glimpses, nodes, style, entries };
        let span = 0..nodes[0].text.len() as usize;
        let root = Entry {
            node: NodeId::ROOT,
            parent: 0,
            depth: 0,
            is_last: true,
            is_query: false,
            is_folded: false,
            span,
        };
        let mut pending = vec![root];
        while let Some(mut entry) = pending.pop() {
            let (parent, depth) = (outline.entries.len(), entry.depth + 1);
            let mut premises =
                premises::of_node(outline.definition, outline.nodes, entry.node, entry.span.start);
            let folds = |bound: &BoundRule| hidden.folds(&definition.rules[bound.rule], definition);
            if !premises.is_empty() && outline.bound_rules(&entry).all(folds) {
                (entry.is_folded, premises) = (true, Vec::new());
            }
            let premises = premises.into_iter().rev().enumerate();
            pending.extend(premises.map(|(from_last, premise)| {
                let (node, start, is_query) = match premise {
                    Premise::Pair { node, start } => (node, start, false),
                    Premise::Query { node, .. } => (node, 0, true),
                };
                let span = start..start + nodes[node].text.len() as usize;
                Entry {
                    node,
                    parent,
                    depth,
                    is_last: from_last == 0,
                    is_query,
                    is_folded: false,
                    span,
                }
            }));
            outline.entries.push(entry);
        }
        outline
    }

    /// For each node, the place of its entry, or else of the folded entry that hides it.
    pub fn places(&self) -> Vec<usize> {
        let mut places = vec![0; self.nodes.len()];
        for (place, entry) in self.entries.iter().enumerate() {
            let mut pending = vec![entry.node];
            while let Some(node) = pending.pop() {
                places[node] = place;
                if entry.is_folded {
                    pending.extend(
                        premises::of_node(self.definition, self.nodes, node, 0)
                            .into_iter()
                            .map(|(Premise::Pair { node, .. } | Premise::Query { node, .. })| node),
                    );
                }
            }
        }
        places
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
        self.spell_text(entry, Style { quoted: true, ..self.style })
    }

    pub fn spell_text(&self, entry: &Entry, style: Style) -> Line {
        self.glimpses.spell(self.nodes[entry.node].text, style)
    }

    pub fn bound_rules(&self, entry: &Entry) -> impl Iterator<Item = &'a BoundRule> + use<'a> {
        self.nodes[entry.node].bound_rules()
    }

    /// The labels of the first rules of `entry`, which are more than a line can show.
    pub fn rule_labels(&self, entry: &Entry) -> Vec<String> {
        let rules = self.bound_rules(entry).take(WIDTH);
        rules.map(|bound| rule_label(bound.rule, self.definition)).collect()
    }

    /// `rule 3`, `rules 3 4` or `terminals`, and whether premises are left out.
    pub fn citation(&self, entry: &Entry) -> String {
        let cited = match self.rule_labels(entry).as_slice() {
            [] => "terminals".to_owned(),
            [label] => format!("rule {label}"),
            labels => format!("rules {}", labels.join(" ")),
        };
        abridge(&cited, WIDTH) + if entry.is_folded { ", folded" } else { "" }
    }
}

/// What every tree calls `rule`.
pub(super) fn rule_label(rule: RuleId, definition: &Definition) -> String {
    definition.cite(rule).to_string()
}
