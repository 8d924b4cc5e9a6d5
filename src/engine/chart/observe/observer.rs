//! The events of a run. The machine is compiled once for each observer, so none pays for another.

use super::obstacle::{Expected, Instance, Obstacle, Pair, Scan};
use crate::algebra::{Store, Value};
use crate::derivation::log::{Entry, Log, Packing};
use crate::grammar::RuleId;

/// Each method's default ignores its event. `around` lists the rule instances that a candidate is in,
/// innermost first. It `could_go_on` if the rest of them can start with what comes next.
#[allow(unused_variables, reason = "the names say what an event is")]
pub(crate) trait Observer {
    /// Whether it is told of rule instances, for which frames keep all their slots.
    const PROVES: bool = false;
    /// Whether it is told how far the outermost parse reads, and what stops it at the focus.
    const EXPLAINS: bool = false;

    fn memory(&self) -> usize {
        0
    }

    /// A rule begins at `at`. Returns the start of the list of its premises.
    fn entered(&mut self, at: u32) -> Entry {
        Entry::NOTHING
    }

    /// A list of premises has got one more.
    fn then(&mut self, premises: Entry, next: Entry) -> Entry {
        Entry::NOTHING
    }

    /// What `outer` waited for in last position has been proved, or waits in its turn.
    fn fill(&mut self, outer: Entry, inner: Entry) -> Entry {
        Entry::NOTHING
    }

    /// An answer that is all terminals has been run.
    fn terminals(&mut self, value: Value) -> Entry {
        Entry::NOTHING
    }

    /// Whether a regular operator may be read by its stand-in, so that it hears of no rules there.
    #[inline(always)]
    fn takes_stand_ins(&self) -> bool {
        false
    }

    /// The stand-in with this number has read `text`.
    fn stretch(&mut self, number: u32, text: Value) -> Entry {
        Entry::NOTHING
    }

    /// A rule, or else concatenation, has derived its text up to `end`.
    fn instance(
        &mut self,
        rule: Option<RuleId>,
        slots: &[Value],
        premises: Entry,
        end: u32,
    ) -> Entry {
        Entry::NOTHING
    }

    /// Something new has been reached in this way. Returns what stands for all ways to it.
    fn first_way(&mut self, packing: Packing, way: Entry) -> Entry {
        way
    }

    /// Whether it wants to hear of another way to something `known`.
    fn wants_way(&mut self, known: Entry) -> bool {
        false
    }

    fn other_way(&mut self, known: Entry, way: Entry) {}

    /// Whether it wants to hear of the ways to a state in which candidates merge.
    fn packs_states(&self) -> bool {
        false
    }

    /// Whether candidates have to stay apart, though only their proofs differ.
    fn wants_every_proof(&self) -> bool {
        false
    }

    fn take_log(&mut self) -> Log {
        Log::default()
    }

    /// The position at which it wants to hear of every candidate, even those that lookahead rules out.
    fn focus(&self) -> Option<u32> {
        None
    }

    /// Whether `at` is so long before the focus that it need not hear of each rule that begins there.
    #[inline(always)]
    fn is_far(&self, at: u32) -> bool {
        false
    }

    /// A candidate has matched the input up to `at`. The focus may move there.
    fn reached(&mut self, at: u32) {}

    /// How far `scan` counts as having matched and what it wanted there, if its type does not tell.
    fn narrow(&self, scan: &Scan, store: &Store) -> Option<(u32, Option<Expected>)> {
        None
    }

    /// A candidate could have read this at the focus.
    fn expected(
        &mut self,
        expected: Expected,
        is_layout: bool,
        around: impl Iterator<Item = Instance> + Clone,
    ) {
    }

    /// A candidate has been stopped at the focus.
    fn stopped(
        &mut self,
        obstacle: Obstacle,
        could_go_on: bool,
        around: impl Iterator<Item = Instance> + Clone,
    ) {
    }

    /// A rule that reads no text has been stopped at the focus, though another may take its place.
    fn stopped_in_judgment(&mut self, rule: RuleId, obstacle: Obstacle) {}

    /// Whether it wants to hear of one more pair.
    fn wants_pair(&mut self) -> bool {
        false
    }

    /// A rule that may read text runs a pair at the focus.
    fn called(
        &mut self,
        pair: Pair,
        could_go_on: bool,
        around: impl Iterator<Item = Instance> + Clone,
    ) {
    }

    /// The outermost parse starts again, for another round of a cycle of queries.
    fn restarted(&mut self) {}
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {}
