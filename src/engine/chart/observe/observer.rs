//! The events of a run. The machine is compiled once for each observer, so none pays for another.

use super::obstacle::{Expected, Instance, Obstacle, Pair, Scan, Waiter};
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log, Packing};
use crate::derivation::spans::Landmark;
use crate::engine::chart::compile::Program;
use crate::grammar::plan::Watchpoint;
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;

/// Each method's default ignores its event. `around` lists the rules that a candidate is in, innermost
/// first. It `could_go_on` if the rest of them can start with what comes next.
#[allow(unused_variables, reason = "the names say what an event is")]
pub(crate) trait Observer {
    /// Whether it is told of rule instances, for which frames keep all their slots.
    const PROVES: bool = false;
    /// Whether it is told how far the outermost parse reads, and what stops its candidates.
    const EXPLAINS: bool = false;
    /// Whether it is told of [`Landmark`]s, for a program that gives operators their places.
    const LOCATES: bool = false;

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

    /// A candidate with this log has passed `landmark`.
    fn passed(&mut self, before: Entry, landmark: Landmark) -> Entry {
        before
    }

    /// A rule that began at `start` leaves a tail frame, and the `pending` place will be its stretch. If it
    /// `must_read`, an empty one will not do.
    fn awaits(&mut self, before: Entry, pending: Value, start: u32, must_read: bool) -> Entry {
        before
    }

    /// The rules that a tail frame with this log stands for have ended at `at`.
    #[inline(always)]
    fn ended(&mut self, tail: Entry, at: u32) -> Entry {
        tail
    }

    /// An answer that is all terminals has been run.
    fn terminals(&mut self, value: Value) -> Entry {
        Entry::NOTHING
    }

    /// Whether a regular operator at `at` may be read by its scanner, so that it hears of no rules there.
    #[inline(always)]
    fn takes_scanners(&self, at: u32) -> bool {
        false
    }

    /// The scanner with this number has read `text`.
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

    /// The position from which on it wants to hear of every candidate, even those that lookahead rules out.
    #[inline(always)]
    fn watches_from(&self) -> u32 {
        u32::MAX
    }

    /// Whether it has kept any of the store's values.
    fn holds_values(&self) -> bool {
        Self::PROVES
    }

    /// Whether it takes the stretch of a deferred pair for matched before the pair is checked.
    fn trusts_stretches(&self) -> bool {
        true
    }

    /// `instance` has left a tail frame in its place, whose entry was `outer`. Returns the new one.
    fn left(&mut self, outer: Entry, instance: Instance) -> Entry {
        outer
    }

    /// Two tail frames with these entries have become one.
    #[inline(always)]
    fn merged(&mut self, outer: Entry, inner: Entry) -> Entry {
        self.fill(outer, inner)
    }

    /// A candidate has matched the input up to `at`.
    fn reached(&mut self, at: u32) {}

    /// How far `scan` counts as having matched, and what it wanted there, each with the list of the rules
    /// that are open inside it. It is `None` if the scan's type tells.
    fn scanned(
        &mut self,
        scan: &Scan,
        program: &Program,
        work: &mut Workspace,
    ) -> Result<Option<Wanting>, Limit> {
        Ok(None)
    }

    /// A candidate could have read this at `at`.
    fn expected(&mut self, at: u32, expected: Expected, is_layout: bool, around: impl Around) {}

    /// A candidate has been stopped at `at`.
    fn stopped(&mut self, at: u32, obstacle: Obstacle, could_go_on: bool, around: impl Around) {}

    /// A rule that reads no text has been stopped, though another may take its place.
    fn stopped_in_judgment(&mut self, at: u32, rule: RuleId, obstacle: Obstacle) {}

    /// Whether it wants to hear of one more pair at `at`.
    fn wants_pair(&mut self, at: u32) -> bool {
        false
    }

    /// A rule that may read text runs a pair at `at`.
    fn called(&mut self, at: u32, pair: Pair, could_go_on: bool, around: impl Around) {}

    /// Whether the guard at `point` is to be passed over, by the rule with this start and position. If so,
    /// it has set the `slots` that the guard would have.
    fn passes(&mut self, point: &Watchpoint, stretch: (u32, u32), slots: &mut [Value]) -> bool {
        false
    }

    /// The position from which on it wants to know whether a candidate at a guard could go on.
    #[inline(always)]
    fn judges_guards_from(&self) -> u32 {
        u32::MAX
    }

    /// The rule with this start and position has come to `point`.
    fn visited(
        &mut self,
        point: &Watchpoint,
        stretch: (u32, u32),
        could_go_on: bool,
        slots: &[Value],
    ) {
    }

    /// The rule that began at `start` has got through `point`.
    fn got_through(&mut self, point: &Watchpoint, start: u32) {}

    /// The position from which on the run is to pause.
    #[inline(always)]
    fn pauses_at(&self) -> u32 {
        u32::MAX
    }

    /// The outermost parse starts again, for another round of a cycle of queries.
    fn restarted(&mut self) {}
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {}

pub(crate) trait Around: Iterator<Item = Waiter> + Clone {}

impl<T: Iterator<Item = Waiter> + Clone> Around for T {}

/// A position, and what is wanted there.
pub(crate) type Wanting = (u32, Vec<(Expected, Entry)>);
