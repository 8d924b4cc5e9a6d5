//! The units that an edit deletes and counts: tokens, and where the lexer reads none, words, quotations, runs of
//! blanks and single characters.

use std::ops::Range;

use super::reparse::Reparse;
use crate::grammar::lexicon::{Layout, TokenId};
use crate::limits::Limit;

#[derive(Clone)]
pub(super) struct Unit {
    pub span: Range<usize>,
    pub token: Option<TokenId>,
    pub is_blank: bool,
}

pub(super) fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length of the word, the quotation, the run of blanks or the character that `text` starts with.
pub(super) fn plain_length(text: &[char]) -> usize {
    let run = |is_in: fn(char) -> bool| text.iter().take_while(|&&c| is_in(c)).count();
    run(is_in_word).max(run(|c| c == ' ' || c == '\t')).max(quotation_length(text).unwrap_or(1))
}

/// That up to the same quote again, if `text` starts with one that is closed on its line.
fn quotation_length(text: &[char]) -> Option<usize> {
    let (quote, mut is_escaped) = (*text.first().filter(|c| matches!(c, '"' | '\''))?, false);
    let mut line = text[1..].iter().take_while(|&&c| c != '\n');
    let closes = |&c: &char| {
        let was_escaped = is_escaped;
        is_escaped = c == '\\' && !was_escaped;
        c == quote && !was_escaped
    };
    line.position(closes).map(|length| length + 2)
}

impl Reparse<'_> {
    /// The token at `offset`, and its length.
    pub fn token_at(&mut self, offset: usize) -> Result<Option<(TokenId, usize)>, Limit> {
        let lexicon = &self.definition().lexicon;
        let (origin, (work, _)) = (self.run.origin() as usize, self.run.parts());
        let text = &work.store.atoms()[origin + offset..origin + self.text.len()];
        let token = lexicon.read_token(text, &mut work.automata, &mut work.budget)?;
        Ok(token.map(|(token, length)| (token, length as usize)).filter(|&(_, length)| length > 0))
    }

    /// The length of the layout at `offset`. That by rules is taken to be just blanks.
    fn layout_at(&mut self, offset: usize) -> Result<usize, Limit> {
        let lexicon = &self.definition().lexicon;
        let (origin, (work, _)) = (self.run.origin() as usize, self.run.parts());
        if let Some(Layout::Answer(_)) = lexicon.layout {
            return Ok(self.text[offset..].iter().take_while(|c| c.is_whitespace()).count());
        }
        let text = &work.store.atoms()[origin + offset..origin + self.text.len()];
        Ok(lexicon.read_layout(text, &mut work.automata, &mut work.budget)? as usize)
    }

    /// Up to `most` units of `stretch`. The first starts where that does, unless layout has been read there.
    pub fn units(&mut self, stretch: Range<usize>, most: usize) -> Result<Vec<Unit>, Limit> {
        let origin = self.run.origin();
        let read = self.run.parts().1.watches.layouts.iter();
        let read = read.map(|(end, start)| {
            start.wrapping_sub(origin) as usize..end.wrapping_sub(origin) as usize
        });
        let read =
            Vec::from_iter(read.filter(|it| stretch.start < it.end && it.end <= stretch.end));
        let (mut units, mut at) = (Vec::new(), stretch.start);
        while at < stretch.end && units.len() < most {
            let layout = read.iter().filter(|it| it.contains(&at)).map(|it| it.end - at).max();
            let layout = match layout {
                None if at > stretch.start => self.layout_at(at)?,
                _ => layout.unwrap_or(0),
            };
            if layout > 0 {
                at += layout;
                continue;
            }
            let token = self.token_at(at)?;
            let end = stretch
                .end
                .min(at + token.map_or_else(|| plain_length(&self.text[at..]), |it| it.1));
            let is_blank = self.text[at..end].iter().all(|c| c.is_whitespace());
            units.push(Unit { span: at..end, token: token.map(|it| it.0), is_blank });
            at = end;
        }
        Ok(units)
    }
}
