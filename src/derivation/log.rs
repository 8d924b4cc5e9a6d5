//! The shared record that a search keeps of how it found each value.
//!
//! A proof is written as the list of its rule instances, each before those that prove its premises.
//! Lists share their parts, and where a result was reached in several ways, a choice holds them all.

use rustc_hash::FxHashSet;

use crate::algebra::{Token, Value};
use crate::grammar::RuleId;
use crate::id::id;
use crate::limits::{Budget, Limit, bytes_of};

id! {
    /// A list of rule instances in a [`Log`].
    Entry
}

impl Entry {
    /// The empty list.
    pub const NOTHING: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Node {
    Nothing,
    Then(Entry, Entry),
    Instance {
        rule: u32,
        slots: u32,
    },
    /// `way` was made before the choice, so always taking it leads to a finite proof.
    Choice {
        way: Entry,
        others: Entry,
    },
}

pub(crate) struct Log {
    nodes: Vec<Node>,
    slots: Vec<Value>,
    /// The choices that have only ways which read differently.
    pruned: FxHashSet<Entry>,
}

impl Default for Log {
    fn default() -> Self {
        Self { nodes: vec![Node::Nothing], slots: Vec::new(), pruned: FxHashSet::default() }
    }
}

/// A rule, and where the values of its plan's slots are in the log.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub rule: RuleId,
    slots: usize,
}

impl Instance {
    fn new(rule: u32, slots: u32) -> Self {
        Self { rule: rule as RuleId, slots: slots as usize }
    }
}

/// Which proof to read from a log: for each choice met, in order, the way that is taken.
#[derive(Default)]
pub(crate) struct Selection(Vec<Entry>);

impl Log {
    pub fn memory(&self) -> usize {
        // Past this, entries would not fit their type.
        let is_full = self.nodes.len().max(self.slots.len()) > i32::MAX as usize;
        if is_full { usize::MAX / 2 } else { bytes_of(&self.nodes) + bytes_of(&self.slots) }
    }

    fn add(&mut self, node: Node) -> Entry {
        self.nodes.push(node);
        Entry::new(self.nodes.len() - 1)
    }

    pub fn then(&mut self, first: Entry, second: Entry) -> Entry {
        match (first, second) {
            (Entry::NOTHING, only) | (only, Entry::NOTHING) => only,
            _ => self.add(Node::Then(first, second)),
        }
    }

    /// An instance of `rule`, then its `premises`. The slot of a premise that is still to come
    /// may hold anything.
    pub fn instance(&mut self, rule: RuleId, slots: &[Value], premises: Entry) -> Entry {
        let instance =
            self.add(Node::Instance { rule: rule as u32, slots: self.slots.len() as u32 });
        self.slots.extend_from_slice(slots);
        self.then(instance, premises)
    }

    /// `way`, as a choice to which other ways can be added.
    pub fn choice(&mut self, way: Entry) -> Entry {
        self.add(Node::Choice { way, others: Entry::NOTHING })
    }

    pub fn add_way(&mut self, choice: Entry, way: Entry) {
        if let Node::Choice { way: first, others } = self.nodes[choice] {
            let others = self.add(Node::Choice { way, others });
            self.nodes[choice] = Node::Choice { way: first, others };
        }
    }

    pub fn slots(&self, instance: Instance, count: usize) -> &[Value] {
        &self.slots[instance.slots..instance.slots + count]
    }

    /// The proof that `selection` picks from `entry`. Choices past its end take their first way.
    pub fn read(
        &self,
        entry: Entry,
        selection: &mut Selection,
        budget: &mut Budget,
    ) -> Result<Vec<Instance>, Limit> {
        let (mut instances, mut pending, mut choices) = (Vec::new(), vec![entry], 0);
        while let Some(entry) = pending.pop() {
            budget.draw(1, self.memory() + bytes_of(&instances) + bytes_of(&pending))?;
            match self.nodes[entry] {
                Node::Nothing => {}
                Node::Then(first, second) => pending.extend([second, first]),
                Node::Instance { rule, slots } => {
                    instances.push(Instance::new(rule, slots));
                }
                Node::Choice { .. } => {
                    if choices == selection.0.len() {
                        selection.0.push(entry);
                    }
                    if let Node::Choice { way, .. } = self.nodes[selection.0[choices]] {
                        pending.push(way);
                    }
                    choices += 1;
                }
            }
        }
        Ok(instances)
    }

    /// Moves `selection`, which has just been read, to the next proof, if there is one.
    /// `reading` gives what an instance looks like in a derivation.
    pub fn advance(
        &mut self,
        selection: &mut Selection,
        mut reading: impl FnMut(&Self, Instance) -> Result<Vec<Token>, Limit>,
    ) -> Result<bool, Limit> {
        while let Some(taken) = selection.0.pop() {
            self.prune(taken, &mut reading)?;
            if let Some((_, others)) =
                self.ways(taken).filter(|&(_, others)| others != Entry::NOTHING)
            {
                selection.0.push(others);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn ways(&self, choice: Entry) -> Option<(Entry, Entry)> {
        match self.nodes[choice] {
            Node::Choice { way, others } => Some((way, others)),
            _ => None,
        }
    }

    /// Drops each way of `choice` that reads as an earlier one does, as happens where a keyword is
    /// also a member of a type. Such ways would multiply into very many proofs of one derivation.
    fn prune(
        &mut self,
        choice: Entry,
        reading: &mut impl FnMut(&Self, Instance) -> Result<Vec<Token>, Limit>,
    ) -> Result<(), Limit> {
        if self.ways(choice).is_none_or(|(_, others)| others == Entry::NOTHING)
            || self.pruned.contains(&choice)
        {
            return Ok(());
        }
        let (mut seen, mut kept, mut next) = (FxHashSet::default(), Vec::new(), choice);
        while let Some((way, others)) = self.ways(next) {
            // The instances of the way, and the choices within it.
            let (mut outline, mut pending) = (Vec::new(), vec![way]);
            while let Some(entry) = pending.pop() {
                match self.nodes[entry] {
                    Node::Nothing => {}
                    Node::Then(first, second) => pending.extend([second, first]),
                    Node::Instance { rule, slots } => {
                        outline.push(Ok(reading(self, Instance::new(rule, slots))?))
                    }
                    Node::Choice { .. } => outline.push(Err(entry)),
                }
            }
            kept.extend(seen.insert(outline).then_some((next, way)));
            next = others;
        }
        for (index, &(entry, way)) in kept.iter().enumerate() {
            let others = kept.get(index + 1).map_or(Entry::NOTHING, |&(next, _)| next);
            self.nodes[entry] = Node::Choice { way, others };
            self.pruned.insert(entry);
        }
        Ok(())
    }
}
