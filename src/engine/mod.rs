//! The two engines, and what a search with either one yields.

mod bench;
pub(crate) mod chart;
mod probe;
mod schema;

use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use bench::Bench;
pub(crate) use probe::Prospect;
use rustc_hash::FxHashMap;

use crate::algebra::{Operators, Store, Token, Value};
use crate::derivation::log::{Entry, Log};
use crate::grammar::matcher::Workspace;
use crate::grammar::types::Automata;
use crate::grammar::{Definition, Plans, RuleId, Timing};
use crate::limits::{Budget, Limit};
use chart::{Program, Rewrites, Watch};

/// A way to search for an input's values. Where both finish, they agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Shares what candidates have in common, and handles every kind of recursion.
    #[default]
    Chart,
    /// The thesis's algorithm. It stops at left recursion and at forward references.
    Schema,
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

/// A grammar with what the engines make of it, each part made when it is first needed.
pub(crate) struct Compiled {
    pub definition: Arc<Definition>,
    /// With late queries, and with eager ones.
    plans: [OnceLock<Result<Plans, Limit>>; 2],
    /// For each of those, the program that keeps to the rules as they are written.
    faithful: [OnceLock<Program>; 2],
    /// The program that `check` runs.
    rewritten: OnceLock<Program>,
    /// Automata from finished runs, with the transitions that those found.
    automata: Mutex<Vec<Automata>>,
}

impl Compiled {
    pub fn new(definition: Definition) -> Self {
        let (plans, faithful, rewritten, automata) = Default::default();
        Self { definition: Arc::new(definition), plans, faithful, rewritten, automata }
    }

    pub fn plans(&self, timing: Timing) -> Result<&Plans, Limit> {
        let plans =
            self.plans[timing as usize].get_or_init(|| Plans::new(&self.definition, timing));
        plans.as_ref().map_err(|limit| *limit)
    }

    /// The program for a run that is watched.
    fn faithful(&self, timing: Timing) -> Result<&Program, Limit> {
        let plans = self.plans(timing)?;
        Ok(self.faithful[timing as usize]
            .get_or_init(|| Program::new(&self.definition, plans, Rewrites::FAITHFUL)))
    }

    /// The program for a run that only finds values.
    fn rewritten(&self) -> Result<&Program, Limit> {
        let plans = self.plans(Timing::Late)?;
        Ok(self.rewritten.get_or_init(|| Program::new(&self.definition, plans, Rewrites::ALL)))
    }

    fn workspace(&self, store: &Store, budget: Budget) -> Workspace {
        let used = self.automata.lock().ok().and_then(|mut automata| automata.pop());
        let automata = used.unwrap_or_else(|| Automata::new(&self.definition.types));
        Workspace { store: store.fork(&budget.limits), automata, budget }
    }

    pub fn recycle(&self, mut automata: Automata) {
        automata.forget_store();
        if let Ok(mut spare) = self.automata.lock() {
            spare.push(automata);
        }
    }
}

/// A grammar, an answer to start from, and an engine.
#[derive(Clone)]
pub(crate) struct Runner {
    pub compiled: Arc<Compiled>,
    /// The grammar's, and any others that the start mentions.
    pub operators: Arc<Operators>,
    pub start: Arc<[Token]>,
    pub engine: Engine,
}

/// A workspace that holds the start answer and an input.
pub(crate) struct Loaded {
    pub work: Workspace,
    pub start: Value,
    pub input: Value,
}

impl Runner {
    pub fn load(&self, timing: Timing, input: &str, budget: Budget) -> Result<Loaded, Limit> {
        let mut work = self.compiled.workspace(&self.compiled.plans(timing)?.store, budget);
        let (start, input) = (work.store.intern(&self.start)?, work.store.text(input)?);
        Ok(Loaded { work, start, input })
    }

    pub fn search(
        &self,
        Loaded { work, start, input }: Loaded,
        recording: Recording,
        tracer: Option<Tracer>,
    ) -> Result<Search, Limit> {
        Ok(match (self.engine, recording) {
            (Engine::Chart, Recording::Nothing) => {
                chart::search(self.compiled.rewritten()?, work, start, input)
            }
            (Engine::Chart, _) => {
                let program = self.compiled.faithful(Timing::Late)?;
                chart::watch(program, work, Watch::new(recording, None), start, input).0
            }
            (Engine::Schema, _) => {
                let plans = self.compiled.plans(Timing::Late)?;
                let grammar =
                    (&*self.compiled.definition, plans.plans.as_slice(), &*self.operators);
                schema::search(grammar, work, recording, tracer, (start, input))
            }
        })
    }
}
