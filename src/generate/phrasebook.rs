//! Prints and matches one value after another, for showing them to people.

use std::sync::Arc;

use super::clause::{Clauses, Pair};
use super::outline::{Outline, Precision, Showing, Wanted};
use super::printer::{Printed, Printer, Style};
use super::spacing::Spacing;
use super::terms::{Item, Terms, Unknown};
use crate::algebra::{Operator, Value};
use crate::engine::Runner;
use crate::grammar::rule::{Part, open_term};
use crate::grammar::{Definition, Workspace};
use crate::limits::{Budget, Limit};

/// A piece of the text of a value.
pub(crate) enum Phrase {
    Text(String),
    /// A part of the value for which the syntax has no text.
    Foreign(Value),
}

pub(crate) struct Phrasebook {
    definition: Arc<Definition>,
    clauses: Clauses,
    spacing: Spacing,
    terms: Terms,
}

impl Phrasebook {
    pub fn new(runner: &Runner, mut budget: Budget) -> Result<Self, Limit> {
        let (definition, spacing) =
            (Arc::clone(&runner.compiled.definition), Spacing::new(runner, &mut budget)?);
        let mut terms = Terms::new(runner, budget)?;
        Ok(Self { clauses: Clauses::new(&definition, &mut terms)?, definition, spacing, terms })
    }

    /// It holds the values.
    pub fn work(&mut self) -> &mut Workspace {
        &mut self.terms.work
    }

    /// A text of `answer` for a `value` of so many tokens. No recogniser confirms it, since it may
    /// hold variables, and applications of the `foreign` operators.
    pub fn print(
        &mut self,
        answer: &[Part],
        (value, size): (Value, usize),
        (foreign, has_variables): (&[Operator], bool),
    ) -> Result<Option<Vec<Phrase>>, Limit> {
        let showing = Some(Showing { whole: value, operators: foreign, has_variables });
        let outline = undoing(&mut self.terms, |terms| {
            let start = Pair {
                answer: terms.import(&open_term(answer))?,
                value: Some(terms.known(value)?),
            };
            let wanted = Wanted { start, size, precision: Precision::Guesses, showing };
            Outline::of(wanted, &self.definition, &self.clauses, terms)
        })?;
        let mut printer = Printer::new(&outline, &self.definition, &self.spacing, Style::Plain);
        let Printed::Text(text) = printer.print(&mut self.terms)? else { return Ok(None) };
        let (mut left, mut characters, mut phrases) =
            (text.chars().count(), text.chars(), Vec::new());
        for &(after, value) in printer.foreign.iter().rev() {
            phrases.push(Phrase::Text(characters.by_ref().take(left - after - 1).collect()));
            phrases.extend(characters.next().map(|_| Phrase::Foreign(value)));
            left = after;
        }
        phrases.push(Phrase::Text(characters.collect()));
        Ok(Some(phrases))
    }

    /// The value of each variable of `pattern`, if `value` matches it.
    pub fn matches(&mut self, pattern: &[Part], value: Value) -> Result<Option<Vec<Value>>, Limit> {
        undoing(&mut self.terms, |terms| {
            let first = terms.cells.len();
            let (pattern, value) = (terms.import(&open_term(pattern))?, terms.known(value)?);
            if terms.matches(pattern, value, &(0..u32::MAX))? != Some(true) {
                return Ok(None);
            }
            let unknowns = first..terms.cells.len();
            let value = |unknown| {
                let term = terms.term(&[Item::Unknown(Unknown::new(unknown))]);
                terms.value_of(term)
            };
            unknowns.map(value).collect()
        })
    }
}

/// Runs `work`, and takes back what it has done to the terms.
fn undoing<T>(terms: &mut Terms, work: impl FnOnce(&mut Terms) -> T) -> T {
    let (mark, result) = (terms.mark(), work(terms));
    terms.undo(&mark);
    result
}
