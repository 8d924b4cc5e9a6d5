//! Adds what only the command knows to a JSON object that the library writes.

use std::io::{self, Write};

/// Passes an object on to `out`, with more fields after its opening brace.
pub struct WithFields<W> {
    /// Each with a comma after it. Empty once they are written.
    fields: String,
    out: W,
}

impl<W: Write> WithFields<W> {
    pub fn new(fields: String, out: W) -> Self {
        Self { fields, out }
    }
}

impl<W: Write> Write for WithFields<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.fields.is_empty() || !bytes.starts_with(b"{") {
            return self.out.write(bytes);
        }
        write!(self.out, "{{{}", std::mem::take(&mut self.fields)).map(|()| 1)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
