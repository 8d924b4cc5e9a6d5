//! The verdict first.
//!
//! The chart builds values as it goes, which is quickest while they are few. When they multiply, or
//! grow too large, it stops. The verdict is then found without the values that nothing looks into,
//! in at most cubic time where that is all of them. Only for an accepted input is the forest of
//! proofs recorded, and as many values as are wanted are read off it.

use super::runner::{Engine, Runner};
use super::search::{Demand, Recording, Search, Until};
use crate::derivation::forest::{self, Forest};
use crate::derivation::log::Entry;
use crate::fast_path::FastPath;
use crate::grammar::Timing;
use crate::limits::{Budget, Limit};

/// The steps that a search with just enough values may always take, to show that there are no more.
const SPARE_STEPS: u64 = 10_000;
/// The ways that each choice keeps at first. They nearly always hold more values than can be listed.
const FIRST_WAYS: usize = 16;
/// The most values that are read off a forest whose search was cut short.
const SALVAGED_VALUES: usize = 64;

impl Runner {
    /// Whether `input` has a value. The search stops at the first sign that it has.
    pub fn find_verdict(&self, input: &str, budget: Budget) -> Result<Search, Limit> {
        let until = Until { values: 1, spare_steps: None, values_multiply: false };
        let mut search =
            self.search(input, budget, (Demand::Verdict, until), Recording::Nothing)?;
        search.limit = search.limit.filter(|_| !search.is_accepted);
        search.values.clear();
        Ok(search)
    }

    /// The values of `input`, up to the most that the limits allow, with what `recording` asks for.
    pub fn find_values(
        &self,
        input: &str,
        recording: Recording,
        mut budget: Budget,
    ) -> Result<Search, Limit> {
        let values = budget.limits.values;
        let until = Until { values, spare_steps: Some(SPARE_STEPS), values_multiply: false };
        let directly =
            |budget, until| self.search(input, budget, (Demand::Values, until), recording);
        if self.engine != Engine::Chart || !self.builds_values(recording, &budget)? {
            return directly(budget, until);
        }
        if self.compiled.fast_paths.takes(FastPath::BuildValuesAtOnce) {
            let search = directly(budget, Until { values_multiply: true, ..until })?;
            let gave_up = match search.limit {
                Some(Limit::Values) => search.values.len() < values,
                Some(Limit::Size | Limit::Memory) => !search.is_accepted,
                _ => false,
            };
            if !gave_up {
                return Ok(search);
            }
            budget = self.leave(search);
        }
        let verdict = self.find_verdict(input, budget)?;
        if !verdict.is_accepted {
            return Ok(verdict);
        }
        let mut search = self.read_forest(input, recording, self.leave(verdict))?;
        // A forest keeps one proof for each value, and takes more memory than the search for those.
        let lacks_proofs =
            matches!(recording, Recording::Proofs { most } if search.values.len() < most);
        let lacks_room = search.values.is_empty() && search.limit == Some(Limit::Memory);
        if lacks_proofs || lacks_room {
            search = directly(self.leave(search), until)?;
        }
        Ok(Search { is_accepted: true, ..search })
    }

    /// Records the forest of an accepted `input`, more of it each time, until it gives enough values.
    fn read_forest(
        &self,
        input: &str,
        recording: Recording,
        mut budget: Budget,
    ) -> Result<Search, Limit> {
        let (most, plans) = (budget.limits.values, self.compiled.plans(Timing::Late, &budget)?);
        // One more than is wanted shows whether there are more.
        let enough = most.saturating_add(1);
        let mut max_ways = Some(enough.min(FIRST_WAYS) as u16);
        let mut spare_steps = if most == usize::MAX { u64::MAX } else { SPARE_STEPS };
        loop {
            let until = Until { values: 1, spare_steps: Some(spare_steps), values_multiply: false };
            let mut search = self.search(
                input,
                budget,
                (Demand::Verdict, until),
                Recording::Forest { max_ways },
            )?;
            let Some((_, root)) = search.values.pop() else { return Ok(search) };
            let cut = search.limit.filter(|&limit| limit != Limit::Values);
            let spent = cut.map(|_| search.work.budget.start_grace());
            let mut forest = Forest::new(&plans.plans, &mut search.log, &mut search.work);
            let wanted = if cut.is_some() { enough.min(SALVAGED_VALUES) } else { enough };
            let (values, limit) =
                forest::values(&mut forest, root, wanted, recording != Recording::Nothing);
            let (is_paused, has_gaps) = (search.limit.is_some(), search.log.has_dropped_ways());
            let has_enough = values.len() > most || (is_paused && values.len() == most);
            search.work.budget = spent.unwrap_or(search.work.budget);
            search.limit = cut.or(limit).or(has_enough.then_some(Limit::Values));
            if search.limit.is_some() || !(is_paused || has_gaps) {
                search.activity.is_listing = cut.is_none();
                return Ok(Search { values, ..search });
            }
            budget = self.leave(search);
            (max_ways, spare_steps) = (None, budget.spent().saturating_mul(2).max(spare_steps));
        }
    }

    /// The search for every way to derive `input`, and the entry of those in its log, if there is one.
    pub fn find_forest(
        &self,
        input: &str,
        budget: Budget,
    ) -> Result<(Search, Option<Entry>), Limit> {
        let (chart, recording) =
            (Self { engine: Engine::Chart, ..self.clone() }, Recording::Forest { max_ways: None });
        let mut search = chart.search(input, budget, (Demand::Verdict, Until::END), recording)?;
        let root = search.values.pop().map(|(_, root)| root);
        Ok((search, root))
    }

    /// Frees what `search` holds, and returns what is left of its budget.
    pub fn leave(&self, search: Search) -> Budget {
        self.compiled.recycle(search.work.automata);
        search.work.budget
    }
}
