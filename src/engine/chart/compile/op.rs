//! The operations that rules are compiled to.

use crate::algebra::{Operator, Store, Value};
use crate::engine::search::Demand;
use crate::grammar::analysis::{First, Symbols, TokenClass};
use crate::grammar::lexicon::TokenId;
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Forbidden, Origin};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::TypeId;
use crate::id::id;

id! {
    /// What a call runs: an operator's rules, those of Definition 19, or some that a pass has made.
    CalleeId
}

impl CalleeId {
    /// Runs its one argument, an answer of several atoms, as the first and then the rest.
    pub const CONCATENATION: Self = Self(0);

    #[inline]
    pub fn of(operator: Operator) -> Self {
        Self(operator.0 + 1)
    }
}

/// For concatenation and each operator, the callee that only finds whether it has a value. That is
/// its own, if it has no value but `#`.
#[derive(Clone, Default)]
pub(crate) struct Versions(Vec<CalleeId>);

impl Versions {
    pub fn push(&mut self, valueless: CalleeId) {
        self.0.push(valueless);
    }

    /// Whether `callee` is that of concatenation or of an operator which the grammar mentions.
    #[inline]
    pub fn has(&self, callee: CalleeId) -> bool {
        callee.index() < self.0.len()
    }

    #[inline]
    pub fn get(&self, callee: CalleeId, demand: Demand) -> CalleeId {
        if demand == Demand::Values { callee } else { self.0[callee] }
    }
}

/// How a rule's value depends on that of the pair which it ends with.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Tail {
    /// The pair is not last, or the rule has more to do with its value.
    #[default]
    No,
    Same,
    Around {
        prefix: Template,
        suffix: Template,
    },
    Constant(Template),
}

/// What a call needs to know of the place that it is made from. The next operation receives its value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Caller {
    pub tail: Tail,
    /// Whether one candidate can get here by several paths through its rule.
    pub merges: bool,
}

/// A pair whose left component is one known operator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Invocation {
    pub callee: CalleeId,
    pub arguments: Vec<Template>,
    /// Assignments that, made in this order, put the arguments in the first slots.
    pub moves: Vec<(Slot, Template)>,
    pub caller: Caller,
}

impl Invocation {
    pub fn new(callee: CalleeId, arguments: Vec<Template>) -> Self {
        Self { callee, arguments, moves: Vec::new(), caller: Caller::default() }
    }

    /// The call that running `left` is, if that is one application.
    pub fn of(left: &Template, store: &Store) -> Option<Self> {
        match left {
            Template::Apply(operator, arguments) => {
                Some(Self::new(CalleeId::of(*operator), arguments.clone()))
            }
            Template::Known(value) => store.sole_application(*value).map(|application| {
                let arguments =
                    store.all_arguments(application).iter().copied().map(Template::Known);
                Self::new(CalleeId::of(store.operator(application)), arguments.collect())
            }),
            _ => None,
        }
    }

    /// Whether it passes its caller's own arguments to `callee`.
    pub fn repeats(&self, callee: Option<CalleeId>) -> bool {
        let is_own = |(slot, argument): (Slot, &Template)| *argument == Template::Slot(slot);
        Some(self.callee) == callee
            && Slot::below(self.arguments.len()).zip(&self.arguments).all(is_own)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
// A tag of its own is quicker to branch on than one packed into a field.
#[repr(u8)]
pub(crate) enum Op {
    /// A pattern that matches in one way at most.
    Match(Vec<Check>),
    /// A pattern that may match in several.
    MatchEach(Vec<Check>),
    Differ {
        left: Slot,
        right: Template,
        condition: usize,
    },
    Exclude {
        checks: Vec<Check>,
        condition: usize,
    },
    Unless {
        forbidden: Forbidden,
        lookahead: usize,
    },
    Spelled {
        kind: TokenId,
        text: Value,
    },
    Token {
        token: TokenId,
        class: TokenClass,
        slot: Option<Slot>,
    },
    /// `starts` is what the layout can start with.
    Layout {
        slot: Slot,
        starts: Symbols,
    },
    Following {
        slot: Slot,
    },
    Range {
        slot: Slot,
        members: Vec<Value>,
    },
    Set {
        slot: Slot,
        value: Template,
    },
    Literal(Value),
    Text(Template),
    /// `starts` is what a member can start with, and `after` what the rest of the rule can.
    Prefix {
        slot: Slot,
        of: TypeId,
        starts: Symbols,
        after: First,
        /// Whether one candidate can get here by several paths through its rule.
        merges: bool,
    },
    /// A prefix in a type whose members are single terminals.
    Single {
        slot: Slot,
        of: TypeId,
        starts: Symbols,
    },
    /// A rule that has just read one terminal is about to call itself. This reads on at once over
    /// the `symbols` on which it could only do the same again, and puts all it read in `slot`.
    /// If the callee `may_stop` by generating nothing, a symbol that can follow it ends the run.
    Repeat {
        slot: Slot,
        symbols: Symbols,
        may_stop: bool,
    },
    Stretch {
        slot: Slot,
    },
    Call(Box<Invocation>),
    /// Any other pair.
    Run {
        left: Template,
        demand: Demand,
        caller: Caller,
    },
    /// Holds a candidate back until something can use the query that comes next.
    Gate,
    Query {
        meta: Template,
        input: Template,
        following: Template,
        demand: Demand,
    },
    /// Where a waiter resumes. `first` is what the value it gets can start with.
    Receive {
        slot: Slot,
        first: Symbols,
        origin: Option<Origin>,
    },
    Return(Template),
    /// Parts the answer in slot 0 into its leading terminals or operator, in 1, and the rest, in 2.
    Part,
    Accept,
}

impl Op {
    /// Receives the value of a call that no rule mentions.
    pub fn receive(slot: Slot) -> Self {
        Self::Receive { slot, first: Symbols::ANY, origin: None }
    }

    /// Whether it only looks at slots or at the text ahead, and goes on in one way at most.
    pub fn is_test(&self) -> bool {
        matches!(
            self,
            Self::Match(_)
                | Self::Differ { .. }
                | Self::Exclude { .. }
                | Self::Unless { .. }
                | Self::Spelled { .. }
        )
    }

    pub fn is_call(&self) -> bool {
        matches!(self, Self::Call(_) | Self::Run { .. } | Self::Query { .. })
    }

    /// Appends the slots that it reads, and those that it sets.
    pub fn slots(&self, reads: &mut Vec<Slot>, sets: &mut Vec<Slot>) {
        match self {
            Self::Match(checks) | Self::MatchEach(checks) | Self::Exclude { checks, .. } => {
                checks.iter().for_each(|check| check.slots(reads, sets))
            }
            Self::Differ { left, right, .. } => {
                reads.push(*left);
                right.reads(reads);
            }
            Self::Set { slot, value } => {
                value.reads(reads);
                sets.push(*slot);
            }
            Self::Range { slot, .. }
            | Self::Prefix { slot, .. }
            | Self::Single { slot, .. }
            | Self::Repeat { slot, .. }
            | Self::Token { slot: Some(slot), .. }
            | Self::Layout { slot, .. }
            | Self::Following { slot }
            | Self::Stretch { slot }
            | Self::Receive { slot, .. } => sets.push(*slot),
            Self::Text(read)
            | Self::Unless { forbidden: Forbidden::Text(read), .. }
            | Self::Run { left: read, .. }
            | Self::Return(read) => read.reads(reads),
            Self::Call(call) => call.arguments.iter().for_each(|argument| argument.reads(reads)),
            Self::Query { meta, input, following, .. } => {
                [meta, input, following].iter().for_each(|operand| operand.reads(reads))
            }
            Self::Part => {
                reads.push(Slot(0));
                sets.extend([Slot(1), Slot(2)]);
            }
            Self::Accept => reads.push(Slot(0)),
            Self::Literal(_)
            | Self::Gate
            | Self::Token { .. }
            | Self::Unless { .. }
            | Self::Spelled { .. } => {}
        }
    }
}
