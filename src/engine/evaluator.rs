//! What it takes to run rules outside an engine.

use super::chart::{self, Mode, Unobserved};
use super::runner::Runner;
use super::search::{Demand, Question};
use crate::algebra::Value;
use crate::grammar::plan::Plan;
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
        let program = self.compiled.program(Mode::Values, &budget)?;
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
        let mode = if timing == Timing::Late { Mode::Values } else { Mode::Explanation(timing) };
        let program = self.compiled.program(mode, &work.budget)?;
        Ok(Evaluator { plans: &plans.plans, work, program })
    }
}

impl Evaluator<'_> {
    /// Every value that `question` asks for.
    pub fn answer(&mut self, question: Question) -> Result<Vec<Value>, Limit> {
        let (values, _) = chart::answer_in(&mut self.work, self.program, Unobserved, question)?;
        Ok(values.into_iter().map(|(value, _)| value).collect())
    }
}
