//! Between the protocol's positions and offsets in bytes.

use std::ops::Range as Span;
use std::sync::Arc;

use lsp_types::{Position, PositionEncodingKind, Range};

/// What the columns of a position count.
#[derive(Clone, Copy, Default)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    pub fn named(name: &PositionEncodingKind) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.name() == *name)
    }

    pub fn name(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn width(self, c: char) -> u32 {
        match self {
            Self::Utf8 => c.len_utf8() as u32,
            Self::Utf16 => c.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }
}

/// Bytes between the places whose columns are kept, so that a long line is not quadratic.
const STRIDE: usize = 256;

/// A text with an index. As in the library, offsets count from after any byte-order mark.
pub struct Lines {
    whole: Arc<str>,
    unit: Unit,
    /// The start of each line, and places along those that are long, in order.
    marks: Vec<(usize, Position)>,
}

fn without_mark(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

impl Lines {
    pub fn new(whole: Arc<str>, unit: Unit) -> Self {
        let text = without_mark(&whole);
        let mut position =
            Position::new(0, if text.len() < whole.len() { unit.width('\u{feff}') } else { 0 });
        let (mut marks, mut marked) = (vec![(0, position)], 0);
        for (offset, c) in text.char_indices() {
            let next = offset + c.len_utf8();
            position.character += unit.width(c);
            match c {
                '\r' if text[next..].starts_with('\n') => continue,
                '\r' | '\n' => position = Position::new(position.line + 1, 0),
                _ if next < marked + STRIDE => continue,
                _ => {}
            }
            marks.push((next, position));
            marked = next;
        }
        Self { whole, unit, marks }
    }

    /// With any byte-order mark.
    pub fn whole(&self) -> &Arc<str> {
        &self.whole
    }

    pub fn text(&self) -> &str {
        without_mark(&self.whole)
    }

    /// A position past the end of its line, or of the text, means that end. One inside a character
    /// means its start.
    pub fn offset(&self, wanted: Position) -> usize {
        let passed = self.marks.partition_point(|(_, position)| *position <= wanted);
        let (start, Position { line, mut character }) = self.marks[passed.saturating_sub(1)];
        if line < wanted.line {
            return self.text().len();
        }
        let before = self.text()[start..].chars().take_while(|&c| {
            character += self.unit.width(c);
            character <= wanted.character && !matches!(c, '\n' | '\r')
        });
        start + before.map(char::len_utf8).sum::<usize>()
    }

    pub fn position(&self, offset: usize) -> Position {
        let (start, position) = self.marks[self.marks.partition_point(|(at, _)| *at <= offset) - 1];
        let before = self.text()[start..].char_indices().take_while(|(at, _)| start + at < offset);
        let width: u32 = before.map(|(_, c)| self.unit.width(c)).sum();
        Position::new(position.line, position.character + width)
    }

    pub fn range(&self, span: &Span<usize>) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn span(&self, range: Range) -> Span<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    /// This text after an edit. One without a range replaces all of it.
    pub fn edited(&self, range: Option<Range>, new: &str) -> Self {
        let Some(range) = range else { return Self::new(new.into(), self.unit) };
        // Only the very first position lies before a byte-order mark.
        let mark = self.whole.len() - self.text().len();
        let at = |position| {
            if position == Position::default() { 0 } else { mark + self.offset(position) }
        };
        let (start, end) = (at(range.start.min(range.end)), at(range.start.max(range.end)));
        Self::new([&self.whole[..start], new, &self.whole[end..]].concat().into(), self.unit)
    }
}
