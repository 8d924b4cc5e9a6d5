//! The language of a plain callee as a type, if its recursion is only at one end.

use rustc_hash::FxHashMap;

use super::yields::Yield;
use crate::algebra::{Atom, Store};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::grammar::types::{Composer, Type};

/// The most codes and ranges in one type.
const MAX_SIZE: usize = 8000;
/// How deep calls are followed.
const MAX_DEPTH: usize = 64;

struct Builder<'a> {
    callees: &'a Callees,
    yields: &'a [Yield],
    store: &'a Store,
    composer: Composer,
    max_size: usize,
    /// The code of each callee that is followed by some code.
    made: FxHashMap<(CalleeId, u32), u32>,
    /// The callees whose codes are being made.
    open: Vec<CalleeId>,
}

/// What it makes is taken from `room`, whether or not it succeeds.
pub(super) fn of(
    callee: CalleeId,
    (callees, yields): (&Callees, &[Yield]),
    store: &Store,
    room: &mut usize,
) -> Option<Type> {
    let (composer, max_size, (made, open)) =
        (Composer::new(1), MAX_SIZE.min(*room), Default::default());
    let mut builder = Builder { callees, yields, store, composer, max_size, made, open };
    let whole = builder.callee(callee, Composer::END);
    *room = room.saturating_sub(builder.composer.size());
    Some(builder.composer.finish("a regular operator", whole?))
}

impl Builder<'_> {
    /// The code for `callee · then`. A call in last place has the same `then`, which closes a loop.
    fn callee(&mut self, callee: CalleeId, then: u32) -> Option<u32> {
        if let Some(&code) = self.made.get(&(callee, then)) {
            return Some(code);
        }
        if !self.yields[callee].is_plain
            || self.open.contains(&callee)
            || self.open.len() > MAX_DEPTH
        {
            return None;
        }
        let is_round = |routine: &&Routine| matches!(&routine.code[0], Op::Call(call) if call.callee == callee);
        let (rounds, bases): (Vec<_>, Vec<_>) =
            self.callees.rules[callee].iter().partition(is_round);
        let whole = self.composer.choice();
        self.made.insert((callee, then), whole);
        self.open.push(callee);
        let again = if rounds.is_empty() { then } else { self.composer.choice() };
        for (choice, routine, skipped) in
            (rounds.iter().map(|it| (again, it, 1))).chain(bases.iter().map(|it| (whole, it, 0)))
        {
            let code =
                routine.code[skipped..].iter().try_rfold(again, |then, op| self.op(op, then))?;
            self.composer.offer(choice, code);
        }
        if again != then {
            self.composer.offer(again, then);
        }
        self.open.pop();
        Some(whole)
    }

    fn op(&mut self, op: &Op, then: u32) -> Option<u32> {
        let code = match op {
            Op::Literal(text) => {
                let text: Vec<char> =
                    self.store.atoms_of(*text).filter_map(Atom::terminal).collect();
                text.into_iter()
                    .rfold(then, |then, terminal| self.composer.terminal(terminal, then))
            }
            Op::Prefix { of, .. } => self.composer.include(&self.callees.types[*of], then),
            Op::Call(call) => self.callee(call.callee, then)?,
            _ => then,
        };
        (self.composer.size() <= self.max_size).then_some(code)
    }
}
