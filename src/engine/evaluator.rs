//! What it takes to run rules outside an engine.

use super::chart::{self, Mode, Unobserved};
use super::runner::Runner;
use super::search::{Demand, Question};
use crate::algebra::Value;
use crate::grammar::plan::{Plan, Watchpoint};
use crate::grammar::{Timing, Workspace};
use crate::limits::{Budget, Limit};

/// The plans of a grammar's rules, a workspace that holds their values, and the chart for queries.
pub(crate) struct Evaluator<'a> {
    pub plans: &'a [Plan],
    pub watchpoints: &'a [Watchpoint],
    pub work: Workspace,
    program: &'a chart::Program,
}

impl Runner {
    /// An evaluator, and the start answer in its store.
    pub(crate) fn evaluator(&self, budget: Budget) -> Result<(Evaluator<'_>, Value), Limit> {
        let (work, question) = self.load(Timing::Late, ("", Demand::Values), budget)?;
        Ok((self.evaluator_in(work, Timing::Late)?, question.meta))
    }

    /// An evaluator that goes on in the workspace of a run with this `timing`.
    pub(crate) fn evaluator_in(
        &self,
        work: Workspace,
        timing: Timing,
    ) -> Result<Evaluator<'_>, Limit> {
        let plans = self.compiled.plans(timing, &work.budget)?;
        let mode = if timing == Timing::Late { Mode::Values } else { Mode::Explanation(timing) };
        let program = self.compiled.program(mode, &work.budget)?;
        let watchpoints = plans.watchpoints.as_deref().unwrap_or_default();
        Ok(Evaluator { plans: &plans.plans, watchpoints, work, program })
    }
}

impl Evaluator<'_> {
    /// Every value that `question` asks for.
    pub fn answer(&mut self, question: Question) -> Result<Vec<Value>, Limit> {
        let (values, _) = chart::answer_in(&mut self.work, self.program, Unobserved, question)?;
        Ok(values.into_iter().map(|(value, _)| value).collect())
    }
}
