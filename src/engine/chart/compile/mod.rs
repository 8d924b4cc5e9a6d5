//! From plans to a [`Program`]: translate, rewrite, analyse, lay out.

mod build;
mod dispatch;
mod firsts;
mod index;
mod leading;
mod liveness;
mod op;
mod passes;
mod program;
mod routine;
mod site;
mod translate;

pub(super) use dispatch::{Choice, Way};
pub(super) use index::Alternative;
pub(super) use op::{CalleeId, Caller, Invocation, Op, Tail};
pub(super) use program::Callee;
pub(crate) use program::Program;
pub(super) use site::Pc;
