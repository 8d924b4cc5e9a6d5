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
mod mode;
mod op;
mod passes;
mod program;
mod routine;
mod scanner;
mod site;
mod translate;

pub(super) use call::{CalleeId, Caller, Epsilon, Invocation, Tail};
pub(super) use chain::{CellShape, Chain, ChainId, Rest};
pub(super) use dispatch::{Choice, Way};
pub(super) use index::Alternative;
pub(super) use library::{Arithmetic, Native};
pub(crate) use mode::Mode;
pub(super) use op::{Builder, Find, Locate, Op};
pub(super) use program::Callee;
pub(crate) use program::Program;
pub(super) use scanner::Scanner;
pub(crate) use scanner::{Mark, Read};
pub(super) use site::Pc;
pub(crate) use site::ScannerId;
