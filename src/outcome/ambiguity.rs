//! Where the readings of an input part.

use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

use crate::algebra::{Answer, Measure, abridge, reveal};
use crate::derivation::forest::{Forest, Fork, forks};
use crate::diagnostic::{excerpt, locate};
use crate::engine::{Runner, Search};
use crate::grammar::{Citation, Definition, RuleId, Timing};
use crate::input::Input;
use crate::limits::{Budget, Limit, Limits};
use crate::sorting::Order;

/// The characters of a value that a report shows, and how many of them come before the readings differ.
const WIDTH: usize = 80;
const LEAD: usize = 24;

/// A stretch of the input that one answer derives in more than one way.
#[derive(Clone)]
pub struct Ambiguity {
    span: Range<usize>,
    byte_span: Range<usize>,
    answer: Answer,
    rules: Vec<RuleId>,
    values: Vec<Answer>,
    input: Arc<str>,
    definition: Arc<Definition>,
}

impl Ambiguity {
    /// The stretch, in characters from 0.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The same stretch, in bytes.
    pub fn byte_span(&self) -> Range<usize> {
        self.byte_span.clone()
    }

    /// Whether some of the readings differ in their values.
    pub(super) fn differs(&self) -> bool {
        self.values.iter().any(|value| *value != self.values[0])
    }

    /// The answer that derives it.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// At least two of the readings: the rule that each begins with, and its value. Two readings
    /// may have both in common.
    pub fn readings(&self) -> impl ExactSizeIterator<Item = (Citation, &Answer)> {
        self.rules.iter().map(|&rule| self.definition.cite(rule)).zip(&self.values)
    }

    /// A report for a person to read, about an input that starts on line `first_line` of `file`.
    pub fn report(&self, file: &str, first_line: usize) -> String {
        let input = &*self.input;
        let byte = |offset| input.char_indices().nth(offset).map_or(input.len(), |(at, _)| at);
        let (start, end) = (byte(self.span.start), byte(self.span.end));
        let (line, before) = locate(input, start);
        let (line, column) = (line + first_line.saturating_sub(1), before.chars().count() + 1);
        let what = if start == end { "the empty text here" } else { "this" };
        let mut report = format!(
            "{}:{line}:{column}: ambiguous: {} derives {what} in more than one way\n{}",
            reveal(file),
            abridge(self.answer.as_str(), WIDTH),
            excerpt(line, before, &input[start..], end - start)
        );
        let rules: Vec<String> =
            self.rules.iter().map(|&it| self.definition.describe(it)).collect();
        let width = rules.iter().map(|rule| rule.chars().count()).max().unwrap_or_default();
        for (rule, value) in rules.iter().zip(self.differing_parts()) {
            _ = write!(report, "\n  {rule:width$}  {value}");
        }
        if !self.differs() {
            report.push_str("\n  these readings have the same value");
        }
        report
    }

    /// Each value, or of long ones, the part at which they begin to differ.
    fn differing_parts(&self) -> impl Iterator<Item = String> {
        let first = self.values[0].as_str();
        let shared = |other: &Answer| {
            first.chars().zip(other.as_str().chars()).take_while(|(a, b)| a == b).count()
        };
        let differing = self.values.iter().filter(|value| value.as_str() != first);
        let shared = differing.map(shared).min().filter(|&shared| shared > WIDTH - LEAD);
        let skipped = shared.map_or(0, |shared| shared - LEAD);
        self.values.iter().map(move |value| {
            let part: String = value.as_str().chars().skip(skipped).take(WIDTH + 1).collect();
            format!("{}{}", if skipped > 0 { "…" } else { "" }, abridge(&part, WIDTH))
        })
    }
}

impl std::fmt::Debug for Ambiguity {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Ambiguity");
        fields.field("span", &self.span).field("answer", &self.answer);
        fields.field("values", &self.values).finish_non_exhaustive()
    }
}

impl Runner {
    pub(super) fn ambiguities(
        &self,
        input: &Input,
        limits: &Limits,
    ) -> Result<Vec<Ambiguity>, Limit> {
        let (Search { mut work, mut log, question, limit, .. }, root) =
            self.find_forest(&input.text, Budget::new(limits))?;
        let (None, Some(root)) = (limit, root) else { return limit.map_or(Ok(Vec::new()), Err) };
        let definition = &self.compiled.definition;
        let plans = &self.compiled.plans(Timing::Late, &work.budget)?.plans;
        let forks = forks(
            &mut Forest::new(plans, &mut log, &mut work),
            definition,
            root,
            (question.meta, question.input),
        )?;
        let (store, budget) = (&work.store, &mut work.budget);
        let (mut measure, mut room) = (Measure::new(store, &self.operators), limits.size as u64);
        let mut spell = |value| {
            let size = measure.bytes(value, budget)?;
            room = room.checked_sub(size).ok_or(Limit::Size)?;
            budget.draw(1, store.memory() + (limits.size - room as usize))?;
            store.spell_within(value, &self.operators, size as usize, budget).map(Answer)
        };
        let ambiguity = |Fork { span, answer, readings }: Fork| {
            let mut spelled = Vec::new();
            for reading in readings {
                spelled.extend(reading.rule.zip(Some(spell(reading.value)?)));
            }
            spelled.order();
            let ((rules, values), answer) = (spelled.into_iter().unzip(), spell(answer)?);
            let byte_span = input.byte_span(span.clone());
            let (input, definition) = (Arc::clone(&input.text), Arc::clone(definition));
            Ok(Ambiguity { span, byte_span, answer, rules, values, input, definition })
        };
        forks.into_iter().map(ambiguity).collect()
    }
}
