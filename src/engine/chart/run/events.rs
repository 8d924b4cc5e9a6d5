//! Tells the observer what a candidate has done.

use super::frames::{Frame, Frames};
use super::machine::{Cursor, Machine};
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{CalleeId, Op, Pc, Program};
use crate::engine::chart::observe::{CallId, Expected, Observer, Obstacle};
use crate::grammar::RuleId;
use crate::grammar::matcher::Check;
use crate::grammar::types::TypeId;
use crate::limits::Limit;

/// The most frames that are looked at for the rules that are open.
const MAX_OPEN: usize = 64;

/// `c` and the waiters around it, innermost first, each with the call that its rule answers.
fn outwards(c: Cursor, frames: &Frames) -> impl Iterator<Item = (Pc, Frame)> {
    let all = std::iter::successors(Some((c.pc, c.call)), |&(_, call)| {
        let waiter = frames.get(call);
        (waiter.parent() != Frame::NONE).then(|| (waiter.pc(), waiter.parent()))
    });
    all.take(MAX_OPEN)
}

/// The rules that `c` is inside of and whose calls come before `first_unread`, innermost first.
fn open_rules(
    c: Cursor,
    first_unread: Frame,
    frames: &Frames,
    program: &Program,
) -> impl Iterator<Item = RuleId> {
    let begun = outwards(c, frames).filter(move |&(_, call)| call < first_unread);
    begun.filter_map(|(pc, _)| program.sites[pc].rule.filter(|_| !program.sites[pc].is_token))
}

impl<O: Observer> Machine<'_, O> {
    /// The proof of the rule that `c` is finishing.
    #[inline(always)]
    pub fn instance(&mut self, c: &Cursor) -> Entry {
        if !O::PROVES || !c.pc.is_in_callee() {
            return c.log;
        }
        let site = &self.program.sites[c.pc];
        self.observer.instance(site.rule, &self.slots[..site.slots], c.log, c.at)
    }

    /// The first call above which nothing has been read, for a candidate at `at`.
    fn first_unread(&self, at: u32) -> Frame {
        if at > self.parse.agenda.at() { self.frames.top() } else { self.parse.calls.first_open() }
    }

    /// Whether `c` is reading layout by rules.
    pub fn is_in_layout(&self, c: &Cursor) -> bool {
        let mut waiters = outwards(*c, &self.frames).skip(1);
        self.program.lexicon.opening.is_some()
            && waiters.any(|(pc, _)| self.program.sites[pc].is_token)
    }

    /// A candidate has matched the input up to `at`, and could have read `expected` there.
    #[inline(always)]
    pub fn note_reading(&mut self, at: u32, expected: Option<Expected>, c: &Cursor) {
        if O::EXPLAINS && self.queries.is_outermost() {
            self.observer.reached(at);
            if let Some(expected) = expected.filter(|_| self.is_focus(at)) {
                let open = open_rules(*c, self.first_unread(at), &self.frames, self.program);
                self.observer.expected(expected, self.is_in_layout(c), open);
            }
        }
    }

    /// A typed variable has been matched from `c` up to `at`.
    pub fn note_type(&mut self, of: TypeId, at: u32, c: &Cursor) {
        let expected = self.is_focus(at).then(|| {
            // The step that ended the scan may have made the automaton forget where it was.
            let (automaton, atoms) = (self.work.automata.of(of), self.work.store.atoms());
            let read = atoms[c.at as usize..at as usize].iter();
            let state =
                read.fold(automaton.start(), |state, &atom| automaton.step(state, atom, &mut 0));
            Expected::Type(of, automaton.codes(state).to_vec())
        });
        self.note_reading(at, expected, c);
    }

    /// At the focus, `c` is making a call that generates no text, with its arguments in place.
    pub fn note_judgment(
        &mut self,
        callee: CalleeId,
        call: Frame,
        c: &Cursor,
    ) -> Result<(), Limit> {
        let mut pair = None;
        if let [Op::Call(_), Op::Receive { origin: Some(origin), .. }, ..] =
            self.program.ops[c.pc.index()..]
            && let Some(rule) = self.program.sites[c.pc].rule
            && let Some(operator) = self.program.callees[callee].operator
        {
            let arguments = &self.slots[..self.program.callees[callee].arity];
            let left = self.work.store.apply(operator, arguments)?;
            pair = Some((rule, Obstacle::Pair(left, origin)));
        }
        let open = open_rules(*c, self.first_unread(c.at), &self.frames, self.program);
        self.observer.judging((CallId(call.0), CallId(c.call.0)), pair, open);
        Ok(())
    }

    #[inline(always)]
    pub fn note_mismatch(&mut self, check: &Check, c: &Cursor) {
        // A head that does not match only means that its rule is not the one.
        if self.is_focus(c.at) && !self.program.sites[c.pc].is_entry {
            let obstacle = match self.program.ops[c.pc.index() - 1] {
                Op::Receive { slot, origin, .. } => Obstacle::Mismatch(self.slots[slot], origin),
                _ => Obstacle::Mismatch(self.slots[check.subject()], None),
            };
            self.note_obstacle(obstacle, c);
        }
    }

    #[inline(always)]
    pub fn note_obstacle(&mut self, obstacle: Obstacle, c: &Cursor) {
        if self.is_focus(c.at)
            && let Some(rule) = self.program.sites[c.pc].rule
            && !self.is_in_layout(c)
        {
            let open = open_rules(*c, self.first_unread(c.at), &self.frames, self.program);
            self.observer.stopped((rule, obstacle), CallId(c.call.0), open);
        }
    }
}
