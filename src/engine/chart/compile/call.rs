//! Callees, and what a call to one says.

use crate::algebra::{Operator, Store};
use crate::engine::search::Demand;
use crate::grammar::analysis::Symbols;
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
    pub exit: Option<Exit>,
    /// Whether its callee reads no text.
    pub is_judgment: bool,
    /// How many slots the rule that makes it has.
    pub own_slots: usize,
}

/// How to tell from the text ahead that a call would only return a value which is at hand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Exit {
    pub value: Template,
    /// What the text may not start with.
    pub unless: Symbols,
    /// A type, such as that of blanks, and what may not come after a member of it.
    pub past: Option<(TypeId, Symbols)>,
}

impl Invocation {
    pub fn new(callee: CalleeId, arguments: Vec<Template>) -> Self {
        Self {
            callee,
            arguments,
            moves: Vec::new(),
            caller: Caller::default(),
            exit: None,
            is_judgment: false,
            own_slots: 0,
        }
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
