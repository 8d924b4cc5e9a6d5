//! `rag rules`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rag::Verdict;

use super::console::{Console, Stop};
use super::input::name_of;
use super::limits::{LimitOptions, limits_are_for_loading};
use super::options::Loading;
use super::report;

/// Set a grammar's rules as inference rules, for a terminal or a paper
///
/// Terms and judgments are shown as the grammar's Show: lines say.
#[derive(Args)]
#[command(
    mut_args(limits_are_for_loading),
    after_help = "\
Examples:
  rag rules grammars/languages/system-f.rag TypeOf
  rag rules grammars/languages/system-f.rag TypeOf Step --format latex > rules.tex"
)]
pub struct Rules {
    /// The .rag file
    grammar: PathBuf,
    /// The operators whose rules to set, or the names of rules [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// How to set the rules
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Premises over a line, and the conclusion under it
    Text,
    /// A figure that needs only amsmath
    Latex,
}

impl Rules {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let grammar = self.loading.load(&self.grammar, &self.limits)?;
        let figure = grammar.rules(&self.names, &self.limits.limits())?.map_err(|limit| {
            let (place, activity) = (name_of(&self.grammar), Some("the rules were being set"));
            Stop::Undecided(report::cut_short(
                &place,
                Verdict::Undecided,
                limit,
                activity,
                &self.limits,
            ))
        })?;
        console.print(&match self.format {
            Format::Text => {
                figure.to_string().lines().map(|line| rag::reveal(line) + "\n").collect()
            }
            Format::Latex => figure.to_latex(),
        })
    }
}
