//! Lays a failure out for a person to read.

use std::fmt::Write;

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

    fn show(&self, file: &str, lines_above: usize, message: &str) -> String {
        let (line, column) = (self.point.line + lines_above, self.point.column);
        let excerpt = excerpt(line, &self.before, &self.after, 0);
        format!("{file}:{line}:{column}: {message}\n{excerpt}")
    }
}

/// What a report says, but for the name of the input and the lines above it.
#[derive(Clone, Debug, Default)]
pub(super) struct Report {
    pub headline: String,
    /// A query of no text has nothing to point at.
    pub caret: Option<Caret>,
    /// The lines that explain the headline.
    pub details: Vec<String>,
    /// Another place in the input, and what is to be said of it.
    pub second: Option<(Caret, String)>,
}

impl Failure {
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
        let Report { headline, caret, details, second } = &self.report;
        let (file, headline) = (reveal(file), format!("rejected: {headline}"));
        let mut report = match caret {
            Some(caret) => caret.show(&file, lines_above, &headline),
            None => format!("{file}: {headline}"),
        };
        if let Some((caret, note)) = second {
            _ = write!(report, "\n{}", caret.show(&file, lines_above, &format!("note: {note}")));
        }
        details.iter().for_each(|detail| _ = write!(report, "\n{detail}"));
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
