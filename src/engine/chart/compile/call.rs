//! Callees, and what a call to one says.

use crate::algebra::{Operator, Store};
use crate::engine::search::Demand;
use crate::grammar::analysis::Symbols;
use crate::grammar::template::{Slot, Template};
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

/// For concatenation and each operator, the callees that find its values and only whether it has one.
/// They are the same if it has no value but `#`.
#[derive(Clone, Default)]
pub(crate) struct Versions(Vec<[CalleeId; 2]>);

impl Versions {
    pub fn push(&mut self, valueless: CalleeId) {
        self.0.push([CalleeId::new(self.0.len()), valueless]);
    }

    /// Lets `other` find the values of `callee`, if that is an operator's own.
    pub fn redirect(&mut self, callee: CalleeId, other: CalleeId) {
        self.0.get_mut(callee.index()).into_iter().for_each(|versions| versions[0] = other);
    }

    /// Whether `callee` is that of concatenation or of an operator which the grammar mentions.
    #[inline]
    pub fn has(&self, callee: CalleeId) -> bool {
        callee.index() < self.0.len()
    }

    #[inline]
    pub fn get(&self, callee: CalleeId, demand: Demand) -> CalleeId {
        self.0[callee][demand as usize]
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
    pub epsilon: Option<Epsilon>,
    /// Whether its callee reads no text.
    pub is_judgment: bool,
    /// How many slots the rule that makes it has.
    pub own_slots: usize,
}

/// How to tell from the text ahead that a call would only return a value which is at hand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Epsilon {
    pub value: Template,
    /// What the text may not start with.
    pub unless: Symbols,
}

impl Invocation {
    pub fn new(callee: CalleeId, arguments: Vec<Template>) -> Self {
        Self {
            callee,
            arguments,
            moves: Vec::new(),
            caller: Caller::default(),
            epsilon: None,
            is_judgment: false,
            own_slots: 0,
        }
    }

    /// The call that running `left` is, if that is one application.
    pub fn of(left: &Template, store: &Store) -> Option<Self> {
        left.application(store)
            .map(|(operator, arguments)| Self::new(CalleeId::of(operator), arguments))
    }

    /// The one argument that it does not pass on as it is, and the part of it that it passes instead.
    pub fn shortened_argument(&self) -> Option<(Slot, Slot)> {
        let mut changed =
            Slot::each(&self.arguments).filter(|(slot, it)| **it != Template::Slot(*slot));
        match (changed.next()?, changed.next()) {
            ((chain, Template::Slot(rest)), None) if rest.index() >= self.arguments.len() => {
                Some((chain, *rest))
            }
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
