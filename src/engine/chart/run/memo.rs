//! What the machine remembers about the store's values and text, so as not to work it out twice.

use std::ops::Range;

use super::chain_index::ChainIndex;
use super::lexemes::Lexemes;
use super::starts::Starts;
use crate::algebra::{Floor, Store};
use crate::engine::chart::compile::Program;
use crate::grammar::analysis::Symbol;

/// A longer run of blanks is taken to go on with anything.
const MAX_BLANKS: usize = 256;

pub(super) struct Memo {
    pub lexemes: Lexemes,
    pub starts: Starts,
    /// One for each of the program's chains.
    pub chains: Vec<ChainIndex>,
    /// The last run of blanks that was looked past.
    blanks: Range<u32>,
}

impl Memo {
    pub fn new(program: &Program) -> Self {
        let chains = program.chains.iter().map(|_| ChainIndex::default()).collect();
        Self { lexemes: Lexemes::new(), starts: Starts::default(), chains, blanks: 0..0 }
    }

    pub fn memory(&self) -> usize {
        self.starts.memory() + self.chains.iter().map(ChainIndex::memory).sum::<usize>()
    }

    /// The values above `floor` have moved.
    pub fn forget(&mut self, floor: Floor) {
        (self.lexemes, self.blanks) = (Lexemes::new(), 0..0);
        self.starts.truncate(floor.applications);
        self.chains.iter_mut().for_each(ChainIndex::clear);
    }

    /// Where the blanks end that the atoms from `at` up to `end` start with.
    #[inline(always)]
    pub fn end_of_blanks(&mut self, (at, end): (u32, u32), store: &Store) -> u32 {
        if !self.blanks.contains(&at) {
            let text = store.atoms()[at as usize..end as usize].iter().take(MAX_BLANKS);
            self.blanks = at..at + text.take_while(|&&it| Symbol::of(it).is_blank()).count() as u32;
        }
        self.blanks.end.min(end)
    }
}
