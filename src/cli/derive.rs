//! `rag derive`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rag::{Limit, Outcome, Rendering, Verdict};

use super::console::{Console, Status, Stop};
use super::fields::WithFields;
use super::input::Sources;
use super::options::Searching;
use super::report;

/// Print a formal derivation of an input, one for each of its values
#[derive(Args)]
#[command(after_help = "\
Examples:
  rag derive grammars/thesis/peano-increment.rag ss0 --explain
  rag derive grammars/thesis/peano-add.rag s0+s0 --format html > proof.html
  rag derive grammars/thesis/peano-add.rag s0+s0 --format inference --hide N > proof.tex
  rag derive grammars/thesis/triple.rag xyxyxy --format proof > proof.json")]
pub struct Derive {
    /// The .rag file
    grammar: PathBuf,
    /// The string to derive [default: standard input]
    input: Option<OsString>,
    #[command(flatten)]
    sources: Sources,
    /// How to print the derivations
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Put terminals in quotes, so that `rag verify` can read the text
    #[arg(long)]
    quoted: bool,
    /// Write ⟨ ⟩ λ ⇒ for < > # =>
    #[arg(long)]
    unicode: bool,
    /// Give the axiom and rules beside each step
    #[arg(long)]
    explain: bool,
    /// In a tree, make a leaf of this operator, or of all those of this library; can be repeated
    #[arg(long, value_name = "NAME")]
    hide: Vec<String>,
    /// In a tree, show how layout by rules is derived, and the empty token before the start
    #[arg(long)]
    layout: bool,
    /// Print up to N distinct derivations, not one for each value
    #[arg(long, value_name = "N")]
    all: Option<NonZeroUsize>,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// One configuration on each line
    Text,
    /// One object, which `rag verify` can read
    Json,
    /// The proof tree as one flat object of linear size, which `rag verify` can read
    Proof,
    /// The proof tree, with each pair's span and value
    Tree,
    /// An amsmath block
    Latex,
    /// The proof tree, as LaTeX inference rules
    Inference,
    /// The proof tree, for Graphviz
    Dot,
    /// A page that steps through the derivation, in one file
    Html,
}

/// How it has gone with `outcome`, if `cut` is the limit that stopped the writing of its derivations.
pub fn status(outcome: &Outcome, cut: Option<Limit>) -> Status {
    let has_none = outcome.derivations().len() <= usize::from(cut.is_some());
    match outcome.verdict() {
        Verdict::Accept if has_none => Status::Undecided,
        verdict => verdict.into(),
    }
}

impl Derive {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let (grammar, options) =
            (self.searching.load_started(&self.grammar)?, &self.searching.limits);
        let format = match self.format {
            Format::Text => rag::Format::Text,
            Format::Json => rag::Format::Json,
            Format::Proof => rag::Format::Proof,
            Format::Tree => rag::Format::Tree,
            Format::Latex => rag::Format::Latex,
            Format::Inference => rag::Format::Inference,
            Format::Dot => rag::Format::Dot,
            Format::Html => rag::Format::Html,
        };
        if self.format == Format::Html && self.sources.is_batch(self.input.as_slice()) {
            let message = "rag: error: --format html makes one page, so it takes one input";
            return Err(Stop::Error(message.to_owned()));
        }
        let shows_tree =
            matches!(self.format, Format::Tree | Format::Dot | Format::Html | Format::Inference);
        if !self.hide.is_empty() && !shows_tree {
            let message = "rag: error: --hide needs --format tree, dot, html or inference";
            return Err(Stop::Error(message.to_owned()));
        }
        grammar.check_hidden(&self.hide)?;
        // A page has each step as an edit, so it is as small as a tree.
        let shows_steps = matches!(self.format, Format::Text | Format::Json | Format::Latex);
        let is_json = matches!(self.format, Format::Json | Format::Proof);
        let rendering = Rendering::new(format)
            .quoted(self.quoted)
            .unicode(self.unicode)
            .explain(self.explain)
            .layout(self.layout)
            .color(console.has_color());
        let mut has_printed = false;
        let mut hint = report::Hint::new(&grammar, true);
        for group in
            self.sources.read(self.input.as_slice(), self.searching.loading.encoding.as_deref())
        {
            for mut input in group? {
                console.begin_progress("deriving");
                let (outcome, note) = input.try_forms(options, |text, limits| match self.all {
                    Some(most) => grammar.derive_all(text, most.get(), limits),
                    None if shows_steps => grammar.derive(text, limits),
                    None => grammar.prove(text, limits),
                })?;
                console.record(outcome.verdict());
                let is_told = is_json && outcome.is_complete();
                let explanation = if is_told {
                    report::doubt(&outcome, &input)
                } else {
                    report::explain(&outcome, &input, options)
                };
                let is_too_long = shows_steps
                    && self.all.is_none()
                    && outcome.limit() == Some(Limit::Size)
                    && outcome.derivations().len() < outcome.values().len();
                let explanation = explanation.map(|report| match is_too_long {
                    true => report + "\n  help: --format proof can be verified and --format tree can be read, in far less room",
                    false => report,
                });
                if !is_json
                    && !outcome.derivations().is_empty()
                    && std::mem::replace(&mut has_printed, true)
                {
                    console.print("\n")?;
                }
                let fields = if is_json { input.retried_field() } else { String::new() };
                let out = WithFields::new(fields, console.out());
                let cut = outcome.write_derivations_hiding(&rendering, &self.hide, out)??;
                console.record(status(&outcome, cut));
                let cut = cut.filter(|_| outcome.is_complete()).map(|limit| {
                    report::cut_short(
                        &input.label(),
                        Verdict::Accept,
                        limit,
                        Some("a derivation was being written"),
                        options,
                    )
                });
                [note, explanation, cut].iter().flatten().for_each(|report| console.report(report));
                hint.after(outcome.verdict(), console);
                console.flush()?;
            }
        }
        Ok(())
    }
}
