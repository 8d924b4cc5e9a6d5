//! The start of an answer, at a cost that does not grow with the answer.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::line::Line;
use crate::algebra::{Speller, Style, Token, Value};
use crate::derivation::Context;

/// Answers are cut to this many characters, which keeps a tree's size in proportion to its nodes.
pub(super) const WIDTH: usize = 72;

pub(super) struct Glimpses<'a> {
    context: &'a Context,
    /// What [`Self::front`] has found. Left recursion builds each value on the one before, so
    /// without this, every node of a tree would walk down the same long spine.
    fronts: RefCell<FxHashMap<Value, Value>>,
}

enum Pending {
    Answer(Value),
    Token(Token),
}

impl<'a> Glimpses<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self { context, fronts: RefCell::default() }
    }

    /// The spelling of `answer`, cut if it is long.
    pub fn spell(&self, answer: Value, style: Style) -> Line {
        self.spell_after(0, answer, style)
    }

    /// As [`Self::spell`], without the first `skipped` tokens.
    pub fn spell_after(&self, mut skipped: usize, answer: Value, style: Style) -> Line {
        let mut speller = Speller::new(&self.context.operators, style);
        let (mut line, mut pending) = (Line::default(), vec![Pending::Answer(answer)]);
        while line.0.len() <= WIDTH {
            match pending.pop() {
                Some(Pending::Answer(answer)) => self.unfold(answer, &mut pending),
                Some(Pending::Token(_)) if skipped > 0 => skipped -= 1,
                Some(Pending::Token(token)) => speller.token(token, &mut line),
                None => {
                    speller.finish(&mut line);
                    return line;
                }
            }
        }
        line.0.truncate(WIDTH);
        line.punctuation("…");
        line
    }

    /// Pushes the parts of `answer`, so that the first is on top.
    fn unfold(&self, answer: Value, pending: &mut Vec<Pending>) {
        let (store, answer) = (&self.context.store, self.front(answer));
        if let Some((front, back)) = store.halves(answer) {
            return pending.extend([Pending::Answer(back), Pending::Answer(front)]);
        }
        let Some(atom) = (!answer.is_empty()).then(|| store.leaf_atom(answer, 0)) else { return };
        let (start, end) = answer.bounds();
        pending.push(Pending::Answer(Value::slice(start + 1, end)));
        let Some(application) = atom.application() else {
            return pending.extend(atom.terminal().map(|c| Pending::Token(Token::Terminal(c))));
        };
        let arguments = store.all_arguments(application);
        for (from_last, &argument) in arguments.iter().rev().enumerate() {
            let after = if from_last == 0 { Token::Close } else { Token::Next };
            pending.extend([Pending::Token(after), Pending::Answer(argument)]);
        }
        pending.push(Pending::Token(Token::applying(store.operator(application), arguments.len())));
    }

    /// `answer`, or else the shortest of its front halves that is still too long to show.
    fn front(&self, mut answer: Value) -> Value {
        let (mut fronts, mut spine) = (self.fronts.borrow_mut(), Vec::new());
        while let Some((front, _)) = self.context.store.halves(answer)
            && front.len() as usize > WIDTH
        {
            spine.push(answer);
            answer = fronts.get(&answer).copied().unwrap_or(front);
        }
        fronts.extend(spine.into_iter().map(|longer| (longer, answer)));
        answer
    }
}
