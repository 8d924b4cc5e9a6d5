//! The chart engine: the schema engine's search, with its candidates shared.
//!
//! **Invariant.** Candidates run in the order of their positions in the input. At a position, a
//! call (an answer to run from there) is expanded a bounded number of times, each of its results
//! reaches each of its waiters once, and a query is parsed once unless it depends on itself.
//!
//! **Why it ends.** If a grammar gives rise to finitely many calls, results and queries on an
//! input, the invariant bounds the work, whatever the recursion. If not, the budget ends it.
//!
//! [`compile`] sees rules and never the machine, [`run`] sees a program and never a rule, and what
//! is in [`observe`] sees events and changes no result.

mod compile;
mod observe;
mod run;

pub(crate) use compile::{Mark, Mode, Program, Read, ScannerId};
pub(crate) use observe::{
    Expected, Failures, Findings, LONGEST_WORD, Misfit, Needed, Obstacle, Pair, Places, Proofs,
    Rank, Stop, Suspect, Unobserved, Visit, Waiver, Wants, Watches,
};
pub(crate) use run::{Halt, Resumable, State, answer_in, search};
