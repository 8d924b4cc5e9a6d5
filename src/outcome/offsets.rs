//! From positions in the text that was checked to those in the file that it was made from.

use std::ops::Range;
use std::sync::Arc;

use super::Outcome;

/// The offset, in the text that was checked, of each LF that stands for a CRLF.
#[derive(Clone, Default)]
pub(crate) struct Offsets(Arc<[usize]>);

impl Offsets {
    /// The place before such an LF is that before its CR, so no span divides a line end.
    pub fn of(&self, offset: usize) -> usize {
        offset + self.0.partition_point(|&line_end| line_end < offset)
    }

    pub fn of_span(&self, span: &Range<usize>) -> Range<usize> {
        self.of(span.start)..self.of(span.end)
    }
}

impl Outcome {
    /// Says that the input was made from `given` by putting LF for each CRLF. The spans and offsets
    /// that are written, in JSON and in trees, then count the characters of `given`. Those that
    /// methods return, and those of a proof or a page, which hold the input, still count the input's.
    #[must_use]
    pub fn with_crlf_of(self, given: &str) -> Self {
        let line_ends = given.split("\r\n").scan(0, |start, line| {
            let end = *start + line.chars().count();
            *start = end + 1;
            Some(end)
        });
        Self { offsets: Offsets(line_ends.collect()), ..self }
    }
}
