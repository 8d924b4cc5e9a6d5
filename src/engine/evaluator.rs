//! What it takes to run rules outside an engine.

use std::sync::Arc;

use super::chart::{self, Unobserved};
use super::runner::Runner;
use super::search::{Demand, Question, Until};
use crate::algebra::{Store, Value};
use crate::grammar::plan::Plan;
use crate::grammar::types::Automata;
use crate::grammar::{Timing, Workspace};
use crate::limits::{Budget, Limit};

/// The plans of a grammar's rules, a workspace that holds their values, and the chart for queries.
pub(crate) struct Evaluator<'a> {
    pub plans: &'a [Plan],
    pub work: Workspace,
    program: &'a chart::Program,
}

impl Runner {
    /// An evaluator, and the start answer in its store.
    pub(crate) fn evaluator(&self, budget: Budget) -> Result<(Evaluator<'_>, Value), Limit> {
        let plans = self.compiled.plans(Timing::Late, &budget)?;
        let program = self.compiled.rewritten(&budget)?;
        let (work, question) = self.load(Timing::Late, ("", Demand::Values), budget)?;
        Ok((Evaluator { plans: &plans.plans, work, program }, question.meta))
    }

    /// An evaluator that goes on in the workspace of a run with this `timing`.
    pub(crate) fn evaluator_in(
        &self,
        work: Workspace,
        timing: Timing,
    ) -> Result<Evaluator<'_>, Limit> {
        let plans = self.compiled.plans(timing, &work.budget)?;
        let program = match timing {
            Timing::Late => self.compiled.rewritten(&work.budget)?,
            Timing::Eager => self.compiled.explaining(timing, &work.budget)?,
        };
        Ok(Evaluator { plans: &plans.plans, work, program })
    }
}

impl Evaluator<'_> {
    /// Every value that `question` asks for.
    pub fn answer(&mut self, question: Question) -> Result<Vec<Value>, Limit> {
        let budget = self.work.budget.clone();
        let stand_in =
            Workspace { store: Store::default(), automata: Automata::new(&Arc::default()), budget };
        let work = std::mem::replace(&mut self.work, stand_in);
        let (search, _) = chart::search(self.program, work, Unobserved, question, Until::END);
        self.work = search.work;
        search.limit.map_or(Ok(search.values.into_iter().map(|(value, _)| value).collect()), Err)
    }
}
