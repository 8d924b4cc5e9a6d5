//! What the lexer has read at the last few positions, so that it is asked once for each.

use crate::grammar::Workspace;
use crate::grammar::analysis::TokenClass;
use crate::grammar::lexicon::{Lexicon, TokenId};
use crate::grammar::types::Text;
use crate::limits::Limit;

/// Candidates stay close together, so few positions are in play at once.
const KEPT: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Lexeme {
    pub token: TokenId,
    pub class: TokenClass,
    pub length: u32,
}

/// A stretch of the store's atoms.
type Stretch = (u32, u32);

/// Texts that the lexer was given, each with the token that it starts with.
pub(super) struct Lexemes([(Stretch, Option<Lexeme>); KEPT]);

impl Lexemes {
    pub fn new() -> Self {
        Self([((u32::MAX, 0), None); KEPT])
    }

    #[inline(always)]
    pub fn get(&self, text: Stretch) -> Option<Option<Lexeme>> {
        let (known, lexeme) = self.0[text.0 as usize % KEPT];
        (known == text).then_some(lexeme)
    }

    #[inline(never)]
    pub fn read(
        &mut self,
        (at, end): Stretch,
        lexicon: &Lexicon,
        Workspace { store, automata, budget }: &mut Workspace,
    ) -> Result<Option<Lexeme>, Limit> {
        let read = lexicon.read_token(Text::in_store(store, (at, end)), automata, budget)?;
        let lexeme =
            read.map(|(token, length)| Lexeme { token, class: lexicon.class_of(token), length });
        self.0[at as usize % KEPT] = ((at, end), lexeme);
        Ok(lexeme)
    }
}
