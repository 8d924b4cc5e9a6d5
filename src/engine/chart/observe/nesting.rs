//! Lists of open rules that no frame stands for: those that are running their last pair, and those inside
//! a scanner.

use super::obstacle::Instance;
use crate::derivation::log::Entry;
use crate::limits::bytes_of;

/// Of a row of rules that each run the next in last place, so many are kept, and then each rule once.
const MAX_ROW: u32 = 64;

#[derive(Clone, Copy)]
struct Node {
    instance: Instance,
    outer: Entry,
    /// How many from it outwards are running their last pair.
    row: u32,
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

    /// `outer`, with `instance` inside it, which waits for its last pair or for another.
    pub fn push(&mut self, outer: Entry, instance: Instance, is_last: bool) -> Entry {
        let row = self.nodes(outer).next().map_or(0, |node| node.row);
        let is_repeated =
            || self.instances(outer).take(row as usize).any(|it| it.rule == instance.rule);
        if is_last && row >= MAX_ROW && is_repeated() {
            return outer;
        }
        self.0.push(Node { instance, outer, row: if is_last { row + 1 } else { 0 } });
        Entry::new(self.0.len())
    }

    /// The innermost rule that has more to do after its pair, and the list around it.
    pub fn pop(&self, list: Entry) -> Option<(Instance, Entry)> {
        self.nodes(list).find(|node| node.row == 0).map(|node| (node.instance, node.outer))
    }

    /// One row inside another.
    pub fn join(&mut self, outer: Entry, inner: Entry) -> Entry {
        if outer == Entry::NOTHING {
            return inner;
        }
        let inner = Vec::from_iter(self.instances(inner));
        inner.into_iter().rfold(outer, |outer, instance| self.push(outer, instance, true))
    }
}
