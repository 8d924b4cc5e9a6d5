//! Reading text as people save it.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The bytes that are read at a time.
const CHUNK: usize = 1 << 16;

/// The most bytes in a grammar, its imports included.
pub(crate) const MAX_GRAMMAR_BYTES: usize = 4 << 20;

/// The label under which each byte is the character of the same number.
const BYTES: &str = "bytes";

fn is_bytes(label: &str) -> bool {
    label.eq_ignore_ascii_case(BYTES)
}

/// Decodes a stream of bytes, and refuses any that do not belong to its encoding.
///
/// A byte-order mark selects UTF-8 or UTF-16, and stays in the text as U+FEFF.
pub struct TextReader<R> {
    reader: R,
    /// Whether nothing is decoded, not even a mark.
    is_bytes: bool,
    /// The encoding that was asked for, and the one that a byte-order mark gives.
    named: Option<&'static Encoding>,
    marked: Option<&'static Encoding>,
    /// `None` until the start of the stream has been seen.
    decoder: Option<Decoder>,
    offset: usize,
    is_over: bool,
    /// An error that comes after text which has been handed out.
    error: Option<io::Error>,
    /// The bytes after it.
    unread: Vec<u8>,
}

fn invalid(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

/// The encoding of the byte-order mark that `bytes` start with.
fn marked(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding)
}

pub(crate) fn too_large(max_bytes: usize) -> io::Error {
    invalid(format!("it is larger than the limit of {} MiB", max_bytes >> 20))
}

impl<R: Read> TextReader<R> {
    /// Text without a mark is in `encoding`, a WHATWG label such as `latin1`, or else in UTF-8.
    /// The label `bytes` reads each byte as one of U+0000 to U+00FF, and knows of no mark.
    ///
    /// # Errors
    ///
    /// If the label is unknown.
    pub fn new(reader: R, encoding: Option<&str>) -> io::Result<Self> {
        let find = |label: &str| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                invalid(format!("unknown encoding {label:?}; try utf-16le, latin1 or {BYTES}"))
            })
        };
        Ok(Self {
            reader,
            is_bytes: encoding.is_some_and(is_bytes),
            named: encoding.filter(|label| !is_bytes(label)).map(find).transpose()?,
            marked: None,
            decoder: None,
            offset: 0,
            is_over: false,
            error: None,
            unread: Vec::new(),
        })
    }

    /// The encoding that a byte-order mark has selected, if another one was asked for.
    pub fn overruled_by(&self) -> Option<&'static str> {
        let (named, marked) = self.named.zip(self.marked)?;
        (named != marked).then(|| marked.name())
    }

    fn encoding(&self) -> &'static Encoding {
        self.marked.or(self.named).unwrap_or(UTF_8)
    }

    /// Appends to `text` what one read gives, and says whether more may come.
    ///
    /// # Errors
    ///
    /// If reading fails, or a byte does not belong to the encoding. The next call goes on after that byte.
    pub fn read_some(&mut self, text: &mut String) -> io::Result<bool> {
        if let Some(error) = self.error.take() {
            return Err(error);
        }
        let mut bytes = match std::mem::take(&mut self.unread) {
            unread if !unread.is_empty() => unread,
            _ if self.is_over => return Ok(false),
            _ => self.read_bytes()?,
        };
        if self.is_bytes {
            text.push_str(&encoding_rs::mem::decode_latin1(&bytes));
            return Ok(!self.is_over);
        }
        if self.decoder.is_none() {
            while bytes.len() < 4
                && !bytes.first().is_some_and(|byte| (1..0x80).contains(byte))
                && !bytes.contains(&b'\n')
                && !self.is_over
            {
                bytes.extend(self.read_bytes()?);
            }
            if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
                self.is_over = true;
                return Err(invalid(
                    "it is UTF-32, which is not supported; save it as UTF-8".to_owned(),
                ));
            }
            self.marked = marked(&bytes);
        }
        let encoding = self.encoding();
        let decoder =
            self.decoder.get_or_insert_with(|| encoding.new_decoder_without_bom_handling());
        // The decoder touches all spare capacity that it is given, so it gets a string of its own.
        let mut decoded = String::with_capacity(
            decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or_default(),
        );
        let (result, read) =
            decoder.decode_to_string_without_replacement(&bytes, &mut decoded, self.is_over);
        text.push_str(&decoded);
        self.offset += read;
        if let DecoderResult::Malformed(bad, after) = result {
            let offset = self.offset - usize::from(bad) - usize::from(after);
            let (name, advice) = (encoding.name(), self.advice(&bytes));
            self.error =
                Some(invalid(format!("the byte at offset {offset} is not {name}{advice}")));
            self.unread = bytes.split_off(read);
        }
        Ok(!self.is_over || self.error.is_some())
    }

    /// What may have gone wrong, when some of `bytes` do not belong to the encoding.
    fn advice(&self, bytes: &[u8]) -> &'static str {
        match (self.marked, self.named) {
            (Some(_), None) => ", which its byte-order mark says it is in",
            (Some(_), Some(_)) => "; its byte-order mark decided that, whatever encoding is named",
            (None, None) if bytes.contains(&0) => {
                "; if it is UTF-16 without a byte-order mark, name its encoding"
            }
            (None, _) => "; name its encoding",
        }
    }

    /// All of the text.
    ///
    /// # Errors
    ///
    /// As [`Self::read_some`], or if there are more than `max_bytes` of it.
    pub fn read_all(mut self, max_bytes: usize) -> io::Result<String> {
        let mut text = String::new();
        while self.read_some(&mut text)? && text.len() <= max_bytes {}
        if text.len() > max_bytes { Err(too_large(max_bytes)) } else { Ok(text) }
    }

    fn read_bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; CHUNK];
        let len = loop {
            match self.reader.read(&mut bytes) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        bytes.truncate(len);
        self.is_over = len == 0;
        Ok(bytes)
    }
}

/// The text of a grammar's file, and how it was saved.
pub(crate) struct Saved<'a> {
    pub text: String,
    bytes: Vec<u8>,
    encoding: &'static Encoding,
    label: Option<&'a str>,
}

impl<'a> Saved<'a> {
    /// `label` is the encoding of a file that is not UTF-8 and has no byte-order mark. A grammar
    /// is text, so `bytes` does not apply to it.
    pub fn read(file: impl Read, label: Option<&'a str>) -> io::Result<Self> {
        let mut bytes = Vec::new();
        if file.take(MAX_GRAMMAR_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_GRAMMAR_BYTES {
            return Err(too_large(MAX_GRAMMAR_BYTES));
        }
        // One option serves a grammar and its inputs, so it must not garble a grammar in UTF-8.
        let is_utf8 = !bytes.contains(&0) && std::str::from_utf8(&bytes).is_ok();
        if label.is_some_and(is_bytes) && !is_utf8 && marked(&bytes).is_none() {
            return Err(invalid(format!(
                "{BYTES} is an encoding of inputs only; save it as UTF-8"
            )));
        }
        let named = label.filter(|label| !is_utf8 && !is_bytes(label));
        let reader = TextReader::new(bytes.as_slice(), named)?;
        let encoding = marked(&bytes).unwrap_or(reader.encoding());
        Ok(Self { text: reader.read_all(MAX_GRAMMAR_BYTES)?, bytes, encoding, label })
    }

    /// `text`, saved in the same way.
    pub fn encode(&self, text: &str) -> io::Result<Vec<u8>> {
        if text == self.text {
            return Ok(self.bytes.clone());
        }
        // Some legacy encodings have two ways to write a character, or read one that they do not write.
        let bytes = self.bytes_of(text);
        if self.bytes_of(&self.text) != self.bytes
            || Self::read(bytes.as_slice(), self.label)?.text != text
        {
            let name = self.encoding.name();
            return Err(invalid(format!("it cannot be written back in {name}; save it as UTF-8")));
        }
        Ok(bytes)
    }

    fn bytes_of(&self, text: &str) -> Vec<u8> {
        // The Encoding Standard has no encoder for UTF-16.
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(text).0.into_owned()
        }
    }
}
