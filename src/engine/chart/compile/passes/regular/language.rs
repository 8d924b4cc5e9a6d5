//! The language of a plain callee as a type, if its recursion is only at one end.

use rustc_hash::FxHashMap;

use super::yields::Yield;
use crate::algebra::{Atom, Store};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::passes::character_sets::Sets;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::engine::chart::compile::stand_in::{Mark, Marks};
use crate::grammar::RuleId;
use crate::grammar::types::{Composer, Type, TypeId};

/// The most codes and ranges in one type.
const MAX_SIZE: usize = 8000;
/// How deep calls are followed.
const MAX_DEPTH: usize = 64;

/// What it takes to mark the codes of types.
pub(in crate::engine::chart::compile::passes) struct Marking {
    pub sets: Sets,
    /// Those of the types that have been made.
    pub marks: FxHashMap<TypeId, Marks>,
}

struct Builder<'a> {
    marking: Option<&'a Marking>,
    marks: Marks,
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
    marking: Option<&Marking>,
    store: &Store,
    room: &mut usize,
) -> Option<(Type, Marks)> {
    let (composer, max_size, (marks, made, open)) =
        (Composer::new(1), MAX_SIZE.min(*room), Default::default());
    let mut builder =
        Builder { marking, marks, callees, yields, store, composer, max_size, made, open };
    let whole = builder.callee(callee, Composer::END);
    *room = room.saturating_sub(builder.size());
    Some((builder.composer.finish("a regular operator", whole?), builder.marks))
}

impl<'a> Builder<'a> {
    /// Marks do not count, so that they do not decide what is regular.
    fn size(&self) -> usize {
        self.composer.size() - self.marks.len()
    }

    /// The code for `then`, with `mark` before it if marks are wanted.
    fn mark(&mut self, mark: Mark, then: u32) -> u32 {
        if self.marking.is_none() {
            return then;
        }
        let code = self.composer.choice();
        self.composer.offer(code, then);
        self.marks.insert(code, mark);
        code
    }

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
        let is_round =
            |routine: &Routine| matches!(&routine.code[0], Op::Call(call) if call.callee == callee);
        let rules = &self.callees.rules[callee];
        let bases = self.composer.choice();
        let (mut whole, mut again) = (bases, then);
        if rules.iter().any(is_round) {
            (whole, again) = (self.mark(Mark::BeginLoop, bases), self.composer.choice());
            let end = self.mark(Mark::EndLoop, then);
            self.composer.offer(again, end);
        }
        self.made.insert((callee, then), whole);
        self.open.push(callee);
        for routine in rules {
            let (rule, is_round) = ((callee, routine.rule.unwrap_or_default()), is_round(routine));
            let mut ops = routine.code[usize::from(is_round)..].iter();
            let mut code = ops.try_rfold(again, |then, op| self.op(op, rule, then))?;
            // What has become a type has the marks of the rules that it had.
            if !matches!(routine.code[0], Op::Prefix { of, .. } if self.marks_of(of).is_some()) {
                let mark = if is_round { Mark::Round } else { Mark::Rule };
                code = self.mark(mark(rule.0, rule.1), code);
            }
            self.composer.offer(if is_round { again } else { bases }, code);
        }
        self.open.pop();
        Some(whole)
    }

    fn op(&mut self, op: &Op, rule: (CalleeId, RuleId), then: u32) -> Option<u32> {
        let code = match op {
            Op::Literal(text) => {
                let text: Vec<char> =
                    self.store.atoms_of(*text).filter_map(Atom::terminal).collect();
                text.into_iter()
                    .rfold(then, |then, terminal| self.composer.terminal(terminal, then))
            }
            Op::Prefix { of, slot, .. } => {
                self.member(*of, Mark::Close(rule.0, rule.1, *slot), then)
            }
            Op::Call(call) => self.callee(call.callee, then)?,
            _ => then,
        };
        (self.size() <= self.max_size).then_some(code)
    }

    /// The code for a member of a type and `then`. If that is a variable's, it ends with `close`.
    fn member(&mut self, of: TypeId, close: Mark, then: u32) -> u32 {
        let members = &self.callees.types[of];
        if let Some(marks) = self.marks_of(of) {
            let first = self.composer.next_code();
            self.marks.extend(marks.iter().map(|(code, mark)| (first + code, *mark)));
            return self.composer.include(members, then);
        }
        let (open, then) = match self.marking.and_then(|it| it.sets.get(&of)) {
            Some(&(operator, characters)) => (Mark::Character(operator, characters), then),
            None => (Mark::Open, self.mark(close, then)),
        };
        let code = self.composer.include(members, then);
        self.mark(open, code)
    }

    fn marks_of(&self, of: TypeId) -> Option<&'a Marks> {
        self.marking?.marks.get(&of)
    }
}
