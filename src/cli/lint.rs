//! `rag lint`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;
use rag::{Answer, Diagnostic};

use super::console::{Console, Status, Stop};
use super::folders::grammar_files;
use super::options::Loading;

/// Report the errors in grammars, and warn of likely slips
#[derive(Args)]
#[command(after_help = "\
Example:
  rag lint grammars

Exit status:
  0  there is nothing to report
  1  there is an error or a warning
  2  bad usage, or a path that cannot be read")]
pub struct Lint {
    /// Grammars, or folders to search for .rag files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    loading: Loading,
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
                Err(Stop::Error(report)) => console.fail(&report),
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn lint(&self, path: &Path, start: Option<&Answer>) -> Result<Vec<Diagnostic>, Stop> {
        match self.loading.read(path) {
            Ok(grammar) => {
                Ok(start.map(|start| grammar.with_start(start)).unwrap_or(grammar).lint())
            }
            // An error with no place in the file is that it could not be read.
            Err(error) if error.diagnostics().iter().any(|error| error.position().is_none()) => {
                Err(error.into())
            }
            Err(error) => Ok(error.diagnostics().to_vec()),
        }
    }
}
