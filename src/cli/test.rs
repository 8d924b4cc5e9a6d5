//! `rag test`.

use std::path::{Path, PathBuf};

use clap::Args;
use rag::{Answer, Outcome, Verdict};

use super::console::{Console, Status, Stop, glimpse, shortened};
use super::input::name_of;
use super::options::{Searching, grammar_files};
use super::report;

/// Run the Accept: and Reject: lines of grammars
#[derive(Args)]
#[command(after_help = "\
Example:
  rag test grammars")]
pub struct TestGrammars {
    /// Grammars, or folders to search for .rag files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    undecided: usize,
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} passed, {} failed", self.passed, self.failed)?;
        if self.undecided > 0 { write!(f, ", {} undecided", self.undecided) } else { Ok(()) }
    }
}

impl TestGrammars {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let (mut total, mut broken) = (Tally::default(), 0);
        console.begin_progress("testing");
        for file in grammar_files(&self.paths) {
            match file.and_then(|file| self.test_file(&file, console)) {
                Ok(Tally { passed, failed, undecided }) => {
                    total = Tally {
                        passed: total.passed + passed,
                        failed: total.failed + failed,
                        undecided: total.undecided + undecided,
                    };
                    console.count_progress(total.passed + total.failed + total.undecided);
                }
                Err(Stop::Error(report)) => {
                    broken += 1;
                    console.fail(&report);
                }
                Err(stop) => return Err(stop),
            }
        }
        console.end_progress();
        let unread = if broken > 0 {
            format!("; {broken} of the grammars could not be run")
        } else {
            String::new()
        };
        console.print(&format!("{total}{unread}\n"))
    }

    fn test_file(&self, path: &Path, console: &mut Console) -> Result<Tally, Stop> {
        let (grammar, name, options) =
            (self.searching.load(path)?, name_of(path), &self.searching.limits);
        let (tests, mut tally) = (grammar.tests(), Tally::default());
        for test in &tests {
            let (outcome, place) =
                (test.run(&grammar, &options.limits())?, format!("{name}:{}:1", test.line()));
            match (test.is_met_by(&outcome), outcome.limit()) {
                (Some(true), _) => tally.passed += 1,
                (None, Some(limit)) => {
                    tally.undecided += 1;
                    console.record(Status::Undecided);
                    console.report(&report::cut_short(
                        &place,
                        Verdict::Undecided,
                        limit,
                        outcome.activity(),
                        options,
                    ));
                }
                _ => {
                    tally.failed += 1;
                    console.record(Status::Failure);
                    console.report(&format!("{place}: failed: {}", failure(test, &outcome)));
                }
            }
        }
        let word = if tally.failed > 0 {
            "FAIL"
        } else if tally.undecided > 0 {
            "OPEN"
        } else {
            "ok"
        };
        let summary = if tests.is_empty() { "no tests".to_owned() } else { tally.to_string() };
        console.print(&format!("{word:<4} {name}: {summary}\n"))?;
        console.flush().map(|()| tally)
    }
}

fn failure(test: &rag::Test, outcome: &Outcome) -> String {
    let list = |values: &[Answer]| {
        shortened(&values.iter().map(Answer::as_str).collect::<Vec<_>>().join(" | "), 2000)
    };
    let input = if test.is_query() { shortened(test.input(), 200) } else { glimpse(test.input()) };
    let found = list(outcome.values());
    match (outcome.failure(), test.values()) {
        (Some(failure), _) => {
            format!("{input} should be accepted\n{}", failure.report("<input>", 1))
        }
        _ if outcome.verdict() == Verdict::Reject => {
            format!("{input} should have a value, but has none")
        }
        (None, Some(expected)) => {
            format!("{input} has other values\n  expected: {}\n  found:    {found}", list(expected))
        }
        (None, None) => format!("{input} should be rejected\n  found: {found}"),
    }
}
