//! The kinds of chain that a program searches, which the machine keeps indexes of.

use super::call::CalleeId;
use crate::algebra::{Operator, Side};
use crate::engine::search::Demand;
use crate::grammar::template::{Slot, Template};
use crate::id::id;

id! {
    /// A place among a program's [`Chain`]s.
    ChainId
}

/// A kind of value that rules search by passing on from each *cell* to the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Chain {
    /// An answer that runs one of its arguments in its own place, as `Or[&name, &rest]` does.
    Answers(Demand),
    /// One whose cells all have this shape, whichever operators search it.
    Keyed(CellShape),
    /// An argument of `callee`, searched for its argument `key`, or else for the text that comes next.
    Argument { callee: CalleeId, chain: Slot, key: Option<Slot> },
}

/// An application of `operator` whose argument `key` is its key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellShape {
    pub operator: Operator,
    pub key: usize,
    pub rest: Rest,
}

/// Where the rest of a chain is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rest {
    /// The chain is a sequence, and the cell is the atom on this side.
    Beside(Side),
    /// In this argument of the cell.
    Argument(usize),
}

impl CellShape {
    /// The sequence that has `cells` on the side of `rest` from which it is searched.
    pub(super) fn beside(self, rest: &Template, cells: &Template) -> Template {
        let both =
            if self.rest == Rest::Beside(Side::Front) { [cells, rest] } else { [rest, cells] };
        Template::concat(both.into_iter().flat_map(Template::parts).cloned().collect())
    }
}
