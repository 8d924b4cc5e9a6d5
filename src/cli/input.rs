//! Inputs from arguments, files and standard input, and the forms in which a file is tried.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use rag::{Limits, Outcome, TextReader, Verdict};

use super::console::{Stop, glimpse, printable};
use super::options::LimitOptions;

/// The most bytes in one input.
const MAX_BYTES: usize = 128 << 20;
const MARK: char = '\u{feff}';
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
    is_exact: bool,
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

/// As [`open_bytes`], for text.
pub fn open(path: &Path, encoding: Option<&str>) -> io::Result<TextReader<Box<dyn Read + Send>>> {
    TextReader::new(open_bytes(path)?, encoding)
}

/// What messages call the file at `path`.
pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { STDIN.to_owned() } else { printable(&path.to_string_lossy()) }
}

impl Sources {
    /// Each line of standard input.
    pub fn lines() -> Self {
        Self { files: Vec::new(), lines: true, exact: false }
    }

    /// Whether there can be more than one input.
    pub fn is_batch(&self, arguments: &[String]) -> bool {
        self.lines || arguments.len() + self.files.len() > 1
    }

    /// Whether the inputs are being typed, so that it is no use to show progress.
    pub fn is_typed(&self, arguments: &[String]) -> bool {
        arguments.is_empty() && self.files.is_empty() && io::stdin().is_terminal()
    }

    /// The inputs, in order: the arguments, then the files, or else standard input.
    pub fn read(
        &self,
        arguments: &[String],
        encoding: Option<&str>,
    ) -> impl Iterator<Item = Group> + Send + use<> {
        let input = |text: &str, line| Input {
            text: text.to_owned(),
            origin: Origin::Argument,
            line,
            is_exact: true,
        };
        let inputs: Vec<Input> = match self.lines {
            true => arguments
                .iter()
                .flat_map(|text| {
                    text.split_terminator('\n').zip(1..).map(|(text, line)| input(text, Some(line)))
                })
                .collect(),
            false => arguments.iter().map(|text| input(text, None)).collect(),
        };
        let stdin = (arguments.is_empty() && self.files.is_empty()).then(|| PathBuf::from("-"));
        let (sources, encoding) = (self.clone(), encoding.map(str::to_owned));
        let files = self.files.clone().into_iter().chain(stdin);
        std::iter::once(Ok(inputs))
            .chain(files.flat_map(move |path| sources.read_file(path, encoding.as_deref())))
    }

    fn read_file(
        &self,
        path: PathBuf,
        encoding: Option<&str>,
    ) -> Box<dyn Iterator<Item = Group> + Send> {
        let (reader, name, is_exact) = (open(&path, encoding), name_of(&path), self.exact);
        let origin = if path == Path::new("-") { Origin::Stdin } else { Origin::File(path) };
        let input = move |mut text: String, line: Option<usize>| {
            if !is_exact && line.unwrap_or(1) == 1 && text.starts_with(MARK) {
                text.remove(0);
            }
            Input { text, origin: origin.clone(), line, is_exact: is_exact || line.is_some() }
        };
        let mut reader = match reader {
            Ok(reader) if self.lines => Some(reader),
            whole => {
                let text = whole.and_then(|reader| reader.read_all(MAX_BYTES));
                return Box::new(std::iter::once(
                    text.map(|text| vec![input(text, None)])
                        .map_err(|error| Stop::unreadable(&name, error)),
                ));
            }
        };
        let (mut pending, mut count) = (String::new(), 0);
        Box::new(std::iter::from_fn(move || {
            let (searched, mut open) = (pending.len(), reader.take()?);
            let end = match open.read_some(&mut pending) {
                Err(error) => return Some(Err(Stop::unreadable(&name, error))),
                Ok(_) if searched > MAX_BYTES => {
                    return Some(Err(Stop::unreadable(
                        &name,
                        format!(
                            "line {} is longer than the limit of {} MiB",
                            count + 1,
                            MAX_BYTES >> 20
                        ),
                    )));
                }
                Ok(false)
                    if !is_exact && count == 0 && pending.trim_start_matches(MARK).is_empty() =>
                {
                    0
                }
                Ok(false) => pending.len(),
                Ok(true) => {
                    reader = Some(open);
                    pending[searched..].rfind('\n').map_or(0, |at| searched + at + 1)
                }
            };
            let lines = pending[..end].split_terminator('\n').map(|line| {
                count += 1;
                input(
                    line.strip_suffix('\r').filter(|_| !is_exact).unwrap_or(line).to_owned(),
                    Some(count),
                )
            });
            let lines = lines.collect();
            pending.drain(..end);
            Some(Ok(lines))
        }))
    }
}

impl Input {
    pub fn argument(text: String) -> Self {
        Self { text, origin: Origin::Argument, line: None, is_exact: true }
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

    /// Whether [`Self::try_forms`] could change it.
    pub fn has_other_forms(&self) -> bool {
        !self.is_exact && (self.text.ends_with('\n') || self.text.contains("\r\n"))
    }

    /// Runs `attempt` on the text as it is and then, while it is rejected, as it may have been meant.
    /// The text becomes the form that was tried last. If that was accepted, a note says which it was.
    pub fn try_forms(
        &mut self,
        options: &LimitOptions,
        attempt: impl Fn(&str, &Limits) -> Result<Outcome, rag::Error>,
    ) -> Result<(Outcome, Option<String>), Stop> {
        let (started, mut steps) = (Instant::now(), options.max_steps.unwrap_or(u64::MAX));
        let mut outcome = attempt(&self.text, &options.limits())?;
        let mut changes = Vec::new();
        type Change = fn(&str) -> Option<String>;
        let forms: [(&str, Change); 2] = [
            ("with CRLF read as LF", |text| {
                text.contains("\r\n").then(|| text.replace("\r\n", "\n"))
            }),
            ("without its final line end", |text| text.strip_suffix('\n').map(str::to_owned)),
        ];
        for (description, change) in forms {
            if !self.is_exact
                && outcome.verdict() == Verdict::Reject
                && let Some(changed) = change(&self.text)
            {
                steps = steps.saturating_sub(outcome.steps());
                let limits = options
                    .limits()
                    .max_steps(steps)
                    .timeout(options.timeout.saturating_sub(started.elapsed()));
                (outcome, self.text) = (attempt(&changed, &limits)?, changed);
                changes.push(description);
            }
        }
        let is_noted = outcome.verdict() == Verdict::Accept && !changes.is_empty();
        Ok((
            outcome,
            is_noted.then(|| {
                format!(
                    "{}: note: accepted {}; --exact turns this off",
                    self.file(),
                    changes.join(" and ")
                )
            }),
        ))
    }
}
