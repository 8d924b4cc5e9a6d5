//! The two engines, and what a search with either one yields.

mod bench;
mod chart;
mod derive;
mod evaluate;
mod failure;
mod outcome;
mod probe;
mod schema;

use std::sync::{Arc, Mutex, OnceLock};

pub(crate) use bench::Bench;
pub use failure::{Failure, Guard};
pub use outcome::{Outcome, Verdict};
pub(crate) use probe::Prospect;
use rustc_hash::FxHashMap;

use crate::algebra::{Operators, Store, Token, Value};
use crate::derivation::log::{Entry, Log};
use crate::grammar::matcher::Workspace;
use crate::grammar::types::Automata;
use crate::grammar::{Definition, Plans, RuleId, Timing};
use crate::limits::{Budget, Limit, Limits};
use chart::{Program, Watch};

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
    late: OnceLock<Result<(Plans, Program), Limit>>,
    eager: OnceLock<Result<(Plans, Program), Limit>>,
    /// Automata from finished runs, with the transitions that those found.
    automata: Mutex<Vec<Automata>>,
}

impl Compiled {
    pub fn new(definition: Definition) -> Self {
        let (late, eager) = Default::default();
        Self { definition: Arc::new(definition), late, eager, automata: Mutex::default() }
    }

    fn get(&self, timing: Timing) -> Result<&(Plans, Program), Limit> {
        let cell = if timing == Timing::Late { &self.late } else { &self.eager };
        let compile = || {
            let plans = Plans::new(&self.definition, timing)?;
            let program = Program::new(&self.definition, &plans);
            Ok((plans, program))
        };
        cell.get_or_init(compile).as_ref().map_err(|limit| *limit)
    }

    fn workspace(&self, store: &Store, budget: Budget) -> Workspace {
        let used = self.automata.lock().ok().and_then(|mut automata| automata.pop());
        let automata = used.unwrap_or_else(|| Automata::new(&self.definition.types));
        Workspace { store: store.fork(&budget.limits), automata, budget }
    }

    fn recycle(&self, mut automata: Automata) {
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
struct Loaded {
    work: Workspace,
    start: Value,
    input: Value,
}

impl Runner {
    pub fn check(&self, input: &str, limits: &Limits) -> Outcome {
        self.outcome(input, limits, Recording::Nothing, None, |_, _, _| Ok(()))
    }

    /// Checks `input` with the schema engine, and hands `tracer` its candidate sets.
    pub fn trace(&self, input: &str, limits: &Limits, tracer: Tracer) -> Outcome {
        let runner = Self { engine: Engine::Schema, ..self.clone() };
        runner.outcome(input, limits, Recording::Nothing, Some(tracer), |_, _, _| Ok(()))
    }

    fn load(&self, timing: Timing, input: &str, budget: Budget) -> Result<Loaded, Limit> {
        let mut work = self.compiled.workspace(&self.compiled.get(timing)?.1.store, budget);
        let (start, input) = (work.store.intern(&self.start)?, work.store.text(input)?);
        Ok(Loaded { work, start, input })
    }

    fn search(
        &self,
        Loaded { work, start, input }: Loaded,
        recording: Recording,
        tracer: Option<Tracer>,
    ) -> Result<Search, Limit> {
        let (plans, program) = self.compiled.get(Timing::Late)?;
        Ok(match (self.engine, recording) {
            (Engine::Chart, Recording::Nothing) => chart::search(program, work, start, input),
            (Engine::Chart, _) => {
                chart::watch(program, work, Watch { recording, ..Watch::default() }, start, input).0
            }
            (Engine::Schema, _) => {
                let grammar =
                    (&*self.compiled.definition, plans.plans.as_slice(), &*self.operators);
                schema::search(grammar, work, recording, tracer, (start, input))
            }
        })
    }
}
