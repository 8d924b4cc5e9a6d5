//! What standard error is told about an outcome.

use std::num::NonZeroUsize;

use rag::{Failure, Grammar, Limit, Outcome, Verdict};

use super::console::{Console, Stop};
use super::input::Input;
use super::limits::LimitOptions;

/// Which limit struck, and how to raise it.
pub fn limit(limit: Limit, options: &LimitOptions) -> (String, &'static str) {
    let LimitOptions { max_steps, timeout, max_memory, max_size, max_values } = options;
    match limit {
        Limit::Steps => (
            format!("the limit of {} steps was reached", max_steps.unwrap_or_default()),
            "raise it with --max-steps",
        ),
        Limit::Time => (
            format!("the time limit of {} s was reached", timeout.as_secs_f64()),
            "raise it with --timeout",
        ),
        Limit::Memory => (
            format!("the memory limit of {max_memory} MiB was reached"),
            "raise it with --max-memory",
        ),
        Limit::Size => {
            (format!("the size limit of {max_size} MiB was reached"), "raise it with --max-size")
        }
        Limit::Values => (
            match max_values.map_or(1, NonZeroUsize::get) {
                1 => "it stopped at the first value, and there may be more".to_owned(),
                most => format!("it stopped at {most} values, and there may be more"),
            },
            "raise the limit with --max-values",
        ),
        Limit::Unsupported => (
            "the schema engine cannot run this grammar".to_owned(),
            "the default engine, --engine chart, can",
        ),
        _ => ("the run was cancelled".to_owned(), ""),
    }
}

/// The report that `limit` cut short the work on what `place` names.
pub fn cut_short(
    place: &str,
    verdict: Verdict,
    cause: Limit,
    activity: Option<&str>,
    options: &LimitOptions,
) -> String {
    let (what, help) = limit(cause, options);
    let heading = match verdict {
        Verdict::Undecided => format!("{place}: undecided: {what}"),
        _ => format!("{place}: warning: the result is incomplete: {what}"),
    };
    let help = (!help.is_empty()).then(|| format!("help: {help}"));
    activity
        .unwrap_or_default()
        .lines()
        .map(str::to_owned)
        .chain(help)
        .fold(heading, |report, line| format!("{report}\n  {line}"))
}

/// What to tell of an `error` in reading the grammar that `place` names.
pub fn not_loaded(place: &str, error: rag::Error, options: &LimitOptions) -> Stop {
    let Some(cause) = error.limit() else { return error.into() };
    let activity = Some("the grammar was being loaded");
    Stop::Undecided(cut_short(place, Verdict::Undecided, cause, activity, options))
}

/// Why `outcome` is a rejection, or is not complete.
pub fn explain(outcome: &Outcome, input: &Input, options: &LimitOptions) -> Option<String> {
    match outcome.limit() {
        Some(cause) => {
            Some(cut_short(&input.label(), outcome.verdict(), cause, outcome.activity(), options))
        }
        None => errors(outcome, input, false),
    }
}

/// Why `outcome` is a rejection, if it is one. A report that `is_brief` does not speak of the grammar.
pub fn errors(outcome: &Outcome, input: &Input, is_brief: bool) -> Option<String> {
    let report = if is_brief { Failure::brief_report } else { Failure::report };
    let reports =
        outcome.errors().iter().map(|error| report(error, &input.file(), input.line.unwrap_or(1)));
    reports.chain(doubt(outcome, input)).reduce(|all, next| all + "\n" + &next)
}

/// The note that recovery has not reached the end of `input`.
pub fn unfinished(outcome: &Outcome, input: &Input, options: &LimitOptions) -> String {
    let note = format!("{}: note: there may be more errors", input.label());
    match outcome.recovery_limit().filter(|&it| it != Limit::Steps || options.max_steps.is_some()) {
        Some(cause) => format!("{note}: {}", limit(cause, options).0),
        None => note,
    }
}

/// A note on how `input` may have been misread, if `outcome` is a rejection.
pub fn doubt(outcome: &Outcome, input: &Input) -> Option<String> {
    let doubt = input.doubt.as_ref().filter(|_| outcome.verdict() == Verdict::Reject)?;
    Some(format!("{}: note: {doubt}", input.label()))
}

/// The note that the values of `outcome` are a sample, which nobody asked for.
pub fn sampled(outcome: &Outcome, input: &Input) -> String {
    format!("{}: note: only {} values are listed", input.label(), outcome.values().len())
}

/// Where the readings of `outcome` part.
pub fn ambiguities(outcome: &Outcome, input: &Input, options: &LimitOptions) -> Vec<String> {
    /// The most that are shown.
    const MOST: usize = 20;
    let (file, line) = (input.file(), input.line.unwrap_or(1));
    match outcome.ambiguities() {
        Ok([]) if outcome.verdict() == Verdict::Accept => {
            vec![format!("{}: note: there is only one reading", input.label())]
        }
        Ok(all) => {
            let shown = all.iter().take(MOST).map(|ambiguity| ambiguity.report(&file, line));
            let others = all.len().saturating_sub(MOST);
            let note = || format!("{file}: note: and {others} more; --format json lists them all");
            shown.chain((others > 0).then(note)).collect()
        }
        Err(cause) => {
            let activity = Some("the ambiguities were being looked for");
            vec![cut_short(&input.label(), Verdict::Accept, cause, activity, options)]
        }
    }
}

/// A pointer to `--ambiguities`, if `outcome` has values that are too long to compare by eye.
pub fn many_readings(outcome: &Outcome, input: &Input) -> Option<String> {
    /// The bytes of values that can be taken in at a glance.
    const SHORT: usize = 120;
    let values = if outcome.terms().len() > 1 { outcome.values() } else { &[] };
    let is_long = values.iter().map(|value| value.as_str().len()).sum::<usize>() > SHORT;
    (values.len() > 1 && is_long)
        .then(|| format!("{}: note: --ambiguities shows where these values part", input.label()))
}

/// Follows the first rejection of a run with a warning about the grammar that may be its cause.
pub struct Hint(Option<Grammar>);

impl Hint {
    pub fn new(grammar: &Grammar, is_wanted: bool) -> Self {
        Self(is_wanted.then(|| grammar.clone()))
    }

    pub fn after(&mut self, verdict: Verdict, console: &mut Console) {
        let grammar = self.0.take_if(|_| verdict == Verdict::Reject);
        if let Some(warning) = grammar.as_ref().and_then(Grammar::suspect) {
            console.report(&format!(
                "rag: note: a slip in the grammar may be the cause; `rag lint` shows all its warnings\n{warning}"
            ));
        }
    }
}
