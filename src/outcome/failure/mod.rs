//! Why an input is rejected.
//!
//! Another run of the chart has no lookahead from where the search stopped on, and so sees what each
//! candidate wants at the furthest point that any reaches. A judgment that fails at that point is then
//! followed down through its premises, outside the machine.

mod causes;
mod chain;
mod diagnosis;
mod expected;
mod found;
mod inquiry;
mod judge;
mod leading;
mod message;
mod passing;
mod poison;
mod replay;
mod report;
mod scene;
mod sketch;
mod telling;
mod wording;
mod words;

use std::ops::Range;

pub(super) use diagnosis::Diagnosis;
pub use expected::Expectation;
pub(crate) use inquiry::Inquiry;
pub(super) use inquiry::watched_steps;
pub(super) use judge::Judge;
pub(super) use passing::{Leniency, Passage};
use report::{Point, Report};

use crate::grammar::{Citation, Timing};
use crate::limits::Limit;

/// The furthest point that a rejected input gets to, and what stops it there.
#[derive(Clone, Debug)]
pub struct Failure {
    point: Point,
    /// The start and the end of what it points at.
    span: [Point; 2],
    expected: Vec<String>,
    expectations: Vec<Expectation>,
    open: Vec<OpenRule>,
    guards: Vec<Guard>,
    limit: Option<Limit>,
    report: Report,
    /// That of the run which has found it.
    pub(super) timing: Timing,
}

impl Failure {
    /// One that has nothing but its report.
    fn saying(report: Report) -> Self {
        let (point, (expected, expectations, open, guards, limit)) =
            (Point::START, Default::default());
        Self {
            point,
            span: [point; 2],
            expected,
            expectations,
            open,
            guards,
            limit,
            report,
            timing: Timing::Late,
        }
    }

    /// What is wrong, in one sentence: a message of the grammar's, or else what was expected or which
    /// guard fails. Text from the input is in it as it is; see [`reveal`](crate::reveal).
    pub fn message(&self) -> &str {
        &self.report.headline
    }

    /// As [`Self::message`], for someone who does not know the grammar. It names no rule and no premise.
    pub fn plain_message(&self) -> &str {
        &self.report.plain
    }

    /// The characters of the input that the message is about. For a syntax error they start at
    /// [`Self::offset`].
    pub fn span(&self) -> Range<usize> {
        self.span[0].offset..self.span[1].offset
    }

    /// [`Self::span`] in bytes, to slice the input by.
    pub fn byte_span(&self) -> Range<usize> {
        self.span[0].byte..self.span[1].byte
    }

    /// The line and the column, from 1, at which [`Self::span`] starts.
    pub fn place(&self) -> (usize, usize) {
        (self.span[0].line, self.span[0].column)
    }

    /// [`Self::offset`] in bytes.
    pub fn byte_offset(&self) -> usize {
        self.point.byte
    }

    /// The number of characters in the longest prefix that some candidate matched.
    pub fn offset(&self) -> usize {
        self.point.offset
    }

    /// The line of that point, from 1. LF, CRLF and a lone CR each end a line.
    pub fn line(&self) -> usize {
        self.point.line
    }

    /// The column of that point, in characters from 1.
    pub fn column(&self) -> usize {
        self.point.column
    }

    /// What could have come next, in order: literals in quotes, types, tokens, or `end of input`.
    /// A description stands for all that its operator can start with.
    pub fn expected(&self) -> &[String] {
        &self.expected
    }

    /// The same as data, and without descriptions.
    pub fn expectations(&self) -> &[Expectation] {
        &self.expectations
    }

    /// The rules that are open at that point and have read something, innermost first.
    pub fn open(&self) -> &[OpenRule] {
        &self.open
    }

    /// The guards that stopped candidates at that point.
    pub fn guards(&self) -> &[Guard] {
        &self.guards
    }

    /// The limit that cut the explanation short, if one did. The verdict is sure all the same.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// A report for a person to read, about an input that starts on line `first_line` of `file`.
    pub fn report(&self, file: &str, first_line: usize) -> String {
        self.write_report(file, first_line.saturating_sub(1))
    }

    /// As [`Self::report`], for the writer of the input: the [plain message](Self::plain_message), and
    /// the line with its carets.
    pub fn brief_report(&self, file: &str, first_line: usize) -> String {
        let headline = format!("error: {}", self.plain_message());
        self.write_headline((file, first_line.saturating_sub(1)), &headline, true)
    }
}

/// A rule that has begun before a [`Failure`], and has not ended.
#[derive(Clone, Debug)]
pub struct OpenRule {
    rule: Citation,
    start: Point,
}

impl OpenRule {
    /// The rule.
    pub fn rule(&self) -> &Citation {
        &self.rule
    }

    /// The number of characters of the input before it.
    pub fn offset(&self) -> usize {
        self.start.offset
    }

    /// The line of the input on which it began, from 1.
    pub fn line(&self) -> usize {
        self.start.line
    }

    /// The column at which it began, in characters from 1.
    pub fn column(&self) -> usize {
        self.start.column
    }
}

/// A condition that failed, a query with no value, or a pair that reads no text and has no value
/// that fits.
#[derive(Clone, Debug)]
pub struct Guard {
    rule: Citation,
    text: String,
    because: Vec<Premise>,
}

impl Guard {
    /// The rule that it belongs to.
    pub fn rule(&self) -> &Citation {
        &self.rule
    }

    /// The guard with its actual operands, such as `(IsTrue ? 'False')` or `'a' != 'a'`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The chain of premises that failed, each for want of the next: the guard itself first, and
    /// the deepest last. A long one lacks its middle; see [`Premise::omitted`].
    pub fn because(&self) -> &[Premise] {
        &self.because
    }
}

/// One step in the chain from a [`Guard`] down to its cause.
#[derive(Clone, Debug)]
pub struct Premise {
    rule: Citation,
    text: String,
    omitted: usize,
}

impl Premise {
    /// The rule in which it is written.
    pub fn rule(&self) -> &Citation {
        &self.rule
    }

    /// The premise with its actual operands, such as `Get[#, 'y']`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How many premises were left out just before this one.
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}
