//! Sets up a search, and gives it to an engine.

use std::sync::Arc;

use super::chart::{self, Proofs, Unobserved};
use super::compiled::Compiled;
use super::schema;
use super::search::{Question, Recording, Search, Tracer};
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
        input: &str,
        budget: Budget,
    ) -> Result<(Workspace, Question), Limit> {
        let mut work = self.compiled.workspace(&self.compiled.plans(timing)?.store, budget);
        let (meta, input) = (work.store.intern(&self.start)?, work.store.text(input)?);
        Ok((work, Question { meta, input }))
    }

    pub fn search(
        &self,
        work: Workspace,
        question: Question,
        recording: Recording,
        tracer: Option<Tracer>,
    ) -> Result<Search, Limit> {
        Ok(match (self.engine, recording) {
            (Engine::Chart, Recording::Nothing) => {
                chart::search(self.compiled.rewritten()?, work, Unobserved, question).0
            }
            (Engine::Chart, _) => {
                let proofs = Proofs::new(recording == Recording::AllProofs);
                chart::search(self.compiled.faithful(Timing::Late)?, work, proofs, question).0
            }
            (Engine::Schema, _) => {
                let plans = self.compiled.plans(Timing::Late)?;
                let grammar =
                    (&*self.compiled.definition, plans.plans.as_slice(), &*self.operators);
                schema::search(grammar, work, recording, tracer, question)
            }
        })
    }
}
