//! What standard error is told about an outcome.

use rag::{Grammar, Limit, Outcome, Verdict};

use super::console::Console;
use super::input::Input;
use super::options::LimitOptions;

/// Which limit struck, and how to raise it.
pub fn limit(limit: Limit, options: &LimitOptions) -> (String, &'static str) {
    let LimitOptions { max_steps, timeout, max_memory, max_size } = options;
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

/// Why `outcome` is a rejection, or is not complete.
pub fn explain(outcome: &Outcome, input: &Input, options: &LimitOptions) -> Option<String> {
    match outcome.limit() {
        Some(cause) => {
            Some(cut_short(&input.label(), outcome.verdict(), cause, outcome.activity(), options))
        }
        None => {
            outcome.failure().map(|failure| failure.report(&input.file(), input.line.unwrap_or(1)))
        }
    }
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
