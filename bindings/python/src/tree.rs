//! Terms that outlive a run, and need no interpreter to be made.
//!
//! A value lies in one [`Tree`] of flat lists, so freeing it does not keep other threads from the GIL.
//! Nothing recurses: whatever reads a term takes its [`Event`]s, and a builder makes one.

use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use pyo3::prelude::*;
use rag::Answer;

/// A run's positions take 30 bits.
pub type Span = (u32, u32);

/// An immutable sequence of text and nodes. `str()` gives its spelling.
///
/// `Term(*parts)` puts strings, nodes and terms side by side. Strings that meet become one.
#[pyclass(frozen, sequence, eq, hash, module = "rag")]
#[derive(Clone)]
pub struct Term {
    pub tree: Arc<Tree>,
    /// No text among them is empty, and no two stand side by side.
    pub items: Range<usize>,
}

/// An operator with its arguments.
///
/// `Node(op, args)` builds one. Each argument is a term, or a string or a node that stands for one.
#[pyclass(frozen, eq, hash, module = "rag")]
#[derive(Clone)]
pub struct Node {
    tree: Arc<Tree>,
    index: usize,
}

#[derive(Default)]
pub struct Tree {
    /// The texts and the names of operators.
    pub text: String,
    /// The parts of each term, side by side.
    pub items: Vec<Item>,
    /// The items of each argument of each node, side by side.
    pub arguments: Vec<Range<usize>>,
    pub nodes: Vec<Fields>,
    /// The nodes of other trees that this one was built from.
    pub links: Vec<Node>,
}

pub enum Item {
    Text(Range<usize>),
    Node(usize),
    Link(usize),
}

pub struct Fields {
    pub op: Range<usize>,
    pub arguments: Range<usize>,
    pub span: Option<Span>,
}

impl Drop for Tree {
    fn drop(&mut self) {
        while let Some(link) = self.links.pop() {
            if let Some(mut last) = Arc::into_inner(link.tree) {
                self.links.append(&mut last.links);
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Text(&'a str),
    Node(NodeRef<'a>),
}

/// A [`Node`] that is borrowed.
#[derive(Clone, Copy)]
pub struct NodeRef<'a> {
    tree: &'a Arc<Tree>,
    index: usize,
}

/// What a walk from left to right meets.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Text(&'a str),
    /// The start of a node, and its end. Between them come its arguments.
    Open(NodeRef<'a>),
    Close(NodeRef<'a>),
    /// The end of a term of so many parts.
    Term(usize),
}

fn part(tree: &Arc<Tree>, item: usize) -> Part<'_> {
    match tree.items[item] {
        Item::Text(ref text) => Part::Text(&tree.text[text.clone()]),
        Item::Node(index) => Part::Node(NodeRef { tree, index }),
        Item::Link(link) => Part::Node(tree.links[link].as_ref()),
    }
}

impl Term {
    pub fn part(&self, index: usize) -> Option<Part<'_>> {
        self.items.clone().nth(index).map(|item| part(&self.tree, item))
    }

    pub fn parts(&self) -> impl ExactSizeIterator<Item = Part<'_>> {
        self.items.clone().map(|item| part(&self.tree, item))
    }

    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        enum Pending<'a> {
            /// The items that are left of a term, and the count of all.
            Items(&'a Arc<Tree>, Range<usize>, usize),
            Close(NodeRef<'a>),
        }
        let whole = |tree, items: &Range<usize>| Pending::Items(tree, items.clone(), items.len());
        let mut pending = vec![whole(&self.tree, &self.items)];
        std::iter::from_fn(move || {
            let (tree, mut items, count) = match pending.pop()? {
                Pending::Close(node) => return Some(Event::Close(node)),
                Pending::Items(tree, items, count) => (tree, items, count),
            };
            let Some(item) = items.next() else { return Some(Event::Term(count)) };
            pending.push(Pending::Items(tree, items, count));
            Some(match part(tree, item) {
                Part::Text(text) => Event::Text(text),
                Part::Node(node) => {
                    pending.push(Pending::Close(node));
                    pending.extend(node.arguments().iter().rev().map(|it| whole(node.tree, it)));
                    Event::Open(node)
                }
            })
        })
    }

    /// Its spelling, which stops soon after `most` bytes.
    pub fn spell(&self, most: usize) -> String {
        let (mut out, mut gap) = (String::new(), "");
        for event in self.events() {
            match event {
                _ if out.len() > most => break,
                Event::Text(text) => out.extend([gap, Answer::from_text(text).as_str()]),
                Event::Open(node) if node.arity() == 0 => out.extend([gap, node.op()]),
                Event::Open(node) => out.extend([gap, node.op(), "["]),
                Event::Close(node) if node.arity() > 0 => out.push(']'),
                Event::Term(0) => out.extend([gap, "#"]),
                Event::Close(_) | Event::Term(_) => {}
            }
            gap = match event {
                Event::Open(_) => "",
                Event::Term(_) => ", ",
                Event::Text(_) | Event::Close(_) => " ",
            };
        }
        out
    }

    /// All of it that counts when terms are compared.
    fn keys(&self) -> impl Iterator<Item = (u8, &str)> {
        self.events().map(|event| match event {
            Event::Text(text) => (0, text),
            Event::Open(node) => (1, node.op()),
            Event::Close(_) => (2, ""),
            Event::Term(_) => (3, ""),
        })
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.keys().eq(other.keys())
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.keys().for_each(|key| key.hash(state));
    }
}

impl Node {
    pub fn new_in(tree: Arc<Tree>, index: usize) -> Self {
        Self { tree, index }
    }

    pub fn as_ref(&self) -> NodeRef<'_> {
        NodeRef { tree: &self.tree, index: self.index }
    }

    pub fn to_term(&self) -> Term {
        Term::from_iter([Part::Node(self.as_ref())])
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.to_term() == other.to_term()
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_term().hash(state);
    }
}

impl<'a> NodeRef<'a> {
    pub fn to_node(self) -> Node {
        Node::new_in(Arc::clone(self.tree), self.index)
    }

    pub fn op(self) -> &'a str {
        &self.tree.text[self.tree.nodes[self.index].op.clone()]
    }

    pub fn span(self) -> Option<Span> {
        self.tree.nodes[self.index].span
    }

    fn arguments(self) -> &'a [Range<usize>] {
        &self.tree.arguments[self.tree.nodes[self.index].arguments.clone()]
    }

    pub fn arity(self) -> usize {
        self.arguments().len()
    }

    pub fn args(self) -> impl ExactSizeIterator<Item = Term> {
        self.arguments().iter().map(|it| Term { tree: Arc::clone(self.tree), items: it.clone() })
    }
}
