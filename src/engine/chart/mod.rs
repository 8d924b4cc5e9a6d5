//! The chart engine: the schema engine's search, with its candidates shared.
//!
//! **Invariant.** Candidates run in the order of their positions in the input. At a position, a
//! call (an answer to run from there) is expanded a bounded number of times, each of its results
//! reaches each of its waiters once, and a query is parsed once unless it depends on itself.
//!
//! **Why it ends.** If a grammar gives rise to finitely many calls, results and queries on an
//! input, the invariant bounds the work, whatever the recursion. If not, the budget ends it.

mod analysis;
mod calls;
mod choices;
mod compile;
mod dispatch;
mod follow;
mod frames;
mod gates;
mod links;
mod lookahead;
mod machine;
mod op;
mod parse;
mod program;
mod queries;
mod repeat;
mod results;
mod rewrite;
mod signatures;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod watch;

pub(crate) use program::{Program, Rewrites};
pub(crate) use watch::{Expected, Findings, Obstacle, Watch};

use super::{Activity, Search};
use crate::algebra::Value;
use crate::grammar::matcher::Workspace;
use machine::Machine;

/// Finds the values of `(meta ? input)`, and records nothing else.
pub(crate) fn search(program: &Program, work: Workspace, meta: Value, input: Value) -> Search {
    run::<false>(program, work, Watch::default(), meta, input).0
}

/// Finds the values of `(meta ? input)`, and records what `watch` asks for.
pub(crate) fn watch(
    program: &Program,
    work: Workspace,
    watch: Watch,
    meta: Value,
    input: Value,
) -> (Search, Watch) {
    run::<true>(program, work, watch, meta, input)
}

fn run<const WATCHED: bool>(
    program: &Program,
    work: Workspace,
    watch: Watch,
    meta: Value,
    input: Value,
) -> (Search, Watch) {
    let mut machine = Machine::<WATCHED>::new(program, work, watch);
    let limit = machine.search(meta, input).err();
    machine.work.settle();
    let Machine { work, mut queries, parse, mut watch, samples, .. } = machine;
    let (depth, running) = (queries.depth(), &queries.all[parse.query]);
    let query = (depth > 0).then_some((running.meta, running.input, depth));
    let values = std::mem::take(&mut queries.all[0].values).into_vec();
    let activity = Activity { samples, query, unsupported: None };
    (Search { work, values, log: std::mem::take(&mut watch.log), limit, activity }, watch)
}
