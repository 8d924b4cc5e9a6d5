//! The events of a run. The machine is compiled once for each observer, so none pays for another.

use crate::algebra::Value;
use crate::derivation::log::{Entry, Log, Packing};
use crate::grammar::RuleId;
use crate::grammar::lexicon::TokenId;
use crate::grammar::plan::Origin;
use crate::grammar::types::{Codes, TypeId};

/// Something that a candidate could have read next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expected {
    /// The rest of a literal.
    Literal(Value),
    /// The next character of computed text.
    Terminal(char),
    /// More of a type, with the codes that are left to match.
    Type(TypeId, Codes),
    Token(TokenId),
    /// More of a deferred pair's stretch.
    Anything,
    End,
}

/// Something other than the input that stopped a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Obstacle {
    Query {
        meta: Value,
        input: Value,
        origin: Origin,
    },
    /// A condition, by its place in the rule, and the value of its variable.
    Condition(usize, Value),
    /// A lookahead, by its place in the rule.
    Lookahead(usize),
    /// A value that did not fit a pattern or a type.
    Mismatch(Value, Option<Origin>),
    /// The left component of a pair that generates no text, and had no value.
    Pair(Value, Origin),
}

/// Tells the calls at the focus apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CallId(pub u32);

/// Each method's default ignores its event. `open` lists the rules that had begun before the focus,
/// innermost first.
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

    /// Whether it holds the ids of calls, which must then keep their meaning.
    fn holds_calls(&self) -> bool {
        false
    }

    /// A candidate has matched the input up to `at`.
    fn reached(&mut self, at: u32) {}

    /// A candidate could have read this at the focus.
    fn expected(
        &mut self,
        expected: Expected,
        is_layout: bool,
        open: impl Iterator<Item = RuleId>,
    ) {
    }

    /// A candidate that runs `rule` for `call` has been stopped at the focus.
    fn stopped(
        &mut self,
        (rule, obstacle): (RuleId, Obstacle),
        call: CallId,
        open: impl Iterator<Item = RuleId>,
    ) {
    }

    /// A call that generates no text has been made at the focus, by `pair` if that names its operator.
    fn judging(
        &mut self,
        (call, caller): (CallId, CallId),
        pair: Option<(RuleId, Obstacle)>,
        open: impl Iterator<Item = RuleId>,
    ) {
    }

    /// `call` has a result at the focus.
    fn returned(&mut self, call: CallId) {}

    /// The outermost parse starts again, for another round of a cycle of queries.
    fn restarted(&mut self) {}
}

pub(crate) struct Unobserved;

impl Observer for Unobserved {}
