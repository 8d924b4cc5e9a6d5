//! The kinds of chain that a program searches, which the machine keeps indexes of.

use super::call::CalleeId;
use crate::engine::search::Demand;
use crate::grammar::template::Slot;
use crate::id::id;

id! {
    /// A place among a program's [`Chain`]s.
    ChainId
}

impl ChainId {
    pub const ENTRIES: Self = Self(2);

    pub fn of_answers(demand: Demand) -> Self {
        Self(demand as u32)
    }
}

/// A kind of value that rules search by passing on from each *cell* to the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chain {
    /// An answer that runs one of its arguments in its own place, as `Or[&name, &rest]` does.
    Answers(Demand),
    /// A map, as the natives of `Maps` search it.
    Entries,
    /// An argument of `callee`, searched for its argument `key`, or else for the text that comes next.
    Argument { callee: CalleeId, chain: Slot, key: Option<Slot> },
}

impl Chain {
    /// Those that every program has, at the places that [`ChainId`] names.
    pub const FIRST: [Self; 3] =
        [Self::Answers(Demand::Values), Self::Answers(Demand::Verdict), Self::Entries];
}
