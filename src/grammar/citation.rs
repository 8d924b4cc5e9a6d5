//! How derivations and messages refer to a rule.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::algebra::escape_controls;

/// How a rule is cited. It displays as `3`, for an imported rule as `Numbers:12`, for one with a name
/// as `3 @While`, and for a token as its spelling. Names play no part in comparing citations.
#[derive(Clone, Debug, Default)]
pub struct Citation {
    pub(crate) import: Option<String>,
    pub(crate) number: usize,
    pub(crate) name: Option<String>,
    pub(crate) token: Option<String>,
}

impl Citation {
    pub(crate) fn of_rule(import: Option<String>, number: usize) -> Self {
        Self { import, number, ..Self::default() }
    }

    pub(crate) fn of_token(spelling: &str) -> Self {
        Self { token: Some(spelling.to_owned()), ..Self::default() }
    }

    /// The library or file that the rule was imported from, if it was.
    pub fn import(&self) -> Option<&str> {
        self.import.as_deref()
    }

    /// The rule's number within its file, from 1. It is 0 for a token.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The rule's name, without its `@`, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The token's spelling, if this cites one: the name of a kind, or a fixed token in its backquotes.
    pub fn token(&self) -> Option<&str> {
        self.token.as_deref()
    }

    fn identity(&self) -> (Option<&str>, usize, Option<&str>) {
        (self.import(), self.number, self.token())
    }
}

impl PartialEq for Citation {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Citation {}

impl Hash for Citation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(token) = &self.token {
            return f.write_str(&escape_controls(token));
        }
        if let Some(import) = &self.import {
            write!(f, "{}:", escape_controls(import))?;
        }
        write!(f, "{}", self.number)?;
        self.name.iter().try_for_each(|name| write!(f, " @{name}"))
    }
}
