//! Inputs from arguments, files and standard input.

mod file;
mod forms;

use std::ffi::OsStr;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use rag::TextReader;

use super::console::{Stop, glimpse};
use file::FileInputs;
pub use file::is_bytes;
use forms::Retry;

const STDIN: &str = "<stdin>";

/// Where inputs come from, besides the arguments.
#[derive(Args, Clone)]
pub struct Sources {
    /// Read an input from this file; `-` is standard input
    #[arg(short, long = "file", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Take each line as an input of its own
    #[arg(long)]
    lines: bool,
    /// Take files as they are: keep a byte-order mark, CRLF and the final line end
    #[arg(long)]
    exact: bool,
    /// Whether the lines after one that cannot be decoded are still read.
    #[arg(skip)]
    goes_on: bool,
}

#[derive(Clone)]
pub enum Origin {
    Argument,
    Stdin,
    File(PathBuf),
}

#[derive(Clone)]
pub struct Input {
    pub text: String,
    pub origin: Origin,
    /// Its number, if it is one line of its origin.
    pub line: Option<usize>,
    /// How it may have been misread, which is worth a note if it is rejected.
    pub doubt: Option<String>,
    is_exact: bool,
    /// The changes that it took to get the text accepted.
    retried: Vec<Retry>,
    /// The text with its CRs, if those have been taken out.
    with_crlf: Option<String>,
}

/// The inputs that could be had without waiting, or why no more can be had from their source.
pub type Group = Result<Vec<Input>, Stop>;

/// Opens the file at `path`, or standard input for `-`.
pub fn open_bytes(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    })
}

/// As [`open_bytes`], for a text that is no input, and so is never binary.
pub fn open(path: &Path, encoding: Option<&str>) -> io::Result<TextReader<Box<dyn Read + Send>>> {
    TextReader::new(open_bytes(path)?, encoding.filter(|_| !is_bytes(encoding)))
}

/// What messages call the file at `path`.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { STDIN.to_owned() } else { rag::reveal(&path.to_string_lossy()) }
}

/// The text that has a terminal for each of `bytes`.
pub fn terminals_of(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

impl Sources {
    /// Each line of standard input, with an error for each that cannot be decoded.
    pub fn lines() -> Self {
        Self { files: Vec::new(), lines: true, exact: false, goes_on: true }
    }

    /// Whether there can be more than one input.
    pub fn is_batch(&self, arguments: &[impl AsRef<OsStr>]) -> bool {
        self.lines || arguments.len() + self.files.len() > 1
    }

    /// Whether the inputs are being typed, so that it is no use to show progress.
    pub fn is_typed(&self, arguments: &[impl AsRef<OsStr>]) -> bool {
        arguments.is_empty() && self.files.is_empty() && io::stdin().is_terminal()
    }

    /// The inputs, in order: the arguments, then the files, or else standard input.
    pub fn read<A: AsRef<OsStr>>(
        &self,
        arguments: &[A],
        encoding: Option<&str>,
    ) -> impl Iterator<Item = Group> + Send + use<A> {
        let given: Vec<Group> =
            arguments.iter().map(|given| self.read_argument(given.as_ref(), encoding)).collect();
        let stdin = (arguments.is_empty() && self.files.is_empty()).then(|| PathBuf::from("-"));
        let (sources, encoding) = (self.clone(), encoding.map(str::to_owned));
        let files = self.files.clone().into_iter().chain(stdin);
        given.into_iter().chain(
            files.flat_map(move |path| FileInputs::open(path, &sources, encoding.as_deref())),
        )
    }

    fn read_argument(&self, argument: &OsStr, encoding: Option<&str>) -> Group {
        let text = match argument.to_str() {
            _ if is_bytes(encoding) => terminals_of(argument.as_encoded_bytes()),
            Some(text) => text.to_owned(),
            None => {
                let shown = glimpse(&argument.to_string_lossy());
                let help = "--encoding bytes takes each byte as it is";
                return Err(Stop::Error(format!(
                    "{shown}: error: it is not UTF-8\n  help: {help}"
                )));
            }
        };
        let doubt = if argument == "-" {
            Some("this argument was checked as text; -f - reads standard input")
        } else {
            let is_file = Path::new(argument).metadata().is_ok_and(|found| !found.is_dir());
            is_file
                .then_some("this argument was checked as text; put -f before it to read the file")
        };
        let input = |text: &str, line| Input {
            line,
            doubt: doubt.map(str::to_owned),
            ..Input::argument(text.to_owned())
        };
        Ok(if self.lines {
            text.split_terminator('\n')
                .zip(1..)
                .map(|(text, line)| input(text, Some(line)))
                .collect()
        } else {
            vec![input(&text, None)]
        })
    }
}

impl Input {
    pub fn argument(text: String) -> Self {
        let origin = Origin::Argument;
        Self {
            text,
            origin,
            line: None,
            doubt: None,
            is_exact: true,
            retried: Vec::new(),
            with_crlf: None,
        }
    }

    /// What a report calls its text.
    pub fn file(&self) -> String {
        match &self.origin {
            Origin::Argument => "<input>".to_owned(),
            Origin::Stdin => STDIN.to_owned(),
            Origin::File(path) => name_of(path),
        }
    }

    /// What tells it from the others in a batch.
    pub fn label(&self) -> String {
        match (&self.origin, self.line) {
            (Origin::Argument, _) => glimpse(&self.text),
            (_, Some(line)) => format!("{}:{line}", self.file()),
            (_, None) => self.file(),
        }
    }
}
