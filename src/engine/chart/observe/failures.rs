//! The observer that notes how far candidates get, and why they stop at one position.
//!
//! It keeps no proofs, so a candidate's entry in the log is free to say where its rule began.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::narrowing::narrow;
use super::observer::Observer;
use super::obstacle::{Expected, Instance, Obstacle, Pair, Scan};
use crate::algebra::{Store, Value};
use crate::derivation::log::Entry;
use crate::grammar::plan::Origin;
use crate::grammar::{Definition, RuleId};

/// The most suspects of each kind that are kept.
const MOST: usize = 256;
/// The most events of one kind for which the rules around them are looked at. Where
/// candidates at the focus have no end, that would cost far more than running them.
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

/// What some candidates could have read at the focus.
#[derive(Default)]
pub(crate) struct Wants {
    pub expected: IndexMap<Expected, Rank>,
    /// The user's rules that had begun before the focus, each with its start, and whether all that
    /// it still does is to repeat its own operator.
    pub open: IndexMap<(RuleId, u32), bool>,
    /// The places in those, and in others, from which the way outwards has been gone.
    traced: FxHashSet<(u32, u32)>,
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
    /// Whether its candidate could have read what comes next.
    pub could_go_on: bool,
}

/// What the outermost parse met at the focus.
#[derive(Default)]
pub(crate) struct Findings {
    pub text: Wants,
    /// What layout by rules could have gone on with.
    pub layout: Wants,
    /// Obstacles and judgments, in the order in which they were met.
    pub suspects: Vec<Suspect>,
    /// The last of the pairs that may read text. They matter only if none of them wanted any.
    pub readers: VecDeque<Suspect>,
    /// What stopped the user's rules inside judgments, whether or not those failed.
    pub inner: IndexSet<(RuleId, Obstacle)>,
}

/// Where in an input a run hears of every candidate.
#[derive(Clone, Copy)]
pub(crate) struct Focus {
    /// The characters before it.
    pub offset: usize,
    /// How long before that a rule has to begin for the run to keep to it as it is written.
    pub near: u32,
    /// Whether it moves on with each candidate that gets past it.
    pub moves_on: bool,
}

pub(crate) struct Failures {
    definition: Arc<Definition>,
    focus: u32,
    moves_on: bool,
    /// Where short cuts end.
    near: u32,
    furthest: u32,
    findings: Findings,
    attention: Attention,
}

/// How many more events of each kind are looked into.
#[derive(Default)]
struct Attention {
    new_expectations: usize,
    known_expectations: usize,
    pairs: usize,
}

impl Attention {
    const FULL: Self =
        Self { new_expectations: ATTENTION, known_expectations: ATTENTION, pairs: ATTENTION };
}

/// Takes one from what is `left`, if there is any.
fn draw(left: &mut usize) -> bool {
    left.checked_sub(1).inspect(|&less| *left = less).is_some()
}

impl Wants {
    fn trace(&mut self, around: impl Iterator<Item = Instance>, focus: u32, of: &Definition) {
        let begun = around.filter(|it| it.start < focus);
        let new = begun.take_while(|it| self.traced.insert((it.site, it.start)));
        for Instance { rule, start, pair, .. } in new.filter(|it| !of.is_built_in(it.rule)) {
            let (operator, body) = (of.rules[rule].operator, of.rules[rule].elements());
            let repeats = matches!(pair, Some(Origin::Element(at)) if at + 1 == body.len()
                && body[at].sides().0.iter().any(|part| part.operator() == Some(operator)));
            *self.open.entry((rule, start)).or_insert(true) &= repeats;
        }
    }
}

impl Failures {
    /// The input starts at `origin` among the store's atoms.
    pub fn new(definition: Arc<Definition>, focus: Focus, origin: u32) -> Self {
        let (at, findings) = (origin + focus.offset as u32, Findings::default());
        let (near, moves_on) = (at.saturating_sub(focus.near), focus.moves_on);
        Self {
            definition,
            focus: at,
            moves_on,
            near,
            furthest: 0,
            findings,
            attention: Attention::FULL,
        }
    }

    /// This for a caller who only asks what is expected, and not why.
    pub fn incurious(self) -> Self {
        Self { attention: Attention::default(), ..self }
    }

    /// The furthest position up to which some candidate matched the input.
    pub fn furthest(&self) -> u32 {
        self.furthest
    }

    pub fn into_findings(self) -> Findings {
        self.findings
    }

    #[cold]
    fn move_on(&mut self) {
        (self.focus, self.findings, self.attention) =
            (self.furthest, Findings::default(), Attention::FULL);
    }

    fn suspect(&mut self, suspect: Suspect, around: impl Iterator<Item = Instance>) {
        let Findings { text, suspects, .. } = &mut self.findings;
        // Those that the text agrees with matter most, and may not be crowded out.
        let room = if suspect.could_go_on { 2 * MOST } else { MOST };
        if suspects.len() < room && !suspects.contains(&suspect) {
            suspects.push(suspect);
            text.trace(around, self.focus, &self.definition);
        }
    }
}

impl Observer for Failures {
    const EXPLAINS: bool = true;

    fn memory(&self) -> usize {
        let Wants { expected, traced, .. } = &self.findings.text;
        (expected.len() + traced.len()) * 2 * size_of::<Expected>()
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
    fn focus(&self) -> Option<u32> {
        Some(self.focus)
    }

    #[inline(always)]
    fn is_far(&self, at: u32) -> bool {
        at < self.near
    }

    #[inline(always)]
    fn reached(&mut self, at: u32) {
        self.furthest = self.furthest.max(at);
        if at > self.focus && self.moves_on {
            self.move_on();
        }
    }

    fn narrow(&self, scan: &Scan, store: &Store) -> Option<(u32, Option<Expected>)> {
        narrow(scan, &self.definition, store)
    }

    fn expected(
        &mut self,
        expected: Expected,
        is_layout: bool,
        around: impl Iterator<Item = Instance> + Clone,
    ) {
        let focus = self.focus;
        let wants = if is_layout { &mut self.findings.layout } else { &mut self.findings.text };
        let left = match wants.expected.contains_key(&expected) {
            true => &mut self.attention.known_expectations,
            false => &mut self.attention.new_expectations,
        };
        let around = around.take(if draw(left) { usize::MAX } else { 0 });
        let new = around.clone().take_while(|it| it.start >= focus).count();
        let begun = around.clone().skip(new);
        let start = begun.clone().next().map_or(focus, |it| it.start);
        let rank = Rank {
            start,
            leaves_open: around.clone().take(new + 1).any(|it| !it.may_end),
            nesting: begun.take_while(|it| it.start == start).count(),
            begins_a_rule: new > 0,
        };
        let best = wants.expected.entry(expected).or_insert(rank);
        *best = rank.min(*best);
        wants.trace(around, focus, &self.definition);
    }

    fn stopped(
        &mut self,
        obstacle: Obstacle,
        could_go_on: bool,
        around: impl Iterator<Item = Instance> + Clone,
    ) {
        let own = around.clone().next().filter(|it| !self.definition.is_built_in(it.rule));
        if let Some(Instance { rule, start, .. }) = own {
            let stop = Stop::Obstacle(obstacle);
            self.suspect(Suspect { rule: Some(rule), start, stop, could_go_on }, around);
        }
    }

    fn stopped_in_judgment(&mut self, rule: RuleId, obstacle: Obstacle) {
        if self.findings.inner.len() < MOST && !self.definition.is_built_in(rule) {
            self.findings.inner.insert((rule, obstacle));
        }
    }

    fn wants_pair(&mut self) -> bool {
        draw(&mut self.attention.pairs)
    }

    fn called(
        &mut self,
        mut pair: Pair,
        could_go_on: bool,
        around: impl Iterator<Item = Instance> + Clone,
    ) {
        let is_own = |instance: &Instance| !self.definition.is_built_in(instance.rule);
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
            could_go_on,
        };
        if is_judgment {
            return self.suspect(suspect, around);
        }
        self.findings.readers.truncate(MOST - 1);
        self.findings.readers.push_front(suspect);
        self.findings.text.trace(around, self.focus, &self.definition);
    }

    fn restarted(&mut self) {
        self.findings = Findings::default();
    }
}
