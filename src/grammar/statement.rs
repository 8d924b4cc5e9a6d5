//! `Always:`, `Never:` and `Unique:` lines, as a grammar holds them.

use super::rule::{Expression, Rule};

/// A property, with every name resolved.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    /// The loaded file, or one that it extends.
    pub file: usize,
    pub line: usize,
    /// The answer whose sentences it is about.
    pub subject: Expression,
    pub claim: Claim,
    /// `<Property, #> -> <a, pattern> pairs`, in which mistakes are looked for.
    pub(super) whole: Rule,
}

#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Always(Box<Conditional>),
    Never(Box<Conditional>),
    Unique,
}

#[derive(Clone, Debug)]
pub(crate) struct Conditional {
    /// Its one argument is the pattern, and its value is the head of `then`.
    pub given: Rule,
    pub then: Rule,
}

impl Statement {
    pub fn conditional(&self) -> Option<&Conditional> {
        match &self.claim {
            Claim::Always(conditional) | Claim::Never(conditional) => Some(conditional),
            Claim::Unique => None,
        }
    }
}
