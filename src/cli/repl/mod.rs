//! `rag repl`.

mod command;
mod lines;
mod source;

use std::path::PathBuf;

use clap::Args;
use rag::{Engine, Limits, Outcome, Rendering, Verdict};

use super::console::{Console, Status, Stop, glimpse};
use super::generate::{Format, List};
use super::input::Input;
use super::limits::LimitOptions;
use super::options::Searching;
use super::{derive, report};
use command::{Command, HELP, mistake};
use lines::{Interrupt, Lines};
use source::Source;

/// Type strings, and see their values or why they are rejected
///
/// On a pipe there is no prompt, and the exit status is that of `rag check` on all the lines.
#[derive(Args)]
#[command(after_help = format!("{HELP}

Examples:
  rag repl grammars/thesis/peano-add.rag
  printf 's0+s0\\n:derive\\n' | rag repl grammars/thesis/peano-add.rag"))]
pub struct Repl {
    /// The .rag file
    grammar: PathBuf,
    #[command(flatten)]
    searching: Searching,
}

/// What lasts from one line to the next.
struct Session<'a> {
    source: Source,
    options: &'a LimitOptions,
    last_input: Option<String>,
}

impl Repl {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let source = Source::open(&self.grammar, &self.searching)?;
        let mut session = Session { source, options: &self.searching.limits, last_input: None };
        let mut lines = Lines::open(self.searching.loading.encoding.as_deref())?;
        let interrupt = Interrupt::install(lines.is_typed())?;
        if lines.is_typed() {
            console.report(&format!("{}. Type a string to check it, or :help.", session.heading()));
        }
        while let Some(line) = lines.next(console)? {
            let mut text = String::new();
            let command = line.map(|line| text = line).and_then(|()| Command::parse(&text));
            let result = match command {
                Ok(Command::Quit) => break,
                Ok(command) => interrupt.during(|cancel| {
                    session.source.refresh(console);
                    if lines.is_typed() {
                        console.begin_progress("running");
                    }
                    session.obey(command, &session.options.limits().cancelled_by(cancel), console)
                }),
                Err(stop) => Err(stop),
            };
            console.end_progress();
            let status = match result {
                Err(Stop::Error(report)) => {
                    console.report(&report);
                    Status::Error
                }
                result => result?,
            };
            if !lines.is_typed() {
                console.record(status);
            }
            console.flush()?;
        }
        Ok(())
    }
}

impl Session<'_> {
    fn heading(&self) -> String {
        let grammar = self.source.grammar();
        match (rag::reveal(grammar.name()), grammar.start()) {
            (name, Some(start)) => format!("{name} starts from {start}"),
            (name, None) => format!("{name} has no start answer until :start gives it one"),
        }
    }

    fn obey(
        &mut self,
        command: Command,
        limits: &Limits,
        console: &mut Console,
    ) -> Result<Status, Stop> {
        let grammar = self.source.grammar();
        match command {
            Command::Check(input) => {
                let input = self.input(input)?;
                let outcome = grammar.check(&input, limits)?;
                console.print(&format!("{outcome}\n"))?;
                Ok(self.explain(&outcome, &input, console))
            }
            Command::Derive(input) => {
                let input = self.input(input)?;
                let outcome = grammar.derive(&input, limits)?;
                let rendering = Rendering::default().explain(true).color(console.has_color());
                let cut = outcome.write_derivations(&rendering, console.out())?;
                if let Some(limit) = cut.filter(|_| outcome.is_complete()) {
                    let (place, activity) =
                        (glimpse(&input), Some("a derivation was being written"));
                    console.report(&report::cut_short(
                        &place,
                        Verdict::Accept,
                        limit,
                        activity,
                        self.options,
                    ));
                }
                Ok(self.explain(&outcome, &input, console).max(derive::status(&outcome, cut)))
            }
            Command::Trace(input) => {
                let input = self.input(input)?;
                let outcome =
                    grammar.with_engine(Engine::Schema).trace(&input, limits, console.out())??;
                Ok(self.explain(&outcome, &input, console))
            }
            Command::Evaluate(expression) => {
                let outcome = grammar.evaluate(expression, limits)?;
                let values: Vec<&str> = outcome.values().iter().map(rag::Answer::as_str).collect();
                match outcome.verdict() {
                    Verdict::Accept => console.print(&(rag::reveal(&values.join(" | ")) + "\n"))?,
                    Verdict::Reject => console.print("no value\n")?,
                    Verdict::Undecided => console.print("undecided\n")?,
                }
                Ok(self.explain(&outcome, expression, console))
            }
            Command::Start(start) => {
                self.source.start = start;
                console.report(&self.heading());
                Ok(Status::Success)
            }
            Command::Generate(count) => {
                let list = List {
                    place: &self.source.place(),
                    format: Format::Text,
                    limits: self.options,
                };
                let printed = list.print(grammar.sentences(limits)?, count, console)?;
                Ok(printed.map_or(Status::Undecided, |_| Status::Success))
            }
            Command::Help => console.print(&format!("{HELP}\n")).map(|()| Status::Success),
            Command::Quit => Ok(Status::Success),
        }
    }

    /// `given`, which becomes the last input, or else the last input.
    fn input(&mut self, given: Option<String>) -> Result<String, Stop> {
        self.last_input = given.or(self.last_input.take());
        self.last_input
            .clone()
            .ok_or_else(|| mistake("there is no input yet; put one after the command"))
    }

    /// Reports why `outcome` is a rejection or is not complete, and gives its status.
    fn explain(&mut self, outcome: &Outcome, input: &str, console: &mut Console) -> Status {
        let report = report::explain(outcome, &Input::argument(input.to_owned()), self.options);
        console.end_progress();
        report.iter().for_each(|report| console.report(report));
        self.source.hint.after(outcome.verdict(), console);
        outcome.verdict().into()
    }
}
