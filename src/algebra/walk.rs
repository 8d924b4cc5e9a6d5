//! Between the two forms of an answer: values in a store, and lists of tokens.

use std::convert::Infallible;

use super::store::{APPLICATION, Atom, Store, Value};
use super::{Operator, Operators, Speller, Style, Token, reveal, spelling, term};
use crate::limits::{Budget, Limit};

/// What a walk over a value meets.
pub(crate) enum Run<'a> {
    /// At least one.
    Terminals(&'a [Atom]),
    /// An operator that is applied to one terminal, as published grammars have for each character.
    Leaf(Operator, char),
    Token(Token),
}

impl Run<'_> {
    #[inline]
    pub fn try_for_each<E>(self, mut visit: impl FnMut(Token) -> Result<(), E>) -> Result<(), E> {
        match self {
            Self::Token(token) => visit(token),
            Self::Leaf(operator, terminal) => {
                [Token::Operator(operator), Token::Terminal(terminal), Token::Close]
                    .into_iter()
                    .try_for_each(visit)
            }
            Self::Terminals(atoms) => atoms
                .iter()
                .filter_map(|atom| atom.terminal())
                .map(Token::Terminal)
                .try_for_each(visit),
        }
    }
}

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
    #[inline]
    pub fn walk<E>(
        &self,
        value: Value,
        mut visit: impl FnMut(Token) -> Result<(), E>,
    ) -> Result<(), E> {
        self.walk_runs(value, |run| run.try_for_each(&mut visit))
    }

    /// As [`Self::walk`], with terminals that lie side by side handed over together.
    #[inline]
    pub fn walk_runs<E>(
        &self,
        value: Value,
        mut visit: impl FnMut(Run) -> Result<(), E>,
    ) -> Result<(), E> {
        /// The longest run, so that a visitor which wants only a few terminals pays for few.
        const LONGEST: usize = 256;
        // No real value is empty yet starts elsewhere than at 0.
        const NEXT: Value = Value::new(1, 0);
        const CLOSE: Value = Value::new(2, 0);
        let mut pending = vec![value];
        while let Some(mut value) = pending.pop() {
            while let Some(join) = self.join(value) {
                pending.push(join.back);
                value = join.front;
            }
            let application = match value {
                Value::EMPTY => continue,
                NEXT | CLOSE => {
                    visit(Run::Token(if value == NEXT { Token::Next } else { Token::Close }))?;
                    continue;
                }
                _ if value.is_slice() => {
                    let (mut atoms, (mut start, end)) = (self.slice_atoms(value), value.bounds());
                    while let [first, _, ..] = atoms
                        && let Some(leaf) = first.application().and_then(|it| self.leaf(it))
                    {
                        visit(leaf)?;
                        (atoms, start) = (&atoms[1..], start + 1);
                    }
                    let run =
                        atoms.iter().take(LONGEST).take_while(|atom| atom.0 < APPLICATION).count();
                    if run.max(1) < atoms.len() {
                        pending.push(Value::slice(start + run.max(1) as u32, end));
                    }
                    if run > 0 {
                        visit(Run::Terminals(&atoms[..run]))?;
                        continue;
                    }
                    atoms[0].0 - APPLICATION
                }
                _ => value.at() - APPLICATION,
            } as usize;
            let arguments = self.all_arguments(application);
            if let Some(leaf) = self.leaf(application) {
                visit(leaf)?;
                continue;
            }
            visit(Run::Token(Token::applying(self.operator(application), arguments.len())))?;
            for (index, &argument) in arguments.iter().rev().enumerate() {
                pending.extend([if index == 0 { CLOSE } else { NEXT }, argument]);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn leaf(&self, application: usize) -> Option<Run<'static>> {
        let &[only] = self.all_arguments(application) else { return None };
        let &[atom] = self.as_slice(only)? else { return None };
        Some(Run::Leaf(self.operator(application), atom.terminal()?))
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

    /// The spelling of `value`, which is expected to take `size` bytes.
    pub fn spell(&self, value: Value, operators: &Operators, size: usize) -> String {
        let Ok(text) = self.spell_while::<Infallible>(value, operators, size, || Ok(()));
        text
    }

    /// As [`Self::spell`], for a value that has been measured, and may take too long.
    pub fn spell_within(
        &self,
        value: Value,
        operators: &Operators,
        size: usize,
        budget: &Budget,
    ) -> Result<String, Limit> {
        let text = self.spell_while(value, operators, size, || budget.check_clock())?;
        debug_assert_eq!(text.len(), size);
        Ok(text)
    }

    fn spell_while<E>(
        &self,
        value: Value,
        operators: &Operators,
        size: usize,
        may_go_on: impl Fn() -> Result<(), E>,
    ) -> Result<String, E> {
        /// The bytes between two asks.
        const STRIDE: usize = 1 << 16;
        let (mut text, mut next_ask) = (String::with_capacity(size), 0);
        let mut speller = Speller::new(operators, Style::QUOTED);
        self.walk_runs(value, |run| {
            speller.run(run, &mut text);
            if text.len() < next_ask {
                return Ok(());
            }
            next_ask = text.len() + STRIDE;
            may_go_on()
        })?;
        speller.finish(&mut text);
        Ok(text)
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
