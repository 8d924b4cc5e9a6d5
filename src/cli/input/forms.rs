//! The forms in which a file is tried, since editors and shells add line ends that nobody meant.

use std::time::Instant;

use rag::{Failure, Limits, Outcome, Verdict};

use super::Input;
use crate::cli::console::Stop;
use crate::cli::limits::LimitOptions;

/// A change to a rejected text, which is then tried again.
#[derive(Clone, Copy)]
pub struct Retry {
    /// What JSON calls it.
    name: &'static str,
    description: &'static str,
    /// `None` if the text would stay the same.
    change: fn(&str) -> Option<String>,
}

/// Each builds on those before it.
const RETRIES: [Retry; 2] = [
    Retry {
        name: "crlf",
        description: "with CRLF read as LF",
        change: |text| text.contains("\r\n").then(|| text.replace("\r\n", "\n")),
    },
    Retry {
        name: "final-line-end",
        description: "without its final line end",
        change: |text| text.strip_suffix('\n').map(str::to_owned),
    },
];

fn without_line_end(text: &str) -> Option<&str> {
    text.strip_suffix("\r\n").or_else(|| text.strip_suffix('\n'))
}

impl Input {
    /// The text in which positions are counted.
    pub fn as_given(&self) -> &str {
        self.with_crlf.as_ref().unwrap_or(&self.text)
    }

    /// Whether [`Self::try_forms`] could change it.
    pub fn has_other_forms(&self) -> bool {
        !self.is_exact && RETRIES.iter().any(|retry| (retry.change)(&self.text).is_some())
    }

    /// Runs `attempt` on the text as it is and then, while it is rejected, as it may have been meant.
    /// The text becomes the form that was tried last. If that was accepted, a note says which it was.
    pub fn try_forms(
        &mut self,
        options: &LimitOptions,
        attempt: impl Fn(&str, &Limits) -> Result<Outcome, rag::Error>,
    ) -> Result<(Outcome, Option<String>), Stop> {
        let (started, mut steps) = (Instant::now(), options.max_steps.unwrap_or(u64::MAX));
        let mut outcome = attempt(&self.text, &options.limits())?;
        let mut made = Vec::new();
        for retry in RETRIES {
            if !self.is_exact
                && outcome.verdict() == Verdict::Reject
                && let Some(changed) = (retry.change)(&self.text)
            {
                steps = steps.saturating_sub(outcome.steps());
                let limits = options
                    .limits()
                    .max_steps(steps)
                    .timeout(options.timeout.saturating_sub(started.elapsed()));
                let retried = attempt(&changed, &limits)?;
                // Taking off a line end that the grammar wants would only add an error.
                let is_at_end = |error: &Failure| error.byte_offset() == changed.len();
                if retry.name == RETRIES[1].name
                    && retried.repair().is_some()
                    && retried.errors().last().is_some_and(is_at_end)
                    && outcome.errors().len() < retried.errors().len()
                {
                    break;
                }
                outcome = retried;
                let before = std::mem::replace(&mut self.text, changed);
                self.with_crlf = match self.with_crlf.take() {
                    Some(given) => without_line_end(&given).map(str::to_owned),
                    None => Some(before).filter(|before| before.contains("\r\n")),
                };
                made.push(retry);
            }
        }
        if let Some(given) = &self.with_crlf {
            outcome = outcome.with_crlf_of(given);
        }
        if outcome.verdict() != Verdict::Accept || made.is_empty() {
            return Ok((outcome, None));
        }
        let how = Vec::from_iter(made.iter().map(|retry| retry.description)).join(" and ");
        self.retried = made;
        Ok((
            outcome,
            Some(format!("{}: note: accepted {how}; --exact turns this off", self.file())),
        ))
    }

    /// The JSON field `retried` and a comma, or nothing unless it was accepted on a later try.
    pub fn retried_field(&self) -> String {
        if self.retried.is_empty() {
            return String::new();
        }
        let names = serde_json::Value::from_iter(self.retried.iter().map(|retry| retry.name));
        format!(r#""retried":{names},"#)
    }
}
