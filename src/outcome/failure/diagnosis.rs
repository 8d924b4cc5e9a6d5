//! From what a run has found where it got furthest, to what is wrong there.

use std::ops::Range;

use super::causes::{Cause, Causes, Reason};
use super::chain::Level;
use super::expected::Expectations;
use super::judge::{Goal, Judge};
use super::message::Said;
use super::passing::{Leniency, Passage};
use super::words::Unknown;
use crate::algebra::Value;
use crate::engine::{
    Demand, Evidence, Findings, Probe, Question, Runner, Stop, Visit, Wants, Watches,
};
use crate::grammar::Timing;
use crate::grammar::plan::{Origin, Watching};
use crate::limits::Limit;

/// How many queries deep a message is looked for in the text that they read.
const MAX_DEPTH: usize = 16;

pub(in crate::outcome) struct Diagnosis<'a> {
    pub(super) runner: &'a Runner,
    pub(super) timing: Timing,
    /// Where the input goes wrong, among the store's atoms.
    pub at: u32,
    findings: Findings,
    pub(super) unknown: Option<Unknown>,
    pub(super) causes: Causes,
    pub(super) expected: Expectations,
    /// Whether only layout could have gone on.
    pub(super) is_in_layout: bool,
}

/// The message of a pair that reads text, and has failed to.
pub(super) struct Unread {
    pub said: Said,
    /// Whether the failure lies in some other rule, further on in the pair's text.
    pub is_inside: bool,
}

impl<'a> Diagnosis<'a> {
    pub fn new(
        (runner, timing): (&'a Runner, Timing),
        evidence: Evidence,
        judge: &mut Judge,
    ) -> Self {
        let (Evidence { furthest, mut findings, limit, .. }, end) = (evidence, judge.input.end);
        let word = limit.is_none().then(|| judge.unknown_word(&findings, furthest, end)).flatten();
        let (at, unknown) =
            word.map_or((furthest, None), |(start, unknown)| (start, Some(unknown)));
        let findings = findings.remove(&at).unwrap_or_default();
        let expectations =
            |wants, judge: &Judge| Expectations::new(wants, runner, &judge.evaluator.work.store);
        let mut expected = expectations(&findings.text, judge);
        let is_dead_end = expected.is_empty() && findings.layout.expected.is_empty();
        // A run that was cut short tells nothing of guards, since any of them might yet have held.
        let causes = match limit {
            None => judge.causes(&findings, Value::slice(at, end), is_dead_end),
            limit => Causes { limit, ..Causes::default() },
        };
        // Layout is named only where nothing else can go on, as in a comment that is not closed.
        let is_in_layout = expected.is_empty() && causes.found.is_empty() && !is_dead_end;
        if is_in_layout {
            expected = expectations(&findings.layout, judge);
        }
        Self { runner, timing, at, findings, unknown, causes, expected, is_in_layout }
    }

    pub fn wants(&self) -> &Wants {
        if self.is_in_layout { &self.findings.layout } else { &self.findings.text }
    }

    /// The limit that has kept it from being whole.
    pub fn limit(&self) -> Option<Limit> {
        self.causes.limit
    }

    /// A guard is to blame only if the text would have been right without it.
    pub(super) fn blamed(&self) -> impl Iterator<Item = &Cause> {
        self.causes.found.iter().filter(|it| it.could_go_on || self.expected.is_empty())
    }

    /// Whether a pair is to blame that was checked late, against text which may have a syntax error.
    pub fn is_deferred(&self) -> bool {
        let is_deferred = |it: &Level| {
            matches!(it.failed.origin, Origin::Element(_)) && !it.failed.goal.input.is_empty()
        };
        self.blamed().any(|cause| matches!(&cause.reason, Reason::Chain(chain) if chain.levels.iter().any(is_deferred)))
    }

    /// Whether nothing can go on because a pair runs what an earlier error has left unbound.
    pub fn follows_from_error(&self, judge: &Judge) -> bool {
        let mut readers = self.findings.readers.iter();
        readers.any(|it| matches!(&it.stop, Stop::Pair(pair, _) if judge.runs_poison(pair.left)))
    }

    /// Passes over the first guard that is to blame, of those that `leniency` takes.
    pub fn passage(
        &self,
        judge: &mut Judge,
        watches: &mut Watches,
        leniency: Leniency,
    ) -> Result<Option<Passage>, Limit> {
        self.passage_at_depth(0, judge, watches, leniency)
    }

    fn passage_at_depth(
        &self,
        depth: usize,
        judge: &mut Judge,
        watches: &mut Watches,
        leniency: Leniency,
    ) -> Result<Option<Passage>, Limit> {
        let following = Value::slice(self.at, judge.input.end);
        for cause in self.blamed().filter(|_| self.unknown.is_none()) {
            if depth < MAX_DEPTH
                && let Some(inner) = self.inside(cause, judge, watches)?
            {
                let leniency = Leniency { needs_message: true, ..leniency };
                if let Some(passage) =
                    inner.passage_at_depth(depth + 1, judge, watches, leniency)?
                {
                    return Ok(Some(Passage { is_in_query: true, ..passage }));
                }
            }
            let is_its =
                |it: &&Visit| Some(it.point) == cause.watchpoint && it.start == cause.start;
            for visit in self.findings.visits.iter().filter(is_its) {
                if let Some(passage) = judge.pass(visit, following, leniency)? {
                    return Ok(Some(passage));
                }
            }
        }
        Ok(None)
    }

    /// That of the query at the end of `cause`, if it reads a stretch of the input and may have messages.
    fn inside(
        &self,
        cause: &Cause,
        judge: &mut Judge,
        watches: &mut Watches,
    ) -> Result<Option<Self>, Limit> {
        let Reason::Chain(chain) = &cause.reason else { return Ok(None) };
        let last = chain.levels.last().map(|level| level.failed).filter(|it| it.unfit.is_none());
        let reads = |goal: &Goal| judge.messages.is_some() && judge.in_input(goal.input).is_some();
        let Some(Goal { meta, input, following }) = last.map(|it| it.goal).filter(reads) else {
            return Ok(None);
        };
        // A deferred pair looks ahead at the rest of the input, whether or not that is to blame.
        let is_deferred = last.is_some_and(|it| matches!(it.origin, Origin::Element(_)));
        let following =
            if is_deferred { Value::slice(input.bounds().1, judge.input.end) } else { following };
        let question = Question { following, ..Question::new(meta, input, Demand::Verdict) };
        let mut probe = |offset| {
            let (work, lent) = (judge.evaluator.work.lend(), std::mem::take(watches));
            let Probe { search, evidence, watches: kept, .. } =
                self.runner.observe_in(self.timing, (work, question), (lent, offset), true)?;
            (judge.evaluator.work, *watches) = (search.work, kept);
            search.limit.map_or(Ok(evidence), Err)
        };
        let offset = probe(None)?.offset;
        let evidence = probe(Some(offset))?;
        Ok(Some(Self::new((self.runner, self.timing), evidence, judge)))
    }

    /// The message of the innermost pair that is open here, of those that have had no value.
    pub(super) fn unread(
        &self,
        judge: &mut Judge,
        watches: &Watches,
    ) -> Result<Option<Unread>, Limit> {
        let blamed =
            self.blamed().filter_map(|cause| Some(((cause.watchpoint?, cause.start), true)));
        let open = blamed.chain(self.wants().watchpoints.iter().map(|(key, flag)| (*key, *flag)));
        let visits = open
            .filter_map(|((point, start), flag)| Some((watches.unfinished(point, start)?, flag)));
        let Some((visit, is_innermost)) =
            visits.min_by_key(|(visit, _)| std::cmp::Reverse(visit.at))
        else {
            return Ok(None);
        };
        let point = &judge.evaluator.watchpoints[visit.point];
        let Watching::Pair { element, .. } = point.kind else { return Ok(None) };
        let Some(message) = judge.definition.rules[point.rule].elements()[element].message() else {
            return Ok(None);
        };
        let said = judge.say(message, point.rule, &judge.slots_at(visit))?;
        let is_inside = visit.at < self.at && !is_innermost && !self.expected.is_empty();
        Ok(Some(Unread { said, is_inside }).filter(|_| !judge.shows_poison(said.text)))
    }
}

impl Judge<'_> {
    /// What the rule of `visit` has read last. If it has read nothing, that is the word before it.
    pub(super) fn read_last(&self, visit: &Visit, watches: &Watches) -> Range<u32> {
        let (point, end) = (
            &self.evaluator.watchpoints[visit.point],
            watches.before_layout(self.input.start, visit.at),
        );
        let marks = &visit.values[point.reads.len() - point.marks.len()..];
        let starts = marks.iter().filter_map(|&rest| self.in_input(rest)).map(|rest| rest.start);
        let start =
            starts.chain([visit.start]).filter(|&start| start < end).max().unwrap_or_else(|| {
                let before = self.evaluator.work.store.atoms()
                    [self.input.start as usize..end as usize]
                    .iter()
                    .rev();
                let word = before.take_while(|atom| {
                    atom.terminal().is_some_and(|c| c.is_alphanumeric() || c == '_')
                });
                end.saturating_sub(word.count().max(1) as u32).max(self.input.start)
            });
        start..end
    }
}
