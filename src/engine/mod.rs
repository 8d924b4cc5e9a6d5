//! The two engines, and what a search with either one yields.

mod chart;
mod compiled;
mod evaluator;
mod probe;
mod retrace;
mod runner;
mod schema;
mod search;
mod strategy;

pub(crate) use chart::{
    Expected, Findings, Halt, LONGEST_WORD, Misfit, Needed, Obstacle, Pair, Rank, Resumable, State,
    Stop, Suspect, Visit, Wants, Watches,
};
pub(crate) use compiled::Compiled;
pub(crate) use evaluator::Evaluator;
pub(crate) use probe::{Continuations, Evidence, Probe, Waivers, word_start};
pub use runner::Engine;
pub(crate) use runner::Runner;
pub(crate) use search::{Activity, Demand, Question, Recording, Search, Tracer};
