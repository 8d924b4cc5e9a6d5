//! Chooses what a report says: a cause if the text was fine, and else what was expected.

use rustc_hash::FxHashSet;

use super::causes::Cause;
use super::expected::Expectations;
use super::found::{Found, Unfinished};
use super::report::{Caret, Point, Report};
use super::wording::Wording;
use super::words::Unknown;
use crate::algebra::{quote, reveal};
use crate::engine::Runner;
use crate::grammar::RuleId;
use crate::grammar::rule::{Element, Kind, Part};

/// The most open rules that a report lists.
const SHOWN_OPEN: usize = 2;
/// The most causes that it names after the first.
const OTHER_CAUSES: usize = 2;

/// An open rule, and where it began: among the store's atoms, and in the input.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub rule: RuleId,
    pub start: u32,
    pub point: Point,
    /// Whether all that it still does is to run its own operator again.
    pub repeats: bool,
}

/// The place of a failure, for which a report is to be worded.
pub(super) struct Scene<'a> {
    pub runner: &'a Runner,
    pub input: &'a str,
    /// Where the input starts among the store's atoms.
    pub origin: u32,
    pub point: Point,
    pub open: &'a [Open],
    pub expected: &'a Expectations,
}

impl Scene<'_> {
    /// The report when the text was fine.
    pub fn blame(&self, first: &Cause, others: &[&Cause], wording: &mut Wording) -> Report {
        let (headline, mut details) =
            (wording.headline(&first.reason), wording.details(&first.reason));
        let mut said = FxHashSet::from_iter([headline.clone()]);
        for other in others {
            if said.len() <= OTHER_CAUSES && said.insert(wording.headline(&other.reason)) {
                details.push(format!("  in another reading, {}", wording.brief(&other.reason)));
            }
        }
        details.extend(self.alternatives());
        // That the whole input began at its start is no news.
        let is_inner =
            |open: &&Open| self.open.last().is_some_and(|outermost| outermost.start < open.start);
        let own = self.open.iter().find(|open| open.start == first.start).filter(is_inner);
        Report {
            headline,
            details,
            second: own.and_then(|own| self.began(own)),
            ..Report::default()
        }
    }

    /// The report when a name is not among those of an environment.
    pub fn unknown(&self, unknown: &Unknown, word: &str, wording: &mut Wording) -> Report {
        let (environment, note) = wording.environment(unknown);
        let headline = format!("unknown {word}: {environment} does not generate it");
        let details = [note].into_iter().chain(self.alternatives()).collect();
        Report { headline, details, ..Report::default() }
    }

    fn alternatives(&self) -> Option<String> {
        (!self.expected.is_empty())
            .then(|| format!("  otherwise expected {}", self.expected.summary()))
    }

    /// The report when the text is wrong.
    pub fn misread(&self, Found { text, unfinished, .. }: Found) -> Report {
        let construct = self.expected.unfinished();
        let around =
            self.open.iter().filter(|open| construct.is_none_or(|start| open.start <= start));
        // A round of a loop is no construct, unless there is nothing else.
        let is_round = |open: &&Open| open.repeats || self.only_scans(open.rule);
        let around = around.clone().skip(around.clone().position(|it| !is_round(&it)).unwrap_or(0));
        let began =
            around.clone().next().filter(|_| construct.is_some()).and_then(|it| self.began(it));
        let inside = |open: &Open| {
            format!("  inside {}", self.runner.compiled.definition.describe(open.rule))
        };
        let mut seen = FxHashSet::default();
        let details =
            around.filter(|open| seen.insert(open.rule)).take(SHOWN_OPEN).map(inside).collect();
        let (headline, second) = match unfinished {
            Some(unfinished) => self.broken_off(unfinished),
            None if self.expected.is_empty() => ("no rule can go on from here".to_owned(), began),
            None => (format!("expected {}, found {text}", self.expected.summary()), began),
        };
        Report { headline, details, second, ..Report::default() }
    }

    /// Whether `rule` reads a stretch of something longer, by an operator that calls itself last.
    fn only_scans(&self, rule: RuleId) -> bool {
        let definition = &self.runner.compiled.definition;
        let rule = &definition.rules[rule];
        let loops = |&other: &RuleId| {
            let last = definition.rules[other].elements().last();
            last.and_then(|it| it.sides().0.last()?.operator()) == Some(rule.operator)
        };
        matches!(rule.elements(), [Element::Text(Part { kind: Kind::Variable(_), .. }), ..])
            && definition.rules_of(rule.operator).iter().any(loops)
    }

    /// The headline for a token that has no end, and a caret where it breaks off.
    fn broken_off(
        &self,
        Unfinished { name, stretch }: Unfinished,
    ) -> (String, Option<(Caret, String)>) {
        let end = self.point.advanced(self.input, stretch.end - self.origin as usize);
        let what = match self.input[end.byte..].chars().next() {
            None => return (format!("this {name} is not closed before the end of input"), None),
            Some('\n' | '\r') if end.line == self.point.line => {
                return (format!("this {name} is not closed before the end of the line"), None);
            }
            Some(next) => reveal(&quote(&next.to_string())),
        };
        let second = (Caret::new(self.input, end), "it breaks off here".to_owned());
        (format!("this {name} cannot go on with {what}"), Some(second))
    }

    /// A caret where `open` began, unless that is on the line of the failure.
    fn began(&self, open: &Open) -> Option<(Caret, String)> {
        let definition = &self.runner.compiled.definition;
        let operator = definition.written_operator(definition.rules[open.rule].operator);
        let name = self.runner.operators.name(operator);
        let note = format!("the unfinished {name} begins here");
        (open.point.line != self.point.line).then(|| (Caret::new(self.input, open.point), note))
    }
}
