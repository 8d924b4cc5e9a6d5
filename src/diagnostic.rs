//! Messages that point into a text.

use std::fmt::{self, Write};
use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::algebra::reveal;
use crate::limits::{Limit, Meter};
use crate::sorting::Order;

/// A stretch of a [`Source`], in bytes.
pub(crate) type Span = Range<usize>;

/// Characters of a long line that are shown before and after the caret.
const MARGIN: usize = 48;

/// A place in a text, in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Point {
    /// From 0.
    offset: usize,
    line: usize,
    column: usize,
}

impl Point {
    fn at(text: &str, byte: usize) -> Self {
        let (line, before) = locate(text, byte);
        Self { offset: text[..byte].chars().count(), line, column: before.chars().count() + 1 }
    }
}

/// A named text.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    line_starts: Vec<usize>,
    /// The characters before each line.
    line_offsets: Vec<usize>,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text).to_owned();
        let line_starts: Vec<usize> = std::iter::once(0).chain(line_ends(&text)).collect();
        let mut line_offsets = vec![0];
        for (line, ends) in line_starts.windows(2).enumerate() {
            line_offsets.push(line_offsets[line] + text[ends[0]..ends[1]].chars().count());
        }
        Self { name: name.to_owned(), text, line_starts, line_offsets }
    }

    /// The line, from 1, on which `offset` lies.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The text of `offset`'s line up to `offset`.
    pub fn line_before(&self, offset: usize) -> &str {
        &self.text[self.line_starts[self.line(offset) - 1]..offset]
    }

    /// Whether `offset` starts its line, and no further in than the line of `outer` starts.
    pub fn is_unindented(&self, offset: usize, outer: usize) -> bool {
        let before = self.line_before(offset);
        // A tab and spaces cannot be compared, so the margin must be the outer one or part of it.
        before.chars().rev().all(|c| matches!(c, ' ' | '\t'))
            && self.line_before(outer).starts_with(before)
    }

    fn point(&self, offset: usize) -> Point {
        let (line, before) = (self.line(offset), self.line_before(offset).chars().count());
        Point { offset: self.line_offsets[line - 1] + before, line, column: before + 1 }
    }

    /// `file:line:column`.
    pub fn place(&self, offset: usize) -> String {
        let Point { line, column, .. } = self.point(offset);
        format!("{}:{line}:{column}", reveal(&self.name))
    }

    /// `note`, with the place and line of `span`.
    pub fn note(&self, span: &Span, note: &str) -> String {
        format!("{}: note: {}\n{}", self.place(span.start), reveal(note), self.excerpt(span))
    }

    fn excerpt(&self, span: &Span) -> String {
        let (before, after) = (self.line_before(span.start), &self.text[span.start..]);
        excerpt(self.line(span.start), before, after, span.len())
    }
}

/// The offsets just past each LF, CRLF or lone CR.
fn line_ends(text: &str) -> impl Iterator<Item = usize> {
    let ends_line = |(at, end): &(usize, &str)| *end == "\n" || !text[at + 1..].starts_with('\n');
    text.match_indices(['\n', '\r']).filter(ends_line).map(|(at, _)| at + 1)
}

/// The line, from 1, on which byte `offset` of `text` lies, and that line's text up to there.
pub(crate) fn locate(text: &str, offset: usize) -> (usize, &str) {
    let starts = line_ends(text).take_while(|&start| start <= offset);
    let (line, start) = (2..).zip(starts).last().unwrap_or((1, 0));
    (line, &text[start..offset])
}

/// Line `number`, cut to fit, with carets under the first `marked` bytes of `after`.
pub(crate) fn excerpt(number: usize, before: &str, after: &str, marked: usize) -> String {
    let show = |text: &str| reveal(&text.replace('\t', "    "));
    let before = match before.char_indices().nth_back(MARGIN) {
        Some((cut, _)) => format!("…{}", show(&before[cut..])),
        None => show(before),
    };
    let (cut, ellipsis) = match after.char_indices().enumerate().find(|&(count, (_, c))| {
        matches!(c, '\n' | '\r') || count > 2 * MARGIN - before.width().min(MARGIN)
    }) {
        Some((_, (at, '\n' | '\r'))) => (at, ""),
        Some((_, (at, _))) => (at, "…"),
        None => (after.len(), ""),
    };
    let carets = "^".repeat(show(&after[..marked.min(cut)]).width().max(1));
    let (gutter, indent) = (number.to_string().len(), before.width());
    let line = format!("  {number} | {before}{}{ellipsis}", show(&after[..cut]));
    format!("{}\n  {:gutter$} | {:indent$}{carets}", line.trim_end(), "", "")
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let (lower, tolerance) = (name.to_lowercase(), name.chars().count().div_ceil(3));
    (candidates.into_iter())
        .filter(|candidate| *candidate != name && candidate.len().max(name.len()) <= LONGEST)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// An error or a warning about a text. It displays as a report: `file:line:column`, the cause, and
/// the source line with a caret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Report {
    is_error: bool,
    file: String,
    range: Option<Range<Point>>,
    message: String,
    help: Option<String>,
    limit: Option<Limit>,
    /// The lines under the first.
    details: String,
}

impl Diagnostic {
    /// An error about a file as a whole.
    pub(crate) fn about(file: &str, message: impl AsRef<str>) -> Self {
        let (file, message) = (file.to_owned(), reveal(message.as_ref()));
        let (range, help, limit, details) = Default::default();
        Self(Box::new(Report { is_error: true, file, range, message, help, limit, details }))
    }

    /// The error that a limit has stopped the work on the grammar in `file`, if one has.
    pub(crate) fn unless_stopped(file: &str, meter: &Meter) -> Result<(), Self> {
        let Some(limit) = meter.limit() else { return Ok(()) };
        let mut error = Self::about(
            file,
            match limit {
                Limit::Cancelled => "the loading of this grammar was cancelled".to_owned(),
                _ => format!("the {limit} limit was reached while this grammar was being loaded"),
            },
        );
        error.0.limit = Some(limit);
        Err(error)
    }

    /// An error at byte `offset` of a text that may be too large to index.
    pub(crate) fn at(file: &str, text: &str, offset: usize, message: impl AsRef<str>) -> Self {
        let point = Point::at(text, offset);
        Self::about(file, message).placed(point..point)
    }

    /// As [`Self::at`], with the source line and a caret.
    pub(crate) fn excerpted(file: &str, text: &str, span: &Span, message: impl AsRef<str>) -> Self {
        let (line, before) = locate(text, span.start);
        let mut error = Self::about(file, message)
            .placed(Point::at(text, span.start)..Point::at(text, span.end));
        error.0.details = format!("\n{}", excerpt(line, before, &text[span.start..], span.len()));
        error
    }

    pub(crate) fn error(source: &Source, span: &Span, message: impl AsRef<str>) -> Self {
        let mut error = Self::about(&source.name, message)
            .placed(source.point(span.start)..source.point(span.end));
        error.0.details = format!("\n{}", source.excerpt(span));
        error
    }

    fn placed(mut self, range: Range<Point>) -> Self {
        self.0.range = Some(range);
        self
    }

    pub(crate) fn warning(source: &Source, span: &Span, message: impl AsRef<str>) -> Self {
        let mut warning = Self::error(source, span, message);
        warning.0.is_error = false;
        warning
    }

    /// Adds a line that says what to do.
    pub(crate) fn help(mut self, help: impl AsRef<str>) -> Self {
        let line = reveal(help.as_ref());
        self.0.help = Some(match self.0.help.take() {
            Some(earlier) => format!("{earlier}\n{line}"),
            None => line,
        });
        self.detail(format!("help: {}", help.as_ref()))
    }

    /// Adds a line.
    pub(crate) fn detail(mut self, line: impl AsRef<str>) -> Self {
        _ = write!(self.0.details, "\n  {}", reveal(line.as_ref()));
        self
    }

    /// Adds a second place.
    pub(crate) fn note(mut self, source: &Source, span: &Span, note: impl AsRef<str>) -> Self {
        _ = write!(self.0.details, "\n{}", source.note(span, note.as_ref()));
        self
    }

    /// Whether this is an error, not a warning.
    pub fn is_error(&self) -> bool {
        self.0.is_error
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The name of the text that it is about.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line and column, both from 1, unless it is about the whole text.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.range.as_ref().map(|range| (range.start.line, range.start.column))
    }

    /// The line and column just past what it is about, counted as in [`Self::position`].
    pub fn end_position(&self) -> Option<(usize, usize)> {
        self.0.range.as_ref().map(|range| (range.end.line, range.end.column))
    }

    /// What it is about, in characters from 0 after any byte-order mark. The range is empty where
    /// something is missing.
    pub fn range(&self) -> Option<Range<usize>> {
        self.0.range.as_ref().map(|range| range.start.offset..range.end.offset)
    }

    /// What to do about it, if the report says: a line for each piece of advice.
    pub fn help_text(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { is_error, file, message, details, .. } = &*self.0;
        write!(f, "{}", reveal(file))?;
        if let Some((line, column)) = self.position() {
            write!(f, ":{line}:{column}")?;
        }
        write!(f, ": {}: {message}{details}", if *is_error { "error" } else { "warning" })
    }
}

/// The most errors reported about one text.
pub(crate) const MAX_ERRORS: usize = 50;

/// Why a grammar, an answer or a derivation could not be read: one or more [`Diagnostic`]s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Vec<Diagnostic>);

impl Error {
    /// Sorts `diagnostics` by place, and keeps the first at each.
    pub(crate) fn new(mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.order_by(|a, b| (a.file(), a.position()).cmp(&(b.file(), b.position())));
        diagnostics.dedup_by(|a, b| (a.file(), a.position()) == (b.file(), b.position()));
        diagnostics.truncate(MAX_ERRORS);
        Self(diagnostics)
    }

    /// The errors, in the order of their places.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }

    /// The limit that stopped [`Grammar::load_within`](crate::Grammar::load_within), if that is the
    /// error. Nothing need be wrong with the grammar then.
    pub fn limit(&self) -> Option<Limit> {
        self.0.first()?.0.limit
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reports: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&reports.join("\n\n"))
    }
}

impl std::error::Error for Error {}
