//! The values that are wanted.

use std::sync::Arc;

use super::terms::{Term, Terms};
use crate::algebra::Token;
use crate::grammar::rule::{Part, open_term};
use crate::limits::{Budget, Limit};

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(super) tokens: Vec<Token>,
    /// Its unknowns have the numbers below this.
    unknowns: u32,
}

impl Pattern {
    pub fn new(expression: &[Part]) -> Self {
        let tokens = open_term(expression);
        let above = |token: &Token| if let Token::Unknown(number) = token { number + 1 } else { 0 };
        Self { unknowns: tokens.iter().map(above).max().unwrap_or(0), tokens }
    }

    /// Whether it is one value.
    pub fn is_whole(&self) -> bool {
        self.unknowns == 0
    }

    /// Whether it is one variable.
    pub fn matches_all(&self) -> bool {
        matches!(self.tokens[..], [Token::Unknown(_)])
    }

    pub(super) fn size(&self) -> usize {
        self.tokens.len()
    }

    /// An instance of it with new unknowns.
    pub(super) fn import(&self, terms: &mut Terms) -> Term {
        let first = terms.unknowns(&vec![None; self.unknowns as usize]);
        terms.import(&self.tokens).at(first)
    }

    pub(super) fn matches(&self, value: &[Token], budget: &mut Budget) -> Result<bool, Limit> {
        let mut terms = Terms::new(&Arc::default());
        terms.swap_budget(budget.clone());
        let (pattern, value) = (self.import(&mut terms), terms.import(value));
        let matches = terms.are_equal(pattern, value, &(0..self.unknowns))?;
        *budget = terms.budget;
        Ok(matches == Some(true))
    }
}
