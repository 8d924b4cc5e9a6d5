//! The values that are wanted.

use super::terms::{Domain, Item, Term, Terms, Unknown};
use crate::algebra::Token;
use crate::engine::Runner;
use crate::grammar::rule::{Part, open_term};
use crate::limits::{Budget, Limit};

#[derive(Clone)]
pub(crate) struct Pattern {
    pub(super) tokens: Vec<Token>,
}

impl Pattern {
    pub fn new(expression: &[Part]) -> Self {
        Self::of_tokens(open_term(expression))
    }

    pub fn of_tokens(tokens: Vec<Token>) -> Self {
        Self { tokens }
    }

    /// Whether it is one value.
    pub fn is_whole(&self) -> bool {
        !self.tokens.iter().any(|token| matches!(token, Token::Unknown(_)))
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
        let (pattern, value) = (terms.import(&self.tokens)?, terms.import(value)?);
        let matches = terms.matches(pattern, value, &(0..u32::MAX))?;
        *budget = terms.work.budget;
        Ok(matches == Some(true))
    }
}

impl Terms {
    /// The term that `tokens` spell, with the next unknowns for theirs.
    pub(super) fn import(&mut self, tokens: &[Token]) -> Result<Term, Limit> {
        let above = |token: &Token| {
            if let Token::Unknown(it) = *token { Some(it as usize + 1) } else { None }
        };
        let Some(count) = tokens.iter().filter_map(above).max() else {
            return self.work.store.intern(tokens).and_then(|value| self.known(value));
        };
        let first = self.unknowns(&vec![Domain::default(); count]);
        // Each application that is being read, with the items before it and its arguments so far.
        let (mut items, mut open) = (Vec::new(), Vec::new());
        for run in
            tokens.chunk_by(|a, b| matches!((a, b), (Token::Terminal(_), Token::Terminal(_))))
        {
            match (run[0], open.last_mut()) {
                (Token::Unknown(number), _) => items.push(Item::Unknown(Unknown(number))),
                (Token::Operator(operator), _) => {
                    open.push((operator, std::mem::take(&mut items), Vec::new()))
                }
                (Token::Next | Token::Close, Some((operator, before, arguments))) => {
                    arguments.push(self.term(&std::mem::take(&mut items)));
                    if run[0] == Token::Close {
                        items = std::mem::take(before);
                        items.push(Item::Apply(self.apply(*operator, arguments)));
                        open.pop();
                    }
                }
                _ => items.push(Item::Known(self.work.store.intern(run)?)),
            }
        }
        Ok(self.term(&items).at(first))
    }
}
