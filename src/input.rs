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
