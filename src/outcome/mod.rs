//! What a caller gets: a verdict, values to walk, their spans and proofs, ambiguities and failures.

mod advice;
mod ambiguity;
mod conclusion;
mod derive;
mod evaluate;
mod failure;
#[cfg(test)]
mod fast_path_tests;
mod json;
mod json_term;
mod locate;
mod offsets;
mod parse_error;
mod repair;
mod term;
mod tree;
mod typed;

use std::fmt::{self, Write};
use std::sync::{Arc, OnceLock};

pub use ambiguity::Ambiguity;
pub use derive::Derivations;
pub(crate) use failure::Inquiry;
pub use failure::{Expectation, Failure, Guard, OpenRule, Premise};
pub use json::JsonFields;
pub(crate) use json::write_list;
pub(crate) use offsets::Offsets;
pub use parse_error::ParseError;
use repair::Recovery;
pub use repair::{Edit, Repair};
pub use term::{Application, Atom, Term};
pub use tree::ProofNode;
pub use typed::{Mismatch, Spanned};

use crate::algebra::{Answer, Revealer, Value};
use crate::derivation::{Context, Derivation};
use crate::engine::{Question, Runner};
use crate::limits::{Budget, Limit, Limits};

/// Whether an input is in the language. It displays as its name in JSON, such as `accept`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It has a value.
    Accept,
    /// It has none, and the search is over.
    Reject,
    /// A limit stopped the search before any value was found.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Accept => "accept",
            Self::Reject => "reject",
            Self::Undecided => "undecided",
        })
    }
}

/// Whether a rejection goes on after an error, and if so, whether the value of its repair has spans.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OnError {
    Stop,
    Recover { has_spans: bool },
}

/// The verdict on one input, with its values, or why it has none.
#[derive(Clone)]
pub struct Outcome {
    pub(crate) runner: Runner,
    context: Arc<Context>,
    verdict: Verdict,
    /// The values that can be spelled within the limits, in order, and then any others.
    terms: Vec<Value>,
    /// About the bytes in the spelling of each of the former.
    sizes: Vec<usize>,
    values: OnceLock<Vec<Answer>>,
    derivations: Vec<Derivation>,
    limit: Option<Limit>,
    activity: Option<String>,
    steps: u64,
    /// About how many characters the search read.
    reach: Option<usize>,
    /// What was left of the limits when the run ended.
    pub(crate) remainder: Limits,
    /// The input, unless an expression was evaluated.
    pub(crate) input: Option<Arc<str>>,
    pub(crate) offsets: Offsets,
    pub(crate) limits: Limits,
    /// The query for want of whose value an expression has none.
    failed_query: Option<Question>,
    failure: OnceLock<Failure>,
    pub(crate) on_error: OnError,
    recovery: OnceLock<Recovery>,
    ambiguities: OnceLock<Result<Vec<Ambiguity>, Limit>>,
}

impl Outcome {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The input's values, each once, in order. If a limit struck, there may be others.
    pub fn values(&self) -> &[Answer] {
        let Context { store, operators, .. } = &*self.context;
        let spell = |(&value, &size)| Answer(store.spell(value, operators, size));
        self.values.get_or_init(|| self.terms.iter().zip(&self.sizes).map(spell).collect())
    }

    /// The same values in the same order, as trees to walk. After them come any that were found
    /// but are too large to spell within the limits.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = Term<'_>> + DoubleEndedIterator {
        self.terms.iter().enumerate().map(|(index, &value)| {
            Term::new(&self.context, value).with_spans(self.context.spans.get(index))
        })
    }

    /// The derivations that were asked for, in the order of their values.
    pub fn derivations(&self) -> &[Derivation] {
        &self.derivations
    }

    /// The limit that cut the run short, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// Whether the run went to its end, so that nothing is missing.
    pub fn is_complete(&self) -> bool {
        self.limit.is_none()
    }

    /// What the run was doing when a limit struck, in lines for a person to read.
    pub fn activity(&self) -> Option<&str> {
        self.activity.as_deref()
    }

    /// The steps that the run took, as [`Limits::max_steps`] counts them.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Where and why a rejected input goes wrong, or for an expression, the first query in it that
    /// has no value. The first call runs the grammar again to find out.
    pub fn failure(&self) -> Option<&Failure> {
        let inquiry = Inquiry::new(&self.runner, &self.limits, self.steps, self.remainder.time);
        match (self.verdict, &self.input, self.failed_query) {
            (Verdict::Reject, Some(input), _) => {
                let definition = &self.runner.compiled.definition;
                Some(self.failure.get_or_init(|| {
                    self.as_given(
                        inquiry.of_input(input, self.reach).with_advice(input, definition),
                    )
                }))
            }
            (Verdict::Reject, None, Some(query)) => {
                Some(self.failure.get_or_init(|| inquiry.of_query(query, &self.context.store)))
            }
            _ => None,
        }
    }

    fn as_given(&self, failure: Failure) -> Failure {
        if self.context.input.is_bytes() { failure.of_bytes() } else { failure }
    }

    /// The errors of a rejected input, from left to right. With [`Run::recover`](crate::Run::recover) those
    /// are all that it can find, up to 100, and the first call looks for them. Without, there is just
    /// its [failure](Self::failure).
    pub fn errors(&self) -> &[Failure] {
        match self.recovery() {
            Some(recovery) => &recovery.errors,
            None => self.failure().map_or(&[], std::slice::from_ref),
        }
    }

    /// How the input was mended, if [recovery](crate::Run::recover) has reached its end.
    pub fn repair(&self) -> Option<&Repair> {
        self.recovery()?.repair.as_ref()
    }

    /// The limit that has kept [recovery](crate::Run::recover) from finding more errors, if one has.
    pub fn recovery_limit(&self) -> Option<Limit> {
        self.recovery()?.limit
    }

    fn recovery(&self) -> Option<&Recovery> {
        let input = self.input.as_ref().filter(|_| self.on_error != OnError::Stop)?;
        let (clock, first) = (Budget::new(&self.remainder), self.failure()?);
        Some(self.recovery.get_or_init(|| {
            let recovery = Recovery::new(self, input, first, &clock);
            Recovery {
                errors: recovery.errors.into_iter().map(|it| self.as_given(it)).collect(),
                ..recovery
            }
        }))
    }

    /// From left to right, the innermost stretches of an accepted input that one answer derives in
    /// more than one way. The first call runs the grammar again to find them.
    ///
    /// # Errors
    ///
    /// The limit that stopped that run.
    pub fn ambiguities(&self) -> Result<&[Ambiguity], Limit> {
        if self.input.is_none() || self.verdict != Verdict::Accept {
            return Ok(&[]);
        }
        let input = &self.context.input;
        let found = self.ambiguities.get_or_init(|| self.runner.ambiguities(input, &self.limits));
        found.as_deref().map_err(|limit| *limit)
    }

    /// Says that each character of the input stands for a byte that the caller gave.
    pub(crate) fn of_bytes(self) -> Self {
        self.context.input.take_as_bytes();
        self
    }
}

/// The verdict and the [values](Outcome::values), as in `accept 'a' | 'b'`, [revealed](crate::reveal)
/// for a person to read. A long value is written piece by piece, and is never in memory whole.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let f = &mut Revealer::before(f);
        write!(f, "{}", self.verdict)?;
        for (index, term) in self.terms().take(self.sizes.len()).enumerate() {
            f.write_str(if index == 0 { " " } else { " | " })?;
            match self.values.get() {
                Some(spelled) => write!(f, "{}", spelled[index])?,
                None => write!(f, "{term}")?,
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Outcome");
        fields.field("verdict", &self.verdict).field("values", &self.values());
        fields.field("limit", &self.limit).finish_non_exhaustive()
    }
}
