//! The very tokens that a rule can start with. First sets know only their classes.

use std::ops::Range;

use super::op::Op;
use crate::grammar::lexicon::TokenId;
use crate::sorting::Order;

/// The most rules that are looked at for the tokens of one.
const MAX_RULES: usize = 64;

/// The tokens that the rule at `place` can start with, if it surely starts with one of a few.
/// `places` has the rules of each callee.
pub(super) fn leading_tokens(
    place: &Range<usize>,
    ops: &[Op],
    places: &[Vec<Range<usize>>],
) -> Option<Vec<TokenId>> {
    let (mut tokens, mut rules, mut next) = (Vec::new(), vec![place], 0);
    while let Some(&rule) = rules.get(next) {
        match ops[rule.clone()].iter().find(|op| !op.is_test())? {
            Op::Token { token, .. } => tokens.push(*token),
            Op::Call(call) if rules.len() + places[call.callee].len() <= MAX_RULES => {
                for rule in &places[call.callee] {
                    rules.extend((!rules.contains(&rule)).then_some(rule));
                }
            }
            _ => return None,
        }
        next += 1;
    }
    tokens.order();
    tokens.dedup();
    Some(tokens)
}
