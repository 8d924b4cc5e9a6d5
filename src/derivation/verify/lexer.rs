//! What a classic lexer reads, worked out from each declared token and not from the engines' automaton.

use rustc_hash::FxHashMap;

use super::terms::{Atom, Finger, Terms};
use crate::algebra::{self, Operator};
use crate::grammar::lexicon::{Lexicon, Spelling};
use crate::grammar::types::{Automata, TypeId};
use crate::id::id;
use crate::limits::{Budget, Limit};

/// The text that a parse ends in.
pub(super) struct Text<'a> {
    pub terms: &'a Terms,
    pub finger: &'a mut Finger,
}

impl Text<'_> {
    /// The terminal at `at`, unless an operator or the end is there.
    pub fn terminal(&mut self, at: u64, budget: &mut Budget) -> Result<Option<char>, Limit> {
        Ok(match self.finger.atom(at, self.terms, budget)? {
            Some(Atom::Terminal(terminal)) => Some(terminal),
            _ => None,
        })
    }

    /// Where the longest member of a type ends that starts at `start`, or the first if `any` will do.
    pub fn member_end(
        &mut self,
        (of, start): (TypeId, u64),
        any: bool,
        automata: &mut Automata,
        budget: &mut Budget,
    ) -> Result<Option<u64>, Limit> {
        let automaton = automata.of(of);
        let (mut state, mut at, mut end) = (automaton.start(), start, None);
        loop {
            end = state.is_final().then_some(at).or(end);
            if state.is_dead() || (any && end.is_some()) {
                return Ok(end);
            }
            let Some(terminal) = self.terminal(at, budget)? else { return Ok(end) };
            let mut effort = 0;
            (state, at) =
                (automaton.step(state, algebra::Atom(terminal.into()), &mut effort), at + 1);
            budget.draw(effort, 0)?;
        }
    }

    /// Where the layout ends that starts at `at`: the longest member of `one`, again and again.
    pub fn layout_end(
        &mut self,
        (one, mut at): (TypeId, u64),
        automata: &mut Automata,
        budget: &mut Budget,
    ) -> Result<u64, Limit> {
        while let Some(end) = self.member_end((one, at), false, automata, budget)?
            && end > at
        {
            at = end;
        }
        Ok(at)
    }
}

/// A token in a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lexeme {
    pub token: Operator,
    pub end: u64,
}

id! {
    /// A prefix of some fixed token, by its number. The empty one is 0.
    Prefix
}

#[derive(Default)]
pub(super) struct Lexer {
    longer: FxHashMap<(Prefix, char), Prefix>,
    fixed: FxHashMap<Prefix, Operator>,
    /// In the order of their declarations.
    kinds: Vec<(Operator, TypeId)>,
}

impl Lexer {
    pub fn new(lexicon: &Lexicon) -> Self {
        let mut lexer = Self::default();
        for (token, spelling) in &lexicon.tokens {
            match spelling {
                Spelling::Kind(of) => lexer.kinds.push((*token, *of)),
                Spelling::Fixed(text) => {
                    let whole = text.chars().fold(Prefix(0), |prefix, terminal| {
                        let fresh = Prefix::new(lexer.longer.len() + 1);
                        *lexer.longer.entry((prefix, terminal)).or_insert(fresh)
                    });
                    lexer.fixed.insert(whole, *token);
                }
            }
        }
        lexer
    }

    /// The longest token at `start`. At equal length it is the fixed one, or else the first kind.
    pub fn read(
        &self,
        text: &mut Text,
        start: u64,
        automata: &mut Automata,
        budget: &mut Budget,
    ) -> Result<Option<Lexeme>, Limit> {
        let (mut best, mut prefix, mut end) = (None, Prefix(0), start);
        while let Some(terminal) = text.terminal(end, budget)?
            && let Some(&longer) = self.longer.get(&(prefix, terminal))
        {
            (prefix, end) = (longer, end + 1);
            best = self.fixed.get(&prefix).map(|&token| Lexeme { token, end }).or(best);
        }
        for &(token, of) in &self.kinds {
            if let Some(end) = text.member_end((of, start), false, automata, budget)?
                && best.is_none_or(|best| end > best.end)
            {
                best = Some(Lexeme { token, end });
            }
        }
        Ok(best)
    }
}
