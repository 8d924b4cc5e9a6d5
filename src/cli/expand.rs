//! `rag expand`.

use std::path::PathBuf;

use clap::Args;

use super::console::{Console, Stop};
use super::limits::{LimitOptions, limits_are_for_loading};
use super::options::Loading;

/// Print a grammar with its short forms written out as plain rules
///
/// The result has the same values, and no groups, regexes in bodies or levels. It holds the rules of
/// all the files that the grammar imports or extends.
#[derive(Args)]
#[command(
    mut_args(limits_are_for_loading),
    after_help = "\
Example:
  rag expand grammars/languages/json.rag

Exit status:
  0  the grammar is printed
  2  bad usage, an unreadable file, or an error in the grammar
  3  a limit was reached"
)]
pub struct Expand {
    /// The grammar, a .rag file
    grammar: PathBuf,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Expand {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        console.print_bytes(self.loading.load(&self.grammar, &self.limits)?.expand().as_bytes())
    }
}
