//! The values that are wanted.

use super::terms::{Domain, Term, Terms};
use crate::algebra::Token;
use crate::engine::Runner;
use crate::grammar::rule::{Expression, Part, open_term, variables};
use crate::limits::{Budget, Limit};

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(super) tokens: Vec<Token>,
    /// As it was written, if it has a variable. A whole value may nest deeper than an expression can.
    open: Option<Expression>,
}

impl Pattern {
    pub fn new(expression: Expression) -> Self {
        let is_open = !variables(&expression).is_empty();
        Self { tokens: open_term(&expression), open: is_open.then_some(expression) }
    }

    pub fn whole(value: Vec<Token>) -> Self {
        Self { tokens: value, open: None }
    }

    /// Whether it is one value.
    pub fn is_whole(&self) -> bool {
        self.open.is_none()
    }

    /// An instance of it with new unknowns.
    pub(super) fn import(&self, terms: &mut Terms) -> Result<Term, Limit> {
        match &self.open {
            Some(open) => terms.instance_of(open),
            None => terms.answer(&self.tokens),
        }
    }

    pub fn matches(
        &self,
        value: &[Token],
        runner: &Runner,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        if self.is_whole() {
            return Ok(self.tokens == value);
        }
        let mut terms = Terms::new(runner, budget.clone())?;
        let (pattern, value) = (self.import(&mut terms)?, terms.answer(value)?);
        let matches = terms.matches(pattern, value, &(0..u32::MAX))?;
        *budget = terms.work.budget;
        Ok(matches == Some(true))
    }
}

impl Terms {
    /// `pattern`, with the next unknowns for its variables.
    pub(super) fn instance_of(&mut self, pattern: &[Part]) -> Result<Term, Limit> {
        let count = variables(pattern).iter().map(|(variable, _)| variable + 1).max().unwrap_or(0);
        let first = self.unknowns(&vec![Domain::default(); count]);
        Ok(self.translate(pattern, &mut |_, _| Ok(None))?.at(first))
    }
}
