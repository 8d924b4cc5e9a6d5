//! From a diagnosis to the failures that a caller gets.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::causes::Reason;
use super::diagnosis::{Diagnosis, Unread};
use super::found::found;
use super::judge::Judge;
use super::message::Said;
use super::passing::Passage;
use super::report::{Point, Report};
use super::scene::{Open, Scene};
use super::sketch::Sketcher;
use super::wording::Wording;
use super::{Failure, Guard, OpenRule};
use crate::engine::{Expected, Runner, Wants, Watches};
use crate::grammar::rule::Role;
use crate::grammar::{Definition, RuleId};
use crate::limits::Limit;
use crate::sorting::Order;

/// The most open rules that a failure keeps.
const MAX_OPEN: usize = 256;
/// What the writer of an input is told of a guard without a message, if nothing else was expected.
const BARE_GUARD: &str = "what comes before this is not allowed";

impl Judge<'_> {
    pub(super) fn wording<'a>(&'a mut self, Runner { operators, .. }: &'a Runner) -> Wording<'a> {
        let values = Sketcher { store: &mut self.evaluator.work.store, operators, shower: None };
        Wording { definition: self.definition, values }
    }
}

impl Diagnosis<'_> {
    fn text(&self, said: Said, judge: &mut Judge) -> Result<String, Limit> {
        said.to_text(&mut judge.evaluator.work.store, self.runner)
    }

    /// What is wrong, in the grammar's own terms.
    pub fn bare_failure(&self, input: &str, judge: &mut Judge) -> Failure {
        let Self { runner, at, unknown, causes, expected, .. } = self;
        let (definition, Range { start: origin, end }) = (judge.definition, judge.input.clone());
        let (point, wants) = (Point::START.advanced(input, (at - origin) as usize), self.wants());
        let open = open_rules(wants, (origin, input), definition);
        let is_token =
            |it: &Expected| matches!(it, Expected::Token(_) | Expected::Literal(_) | Expected::End);
        let is_due =
            unknown.is_some() || (!self.is_in_layout && wants.expected.keys().any(is_token));
        let found = found(
            (origin as usize..end as usize, *at as usize),
            is_due,
            runner,
            &mut judge.evaluator.work,
        );
        let span = point.offset..point.offset + found.length;
        let has_words = judge.messages.is_some() || definition.has_descriptions();
        let (blamed, wording) = (Vec::from_iter(self.blamed()), &mut judge.wording(self.runner));
        let scene = Scene { runner, input, origin, point, open: &open, expected };
        let (plain, report) = match (unknown, blamed.split_first()) {
            (Some(unknown), _) => {
                (format!("unknown {}", found.text), scene.unknown(unknown, &found.text, wording))
            }
            (None, Some((first, others))) if expected.is_empty() => {
                (BARE_GUARD.to_owned(), scene.blame(first, others, wording))
            }
            (None, Some((first, others))) => {
                let (plain, report) =
                    (scene.misread(found).headline, scene.blame(first, others, wording));
                // Where the author has words for errors, a guard without any is a part of the syntax.
                (plain.clone(), if has_words { report.under(plain) } else { report })
            }
            (None, None) if expected.is_empty() && found.unfinished.is_none() => {
                (format!("did not expect {}", found.text), scene.misread(found))
            }
            (None, None) => {
                let report = scene.misread(found);
                (report.headline.clone(), report)
            }
        };
        let cite = |open: &Open| OpenRule { rule: definition.cite(open.rule), start: open.point };
        let reasons = causes.found.iter().map(|cause| &cause.reason).chain(&causes.inner);
        let failure = Failure {
            point,
            expected: expected.all(),
            expectations: expected.each(),
            open: open.iter().map(cite).collect(),
            guards: guards(reasons, wording),
            limit: causes.limit,
            timing: self.timing,
            ..Failure::saying(Report { plain, ..report })
        };
        failure.pointing_at(input, span)
    }

    /// The same, in the words of a pair that has failed to read, if it has any.
    pub fn failure(
        &self,
        input: &str,
        judge: &mut Judge,
        watches: &Watches,
    ) -> Result<Failure, Limit> {
        let mut failure = self.bare_failure(input, judge);
        let Some(Unread { said, is_inside }) = self.unread(judge, watches)? else {
            return Ok(failure);
        };
        let (message, plain) = (self.text(said, judge)?, &failure.report.plain);
        let message = if is_inside { format!("{message}: {plain}") } else { message };
        failure.report = Report { is_spoken: true, ..failure.report.under(message) };
        Ok(match judge.source(said.subject) {
            Some(subject) => failure.pointing_at(input, span_of(subject, judge, watches)),
            None => failure,
        })
    }

    /// The errors inside a guard that has been passed over.
    pub fn failures_in(
        &self,
        passage: &Passage,
        input: &str,
        judge: &mut Judge,
        watches: &Watches,
    ) -> Result<Vec<Failure>, Limit> {
        let (mut all, mut bare) = (Vec::new(), None);
        for complaint in &passage.complaints {
            let mut failure = bare.get_or_insert_with(|| self.bare_failure(input, judge)).clone();
            if complaint.said.is_some() || !all.is_empty() {
                let message = complaint.said.map(|said| self.text(said, judge)).transpose()?;
                let wording = &mut judge.wording(self.runner);
                let (headline, details) =
                    (wording.headline(&complaint.reason), wording.details(&complaint.reason));
                let report =
                    Report { headline, details, plain: BARE_GUARD.to_owned(), ..Report::default() };
                if !all.is_empty() {
                    failure.guards = Vec::from_iter(wording.guard(&complaint.reason));
                }
                failure.report = match message {
                    Some(message) => Report {
                        is_spoken: true,
                        plain: message.clone(),
                        headline: message,
                        ..report
                    },
                    None => report,
                };
                let subject = complaint
                    .subject
                    .clone()
                    .unwrap_or_else(|| judge.read_last(&passage.visit, watches));
                let span = if complaint.said.is_some() {
                    span_of(subject, judge, watches)
                } else {
                    failure.span()
                };
                failure = failure.pointing_at(input, span);
            }
            all.push(failure);
        }
        Ok(all)
    }
}

/// The characters of the input in `stretch`, less the layout at their end.
fn span_of(stretch: Range<u32>, judge: &Judge, watches: &Watches) -> Range<usize> {
    let end = watches.before_layout(stretch.start, stretch.end);
    (stretch.start - judge.input.start) as usize..(end - judge.input.start) as usize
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
