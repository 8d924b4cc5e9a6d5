//! `rag print`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use rag::{Answer, Verdict};

use super::console::{Console, Status, Stop};
use super::input::{Input, Sources};
use super::limits::LimitOptions;
use super::options::Loading;
use super::report;

/// Print a text that has a value: run the grammar backwards
///
/// A value is spelled as `rag check` prints it, or is a JSON term as `--terms` gives it. The text has
/// the fewest brackets and plain spacing, and the recogniser confirms it.
///
/// The exit status is 1 if no text has the value, and 3 if a limit leaves that open.
#[derive(Args)]
#[command(after_help = "\
Examples:
  rag print grammars/languages/json.rag \"Array[True Number['1']]\"
  rag print grammars/languages/lua.rag \"Chunk[Return[Binary['+', Var['x'], Number['1']]]]\"")]
pub struct Print {
    /// The .rag file
    grammar: PathBuf,
    /// The values to print [default: standard input]
    #[arg(value_name = "VALUE")]
    values: Vec<OsString>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Print {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let grammar = self.loading.load(&self.grammar, &self.limits)?;
        // A value is text, even where the grammar's inputs are bytes.
        let encoding = self.loading.encoding.as_deref().filter(|_| !self.loading.is_bytes());
        for group in self.sources.read(&self.values, encoding) {
            for input in group.or_else(|stop| console.survive(stop).map(|()| Vec::new()))? {
                let value = match read(&input) {
                    Ok(value) => value,
                    Err(stop) => {
                        console.survive(stop)?;
                        continue;
                    }
                };
                match grammar.print(&value, &self.limits.limits())? {
                    Ok(Some(text)) => {
                        let end = if self.loading.is_bytes() { "" } else { "\n" };
                        console.print_bytes(&self.loading.raw(text + end)?)?;
                    }
                    Ok(None) => {
                        console.record(Status::Failure);
                        console
                            .report(&format!("{}: failed: no text has this value", input.label()));
                    }
                    Err(limit) => {
                        let (place, activity) =
                            (input.label(), "a text was being looked for, and there may be none");
                        console.record(Status::Undecided);
                        console.report(&report::cut_short(
                            &place,
                            Verdict::Undecided,
                            limit,
                            Some(activity),
                            &self.limits,
                        ));
                    }
                }
            }
            console.flush()?;
        }
        Ok(())
    }
}

/// No spelling starts with a bracket, and every JSON term does.
fn read(input: &Input) -> Result<Answer, Stop> {
    let is_json = input.text.trim_start().starts_with('[');
    let value = if is_json { Answer::from_json(&input.text) } else { input.text.parse() };
    value.map_err(|error| Stop::Error(error.to_string().replacen("answer", &input.file(), 1)))
}
