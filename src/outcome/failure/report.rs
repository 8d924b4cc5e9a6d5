//! Lays a failure out for a person to read.

use std::fmt::{self, Write};
use std::ops::Range;

use super::Failure;
use crate::algebra::{quote, reveal};
use crate::diagnostic::excerpt;
use crate::grammar::Definition;
use crate::grammar::lexicon::Layout;
use crate::grammar::rule::Kind;
use crate::limits::Limit;
use crate::syntax::token_name;

/// The characters on either side of a point that are kept, which is more than a report shows.
const CONTEXT: usize = 200;

/// A place in the input, in characters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub offset: usize,
    pub line: usize,
    pub column: usize,
    pub byte: usize,
}

impl Point {
    pub const START: Self = Self { offset: 0, line: 1, column: 1, byte: 0 };

    /// The point `offset` characters into `input`, which is not before this one.
    pub fn advanced(mut self, input: &str, offset: usize) -> Self {
        for c in input[self.byte..].chars().take(offset - self.offset) {
            (self.offset, self.column) = (self.offset + 1, self.column + 1);
            self.byte += c.len_utf8();
            if c == '\n' || (c == '\r' && !input[self.byte..].starts_with('\n')) {
                (self.line, self.column) = (self.line + 1, 1);
            }
        }
        self
    }
}

/// A point with the text of its line before it and from it.
#[derive(Clone, Debug)]
pub(super) struct Caret {
    point: Point,
    before: String,
    after: String,
}

impl Caret {
    pub fn new(input: &str, point: Point) -> Self {
        let (before, after) = input.split_at(point.byte);
        let shown = before.char_indices().rev().take(CONTEXT.min(point.column - 1));
        let start = shown.last().map_or(point.byte, |(at, _)| at);
        let before = before[start..].trim_end_matches('\r').to_owned();
        Self { point, before, after: after.chars().take(CONTEXT).collect() }
    }

    /// The carets go under `marked` characters.
    fn show(&self, file: &str, lines_above: usize, message: &str, marked: usize) -> String {
        let (line, column) = (self.point.line + lines_above, self.point.column);
        let marked = self.after.chars().take(marked).map(char::len_utf8).sum();
        let excerpt = excerpt(line, &self.before, &self.after, marked);
        format!("{file}:{line}:{column}: {}\n{excerpt}", reveal(message))
    }
}

/// What a report says, but for the name of the input and the lines above it.
#[derive(Clone, Debug, Default)]
pub(super) struct Report {
    pub headline: String,
    /// The same for the writer of the input, who knows nothing of the grammar.
    pub plain: String,
    /// Whether both are a message of the grammar's author.
    pub is_spoken: bool,
    /// A query of no text has nothing to point at.
    pub caret: Option<Caret>,
    /// The lines that explain the headline.
    pub details: Vec<String>,
    /// Another place in the input, and what is to be said of it.
    pub second: Option<(Caret, String)>,
}

impl Report {
    /// This under another `headline`, which has its own as a detail.
    pub fn under(mut self, headline: String) -> Self {
        let own = std::mem::replace(&mut self.headline, headline.clone());
        if !headline.ends_with(&own) {
            self.details.insert(0, format!("  {own}"));
        }
        Self { plain: headline, ..self }
    }
}

/// Its place and its message, as in `3:14: expected an expression, found ...`.
impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.place();
        write!(f, "{line}:{column}: {}", reveal(self.message()))
    }
}

impl std::error::Error for Failure {}

impl Failure {
    /// This, about the characters `span` of `input`.
    pub(super) fn pointing_at(mut self, input: &str, span: Range<usize>) -> Self {
        let start = Point::START.advanced(input, span.start);
        (self.span, self.report.caret) =
            ([start, start.advanced(input, span.end)], Some(Caret::new(input, start)));
        self
    }

    /// This failure of an edited text, as one of the `input` that was given. `given` finds a span in that.
    pub(in crate::outcome) fn in_input(
        mut self,
        input: &str,
        given: impl Fn(Range<usize>) -> Range<usize>,
    ) -> Self {
        let moved = |from: Point, point: Point| {
            from.advanced(input, given(point.offset..point.offset).start.max(from.offset))
        };
        self.point = moved(Point::START, self.point);
        let mut outer = Point::START;
        for open in self.open.iter_mut().rev() {
            outer = moved(outer, open.start);
            open.start = outer;
        }
        if let Some((caret, _)) = &mut self.report.second {
            *caret = Caret::new(input, moved(Point::START, caret.point));
        }
        let span = given(self.span());
        self.pointing_at(input, span)
    }

    /// This, for an input that was given as bytes.
    pub(in crate::outcome) fn of_bytes(mut self) -> Self {
        self.span.iter_mut().chain([&mut self.point]).for_each(|point| point.byte = point.offset);
        self
    }

    /// The first lines of a report: its place, `headline`, and the line of the input.
    pub(super) fn write_headline(
        &self,
        (file, lines_above): (&str, usize),
        headline: &str,
        is_marked: bool,
    ) -> String {
        let marked = if is_marked { self.span().len() } else { 0 };
        match &self.report.caret {
            Some(caret) => caret.show(&reveal(file), lines_above, headline, marked),
            None => format!("{}: {}", reveal(file), reveal(headline)),
        }
    }

    /// Adds what to do, if `input` fails at layout that follows plain text where a token could come.
    pub(in crate::outcome) fn with_advice(mut self, input: &str, definition: &Definition) -> Self {
        let (before, after) = input.split_at(self.point.byte);
        let after = &String::from_iter(after.chars().take(CONTEXT));
        let is_at_layout = match definition.lexicon.layout {
            Some(Layout::Regex { one, .. }) => {
                definition.types[one].longest_prefix(after).is_some_and(|(it, _)| !it.is_empty())
            }
            Some(Layout::Answer(_)) => after.starts_with(' '),
            None => false,
        };
        let wants_token = self.expected.iter().any(|it| !it.starts_with(['\'', '&', '/']));
        let rules =
            definition.rules.iter().filter(|it| is_at_layout && wants_token && !it.is_token());
        let parts = rules.flat_map(|rule| rule.elements()).flat_map(|element| element.sides().0);
        let literals = parts.filter_map(|part| match &part.kind {
            Kind::Terminals(text) if before.ends_with(text) => Some(text),
            _ => None,
        });
        let literal = literals.max_by_key(|text| text.len());
        if let Some(text) = literal.filter(|text| !text.ends_with(char::is_whitespace)) {
            self.report.details.push(format!(
                "  help: {} is plain text, which skips no layout after it; for a token, write {}",
                quote(text),
                token_name(text)
            ));
        }
        self
    }

    pub(super) fn write_report(&self, file: &str, lines_above: usize) -> String {
        let Report { headline, is_spoken, second, .. } = &self.report;
        let mut report =
            self.write_headline((file, lines_above), &format!("rejected: {headline}"), *is_spoken);
        if let Some((caret, note)) = second {
            _ = write!(
                report,
                "\n{}",
                caret.show(&reveal(file), lines_above, &format!("note: {note}"), 0)
            );
        }
        self.with_details(report)
    }

    /// The first lines of a `report`, and then those that explain them.
    pub(super) fn with_details(&self, mut report: String) -> String {
        self.report.details.iter().for_each(|detail| _ = write!(report, "\n{detail}"));
        if let Some(limit) = self.limit {
            let why = match limit {
                Limit::Steps => {
                    "this explanation is partial: it took far more work than the search".to_owned()
                }
                _ => format!("the {limit} limit cut this explanation short"),
            };
            _ = write!(report, "\n  the verdict is sure, but {why}");
        }
        // The names of tokens and of files come here as they are.
        report.split('\n').map(reveal).collect::<Vec<_>>().join("\n")
    }
}
