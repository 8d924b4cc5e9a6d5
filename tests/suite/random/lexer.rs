//! A classic lexer, which tries every token on every prefix.

use super::grammars::tree::{Item, fixed_token, operator, terminals};
use super::grammars::types::Type;
use super::grammars::{Layout, Sample};

pub struct Lexeme {
    pub token: Item,
    pub length: usize,
}

pub struct Lexer<'a> {
    sample: &'a Sample,
    fixed: Vec<(&'static str, Vec<Item>)>,
}

/// The lengths of the prefixes of `text` that are members of a type, shortest first.
pub fn prefixes(of: &Type, text: &[Item]) -> Vec<usize> {
    let mut lengths = Vec::from_iter((of.contains)("").then_some(0));
    let mut prefix = String::new();
    for (length, item) in (1..).zip(text) {
        let Item::Terminal(c) = item else { break };
        prefix.push(*c);
        lengths.extend((of.contains)(&prefix).then_some(length));
    }
    lengths
}

impl<'a> Lexer<'a> {
    pub fn new(sample: &'a Sample) -> Self {
        let texts = sample.fixed_tokens().into_iter().filter(|text| !text.is_empty());
        Self { sample, fixed: texts.map(|text| (text, terminals(text))).collect() }
    }

    /// The longest token that `text` starts with. At equal length a fixed one wins, and then the first kind.
    pub fn token(&self, text: &[Item]) -> Option<Lexeme> {
        let fixed = (self.fixed.iter().filter(|(_, atoms)| text.starts_with(atoms)))
            .map(|(name, atoms)| Lexeme { token: fixed_token(name), length: atoms.len() });
        let kinds = self.sample.kinds.iter().filter_map(|kind| {
            Some(Lexeme { token: operator(kind.name, []), length: prefixes(kind, text).pop()? })
        });
        fixed.chain(kinds).reduce(|best, next| if next.length > best.length { next } else { best })
    }

    /// The length of `token`, if that is what `text` starts with.
    pub fn length_of(&self, token: &Item, text: &[Item]) -> Option<usize> {
        self.token(text).filter(|lexeme| lexeme.token == *token).map(|lexeme| lexeme.length)
    }

    /// The length of the layout that `text` starts with, if the layout is a regex.
    pub fn layout(&self, text: &[Item]) -> usize {
        let Some(Layout::Regex(of)) = self.sample.layout else { return 0 };
        let mut read = 0;
        while let Some(length @ 1..) = prefixes(of, &text[read..]).pop() {
            read += length;
        }
        read
    }
}
