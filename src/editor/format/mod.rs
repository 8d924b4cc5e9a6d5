//! The formatter. It writes the file's own lexemes and comments in their order, and chooses only the
//! white space between them, which has no meaning.

mod align;
mod words;
mod wrap;

use crate::diagnostic::{Diagnostic, Error, Source, Span};
use crate::encoding::{MAX_GRAMMAR_BYTES, Saved, too_large};
use crate::limits::{Limits, Meter, untimed};
use crate::syntax::{self, tree::Tree};
use align::Columns;

/// The columns that a line should fit in. A comment, a string or a regex is never broken.
const WIDTH: usize = 120;

/// The text of a `.rag` file in the standard layout. Errors call it `name`.
///
/// Its meaning, comments, spelling, line ends and byte-order mark are kept, and formatting the
/// result changes nothing. Imports are not read.
///
/// ```
/// let formatted = rag::format_grammar("ab.rag", "<S,#>->'a'<Rest>\n<Rest,#>->'b' // the end")?;
/// assert_eq!(formatted, "<S, #>    -> 'a' <Rest>\n<Rest, #> -> 'b' // the end\n");
/// # Ok::<(), rag::Error>(())
/// ```
///
/// # Errors
///
/// If it has a syntax error, or is too large to load.
pub fn format_grammar(name: &str, text: &str) -> Result<String, Error> {
    format(name, text, &untimed())
}

fn format(name: &str, text: &str, limits: &Limits) -> Result<String, Error> {
    let within_limit = |text: &str| match text.len() > MAX_GRAMMAR_BYTES {
        true => Err(cannot_format(name, too_large(MAX_GRAMMAR_BYTES))),
        false => Ok(()),
    };
    within_limit(text)?;
    let source = Source::new(name, text);
    let meter = Meter::new(limits);
    let (tree, mistakes) = syntax::parse(&source.text, &meter);
    Diagnostic::unless_stopped(name, &meter)?;
    if !mistakes.is_empty() {
        return Err(Error::new(mistakes.into_iter().map(|slip| slip.report(&source)).collect()));
    }
    let mut lines = lines(&source, &tree);
    align::align(&mut lines);

    let byte_order_mark = &text[..text.len() - source.text.len()];
    let (mut formatted, line_end) = (byte_order_mark.to_owned(), first_line_end(text));
    for Line { code, comment, .. } in &lines {
        let gap = if code.trim().is_empty() || comment.is_empty() { "" } else { " " };
        formatted.extend([code, gap, comment, line_end]);
    }
    within_limit(&formatted)?;
    Ok(formatted)
}

/// As [`format_grammar`], from the bytes of a file to bytes in the same encoding. That is found as
/// [`Grammar::load_with_encoding`](crate::Grammar::load_with_encoding) finds it.
///
/// # Errors
///
/// As [`format_grammar`], or if the bytes are not in the encoding.
pub fn format_grammar_bytes(
    name: &str,
    bytes: &[u8],
    encoding: Option<&str>,
) -> Result<Vec<u8>, Error> {
    format_within(name, bytes, encoding, &untimed())
}

/// As [`format_grammar_bytes`], with `limits` on reading the grammar.
pub fn format_within(
    name: &str,
    bytes: &[u8],
    encoding: Option<&str>,
    limits: &Limits,
) -> Result<Vec<u8>, Error> {
    let saved = Saved::read(bytes, encoding).map_err(|error| cannot_format(name, error))?;
    saved.encode(&format(name, &saved.text, limits)?).map_err(|error| cannot_format(name, error))
}

fn cannot_format(name: &str, cause: std::io::Error) -> Error {
    Diagnostic::about(name, format!("cannot format this grammar: {cause}")).into()
}

fn first_line_end(text: &str) -> &'static str {
    let rest = text.find(['\n', '\r']).map_or("", |at| &text[at..]);
    ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end)).unwrap_or("\n")
}

#[derive(Default)]
struct Line<'a> {
    /// With its indent.
    code: String,
    comment: &'a str,
    /// Where it may be padded, if it is a whole item.
    columns: Columns,
}

struct Comment<'a> {
    text: &'a str,
    /// Whether code comes before it on its line.
    is_trailing: bool,
}

impl<'a> Comment<'a> {
    /// The comment at `span`, where `code_end` is the end of the last lexeme before it.
    fn new(source: &'a Source, span: &Span, code_end: Option<usize>) -> Self {
        let is_trailing = code_end.is_some_and(|end| source.line(end) == source.line(span.start));
        Self { text: source.text[span.clone()].trim_end(), is_trailing }
    }

    fn write(&self, indent: usize, lines: &mut Vec<Line<'a>>) {
        match lines.last_mut() {
            Some(line) if self.is_trailing => line.comment = self.text,
            _ => {
                lines.push(Line { code: " ".repeat(indent), comment: self.text, ..Line::default() })
            }
        }
    }
}

/// Those of the ordered `spans` that start within `stretch`.
fn within<'a>(spans: &'a [Span], stretch: &Span) -> &'a [Span] {
    let index = |offset: usize| spans.partition_point(|span| span.start < offset);
    &spans[index(stretch.start)..index(stretch.end)]
}

/// The items, and the comments and single blank lines between them.
fn lines<'a>(source: &'a Source, tree: &Tree) -> Vec<Line<'a>> {
    let mut lines = Vec::new();
    let (mut code_end, mut last_line) = (None, None);
    let mut keep_blank_line = |span: &Span, lines: &mut Vec<Line>| {
        if last_line.is_some_and(|last| source.line(span.start) > last + 1) {
            lines.push(Line::default());
        }
        last_line = Some(source.line(span.end));
    };
    for next in tree.items.iter().map(Some).chain([None]) {
        let gap = code_end.unwrap_or(0)..next.map_or(source.text.len(), |(_, span)| span.start);
        for span in within(&tree.comments, &gap) {
            keep_blank_line(span, &mut lines);
            Comment::new(source, span, code_end).write(0, &mut lines);
        }
        if let Some((item, span)) = next {
            keep_blank_line(span, &mut lines);
            wrap::write(&words::of(item, span, source, tree), &mut lines);
            code_end = Some(span.end);
        }
    }
    lines
}
