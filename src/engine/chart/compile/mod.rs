//! From plans to a [`Program`]: translate, rewrite, analyse, lay out.

mod build;
mod dispatch;
mod firsts;
mod liveness;
mod op;
mod passes;
mod program;
mod routine;
mod site;
mod translate;

pub(super) use dispatch::{Alternative, Choice, Way};
pub(super) use op::{CalleeId, Caller, Invocation, Op, Tail};
pub(super) use program::Callee;
pub(crate) use program::Program;
pub(super) use site::Pc;
