//! Answers as users of the library see them.

use std::fmt;

use super::{Operators, Style, Token, spell};

/// A sequence of terminals and operators, such as `Pair['a', #] 'rest'`.
///
/// An answer has one spelling, in which it displays and from which it parses. Answers are ordered
/// by the bytes of that spelling.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Answer(pub(crate) String);

impl Answer {
    pub(crate) fn new(term: &[Token], operators: &Operators) -> Self {
        Self(spell(term, operators, Style::QUOTED))
    }

    /// The answer that is the terminals of `text`.
    pub fn from_text(text: &str) -> Self {
        Self(super::quote(text))
    }

    /// Its spelling.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
