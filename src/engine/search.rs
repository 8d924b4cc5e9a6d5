//! What a search with either engine is asked, and what it yields.

use rustc_hash::FxHashMap;

use crate::algebra::Value;
use crate::derivation::log::{Entry, Log};
use crate::grammar::{RuleId, Workspace};
use crate::limits::Limit;

/// The query `(meta ? input)`.
#[derive(Clone, Copy)]
pub(crate) struct Question {
    pub meta: Value,
    pub input: Value,
}

/// How much a search records of the ways in which it finds values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Recording {
    #[default]
    Nothing,
    OneProof,
    AllProofs,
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
}

/// The end of a search.
pub(crate) struct Search {
    pub work: Workspace,
    /// Each value once, with its proofs in `log`.
    pub values: Vec<(Value, Entry)>,
    pub log: Log,
    pub limit: Option<Limit>,
    pub activity: Activity,
}

/// Takes each line of a trace, and says whether to go on.
pub(crate) type Tracer<'a> = &'a mut dyn FnMut(&str) -> bool;
