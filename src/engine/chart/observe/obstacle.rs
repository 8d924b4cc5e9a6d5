//! What candidates want, and what stops them.

use std::ops::Range;

use crate::algebra::{Operator, Side, Value};
use crate::derivation::log::Entry;
use crate::engine::chart::compile::Pc;
use crate::grammar::RuleId;
use crate::grammar::lexicon::TokenId;
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Origin, WatchId};
use crate::grammar::template::Slot;
use crate::grammar::types::{Class, Codes, TypeId};

/// Something that a candidate could have read next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expected {
    /// The rest of a literal.
    Literal(Value),
    /// The next character of computed text.
    Terminal(char),
    /// More of a type, with the codes that are left to match.
    Type(TypeId, Codes),
    /// More of an operator that has become a type.
    Class(Class),
    /// Any of these characters.
    OneOf(Value),
    /// Any character but these.
    NoneOf(Value),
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
        following: Value,
        origin: Origin,
    },
    /// A condition, by its place in the rule, and the value of its variable.
    Condition(usize, Value),
    /// A lookahead, by its place in the rule.
    Lookahead(usize),
    /// A value that did not fit a pattern or a type.
    Mismatch {
        value: Value,
        misfit: Misfit,
        origin: Option<Origin>,
    },
}

/// The part of a value at which a pattern failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Misfit {
    pub part: Value,
    pub needed: Needed,
}

/// What a pattern has in the place of a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Needed {
    Value(Value),
    Operator(Operator),
    Type(TypeId),
    /// An answer with this at one end.
    End(Side, Value),
    /// An answer that can be cut into the pattern's parts.
    Parts,
}

impl Misfit {
    /// Why `check` has failed.
    pub fn of(check: &Check, slots: &[Value]) -> Self {
        let needed = match *check {
            Check::Is { value, .. } => Needed::Value(value),
            Check::Same { other, .. } => Needed::Value(slots[other]),
            Check::Member { of, .. } => Needed::Type(of),
            Check::Open { operator, .. } => Needed::Operator(operator),
            Check::Strip { side, value, .. } => Needed::End(side, value),
            Check::Peel { .. } | Check::Cut { .. } | Check::Not { .. } => Needed::Parts,
        };
        Self { part: slots[check.subject()], needed }
    }
}

/// A pair that is run at a watched position, with all that it takes to tell later whether it held.
#[derive(Clone, PartialEq)]
pub(crate) struct Pair {
    pub left: Value,
    /// Whether its rule names the operator, and was not handed it.
    pub is_written: bool,
    /// Whether it can generate nothing but the empty text.
    pub is_judgment: bool,
    /// Where `pattern` looks for its value, among its rule's `slots`.
    pub slot: Slot,
    pub pattern: Vec<Check>,
    pub slots: Vec<Value>,
}

/// A rule that is being run.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub rule: RuleId,
    /// Where it began, among the store's atoms.
    pub start: u32,
    /// The operation that it is at, unless it is inside a scanner.
    pub site: Option<Pc>,
    /// The pair that it waits for.
    pub pair: Option<Origin>,
    /// The innermost that it is in.
    pub watchpoint: Option<WatchId>,
    /// Whether it need read nothing after what it is at.
    pub may_end: bool,
}

/// What a frame stands for.
#[derive(Clone, Copy)]
pub(crate) enum Waiter {
    Rule(Instance),
    /// A list of rules that the observer has made.
    List(Entry),
}

/// A typed variable that has read as far as its first type lets it, or a scanner.
pub(crate) struct Scan<'a> {
    pub site: Pc,
    pub of: TypeId,
    /// The checks that come next.
    pub then: &'a [Check],
    pub slots: &'a [Value],
    pub read: Range<u32>,
    /// Where the input ends.
    pub end: u32,
}
