//! Makes the runs that explain a rejection, and puts what they find together.

use std::time::Duration;

use super::Failure;
use super::causes::Reason;
use super::chain::{Chain, Level};
use super::diagnosis::Diagnosis;
use super::judge::{Goal, Judge};
use super::passing::Leniency;
use super::replay::Failed;
use super::report::Report;
use crate::algebra::{Atom, Store, Token, Value};
use crate::engine::{Probe, Question, Runner};
use crate::grammar::Timing;
use crate::grammar::analysis::Textless;
use crate::grammar::plan::Origin;
use crate::limits::{Budget, Limit, Limits};
use crate::show::Shower;

/// An explanation may take this many times the steps of the search, and some more.
const STEPS_FACTOR: u64 = 40;
const SPARE_STEPS: std::ops::RangeInclusive<u64> = 10_000..=4_000_000;
/// The search may have read at once what an explanation reads a character at a time.
const STEPS_PER_CHARACTER: u64 = 1000;

/// Without lookahead there is more to do, and there may be no end of it. So a watched run over so many
/// `characters` gets these steps, where a search may take those of `limits`.
pub(in crate::outcome) fn watched_steps(limits: &Limits, characters: usize) -> u64 {
    let spare = limits.steps.saturating_mul(STEPS_FACTOR);
    spare.clamp(*SPARE_STEPS.start(), *SPARE_STEPS.end()) + STEPS_PER_CHARACTER * characters as u64
}

#[derive(Clone)]
pub(crate) struct Inquiry<'a> {
    runner: &'a Runner,
    /// What the search took to reject.
    steps: u64,
    /// It has the search's limits, and the time for all runs.
    clock: Budget,
}

impl<'a> Inquiry<'a> {
    /// `time` is what the search has left.
    pub fn new(runner: &'a Runner, limits: &Limits, steps: u64, time: Duration) -> Self {
        let time = time.saturating_add(limits.grace() / 2).min(limits.time);
        Self { runner, steps, clock: Budget::new(&limits.clone().timeout(time)) }
    }

    /// That of a run over so many `characters`, which may take this part of the time that is left.
    fn budget(&self, characters: usize, (part, whole): (u32, u32)) -> Budget {
        let (own, limits) = (watched_steps(&self.clock.limits, characters), self.clock.remainder());
        let time = limits.time / whole * part;
        let steps = self.steps.saturating_mul(STEPS_FACTOR).saturating_add(own);
        Budget::new(&limits.max_steps(steps).timeout(time))
    }

    /// `reach` is about where the search stopped.
    pub fn of_input(&self, input: &str, reach: Option<usize>) -> Failure {
        let has_messages = self.runner.compiled.definition.has_messages();
        let runner = &if has_messages { self.runner.watched() } else { self.runner.clone() };
        let inquiry = Inquiry { runner, ..self.clone() };
        let probe = inquiry.probe(input, reach);
        probe.and_then(|probe| inquiry.explain(input, probe)).unwrap_or_else(unexplained)
    }

    /// Runs the grammar once, and a second time if that did not show the candidates that get furthest.
    fn probe(&self, input: &str, reach: Option<usize>) -> Result<Probe, Limit> {
        let length = input.chars().count();
        let reach = reach.unwrap_or(length).min(length);
        let depends_on_timing = self.runner.compiled.definition.depends_on_timing();
        let timing = if depends_on_timing { Timing::Eager } else { Timing::Late };
        let first = self.runner.probe(
            timing,
            (input, reach),
            self.budget(length, if depends_on_timing { (1, 2) } else { (3, 4) }),
        )?;
        let (timing, reach) = match first.search.limit {
            // Queries that are run early can cost much more than the search did, or never end.
            Some(_) if depends_on_timing => (Timing::Late, reach),
            None if first.evidence.has_missed() => (timing, first.evidence.offset),
            _ => return Ok(first),
        };
        drop(first);
        self.runner.probe(timing, (input, reach), self.budget(length, (3, 4)))
    }

    /// `store` holds the operands of `query`, and is that of a run with late queries.
    pub fn of_query(&self, query: Question, store: &Store) -> Failure {
        let definition = &self.runner.compiled.definition;
        let operator = store.sole_application(query.meta).map(|it| store.operator(it));
        let is_judgment = operator.is_some_and(|it| Textless::new(definition).operator(it));
        let text: Option<String> = store.atoms_of(query.input).map(Atom::terminal).collect();
        if let Some(text) = text.filter(|text| !(is_judgment && text.is_empty()))
            && let Ok(start) = store.tokens(query.meta)
        {
            let runner = Runner { start: start.into(), ..self.runner.clone() };
            return Inquiry { runner: &runner, ..self.clone() }.of_input(&text, None);
        }
        self.explain_judgment(query, store).unwrap_or_else(unexplained)
    }

    fn explain_judgment(&self, query: Question, store: &Store) -> Result<Failure, Limit> {
        let (mut judge, chain, limit) = self.follow(|own| {
            *own = store.fork(&self.clock.limits);
            Ok((query.meta, query.input))
        })?;
        let (mut wording, reason) = (judge.wording(self.runner), Reason::Chain(chain));
        let (headline, details) = (wording.headline(&reason), wording.details(&reason));
        let report = Report { plain: headline.clone(), headline, details, ..Report::default() };
        let guards = wording.guard(&reason).into_iter().collect();
        Ok(Failure { guards, limit, ..Failure::saying(report) })
    }

    /// The lines that say why the `claim` of a property has no value.
    pub fn of_claim(&self, claim: &[Token], shower: Option<&mut Shower>) -> Result<String, Limit> {
        let (mut judge, chain, limit) =
            self.follow(|store| Ok((store.intern(claim)?, Value::EMPTY)))?;
        let mut wording = judge.wording(self.runner);
        wording.values.shower = shower;
        let (headline, details) = wording.claim(chain);
        let failure = Failure::saying(Report { details, ..Report::default() });
        Ok(Failure { limit, ..failure }.with_details(headline))
    }

    /// The chain from a query without a value, whose operands `load` puts in the store.
    fn follow(
        &self,
        load: impl FnOnce(&mut Store) -> Result<(Value, Value), Limit>,
    ) -> Result<(Judge<'a>, Chain, Option<Limit>), Limit> {
        let (mut evaluator, _) = self.runner.evaluator(self.budget(0, (1, 1)))?;
        let (meta, input) = load(&mut evaluator.work.store)?;
        let mut judge = Judge::new(&self.runner.compiled.definition, evaluator);
        let goal = Goal { meta, input, following: Value::EMPTY };
        let failed = Failed { goal, origin: Origin::Element(0), unfit: None };
        let (chain, limit) = judge.follow(Level { rule: None, failed });
        Ok((judge, chain, limit))
    }

    fn explain(&self, input: &str, probe: Probe) -> Result<Failure, Limit> {
        let Probe { mut search, timing, mut evidence, mut watches } = probe;
        evidence.limit = evidence.limit.or(evidence.has_missed().then_some(Limit::Steps));
        search.work.budget = self.budget(0, (1, 1));
        let (start, end) = search.question.input.bounds();
        let evaluator = self.runner.evaluator_in(search.work, timing)?;
        let judge = &mut Judge::new(&self.runner.compiled.definition, evaluator);
        judge.input = start..end;
        let diagnosis = Diagnosis::new((self.runner, timing), evidence, judge);
        let mut spoken = |judge: &mut Judge| {
            let leniency = Leniency { errors: 1, needs_message: true };
            let passage = diagnosis.passage(judge, &mut watches, leniency)?;
            let mut errors = passage
                .map_or(Ok(Vec::new()), |it| diagnosis.failures_in(&it, input, judge, &watches))?;
            errors.pop().map_or_else(|| diagnosis.failure(input, judge, &watches), Ok)
        };
        Ok(spoken(judge).unwrap_or_else(|limit| Failure {
            limit: Some(limit),
            ..diagnosis.bare_failure(input, judge)
        }))
    }
}

fn unexplained(limit: Limit) -> Failure {
    let headline = "there is no value".to_owned();
    let report = Report { plain: headline.clone(), headline, ..Report::default() };
    Failure { limit: Some(limit), ..Failure::saying(report) }
}
