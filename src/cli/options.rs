//! Options that several commands share.

use std::path::Path;

use clap::{Args, ValueEnum};
use rag::{Answer, Engine, Grammar, Limits, TextReader};

use super::console::Stop;
pub use super::folders::grammar_files;
use super::input::{is_bytes, name_of};
use super::limits::LimitOptions;
use super::report;

const QUERY_HELP: &str = "
  help: the query (A ? 'text') is `rag check GRAMMAR --start A text`
  help: to run any query, give `rag repl GRAMMAR` a line such as :eval (A ? B['text'])";

/// How to load a grammar.
#[derive(Args, Clone)]
pub struct Loading {
    /// Start from this answer, not from the grammar's own
    #[arg(long, value_name = "ANSWER")]
    pub start: Option<String>,
    /// The encoding of files without a byte-order mark, such as latin1, or `bytes` for binary input [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<String>,
}

pub fn encoding(label: &str) -> std::io::Result<String> {
    TextReader::new(std::io::empty(), Some(label)).map(|_| label.to_owned())
}

impl Loading {
    pub fn is_bytes(&self) -> bool {
        is_bytes(self.encoding.as_deref())
    }

    /// `text` as `--format raw` writes it: in UTF-8, or else with a byte for each terminal.
    pub fn raw(&self, text: String) -> Result<Vec<u8>, Stop> {
        if !self.is_bytes() {
            return Ok(text.into_bytes());
        }
        let byte = |terminal: char| {
            u8::try_from(terminal).map_err(|_| {
                let code = u32::from(terminal);
                Stop::Error(format!("rag: error: --format raw cannot write U+{code:04X} as a byte"))
            })
        };
        text.chars().map(byte).collect()
    }

    pub fn start(&self) -> Result<Option<Answer>, Stop> {
        let named = |error: rag::Error| {
            let is_query = error.diagnostics().iter().any(|it| it.message().contains("query"));
            let report = error.to_string().replacen("answer", "--start", 1);
            Stop::Error(report + if is_query { QUERY_HELP } else { "" })
        };
        self.start.as_deref().map(str::parse).transpose().map_err(named)
    }

    pub fn load(&self, path: &Path, options: &LimitOptions) -> Result<Grammar, Stop> {
        let grammar = Grammar::load_within(path, self.encoding.as_deref(), &options.limits())
            .map_err(|error| report::not_loaded(&name_of(path), error, options))?;
        Ok(self.start()?.map(|start| grammar.with_start(&start)).unwrap_or(grammar))
    }

    /// As [`Self::load`], for a command that needs a start answer before it reads any input.
    pub fn load_started(&self, path: &Path, options: &LimitOptions) -> Result<Grammar, Stop> {
        let grammar = self.load(path, options)?;
        if grammar.start().is_none() {
            grammar.check("", &Limits::default())?;
        }
        Ok(grammar)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// Shares its candidates, and handles every kind of recursion
    Chart,
    /// The thesis's PARSE, FORK and ADVANCE
    Schema,
}

/// How to load a grammar and search with it.
#[derive(Args, Clone)]
pub struct Searching {
    #[command(flatten)]
    pub loading: Loading,
    /// The engine to search with
    #[arg(long, value_name = "NAME", value_enum, default_value = "chart")]
    engine: EngineName,
    #[command(flatten)]
    pub limits: LimitOptions,
}

impl Searching {
    pub fn load(&self, path: &Path) -> Result<Grammar, Stop> {
        Ok(self.with_engine(&self.loading.load(path, &self.limits)?))
    }

    pub fn load_started(&self, path: &Path) -> Result<Grammar, Stop> {
        Ok(self.with_engine(&self.loading.load_started(path, &self.limits)?))
    }

    fn with_engine(&self, grammar: &Grammar) -> Grammar {
        grammar.with_engine(match self.engine {
            EngineName::Chart => Engine::Chart,
            EngineName::Schema => Engine::Schema,
        })
    }
}
