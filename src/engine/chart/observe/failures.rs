//! The observer that notes how far candidates get, and why those that get furthest stop.
//!
//! It keeps no proofs, so a candidate's entry in the log is free to say where its rule began.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::narrowing::narrow;
use super::nesting::Nesting;
use super::observer::{Around, Observer, Wanting};
use super::obstacle::{Expected, Instance, Obstacle, Pair, Scan, Waiter};
use super::unfolding::unfold;
use super::watches::{Visit, Watches};
use crate::algebra::{Operator, Value};
use crate::derivation::log::Entry;
use crate::derivation::spans::Landmark;
use crate::engine::chart::compile::{Pc, Program};
use crate::grammar::plan::{Origin, WatchId, Watching, Watchpoint};
use crate::grammar::{Definition, RuleId, Workspace};
use crate::limits::Limit;

/// A word that is not known is explained where it begins, so findings are kept this far back.
pub(crate) const LONGEST_WORD: u32 = 256;
/// The most rules around a candidate that are looked at.
const MAX_AROUND: usize = 1024;
/// The most suspects of each kind that are kept.
const MOST: usize = 256;
/// The most events of one kind for which the rules around them are looked at. Where
/// candidates at one position have no end, that would cost far more than running them.
const ATTENTION: usize = 8192;

/// How much an expectation matters. The least comes first.
///
/// Of the rules that want something here, the one that began first is the innermost that cannot
/// end yet: all those inside it could, or it would not have been reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank {
    /// Where the rule began that it would close or continue.
    pub start: u32,
    /// How many rules that began there are around that one, or are it.
    nesting: usize,
    leaves_open: bool,
    begins_a_rule: bool,
}

/// What some candidates could have read at one position.
#[derive(Default)]
pub(crate) struct Wants {
    pub expected: IndexMap<Expected, Rank>,
    /// The outermost operators with descriptions that would have begun with some of that.
    pub described: IndexMap<Operator, Rank>,
    /// What is expected that would leave no new rule open.
    pub closing: FxHashSet<Expected>,
    /// What is expected outside any operator with a description.
    pub undescribed: FxHashSet<Expected>,
    /// The watchpoints that the candidates are in, innermost first, each with its rule's start, and
    /// whether no other rule has begun inside it.
    pub watchpoints: IndexMap<(WatchId, u32), bool>,
    /// The user's rules that had begun before it, each with its start, and whether all that
    /// it still does is to repeat its own operator.
    pub open: IndexMap<(RuleId, u32), bool>,
    /// The places in those, and in others, from which the way outwards has been gone.
    traced: FxHashSet<(Pc, u32)>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Stop {
    Obstacle(Obstacle),
    /// It is for the chart to say whether this did stop its candidate.
    Pair(Pair, Origin),
}

/// What may be the cause of a rejection, at the innermost of the user's rules around it.
#[derive(Clone, PartialEq)]
pub(crate) struct Suspect {
    /// `None` for the start answer.
    pub rule: Option<RuleId>,
    /// Where that rule began.
    pub start: u32,
    pub stop: Stop,
    /// The innermost in that rule that it is in.
    pub watchpoint: Option<WatchId>,
    /// Whether its candidate could have read what comes next.
    pub could_go_on: bool,
}

/// What the outermost parse met at one position.
#[derive(Default)]
pub(crate) struct Findings {
    pub text: Wants,
    /// What layout by rules could have gone on with.
    pub layout: Wants,
    /// Obstacles and judgments, in the order in which they were met.
    pub suspects: Vec<Suspect>,
    /// The last of the pairs that may read text. They matter only if none of them wanted any.
    pub readers: VecDeque<Suspect>,
    /// The last of those to guards.
    pub visits: VecDeque<Visit>,
    /// What stopped the user's rules inside judgments, whether or not those failed.
    pub inner: IndexSet<(RuleId, Obstacle)>,
    /// How many events of each kind have been looked into: new expectations, known ones, and pairs.
    heeded: [usize; 3],
}

pub(crate) struct Failures {
    definition: Arc<Definition>,
    from: u32,
    furthest: u32,
    /// For the last positions, from `from` on.
    findings: BTreeMap<u32, Findings>,
    nesting: Nesting,
    /// Whether the caller asks why, and not only what is expected.
    is_curious: bool,
    pub watches: Watches,
    /// Where the run is to pause, if it is one that can be resumed.
    pause: Option<u32>,
    /// A position, and each after it at which candidates have got further than before.
    pub advances: (u32, Vec<u32>),
}

/// Counts an event, and says whether it is still looked into.
fn heed(count: &mut usize) -> bool {
    *count += 1;
    *count <= ATTENTION
}

/// The rules that the waiters `around` a candidate stand for.
fn instances(around: impl Around, nesting: &Nesting) -> impl Iterator<Item = Instance> + Clone {
    let each = |waiter| match waiter {
        Waiter::Rule(instance) => {
            Some(instance).into_iter().chain(nesting.instances(Entry::NOTHING))
        }
        Waiter::List(list) => None.into_iter().chain(nesting.instances(list)),
    };
    around.flat_map(each).take(MAX_AROUND)
}

impl Wants {
    fn trace(&mut self, around: impl Iterator<Item = Instance> + Clone, at: u32, of: &Definition) {
        // What lies around a place that has been traced is known.
        let is_new =
            |it: &Instance| it.site.is_none_or(|site| !self.traced.contains(&(site, it.start)));
        let watched = around.clone().take_while(is_new).enumerate();
        let watched =
            watched.filter_map(|(depth, it)| Some(((it.watchpoint?, it.start), depth == 0)));
        self.watchpoints.extend(watched);
        let (mut begun, mut new) =
            (around.filter(|it| it.start < at && !of.is_built_in(it.rule)), Vec::new());
        let traced = begun.find(|it| {
            let is_new = it.site.is_none_or(|site| self.traced.insert((site, it.start)));
            new.extend(is_new.then_some(*it));
            !is_new
        });
        // Each goes before the rule around it.
        let mut place = traced
            .and_then(|it| self.open.get_index_of(&(it.rule, it.start)))
            .unwrap_or(self.open.len());
        for Instance { rule, start, pair, .. } in new.into_iter().rev() {
            let (operator, body) = (of.rules[rule].operator, of.rules[rule].elements());
            let repeats = matches!(pair, Some(Origin::Element(at)) if at + 1 == body.len()
                && body[at].sides().0.iter().any(|part| part.operator() == Some(operator)));
            match self.open.get_full_mut(&(rule, start)) {
                Some((known, _, only_repeats)) => {
                    (place, *only_repeats) = (place.min(known), *only_repeats && repeats)
                }
                None => _ = self.open.shift_insert(place, (rule, start), repeats),
            }
        }
    }
}

impl Findings {
    fn suspect(
        &mut self,
        suspect: Suspect,
        around: impl Iterator<Item = Instance> + Clone,
        at: u32,
        of: &Definition,
    ) {
        // Those that the text agrees with matter most, and may not be crowded out.
        let room = if suspect.could_go_on { 2 * MOST } else { MOST };
        if self.suspects.len() < room && !self.suspects.contains(&suspect) {
            self.suspects.push(suspect);
            self.text.trace(around, at, of);
        }
    }
}

impl Failures {
    /// It watches the candidates at each position `from` this one on, among the store's atoms.
    pub fn new(definition: Arc<Definition>, watches: Watches, from: u32, is_curious: bool) -> Self {
        let (furthest, findings, nesting, pause) =
            (watches.origin, BTreeMap::new(), Nesting::default(), None);
        Self {
            definition,
            from,
            furthest,
            findings,
            nesting,
            is_curious,
            watches,
            pause,
            advances: (u32::MAX, Vec::new()),
        }
    }

    /// The furthest position up to which some candidate matched the input.
    pub fn furthest(&self) -> u32 {
        self.furthest
    }

    /// Those at the last positions that it has watched.
    pub fn take_findings(&mut self) -> BTreeMap<u32, Findings> {
        std::mem::take(&mut self.findings)
    }

    /// The run has gone back to `at`, in a text that lies `distance` after the input.
    pub fn go_on_from(&mut self, at: u32, furthest: u32, distance: u32) {
        self.watches.move_to(at, distance);
        self.findings.clear();
        (self.furthest, self.advances) = (furthest, (u32::MAX, Vec::new()));
    }

    /// The run is about to go on, up to `pause`. It is watched `from` a position on.
    pub fn prepare(&mut self, pause: u32, from: u32) {
        (self.pause, self.from) = (Some(pause), from);
    }

    /// Those at `at`, unless a check has yet to bear out that anything has matched so far.
    fn at(&mut self, at: u32) -> Option<(&mut Findings, &Nesting, &Definition)> {
        let is_kept = at <= self.furthest.max(self.from) && at + LONGEST_WORD >= self.furthest;
        is_kept.then(|| (self.findings.entry(at).or_default(), &self.nesting, &*self.definition))
    }
}

impl Observer for Failures {
    const EXPLAINS: bool = true;

    fn memory(&self) -> usize {
        let entries =
            self.findings.values().map(|it| it.text.expected.len() + it.text.traced.len());
        entries.sum::<usize>() * 2 * size_of::<Expected>()
            + self.nesting.memory()
            + self.watches.memory()
    }

    #[inline(always)]
    fn entered(&mut self, at: u32) -> Entry {
        Entry(at)
    }

    #[inline(always)]
    fn then(&mut self, start: Entry, _: Entry) -> Entry {
        start
    }

    #[inline(always)]
    fn takes_scanners(&self, at: u32) -> bool {
        at < self.from
    }

    #[inline(always)]
    fn watches_from(&self) -> u32 {
        self.from
    }

    fn holds_values(&self) -> bool {
        !self.findings.is_empty() || self.watches.holds_values() || self.pause.is_some()
    }

    #[inline(always)]
    fn pauses_at(&self) -> u32 {
        self.pause.unwrap_or(u32::MAX)
    }

    fn passed(&mut self, start: Entry, landmark: Landmark) -> Entry {
        if let Landmark::Layout(begins, end) = landmark {
            let known = self.watches.layouts.entry(end).or_insert(begins);
            *known = begins.min(*known);
        }
        start
    }

    fn passes(&mut self, point: &Watchpoint, stretch: (u32, u32), slots: &mut [Value]) -> bool {
        let Watches { waivers, .. } = &self.watches;
        let waiver = (!waivers.is_empty()).then(|| self.watches.waiver(point.id, stretch));
        let values = waiver.and_then(|waiver| waivers.get(&waiver));
        point
            .sets
            .iter()
            .zip(values.into_iter().flatten())
            .for_each(|(&slot, &value)| slots[slot] = value);
        values.is_some()
    }

    #[inline(always)]
    fn judges_guards_from(&self) -> u32 {
        self.from.min(self.advances.0)
    }

    fn visited(
        &mut self,
        point: &Watchpoint,
        (start, at): (u32, u32),
        could_go_on: bool,
        slots: &[Value],
    ) {
        self.watches.visit(point, (start, at), could_go_on, slots);
        if at >= self.from
            && matches!(point.kind, Watching::Guard { .. })
            && let Some((Findings { visits, .. }, ..)) = self.at(at)
        {
            visits.truncate(ATTENTION);
            visits.push_front(Visit::new(point, (start, at), slots));
        }
    }

    fn got_through(&mut self, point: &Watchpoint, start: u32) {
        self.watches.get_through(point, start);
    }

    fn trusts_stretches(&self) -> bool {
        !self.is_curious
    }

    #[inline]
    fn left(&mut self, outer: Entry, instance: Instance) -> Entry {
        self.nesting.extend(outer, instance)
    }

    #[inline]
    fn merged(&mut self, outer: Entry, inner: Entry) -> Entry {
        if inner == Entry::NOTHING { outer } else { self.nesting.join(outer, inner) }
    }

    #[inline(always)]
    fn reached(&mut self, at: u32) {
        if at > self.furthest.max(self.advances.0) {
            self.advances.1.push(at);
        }
        self.furthest = self.furthest.max(at);
        if at > self.from {
            while let Some(first) =
                self.findings.first_entry().filter(|it| it.key() + LONGEST_WORD < at)
            {
                first.remove();
            }
        }
    }

    fn scanned(
        &mut self,
        scan: &Scan,
        program: &Program,
        work: &mut Workspace,
    ) -> Result<Option<Wanting>, Limit> {
        let site = &program.sites[scan.site];
        // An automaton ends a terminal before the rules do, if they generate nothing from there on.
        if let Some(scanner) =
            site.scanner.filter(|_| self.is_curious && scan.read.end + 1 >= self.from)
        {
            return unfold(
                (&program.scanners.all[scanner], program),
                scan,
                &mut self.nesting,
                work,
            )
            .map(Some);
        }
        let narrowed =
            site.rule.and_then(|rule| narrow((scan, rule), &self.definition, &work.store));
        Ok(narrowed
            .map(|(at, expected)| (at, Vec::from_iter(expected.map(|it| (it, Entry::NOTHING))))))
    }

    fn expected(&mut self, at: u32, expected: Expected, is_layout: bool, around: impl Around) {
        let is_curious = self.is_curious;
        let Some((findings, nesting, definition)) = self.at(at) else { return };
        let wants = if is_layout { &mut findings.layout } else { &mut findings.text };
        let is_heeded =
            heed(&mut findings.heeded[usize::from(wants.expected.contains_key(&expected))]);
        let around =
            instances(around, nesting).take(if is_heeded && is_curious { usize::MAX } else { 0 });
        let new = around.clone().take_while(|it| it.start >= at).count();
        let begun = around.clone().skip(new);
        let start = begun.clone().next().map_or(at, |it| it.start);
        let rank = Rank {
            start,
            leaves_open: around.clone().take(new + 1).any(|it| !it.may_end),
            nesting: begun.take_while(|it| it.start == start).count(),
            begins_a_rule: new > 0,
        };
        if around.clone().take(new).all(|it| it.may_end) {
            wants.closing.insert(expected.clone());
        }
        let operators = around.clone().take(new).map(|it| definition.rules[it.rule].operator);
        match operators.filter(|&it| definition.description(it).is_some()).last() {
            Some(operator) => {
                let best = wants.described.entry(operator).or_insert(rank);
                *best = rank.min(*best);
            }
            None if is_heeded || !wants.expected.contains_key(&expected) => {
                _ = wants.undescribed.insert(expected.clone())
            }
            None => {}
        }
        let best = wants.expected.entry(expected).or_insert(rank);
        *best = rank.min(*best);
        wants.trace(around, at, definition);
    }

    fn stopped(&mut self, at: u32, obstacle: Obstacle, could_go_on: bool, around: impl Around) {
        let Some((findings, nesting, definition)) = self.at(at) else { return };
        let around = instances(around, nesting);
        let own = around.clone().next().filter(|it| !definition.is_built_in(it.rule));
        if let Some(Instance { rule, start, watchpoint, .. }) = own {
            let stop = Stop::Obstacle(obstacle);
            let suspect = Suspect { rule: Some(rule), start, stop, watchpoint, could_go_on };
            findings.suspect(suspect, around, at, definition);
        }
    }

    fn stopped_in_judgment(&mut self, at: u32, rule: RuleId, obstacle: Obstacle) {
        if let Some((Findings { inner, .. }, _, definition)) = self.at(at)
            && inner.len() < MOST
            && !definition.is_built_in(rule)
        {
            inner.insert((rule, obstacle));
        }
    }

    fn wants_pair(&mut self, at: u32) -> bool {
        self.is_curious && self.at(at).is_some_and(|(findings, ..)| heed(&mut findings.heeded[2]))
    }

    fn called(&mut self, at: u32, mut pair: Pair, could_go_on: bool, around: impl Around) {
        let Some((findings, nesting, definition)) = self.at(at) else { return };
        let around = instances(around, nesting);
        let is_own = |instance: &Instance| !definition.is_built_in(instance.rule);
        if around.clone().next().is_some_and(|innermost| !is_own(&innermost)) {
            // What a library runs is its own affair, unless it was handed that to run.
            if pair.is_written {
                return;
            }
            pair.pattern.clear();
        }
        if pair.pattern.is_empty() {
            pair.slots.fill(Value::EMPTY);
        }
        let (own, is_judgment) = (around.clone().find(is_own), pair.is_judgment);
        let suspect = Suspect {
            rule: own.map(|own| own.rule),
            start: own.map_or(0, |own| own.start),
            stop: Stop::Pair(pair, own.and_then(|own| own.pair).unwrap_or(Origin::Element(0))),
            watchpoint: own.and_then(|own| own.watchpoint),
            could_go_on,
        };
        if is_judgment {
            return findings.suspect(suspect, around, at, definition);
        }
        findings.readers.truncate(MOST - 1);
        findings.readers.push_front(suspect);
        findings.text.trace(around, at, definition);
    }

    fn restarted(&mut self) {
        self.findings.clear();
    }
}
