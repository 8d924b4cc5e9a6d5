//! The operations that read a stretch of any length, and may go on from several ends.

use super::dead_ends::{Checkpoint, STRIDE};
use super::machine::{Cursor, Flow, Machine, Trial};
use crate::algebra::Value;
use crate::engine::chart::observe::{Expected, Observer};
use crate::fast_path::FastPath;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::grammar::template::Slot;
use crate::grammar::types::{Exploration, State, TypeId};
use crate::limits::Limit;

/// How far a member of a type is followed to see whether a rule can apply.
pub(super) const MAX_TRIAL: u32 = 64;

impl<O: Observer> Machine<'_, O> {
    #[inline(always)]
    pub fn prefix(
        &mut self,
        slot: Slot,
        of: TypeId,
        starts: &Symbols,
        after: (&First, &Symbols),
        c: &mut Cursor,
    ) -> Flow {
        if !starts.has(self.symbol(c.at)) {
            self.slots[slot] = Value::EMPTY;
            return Ok(starts.is_nullable() && c.step());
        }
        let may_skim =
            !O::EXPLAINS && self.takes(FastPath::Skim) && self.takes(FastPath::Lookahead);
        match may_skim.then(|| self.sole_end(of, after.1, c)).flatten() {
            Some(end) => {
                self.slots[slot] = Value::slice(std::mem::replace(&mut c.at, end), end);
                Ok(c.step())
            }
            None => self.scan(slot, of, after, c),
        }
    }

    /// The one end of a short member from which the rule can go on, if skimming shows that there is one.
    #[inline(never)]
    fn sole_end(&mut self, of: TypeId, never: &Symbols, c: &Cursor) -> Option<u32> {
        let after = &self.program.sites[c.pc.plus(1)].first;
        let mut next = Some(after.fixed).filter(|_| after.is_fixed())?;
        if next.is_nullable() {
            next |= self.follow(c.call);
        }
        let next = next.widened(self.program.token_starts).minus(*never);
        let (automaton, stop) = (self.work.automata.of(of), self.parse.end().min(c.at + STRIDE));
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

    /// Whether the text at `at` may start with a member of a type that one of `next` follows.
    #[inline(always)]
    pub fn could_scan(&mut self, of: TypeId, next: &Symbols, at: u32) -> bool {
        if self.latest_trial.scan != Some((of, at, self.parse.end())) {
            self.try_scan(of, at);
        }
        next.widened(self.program.token_starts).meets(&self.latest_trial.after)
    }

    #[inline(never)]
    fn try_scan(&mut self, of: TypeId, at: u32) {
        let (automaton, end) = (self.work.automata.of(of), self.parse.end());
        let (mut state, mut after) = (automaton.start(), Symbols::NONE);
        for &atom in
            self.work.store.atoms()[at as usize..end as usize].iter().take(MAX_TRIAL as usize)
        {
            if state.is_final() {
                after |= Symbols::of(Symbol::of(atom));
            }
            state = automaton.step(state, atom, &mut 0);
            if state.is_dead() {
                break;
            }
        }
        self.latest_trial = Trial {
            scan: Some((of, at, end)),
            after: if state.is_dead() { after } else { Symbols::OPEN },
        };
    }

    #[inline(never)]
    fn scan(
        &mut self,
        slot: Slot,
        of: TypeId,
        (after, never): (&First, &Symbols),
        c: &mut Cursor,
    ) -> Flow {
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
        let (exact, next) = (next, next.widened(self.program.token_starts).minus(*never));
        // Nothing is ruled out at the focus, so ends before what stands there are sorted out afterwards.
        let focus = self.observer.focus();
        let ends = match focus {
            _ if !self.takes(FastPath::Lookahead) => Symbols::OPEN,
            Some(focus) if focus < self.parse.end() => {
                next | Symbols::of(Symbol::of(self.work.store.atoms()[focus as usize]))
            }
            Some(_) => next | Symbols::of(Symbol::END),
            None => next,
        };
        self.places.clear();
        let (start, stop) =
            (self.work.automata.of(of).start(), self.parse.end().min(c.at + STRIDE));
        let (state, mut at) = self.scan_up_to(stop, (of, start), &ends, c.at)?;
        if !state.is_dead() {
            at = self.scan_on((of, state), ends, at)?;
        }
        self.work.spend(u64::from((at - c.at) / 8));
        self.reach_to(at);
        if O::EXPLAINS {
            self.note_type(of, at, c);
            if self.observer.focus() != focus {
                return self.scan(slot, of, (after, never), c);
            }
            let mut ends = std::mem::take(&mut self.places);
            ends.retain(|&end| next.has(self.symbol(end)));
            self.places = ends;
        } else if self.places.len() > 1 && exact.has_tokens() {
            let mut ends = std::mem::take(&mut self.places);
            ends.retain(|&end| self.admits_at(exact, self.symbol(end), end));
            self.places = ends;
        }
        self.take_each_prefix(slot, c)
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

    /// Goes on with a scan that has come to the end of the input, or is a long one. Returns how far it got.
    #[inline(never)]
    fn scan_on(
        &mut self,
        (of, mut state): (TypeId, State),
        next: Symbols,
        mut at: u32,
    ) -> Result<u32, Limit> {
        let (end, mut in_vain) = (self.parse.end(), Vec::new());
        while at < end && !state.is_dead() {
            if at.is_multiple_of(STRIDE) && !O::EXPLAINS && self.takes(FastPath::RememberDeadEnds) {
                self.work.budget.check_clock()?;
                let codes = self.work.automata.of(of).codes(state).to_vec();
                let checkpoint = Checkpoint { of, codes, text: (at, end), next };
                if self.dead_ends.has(&checkpoint) {
                    break;
                }
                in_vain.push(checkpoint);
            }
            let found = self.places.len();
            (state, at) = self.scan_up_to(
                end.min((at + 1).next_multiple_of(STRIDE)),
                (of, state),
                &next,
                at,
            )?;
            if self.places.len() > found {
                in_vain.clear();
            }
        }
        if at == end && state.is_final() && next.has(Symbol::END) {
            self.places.push(at);
        } else {
            self.dead_ends.extend(in_vain);
        }
        Ok(at)
    }

    #[inline(never)]
    pub fn stretch(&mut self, slot: Slot, c: &mut Cursor) -> Flow {
        self.note_reading(self.parse.end(), Some(Expected::Anything), c);
        let after = self.program.sites[c.pc.plus(1)].first.before_setting(slot, Symbols::ANY);
        let next = self.next_symbols(&after, c.call).widened(self.program.token_starts);
        let mut ends = std::mem::take(&mut self.places);
        ends.clear();
        ends.extend((c.at..=self.parse.end()).filter(|&end| next.has(self.symbol(end))));
        self.places = ends;
        self.work.spend(u64::from((self.parse.end() - c.at) / 8));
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
