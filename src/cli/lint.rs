//! `rag lint`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use rag::{Answer, Diagnostic, Grammar, Verdict};

use super::console::{Console, Status, Stop};
use super::folders::grammar_files;
use super::input::name_of;
use super::limits::{LimitOptions, limits_are_for_loading};
use super::options::Loading;
use super::report;

/// Report the errors in grammars, and warn of likely slips
#[derive(Args)]
#[command(
    mut_args(limits_are_for_loading),
    after_help = "\
Example:
  rag lint grammars

Exit status:
  0  there is nothing to report
  1  there is an error or a warning
  2  bad usage, or a path that cannot be read
  3  a limit was reached"
)]
pub struct Lint {
    /// Grammars, or folders to search for .rag files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Lint {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let start = self.loading.start()?;
        // What is wrong in an imported file is found once for each grammar that imports it.
        let mut reported = HashSet::new();
        for file in grammar_files(&self.paths) {
            match file.and_then(|file| self.lint(&file, start.as_ref())) {
                Ok(diagnostics) => {
                    for report in diagnostics.iter().map(Diagnostic::to_string) {
                        let gap = if reported.is_empty() { "" } else { "\n" };
                        if reported.insert(report.clone()) {
                            console.record(Status::Failure);
                            console.report(&format!("{gap}{report}"));
                        }
                    }
                }
                Err(stop) => console.survive(stop)?,
            }
        }
        Ok(())
    }

    fn lint(&self, path: &Path, start: Option<&Answer>) -> Result<Vec<Diagnostic>, Stop> {
        let (place, limits) = (name_of(path), self.limits.limits());
        match Grammar::load_within(path, self.loading.encoding.as_deref(), &limits) {
            Ok(grammar) => {
                let grammar = start.map(|start| grammar.with_start(start)).unwrap_or(grammar);
                grammar.lint_within(&limits).map_err(|cause| {
                    let activity = Some("the grammar was being linted");
                    Stop::Undecided(report::cut_short(
                        &place,
                        Verdict::Undecided,
                        cause,
                        activity,
                        &self.limits,
                    ))
                })
            }
            // An error with no place in the file is that it could not be read.
            Err(error) if error.diagnostics().iter().any(|error| error.position().is_none()) => {
                Err(report::not_loaded(&place, error, &self.limits))
            }
            Err(error) => Ok(error.diagnostics().to_vec()),
        }
    }
}
