//! Standard output and error, and the exit status.

use std::io::{self, BufWriter, IsTerminal, Write};

use anstream::AutoStream;
use anstream::stream::RawStream;
use anstyle::{AnsiColor, Style};
use clap::ColorChoice;
use rag::{Verdict, reveal};

use super::progress::Progress;

/// The exit status that shells give a program which a closed pipe has ended.
const CLOSED_PIPE: u8 = 141;

/// The library knows of no options. Where its advice ends in these words, the option is added.
const OPTIONS: [(&str, &str); 2] =
    [("name its encoding", "--encoding"), ("give a start answer", "--start")];

/// How a command has gone so far. A later one outranks an earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success,
    Failure,
    Undecided,
    Error,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Accept => Self::Success,
            Verdict::Reject => Self::Failure,
            Verdict::Undecided => Self::Undecided,
        }
    }
}

/// Why a command ends early.
#[derive(Debug)]
pub enum Stop {
    /// With its report.
    Error(String),
    /// With the report that a limit struck before there was anything to run.
    Undecided(String),
    /// Nobody reads the output any more. That needs no report, but is no success.
    ClosedPipe,
}

impl Stop {
    pub fn unreadable(name: &str, error: impl std::fmt::Display) -> Self {
        Self::Error(format!("{}: error: cannot read it: {error}", reveal(name)))
    }
}

impl From<rag::Error> for Stop {
    fn from(error: rag::Error) -> Self {
        Self::Error(error.to_string())
    }
}

/// An error in writing.
impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Error(format!("rag: error: cannot write the output: {error}")),
        }
    }
}

/// The first `width` characters of `text`, and an ellipsis if there are more.
pub fn shortened(text: &str, width: usize) -> String {
    let cut = text.char_indices().nth(width).map(|(cut, _)| format!("{}…", &text[..cut]));
    reveal(cut.as_deref().unwrap_or(text))
}

/// The spelling of `text` as an answer, cut to fit in a message.
pub fn glimpse(text: &str) -> String {
    const WIDTH: usize = 60;
    let start: String = text.chars().take(WIDTH).collect();
    format!(
        "{}{}",
        reveal(rag::Answer::from_text(&start).as_str()),
        if start.len() < text.len() { "…" } else { "" }
    )
}

/// Standard output or error.
struct Stream<S: RawStream> {
    /// It turns on a Windows console's escapes, or stands in for them.
    writer: AutoStream<S>,
    has_color: bool,
}

impl<S: RawStream> Stream<S> {
    fn new(raw: S, color: ColorChoice) -> Self {
        let has_color = match color {
            ColorChoice::Auto => AutoStream::choice(&raw) != anstream::ColorChoice::Never,
            chosen => chosen == ColorChoice::Always,
        };
        // A stream that never colours would strip the escapes from a raw value too.
        let writer = if has_color { AutoStream::always(raw) } else { AutoStream::always_ansi(raw) };
        Self { writer, has_color }
    }
}

pub struct Console {
    out: BufWriter<AutoStream<io::Stdout>>,
    has_color: bool,
    is_terminal: bool,
    err: Stream<io::Stderr>,
    status: Status,
    progress: Option<Progress>,
}

/// Runs `write` with any `progress` out of its way.
fn past<T>(progress: Option<&Progress>, write: impl FnOnce() -> T) -> T {
    match progress {
        Some(progress) => progress.suspend(write),
        None => write(),
    }
}

impl Console {
    pub fn new(color: ColorChoice) -> Self {
        let Stream { writer, has_color } = Stream::new(io::stdout(), color);
        Self {
            out: BufWriter::with_capacity(1 << 16, writer),
            has_color,
            is_terminal: io::stdout().is_terminal(),
            err: Stream::new(io::stderr(), color),
            status: Status::Success,
            progress: None,
        }
    }

    pub fn has_color(&self) -> bool {
        self.has_color
    }

    /// Lets `status` count towards the exit code.
    pub fn record(&mut self, status: impl Into<Status>) {
        self.status = self.status.max(status.into());
    }

    /// The exit code of a command that ended in `result`.
    pub fn finish(mut self, result: Result<(), Stop>) -> u8 {
        self.end_progress();
        if result.and_then(|()| self.flush()).or_else(|stop| self.survive(stop)).is_err() {
            return CLOSED_PIPE;
        }
        match self.status {
            Status::Success => 0,
            Status::Failure => 1,
            Status::Error => 2,
            Status::Undecided => 3,
        }
    }

    /// Standard output, for a writer that streams. It ends the progress display.
    pub fn out(&mut self) -> &mut impl Write {
        self.end_progress();
        &mut self.out
    }

    pub fn print(&mut self, text: &str) -> Result<(), Stop> {
        self.print_bytes(text.as_bytes())
    }

    pub fn print_bytes(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let out = &mut self.out;
        Ok(match self.progress.as_ref().filter(|_| self.is_terminal) {
            Some(progress) => progress.suspend(|| out.write_all(bytes).and_then(|()| out.flush())),
            None => out.write_all(bytes),
        }?)
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        // Even a pipe may lead to the terminal.
        let progress = self.progress.as_ref().filter(|_| !self.out.buffer().is_empty());
        Ok(past(progress, || self.out.flush())?)
    }

    /// Writes `report` and a line end to standard error, after all that was printed before it. If
    /// nobody reads that any more, the command is about to end, and does so quietly.
    pub fn report(&mut self, report: &str) {
        if matches!(self.flush(), Err(Stop::ClosedPipe)) && self.status != Status::Error {
            return;
        }
        let line = |line: String| if self.err.has_color { paint(&line) } else { line } + "\n";
        let text: String =
            report.lines().map(|line| with_option(&reveal(line))).map(line).collect();
        self.write_error(&text);
    }

    /// Writes `text` to standard error as it is.
    pub fn write_error(&mut self, text: &str) {
        // There is nowhere left to say that this failed.
        _ = past(self.progress.as_ref(), || self.err.writer.write_all(text.as_bytes()));
    }

    /// Reports why one piece of work has stopped, and lets that count towards the exit code. It fails
    /// if the others are of no use either.
    pub fn survive(&mut self, stop: Stop) -> Result<(), Stop> {
        let (status, report) = match stop {
            Stop::Error(report) => (Status::Error, report),
            Stop::Undecided(report) => (Status::Undecided, report),
            Stop::ClosedPipe => return Err(stop),
        };
        self.record(status);
        self.report(&report);
        Ok(())
    }

    /// Prints the help or version that `usage` holds, or reports it as an error.
    pub fn show_usage(&mut self, usage: &clap::Error) -> Result<(), Stop> {
        let styled = usage.render();
        let plain = styled.to_string();
        let has_color = if usage.use_stderr() { self.err.has_color } else { self.has_color };
        // An error quotes arguments, whose escapes would be lost among those of the colours.
        let is_tame = || {
            let mut arguments = std::env::args_os().map(|it| it.to_string_lossy().into_owned());
            arguments.all(|argument| reveal(&argument) == argument)
        };
        let text = if has_color && is_tame() {
            styled.ansi().to_string()
        } else {
            plain.split('\n').map(reveal).collect::<Vec<_>>().join("\n")
        };
        if !usage.use_stderr() {
            return self.print(&text);
        }
        self.record(Status::Error);
        self.write_error(&text);
        Ok(())
    }

    /// If standard error is a terminal, shows there that work is going on, once it has taken a while.
    pub fn begin_progress(&mut self, doing: &str) {
        self.progress = Progress::begin(doing);
    }

    /// Shows how many things are done.
    pub fn count_progress(&self, done: usize) {
        self.progress.iter().for_each(|progress| progress.count(done));
    }

    pub fn end_progress(&mut self) {
        self.progress = None;
    }
}

/// A `line` of a report, with the option that does what it advises.
fn with_option(line: &str) -> String {
    let is_excerpt =
        line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|');
    match OPTIONS.iter().find(|(advice, _)| line.ends_with(advice)) {
        Some((_, option)) if !is_excerpt => format!("{line} with {option}"),
        _ => line.to_owned(),
    }
}

/// Colours the kind of a report's heading, and its carets.
fn paint(line: &str) -> String {
    let (red, yellow, cyan) = (AnsiColor::Red, AnsiColor::Yellow, AnsiColor::Cyan);
    let bold = Style::new().bold();
    if let Some((gutter, carets)) =
        line.split_once('|').filter(|(gutter, _)| gutter.trim().is_empty())
    {
        let style = red.on_default().bold();
        return format!("{gutter}|{style}{carets}{style:#}");
    }
    let kinds = [
        ("error", red),
        ("rejected", red),
        ("failed", red),
        ("warning", yellow),
        ("undecided", yellow),
        ("ambiguous", yellow),
        ("note", cyan),
    ];
    let headings = kinds
        .into_iter()
        .filter_map(|(kind, color)| Some((line.split_once(&format!(": {kind}: "))?, kind, color)));
    match headings.min_by_key(|((place, _), ..)| place.len()).filter(|_| !line.starts_with(' ')) {
        Some(((place, message), kind, color)) => {
            let style = color.on_default().bold();
            format!("{place}: {style}{kind}:{style:#} {bold}{message}{bold:#}")
        }
        None => line.to_owned(),
    }
}
