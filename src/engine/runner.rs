//! Sets up a search, and gives it to an engine.

use std::sync::Arc;

use super::chart::{self, Mode, Places, Program, Proofs, Unobserved};
use super::compiled::Compiled;
use super::schema;
use super::search::{Demand, Question, Recording, Search, Tracer, Until};
use crate::algebra::{Operators, Token};
use crate::grammar::{Timing, Workspace};
use crate::limits::{Budget, Limit};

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
/// A grammar, an answer to start from, and an engine.
#[derive(Clone)]
pub(crate) struct Runner {
    pub compiled: Arc<Compiled>,
    /// The grammar's, and any others that the start mentions.
    pub operators: Arc<Operators>,
    pub start: Arc<[Token]>,
    pub engine: Engine,
}

impl Runner {
    /// A workspace, and in it the start answer and `input`.
    pub fn load(
        &self,
        timing: Timing,
        (input, demand): (&str, Demand),
        budget: Budget,
    ) -> Result<(Workspace, Question), Limit> {
        let mut work =
            self.compiled.workspace(&self.compiled.plans(timing, &budget)?.store, budget);
        let (meta, input) = (work.store.intern(&self.start)?, work.store.text(input)?);
        Ok((work, Question::new(meta, input, demand)))
    }

    /// One search of `input`, in a workspace of its own.
    pub(super) fn search(
        &self,
        input: &str,
        budget: Budget,
        (demand, until): (Demand, Until),
        recording: Recording,
    ) -> Result<Search, Limit> {
        let (work, question) = self.load(Timing::Late, (input, demand), budget)?;
        self.answer(work, question, until, recording)
    }

    /// All values of a query whose operands are in `work`.
    pub fn ask(&self, work: Workspace, question: Question) -> Result<Search, Limit> {
        self.answer(work, question, Until::END, Recording::Nothing)
    }

    fn answer(
        &self,
        work: Workspace,
        question: Question,
        until: Until,
        recording: Recording,
    ) -> Result<Search, Limit> {
        if self.engine == Engine::Schema {
            let recording =
                if recording == Recording::Places { Recording::OneProof } else { recording };
            return self.answer_by_schemas(work, question, recording, None);
        }
        let program = self.program(recording, &work.budget)?;
        Ok(match recording {
            Recording::Nothing => chart::search(program, work, Unobserved, question, until).0,
            Recording::Places => chart::search(program, work, Places::default(), question, until).0,
            _ => chart::search(program, work, Proofs::new(recording), question, until).0,
        })
    }

    /// Searches with the schema engine, and hands `tracer` its candidate sets.
    pub fn find_traced(
        &self,
        input: &str,
        budget: Budget,
        tracer: Tracer,
    ) -> Result<Search, Limit> {
        let (work, question) = self.load(Timing::Late, (input, Demand::Values), budget)?;
        self.answer_by_schemas(work, question, Recording::Nothing, Some(tracer))
    }

    fn answer_by_schemas(
        &self,
        work: Workspace,
        question: Question,
        recording: Recording,
        tracer: Option<Tracer>,
    ) -> Result<Search, Limit> {
        let plans = self.compiled.plans(Timing::Late, &work.budget)?;
        let grammar = (&*self.compiled.definition, plans.plans.as_slice(), &*self.operators);
        Ok(schema::search(grammar, work, recording, tracer, question))
    }

    fn program(&self, recording: Recording, budget: &Budget) -> Result<&Program, Limit> {
        let mode = match recording {
            Recording::Nothing => Mode::Values,
            Recording::Places => Mode::Spans,
            _ => Mode::Proofs,
        };
        self.compiled.program(mode, budget)
    }

    /// Whether some operator in the start answer has a value other than `#`.
    pub(super) fn builds_values(
        &self,
        recording: Recording,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let program = self.program(recording, budget)?;
        let builds = |token: &Token| match *token {
            Token::Constant(operator) | Token::Operator(operator) => {
                program.builds_values(operator)
            }
            _ => false,
        };
        Ok(self.start.iter().any(builds))
    }
}
