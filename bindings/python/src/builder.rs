//! Makes a term from its leaves up: a copy of a run's value, or one that Python builds or unpickles.

use std::ops::Range;
use std::sync::Arc;

use rag::{Atom, Limit};

use crate::tree::{Fields, Item, Node, Part, Span, Term, Tree};

/// Each step takes the latest results of those before it.
#[derive(Default)]
pub struct Builder {
    tree: Tree,
    parts: Vec<Item>,
    terms: Vec<Range<usize>>,
}

/// Moves the last `count` of `from` to the end of `to`, and says where they are then.
fn shift<T>(from: &mut Vec<T>, count: usize, to: &mut Vec<T>) -> Range<usize> {
    let start = to.len();
    to.extend(from.drain(from.len().saturating_sub(count)..));
    start..to.len()
}

impl Builder {
    fn store(&mut self, text: &str) -> Range<usize> {
        self.tree.text.push_str(text);
        self.tree.text.len() - text.len()..self.tree.text.len()
    }

    pub fn text(&mut self, text: &str) {
        let text = self.store(text);
        self.parts.push(Item::Text(text));
    }

    pub fn node(&mut self, op: &str, arity: usize, span: Option<Span>) {
        let (op, arguments) =
            (self.store(op), shift(&mut self.terms, arity, &mut self.tree.arguments));
        self.parts.push(Item::Node(self.tree.nodes.len()));
        self.tree.nodes.push(Fields { op, arguments, span });
    }

    pub fn term(&mut self, count: usize) {
        self.terms.push(shift(&mut self.parts, count, &mut self.tree.items));
    }

    /// The term of `parts`, whose nodes stay in their own trees.
    fn sequence<'a>(&mut self, parts: impl IntoIterator<Item = Part<'a>>) {
        for part in parts {
            match (part, self.parts.last_mut()) {
                (Part::Text(""), _) => {}
                (Part::Text(text), Some(Item::Text(before))) => {
                    self.tree.text.push_str(text);
                    before.end = self.tree.text.len();
                }
                (Part::Text(text), _) => self.text(text),
                (Part::Node(node), _) => {
                    self.parts.push(Item::Link(self.tree.links.len()));
                    self.tree.links.push(node.to_node());
                }
            }
        }
        self.term(self.parts.len());
    }

    pub fn finish(mut self) -> Term {
        Term { items: self.terms.pop().unwrap_or_default(), tree: Arc::new(self.tree) }
    }
}

impl<'a> FromIterator<Part<'a>> for Term {
    fn from_iter<I: IntoIterator<Item = Part<'a>>>(parts: I) -> Self {
        let mut builder = Builder::default();
        builder.sequence(parts);
        builder.finish()
    }
}

impl Node {
    pub fn build(op: &str, args: &[Term]) -> Self {
        let mut builder = Builder::default();
        args.iter().for_each(|argument| builder.sequence(argument.parts()));
        builder.node(op, args.len(), None);
        Self::new_in(Arc::new(builder.tree), 0)
    }
}

impl Term {
    /// A copy of a run's `term`. `admit` is told of each piece's bytes, and may refuse it: a run
    /// shares equal parts, so a copy can be far larger.
    pub fn copy(
        term: rag::Term,
        mut admit: impl FnMut(usize) -> Result<(), Limit>,
    ) -> Result<Self, Limit> {
        enum Pending<'a, A> {
            Term(rag::Term<'a>),
            /// The rest of a term, with the count of its parts so far.
            Atoms(A, usize),
            Close(rag::Application<'a>),
        }
        let (mut builder, mut text) = (Builder::default(), String::new());
        let mut pending = vec![Pending::Term(term)];
        while let Some(next) = pending.pop() {
            let (mut atoms, mut count) = match next {
                Pending::Term(term) => (term.atoms(), 0),
                Pending::Atoms(atoms, count) => (atoms, count),
                Pending::Close(node) => {
                    admit(size_of::<Fields>() + node.name().len())?;
                    let span = node.span().map(|span| (span.start as u32, span.end as u32));
                    builder.node(node.name(), node.arguments().len(), span);
                    continue;
                }
            };
            let node = atoms.find_map(|atom| match atom {
                Atom::Operator(node) => Some(node),
                Atom::Terminal(terminal) => {
                    text.push(terminal);
                    None
                }
            });
            admit(size_of::<Item>() + text.len())?;
            if !text.is_empty() {
                builder.text(&text);
                text.clear();
                count += 1;
            }
            match node {
                Some(node) => {
                    pending.extend([Pending::Atoms(atoms, count + 1), Pending::Close(node)]);
                    pending.extend(node.arguments().rev().map(Pending::Term));
                }
                None => builder.term(count),
            }
        }
        Ok(builder.finish())
    }
}
