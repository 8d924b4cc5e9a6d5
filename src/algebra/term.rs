//! Configurations as flat lists of tokens.

use super::Operator;
use crate::sorting::Order;

/// One mark of a term. A token that [opens](Token::opens) is followed by its operands, with
/// [`Token::Next`] between them, and then by [`Token::Close`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Token {
    Terminal(char),
    /// An operator without arguments.
    Constant(Operator),
    /// An operator with arguments.
    Operator(Operator),
    Query,
    Pair,
    Inverse,
    Next,
    Close,
    /// An unknown of a schema, or a variable of a rule.
    Unknown(u32),
}

impl Token {
    /// The `*` of a pattern.
    pub const WILDCARD: Self = Self::Unknown(u32::MAX);

    pub fn opens(self) -> bool {
        matches!(self, Self::Operator(_) | Self::Query | Self::Pair | Self::Inverse)
    }

    /// Whether this token ends an operand.
    pub fn ends(self) -> bool {
        matches!(self, Self::Next | Self::Close)
    }

    /// The token that begins `operator` applied to `arity` arguments.
    pub fn applying(operator: Operator, arity: usize) -> Self {
        if arity == 0 { Self::Constant(operator) } else { Self::Operator(operator) }
    }
}

/// The longest term to work with in `memory` bytes, since a term is copied a few times over.
pub(crate) fn max_tokens(memory: usize) -> usize {
    memory / (8 * size_of::<Token>())
}

/// A pair or a query.
pub(crate) fn binary(opener: Token, left: &[Token], right: &[Token]) -> Vec<Token> {
    [&[opener][..], left, &[Token::Next], right, &[Token::Close]].concat()
}

pub(crate) fn terminals(text: &str) -> impl Iterator<Item = Token> {
    text.chars().map(Token::Terminal)
}

/// The text of a term that is all terminals.
pub(crate) fn text(term: &[Token]) -> Option<String> {
    let terminal = |token: &Token| match token {
        Token::Terminal(c) => Some(*c),
        _ => None,
    };
    term.iter().map(terminal).collect()
}

pub(crate) fn is_answer(term: &[Token]) -> bool {
    !term.iter().any(|token| matches!(token, Token::Query | Token::Pair | Token::Inverse))
}

/// The index just past the item that starts at `start`.
pub(crate) fn item_end(term: &[Token], start: usize) -> usize {
    let mut depth = 0usize;
    for (index, token) in term.iter().enumerate().skip(start) {
        depth += usize::from(token.opens());
        depth -= usize::from(*token == Token::Close);
        if depth == 0 {
            return index + 1;
        }
    }
    term.len()
}

/// The index of the token that ends the operand in which `start` lies, or the term's length.
pub(crate) fn operand_end(term: &[Token], mut start: usize) -> usize {
    while term.get(start).is_some_and(|token| !token.ends()) {
        start = item_end(term, start);
    }
    start
}

/// The two operands of `item`, which is one whole pair or query.
pub(crate) fn operands(item: &[Token]) -> (&[Token], &[Token]) {
    let next = operand_end(item, 1);
    (&item[1..next], &item[next + 1..item.len() - 1])
}

/// The indices, in order, of the tokens that Definition 14 cancels: `!a = a` and `!!c = c`.
pub(crate) fn redundant_inverses(term: &[Token]) -> Vec<usize> {
    struct Open {
        at: usize,
        holds_redex: bool,
        /// Where its first item is a surviving inverse, that inverse's two ends.
        inner: Option<(usize, usize)>,
        items: usize,
    }
    let mut cancelled = Vec::new();
    if !term.contains(&Token::Inverse) {
        return cancelled;
    }
    let mut stack: Vec<Open> = Vec::new();
    for (index, &token) in term.iter().enumerate() {
        if token.opens() {
            let holds_redex = matches!(token, Token::Query | Token::Pair);
            stack.push(Open { at: index, holds_redex, inner: None, items: 0 });
            continue;
        }
        let (mut items, mut inverse, mut holds_redex) = (1, None, false);
        if token == Token::Close
            && let Some(open) = stack.pop()
        {
            holds_redex = open.holds_redex;
            if term[open.at] == Token::Inverse {
                match open.inner {
                    _ if !holds_redex => {
                        cancelled.extend([open.at, index]);
                        items = open.items;
                    }
                    Some((start, end)) if open.items == 1 => {
                        cancelled.extend([open.at, start, end, index]);
                    }
                    _ => inverse = Some((open.at, index)),
                }
            }
        }
        if let Some(parent) = stack.last_mut() {
            parent.holds_redex |= holds_redex;
            parent.items += items;
            parent.inner = parent.inner.or(inverse);
        }
    }
    cancelled.order();
    cancelled
}

/// `term` without the tokens at the sorted indices `dropped`.
pub(crate) fn without(term: &[Token], dropped: &[usize]) -> Vec<Token> {
    let mut kept = Vec::with_capacity(term.len() - dropped.len());
    let mut from = 0;
    for &index in dropped {
        kept.extend_from_slice(&term[from..index]);
        from = index + 1;
    }
    kept.extend_from_slice(&term[from..]);
    kept
}

/// The one form that `term` shares with every term that Definition 14 makes equal to it.
pub(crate) fn normal_form(term: &[Token]) -> Vec<Token> {
    without(term, &redundant_inverses(term))
}

#[cfg(test)]
mod tests {
    use super::Token::{Close, Inverse, Next, Pair, Terminal};
    use super::*;

    const PAIR: [Token; 4] = [Pair, Terminal('a'), Next, Close];

    fn inverse(term: &[Token]) -> Vec<Token> {
        [&[Inverse], term, &[Close]].concat()
    }

    #[test]
    fn the_inverse_of_an_answer_is_that_answer() {
        assert_eq!(normal_form(&inverse(&inverse(&[Terminal('a')]))), [Terminal('a')]);
    }

    #[test]
    fn inverses_cancel_in_twos() {
        let twice = inverse(&inverse(&PAIR));
        assert_eq!(normal_form(&twice), PAIR);
        assert_eq!(normal_form(&inverse(&twice)), inverse(&PAIR));
        let beside_nothing = inverse(&[inverse(&[]), inverse(&PAIR)].concat());
        assert_eq!(normal_form(&beside_nothing), PAIR);
    }

    #[test]
    fn an_inverse_does_not_distribute() {
        let term = inverse(&[vec![Terminal('b')], inverse(&PAIR)].concat());
        assert_eq!(normal_form(&term), term);
    }
}
