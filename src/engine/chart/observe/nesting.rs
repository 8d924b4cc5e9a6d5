//! Lists of open rules that no frame stands for: those that are running their last pair, and those inside
//! a scanner.

use super::obstacle::Instance;
use crate::derivation::log::Entry;
use crate::limits::bytes_of;

/// Of a row of rules that each run the next in last place, so many are kept, and then each rule once.
pub(super) const MAX_ROW: u32 = 64;

#[derive(Clone, Copy)]
struct Node {
    instance: Instance,
    outer: Entry,
    /// That of the list which it is innermost in.
    length: u32,
}

/// The lists share their outer ends. Each is known by its innermost entry.
#[derive(Default)]
pub(super) struct Nesting(Vec<Node>);

impl Nesting {
    pub fn memory(&self) -> usize {
        bytes_of(&self.0)
    }

    fn nodes(&self, list: Entry) -> impl Iterator<Item = Node> + Clone {
        let node = |entry: Entry| Some(self.0[entry.index().checked_sub(1)?]);
        std::iter::successors(node(list), move |inner| node(inner.outer))
    }

    /// Innermost first.
    pub fn instances(&self, list: Entry) -> impl Iterator<Item = Instance> + Clone {
        self.nodes(list).map(|node| node.instance)
    }

    /// `outer`, with `instance` inside it.
    pub fn push(&mut self, outer: Entry, instance: Instance) -> Entry {
        let length = self.nodes(outer).next().map_or(0, |node| node.length) + 1;
        self.0.push(Node { instance, outer, length });
        Entry::new(self.0.len())
    }

    /// The same, for a `row` of rules that are running their last pair.
    pub fn extend(&mut self, row: Entry, instance: Instance) -> Entry {
        let is_full = self.nodes(row).next().is_some_and(|node| node.length >= MAX_ROW);
        let is_left_out = is_full && self.instances(row).any(|it| it.rule == instance.rule);
        if is_left_out { row } else { self.push(row, instance) }
    }

    /// One row inside another.
    pub fn join(&mut self, outer: Entry, inner: Entry) -> Entry {
        if outer == Entry::NOTHING {
            return inner;
        }
        let inner = Vec::from_iter(self.instances(inner));
        inner.into_iter().rfold(outer, |outer, instance| self.extend(outer, instance))
    }
}
