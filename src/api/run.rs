//! The one way to run a grammar on an input.

use serde::de::DeserializeOwned;

use super::Grammar;
use crate::algebra::Answer;
use crate::diagnostic::Error;
use crate::limits::Limits;
use crate::outcome::{Derivations, OnError, Outcome, ParseError};

/// A grammar with the options for running it. [`Grammar::run`] makes one, and it can be kept for
/// any number of inputs and shared by threads.
///
/// ```
/// use rag::{Answer, Grammar, Limits, Verdict};
///
/// let grammar = Grammar::parse("twice.rag", "<Twice[&w], Both[&w]> -> <&w> <&w>")?;
/// let run = grammar
///     .run()
///     .start(&Answer::operator("Twice", [Answer::from_text("ça")])?)
///     .spans(true)
///     .limits(&Limits::default().max_steps(1000));
///
/// let outcome = run.check("çaça")?;
/// let both = outcome.value()?.as_operator().unwrap();
/// assert_eq!((both.span(), both.byte_span()), (Some(0..4), Some(0..6)));
/// assert_eq!(run.check("ça")?.verdict(), Verdict::Reject);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Run {
    grammar: Grammar,
    values: bool,
    /// `None` until the caller chooses.
    spans: Option<bool>,
    derivations: Derivations,
    recovers: bool,
    limits: Limits,
}

impl Grammar {
    /// A run that finds every value of an input from the grammar's start, within the default limits.
    /// Its methods change that.
    pub fn run(&self) -> Run {
        let (spans, derivations, recovers, limits) = Default::default();
        Run { grammar: self.clone(), values: true, spans, derivations, recovers, limits }
    }
}

impl Run {
    /// Starts from this answer, and not from the grammar's own. Its arguments can pass in a context.
    pub fn start(self, start: &Answer) -> Self {
        Self { grammar: self.grammar.with_start(start), ..self }
    }

    /// With `false`, finds only the verdict. Values that no rule looks into are then never built,
    /// however many there are. Spans and derivations need the values, so they turn them on again.
    pub fn values(self, values: bool) -> Self {
        Self { values, ..self }
    }

    /// Gives each operator in a value its [span](crate::Application::span). Unless this says
    /// otherwise, [`Self::parse`] finds spans and [`Self::check`] does not.
    pub fn spans(self, spans: bool) -> Self {
        Self { spans: Some(spans), ..self }
    }

    /// Finds these [derivations](Outcome::derivations) too.
    pub fn derivations(self, derivations: Derivations) -> Self {
        Self { derivations, ..self }
    }

    /// Goes on after an error, so that a rejection has all its [errors](Outcome::errors) and a
    /// [repair](Outcome::repair). It changes no verdict, and costs an accepted input nothing.
    pub fn recover(self, recovers: bool) -> Self {
        Self { recovers, ..self }
    }

    /// Sets what each input may cost.
    pub fn limits(self, limits: &Limits) -> Self {
        Self { limits: limits.clone(), ..self }
    }

    /// The verdict on `input`, with all else that was asked for.
    ///
    /// # Errors
    ///
    /// If there is no start answer.
    pub fn check(&self, input: &str) -> Result<Outcome, Error> {
        let (runner, limits) = (self.grammar.runner()?, &self.limits);
        let has_spans = self.spans == Some(true);
        let mut outcome = match (self.derivations, has_spans) {
            (Derivations::None, false) if !self.values => runner.recognize(input, limits),
            (Derivations::None, false) => runner.check(input, limits),
            (Derivations::None, true) => runner.locate(input, limits),
            (derivations, spans) => runner.find_derivations(input, derivations, spans, limits),
        };
        outcome.on_error =
            if self.recovers { OnError::Recover { has_spans } } else { OnError::Stop };
        Ok(outcome)
    }

    /// As [`Self::check`], for binary input. Each byte is one of the terminals U+0000 to U+00FF, so
    /// positions in characters and in bytes are the same.
    ///
    /// # Errors
    ///
    /// If there is no start answer.
    pub fn check_bytes(&self, input: &[u8]) -> Result<Outcome, Error> {
        self.check(&encoding_rs::mem::decode_latin1(input)).map(Outcome::of_bytes)
    }

    /// The one value of `input`, as a tree of your own types. [`Term`](crate::Term#typed-trees)
    /// says which types fit a value. The search stops at a second value.
    ///
    /// # Errors
    ///
    /// Unless the input is sure to have just one value, which fits `T`.
    pub fn parse<T: DeserializeOwned>(&self, input: &str) -> Result<T, ParseError> {
        Ok(self.for_one_value().check(input)?.value()?.to_typed()?)
    }

    /// As [`Self::parse`], for binary input as [`Self::check_bytes`] reads it.
    ///
    /// # Errors
    ///
    /// Unless the input is sure to have just one value, which fits `T`.
    pub fn parse_bytes<T: DeserializeOwned>(&self, input: &[u8]) -> Result<T, ParseError> {
        Ok(self.for_one_value().check_bytes(input)?.value()?.to_typed()?)
    }

    fn for_one_value(&self) -> Self {
        let (spans, limits) = (self.spans.unwrap_or(true), self.limits.clone().max_values(2));
        self.clone().values(true).spans(spans).limits(&limits)
    }
}
