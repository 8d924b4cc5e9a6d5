//! Going on after an error, to find them all.
//!
//! A guard with a message is passed over. Any other error is mended by an edit of the text: the cheapest
//! few are tried, and the one that lets the parse get furthest is kept, after Burke and Fisher (1987).
//! The verdict is known by then, so a poor guess costs an error too many or too few, and nothing more.
//!
//! It ends because every edit lies after the one before, and no guard is passed over twice.

mod insertions;
mod recovery;
mod reparse;
mod search;
mod units;
mod value;

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

pub(super) use recovery::Recovery;

use super::{Outcome, Term};

/// How a rejected input has been mended to find all its errors. See [`Outcome::repair`].
#[derive(Clone)]
pub struct Repair {
    edits: Vec<Edit>,
    recipe: value::Recipe,
    outcome: OnceLock<Box<Outcome>>,
}

/// Some text in the place of a stretch of the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    span: Range<usize>,
    text: String,
}

impl Repair {
    /// From left to right. There are none if every error is a guard's.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// The input with those edits. It has no syntax error.
    pub fn text(&self) -> &str {
        &self.recipe.text
    }

    /// One value of that text, unless a limit keeps it from being found. It has the operator `Error` for
    /// what a guard that was passed over would have bound. Its spans are in the input as it was given.
    /// The first call runs the grammar again.
    pub fn value(&self) -> Option<Term<'_>> {
        self.outcome().terms().next()
    }

    pub(super) fn outcome(&self) -> &Outcome {
        self.outcome.get_or_init(|| self.recipe.run().into())
    }
}

impl fmt::Debug for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Repair").field("edits", &self.edits).finish_non_exhaustive()
    }
}

impl Edit {
    /// The characters of the input, from 0, that it replaces. It is empty for an insertion.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// What it puts there. It is empty for a deletion.
    pub fn text(&self) -> &str {
        &self.text
    }
}
