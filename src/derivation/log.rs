//! The shared record that a search keeps of how it found each value.
//!
//! A rule instance lists the proofs of its premises. Entries share their parts, and where a result
//! was reached in several ways, a choice holds them all, so a log is a packed forest of proofs.

use rustc_hash::FxHashSet;

use super::spans::Landmark;
use crate::algebra::{Place, Token, Value};
use crate::grammar::RuleId;
use crate::id::id;
use crate::limits::{Budget, Limit, bytes_of};

id! {
    /// A place in a [`Log`]: a proof, or a list of them.
    Entry
}

impl Entry {
    /// The empty list.
    pub const NOTHING: Self = Self(0);
}

/// What the ways of a choice lead to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packing {
    /// A result of a call.
    Result,
    /// One state of a rule that is under way. Each way is an instance with the premises so far.
    State,
    /// A value of a query. A second way is not another proof, but that of a later round of a cycle.
    Rounds,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    Nothing,
    Then(Entry, Entry),
    /// An instance that lacks its last premise, or a chain of them, and the proof of that premise.
    Fill(Entry, Entry),
    Instance(Instance, Entry),
    /// Terminals that were run, by the place of their value among the slots.
    Terminals(u32),
    /// Text that the scanner with this number has read, by its place among the slots.
    Stretch(u32, u32),
    Layout(u32, u32),
    /// A pending place, by its place among the slots. The next has what it has turned out to be.
    Resolved(u32),
    /// The same for a rule that ends with its last pair, so that the next has only its start. If the
    /// flag is set, an empty stretch will not do.
    Awaited(u32, bool),
    /// The log of a tail frame, whose rules have all ended at this position.
    Ended(Entry, u32),
    /// It stands before the premises of an instance that begins at this position.
    Start(u32),
    /// `way` was made before the choice, so always taking it leads to a finite proof.
    Choice {
        packing: Packing,
        count: u16,
        way: Entry,
        others: Entry,
    },
}

/// A rule and the values of its plan's slots, by their place in the log. The slot of a premise may
/// hold anything, unless its value is looked into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Instance(u32);

/// What a proof is read as.
pub(crate) enum Proved {
    Instance(Instance),
    /// The instances for this text are left to the scanner with this number, which has read it.
    Stretch(u32, Value),
}

/// The rule of an instance of Definition 19, whose premises are an answer's first atom and the rest.
const CONCATENATION: u32 = u32::MAX;

pub(crate) struct Log {
    pub(super) nodes: Vec<Node>,
    /// Those of each instance come after one word with its rule and its count of slots.
    slots: Vec<Value>,
    /// The choices that have only ways which read differently.
    pruned: FxHashSet<Entry>,
    /// The most ways that a choice keeps. `None` for all.
    max_ways: Option<u16>,
    has_dropped_ways: bool,
}

impl Default for Log {
    fn default() -> Self {
        Self::new(None)
    }
}

/// Which proof to read from a log: for each choice met, in order, the way that is taken.
#[derive(Default)]
pub(crate) struct Selection(Vec<Entry>);

impl Log {
    pub fn new(max_ways: Option<u16>) -> Self {
        let (slots, pruned, has_dropped_ways) = Default::default();
        Self { nodes: vec![Node::Nothing], slots, pruned, max_ways, has_dropped_ways }
    }

    pub fn memory(&self) -> usize {
        // Past this, entries would not fit their type.
        let is_full = self.nodes.len().max(self.slots.len()) > i32::MAX as usize;
        if is_full { usize::MAX / 2 } else { bytes_of(&self.nodes) + bytes_of(&self.slots) }
    }

    #[inline]
    pub(super) fn add(&mut self, node: Node) -> Entry {
        self.nodes.push(node);
        Entry::new(self.nodes.len() - 1)
    }

    #[inline]
    fn pair(&mut self, first: Entry, second: Entry, node: fn(Entry, Entry) -> Node) -> Entry {
        match (first, second) {
            (Entry::NOTHING, only) | (only, Entry::NOTHING) => only,
            _ => self.add(node(first, second)),
        }
    }

    #[inline]
    pub fn then(&mut self, first: Entry, second: Entry) -> Entry {
        self.pair(first, second, Node::Then)
    }

    /// `outer`, with `inner` as the last premise that it lacks.
    #[inline]
    pub fn fill(&mut self, outer: Entry, inner: Entry) -> Entry {
        self.pair(outer, inner, Node::Fill)
    }

    pub fn terminals(&mut self, value: Value) -> Entry {
        self.slots.push(value);
        self.add(Node::Terminals(self.slots.len() as u32 - 1))
    }

    pub fn stretch(&mut self, number: u32, text: Value) -> Entry {
        self.slots.push(text);
        self.add(Node::Stretch(number, self.slots.len() as u32 - 1))
    }

    #[inline(always)]
    pub fn landmark(&mut self, landmark: Landmark) -> Entry {
        let node = match landmark {
            Landmark::Layout(start, end) => Node::Layout(start, end),
            Landmark::Resolved(pending, place) => {
                self.slots.extend([pending, place]);
                Node::Resolved(self.slots.len() as u32 - 2)
            }
        };
        self.add(node)
    }

    /// The rule that began at `start` and has built operators at the `pending` place runs its last pair.
    pub fn awaited(&mut self, pending: Value, start: u32, must_read: bool) -> Entry {
        self.slots.extend([pending, Value::from_word(start.into())]);
        self.add(Node::Awaited(self.slots.len() as u32 - 2, must_read))
    }

    pub fn ended(&mut self, tail: Entry, at: u32) -> Entry {
        self.add(Node::Ended(tail, at))
    }

    /// Those in `entry`, from the first on.
    pub fn landmarks(&self, entry: Entry) -> impl Iterator<Item = Landmark> {
        // Each comes with the end of the nearest tail frame around it. What reads nothing can be in an
        // entry exponentially often, so it is looked into again only if that differs.
        let (mut pending, mut seen) = (vec![(entry, 0)], vec![u32::MAX; self.nodes.len()]);
        std::iter::from_fn(move || {
            loop {
                let (entry, end) = pending.pop()?;
                match self.nodes[entry] {
                    _ if std::mem::replace(&mut seen[entry], end) == end => {}
                    Node::Layout(start, end) => return Some(Landmark::Layout(start, end)),
                    Node::Resolved(at) => {
                        return Some(Landmark::Resolved(self.value_at(at), self.value_at(at + 1)));
                    }
                    Node::Awaited(at, must_read) => {
                        let start = self.value_at(at + 1).to_word() as u32;
                        let place = Place::of_rule(start, end, must_read);
                        return Some(Landmark::Resolved(self.value_at(at), place.to_value()));
                    }
                    Node::Ended(tail, end) => pending.push((tail, end)),
                    Node::Then(first, second) => pending.extend([(second, end), (first, end)]),
                    _ => {}
                }
            }
        })
    }

    pub fn start(&mut self, at: u32) -> Entry {
        self.add(Node::Start(at))
    }

    /// An instance of `rule`, or else of concatenation, that has read up to `end`.
    pub fn instance(
        &mut self,
        rule: Option<RuleId>,
        slots: &[Value],
        premises: Entry,
        end: u32,
    ) -> Entry {
        let instance = self.begin_instance(rule, slots.len(), end);
        self.slots.extend_from_slice(slots);
        self.add(Node::Instance(instance, premises))
    }

    #[inline]
    fn begin_instance(&mut self, rule: Option<RuleId>, slots: usize, end: u32) -> Instance {
        let instance = Instance(self.slots.len() as u32);
        let rule = rule.map_or(CONCATENATION, |rule| rule.0);
        self.slots.extend([u64::from(rule) << 32 | slots as u64, end.into()].map(Value::from_word));
        instance
    }

    /// An instance that is in no entry, with so many `slots` yet to be set.
    pub fn blank_instance(&mut self, rule: RuleId, slots: usize) -> Instance {
        let instance = self.begin_instance(Some(rule), slots, 0);
        self.slots.resize(self.slots.len() + slots, Value::EMPTY);
        instance
    }

    /// An instance that is in no entry, and is like one of `other`.
    pub fn copy_instance(&mut self, other: &Self, instance: Instance) -> Instance {
        let slots = other.slots(instance);
        let copy = self.begin_instance(other.rule(instance), slots.len(), other.end(instance));
        self.slots.extend_from_slice(slots);
        copy
    }

    /// `None` for a concatenation.
    pub fn rule(&self, instance: Instance) -> Option<RuleId> {
        let rule = (self.slots[instance.0 as usize].to_word() >> 32) as u32;
        (rule != CONCATENATION).then_some(RuleId(rule))
    }

    pub(super) fn end(&self, instance: Instance) -> u32 {
        self.slots[instance.0 as usize + 1].to_word() as u32
    }

    pub fn slots(&self, instance: Instance) -> &[Value] {
        let count = self.slots[instance.0 as usize].to_word() as u32;
        &self.slots[instance.0 as usize + 2..][..count as usize]
    }

    pub fn slots_mut(&mut self, instance: Instance) -> &mut [Value] {
        let count = self.slots(instance).len();
        &mut self.slots[instance.0 as usize + 2..][..count]
    }

    pub(super) fn value_at(&self, place: u32) -> Value {
        self.slots[place as usize]
    }

    /// `way`, as a choice to which other ways can be added.
    pub fn choice(&mut self, packing: Packing, way: Entry) -> Entry {
        self.add(Node::Choice { packing, count: 1, way, others: Entry::NOTHING })
    }

    /// Whether `choice` would keep another way. If not, one is taken to have been dropped.
    #[inline]
    pub fn has_room(&mut self, choice: Entry) -> bool {
        let Node::Choice { count, .. } = self.nodes[choice] else { return false };
        let has_room = self.max_ways.is_none_or(|most| count < most);
        self.has_dropped_ways |= !has_room;
        has_room
    }

    pub fn has_dropped_ways(&self) -> bool {
        self.has_dropped_ways
    }

    pub fn add_way(&mut self, choice: Entry, way: Entry) {
        if let Node::Choice { packing, count, way: first, others } = self.nodes[choice] {
            let others = if packing == Packing::Rounds { Entry::NOTHING } else { others };
            let others = self.add(Node::Choice { packing, count, way, others });
            let count = count.saturating_add(1);
            self.nodes[choice] = Node::Choice { packing, count, way: first, others };
        }
    }

    /// The way at `cell`, which is a choice or one of its others, and the next such cell.
    pub(super) fn way(&self, cell: Entry) -> Option<(Entry, Entry)> {
        match self.nodes[cell] {
            Node::Choice { way, others, .. } => Some((way, others)),
            _ => None,
        }
    }

    /// The rule instances of the proof that `selection` picks from `entry`, each before those that
    /// prove its premises. Choices past its end take their first way.
    pub fn read(
        &self,
        entry: Entry,
        selection: &mut Selection,
        budget: &mut Budget,
    ) -> Result<Vec<Proved>, Limit> {
        let (mut instances, mut pending, mut choices) = (Vec::new(), vec![entry], 0);
        while let Some(entry) = pending.pop() {
            budget.draw(1, self.memory() + bytes_of(&instances) + bytes_of(&pending))?;
            if let Node::Choice { packing: Packing::Result | Packing::Rounds, .. } =
                self.nodes[entry]
            {
                if choices == selection.0.len() {
                    selection.0.push(entry);
                }
                pending.extend(self.way(selection.0[choices]).map(|(way, _)| way));
                choices += 1;
            } else if let Node::Stretch(number, place) = self.nodes[entry] {
                instances.push(Proved::Stretch(number, self.value_at(place)));
            } else {
                instances.extend(self.open(entry, &mut pending).map(Proved::Instance));
            }
        }
        Ok(instances)
    }

    /// Pushes the parts of `entry`, the first on top, and returns the rule instance that it is.
    fn open(&self, entry: Entry, pending: &mut Vec<Entry>) -> Option<Instance> {
        match self.nodes[entry] {
            Node::Then(first, second) | Node::Fill(first, second) => {
                pending.extend([second, first])
            }
            Node::Instance(instance, premises) => {
                pending.push(premises);
                return self.rule(instance).map(|_| instance);
            }
            // The instance that went on from a state has the slots of its first way.
            Node::Choice { way, .. } => {
                if let Node::Instance(_, premises) = self.nodes[way] {
                    pending.push(premises);
                }
            }
            _ => {}
        }
        None
    }

    /// Moves `selection`, which has just been read, to the next proof, if there is one. The log may
    /// pack no states. `reading` gives what an instance looks like in a derivation.
    pub fn advance(
        &mut self,
        selection: &mut Selection,
        mut reading: impl FnMut(&Self, Instance) -> Result<Vec<Token>, Limit>,
    ) -> Result<bool, Limit> {
        while let Some(taken) = selection.0.pop() {
            self.prune(taken, &mut reading)?;
            if let Some((_, others)) = self.way(taken).filter(|&(_, it)| it != Entry::NOTHING) {
                selection.0.push(others);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Drops each way of `choice` that reads as an earlier one does, as happens where a keyword is
    /// also a member of a type. Such ways would multiply into very many proofs of one derivation.
    fn prune(
        &mut self,
        choice: Entry,
        reading: &mut impl FnMut(&Self, Instance) -> Result<Vec<Token>, Limit>,
    ) -> Result<(), Limit> {
        if self.way(choice).is_none_or(|(_, others)| others == Entry::NOTHING)
            || self.pruned.contains(&choice)
        {
            return Ok(());
        }
        let (mut seen, mut kept, mut next) = (FxHashSet::default(), Vec::new(), choice);
        while let Some((way, others)) = self.way(next) {
            // The instances of the way, and the choices within it.
            let (mut outline, mut pending) = (Vec::new(), vec![way]);
            while let Some(entry) = pending.pop() {
                if self.way(entry).is_some() {
                    outline.push(Err(entry));
                } else if let Some(instance) = self.open(entry, &mut pending) {
                    outline.push(Ok(reading(self, instance)?));
                }
            }
            kept.extend(seen.insert(outline).then_some(next));
            next = others;
        }
        for (index, &cell) in kept.iter().enumerate() {
            if let Node::Choice { others, .. } = &mut self.nodes[cell] {
                *others = kept.get(index + 1).copied().unwrap_or(Entry::NOTHING);
            }
            self.pruned.insert(cell);
        }
        Ok(())
    }
}
