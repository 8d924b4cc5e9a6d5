//! The error of a term that does not fit a type.

use std::fmt;
use std::ops::Range;

use serde::de::{self, Expected};

use crate::algebra::reveal;
use crate::diagnostic::{excerpt, locate};
use crate::input::Input;
use crate::outcome::parse_error::UNNAMED;

/// Why a [`Term`](crate::Term#typed-trees) does not fit a type, and where in the input. It displays
/// as a [report](Self::report) about `<input>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    message: String,
    place: Option<Box<Place>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    span: Range<usize>,
    byte_span: Range<usize>,
    line: usize,
    column: usize,
    /// Its line before it and from it, as far as a report could show them.
    before: String,
    after: String,
    /// The bytes of the input's text that it takes.
    marked: usize,
}

/// The characters on either side of a place that are kept, which is more than a report shows.
const CONTEXT: usize = 200;

impl Mismatch {
    /// Puts it at `span`, unless it has a place, which is then one further in.
    pub(super) fn at(mut self, span: impl FnOnce() -> Option<Range<usize>>, input: &Input) -> Self {
        if self.place.is_none()
            && let Some(span) = span()
        {
            let marked = input.in_text(span.clone());
            let (line, before) = locate(&input.text, marked.start);
            let column = before.chars().count() + 1;
            self.place = Some(Box::new(Place {
                byte_span: input.byte_span(span.clone()),
                span,
                line,
                column,
                before: before.chars().skip(column.saturating_sub(CONTEXT)).collect(),
                after: input.text[marked.start..].chars().take(CONTEXT).collect(),
                marked: marked.len(),
            }));
        }
        self
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The [span](crate::Application::span) of the operator that does not fit, or that holds the
    /// text which does not. `None` if the run found no spans.
    pub fn span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.span.clone())
    }

    /// The same stretch, in bytes.
    pub fn byte_span(&self) -> Option<Range<usize>> {
        self.place.as_ref().map(|place| place.byte_span.clone())
    }

    /// The line and the column at which it starts, both from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|place| (place.line, place.column))
    }

    /// A report for a person to read, about an input that starts on line `first_line` of `file`.
    pub fn report(&self, file: &str, first_line: usize) -> String {
        let (file, message) = (reveal(file), &self.message);
        let Some(Place { line, column, before, after, marked, .. }) = self.place.as_deref() else {
            return format!("{file}: error: {message}");
        };
        let line = line + first_line.saturating_sub(1);
        format!(
            "{file}:{line}:{column}: error: {message}\n{}",
            excerpt(line, before, after, *marked)
        )
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report(UNNAMED, 1))
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self { message: reveal(&message.to_string()), place: None }
    }

    fn invalid_length(found: usize, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("expected {expected}, found {found}"))
    }
}
