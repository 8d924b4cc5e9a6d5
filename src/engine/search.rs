//! What a search with either engine is asked, and what it yields.

use rustc_hash::FxHashMap;

use crate::algebra::Value;
use crate::derivation::log::{Entry, Log};
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;

/// What is asked of an answer that is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Demand {
    Values,
    /// Only whether it has one. The chart then gives `#` in place of them all.
    Verdict,
}

/// The query `(meta ? input)`.
#[derive(Clone, Copy)]
pub(crate) struct Question {
    pub meta: Value,
    pub input: Value,
    /// The text after the input, which a deferred pair may look ahead at.
    pub following: Value,
    /// Where spans are wanted, the [place](crate::algebra::Place) of what it builds. That of the input's own parse is `#`.
    pub place: Value,
    pub demand: Demand,
}

impl Question {
    pub fn new(meta: Value, input: Value, demand: Demand) -> Self {
        Self { meta, input, following: Value::EMPTY, place: Value::EMPTY, demand }
    }
}

/// When the chart stops before its end, with [`Limit::Values`].
#[derive(Clone, Copy)]
pub(crate) struct Until {
    /// When it has so many values.
    pub values: usize,
    /// With just so many, it first doubles its steps, or goes on up to these. With `None` it does not.
    pub spare_steps: Option<u64>,
    /// When many candidates differ only in their values.
    pub values_multiply: bool,
}

impl Until {
    pub const END: Self = Self { values: usize::MAX, spare_steps: None, values_multiply: false };
}

/// How much a search records of the ways in which it finds values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Recording {
    #[default]
    Nothing,
    /// What the places in its values depend on. If it cannot give them places, as [`Self::OneProof`].
    Places,
    OneProof,
    /// Enough to read `most` distinct proofs one after another, if there are so many.
    Proofs {
        most: usize,
    },
    /// The ways to each result and each state of a rule, packed. With all of them come their stretches.
    Forest {
        max_ways: Option<u16>,
    },
}

/// What a search was doing when it was stopped.
#[derive(Default)]
pub(crate) struct Activity {
    /// How often each rule was found running.
    pub samples: FxHashMap<RuleId, u32>,
    /// The operands of the innermost query, and how many parses were waiting for it.
    pub query: Option<(Value, Value, usize)>,
    /// What the schema engine could not run.
    pub unsupported: Option<String>,
    /// Whether the verdict was in, and its values were being listed.
    pub is_listing: bool,
}

/// The end of a search.
pub(crate) struct Search {
    pub work: Workspace,
    pub question: Question,
    /// Whether there is a value, though none may have been built.
    pub is_accepted: bool,
    /// Each value once, with its proofs in `log`.
    pub values: Vec<(Value, Entry)>,
    pub log: Log,
    /// About how many characters of the input some candidate has read, if the engine can tell.
    pub reach: Option<usize>,
    pub limit: Option<Limit>,
    pub activity: Activity,
}

impl Search {
    /// One that has found `values`, and has recorded nothing.
    pub fn new(work: Workspace, question: Question, values: Vec<(Value, Entry)>) -> Self {
        let (log, reach, limit, activity) = Default::default();
        Self {
            work,
            question,
            is_accepted: !values.is_empty(),
            values,
            log,
            reach,
            limit,
            activity,
        }
    }

    /// Whether a limit struck before it had what was asked for.
    pub fn is_cut_short(&self) -> bool {
        self.limit.is_some_and(|limit| limit != Limit::Values)
    }
}

/// Takes each line of a trace, and says whether to go on.
pub(crate) type Tracer<'a> = &'a mut dyn FnMut(&str) -> bool;
