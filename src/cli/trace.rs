//! `rag trace`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use rag::Engine;

use super::console::{Console, Stop};
use super::input::Sources;
use super::options::Searching;
use super::report;

/// Print the schema engine's candidate set after each fork and advance
#[derive(Args)]
#[command(mut_arg("engine", |engine| engine.hide(true)), after_help = "\
Example:
  rag trace grammars/thesis/triple-abc.rag aaa")]
pub struct Trace {
    /// The .rag file
    grammar: PathBuf,
    /// The string to parse [default: standard input]
    input: Option<OsString>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    searching: Searching,
}

impl Trace {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let grammar = self.searching.load_started(&self.grammar)?.with_engine(Engine::Schema);
        let options = &self.searching.limits;
        for group in
            self.sources.read(self.input.as_slice(), self.searching.loading.encoding.as_deref())
        {
            for mut input in group? {
                // Only the form of a file that settles the verdict is traced.
                let note = if input.has_other_forms() {
                    input.try_forms(options, |text, limits| grammar.check(text, limits))?.1
                } else {
                    None
                };
                let outcome = grammar.trace(&input.text, &options.limits(), console.out())??;
                console.record(outcome.verdict());
                [note, report::explain(&outcome, &input, options)]
                    .iter()
                    .flatten()
                    .for_each(|report| console.report(report));
                console.flush()?;
            }
        }
        Ok(())
    }
}
