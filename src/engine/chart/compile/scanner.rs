//! Automata that read for regular operators where a proof or an explanation is wanted.
//!
//! By its rules an ambiguous regular operator takes quadratic time or more. A scanner reads the same
//! stretches in one scan. The marks on its type's codes are their origins: they tell how the rules derive
//! a stretch, and what the rules want where a scan stops.

use rustc_hash::FxHashMap;

use super::call::CalleeId;
use super::site::Pc;
use crate::algebra::{Operator, Value};
use crate::grammar::RuleId;
use crate::grammar::plan::Origin;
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
    /// A pair is run. The rule `may_end` without reading anything after it.
    Call {
        pair: Option<Origin>,
        may_end: bool,
        is_last: bool,
    },
    /// A pair that is not last is done.
    Return,
    Read {
        what: Read,
        may_end: bool,
    },
    /// A typed variable ends. It has this slot, past the arguments, in the latest instance of that rule.
    Close(CalleeId, RuleId, Slot),
}

/// What a rule reads by itself.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Read {
    Literal(Value),
    /// Terminals that it was handed.
    Text(Value),
    /// A typed variable. The codes of its type start so many before the mark.
    Member {
        of: TypeId,
        codes: u32,
    },
    /// One character, by `OneOf` or `NoneOf`.
    Character {
        operator: Operator,
        set: Value,
        is_negated: bool,
    },
}

/// The marks of one type, each with its code.
pub(crate) type Marks = Vec<(u32, Mark)>;

pub(crate) struct Scanner {
    /// The callee that it stands for, where that has these arguments.
    pub callee: CalleeId,
    pub arguments: Vec<Template>,
    /// Its routine, which reads into the first slot.
    pub entry: Pc,
    pub of: TypeId,
    /// For each code.
    pub(super) marks: Vec<Option<Mark>>,
}

impl Scanner {
    #[inline]
    pub fn mark(&self, code: u32) -> Option<Mark> {
        *self.marks.get(code as usize)?
    }
}

#[derive(Default)]
pub(crate) struct Scanners {
    pub all: Vec<Scanner>,
    /// Those of each callee that was specialized. For one in a mark, they read no slots.
    pub arguments: FxHashMap<CalleeId, Vec<Template>>,
}
