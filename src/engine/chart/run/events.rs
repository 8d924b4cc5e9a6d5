//! Tells the observer what a candidate has done.

use super::frames::{Frame, Frames};
use super::machine::{Cursor, Machine};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{Callee, CalleeId, Op, Pc, Program};
use crate::engine::chart::observe::{Expected, Instance, Misfit, Observer, Obstacle, Pair, Scan};
use crate::grammar::analysis::Symbol;
use crate::grammar::matcher::Check;
use crate::grammar::template::Template;
use crate::grammar::types::TypeId;
use crate::limits::Limit;

/// The most frames that are looked at for the rules that are open.
const MAX_OPEN: usize = 1024;

/// `c` and the waiters around it, innermost first.
fn outwards(c: Cursor, frames: &Frames) -> impl Iterator<Item = Cursor> + Clone {
    let all = std::iter::successors(Some(c), |inner| {
        let waiter = frames.get(inner.call);
        let (pc, call, log) = (waiter.pc(), waiter.parent(), waiter.log());
        (call != Frame::NONE).then_some(Cursor { pc, call, log, ..*inner })
    });
    all.take(MAX_OPEN)
}

/// The rule instances that `c` is in, innermost first. `next` is where it would have gone on.
fn around(
    (c, next): (Cursor, Pc),
    frames: &Frames,
    program: &Program,
) -> impl Iterator<Item = Instance> + Clone {
    outwards(c, frames).enumerate().filter_map(move |(depth, Cursor { pc, log, .. })| {
        let rule = program.sites[pc].rule.filter(|_| !program.sites[pc].is_token)?;
        // A rule that has handed on to what is left of it is spoken for by that.
        if let Op::Call(call) = &program.ops[pc.index() - 1]
            && program.callees[call.callee].is_rest
        {
            return None;
        }
        let next = if depth == 0 { next } else { pc };
        let pair = match program.ops[next] {
            Op::Receive { origin, .. } => origin,
            _ => None,
        };
        let may_end = program.sites[next].first.fixed.is_nullable();
        Some(Instance { rule, start: log.0, site: pc.0, pair, may_end })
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
        match site.stands_in {
            Some(id) => self.observer.stretch(id.0, self.slots[0]),
            None => self.observer.instance(site.rule, &self.slots[..site.slots], c.log, c.at),
        }
    }

    /// `c` has called `callee`. Returns the log that its rules start with.
    #[inline(always)]
    pub fn entered(&mut self, callee: &Callee, c: &Cursor) -> Entry {
        if O::EXPLAINS && callee.is_rest { c.log } else { self.observer.entered(c.at) }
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
        if O::EXPLAINS && self.queries.is_outermost() {
            self.observer.reached(at);
            if let Some(expected) = expected.filter(|_| self.is_focus(at)) {
                let around = around((*c, c.pc.plus(1)), &self.frames, self.program);
                self.observer.expected(expected, self.is_in_layout(c), around);
            }
        }
    }

    /// A typed variable has been matched from `c` up to `at`.
    pub fn note_type(&mut self, of: TypeId, at: u32, c: &Cursor) {
        if let Some(rule) = self.program.sites[c.pc].rule.filter(|_| self.queries.is_outermost()) {
            let then = pattern_at(c.pc.plus(1), self.program);
            let scan =
                Scan { rule, of, then, slots: &self.slots, read: c.at..at, end: self.parse.end() };
            if let Some((at, expected)) = self.observer.narrow(&scan, &self.work.store) {
                return self.note_reading(at, expected, c);
            }
        }
        let expected = self.is_focus(at).then(|| {
            // The step that ended the scan may have made the automaton forget where it was.
            let (automaton, atoms) = (self.work.automata.of(of), self.work.store.atoms());
            let read = atoms[c.at as usize..at as usize].iter();
            let state =
                read.fold(automaton.start(), |state, &atom| automaton.step(state, atom, &mut 0));
            let codes = automaton.codes(state);
            match of >= self.program.made_types {
                true => Expected::Class(self.program.types[of].next_terminals(codes)),
                false => Expected::Type(of, codes.to_vec()),
            }
        });
        self.note_reading(at, expected, c);
    }

    /// Whether what really comes at the focus would do for `c`, if it went on from `next`.
    fn could_go_on(&mut self, next: Pc, c: &Cursor) -> bool {
        let text = &self.work.store.atoms()[c.at as usize..self.parse.end() as usize];
        let symbol = text.first().map_or(Symbol::END, |&atom| Symbol::of(atom));
        let wanted = self.next_symbols(&self.program.sites[next].first, c.call);
        // A rule that has read nothing, and might start with anything, is just not the one.
        if wanted.has(Symbol::OPERATOR)
            && self.program.sites[next].rule.is_some()
            && c.log.0 == c.at
        {
            return false;
        }
        wanted.has(symbol)
            || self.lex(c.at).ok().flatten().is_some_and(|token| wanted.has_token(token.class))
    }

    /// `c` is about to make a call, and still has its own slots.
    #[inline(always)]
    pub fn note_call(&mut self, callee: CalleeId, c: &Cursor) -> Result<(), Limit> {
        if O::EXPLAINS
            && self.is_focus(c.at)
            && !self.program.sites[c.pc].is_textless
            && self.observer.wants_pair()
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
        if self.is_in_layout(c) {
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
        self.observer.called(pair, could_go_on, around((*c, receive), &self.frames, program));
        Ok(())
    }

    /// `test` has just stopped `c`, at the focus.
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
            let (value, origin) = match self.program.ops[c.pc.index() - 1] {
                Op::Receive { slot, origin, .. } => (self.slots[slot], origin),
                _ => (misfit.part, None),
            };
            self.note_obstacle(Obstacle::Mismatch { value, misfit, origin }, c);
        }
    }

    #[inline(always)]
    pub fn note_obstacle(&mut self, obstacle: Obstacle, c: &Cursor) {
        let site = &self.program.sites[c.pc];
        let Some(rule) = site.rule.filter(|_| self.is_focus(c.at)) else { return };
        if site.is_textless {
            self.observer.stopped_in_judgment(rule, obstacle);
        } else if !self.is_in_layout(c) {
            // A query that has had a parse of its own has not left the slots as they were.
            let has_slots = !matches!(obstacle, Obstacle::Query { .. }) || site.first.is_fixed();
            let could_go_on = !has_slots || self.could_go_on(c.pc, c);
            let around = around((*c, c.pc), &self.frames, self.program);
            self.observer.stopped(obstacle, could_go_on, around);
        }
    }
}
