//! The operations that read known text, or one terminal at a time.

use std::ops::Range;

use super::machine::{Cursor, Flow, Machine};
use crate::algebra::{Atom, Value};
use crate::engine::chart::observe::{Expected, Observer};
use crate::grammar::analysis::{Symbol, Symbols};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::TypeId;
use crate::limits::Limit;

/// The longest run that is read between two looks at the limits.
const MAX_RUN: u32 = 1 << 12;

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
            let fits = c.at < self.parse.end() && atoms[start as usize] == atoms[c.at as usize];
            if fits {
                c.at += 1;
            }
            return fits;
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
        (slot, each): (Slot, &Option<Template>),
        symbols: &Symbols,
        may_stop: bool,
        c: &mut Cursor,
    ) -> Flow {
        if !self.arrive(c) {
            return Ok(false);
        }
        let (start, follow) =
            (c.at - 1, if may_stop { self.follow(c.call) } else { Symbols::NONE });
        let symbols = symbols.minus(follow.widened(self.program.token_starts));
        // It stops where another candidate waits, since the two may have calls to share.
        let end = self.parse.end().min(self.parse.agenda.nearest()).min(c.at + MAX_RUN);
        let input = &self.work.store.atoms()[c.at as usize..end as usize];
        let count = input.iter().take_while(|&&atom| symbols.has(Symbol::of(atom))).count() as u32;
        self.work.spend(u64::from(count / 16));
        c.at += count;
        self.slots[slot] = match each {
            None | Some(Template::Known(Value::EMPTY)) => Value::slice(start, c.at),
            Some(each) => self.for_each_terminal(start..c.at, slot, each)?,
        };
        Ok(true)
    }

    #[inline(never)]
    fn for_each_terminal(
        &mut self,
        run: Range<u32>,
        slot: Slot,
        each: &Template,
    ) -> Result<Value, Limit> {
        self.work.spend(run.len() as u64 / 2);
        let (store, mut all) = (&mut self.work.store, Value::EMPTY);
        if let Template::Apply(operator, arguments) = each
            && arguments[..] == [Template::Slot(slot)]
        {
            return store.apply_to_each(*operator, Value::slice(run.start, run.end));
        }
        for at in run {
            self.slots[slot] = Value::slice(at, at + 1);
            let item = each.evaluate(&self.slots, store)?;
            all = store.append(all, item)?;
        }
        Ok(all)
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
}
