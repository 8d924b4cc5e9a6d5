//! A grammar compiled for the chart: one list of operations for all its rules.

use super::lookahead::{First, Symbol, Symbols};
use crate::algebra::{Operator, Store, Value};
use crate::grammar::RuleId;
use crate::grammar::matcher::Test;
use crate::grammar::plan::Origin;
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::TypeId;

/// A place in [`Program::ops`].
pub(super) type Pc = usize;

/// Waits for the result of a whole parse.
pub(super) const ACCEPT: Pc = 0;
/// A link that returns its callee's value between the prefix in slot 0 and the suffix in slot 1.
pub(super) const AROUND: Pc = 2;
/// A link that returns the value in slot 0, whatever its callee's is.
pub(super) const CONSTANT: Pc = 4;
/// Begins a parse by running the answer in slot 0.
pub(super) const START: Pc = 6;

/// What a call runs: an operator's rules, or those of Definition 19.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CalleeId(pub usize);

impl CalleeId {
    /// Runs its one argument, an answer of several atoms, as the first and then the rest.
    pub const CONCATENATION: Self = Self(0);

    #[inline]
    pub fn of(operator: Operator) -> Self {
        Self(operator.index() + 1)
    }
}

/// How a rule's value depends on that of the pair which it ends with.
#[derive(Clone, Debug)]
pub(super) enum Tail {
    /// The pair is not last, or the rule has more to do with its value.
    No,
    Same,
    Around {
        prefix: Template,
        suffix: Template,
    },
    Constant(Template),
}

/// What a call needs to know of the place that it is made from. The next operation receives its value.
#[derive(Clone, Debug)]
pub(super) struct Caller {
    pub tail: Tail,
    /// Whether one candidate can get here by several paths through its rule.
    pub merges: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Op {
    /// A pattern that matches in one way at most.
    Match(Box<[Test]>),
    /// A pattern that may match in several.
    MatchEach(Box<[Test]>),
    Differ {
        left: Slot,
        right: Template,
        condition: usize,
    },
    Range {
        slot: Slot,
        members: Box<[Value]>,
    },
    Literal(Value),
    Text(Template),
    /// `after` is what the rest of the rule can start with.
    Prefix {
        slot: Slot,
        of: TypeId,
        after: First,
    },
    Stretch {
        slot: Slot,
    },
    /// A pair whose left component is one known operator.
    Call {
        callee: CalleeId,
        arguments: Box<[Template]>,
        caller: Caller,
    },
    /// Any other pair.
    Run {
        left: Template,
        caller: Caller,
    },
    /// Holds a candidate back until something can use the query that comes next.
    Gate,
    Query {
        meta: Template,
        input: Template,
        origin: Origin,
    },
    /// Where a waiter resumes. `first` is what the value it gets can start with.
    Receive {
        slot: Slot,
        first: Symbols,
    },
    Return(Template),
    /// Parts the answer in slot 0 into its leading terminals or operator, in 1, and the rest, in 2.
    Part,
    Accept,
}

/// What is known of a candidate that is about to run an operation.
pub(super) struct Site {
    pub rule: Option<RuleId>,
    /// The slots that it will read.
    pub live: Box<[Slot]>,
    /// How many slots its rule has.
    pub slots: usize,
    /// What the rest of its rule can start with.
    pub first: First,
}

/// One rule of a callee.
#[derive(Clone, Copy, Debug)]
pub(super) struct Alternative {
    pub entry: Pc,
    /// The first operation that is not a test of the arguments.
    pub body: Pc,
    /// The slot whose answer the rule starts just as, if there is one.
    pub starts_as: Option<Slot>,
}

pub(super) struct Callee {
    pub arity: usize,
    /// In terms of its arguments.
    pub first: First,
    /// Whether it calls nothing, so that running it twice costs no more than sharing it.
    pub is_leaf: bool,
    /// Lists of the alternatives that can apply, and for each symbol the list to use.
    pub lists: Vec<Box<[Alternative]>>,
    pub list_for: [u8; Symbol::COUNT],
}

impl Callee {
    #[inline]
    pub fn alternatives(&self, next: Symbol) -> &[Alternative] {
        &self.lists[usize::from(self.list_for[usize::from(next.0) % Symbol::COUNT])]
    }
}

pub(crate) struct Program {
    pub(super) ops: Vec<Op>,
    /// One for each operation.
    pub(super) sites: Vec<Site>,
    pub(super) callees: Vec<Callee>,
    /// The numbers of all slots that any rule has.
    pub(super) all_slots: Vec<Slot>,
    /// Holds the values that the operations mention.
    pub(crate) store: Store,
}

impl Program {
    /// The slots that a frame holds. A run that is watched keeps them all, for the proof.
    #[inline]
    pub(super) fn saved<const WATCHED: bool>(&self, pc: Pc) -> &[Slot] {
        let site = &self.sites[pc];
        if WATCHED { &self.all_slots[..site.slots] } else { &site.live }
    }
}
