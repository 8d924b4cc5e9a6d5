//! From a value to a text that has it.

use std::sync::Arc;

use super::Sentences;
use crate::Grammar;
use crate::algebra::Answer;
use crate::diagnostic::Error;
use crate::generate::{Pattern, Style};
use crate::limits::{Budget, Limit, Limits};

impl Grammar {
    /// A text that has `value`, with the fewest brackets and plain spacing, or `None` if there is none.
    /// The recogniser confirms it. Where the rules build the value from those of their pairs, the
    /// time is linear in its size.
    ///
    /// ```
    /// use rag::{Grammar, Limits};
    ///
    /// let grammar = Grammar::parse(
    ///     "sums.rag",
    ///     "Layout: / /   left 1; <E, Add[&a, &b]> -> <E, &a> `+` <E, &b>
    ///      <E, One> -> `1`   <E, &e> -> `(` <E, &e> `)`",
    /// )?;
    /// let text = grammar.print(&"Add[One, Add[One, One]]".parse()?, &Limits::default())??;
    /// assert_eq!(text.as_deref(), Some("1 + (1 + 1)"));
    /// assert_eq!(grammar.print(&"Two".parse()?, &Limits::default())??, None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The outer one if the grammar has no start answer, and the inner one if a limit is reached.
    pub fn print(
        &self,
        value: &Answer,
        limits: &Limits,
    ) -> Result<Result<Option<String>, Limit>, Error> {
        let mut sentences = Sentences::new(self.runner()?, None, limits);
        let value = value.to_term(Arc::make_mut(&mut sentences.runner.operators));
        sentences.value = Some(Pattern::of_tokens(value));
        let budget = &mut Budget::new(limits);
        let found = match sentences.print_in(Style::Plain, budget) {
            Ok(None) => sentences.find(budget),
            printed => printed,
        };
        Ok(found.map(|sentence| sentence.map(|sentence| sentence.text)))
    }
}
