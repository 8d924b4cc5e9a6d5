//! Between the two forms of an answer: values in a store, and lists of tokens.

use super::store::Store;
use super::value::Value;
use super::{Operator, Operators, Speller, Style, Token, reveal, spelling, term};
use crate::limits::Limit;

// Marks among the values that a walk has yet to visit. No real one is empty and starts elsewhere than at 0.
pub(super) const NEXT: Value = Value::new(1, 0);
pub(super) const CLOSE: Value = Value::new(2, 0);

impl Store {
    /// The value of `answer`, a term without pairs, queries or inverses.
    pub fn intern(&mut self, answer: &[Token]) -> Result<Value, Limit> {
        let mut open: Vec<(Operator, Value, usize)> = Vec::new();
        let mut arguments = Vec::new();
        let mut value = Value::EMPTY;
        for &token in answer {
            let atom = match token {
                Token::Terminal(terminal) => self.text(terminal.encode_utf8(&mut [0; 4]))?,
                Token::Constant(operator) => self.apply(operator, &[])?,
                Token::Operator(operator) => {
                    open.push((operator, std::mem::take(&mut value), arguments.len()));
                    continue;
                }
                Token::Next => {
                    arguments.push(std::mem::take(&mut value));
                    continue;
                }
                _ => {
                    let (operator, before, first) = open.pop().expect("an answer is balanced");
                    arguments.push(std::mem::replace(&mut value, before));
                    let atom = self.apply(operator, &arguments[first..])?;
                    arguments.truncate(first);
                    atom
                }
            };
            value = self.concat(value, atom)?;
        }
        Ok(value)
    }

    /// Hands the tokens of `value` to `visit`, until that fails.
    pub fn walk<E>(
        &self,
        value: Value,
        mut visit: impl FnMut(Token) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut pending = vec![value];
        while let Some(token) = self.next_token(&mut pending) {
            visit(token)?;
        }
        Ok(())
    }

    /// Takes the first token off the values that are `pending`, of which the next is last.
    fn next_token(&self, pending: &mut Vec<Value>) -> Option<Token> {
        let atom = loop {
            match pending.pop()? {
                Value::EMPTY => {}
                NEXT => return Some(Token::Next),
                CLOSE => return Some(Token::Close),
                value => match self.join(value) {
                    Some(join) => pending.extend([join.back, join.front]),
                    None => {
                        let (start, end) = value.bounds();
                        pending.extend((value.len() > 1).then(|| Value::slice(start + 1, end)));
                        break self.leaf_atom(value, 0);
                    }
                },
            }
        };
        let Some(application) = atom.application() else {
            return atom.terminal().map(Token::Terminal);
        };
        let arguments = self.all_arguments(application);
        for (index, &argument) in arguments.iter().rev().enumerate() {
            pending.extend([if index == 0 { CLOSE } else { NEXT }, argument]);
        }
        Some(Token::applying(self.operator(application), arguments.len()))
    }

    /// Appends the tokens of `value` to `term`, which may not grow past the limits.
    pub fn write_tokens(&self, value: Value, term: &mut Vec<Token>) -> Result<(), Limit> {
        self.walk(value, |token| {
            term.push(token);
            self.admit_term(term.len())
        })
    }

    pub fn tokens(&self, value: Value) -> Result<Vec<Token>, Limit> {
        let mut term = Vec::new();
        self.write_tokens(value, &mut term).map(|()| term)
    }

    /// The tokens of `value`, unless it has more than `most`.
    pub fn tokens_up_to(&self, value: Value, most: usize) -> Option<Vec<Token>> {
        let mut pending = vec![value];
        let term =
            Vec::from_iter(std::iter::from_fn(|| self.next_token(&mut pending)).take(most + 1));
        (term.len() <= most).then_some(term)
    }

    /// Makes sure that a term of `tokens` tokens is within the limits.
    #[inline]
    pub fn admit_term(&self, tokens: usize) -> Result<(), Limit> {
        if tokens > self.max_len as usize {
            Err(Limit::Size)
        } else if tokens > term::max_tokens(self.max_memory) {
            Err(Limit::Memory)
        } else {
            Ok(())
        }
    }

    /// The spelling of `value` for a message, cut to `width` characters.
    pub fn glimpse(&self, value: Value, operators: &Operators, width: usize) -> String {
        reveal(&self.spell_up_to(value, operators, width))
    }

    /// The spelling of `value`, cut to `width` characters.
    pub fn spell_up_to(&self, value: Value, operators: &Operators, width: usize) -> String {
        let mut text = String::new();
        let mut speller = Speller::new(operators, Style::QUOTED);
        let whole = self.walk(value, |token| {
            speller.token(token, &mut text);
            if text.len() > 4 * width + 4 { Err(()) } else { Ok(()) }
        });
        if whole.is_ok() {
            speller.finish(&mut text);
        }
        spelling::cut(&text, width)
    }
}
