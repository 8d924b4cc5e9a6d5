//! A proof as the list of its pairs and queries, which every format with a tree shows.

use std::cell::RefCell;
use std::ops::Range;

use super::glimpse::{Glimpses, WIDTH};
use super::hidden::Hidden;
use super::line::Line;
use super::{Format, Rendering};
use crate::algebra::{Role, Sink, Store, Style, Token, Value, abridge};
use crate::derivation::premises::{self, Premise};
use crate::derivation::proof::{BoundRule, Node, NodeId};
use crate::derivation::{Context, Derivation, list_rules};
use crate::grammar::rule::Element;
use crate::grammar::{Citation, Definition};
use crate::outcome::Offsets;
use crate::show::Terminals::{Bare, Quoted};
use crate::show::{MAX_SHOWN, Shower};

/// A pair or a query, and its place in the tree.
pub(super) struct Entry {
    pub node: NodeId,
    /// By its place in the list. The root is its own parent.
    pub parent: usize,
    pub depth: usize,
    /// Whether no sibling follows it.
    pub is_last: bool,
    pub is_query: bool,
    /// Whether neither it nor anything above it is a query.
    reads_input: bool,
    /// Whether it has premises that are left out.
    pub is_folded: bool,
    /// The atoms that it derives: of the nearest query's right operand, or else of the input.
    pub span: Range<usize>,
}

impl Entry {
    /// Its span, as a person would look it up.
    pub fn place(&self, offsets: &Offsets) -> String {
        let span = if self.reads_input { offsets.of_span(&self.span) } else { self.span.clone() };
        format!("{span:?}")
    }
}

pub(super) struct ProofView<'a> {
    pub definition: &'a Definition,
    pub glimpses: Glimpses<'a>,
    store: &'a Store,
    /// There is none if the grammar has no `Show:` line, or the spelling is to be read back.
    shower: Option<RefCell<Shower>>,
    nodes: &'a [Node],
    pub style: Style,
    /// Whether the root begins with an empty token that is left out, as is the layout that it reads.
    hides_opening: bool,
    /// Each comes before those under it, and siblings come in the order in which they are known.
    pub entries: Vec<Entry>,
}

impl<'a> ProofView<'a> {
    pub fn new(derivation: &'a Derivation, rendering: &Rendering, hidden: &Hidden) -> Self {
        let (definition, nodes) = (&*derivation.context.definition, &*derivation.proof.nodes);
        let (glimpses, entries) = (Glimpses::new(&derivation.context), Vec::new());
        let hides_opening = definition.lexicon.opening.is_some() && !rendering.layout;
        let Context { definition: shared, operators, .. } = &*derivation.context;
        let shower = (!rendering.style.quoted).then(|| Shower::of(shared, operators));
        let (store, shower) = (&derivation.context.store, shower.flatten().map(RefCell::new));
        let mut view = Self {
            definition,
            glimpses,
            store,
            shower,
            nodes,
            style: rendering.style,
            hides_opening,
            entries,
        };
        // The pair by which `bound` reads layout, unless that is to be shown.
        let layout_of = |bound: &BoundRule| {
            let rule = &definition.rules[bound.rule];
            let is_pair = matches!(rule.elements().last(), Some(Element::Pair { .. }));
            bound.pairs.last().copied().filter(|_| rule.is_token() && is_pair && !rendering.layout)
        };
        let span = 0..nodes[0].text.len() as usize;
        let root = Entry {
            node: NodeId::ROOT,
            parent: 0,
            depth: 0,
            is_last: true,
            is_query: false,
            reads_input: true,
            is_folded: false,
            span,
        };
        let mut pending = vec![root];
        while let Some(mut entry) = pending.pop() {
            let (parent, depth) = (view.entries.len(), entry.depth + 1);
            let mut premises =
                premises::as_written(view.definition, view.nodes, entry.node, entry.span.start);
            let layouts: Vec<NodeId> =
                nodes[entry.node].bound_rules().filter_map(layout_of).collect();
            if view.skipped(&entry) > 0 && !layouts.is_empty() {
                premises.remove(0);
            }
            let folds = |bound: &BoundRule| {
                layout_of(bound).is_some()
                    || hidden.folds(&definition.rules[bound.rule], definition)
            };
            entry.is_folded |=
                rendering.format == Format::Inference && view.is_side_condition(&entry);
            entry.is_folded =
                !premises.is_empty() && (entry.is_folded || view.bound_rules(&entry).all(folds));
            if entry.is_folded {
                premises.clear();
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
                    reads_input: entry.reads_input && !is_query,
                    is_folded: layouts.binary_search(&node).is_ok(),
                    span,
                }
            }));
            view.entries.push(entry);
        }
        view
    }

    /// Whether a paper would state `entry` without its proof. So it would that a text is of the syntax
    /// that values are shown by, and a library's judgment that a line shows.
    pub fn is_side_condition(&self, entry: &Entry) -> bool {
        let (Some(_), Some(bound)) = (&self.shower, self.bound_rules(entry).next()) else {
            return false;
        };
        let is_built_in = self.definition.is_built_in(bound.rule) && self.judgment(entry).is_some();
        entry.node != NodeId::ROOT && (is_built_in || self.membership(entry).is_some())
    }

    /// The tokens of the left component of `entry` and of its value, unless they are too many to show.
    fn sides(&self, entry: &Entry) -> Option<[Vec<Token>; 2]> {
        let node = &self.nodes[entry.node];
        let tokens = |value| self.store.tokens_up_to(value, MAX_SHOWN).filter(|_| !entry.is_query);
        let [left, right] = [node.answer(), node.value].map(tokens);
        Some([left?.split_off(self.skipped(entry)), right?])
    }

    /// `entry` as the judgment that a `Show:` line makes of it, if one does.
    pub fn judgment(&self, entry: &Entry) -> Option<Line> {
        let (mut shower, [left, right], mut line) =
            (self.shower.as_ref()?.borrow_mut(), self.sides(entry)?, Line::default());
        shower.judgment([&left, &right], &[], &mut line).ok()?.then_some(line)
    }

    /// `value ∈ Syntax`, if `entry` reads a text of a syntax that values are shown by.
    pub fn membership(&self, entry: &Entry) -> Option<Line> {
        let (mut shower, answer) =
            (self.shower.as_ref()?.borrow_mut(), self.nodes[entry.node].answer());
        let operator = self.store.operator(self.store.sole_application(answer)?);
        let is_syntax = shower.is_syntax(operator) || self.definition.lexicon.is_kind(operator);
        let ([left, right], mut line) = (is_syntax.then(|| self.sides(entry))??, Line::default());
        shower.term(&right, Bare, &[], &mut line).ok()?;
        line.put(Role::Shown, " ∈ ");
        shower.term(&left, Quoted, &[], &mut line).ok().map(|()| line)
    }

    fn shown_pair(&self, entry: &Entry) -> Option<Line> {
        let (mut shower, [left, right], mut line) =
            (self.shower.as_ref()?.borrow_mut(), self.sides(entry)?, Line::default());
        shower.pair([&left, &right], &[], self.style.unicode, &mut line).ok().map(|()| line)
    }

    /// How many operators at the start of the left component of `entry` are left out.
    fn skipped(&self, entry: &Entry) -> usize {
        usize::from(self.hides_opening && entry.node == NodeId::ROOT)
    }

    /// For each node, the place of its entry, or else of the nearest node above it that has one.
    pub fn places(&self) -> Vec<usize> {
        let mut places = vec![0; self.nodes.len()];
        self.entries.iter().enumerate().for_each(|(place, entry)| places[entry.node] = place);
        for node in NodeId::below(self.nodes.len()) {
            for premise in premises::of_node(self.definition, self.nodes, node, 0) {
                if places[premise.node()] == 0 {
                    places[premise.node()] = places[node];
                }
            }
        }
        places
    }

    /// `<a, v>` for a pair, and `(a?s) => v` for a query, unless a `Show:` line says otherwise.
    pub fn label(&self, entry: &Entry) -> Line {
        if let Some(shown) = self.shown_pair(entry) {
            return shown;
        }
        let (node @ Node { value, text, .. }, style) = (&self.nodes[entry.node], self.style);
        let left = &node.answer();
        let parts: &[(&str, Value)] = match (entry.is_query, style.unicode) {
            (false, unicode) => &[(if unicode { "⟨" } else { "<" }, *left), (", ", *value)],
            (true, unicode) => &[
                ("(", *left),
                (if style.quoted { " ? " } else { "?" }, *text),
                (if unicode { ") ⇒ " } else { ") => " }, *value),
            ],
        };
        let (mut line, mut skipped) = (Line::default(), self.skipped(entry));
        for &(mark, answer) in parts {
            line.punctuation(mark);
            line.0.extend(self.glimpses.spell_after(std::mem::take(&mut skipped), answer, style).0);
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
        let Self { definition, nodes, .. } = *self;
        let all = nodes[entry.node].bound_rules().skip(self.skipped(entry));
        all.map(move |bound| premises::past_links(definition, nodes, bound))
    }

    /// The first rules of `entry`, which are more than a line can show.
    pub fn citations(&self, entry: &Entry) -> Vec<Citation> {
        self.bound_rules(entry).take(WIDTH).map(|bound| self.definition.cite(bound.rule)).collect()
    }

    /// Whether to say that `entry` has premises that are left out. Of a token that goes without saying.
    pub fn is_marked_folded(&self, entry: &Entry) -> bool {
        let is_token = |bound: &BoundRule| self.definition.rules[bound.rule].is_token();
        entry.is_folded && !self.bound_rules(entry).all(is_token)
    }

    /// What `entry` is derived by, and whether premises are left out.
    pub fn citation(&self, entry: &Entry) -> String {
        let cited = abridge(&list_rules(&self.citations(entry)), WIDTH);
        cited + if self.is_marked_folded(entry) { ", folded" } else { "" }
    }
}
