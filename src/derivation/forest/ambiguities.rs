//! Finds the innermost stretches of the input that one answer derives in more than one way.
//!
//! A state of a rule, a concatenation, a group and all that is inside a query derive no stretch of
//! their own. Where one of those has several ways, the rule around it has several readings.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::HashTable;
use smallvec::{SmallVec, smallvec};

use super::ways::{Child, Forest, Head, Role, Way};
use crate::algebra::Value;
use crate::derivation::log::{Entry, Packing};
use crate::grammar::{Definition, RuleId, rule};
use crate::limits::{Limit, bytes_of};
use crate::sorting::Order;

/// The most readings that are kept of one stretch.
const MAX_READINGS: usize = 4;

/// One way in which a node derives its text. Terminals have no rule.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub rule: Option<RuleId>,
    pub value: Value,
}

/// A stretch of the input, in characters and less a last token's layout, with some of its readings
/// under one answer.
pub(crate) struct Fork {
    pub span: Range<usize>,
    pub answer: Value,
    pub readings: Vec<Reading>,
}

/// The positions between which a node derives text.
type Span = (u32, u32);

/// What is known of a node that has been met.
struct Facts {
    ways: SmallVec<[Entry; 2]>,
    /// That by its first way, once it has been worked out.
    first: Option<Reading>,
    span: Span,
    /// How much of the end of that text is layout, by its first way.
    layout: u32,
    /// Another reading, if it has one that the rule around it has to answer for.
    other: Option<Reading>,
    is_visited: bool,
}

/// A node, the way that the walk has come to, and how many children of that it has seen.
struct Visit {
    node: Entry,
    is_in_query: bool,
    way: usize,
    seen: usize,
}

struct Finder<'f, 'a> {
    forest: &'f mut Forest<'a>,
    definition: &'f Definition,
    /// For each entry of the log, its place among the facts, plus one.
    places: Vec<u32>,
    facts: Vec<Facts>,
    ways: usize,
    /// The first node of each answer and stretch, after their hash.
    stretches: HashTable<(u64, Value, Entry)>,
    /// One that is inside another comes first.
    found: Vec<(Span, Entry, Value, Vec<Reading>)>,
}

/// The forks in the proofs at `root` that `meta` generates `input`, from left to right.
pub(crate) fn forks(
    forest: &mut Forest,
    definition: &Definition,
    root: Entry,
    (meta, input): (Value, Value),
) -> Result<Vec<Fork>, Limit> {
    let (places, facts, ways, stretches, found) = Default::default();
    let mut finder = Finder { forest, definition, places, facts, ways, stretches, found };
    finder.walk(root)?;
    let Facts { first, other, .. } = *finder.facts(root);
    let (origin, end) = input.bounds();
    let whole = first.zip(other).map(|(a, b)| ((origin, end), root, meta, vec![a, b]));
    let mut found = std::mem::take(&mut finder.found);
    found.extend(whole);
    found.order_by_key(|&((start, end), ..)| (end, Reverse(start)));
    let mut last_start = None;
    found.retain(|&((start, _), ..)| {
        Some(start) > last_start && last_start.replace(start) != Some(start)
    });
    let offset = |at: u32| (at - origin) as usize;
    let fork = |((start, end), node, answer, readings)| Fork {
        span: offset(start)..offset(end - finder.facts(node).layout),
        answer,
        readings,
    };
    Ok(found.into_iter().map(fork).collect())
}

impl Finder<'_, '_> {
    fn tick(&mut self) -> Result<(), Limit> {
        let own = bytes_of(&self.places)
            + bytes_of(&self.facts)
            + self.ways * size_of::<Entry>()
            + self.stretches.allocation_size();
        self.forest.work.tick(self.forest.log.memory().saturating_add(own))
    }

    fn facts(&mut self, node: Entry) -> &mut Facts {
        if self.places.len() <= node.index() {
            self.places.resize(self.forest.log.nodes.len(), 0);
        }
        if self.places[node] == 0 {
            let ways = self.forest.ways(node);
            self.ways += ways.len();
            self.facts.push(Facts {
                ways,
                first: None,
                span: (0, 0),
                layout: 0,
                other: None,
                is_visited: false,
            });
            self.places[node] = self.facts.len() as u32;
        }
        &mut self.facts[self.places[node] as usize - 1]
    }

    /// Visits every node, and judges each after those under it.
    fn walk(&mut self, root: Entry) -> Result<(), Limit> {
        self.facts(root).is_visited = true;
        let mut path = vec![Visit { node: root, is_in_query: false, way: 0, seen: 0 }];
        while let Some(visit) = path.last_mut() {
            self.tick()?;
            let Some(&way) = self.facts(visit.node).ways.get(visit.way) else {
                self.judge(visit.node, visit.is_in_query)?;
                path.pop();
                continue;
            };
            let way = self.forest.open(way);
            let unseen = way.children.iter().enumerate().skip(visit.seen);
            match unseen.into_iter().find(|(_, child)| !self.facts(child.node).is_visited) {
                Some((place, &Child { node, role })) => {
                    (visit.seen, self.facts(node).is_visited) = (place + 1, true);
                    let is_query = matches!(role, Role::Premise { is_query: true, .. });
                    let is_in_query = visit.is_in_query || is_query;
                    path.push(Visit { node, is_in_query, way: 0, seen: 0 });
                }
                None => (visit.way, visit.seen) = (visit.way + 1, 0),
            }
        }
        Ok(())
    }

    /// The reading of `node` by its first way, and so on down.
    fn first(&mut self, node: Entry) -> Result<Reading, Limit> {
        let mut path: SmallVec<[Entry; 4]> = smallvec![node];
        loop {
            let node = path[path.len() - 1];
            if let Some(first) = self.facts(node).first {
                path.pop();
                if path.is_empty() {
                    return Ok(first);
                }
                continue;
            }
            self.tick()?;
            let way = self.facts(node).ways[0];
            let (way, known) = (self.forest.open(way), path.len());
            let children = way.children.iter().map(|child| child.node);
            path.extend(children.filter(|&child| self.facts(child).first.is_none()));
            if path.len() == known {
                let (first, span) = (self.read(node, &way, None)?, self.span(&way));
                let layout = self.layout(&way, first, span);
                let facts = self.facts(node);
                (facts.first, facts.span, facts.layout) = (Some(first), span, layout);
            }
        }
    }

    fn span(&mut self, way: &Way) -> Span {
        let mut of = |child: Option<&Child>| child.map_or((0, 0), |it| self.facts(it.node).span);
        let ((start, _), (_, end)) = (of(way.children.first()), of(way.children.last()));
        match way.head {
            Head::Instance(instance) if !way.is_filled => {
                (way.start.unwrap_or(start), self.forest.log.end(instance))
            }
            _ => (way.start.unwrap_or(start), end),
        }
    }

    /// How much layout the text of `way` ends with, given its reading and its span.
    fn layout(&mut self, way: &Way, reading: Reading, (start, end): Span) -> u32 {
        if let Head::Instance(instance) = way.head
            && let Some(rule) = self.forest.log.rule(instance)
            && self.definition.rules[rule].is_token()
        {
            return end.saturating_sub(start + reading.value.len());
        }
        let is_read = |it: &&Child| !matches!(it.role, Role::Premise { is_query: true, .. });
        way.children.iter().filter(is_read).rfold(0, |layout, child| {
            let child = self.facts(child.node);
            layout + if child.span.1 + layout == end { child.layout } else { 0 }
        })
    }

    /// The reading by `way`, with the first of each child but for one that is `changed`.
    fn read(
        &mut self,
        node: Entry,
        way: &Way,
        changed: Option<(usize, Reading)>,
    ) -> Result<Reading, Limit> {
        let mut readings = SmallVec::<[Reading; 4]>::new();
        for child in &way.children {
            readings.push(self.first(child.node)?);
        }
        changed.into_iter().for_each(|(place, reading)| readings[place] = reading);
        let own = match way.head {
            Head::Instance(instance) => self.forest.log.rule(instance),
            _ => None,
        };
        let own = own.filter(|&rule| !self.definition.rules[rule].has_role(rule::Role::Link));
        let rule = own.or_else(|| readings.iter().find_map(|reading| reading.rule));
        let given = way.children.iter().zip(&readings).map(|(child, it)| (child.role, it.value));
        let is_state = self.forest.packing(node) == Packing::State;
        Ok(Reading { rule, value: self.forest.evaluate(way, is_state, given)? })
    }

    /// The answer that `node` runs, if it has a stretch of its own.
    fn answer(&mut self, node: Entry) -> Result<Option<Value>, Limit> {
        let mut way = self.facts(node).ways[0];
        let instance = loop {
            match self.forest.open(way).head {
                _ if self.forest.packing(node) != Packing::Result => return Ok(None),
                Head::Terminals(_) => return Ok(None),
                Head::Same => way = self.facts(way).ways[0],
                Head::Instance(instance) => break instance,
            }
        };
        let Some(rule) = self.forest.log.rule(instance) else { return Ok(None) };
        let rule = &self.definition.rules[rule];
        if rule.has_role(rule::Role::Group) {
            return Ok(None);
        }
        let arguments = &self.forest.log.slots(instance)[..rule.arguments.len()];
        self.forest
            .work
            .store
            .apply(self.definition.written_operator(rule.operator), arguments)
            .map(Some)
    }

    fn judge(&mut self, node: Entry, is_in_query: bool) -> Result<(), Limit> {
        let (first, ways) = (self.first(node)?, self.facts(node).ways.clone());
        // The last round of a cycle of queries has found all that the first did.
        let earlier_rounds = match self.forest.packing(node) {
            Packing::Rounds => ways.len() - 1,
            _ => 0,
        };
        let mut readings = Vec::new();
        for &way in ways[earlier_rounds..].iter().take(MAX_READINGS) {
            let way = self.forest.open(way);
            readings.push(if ways.len() == 1 { first } else { self.read(node, &way, None)? });
            for (place, child) in way.children.iter().enumerate() {
                if let Some(other) = self.facts(child.node).other
                    && readings.len() < MAX_READINGS
                {
                    readings.push(self.read(node, &way, Some((place, other)))?);
                }
            }
        }
        readings.truncate(MAX_READINGS);
        let Some(answer) = (if is_in_query { None } else { self.answer(node)? }) else {
            self.facts(node).other = readings.get(1).copied();
            return Ok(());
        };
        let span = self.facts(node).span;
        if readings.len() == 1 {
            readings.extend(self.twin(node, answer, first));
        }
        self.found.extend((readings.len() > 1).then_some((span, node, answer, readings)));
        Ok(())
    }

    /// A reading with another value, of an earlier node for the same answer and stretch. Values
    /// that are looked into each have a node of their own.
    fn twin(&mut self, node: Entry, answer: Value, own: Reading) -> Option<Reading> {
        let (span, places, facts) = (self.facts(node).span, &self.places, &self.facts);
        let (of, store) =
            (|node: Entry| &facts[places[node] as usize - 1], &mut self.forest.work.store);
        let hash = store.hash_key(u64::from(span.0) << 32 | u64::from(span.1), &[answer]);
        let is_twin =
            |&(_, other, twin): &(u64, Value, Entry)| other == answer && of(twin).span == span;
        let Some(&(.., twin)) = self.stretches.find(hash, is_twin) else {
            self.stretches.insert_unique(hash, (hash, answer, node), |&(hash, ..)| hash);
            return None;
        };
        of(twin).first.filter(|other| !store.equal(other.value, own.value))
    }
}
