//! An input as its caller gave it. The engines count characters, and a caller slices by bytes.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The characters from one byte offset that is kept to the next.
const STRIDE: usize = 32;

#[derive(Default)]
pub(crate) struct Input {
    pub text: Arc<str>,
    widths: OnceLock<Widths>,
}

/// How many bytes the characters take.
enum Widths {
    /// The caller gave bytes, and each became a character.
    Bytes,
    Ascii,
    /// The byte offset of every [`STRIDE`]th character.
    Varied(Vec<usize>),
}

impl Input {
    pub fn new(text: Arc<str>) -> Self {
        Self { text, widths: OnceLock::new() }
    }

    /// Says that each character stands for one byte. It must come before any offset is asked for.
    pub fn take_as_bytes(&self) {
        _ = self.widths.set(Widths::Bytes);
    }

    pub fn is_bytes(&self) -> bool {
        matches!(self.widths.get(), Some(Widths::Bytes))
    }

    /// The bytes that the characters in `span` take.
    pub fn byte_span(&self, span: Range<usize>) -> Range<usize> {
        let text = &*self.text;
        let widths = self.widths.get_or_init(|| match text.is_ascii() {
            true => Widths::Ascii,
            false => Widths::Varied(text.char_indices().step_by(STRIDE).map(|it| it.0).collect()),
        });
        let Widths::Varied(kept) = widths else { return span };
        let byte = |offset: usize| {
            let from = *kept.get(offset / STRIDE)?;
            text[from..].char_indices().nth(offset % STRIDE).map(|(at, _)| from + at)
        };
        byte(span.start).unwrap_or(text.len())..byte(span.end).unwrap_or(text.len())
    }

    /// `span`, as bytes of [`Self::text`] whatever the caller gave.
    pub fn in_text(&self, span: Range<usize>) -> Range<usize> {
        Self::new(Arc::clone(&self.text)).byte_span(span)
    }
}

/// How the characters of an edited text line up with those of the input that it was made from.
#[derive(Clone, Default)]
pub(crate) struct Alignment(Vec<[Range<usize>; 2]>);

impl Alignment {
    /// Notes that `length` characters have been put for `span` of the edited text, which lies after all
    /// earlier edits. Returns that span in the input.
    pub fn replace(&mut self, span: Range<usize>, length: usize) -> Range<usize> {
        let given = self.past(self.0.len(), span.start)..self.past(self.0.len(), span.end);
        self.0.push([span.start..span.start + length, given.clone()]);
        given
    }

    /// Where `offset` is in the input, if so many edits come before it.
    fn past(&self, edits: usize, offset: usize) -> usize {
        self.0[..edits].last().map_or(offset, |[new, old]| old.end + offset.saturating_sub(new.end))
    }

    /// `span` of the edited text, in the input. What has been put in counts as all that it replaces.
    pub fn in_input(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        let edits = self.0.partition_point(|[new, _]| new.end <= start);
        let start = match self.0.get(edits) {
            Some([new, old]) if new.start < start => old.start,
            _ => self.past(edits, start),
        };
        start..self.past(self.0.partition_point(|[new, _]| new.start < end), end).max(start)
    }

    /// Where the last edit ends in the edited text.
    pub fn end(&self) -> usize {
        self.0.last().map_or(0, |[new, _]| new.end)
    }

    /// Whether `span` of the edited text begins or ends in what has been put in.
    pub fn is_new(&self, span: &Range<usize>) -> bool {
        let has = |offset| self.0.iter().any(|[new, _]| new.contains(&offset));
        !span.is_empty() && (has(span.start) || has(span.end - 1))
    }
}
