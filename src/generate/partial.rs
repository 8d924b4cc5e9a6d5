//! A proof of a sentence, cut down to what a draw chooses: rules that generate text, and members of types.
//!
//! A draw can be given one to complete. Where a subtree is missing or does not fit, it draws another, and
//! the judgments steer that as always. So when a sentence is changed in this form, its brackets, its
//! annotations and the names of its variables can follow suit.

use std::ops::Range;
use std::rc::Rc;

use crate::algebra::Operator;
use crate::grammar::RuleId;
use crate::grammar::types::TypeId;

#[derive(Clone, PartialEq)]
pub(crate) enum Label {
    /// A pair whose answer is a concatenation.
    Parts,
    /// The rule that a pair comes to, past any links.
    Rule(RuleId),
    Member(TypeId, Rc<str>),
}

/// Where a node belongs in the body of its parent: at which of the pairs, or of the texts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Pair(usize),
    Text(usize),
}

#[derive(Clone)]
pub(crate) struct Node {
    pub label: Label,
    /// What its pair runs, if it has a rule.
    pub(super) operator: Option<Operator>,
    pub(super) place: Place,
    pub(super) depth: usize,
}

/// Each node comes just before those under it.
#[derive(Clone, Default)]
pub(crate) struct PartialProof {
    pub nodes: Vec<Node>,
}

impl PartialProof {
    /// The node `at` and all under it.
    pub fn extent(&self, at: usize) -> Range<usize> {
        let below = self.nodes[at + 1..].iter().take_while(|it| it.depth > self.nodes[at].depth);
        at..at + 1 + below.count()
    }

    pub(super) fn child(&self, at: usize, place: Place) -> Option<usize> {
        let wanted = (self.nodes[at].depth + 1, place);
        self.extent(at).find(|&it| (self.nodes[it].depth, self.nodes[it].place) == wanted)
    }

    /// Puts the subtree `inner` in the place of the one `at`, which holds it.
    pub fn hoist(&mut self, inner: usize, at: usize) {
        let (old, mut kept) = (self.nodes[at].clone(), self.nodes[self.extent(inner)].to_vec());
        kept.iter_mut().for_each(|it| it.depth -= self.nodes[inner].depth - old.depth);
        (kept[0].operator, kept[0].place) = (old.operator, old.place);
        self.nodes.splice(self.extent(at), kept);
    }

    /// Leaves out each subtree whose root `is_cut`.
    pub fn cut(&mut self, mut is_cut: impl FnMut(usize, &Node) -> bool) {
        let (mut at, mut below) = (0, usize::MAX);
        self.nodes.retain(|node| {
            if node.depth <= below {
                below = if is_cut(at, node) { node.depth } else { usize::MAX };
            }
            at += 1;
            below == usize::MAX
        });
    }

    /// Each member of a type, with its node.
    pub fn members(&self) -> impl Iterator<Item = (usize, TypeId, &Rc<str>)> {
        self.nodes.iter().enumerate().filter_map(|(at, node)| match &node.label {
            Label::Member(of, text) => Some((at, *of, text)),
            _ => None,
        })
    }

    /// Changes the members `of` a type in the subtree `scope`, where `renamed` gives a new text.
    pub fn rename(
        &mut self,
        (scope, of): (usize, TypeId),
        renamed: impl Fn(&str) -> Option<Rc<str>>,
    ) {
        for at in self.extent(scope) {
            if let Label::Member(own, text) = &mut self.nodes[at].label
                && let Some(new) = renamed(text).filter(|_| *own == of)
            {
                *text = new;
            }
        }
    }
}
