//! A sentence's value with holes in it, for a draw to fill.
//!
//! The hypotheses steer that draw, so it can change a term and its type annotations together, which
//! a change to the text hardly ever does.

use indexmap::IndexMap;

use crate::algebra::{Token, term};
use crate::generate::{Dice, Pattern};

/// The most tokens in a value that is given holes.
pub(super) const MAX_TOKENS: usize = 500;

/// A pattern for `claim`, whose first argument is the sentence's value. It leaves open the other
/// arguments, a few parts of that value, most uses of some constants, and now and then all the names.
pub(super) fn punch(claim: &[Token], dice: &mut Dice) -> Pattern {
    let (end, salt, renames) = (term::operand_end(claim, 1), dice.roll(), dice.one_in(3));
    let parts = Vec::from_iter(
        (2..end).filter(|&at| matches!(claim[at], Token::Operator(_) | Token::Constant(_))),
    );
    let chosen = Vec::from_iter((0..dice.below(3)).filter_map(|_| dice.pick(&parts).copied()));
    // A name has the same unknown wherever it stands, and each other hole has its own.
    let (mut pattern, mut names, mut at) = (Vec::new(), IndexMap::new(), 0);
    while let Some(&token) = claim.get(at) {
        let own = Token::Unknown(at as u32);
        let (next, hole) = match token {
            _ if at > end && !token.ends() => (term::operand_end(claim, at), own),
            _ if chosen.contains(&at) => (term::item_end(claim, at), own),
            Token::Constant(it) if Dice(salt ^ u64::from(it.0)).one_in(2) && !dice.one_in(4) => {
                (at + 1, own)
            }
            Token::Terminal(_) if renames => {
                let length =
                    claim[at..].iter().take_while(|it| matches!(it, Token::Terminal(_))).count();
                (at + length, *names.entry(&claim[at..at + length]).or_insert(own))
            }
            _ => (at + 1, token),
        };
        pattern.push(hole);
        // An argument that was empty need not stay so.
        if at >= end && token == Token::Next && claim[next].ends() {
            pattern.push(own);
        }
        at = next;
    }
    Pattern::of_tokens(pattern)
}
