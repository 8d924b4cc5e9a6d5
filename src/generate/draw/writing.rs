//! From the pieces of a draw to its text.

use rustc_hash::FxHashMap;

use super::{Drawer, Piece};
use crate::generate::clause::Forbidden;
use crate::generate::spacing::Draft;
use crate::generate::terms::Terms;
use crate::grammar::rule::TokenId;
use crate::limits::Limit;

impl Drawer {
    /// Adds `piece` to the text, unless the lexer or a lookahead just before it is sure to refuse it.
    pub(super) fn add(&mut self, piece: Piece) -> Result<bool, Limit> {
        let (token, text) = self.known(piece)?.unwrap_or_default();
        let draft = Draft::of(&text);
        self.state.length += draft.len;
        if self.state.length > self.max_length
            || !self.spacing.reads(token, &text, &draft, &mut self.terms)?
        {
            return Ok(false);
        }
        for forbidden in
            lookaheads(if text.is_empty() { &[] } else { &self.pieces }, &mut self.terms)?
        {
            if self.spacing.forbids(&forbidden, &draft, &mut self.terms)? {
                return Ok(false);
            }
        }
        self.pieces.push(piece);
        Ok(true)
    }

    /// The token and the text of `piece`, if it has a text that is known.
    fn known(&mut self, piece: Piece) -> Result<Option<(Option<TokenId>, String)>, Limit> {
        Ok(match piece {
            Piece::Text(term) => self.terms.text_of(term)?.map(|text| (None, text)),
            Piece::Token(token, term) => self.terms.text_of(term)?.map(|text| (token, text)),
            _ => None,
        })
    }

    /// The text of the whole proof, unless it cannot be written.
    pub(super) fn write(&mut self) -> Result<Option<String>, Limit> {
        let starts = self.pieces.iter().enumerate().filter_map(|(place, piece)| match *piece {
            Piece::Filling(hole) => Some((hole, place + 1)),
            _ => None,
        });
        let (fillings, mut pending, mut pieces) =
            (FxHashMap::from_iter(starts), vec![0], Vec::new());
        while let Some(place) = pending.pop() {
            match self.pieces.get(place) {
                None | Some(Piece::Filling(_)) => {}
                Some(Piece::Hole) => pending.extend([place + 1].iter().chain(fillings.get(&place))),
                Some(&piece) => {
                    pieces.push(piece);
                    pending.push(place + 1);
                }
            }
        }
        let spaced = self.lay_out(&pieces, true)?;
        if spaced.is_some() { Ok(spaced) } else { self.lay_out(&pieces, false) }
    }

    /// The text of `pieces`, unless it is too long or no layout lets them all be read as what they are.
    fn lay_out(
        &mut self,
        mut pieces: &[Piece],
        wants_spaces: bool,
    ) -> Result<Option<String>, Limit> {
        let mut draft = Draft::default();
        while let Some(&piece) = pieces.split_off_last() {
            let (known, terms) = (self.known(piece)?, &mut self.terms);
            let fits = match (piece, known) {
                (Piece::Not(forbidden), _) => match forbidden.known(terms)? {
                    Some(forbidden) => !self.spacing.forbids(&forbidden, &draft, terms)?,
                    None => true,
                },
                (Piece::Token(..), Some((token, text))) => {
                    let (before, opens) =
                        (lookaheads(pieces, terms)?, pieces.is_empty() && token.is_none());
                    let layout = (wants_spaces && !opens, &Vec::from_iter(&before)[..]);
                    self.spacing.put_token((token, &text), layout, &mut draft, terms)?
                }
                (_, known) => known.map(|(_, text)| draft.prepend(&text)).is_some(),
            };
            if !fits || draft.len > self.max_length {
                return Ok(None);
            }
        }
        Ok(Some(draft.chars().collect()))
    }
}

/// The lookaheads that `pieces` end with, as far as they are known.
fn lookaheads(pieces: &[Piece], terms: &mut Terms) -> Result<Vec<Forbidden<String>>, Limit> {
    let last = pieces.iter().rev().map_while(|piece| match piece {
        Piece::Not(forbidden) => Some(forbidden.known(terms).transpose()),
        _ => None,
    });
    last.flatten().collect()
}
