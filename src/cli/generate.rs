//! `rag generate`.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use clap::{Arg, Args, ValueEnum};
use rag::{Answer, Sentence, Sentences};

use super::check::json_string;
use super::console::{Console, Status, Stop, glimpse};
use super::input::name_of;
use super::limits::LimitOptions;
use super::options::Loading;
use super::report;

/// How many sentences are printed where nothing else would end the list.
pub const DEFAULT_COUNT: usize = 20;

/// Print a grammar's sentences with their values, shortest first or at random
///
/// Each sentence comes once, with all its values. Those of one length come in the order of code points.
///
/// With --value the grammar runs backwards: a whole value gives its shortest text.
///
/// A class of up to 256 characters, such as &LETTER, is listed whole. A larger one is sampled:
/// characters that the grammar mentions or that a smaller class holds all appear, and the rest are
/// stood for by as few plain ones as show every way of being equal or different, such as aa and ab.
/// A note says when that has left sentences out.
///
/// The exit status is 0 if the list ends at the count, at the length, or because no sentence is
/// left, and 3 if a limit ends it.
#[derive(Args)]
#[command(
    mut_args(limits_are_shared),
    after_help = "\
Examples:
  rag generate grammars/thesis/peano-add.rag --count 10
  rag generate grammars/thesis/triple-abc.rag --max-length 6 --format json
  rag generate grammars/languages/json.rag --random --seed 7 --max-length 30
  rag generate grammars/languages/stlc-lists.rag --random --size 20 --value 'Typed[*, Int]'
  rag generate grammars/languages/json.rag --value 'Array[True Null]' --format raw"
)]
pub struct Generate {
    /// The .rag file
    grammar: PathBuf,
    /// Stop after this many sentences [default: 20; all if they are listed up to a length, else 1 for a whole value]
    #[arg(short = 'n', long, value_name = "N")]
    count: Option<usize>,
    /// Leave out sentences of more than this many characters
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Leave out sentences with no value that matches this, in which `*` matches anything
    #[arg(long, value_name = "PATTERN")]
    value: Option<String>,
    /// Draw the sentences at random
    #[arg(long)]
    random: bool,
    /// Draw the same ones as on every other run with this seed [default: a new seed, which a note gives]
    #[arg(long, value_name = "N", requires = "random")]
    seed: Option<u64>,
    /// Aim at proofs with about this many rules that generate text [default: sizes that vary]
    #[arg(long, value_name = "N", requires = "random")]
    size: Option<usize>,
    /// How to print the sentences
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    loading: Loading,
    #[command(flatten)]
    limits: LimitOptions,
}

fn limits_are_shared(option: Arg) -> Arg {
    let is_limit = option.get_help_heading().is_some();
    if is_limit { option.help_heading("Limits, for the whole list") } else { option }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// A sentence and its values on each line, as in an `Accept:` line
    Text,
    /// One object for each sentence, on one line
    Json,
    /// Each sentence as it stands, and a line end after it unless it is written as bytes
    Raw,
}

impl Generate {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let (grammar, place) =
            (self.loading.load(&self.grammar, &self.limits)?, name_of(&self.grammar));
        let limits = self.limits.limits();
        let mut sentences = if self.random {
            let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000);
            let sentences = grammar.random_sentences(seed, &limits)?;
            if self.seed.is_none() {
                console
                    .report(&format!("{place}: note: --seed {seed} draws these sentences again"));
            }
            sentences
        } else {
            grammar.sentences(&limits)?
        };
        if let Some(pattern) = &self.value {
            let named = |error: rag::Error| {
                Stop::Error(error.to_string().replacen("pattern", "--value", 1))
            };
            sentences = sentences.with_value(pattern).map_err(named)?;
        }
        if let Some(rules) = self.size {
            sentences = sentences.size(rules);
        }
        let count = self.count.unwrap_or(match self.max_length {
            _ if self.random => DEFAULT_COUNT,
            Some(_) => usize::MAX,
            None if sentences.has_whole_value() => 1,
            None => DEFAULT_COUNT,
        });
        let sentences = sentences.max_length(self.max_length.unwrap_or(usize::MAX));
        let list = List { place: &place, format: self.format, limits: &self.limits };
        let encode = |line: String| match self.format {
            Format::Raw if self.loading.is_bytes() => {
                self.loading.raw(line.strip_suffix('\n').unwrap_or(&line).to_owned())
            }
            _ => Ok(line.into_bytes()),
        };
        let printed = list.print_with(sentences, count, encode, console)?;
        console.record(printed.map_or(Status::Undecided, |_| Status::Success));
        if self.count.is_none() && printed == Some(DEFAULT_COUNT) && count == DEFAULT_COUNT {
            console.report(&format!(
                "{place}: note: stopped after {count} sentences; --count asks for more"
            ));
        }
        Ok(())
    }
}

/// How to print the sentences of the grammar that `place` names.
pub struct List<'a> {
    pub place: &'a str,
    pub format: Format,
    pub limits: &'a LimitOptions,
}

impl List<'_> {
    /// Prints up to `count` sentences as they are found. Says how many, unless a limit struck.
    pub fn print(
        &self,
        sentences: Sentences,
        count: usize,
        console: &mut Console,
    ) -> Result<Option<usize>, Stop> {
        self.print_with(sentences, count, |line| Ok(line.into_bytes()), console)
    }

    fn print_with(
        &self,
        mut sentences: Sentences,
        count: usize,
        encode: impl Fn(String) -> Result<Vec<u8>, Stop>,
        console: &mut Console,
    ) -> Result<Option<usize>, Stop> {
        let (place, mut printed, mut limit) = (self.place, 0, None);
        console.begin_progress("generating");
        for sentence in sentences.by_ref().take(count) {
            match sentence {
                Ok(sentence) => {
                    console.print_bytes(&encode(self.line(&sentence))?)?;
                    console.flush()?;
                    printed += 1;
                    console.count_progress(printed);
                }
                Err(cause) => limit = Some(cause),
            }
        }
        console.end_progress();
        if sentences.is_sampled() {
            console.report(&format!(
                "{place}: note: the list is partial: a few characters stand for each class of more than 256"
            ));
        }
        let Some(limit) = limit else {
            if printed == 0 && count > 0 {
                let cause = sentences.misread().map(|it| format!(": {it}")).unwrap_or_default();
                console.report(&format!("{place}: note: there is no such sentence{cause}"));
            }
            return Ok(Some(printed));
        };
        let activity = match sentences.undecided() {
            Some(text) => format!("{} was being checked", glimpse(text)),
            None => format!("sentence {} was being looked for, and there may be none", printed + 1),
        };
        console.report(&report::cut_short(
            place,
            rag::Verdict::Undecided,
            limit,
            Some(&activity),
            self.limits,
        ));
        Ok(None)
    }

    fn line(&self, sentence: &Sentence) -> String {
        let values = sentence.values().iter().map(Answer::as_str);
        match self.format {
            Format::Text => {
                let line = format!(
                    "{} => {}{}",
                    Answer::from_text(sentence.text()),
                    Vec::from_iter(values).join(" | "),
                    if sentence.is_complete() { "" } else { " // and maybe more" }
                );
                rag::reveal(&line) + "\n"
            }
            Format::Raw => format!("{}\n", sentence.text()),
            Format::Json => {
                let values = Vec::from_iter(values.map(json_string)).join(",");
                let cut = if sentence.is_complete() {
                    ""
                } else {
                    r#","complete":false,"limit":"values""#
                };
                format!(
                    "{{\"input\":{},\"values\":[{values}]{cut}}}\n",
                    json_string(sentence.text())
                )
            }
        }
    }
}
