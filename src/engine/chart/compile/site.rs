//! Places in a program, and what is known of a candidate at each.

use std::sync::Arc;

use crate::engine::search::Demand;
use crate::grammar::RuleId;
use crate::grammar::analysis::First;
use crate::grammar::plan::WatchId;
use crate::grammar::template::Slot;
use crate::id::id;

id! {
    /// A place among a program's scanners.
    ScannerId
}

id! {
    /// A place among a program's operations.
    Pc
}

/// Every program starts with the chart's own routines, at these places.
impl Pc {
    /// Waits for the result of a whole parse.
    pub const ACCEPT: Self = Self(0);
    /// A tail frame that returns its callee's value between the two that it holds.
    pub const AROUND: Self = Self(2);
    /// A tail frame that returns the value that it holds, whatever its callee's is.
    pub const CONSTANT: Self = Self(4);
    /// Begins a parse by running the answer in the first slot.
    const START: Self = Self(6);
    /// The same, where no value is asked for.
    const START_VALUELESS: Self = Self(9);
    const FIRST_CALLEE: Self = Self(12);

    pub fn start(demand: Demand) -> Self {
        if demand == Demand::Values { Self::START } else { Self::START_VALUELESS }
    }

    #[inline(always)]
    pub fn is_tail(self) -> bool {
        self == Self::AROUND || self == Self::CONSTANT
    }

    /// Whether it is in a rule or in concatenation, whose instances a proof has.
    #[inline(always)]
    pub fn is_in_callee(self) -> bool {
        self >= Self::FIRST_CALLEE
    }
}

/// What is known of a candidate that is about to run an operation.
pub(crate) struct Site {
    pub rule: Option<RuleId>,
    /// The slots that it will read, in order.
    pub live: Arc<[Slot]>,
    /// How many slots its rule has.
    pub slots: usize,
    /// What the rest of its rule can start with.
    pub first: First,
    /// Whether it is a waiter that will next run the value which it gets.
    pub runs_result: bool,
    /// Whether it is the first operation of its rule.
    pub is_entry: bool,
    /// Whether its rule reads no text.
    pub is_textless: bool,
    /// Whether its rule is that of a token, so that what it waits for is layout.
    pub is_token: bool,
    /// The scanner whose routine it is in.
    pub scanner: Option<ScannerId>,
    /// The innermost that it is in.
    pub watchpoint: Option<WatchId>,
}
