//! `rag check`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use rag::{Answer, Failure, Grammar, JsonFields, Limit, Outcome, Verdict};

use super::allowance::Allowance;
use super::batch;
use super::console::{Console, Stop};
use super::fields::WithFields;
use super::input::{Input, Origin, Sources};
use super::limits::LimitOptions;
use super::options::Searching;
use super::report::{self, Hint};

/// The most threads that a batch starts.
const MAX_JOBS: usize = 256;
/// Under `--ambiguities` the values may be countless, so by default only so many are listed: at most
/// the first number, at least two, and in all about as long as an input of the second.
const SAMPLE_VALUES: usize = 100;
const SAMPLE_BYTES: usize = 100_000;

/// Say whether inputs are in a grammar's language, and print their values
#[derive(Args, Clone)]
#[command(after_help = "\
Examples:
  rag check grammars/thesis/peano-add.rag 'ss0+s0'
  rag check grammars/languages/json.rag --file data.json --quiet
  rag check grammars/thesis/triple.rag --lines --format json < words.txt")]
pub struct Check {
    /// The .rag file
    grammar: PathBuf,
    /// The strings to check [default: standard input]
    #[arg(value_name = "INPUT")]
    inputs: Vec<OsString>,
    #[command(flatten)]
    sources: Sources,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// In JSON, give each value as a term too
    #[arg(long)]
    terms: bool,
    /// As --terms, and give each operator its place in the input
    #[arg(long)]
    spans: bool,
    /// Show where an input can be read in more than one way, and list only some of its values
    #[arg(long)]
    ambiguities: bool,
    /// Go on after an error, and report them all, up to 100
    #[arg(long)]
    recover: bool,
    /// Report errors for those who wrote the input: no rule, premise or line of the grammar
    #[arg(long)]
    brief: bool,
    /// Exit with 3 if an input is accepted, but a limit has left its values incomplete
    #[arg(long)]
    strict: bool,
    /// Print nothing but errors; the exit status tells
    #[arg(short, long)]
    quiet: bool,
    /// Check this many inputs at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// The verdict and values of each input, on one line
    Text,
    /// One object for each input, on one line
    Json,
    /// Only the values, and those that are all terminals as bare text
    Raw,
}

/// What to say about one input.
struct Checked {
    verdict: Verdict,
    /// Whether it is accepted, and a limit has left none of the terms or values that were asked for, or
    /// under `--strict` not all.
    lacks_result: bool,
    output: Output,
    reports: Vec<String>,
    /// Whether the search or the explanation ran out of memory.
    lacked_memory: bool,
}

enum Output {
    Bytes(Vec<u8>),
    /// It is spelled as it is printed, which spares holding a value of megabytes.
    Text(Box<Outcome>),
}

impl Check {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        if (self.terms || self.spans) && self.format != Format::Json {
            let option = if self.spans { "--spans" } else { "--terms" };
            return Err(Stop::Error(format!("rag: error: {option} needs --format json")));
        }
        let grammar = self.searching.load_started(&self.grammar)?;
        let groups = self.sources.read(&self.inputs, self.searching.loading.encoding.as_deref());
        let hint = &mut Hint::new(&grammar, !self.quiet && !self.brief);
        if self.sources.is_batch(&self.inputs) {
            if !self.quiet && !self.sources.is_typed(&self.inputs) {
                console.begin_progress("checking");
            }
            let jobs = self
                .jobs
                .or(std::thread::available_parallelism().ok())
                .map_or(1, NonZeroUsize::get);
            let jobs = jobs.min(MAX_JOBS);
            let allowance = Allowance::new(self.searching.limits.max_memory, jobs);
            let job = move |input: Input| {
                allowance.run(|max_memory| {
                    let checked = self.check(
                        &grammar,
                        input.clone(),
                        &LimitOptions { max_memory, ..self.searching.limits },
                    );
                    let was_short = checked.as_ref().is_ok_and(|checked| checked.lacked_memory);
                    (checked, was_short)
                })
            };
            return batch::run(groups, jobs, job, console, |checked, console| {
                emit(checked, hint, console)
            });
        }
        for group in groups {
            for input in group? {
                if !self.quiet {
                    console.begin_progress("checking");
                }
                let checked = self.check(&grammar, input, &self.searching.limits);
                console.end_progress();
                emit(checked, hint, console)?;
            }
        }
        // The process is about to end, and freeing a large grammar part by part takes a millisecond.
        std::mem::forget(grammar);
        Ok(())
    }

    fn check(
        &self,
        grammar: &Grammar,
        mut input: Input,
        limits: &LimitOptions,
    ) -> Result<Checked, Stop> {
        let sample =
            NonZeroUsize::new((SAMPLE_BYTES / (1 + input.text.len())).clamp(2, SAMPLE_VALUES));
        let max_values = limits.max_values.or(sample.filter(|_| self.ambiguities));
        let is_sampling = max_values != limits.max_values;
        let limits = &LimitOptions { max_values, ..*limits };
        // Only the search for the values can tell whether they are complete.
        let run = grammar.run().values(!self.quiet || self.strict).spans(self.spans && !self.quiet);
        let run = run.recover(self.recover && !self.quiet);
        let (outcome, note) =
            input.try_forms(limits, |text, limits| run.clone().limits(limits).check(text))?;
        let mut checked = Checked {
            verdict: outcome.verdict(),
            lacks_result: self.strict && !outcome.is_complete(),
            output: Output::Bytes(Vec::new()),
            reports: Vec::new(),
            lacked_memory: outcome.limit() == Some(Limit::Memory),
        };
        if self.quiet {
            return Ok(checked);
        }
        let ambiguities = self.ambiguities.then(|| outcome.ambiguities().err()).flatten();
        let explained = outcome.failure().and_then(Failure::limit);
        checked.lacked_memory |=
            explained.or(outcome.recovery_limit()).or(ambiguities) == Some(Limit::Memory);
        checked.reports.extend(note);
        let is_json = self.format == Format::Json;
        checked.reports.extend(match outcome.limit() {
            // JSON tells of all but a limit that was not asked for.
            None | Some(Limit::Values) if is_json => report::doubt(&outcome, &input),
            Some(Limit::Values) if is_sampling => Some(report::sampled(&outcome, &input)),
            None => report::errors(&outcome, &input, self.brief),
            _ => report::explain(&outcome, &input, limits),
        });
        let is_unfinished =
            self.recover && checked.verdict == Verdict::Reject && outcome.repair().is_none();
        checked.reports.extend(is_unfinished.then(|| report::unfinished(&outcome, &input, limits)));
        if self.ambiguities && (!is_json || ambiguities.is_some()) {
            checked.reports.extend(report::ambiguities(&outcome, &input, limits));
        } else if self.format == Format::Text {
            checked.reports.extend(report::many_readings(&outcome, &input));
        }
        let fields =
            JsonFields::default().terms(self.terms || self.spans).ambiguities(self.ambiguities);
        let is_accepted = checked.verdict == Verdict::Accept;
        checked.output = match self.format {
            Format::Text if self.sources.is_batch(&self.inputs) => {
                Output::Bytes(format!("{}: {outcome}\n", input.label()).into())
            }
            Format::Text => Output::Text(outcome.into()),
            Format::Json => {
                let object = outcome.to_json_with(fields);
                // A limit can strike while the terms are written, so only the object tells.
                let has_no_terms = (self.terms || self.spans) && object.contains(r#","terms":[]"#);
                checked.lacks_result |= is_accepted && has_no_terms;
                Output::Bytes(json(&input, &object)?)
            }
            Format::Raw => {
                checked.lacks_result |= is_accepted && outcome.values().is_empty();
                Output::Bytes(self.raw(outcome.values())?)
            }
        };
        Ok(checked)
    }

    fn raw(&self, values: &[Answer]) -> Result<Vec<u8>, Stop> {
        let mut out = Vec::new();
        for value in values {
            let bytes = match value.to_text() {
                Some(text) => self.searching.loading.raw(text)?,
                None => value.as_str().into(),
            };
            out.extend(&bytes);
            out.extend((!bytes.ends_with(b"\n")).then_some(b'\n'));
        }
        Ok(out)
    }
}

/// An input that cannot be read is an error, but does not stop the others.
fn emit(
    checked: Result<Checked, Stop>,
    hint: &mut Hint,
    console: &mut Console,
) -> Result<(), Stop> {
    match checked {
        Ok(Checked { verdict, lacks_result, output, reports, .. }) => {
            console.record(if lacks_result { Verdict::Undecided } else { verdict });
            match output {
                Output::Bytes(bytes) => console.print_bytes(&bytes)?,
                Output::Text(outcome) => writeln!(console.out(), "{outcome}")?,
            }
            reports.iter().for_each(|report| console.report(report));
            hint.after(verdict, console);
        }
        Err(stop) => console.survive(stop)?,
    }
    Ok(())
}

/// `text` as a JSON string. serde_json leaves DEL and the C1 controls, on which a terminal may act.
pub fn json_string(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    if !json.contains(char::is_control) {
        return json;
    }
    json.chars()
        .map(|c| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.to_string() })
        .collect()
}

/// The line for `input`, whose outcome is `object`.
fn json(input: &Input, object: &str) -> io::Result<Vec<u8>> {
    let mut source = String::new();
    if let Origin::File(path) = &input.origin {
        source += &format!(r#""file":{},"#, json_string(&path.to_string_lossy()));
    }
    if let Some(number) = input.line {
        source += &format!(r#""line":{number},"#);
    }
    if input.line.is_some() || !matches!(input.origin, Origin::File(_)) {
        source += &format!(r#""input":{},"#, json_string(input.as_given()));
    }
    let mut line = Vec::new();
    writeln!(WithFields::new(source + &input.retried_field(), &mut line), "{object}")?;
    Ok(line)
}
