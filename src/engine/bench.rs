//! What it takes to run rules outside an engine.

use std::sync::Arc;

use super::{Runner, chart};
use crate::algebra::{Store, Value};
use crate::grammar::Timing;
use crate::grammar::matcher::Workspace;
use crate::grammar::plan::Plan;
use crate::grammar::types::Automata;
use crate::limits::{Budget, Limit};

/// The plans of a grammar's rules, a workspace that holds their values, and the chart for queries.
pub(crate) struct Bench<'a> {
    pub plans: &'a [Plan],
    pub work: Workspace,
    program: &'a chart::Program,
}

impl Runner {
    /// A bench, and the start answer in its store.
    pub(crate) fn bench(&self, budget: Budget) -> Result<(Bench<'_>, Value), Limit> {
        let (plans, program) = (self.compiled.plans(Timing::Late)?, self.compiled.rewritten()?);
        // Automata that earlier runs have filled in would make the count of steps depend on those.
        let automata = Automata::new(&self.compiled.definition.types);
        let mut work = Workspace { store: plans.store.fork(&budget.limits), automata, budget };
        let start = work.store.intern(&self.start)?;
        Ok((Bench { plans: &plans.plans, work, program }, start))
    }
}

impl Bench<'_> {
    /// Every value of `(meta ? input)`.
    pub fn ask(&mut self, meta: Value, input: Value) -> Result<Vec<Value>, Limit> {
        let budget = self.work.budget.clone();
        let stand_in =
            Workspace { store: Store::default(), automata: Automata::new(&Arc::default()), budget };
        let search =
            chart::search(self.program, std::mem::replace(&mut self.work, stand_in), meta, input);
        self.work = search.work;
        search.limit.map_or(Ok(search.values.into_iter().map(|(value, _)| value).collect()), Err)
    }
}
