//! The operations that read a stretch of any length, and may go on from several ends.

use super::machine::{Cursor, Flow, Machine};
use crate::algebra::Value;
use crate::engine::chart::observe::{Expected, Observer};
use crate::fast_path::FastPath;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::template::Slot;
use crate::grammar::types::{Checkpoint, Exploration, STRIDE, State, TypeId};
use crate::limits::Limit;

/// A longer member is left to a scan, which looks at the clock.
const MAX_SKIM: u32 = 256;

impl<O: Observer> Machine<'_, O> {
    #[inline(always)]
    pub fn prefix(
        &mut self,
        slot: Slot,
        of: TypeId,
        starts: &Symbols,
        after: &First,
        c: &mut Cursor,
    ) -> Flow {
        if !starts.has(self.symbol(c.at)) {
            self.slots[slot] = Value::EMPTY;
            return Ok(starts.is_nullable() && c.step());
        }
        let may_skim = self.takes(FastPath::Skim) && self.takes(FastPath::Lookahead);
        match may_skim
            .then(|| self.sole_end(of, c))
            .flatten()
            .filter(|&end| !self.is_watched(end + 1))
        {
            Some(end) => {
                self.slots[slot] = Value::slice(std::mem::replace(&mut c.at, end), end);
                Ok(c.step())
            }
            None => self.scan(slot, of, after, c),
        }
    }

    /// The one end of a short member from which the rule can go on, if skimming shows that there is one.
    #[inline(never)]
    fn sole_end(&mut self, of: TypeId, c: &Cursor) -> Option<u32> {
        let after = &self.program.sites[c.pc.plus(1)].first;
        let mut next = Some(after.fixed).filter(|_| after.is_fixed())?;
        if next.is_nullable() {
            next |= self.follow(c.call);
        }
        let next = next.widened(self.program.token_starts);
        let (automaton, stop) = (self.work.automata.of(of), self.parse.end().min(c.at + MAX_SKIM));
        if automaton.may_pass(&next.ascii()) {
            return None;
        }
        let text = &self.work.store.atoms()[c.at as usize..stop as usize];
        let (state, length, dies) = automaton.skim(automaton.start(), text);
        (dies && state.is_final() && next.has(Symbol::of(text[length]))).then(|| {
            self.work.spend(length as u64 / 8);
            c.at + length as u32
        })
    }

    #[inline(never)]
    fn scan(&mut self, slot: Slot, of: TypeId, after: &First, c: &mut Cursor) -> Flow {
        let mut next = self.next_symbols(after, c.call);
        let own = &self.program.sites[c.pc.plus(1)].first;
        if !O::EXPLAINS
            && !own.is_fixed()
            && c.at < self.parse.end()
            && self.takes(FastPath::LookaheadThroughValues)
        {
            // The rest of the rule may run the member itself, which starts as the text does or is empty.
            self.slots[slot] = Value::slice(c.at, c.at + 1);
            let whole = self.next_symbols(own, c.call);
            self.slots[slot] = Value::EMPTY;
            next = whole
                | self
                    .next_symbols(own, c.call)
                    .widened(self.program.token_starts)
                    .only(self.symbol(c.at));
        }
        let (exact, next) = (next, next.widened(self.program.token_starts));
        let ends = if self.takes(FastPath::Lookahead) { next } else { Symbols::OPEN };
        self.places.clear();
        let watched =
            if self.queries.is_outermost() { self.observer.watches_from() } else { u32::MAX };
        let (start, stop) =
            (self.work.automata.of(of).start(), self.parse.end().min(watched.max(c.at)));
        let (mut state, mut at) =
            self.scan_up_to(stop.min(c.at + STRIDE), (of, start), &ends, c.at)?;
        if !state.is_dead() {
            (state, at) = self.scan_on(stop, (of, state), ends, at)?;
        }
        // Nothing is ruled out where the observer watches.
        if self.is_watched(at) && !state.is_dead() {
            (state, at) = self.scan_up_to(self.parse.end(), (of, state), &Symbols::OPEN, at)?;
        }
        if at == self.parse.end() && state.is_final() && ends.has(self.symbol(at)) {
            self.places.push(at);
        }
        self.work.spend(u64::from((at - c.at) / 8));
        self.reach_to(at);
        if O::EXPLAINS {
            self.note_type(of, at, c)?;
        }
        if self.places.len() > 1 {
            let mut ends = std::mem::take(&mut self.places);
            ends.retain(|&end| self.admits_at(exact, self.symbol(end), end));
            self.places = ends;
        }
        self.take_each_prefix(slot, None, c)
    }

    /// Adds to `places` the ends of members from `at` up to, but not at, `stop`, if one of `ends`
    /// follows them. Returns the state, and how far it was alive.
    #[inline(always)]
    fn scan_up_to(
        &mut self,
        stop: u32,
        (of, mut state): (TypeId, State),
        ends: &Symbols,
        mut at: u32,
    ) -> Result<(State, u32), Limit> {
        let (may_skim, ascii_ends) = (self.takes(FastPath::Skim), ends.ascii());
        let (automaton, mut exploration) = (self.work.automata.of(of), Exploration::default());
        let input = &self.work.store.atoms()[..stop as usize];
        loop {
            if may_skim && !automaton.may_pass(&ascii_ends) {
                let skimmed;
                (state, skimmed, _) = automaton.skim(state, &input[at as usize..]);
                at += skimmed as u32;
            }
            let Some(&atom) = input.get(at as usize) else { return Ok((state, at)) };
            if state.is_final() && ends.has(Symbol::of(atom)) {
                self.places.push(at);
            }
            state = automaton.step(state, atom, &mut exploration.0);
            if state.is_dead() {
                return Ok((state, at));
            }
            at += 1;
            exploration.check_clock(&self.work.budget)?;
        }
    }

    /// As [`Self::scan_up_to`], for a long scan. It ends early where an earlier one was in vain.
    #[inline(never)]
    fn scan_on(
        &mut self,
        stop: u32,
        (of, mut state): (TypeId, State),
        next: Symbols,
        mut at: u32,
    ) -> Result<(State, u32), Limit> {
        let (end, mut in_vain) = (self.parse.end(), Vec::new());
        while at < stop && !state.is_dead() {
            if at.is_multiple_of(STRIDE) && self.takes(FastPath::RememberDeadEnds) {
                self.work.budget.check_clock()?;
                let automaton = self.work.automata.of(of);
                let (codes, next) = (automaton.codes(state).to_vec(), next.bits());
                let checkpoint = Checkpoint { codes, text: (at, end), next };
                if automaton.dead_ends.has(&checkpoint) {
                    state = State::DEAD;
                    break;
                }
                in_vain.push(checkpoint);
            }
            let (found, checkpoint) = (self.places.len(), (at + 1).next_multiple_of(STRIDE));
            (state, at) = self.scan_up_to(stop.min(checkpoint), (of, state), &next, at)?;
            if self.places.len() > found {
                in_vain.clear();
            }
        }
        let may_end = at == end && state.is_final() && next.has(Symbol::END);
        if !may_end && !self.is_watched(at + 1) {
            self.work.automata.of(of).dead_ends.extend(in_vain);
        }
        Ok((state, at))
    }

    #[inline(never)]
    pub fn stretch(&mut self, slot: Slot, c: &mut Cursor) -> Flow {
        let after = self.program.sites[c.pc.plus(1)].first.before_setting(slot, Symbols::ANY);
        let exact = self.next_symbols(&after, c.call);
        let (next, mut ends) =
            (exact.widened(self.program.token_starts), std::mem::take(&mut self.places));
        ends.clear();
        ends.extend((c.at..=self.parse.end()).filter(|&end| next.has(self.symbol(end))));
        self.work.spend(u64::from((self.parse.end() - c.at) / 8));
        let mut likeliest = None;
        if self.observer.trusts_stretches() {
            self.note_reading(self.parse.end(), Some(Expected::Anything), c);
        } else {
            // It is the shortest that holds the next token, and after which the rule can read on.
            let shortest = c.at + self.lex(c.at)?.map_or(0, |token| token.length);
            let end =
                ends.iter().copied().find(|&end| end >= shortest && self.has_next(exact, end));
            likeliest = end.or(Some(c.at));
        }
        self.places = ends;
        self.take_each_prefix(slot, likeliest, c)
    }

    /// Goes on once for each end in `places`, with the input up to there in `slot`. If one is `likeliest`,
    /// the others are guesses.
    #[inline]
    fn take_each_prefix(&mut self, slot: Slot, likeliest: Option<u32>, c: &mut Cursor) -> Flow {
        if let (&[end], None) = (&self.places[..], likeliest) {
            self.slots[slot] = Value::slice(std::mem::replace(&mut c.at, end), end);
            return Ok(c.step());
        }
        for index in 0..self.places.len() {
            self.tick(c)?;
            let end = self.places[index];
            self.slots[slot] = Value::slice(c.at, end);
            let own = if likeliest.is_some_and(|it| it != end) { Self::guessing(c) } else { *c };
            if likeliest == Some(end) {
                self.note_reading(end, None, c);
            }
            self.fork(c.pc.plus(1), end, &own);
        }
        Ok(false)
    }
}
