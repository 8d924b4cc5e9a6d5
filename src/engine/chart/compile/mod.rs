//! From plans to a [`Program`]: translate, rewrite, analyse, lay out.

mod build;
mod call;
mod chain;
mod dispatch;
mod firsts;
mod index;
mod leading;
mod library;
mod liveness;
mod op;
mod passes;
mod program;
mod routine;
mod site;
mod stand_in;
mod translate;

pub(super) use call::{CalleeId, Caller, Exit, Invocation, Tail};
pub(super) use chain::{Chain, ChainId};
pub(super) use dispatch::{Choice, Way};
pub(super) use index::Alternative;
pub(super) use library::{Arithmetic, MapOperation, Native};
pub(super) use op::Op;
pub(super) use program::Callee;
pub(crate) use program::Program;
pub(super) use site::Pc;
pub(crate) use site::StandInId;
pub(crate) use stand_in::Mark;
