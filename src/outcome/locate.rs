//! Finds the values of an input with their spans.
//!
//! The search gives each operator its place as it builds it. Where values multiply, they are read off a
//! forest of proofs instead, and get their places from those. So does a value with an operator whose rule
//! the search could not tell, because it was built by a judgment that was run as an answer or under a
//! rule that read nothing.

use rustc_hash::FxHashMap;

use super::Outcome;
use super::conclusion::Conclusion;
use crate::algebra::Value;
use crate::derivation::log::Selection;
use crate::derivation::placing::place;
use crate::derivation::spans::Spans;
use crate::engine::{Recording, Runner, Search};
use crate::grammar::Timing;
use crate::grammar::analysis::Textless;
use crate::limits::{Budget, Limit, Limits};

impl Runner {
    /// Checks `input`, and gives each operator of each value its span.
    pub fn locate(&self, input: &str, limits: &Limits) -> Outcome {
        let mut found = FxHashMap::default();
        let search = self.find_values(input, Recording::Places, Budget::new(limits));
        let search = search.and_then(|mut search| {
            if !search.work.store.has_places() || spans_in_log(&mut search, &mut found).is_some() {
                return Ok(search);
            }
            found.clear();
            let is_accepted = search.is_accepted && search.work.store.lapse().is_none();
            let search = self.find_values(input, Recording::OneProof, self.leave(search))?;
            Ok(Search { is_accepted: is_accepted || search.is_accepted, ..search })
        });
        self.conclude(Some(input), search, limits, |conclusion| self.give_spans(conclusion, found))
    }

    /// Gives each value the spans that were `found` for it, or else those of its proof.
    pub(super) fn give_spans(
        &self,
        conclusion: &mut Conclusion,
        mut found: FxHashMap<Value, Spans>,
    ) -> Result<(), Limit> {
        let Conclusion { search, listed, unlisted, spans, .. } = conclusion;
        let definition = &*self.compiled.definition;
        let textless = std::cell::LazyCell::new(|| Textless::new(definition));
        let mut spans_of = |value: &mut Value, entry| -> Result<Spans, Limit> {
            if let Some(spans) = found.remove(value) {
                return Ok(spans);
            }
            let plans = &self.compiled.plans(Timing::Late, &search.work.budget)?.plans;
            let proof = self.build(search, entry, &mut Selection::default())?;
            let (placed, spans) = place(&proof, (definition, plans, &textless), &mut search.work)?;
            *value = placed;
            Ok(spans)
        };
        // A value that is left without its spans is not given.
        let mut result = Ok(());
        let mut locate = |value: &mut Value, entry| {
            result = result.and_then(|()| spans_of(value, entry).map(|it| spans.push(it)));
            result.is_ok()
        };
        listed.retain_mut(|listed| locate(&mut listed.value, listed.entry));
        unlisted.retain_mut(|(value, entry)| locate(value, *entry));
        result
    }
}

/// Adds the spans of each value of `search` to `found`, if its log tells them all.
fn spans_in_log(search: &mut Search, found: &mut FxHashMap<Value, Spans>) -> Option<()> {
    let Search { work, log, values, question, limit, .. } = search;
    work.store.lapse().is_none().then_some(())?;
    let (mut budget, mut held) = (work.budget.clone(), log.memory() + work.store.memory());
    if limit.is_some() {
        budget.start_grace();
    }
    for (count, &(value, entry)) in values.iter().enumerate() {
        let spans = Spans::new(question.input.bounds(), log.landmarks(entry));
        spans.cover(value, &work.store).then_some(())?;
        held += spans.memory();
        found.insert(value, spans);
        if let Err(cut) = budget.enforce_limits(held) {
            *limit = Some(cut);
            values.truncate(count + 1);
            break;
        }
    }
    Some(())
}
