//! Automata that stand in for regular operators while a proof is searched for.
//!
//! By its rules an ambiguous regular operator takes quadratic time or more. A stand-in reads the same
//! stretches in one scan. The marks on its type's codes then tell how the rules derive one of them.

use rustc_hash::FxHashMap;

use super::call::CalleeId;
use super::site::Pc;
use crate::algebra::{Operator, Value};
use crate::grammar::RuleId;
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::TypeId;

/// What the rules do where a match passes a code.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mark {
    /// A rule of a callee begins.
    Rule(CalleeId, RuleId),
    /// The same for a left-recursive rule, whose first premise is what the innermost loop has read.
    Round(CalleeId, RuleId),
    BeginLoop,
    EndLoop,
    /// A typed variable begins.
    Open,
    /// It ends. It has this slot, past the arguments, in the latest instance of that rule.
    Close(CalleeId, RuleId, Slot),
    /// `OneOf` or `NoneOf`, with these characters, reads the next.
    Character(Operator, Value),
}

/// The marks of one type, by their codes.
pub(crate) type Marks = FxHashMap<u32, Mark>;

pub(crate) struct StandIn {
    /// The callee that it stands for, where that has these arguments.
    pub callee: CalleeId,
    pub arguments: Vec<Template>,
    /// Its routine, which reads into the first slot.
    pub entry: Pc,
    pub of: TypeId,
    pub marks: Marks,
}

#[derive(Default)]
pub(crate) struct StandIns {
    pub all: Vec<StandIn>,
    /// Those of each callee that was specialized. For one in a mark, they read no slots.
    pub arguments: FxHashMap<CalleeId, Vec<Template>>,
}
