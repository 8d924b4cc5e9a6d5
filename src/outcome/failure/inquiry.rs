//! Makes the runs that explain a rejection, and puts what they find together.

use std::cmp::Reverse;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::causes::{Causes, Reason};
use super::chain::Level;
use super::expected::Expectations;
use super::found::found;
use super::judge::{Goal, Judge};
use super::replay::Failed;
use super::report::{Caret, Point, Report};
use super::scene::{Open, Scene};
use super::sketch::Sketcher;
use super::wording::Wording;
use super::{Failure, Guard, OpenRule};
use crate::algebra::{Atom, Store, Value};
use crate::engine::{Expected, Probe, Question, Runner, Wants};
use crate::grammar::analysis::Textless;
use crate::grammar::plan::Origin;
use crate::grammar::rule::Role;
use crate::grammar::{Definition, RuleId, Timing};
use crate::limits::{Budget, Limit, Limits};
use crate::sorting::Order;

/// An explanation may take this many times the steps of the search, and some more.
const STEPS_FACTOR: u64 = 40;
const SPARE_STEPS: std::ops::RangeInclusive<u64> = 10_000..=4_000_000;
/// The search may have read at once what an explanation reads a character at a time.
const STEPS_PER_CHARACTER: u64 = 1000;
/// The most open rules that a failure keeps.
const MAX_OPEN: usize = 256;

pub(in crate::outcome) struct Inquiry<'a> {
    runner: &'a Runner,
    /// Those of each run, whose time is that for all of them.
    limits: Limits,
    clock: Budget,
}

impl<'a> Inquiry<'a> {
    /// `steps` is what the search took to reject, and `time` what it has left.
    pub fn new(runner: &'a Runner, limits: &Limits, steps: u64, time: Duration) -> Self {
        // Without lookahead there is more to do, and there may be no end of it.
        let spare = limits
            .steps
            .saturating_mul(STEPS_FACTOR)
            .clamp(*SPARE_STEPS.start(), *SPARE_STEPS.end());
        let steps = steps.saturating_mul(STEPS_FACTOR).saturating_add(spare);
        let time = time.saturating_add(limits.grace() / 2).min(limits.time);
        let limits = limits.clone().max_steps(steps).timeout(time);
        Self { runner, clock: Budget::new(&limits), limits }
    }

    /// That of a run which may take `more_steps`, and this part of the time that is left.
    fn budget(&self, more_steps: u64, (part, whole): (u32, u32)) -> Budget {
        let limits = self.clock.remainder().max_steps(self.limits.steps.saturating_add(more_steps));
        let time = limits.time / whole * part;
        Budget::new(&limits.timeout(time))
    }

    /// `reach` is about where the search stopped.
    pub fn of_input(&self, input: &str, reach: Option<usize>) -> Failure {
        let length = input.chars().count();
        let probe = self.probe(
            (input, reach.unwrap_or(length).min(length)),
            STEPS_PER_CHARACTER * length as u64,
        );
        probe.and_then(|probe| self.explain(input, probe)).unwrap_or_else(unexplained)
    }

    /// Runs the grammar once, and a second time if that did not show the candidates that get furthest.
    fn probe(&self, (input, reach): (&str, usize), steps: u64) -> Result<Probe, Limit> {
        let depends_on_timing = self.runner.compiled.definition.depends_on_timing();
        let timing = if depends_on_timing { Timing::Eager } else { Timing::Late };
        let first = self.runner.probe(
            timing,
            (input, reach),
            self.budget(steps, if depends_on_timing { (1, 2) } else { (3, 4) }),
        )?;
        let (timing, reach) = match first.search.limit {
            // Queries that are run early can cost much more than the search did, or never end.
            Some(_) if depends_on_timing => (Timing::Late, reach),
            None if first.has_missed() => (timing, first.offset()),
            _ => return Ok(first),
        };
        drop(first);
        self.runner.probe(timing, (input, reach), self.budget(steps, (3, 4)))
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
            return Inquiry {
                runner: &runner,
                limits: self.limits.clone(),
                clock: self.clock.clone(),
            }
            .of_input(&text, None);
        }
        self.explain_judgment(query, store).unwrap_or_else(unexplained)
    }

    fn explain_judgment(&self, query: Question, store: &Store) -> Result<Failure, Limit> {
        let (definition, operators) = (&*self.runner.compiled.definition, &*self.runner.operators);
        let (mut evaluator, _) = self.runner.evaluator(self.budget(0, (1, 1)))?;
        evaluator.work.store = store.fork(&self.limits);
        let mut judge = Judge::new(definition, evaluator);
        let goal = Goal { meta: query.meta, input: query.input, following: Value::EMPTY };
        let (failed, mut limit) = (Failed { goal, origin: Origin::Element(0), unfit: None }, None);
        let reason = judge.chain(Level { rule: None, failed }, &mut limit);
        let values = Sketcher { store: &mut judge.evaluator.work.store, operators };
        let mut wording = Wording { definition, values };
        let (headline, details) = (wording.headline(&reason), wording.details(&reason));
        let report = Report { headline, details, ..Report::default() };
        let guards = wording.guard(&reason).into_iter().collect();
        Ok(Failure {
            point: Point::START,
            expected: Vec::new(),
            open: Vec::new(),
            guards,
            limit,
            report,
        })
    }

    fn explain(&self, input: &str, probe: Probe) -> Result<Failure, Limit> {
        let missed = probe.has_missed().then_some(Limit::Steps);
        let Probe { mut search, timing, furthest, mut findings, .. } = probe;
        let (definition, operators) = (&*self.runner.compiled.definition, &*self.runner.operators);
        let (origin, end) = search.question.input.bounds();
        (search.work.budget, search.limit) = (self.budget(0, (1, 1)), search.limit.or(missed));
        let mut judge = Judge::new(definition, self.runner.evaluator_in(search.work, timing)?);
        let word =
            search.limit.is_none().then(|| judge.unknown_word(&findings, furthest, end)).flatten();
        let (at, unknown) =
            word.map_or((furthest, None), |(start, unknown)| (start, Some(unknown)));
        let findings = findings.remove(&at).unwrap_or_default();
        let point = Point::START.advanced(input, (at - origin) as usize);
        let expectations = |wants, judge: &Judge| {
            Expectations::new(wants, self.runner, &judge.evaluator.work.store)
        };
        let (mut wants, mut expected) = (&findings.text, expectations(&findings.text, &judge));
        let is_dead_end = expected.is_empty() && findings.layout.expected.is_empty();
        let following = Value::slice(at, end);
        // A run that was cut short tells nothing of guards, since any of them might yet have held.
        let causes = match search.limit {
            None => judge.causes(&findings, following, is_dead_end),
            limit => Causes { limit, ..Causes::default() },
        };
        // Layout is named only where nothing else can go on, as in a comment that is not closed.
        let is_in_layout = expected.is_empty() && causes.found.is_empty() && !is_dead_end;
        if is_in_layout {
            (wants, expected) = (&findings.layout, expectations(&findings.layout, &judge));
        }
        let open = open_rules(wants, (origin, input), definition);
        let work = &mut judge.evaluator.work;
        let is_token =
            |it: &Expected| matches!(it, Expected::Token(_) | Expected::Literal(_) | Expected::End);
        let is_due = unknown.is_some() || (!is_in_layout && wants.expected.keys().any(is_token));
        let found = found((origin as usize..end as usize, at as usize), is_due, self.runner, work);
        let mut wording =
            Wording { definition, values: Sketcher { store: &mut work.store, operators } };
        // A guard is to blame only if the text would have been right without it.
        let blamed: Vec<_> =
            causes.found.iter().filter(|it| it.could_go_on || expected.is_empty()).collect();
        let scene =
            Scene { runner: self.runner, input, origin, point, open: &open, expected: &expected };
        let report = match (&unknown, blamed.split_first()) {
            (Some(unknown), _) => scene.unknown(unknown, &found.text, &mut wording),
            (None, Some((first, others))) => scene.blame(first, others, &mut wording),
            (None, None) => scene.misread(found),
        };
        let cite = |open: &Open| OpenRule { rule: definition.cite(open.rule), start: open.point };
        let reasons = causes.found.iter().map(|cause| &cause.reason).chain(&causes.inner);
        Ok(Failure {
            point,
            expected: expected.all(),
            open: open.iter().map(cite).collect(),
            guards: guards(reasons, &wording),
            limit: causes.limit,
            report: Report { caret: Some(Caret::new(input, point)), ..report },
        })
    }
}

fn unexplained(limit: Limit) -> Failure {
    let report = Report { headline: "there is no value".to_owned(), ..Report::default() };
    let (expected, open, guards) = Default::default();
    Failure { point: Point::START, expected, open, guards, limit: Some(limit), report }
}

/// Innermost first. The input starts at `origin` among the store's atoms.
fn open_rules(wants: &Wants, (origin, input): (u32, &str), definition: &Definition) -> Vec<Open> {
    let has_role = |rule: RuleId, role| definition.rules[rule].has_role(role);
    let mut all =
        Vec::from_iter(wants.open.iter().filter(|((it, _), _)| !has_role(*it, Role::Link)));
    all.order_by_key(|((_, start), _)| *start);
    // A group is left to the rule around it, unless that lies too far out to be known.
    let wholes = all.iter().map(|((rule, _), _)| *rule).filter(|&it| !has_role(it, Role::Group));
    let mut met = FxHashSet::from_iter(wholes.map(|rule| definition.written_rule(rule)));
    all.retain(|&(&(it, _), _)| {
        !has_role(it, Role::Group) || met.insert(definition.written_rule(it))
    });
    let mut seen = FxHashSet::default();
    all.retain(|&(&(rule, start), _)| seen.insert((definition.written_rule(rule), start)));
    all.order_by_key(|((_, start), _)| Reverse(*start));
    let mut point = Point::START;
    let outermost_first = all.into_iter().take(MAX_OPEN).rev().map(|(&(rule, start), &repeats)| {
        point = point.advanced(input, (start - origin) as usize);
        Open { rule, start, point, repeats }
    });
    Vec::from_iter(outermost_first).into_iter().rev().collect()
}

/// Each once, in the order of their rules.
fn guards<'a>(reasons: impl Iterator<Item = &'a Reason>, wording: &Wording) -> Vec<Guard> {
    let mut seen = FxHashSet::default();
    let all = reasons.filter_map(|reason| wording.guard(reason));
    let mut guards: Vec<_> =
        all.filter(|it| seen.insert((it.rule.clone(), it.text.clone()))).collect();
    guards.order_by_key(|guard| (guard.rule.import.clone(), guard.rule.number));
    guards
}
