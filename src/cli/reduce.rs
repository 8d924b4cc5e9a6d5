//! `rag reduce`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rag::{Limit, Verdict};

use super::console::{Console, Status, Stop};
use super::input::Sources;
use super::options::Searching;
use super::report;

/// Reduce an input's value step by step, and show every term that it comes to
///
/// It takes the value t of the input, and then the values of Step[t], again and again. --max-values
/// stops it at so many terms.
///
/// The exit status is 1 if the input is rejected, and 3 if another limit stops the reduction.
#[derive(Args)]
#[command(after_help = "\
Examples:
  rag reduce grammars/languages/system-f.rag '(ΛX. λx:X. x) [Nat] (succ 0)' --by Step
  rag reduce grammars/languages/mini-ml.rag 'let f = fun x -> x in f f 0' --by Step --format dot > steps.dot")]
pub struct Reduce {
    /// The .rag file
    grammar: PathBuf,
    /// The text whose value is reduced [default: standard input]
    input: Option<OsString>,
    #[command(flatten)]
    sources: Sources,
    /// The operator whose values for a term are the terms that it steps to
    #[arg(long, value_name = "NAME", default_value = "Step")]
    by: String,
    /// How to print the terms and the steps
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Each term with its number, and under it its steps
    Text,
    /// One object, on one line
    Json,
    /// A graph for Graphviz
    Dot,
}

impl Reduce {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let (grammar, options) =
            (self.searching.load_started(&self.grammar)?, &self.searching.limits);
        grammar.reduce(&[], &self.by, &options.limits())?;
        for group in
            self.sources.read(self.input.as_slice(), self.searching.loading.encoding.as_deref())
        {
            for mut input in group? {
                console.begin_progress("reducing");
                let (outcome, note) =
                    input.try_forms(options, |text, limits| grammar.check(text, limits))?;
                console.record(outcome.verdict());
                [note, report::explain(&outcome, &input, options)]
                    .iter()
                    .flatten()
                    .for_each(|it| console.report(it));
                if outcome.verdict() != Verdict::Accept {
                    continue;
                }
                let reduction = grammar.reduce(outcome.values(), &self.by, &options.limits())?;
                console.end_progress();
                console.print(&match self.format {
                    Format::Text => reduction.to_string(),
                    Format::Json => reduction.to_json() + "\n",
                    Format::Dot => reduction.to_dot(),
                })?;
                let is_cut = |limit: Option<Limit>| limit.is_some_and(|it| it != Limit::Values);
                let is_open = is_cut(outcome.limit()) || is_cut(reduction.limit());
                console.record(if is_open { Status::Undecided } else { Status::Success });
                if let Some(limit) = reduction.limit() {
                    let verdict = if is_open { Verdict::Undecided } else { Verdict::Accept };
                    let activity = format!(
                        "the reduction had come to {} terms, and may never end",
                        reduction.terms().len()
                    );
                    console.report(&report::cut_short(
                        &input.label(),
                        verdict,
                        limit,
                        Some(&activity),
                        options,
                    ));
                }
            }
        }
        Ok(())
    }
}
