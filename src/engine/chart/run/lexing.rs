//! The operations that read tokens and layout, or look at the text without reading it.

use super::machine::{Cursor, Flow, Machine};
use crate::algebra::Value;
use crate::engine::chart::observe::{Expected, Observer, Obstacle};
use crate::grammar::Workspace;
use crate::grammar::analysis::Symbols;
use crate::grammar::lexicon::TokenId;
use crate::grammar::plan::Forbidden;
use crate::grammar::template::Slot;
use crate::grammar::types::Text;

impl<O: Observer> Machine<'_, O> {
    /// Reads `length` atoms into `slot`, unless they go past the end of a deferred pair's stretch.
    #[inline(always)]
    fn take(&mut self, length: u32, slot: Option<Slot>, c: &mut Cursor) -> bool {
        let (start, end) = (c.at, c.at + length);
        if end > self.parse.end() {
            return false;
        }
        slot.into_iter().for_each(|slot| self.slots[slot] = Value::slice(start, end));
        c.at = end;
        self.note_reading(end, None, c);
        true
    }

    #[inline(always)]
    pub fn token(&mut self, wanted: TokenId, slot: Option<Slot>, c: &mut Cursor) -> Flow {
        match self.lex(c.at)? {
            Some(next) if next.token == wanted => Ok(self.take(next.length, slot, c)),
            _ => {
                self.note_reading(c.at, Some(Expected::Token(wanted)), c);
                Ok(false)
            }
        }
    }

    #[inline(always)]
    pub fn layout(&mut self, slot: Slot, starts: &Symbols, c: &mut Cursor) -> Flow {
        if c.at < self.parse.end() && !starts.has(self.symbol(c.at)) {
            self.slots[slot] = Value::EMPTY;
            return Ok(true);
        }
        self.read_layout(slot, c)
    }

    #[inline(never)]
    fn read_layout(&mut self, slot: Slot, c: &mut Cursor) -> Flow {
        let Workspace { store, automata, budget } = &mut self.work;
        let text = Text::in_store(store, (c.at, self.parse.text_end()));
        let length = self.program.lexicon.read_layout(text, automata, budget)?;
        let (start, fits) = (c.at, self.take(length, Some(slot), c));
        self.note_layout(start, c);
        Ok(fits)
    }

    pub fn following(&mut self, slot: Slot, c: &Cursor) -> bool {
        self.slots[slot] = Value::slice(c.at, self.parse.text_end());
        true
    }

    /// Whether the next token is of this kind, and has this text.
    #[inline(never)]
    pub fn is_spelled(&mut self, kind: TokenId, text: Value, c: &Cursor) -> Flow {
        let is_it =
            self.lex(c.at)?.is_some_and(|next| next.token == kind && next.length == text.len())
                && self.work.store.equal(Value::slice(c.at, c.at + text.len()), text);
        if !is_it {
            self.note_reading(c.at, Some(Expected::Literal(text)), c);
        }
        Ok(is_it)
    }

    /// Whether the rest of the text does not start as `forbidden`.
    #[inline(never)]
    pub fn unless(&mut self, forbidden: &Forbidden, lookahead: usize, c: &Cursor) -> Flow {
        let starts = match forbidden {
            Forbidden::Token(token) => self.lex(c.at)?.is_some_and(|next| next.token == *token),
            _ => {
                let text = (c.at, self.parse.text_end());
                forbidden.starts(text, &self.slots, &self.program.lexicon, &mut self.work)?
            }
        };
        if starts {
            self.note_obstacle(Obstacle::Lookahead(lookahead), c);
        }
        Ok(!starts)
    }
}
