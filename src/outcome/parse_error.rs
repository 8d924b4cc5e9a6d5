//! The one value of an input, or why there is not just one.

use std::fmt;

use super::{Ambiguity, Failure, Mismatch, Outcome, Term, Verdict};
use crate::algebra::reveal;
use crate::diagnostic::{Diagnostic, Error};
use crate::limits::Limit;

/// What a report calls an input that has no name.
pub(super) const UNNAMED: &str = "<input>";

/// Why an input gave no tree. It displays as a [report](Self::report) about `<input>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ParseError {
    /// The input is not in the language. These are its [errors](Outcome::errors), of which there
    /// is at least one.
    Rejected(Vec<Failure>),
    /// It has more than one value. These are the stretches whose readings differ in their values,
    /// as far as they could be found within the limits.
    Ambiguous(Vec<Ambiguity>),
    /// A limit stopped the search before it was sure of the values.
    Undecided(Limit),
    /// The value does not fit the type that was asked for.
    Mismatch(Mismatch),
    /// The grammar could not be run for a value, whatever the input.
    Grammar(Error),
}

impl Outcome {
    /// The input's value, if it is sure to have just one.
    ///
    /// # Errors
    ///
    /// If it has none or several, or a limit has left that open.
    pub fn value(&self) -> Result<Term<'_>, ParseError> {
        if self.verdict == Verdict::Reject {
            return Err(ParseError::Rejected(self.errors().to_vec()));
        }
        let mut terms = self.terms();
        match (terms.next(), terms.next(), self.limit) {
            (Some(term), None, None) => Ok(term),
            (_, Some(_), _) => {
                let all = self.ambiguities().unwrap_or_default().iter();
                Err(ParseError::Ambiguous(all.filter(|it| it.differs()).cloned().collect()))
            }
            (_, _, Some(limit)) => Err(ParseError::Undecided(limit)),
            (None, ..) => {
                let error = Diagnostic::about(UNNAMED, "this run was asked for no values");
                Err(ParseError::Grammar(error.into()))
            }
        }
    }
}

impl ParseError {
    /// A report for the writer of an input that starts on line `first_line` of `file`. For the writer
    /// of the grammar, [`Failure::report`] says more about a rejection.
    pub fn report(&self, file: &str, first_line: usize) -> String {
        let name = reveal(file);
        match self {
            Self::Rejected(errors) => {
                Vec::from_iter(errors.iter().map(|it| it.brief_report(file, first_line))).join("\n")
            }
            Self::Ambiguous(ambiguities) => match ambiguities.first() {
                Some(first) => first.report(file, first_line),
                None => format!("{name}: ambiguous: it has more than one value"),
            },
            Self::Undecided(Limit::Cancelled) => {
                format!("{name}: undecided: the run was cancelled")
            }
            Self::Undecided(Limit::Unsupported) => {
                format!("{name}: undecided: the schema engine cannot run this grammar")
            }
            Self::Undecided(limit) => format!("{name}: undecided: the {limit} limit was reached"),
            Self::Mismatch(mismatch) => mismatch.report(file, first_line),
            Self::Grammar(error) => error.to_string(),
        }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report(UNNAMED, 1))
    }
}

impl std::error::Error for ParseError {}

impl From<Error> for ParseError {
    fn from(error: Error) -> Self {
        Self::Grammar(error)
    }
}

impl From<Mismatch> for ParseError {
    fn from(mismatch: Mismatch) -> Self {
        Self::Mismatch(mismatch)
    }
}
