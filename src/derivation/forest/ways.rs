//! A log as a graph. A *node* is the proofs of one result, or of one state of a rule, and each of
//! its *ways* is a rule instance with a node for each premise.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::algebra::{Operator, Store, Value};
use crate::derivation::log::{Entry, Instance, Log, Node, Packing};
use crate::grammar::plan::{Origin, Plan, Premise, Usage};
use crate::grammar::template::{Slot, Template};
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;
use crate::sorting::Order;

/// What a node is to the way that it is a child of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The way only passes on its proofs.
    Same,
    /// The state that the rule had come to, with so many slots set.
    Earlier(usize),
    Premise {
        slot: Slot,
        usage: Usage,
        is_query: bool,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Child {
    pub node: Entry,
    pub role: Role,
}

#[derive(Clone, Copy)]
pub(super) enum Head {
    /// It has the one child that it stands for.
    Same,
    Terminals(Value),
    Instance(Instance),
}

pub(super) struct Way {
    pub head: Head,
    pub children: SmallVec<[Child; 4]>,
    /// Where its text starts, if that was recorded with it and not with an earlier state.
    pub start: Option<u32>,
    /// Whether it was logged before its last child, with which it ends.
    pub is_filled: bool,
}

/// What the ways of one rule need to know of it.
struct RuleShape {
    /// The premises that have proofs in a log.
    premises: Vec<(Slot, Role)>,
    value: Template,
    /// The slots that the value reads, in order.
    reads: Vec<Slot>,
}

impl RuleShape {
    fn new(premises: &[Premise], value: Template) -> Self {
        let role = |&Premise { slot, usage, origin, is_deferred, .. }: &Premise| {
            let is_query = is_deferred || matches!(origin, Origin::Query(_));
            (slot, Role::Premise { slot, usage, is_query })
        };
        let mut reads = Vec::new();
        value.reads(&mut reads);
        reads.order();
        reads.dedup();
        Self {
            premises: premises.iter().filter(|it| !it.is_text).map(role).collect(),
            value,
            reads,
        }
    }

    /// The chart's routine for Definition 19 has its two values in these slots.
    fn concatenation() -> Self {
        let reads = vec![Slot(3), Slot(4)];
        let role = |&slot| (slot, Role::Premise { slot, usage: Usage::Built, is_query: false });
        let value = Template::Concat(reads.iter().copied().map(Template::Slot).collect());
        Self { premises: reads.iter().map(role).collect(), value, reads }
    }
}

pub(crate) struct Forest<'a> {
    pub(super) log: &'a mut Log,
    pub(super) work: &'a mut Workspace,
    /// For each rule, and last for concatenation.
    shapes: Vec<RuleShape>,
    /// Those of the way that was last evaluated.
    pub(super) slots: Vec<Value>,
}

impl<'a> Forest<'a> {
    pub fn new(plans: &[Plan], log: &'a mut Log, work: &'a mut Workspace) -> Self {
        let shape = |plan: &Plan| {
            RuleShape::new(&plan.premises, plan.value.clone().unwrap_or(Template::EMPTY))
        };
        let shapes = plans.iter().map(shape).chain([RuleShape::concatenation()]).collect();
        Self { log, work, shapes, slots: Vec::new() }
    }

    fn shape_of(&self, rule: Option<RuleId>) -> usize {
        rule.map_or(self.shapes.len() - 1, RuleId::index)
    }

    pub(super) fn packing(&self, node: Entry) -> Packing {
        match self.log.nodes[node] {
            Node::Choice { packing, .. } => packing,
            _ => Packing::Result,
        }
    }

    /// The ways of `node`. Always taking the first leads to a finite proof.
    pub(super) fn ways(&mut self, node: Entry) -> SmallVec<[Entry; 2]> {
        let cells = std::iter::successors(self.log.way(node), |&(_, next)| self.log.way(next));
        let mut ways: SmallVec<[Entry; 2]> = cells.map(|(way, _)| way).collect();
        if ways.is_empty() {
            ways = smallvec![node];
        }
        let is_chain = |way: &Entry| match self.log.nodes[*way] {
            Node::Fill(outer, _) => matches!(self.log.nodes[outer], Node::Fill(..)),
            _ => false,
        };
        if ways.iter().any(is_chain) {
            // For the call that each tail frame made, a node of its ways.
            let mut skipped = FxHashMap::default();
            ways = ways.into_iter().filter_map(|way| self.unchain(way, &mut skipped)).collect();
        }
        self.work.spend(ways.len() as u64);
        ways
    }

    /// Gives a node to each call that a chain of tail frames has skipped (Leo). Returns the way of the
    /// outermost, unless the chain meets that of an earlier way.
    fn unchain(&mut self, mut way: Entry, skipped: &mut FxHashMap<Entry, Entry>) -> Option<Entry> {
        let Node::Fill(mut chain, inner) = self.log.nodes[way] else { return Some(way) };
        way = inner;
        while chain != Entry::NOTHING {
            self.work.spend(1);
            let (mut link, mut outer) = (chain, Entry::NOTHING);
            while let Node::Fill(first, second) = self.log.nodes[link] {
                (outer, link) = (self.log.fill(outer, first), second);
            }
            if let Some(&node) = skipped.get(&link) {
                self.log.add_way(node, way);
                return None;
            }
            let node = self.log.choice(Packing::Result, way);
            skipped.insert(link, node);
            (way, chain) = (self.log.fill(link, node), outer);
        }
        Some(way)
    }

    /// `way`, which [`Self::ways`] has given, taken apart.
    pub(super) fn open(&self, way: Entry) -> Way {
        let nodes = &self.log.nodes;
        let (own, last) = match nodes[way] {
            Node::Fill(link, last) => (link, Some(last)),
            _ => (way, None),
        };
        let (mut children, mut start) = (SmallVec::new(), None);
        let Node::Instance(instance, premises) = nodes[own] else {
            let head = match nodes[way] {
                Node::Terminals(place) => Head::Terminals(self.log.value_at(place)),
                _ => Head::Same,
            };
            children.extend(
                matches!(head, Head::Same).then_some(Child { node: way, role: Role::Same }),
            );
            return Way { head, children, start, is_filled: false };
        };
        // A list of premises grows at its end, so it is taken apart from there.
        let all = &self.shapes[self.shape_of(self.log.rule(instance))].premises;
        let set = self.log.slots(instance).len();
        let mut roles = all[..all.partition_point(|(slot, _)| slot.index() < set)].iter().rev();
        let mut rest = premises;
        let items = std::iter::from_fn(|| match nodes[rest] {
            Node::Nothing => None,
            Node::Then(earlier, item) => {
                rest = earlier;
                Some(item)
            }
            _ => Some(std::mem::replace(&mut rest, Entry::NOTHING)),
        });
        for node in last.into_iter().chain(items) {
            match nodes[node] {
                Node::Start(at) => start = Some(at),
                Node::Choice { packing: Packing::State, way, .. } => {
                    let Node::Instance(state, _) = nodes[way] else { continue };
                    children.push(Child { node, role: Role::Earlier(self.log.slots(state).len()) });
                }
                _ => children.extend(roles.next().map(|&(_, role)| Child { node, role })),
            }
        }
        children.reverse();
        Way { head: Head::Instance(instance), children, start, is_filled: last.is_some() }
    }

    /// Whether the value of `way` depends on which proof of `child` is taken.
    pub(super) fn builds_on(&self, way: &Way, child: Child) -> bool {
        match (child.role, way.head) {
            (Role::Premise { usage, .. }, _) => usage == Usage::Built,
            (Role::Earlier(set), Head::Instance(instance)) => {
                let reads = &self.shapes[self.shape_of(self.log.rule(instance))].reads;
                reads.first().is_some_and(|slot| slot.index() < set)
            }
            _ => true,
        }
    }

    /// The value of `way`, given that of each child which it builds on. That of a state is the
    /// tuple of what its rule's value will read.
    pub(super) fn evaluate(
        &mut self,
        way: &Way,
        is_state: bool,
        mut given: impl Iterator<Item = (Role, Value)>,
    ) -> Result<Value, Limit> {
        let instance = match way.head {
            Head::Same => return Ok(given.next().map_or(Value::EMPTY, |(_, value)| value)),
            Head::Terminals(value) => return Ok(value),
            Head::Instance(instance) => instance,
        };
        let shape = &self.shapes[self.shape_of(self.log.rule(instance))];
        let store: &mut Store = &mut self.work.store;
        self.slots.clear();
        self.slots.extend_from_slice(self.log.slots(instance));
        for (role, value) in given {
            if let Role::Premise { slot, .. } = role {
                self.slots[slot] = value;
            } else if let Some(tuple) = store.sole_application(value) {
                let read = shape.reads.iter().zip(store.all_arguments(tuple));
                read.for_each(|(&slot, &value)| self.slots[slot] = value);
            }
        }
        if !is_state {
            return shape.value.evaluate(&self.slots, store);
        }
        let read = shape.reads.iter().map_while(|slot| self.slots.get(slot.index()).copied());
        let read: SmallVec<[Value; 6]> = read.collect();
        store.apply(Operator::tuple(read.len()), &read)
    }
}
