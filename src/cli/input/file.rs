//! The inputs in a file: all of it, or each line as soon as it has come.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rag::TextReader;

use super::{Group, Input, Origin, Sources, name_of, open_bytes};
use crate::cli::console::Stop;

/// The most bytes in one input.
const MAX_BYTES: usize = 128 << 20;
const MARK: char = '\u{feff}';
const BINARY_HELP: &str = "--encoding bytes reads a binary file as it is";

type Reader = TextReader<Box<dyn Read + Send>>;

pub struct FileInputs {
    /// `None` once there is nothing more to tell.
    reader: Option<io::Result<Reader>>,
    path: PathBuf,
    is_split: bool,
    is_exact: bool,
    has_named_encoding: bool,
    goes_on: bool,
    /// Whether the pending line has been reported as an error.
    is_spoiled: bool,
    /// What has been read and is not yet an input.
    pending: String,
    /// The inputs that have been handed out.
    count: usize,
}

impl FileInputs {
    pub fn open(path: PathBuf, sources: &Sources, encoding: Option<&str>) -> Self {
        Self {
            reader: Some(open_bytes(&path).and_then(|file| TextReader::new(file, encoding))),
            path,
            is_split: sources.lines,
            is_exact: sources.exact || is_bytes(encoding),
            has_named_encoding: encoding.is_some(),
            goes_on: sources.goes_on,
            is_spoiled: false,
            pending: String::new(),
            count: 0,
        }
    }

    /// Reads once, and gives the inputs that this completes.
    fn read(&mut self, mut reader: Reader) -> io::Result<Vec<Input>> {
        let searched = self.pending.len();
        let has_more = match reader.read_some(&mut self.pending) {
            Err(error) if self.goes_on && error.kind() == io::ErrorKind::InvalidData => {
                self.reader = Some(Ok(reader));
                let is_reported = std::mem::replace(&mut self.is_spoiled, true);
                return if is_reported { Ok(Vec::new()) } else { Err(error) };
            }
            has_more => has_more?,
        };
        if searched > MAX_BYTES {
            let what = match self.is_split {
                true => format!("line {} is longer", self.count + 1),
                false => "it is larger".to_owned(),
            };
            let message = format!("{what} than the limit of {} MiB", MAX_BYTES >> 20);
            return Err(io::Error::other(message));
        }
        let texts = match (self.is_split, has_more) {
            (true, _) => self.take_lines(searched, has_more),
            (false, true) => Vec::new(),
            (false, false) => vec![std::mem::take(&mut self.pending)],
        };
        let spoiled = usize::from(!texts.is_empty() && std::mem::take(&mut self.is_spoiled));
        self.count += spoiled;
        let inputs =
            texts.into_iter().skip(spoiled).map(|text| self.input(text, &reader)).collect();
        self.reader = has_more.then_some(Ok(reader));
        Ok(inputs)
    }

    /// The whole lines that are pending. None of them ends before `searched`.
    fn take_lines(&mut self, searched: usize, has_more: bool) -> Vec<String> {
        let is_only_a_mark =
            || !self.is_exact && self.count == 0 && self.pending.chars().all(|c| c == MARK);
        let end = if has_more {
            self.pending[searched..].rfind('\n').map_or(0, |at| searched + at + 1)
        } else if is_only_a_mark() {
            0
        } else {
            self.pending.len()
        };
        let lines = self.pending[..end].split_terminator('\n');
        let lines = lines
            .map(|line| line.strip_suffix('\r').filter(|_| !self.is_exact).unwrap_or(line))
            .map(str::to_owned)
            .collect();
        self.pending.drain(..end);
        lines
    }

    fn input(&mut self, mut text: String, reader: &Reader) -> Input {
        self.count += 1;
        let is_first = self.count == 1;
        let doubt = is_first.then(|| self.doubt(&text, reader)).flatten();
        if is_first && !self.is_exact && text.starts_with(MARK) {
            text.remove(0);
        }
        let is_stdin = self.path == Path::new("-");
        Input {
            text,
            origin: if is_stdin { Origin::Stdin } else { Origin::File(self.path.clone()) },
            line: self.is_split.then_some(self.count),
            doubt,
            is_exact: self.is_exact || self.is_split,
            retried: Vec::new(),
            with_crlf: None,
        }
    }

    /// Why the file that starts with `text` may be in another encoding than it was read in.
    fn doubt(&self, text: &str, reader: &Reader) -> Option<String> {
        if let Some(marked) = reader.overruled_by() {
            return Some(format!(
                "it was read as {marked}, since its byte-order mark overrules --encoding\n  help: {BINARY_HELP}"
            ));
        }
        let is_assumed = !self.has_named_encoding && !text.starts_with(MARK);
        (is_assumed && text.contains('\0')).then(|| {
            "it has NUL characters; if it is UTF-16 without a byte-order mark, name its encoding"
                .to_owned()
        })
    }

    fn unreadable(&self, error: &io::Error) -> Stop {
        let name = name_of(&self.path);
        match error.kind() {
            io::ErrorKind::InvalidData => {
                Stop::unreadable(&name, format!("{error}\n  help: {BINARY_HELP}"))
            }
            _ => Stop::unreadable(&name, error),
        }
    }
}

impl Iterator for FileInputs {
    type Item = Group;

    fn next(&mut self) -> Option<Group> {
        let inputs = self.reader.take()?.and_then(|reader| self.read(reader));
        Some(inputs.map_err(|error| self.unreadable(&error)))
    }
}

/// Whether `encoding` makes each byte of an input a terminal.
pub fn is_bytes(encoding: Option<&str>) -> bool {
    encoding.is_some_and(|label| label.eq_ignore_ascii_case("bytes"))
}
