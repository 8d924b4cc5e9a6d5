//! The operations that read the input.

use super::machine::{Cursor, Flow, Machine};
use crate::algebra::{Atom, Value};
use crate::engine::chart::observe::{Expected, Observer};
use crate::fast_path::FastPath;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::{Exploration, TypeId};

/// How running an answer's leading terminals went.
pub(super) enum Terminals {
    /// They were all of it, and have been read.
    Read,
    /// They fit, and an operator comes after them. Nothing has been read.
    Fit,
    Differ,
}

impl<O: Observer> Machine<'_, O> {
    #[inline(always)]
    pub fn literal(&mut self, literal: Value, c: &mut Cursor) -> bool {
        let (atoms, (start, end)) = (self.work.store.atoms(), literal.bounds());
        if !O::EXPLAINS && literal.len() == 1 {
            c.at += 1;
            return c.at <= self.parse.end() && atoms[start as usize] == atoms[c.at as usize - 1];
        }
        let mut shared = 0;
        while start + shared < end
            && c.at + shared < self.parse.end()
            && atoms[(start + shared) as usize] == atoms[(c.at + shared) as usize]
        {
            shared += 1;
        }
        if O::EXPLAINS {
            let rest = (shared < literal.len())
                .then(|| Expected::Literal(Value::slice(start + shared, end)));
            // What only began like layout is not where a token fails to fit.
            if shared == 0 || rest.is_none() || !self.is_in_layout(c) {
                self.note_reading(c.at + shared, rest, c);
            }
        }
        c.at += shared;
        shared == literal.len()
    }

    #[inline(always)]
    pub fn single(&mut self, slot: Slot, of: TypeId, starts: &Symbols, c: &mut Cursor) -> bool {
        let next = self.symbol(c.at);
        if !starts.has(next) || !(next.is_exact() || self.is_member(of, c.at)) {
            return false;
        }
        self.slots[slot] = Value::slice(c.at, c.at + 1);
        c.at += 1;
        true
    }

    /// Whether the terminal at `at` is a member of a type.
    #[inline(never)]
    fn is_member(&mut self, of: TypeId, at: u32) -> bool {
        let (store, automaton) = (&self.work.store, self.work.automata.of(of));
        at < self.parse.end()
            && automaton.step(automaton.start(), store.atoms()[at as usize], &mut 0).is_final()
    }

    #[inline(always)]
    pub fn repeat(
        &mut self,
        slot: Slot,
        symbols: &Symbols,
        may_stop: bool,
        c: &mut Cursor,
    ) -> bool {
        if !self.arrive(c) {
            return false;
        }
        let start = c.at - 1;
        let symbols = if may_stop {
            symbols.minus(self.follow(c.call).widened(self.program.token_starts))
        } else {
            *symbols
        };
        // It stops where another candidate waits, since the two may have calls to share.
        let input = &self.work.store.atoms()
            [c.at as usize..self.parse.end().min(self.parse.agenda.nearest()) as usize];
        let count = input.iter().take_while(|&&atom| symbols.has(Symbol::of(atom))).count() as u32;
        self.work.spend(u64::from(count / 16));
        c.at += count;
        self.slots[slot] = Value::slice(start, c.at);
        true
    }

    #[inline(never)]
    pub fn text(&mut self, text: &Template, c: &mut Cursor) -> Flow {
        let text = text.evaluate(&self.slots, &mut self.work.store)?;
        let (shared, differing) = self.work.store.shared_prefix(text, c.at, self.parse.end());
        let expected = differing.and_then(Atom::terminal).map(Expected::Terminal);
        self.note_reading(c.at + shared, expected, c);
        c.at += shared;
        Ok(differing.is_none())
    }

    /// Runs the terminals that `answer` starts with: each generates itself.
    #[inline]
    pub fn terminals(&mut self, answer: Value, c: &mut Cursor) -> Terminals {
        let (shared, differing) = self.work.store.shared_prefix(answer, c.at, self.parse.end());
        let is_operator = |atom: &Atom| atom.application().is_some();
        // An operator in the answer is run, even where a query's input holds that very operator.
        let fitting = &self.work.store.atoms()[c.at as usize..(c.at + shared) as usize];
        if differing.as_ref().is_some_and(is_operator)
            || (!self.queries.is_outermost() && fitting.iter().any(is_operator))
        {
            return Terminals::Fit;
        }
        let expected = differing.and_then(Atom::terminal).map(Expected::Terminal);
        self.note_reading(c.at + shared, expected, c);
        c.at += shared;
        if differing.is_none() { Terminals::Read } else { Terminals::Differ }
    }

    #[inline(always)]
    pub fn prefix(
        &mut self,
        slot: Slot,
        of: TypeId,
        starts: &Symbols,
        after: &First,
        c: &mut Cursor,
    ) -> Flow {
        if starts.has(self.symbol(c.at)) {
            return self.scan(slot, of, after, c);
        }
        self.slots[slot] = Value::EMPTY;
        Ok(starts.is_nullable() && c.step())
    }

    #[inline(never)]
    fn scan(&mut self, slot: Slot, of: TypeId, after: &First, c: &mut Cursor) -> Flow {
        let next = self.next_symbols(after, c.call).widened(self.program.token_starts);
        // Lookahead at the focus is not that of its atom, so there the ends are sorted out afterwards.
        let takes_all = O::EXPLAINS || !self.takes(FastPath::Lookahead);
        let may_end = |atom| takes_all || next.has(Symbol::of(atom));
        let may_skim = self.takes(FastPath::Skim);
        let automaton = self.work.automata.of(of);
        let input = &self.work.store.atoms()[..self.parse.end() as usize];
        let (mut state, mut at, mut exploration) =
            (automaton.start(), c.at, Exploration::default());
        self.places.clear();
        loop {
            if may_skim {
                let skimmed;
                (state, skimmed) = automaton.skim(state, &input[at as usize..], may_end);
                at += skimmed as u32;
            }
            let Some(&atom) = input.get(at as usize) else {
                if state.is_final() && (takes_all || next.has(Symbol::END)) {
                    self.places.push(at);
                }
                break;
            };
            if state.is_final() && may_end(atom) {
                self.places.push(at);
            }
            state = automaton.step(state, atom, &mut exploration.0);
            if state.is_dead() {
                break;
            }
            at += 1;
            exploration.check_clock(&self.work.budget)?;
        }
        self.work.spend(u64::from((at - c.at) / 8));
        if O::EXPLAINS {
            self.note_type(of, at, c);
            let mut ends = std::mem::take(&mut self.places);
            ends.retain(|&end| next.has(self.symbol(end)));
            self.places = ends;
        }
        self.take_each_prefix(slot, c)
    }

    #[inline(never)]
    pub fn stretch(&mut self, slot: Slot, c: &mut Cursor) -> Flow {
        let after = self.program.sites[c.pc.plus(1)].first.before_setting(slot, Symbols::ANY);
        let next = self.next_symbols(&after, c.call).widened(self.program.token_starts);
        let mut ends = std::mem::take(&mut self.places);
        ends.clear();
        ends.extend((c.at..=self.parse.end()).filter(|&end| next.has(self.symbol(end))));
        self.places = ends;
        self.work.spend(u64::from((self.parse.end() - c.at) / 8));
        self.note_reading(self.parse.end(), Some(Expected::Anything), c);
        self.take_each_prefix(slot, c)
    }

    /// Goes on once for each end in `places`, with the input up to there in `slot`.
    #[inline]
    fn take_each_prefix(&mut self, slot: Slot, c: &mut Cursor) -> Flow {
        if let [end] = self.places[..] {
            self.slots[slot] = Value::slice(std::mem::replace(&mut c.at, end), end);
            return Ok(c.step());
        }
        for index in 0..self.places.len() {
            self.tick(c)?;
            let end = self.places[index];
            self.slots[slot] = Value::slice(c.at, end);
            self.fork(c.pc.plus(1), end, c);
        }
        Ok(false)
    }
}
