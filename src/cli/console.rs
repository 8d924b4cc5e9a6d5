//! Standard output and error, the progress display, and the exit status.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use clap::ColorChoice;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rag::Verdict;

/// How long a run takes before it shows progress.
const QUIET_TIME: Duration = Duration::from_millis(1500);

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
    /// Nobody reads the output any more, which is no fault.
    ClosedPipe,
}

impl Stop {
    pub fn unreadable(name: &str, error: impl std::fmt::Display) -> Self {
        Self::Error(format!("{}: error: cannot read it: {error}", printable(name)))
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

/// `text` with its control characters escaped.
pub fn printable(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escape).collect()
}

/// The first `width` characters of `text`, and an ellipsis if there are more.
pub fn shortened(text: &str, width: usize) -> String {
    text.char_indices()
        .nth(width)
        .map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// The spelling of `text` as an answer, cut to fit in a message.
pub fn glimpse(text: &str) -> String {
    const WIDTH: usize = 60;
    let start: String = text.chars().take(WIDTH).collect();
    format!("{}{}", rag::Answer::from_text(&start), if start.len() < text.len() { "…" } else { "" })
}

pub struct Console {
    out: BufWriter<io::Stdout>,
    /// Whether standard output, and standard error, get colour.
    colors: (bool, bool),
    status: Status,
    progress: Option<ProgressBar>,
}

impl Console {
    pub fn new(color: ColorChoice) -> Self {
        let wants = |automatic: anstream::ColorChoice| match color {
            ColorChoice::Auto => automatic != anstream::ColorChoice::Never,
            chosen => chosen == ColorChoice::Always,
        };
        let colors = (
            wants(anstream::AutoStream::choice(&io::stdout())),
            wants(anstream::AutoStream::choice(&io::stderr())),
        );
        Self {
            out: BufWriter::with_capacity(1 << 16, io::stdout()),
            colors,
            status: Status::Success,
            progress: None,
        }
    }

    pub fn has_color(&self) -> bool {
        self.colors.0
    }

    /// Lets `status` count towards the exit code.
    pub fn record(&mut self, status: impl Into<Status>) {
        self.status = self.status.max(status.into());
    }

    pub fn exit_code(&mut self) -> ExitCode {
        self.end_progress();
        ExitCode::from(match self.status {
            Status::Success => 0,
            Status::Failure => 1,
            Status::Error => 2,
            Status::Undecided => 3,
        })
    }

    /// Standard output, for a writer that streams. It ends the progress display.
    pub fn out(&mut self) -> &mut impl Write {
        self.end_progress();
        &mut self.out
    }

    pub fn print(&mut self, text: &str) -> Result<(), Stop> {
        let out = &mut self.out;
        Ok(match &self.progress {
            Some(bar) if !bar.is_hidden() && io::stdout().is_terminal() => {
                bar.suspend(|| out.write_all(text.as_bytes()).and_then(|()| out.flush()))
            }
            _ => out.write_all(text.as_bytes()),
        }?)
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        let out = &mut self.out;
        Ok(match &self.progress {
            Some(bar) => bar.suspend(|| out.flush()),
            None => out.flush(),
        }?)
    }

    /// Writes `report` and a line end to standard error, after all that was printed before it.
    pub fn report(&mut self, report: &str) {
        _ = self.flush();
        let line = |line: String| if self.colors.1 { paint(&line) } else { line } + "\n";
        let text: String = report.lines().map(with_option).map(line).collect();
        // There is nowhere left to say that this failed.
        let write = || _ = io::stderr().write_all(text.as_bytes());
        match &self.progress {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Reports an error, which decides the exit code.
    pub fn fail(&mut self, report: &str) {
        self.record(Status::Error);
        self.report(report);
    }

    /// If standard error is a terminal, shows there that work is going on, once it has taken a while.
    pub fn begin_progress(&mut self, doing: &str) {
        self.end_progress();
        if !io::stderr().is_terminal() {
            return;
        }
        let style = ProgressStyle::with_template("{spinner} {prefix} {elapsed} {msg}");
        let bar = ProgressBar::hidden()
            .with_prefix(doing.to_owned())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        self.progress = Some(bar.clone());
        std::thread::spawn(move || {
            std::thread::sleep(QUIET_TIME);
            if !bar.is_finished() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(100));
            }
        });
    }

    /// Shows how many things are done.
    pub fn count_progress(&self, done: usize) {
        self.progress.iter().for_each(|bar| bar.set_message(format!("({done} done)")));
    }

    pub fn end_progress(&mut self) {
        self.progress.take().iter().for_each(ProgressBar::finish_and_clear);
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
