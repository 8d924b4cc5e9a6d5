//! Tells the observer what a candidate has done.

use super::frames::{Frame, Frames};
use super::machine::{Cursor, Machine};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Callee, CalleeId, Op, Pc, Program};
use crate::engine::chart::observe::{
    Expected, Instance, Misfit, Observer, Obstacle, Pair, Scan, Waiter,
};
use crate::grammar::analysis::{Symbol, Symbols};
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Origin, Watchpoint};
use crate::grammar::template::Template;
use crate::grammar::types::TypeId;
use crate::limits::Limit;

/// The most frames that are looked at for the rules that are open.
const MAX_OPEN: usize = 1024;

// In an explanation, a candidate's entry in the log is where its rule began, with these flags. A deferred
// pair takes every stretch, and what is read after a wrong one has not been matched. So until the pair is
// checked, all but the likeliest are guesses, of which the observer hears nothing.
const HAS_GUESSED: u32 = 1 << 30;
const IS_UNDER_GUESS: u32 = 1 << 31;
const GUESS: u32 = HAS_GUESSED | IS_UNDER_GUESS;

impl Cursor {
    /// Where its rule began, in an explanation.
    #[inline(always)]
    pub fn rule_start(&self) -> u32 {
        self.log.0 & !GUESS
    }
}

/// `c` and the waiters around it, innermost first.
fn outwards(c: Cursor, frames: &Frames) -> impl Iterator<Item = Cursor> + Clone {
    let all = std::iter::successors(Some(c), |inner| {
        let waiter = frames.get(inner.call);
        let (pc, call, log) = (waiter.pc(), waiter.parent(), waiter.log());
        (call != Frame::NONE).then_some(Cursor { pc, call, log, ..*inner })
    });
    all.take(MAX_OPEN)
}

/// The rule that `c` is in, unless it is a token's. `next` is where it goes on.
#[inline]
fn instance_at(c: &Cursor, next: Pc, program: &Program) -> Option<Instance> {
    let rule = program.sites[c.pc].rule.filter(|_| !program.sites[c.pc].is_token)?;
    // A rule that has handed on to what is left of it is spoken for by that.
    if matches!(&program.ops[c.pc.index() - 1], Op::Call(call) if program.callees[call.callee].is_rest)
    {
        return None;
    }
    let pair = match program.ops[next] {
        Op::Receive { origin, .. } => origin,
        _ => None,
    };
    let may_end = program.sites[next].first.fixed.is_nullable();
    let (start, watchpoint) = (c.rule_start(), program.sites[c.pc].watchpoint);
    Some(Instance { rule, start, site: Some(c.pc), pair, watchpoint, may_end })
}

/// The rules that `c` is in, innermost first. `next` is where it would have gone on.
fn around(
    (c, next): (Cursor, Pc),
    frames: &Frames,
    program: &Program,
) -> impl Iterator<Item = Waiter> + Clone {
    outwards(c, frames).enumerate().filter_map(move |(depth, own)| match own.pc.is_tail() {
        true => Some(Waiter::List(own.log)),
        false => {
            instance_at(&own, if depth == 0 { next } else { own.pc }, program).map(Waiter::Rule)
        }
    })
}

/// The checks of the operation at `pc`, if it is a pattern.
fn pattern_at(pc: Pc, program: &Program) -> &[Check] {
    match &program.ops[pc] {
        Op::Match(checks) | Op::MatchEach(checks) => checks,
        _ => &[],
    }
}

impl<O: Observer> Machine<'_, O> {
    /// The proof of the rule that `c` is finishing.
    #[inline(always)]
    pub fn instance(&mut self, c: &Cursor) -> Entry {
        if !O::PROVES || !c.pc.is_in_callee() {
            return c.log;
        }
        let site = &self.program.sites[c.pc];
        match site.scanner {
            Some(id) => self.observer.stretch(id.0, self.slots[0]),
            None => self.observer.instance(site.rule, &self.slots[..site.slots], c.log, c.at),
        }
    }

    /// `c` makes a call. Returns the log that the callee's rules start with.
    #[inline(always)]
    pub fn entered(&mut self, c: &Cursor) -> Entry {
        Entry(self.observer.entered(c.at).0 | if self.is_guess(c) { IS_UNDER_GUESS } else { 0 })
    }

    /// The same where the call is known to be of `callee`.
    #[inline(always)]
    pub fn entered_in(&mut self, callee: &Callee, c: &Cursor) -> Entry {
        if O::EXPLAINS && callee.is_rest { c.log } else { self.entered(c) }
    }

    /// Whether `c` has gone on from a stretch that is neither checked nor likely.
    #[inline(always)]
    pub fn is_guess(&self, c: &Cursor) -> bool {
        O::EXPLAINS && c.log.0 & GUESS != 0
    }

    /// `c`, about to go on from such a stretch.
    pub fn guessing(c: &Cursor) -> Cursor {
        Cursor { log: Entry(c.log.0 | HAS_GUESSED), ..*c }
    }

    /// `c` has got the value of a pair or a query that has this `origin`.
    #[inline(always)]
    pub fn note_value(&mut self, origin: Option<Origin>, c: &mut Cursor) {
        if self.is_guess(c)
            && let (Some(Origin::Element(_)), Op::Query { .. }) =
                (origin, &self.program.ops[c.pc.index() - 1])
        {
            c.log.0 &= !HAS_GUESSED;
            self.note_reading(c.at, None, c);
        }
    }

    /// Whether the observer wants to hear of the rule of `c` while that runs its last pair.
    #[inline(always)]
    pub fn stays_open(&self, c: &Cursor) -> bool {
        O::EXPLAINS
            && !self.program.sites[c.pc].is_textless
            && self.queries.is_outermost()
            && instance_at(&Cursor { pc: c.pc.plus(1), ..*c }, c.pc, self.program).is_some()
    }

    /// The rule of `c` has left `frame` in its place.
    pub fn note_tail_call(&mut self, frame: Frame, c: &Cursor) {
        let waiting = Cursor { pc: c.pc.plus(1), ..*c };
        if let Some(instance) = instance_at(&waiting, waiting.pc, self.program) {
            let log = self.observer.left(self.frames.get(frame).log(), instance);
            self.frames.set_log(frame, log);
        }
    }

    /// Whether the observer wants to hear what becomes of `c`.
    #[inline(always)]
    pub fn is_noted(&self, c: &Cursor) -> bool {
        self.is_watched(c.at) && !self.is_guess(c)
    }

    /// Whether `c` is reading layout by rules.
    pub fn is_in_layout(&self, c: &Cursor) -> bool {
        let mut waiters = outwards(*c, &self.frames).skip(1);
        self.program.lexicon.opening.is_some()
            && waiters.any(|waiter| self.program.sites[waiter.pc].is_token)
    }

    /// A candidate has matched the input up to `at`, and could have read `expected` there.
    #[inline(always)]
    pub fn note_reading(&mut self, at: u32, expected: Option<Expected>, c: &Cursor) {
        if O::EXPLAINS && self.queries.is_outermost() && !self.is_guess(c) {
            self.observer.reached(at);
            if let Some(expected) = expected.filter(|_| self.is_watched(at)) {
                self.note_expected(at, (expected, Entry::NOTHING), c);
            }
        }
    }

    /// `inner` is the observer's list of the rules that are open inside the operation of `c`.
    #[inline(never)]
    fn note_expected(&mut self, at: u32, (expected, inner): (Expected, Entry), c: &Cursor) {
        let around = around((*c, c.pc.plus(1)), &self.frames, self.program);
        let around = std::iter::once(Waiter::List(inner)).chain(around);
        self.observer.expected(at, expected, self.is_in_layout(c), around);
    }

    /// A member of a type has been matched from `c` up to `at`.
    pub fn note_type(&mut self, of: TypeId, at: u32, c: &Cursor) -> Result<(), Limit> {
        if !self.queries.is_outermost() || self.is_guess(c) {
            return Ok(());
        }
        let (site, then) = (c.pc, pattern_at(c.pc.plus(1), self.program));
        let scan =
            Scan { site, of, then, slots: &self.slots, read: c.at..at, end: self.parse.end() };
        if let Some((at, wanted)) = self.observer.scanned(&scan, self.program, &mut self.work)? {
            self.observer.reached(at);
            if self.is_watched(at) {
                wanted.into_iter().for_each(|wanted| self.note_expected(at, wanted, c));
            }
            return Ok(());
        }
        let expected = self.is_watched(at).then(|| {
            // The step that ended the scan may have made the automaton forget where it was.
            let (automaton, atoms) = (self.work.automata.of(of), self.work.store.atoms());
            let read = atoms[c.at as usize..at as usize].iter();
            let state =
                read.fold(automaton.start(), |state, &atom| automaton.step(state, atom, &mut 0));
            let codes = automaton.codes(state);
            match self.program.sites[site].scanner {
                Some(_) => Expected::Class(self.program.types[of].next_terminals(codes)),
                None => Expected::Type(of, codes.to_vec()),
            }
        });
        self.note_reading(at, expected, c);
        Ok(())
    }

    /// Whether `set` has what really comes at `at`, watched or not.
    pub fn has_next(&mut self, set: Symbols, at: u32) -> bool {
        let text = &self.work.store.atoms()[at as usize..self.parse.end() as usize];
        set.has(text.first().map_or(Symbol::END, |&atom| Symbol::of(atom)))
            || self.lex(at).ok().flatten().is_some_and(|token| set.has_token(token.class))
    }

    /// Whether what really comes next would do for `c`, if it went on from `next`.
    fn could_go_on(&mut self, mut next: Pc, c: &Cursor) -> bool {
        // Lookahead lets anything follow the pattern of a pair with a message, but the rest of its rule does not.
        let is_pattern = |op: &&Op| {
            matches!(op, Op::Watch(_) | Op::Match(_) | Op::MatchEach(_) | Op::Watched(_))
        };
        let pattern = self.program.ops[next.index()..].iter().take_while(is_pattern);
        let end = pattern.enumerate().filter(|(_, op)| matches!(op, Op::Watched(_))).last();
        let after = end.map(|(place, _)| next.plus(place + 1));
        next = after.filter(|&pc| self.program.sites[pc].first.is_fixed()).unwrap_or(next);
        let (first, has_begun) = (&self.program.sites[next].first, c.log.0 != c.at);
        let wanted = match self.first(first) {
            // What is left of a rule may be a call of this position, whose waiters stand for the rule's.
            own if has_begun && own.is_nullable() => own | self.solver().so_far(c.call),
            _ => self.next_symbols(first, c.call),
        };
        // A rule that has read nothing, and might start with anything, is just not the one.
        if wanted.has(Symbol::OPERATOR) && self.program.sites[next].rule.is_some() && !has_begun {
            return false;
        }
        self.has_next(wanted, c.at)
    }

    /// `c` is about to make a call, and still has its own slots.
    #[inline(always)]
    pub fn note_call(&mut self, callee: CalleeId, c: &Cursor) -> Result<(), Limit> {
        if self.is_noted(c)
            && !self.program.sites[c.pc].is_textless
            && self.observer.wants_pair(c.at)
        {
            self.note_pair(callee, c)?;
        }
        Ok(())
    }

    fn note_pair(&mut self, callee: CalleeId, c: &Cursor) -> Result<(), Limit> {
        let (program, receive) = (self.program, c.pc.plus(1));
        let callee = &program.callees[callee];
        let (left, is_written) = match (&program.ops[c.pc], callee.operator) {
            (Op::Call(call), Some(operator)) => {
                (Template::Apply(operator, call.arguments.clone()), true)
            }
            (Op::Run { left, .. }, Some(_)) => (left.clone(), false),
            _ => return Ok(()),
        };
        let Op::Receive { slot, .. } = program.ops[receive] else { return Ok(()) };
        if callee.is_rest || self.is_in_layout(c) {
            return Ok(());
        }
        let pair = Pair {
            left: left.evaluate(&self.slots, &mut self.work.store)?,
            is_written,
            // What is handed round and can start with nothing at all is the empty language.
            is_judgment: callee.is_textless && (is_written || callee.first.fixed.is_nullable()),
            slot,
            pattern: pattern_at(receive.plus(1), program).to_vec(),
            slots: self.slots[..program.sites[c.pc].slots].to_vec(),
        };
        let could_go_on = callee.is_textless && self.could_go_on(receive, c);
        self.observer.called(c.at, pair, could_go_on, around((*c, receive), &self.frames, program));
        Ok(())
    }

    /// `c` has come to `point`. It skips a guard that the observer lets it pass.
    #[inline(always)]
    pub fn watch(&mut self, point: &Watchpoint, c: &mut Cursor) -> bool {
        if O::EXPLAINS {
            let is_noted = self.queries.is_outermost() && !self.is_guess(c);
            if self.observer.passes(point, (c.rule_start(), c.at), &mut self.slots) {
                let mut rest = self.program.ops[c.pc.index()..].iter();
                c.pc = c.pc.plus(rest.position(|op| matches!(op, Op::Watched(_))).unwrap_or(0));
            } else if is_noted {
                let could_go_on =
                    c.at >= self.observer.judges_guards_from() && self.could_go_on(c.pc, c);
                self.observer.visited(point, (c.rule_start(), c.at), could_go_on, &self.slots);
            }
        }
        c.step()
    }

    /// `c` has got through `point`.
    #[inline(always)]
    pub fn watched(&mut self, point: &Watchpoint, c: &mut Cursor) -> bool {
        if O::EXPLAINS && self.queries.is_outermost() {
            self.observer.got_through(point, c.rule_start());
        }
        c.step()
    }

    /// `test` has just stopped `c`, which is noted.
    pub fn note_failed_test(&mut self, test: &Op, c: &Cursor) -> Result<(), Limit> {
        match test {
            Op::Match(checks) => {
                for check in checks {
                    if !check.passes(0, &mut self.slots, &mut self.work)? {
                        self.note_mismatch(check, c);
                        break;
                    }
                }
            }
            &Op::Differ { left, condition, .. } => {
                self.note_obstacle(Obstacle::Condition(condition, self.slots[left]), c)
            }
            // The first check of a condition against a pattern is about its variable.
            Op::Exclude { checks, condition } => {
                let left = checks.first().map_or(Value::EMPTY, |check| self.slots[check.subject()]);
                self.note_obstacle(Obstacle::Condition(*condition, left), c)
            }
            _ => {}
        }
        Ok(())
    }

    fn note_mismatch(&mut self, check: &Check, c: &Cursor) {
        let site = &self.program.sites[c.pc];
        // A head that does not match only means that its rule is not the one.
        if !site.is_entry && !site.is_textless {
            let misfit = Misfit::of(check, &self.slots);
            let mut before = self.program.ops[..c.pc.index()].iter().rev();
            let (value, origin) = match before.find(|op| !matches!(op, Op::Watch(_))) {
                Some(&Op::Receive { slot, origin, .. }) => (self.slots[slot], origin),
                _ => (misfit.part, None),
            };
            self.note_obstacle(Obstacle::Mismatch { value, misfit, origin }, c);
        }
    }

    #[inline(always)]
    pub fn note_obstacle(&mut self, obstacle: Obstacle, c: &Cursor) {
        let site = &self.program.sites[c.pc];
        let Some(rule) = site.rule.filter(|_| self.is_noted(c)) else { return };
        if site.is_textless {
            self.observer.stopped_in_judgment(c.at, rule, obstacle);
        } else if !self.is_in_layout(c) {
            // A query that has had a parse of its own has not left the slots as they were.
            let has_slots = !matches!(obstacle, Obstacle::Query { .. }) || site.first.is_fixed();
            let could_go_on = !has_slots || self.could_go_on(c.pc, c);
            let around = around((*c, c.pc), &self.frames, self.program);
            self.observer.stopped(c.at, obstacle, could_go_on, around);
        }
    }
}
