//! A grammar's tokens and layout, and what a classic lexer would read at a place in a text.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::rule::Expression;
pub(crate) use super::rule::TokenId;
use super::types::{Automata, Extent, Text, TypeId};
use crate::algebra::Operator;
use crate::diagnostic::Span;
use crate::limits::{Budget, Limit};

#[derive(Clone, Debug)]
pub(crate) enum Spelling {
    Fixed(String),
    Kind(TypeId),
}

/// What follows every token.
#[derive(Clone, Debug)]
pub(crate) enum Layout {
    /// The longest match of `one`, again and again. Whatever that reads is a member of `any`.
    Regex {
        one: TypeId,
        any: TypeId,
    },
    Answer(Expression),
}

/// A file, and a stretch of it.
pub(super) type Place = (usize, Span);

/// What the files of a grammar declare.
#[derive(Clone, Debug, Default)]
pub(super) struct Declarations {
    /// In order. An import counts where its line stands.
    pub kinds: IndexMap<Operator, (TypeId, Place)>,
    pub layout: Option<(Layout, Place)>,
    /// The regex of each type that has one.
    pub regexes: FxHashMap<TypeId, String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    /// The fixed tokens but for the empty one, and then the kinds in the order of their declarations.
    pub tokens: Vec<(Operator, Spelling)>,
    pub(super) ids: FxHashMap<Operator, TokenId>,
    /// The one type that all the tokens make, if there are any.
    pub lexer: Option<TypeId>,
    pub layout: Option<Layout>,
    /// The empty token, if there is a layout for an input to begin with.
    pub opening: Option<Operator>,
}

impl Lexicon {
    pub fn id_of(&self, operator: Operator) -> Option<TokenId> {
        self.ids.get(&operator).copied()
    }

    /// Whether `operator` is a kind of token.
    pub fn is_kind(&self, operator: Operator) -> bool {
        self.id_of(operator).is_some_and(|id| matches!(self.tokens[id].1, Spelling::Kind(_)))
    }

    /// The token that `text` starts with, and its length.
    #[inline]
    pub fn read_token<'a>(
        &self,
        text: impl Into<Text<'a>>,
        automata: &mut Automata,
        budget: &mut Budget,
    ) -> Result<Option<(TokenId, u32)>, Limit> {
        let Some(lexer) = self.lexer else { return Ok(None) };
        let longest = automata.of(lexer).prefix(text, Extent::Longest, budget)?;
        Ok(longest.map(|(length, token)| (TokenId(token), length)))
    }

    /// The length of the layout that `text` starts with, if the layout is a regex.
    #[inline]
    pub fn read_layout<'a>(
        &self,
        text: impl Into<Text<'a>>,
        automata: &mut Automata,
        budget: &mut Budget,
    ) -> Result<u32, Limit> {
        let Some(Layout::Regex { one, .. }) = self.layout else { return Ok(0) };
        let (automaton, text, mut read) = (automata.of(one), text.into(), 0);
        while let Some((length @ 1.., _)) =
            automaton.prefix(text.after(read), Extent::Longest, budget)?
        {
            read += length;
            budget.draw(1, 0)?;
        }
        Ok(read)
    }
}
