//! The language of a plain callee as a type, if its recursion is only at one end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::yields::Yield;
use crate::algebra::{Atom, Store, Value};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::passes::character_sets::Sets;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::engine::chart::compile::scanner::{Mark, Marks, Read};
use crate::grammar::RuleId;
use crate::grammar::analysis::closure;
use crate::grammar::types::{Composer, Type, TypeId};

/// The most codes and ranges in one type.
const MAX_SIZE: usize = 8000;
/// How deep calls are followed.
const MAX_DEPTH: usize = 64;

/// What it takes to mark the codes of types.
pub(in crate::engine::chart::compile::passes) struct Marking {
    sets: Sets,
    /// The strings that are written in each rule.
    literals: FxHashSet<(RuleId, Value)>,
    /// Whether each callee can read nothing, as far as its rules are plain.
    nullable: Vec<bool>,
    /// Those of the types that have been made.
    pub marks: FxHashMap<TypeId, Marks>,
}

impl Marking {
    pub fn new((written, rewritten): (&Callees, &Callees), sets: Sets) -> Self {
        let mut literals = FxHashSet::default();
        for Routine { rule, code, .. } in written.rules.iter().flatten() {
            for op in code {
                if let (Some(rule), Op::Literal(text)) = (rule, op) {
                    literals.insert((*rule, *text));
                }
            }
        }
        let rules = rewritten.rules.iter().flatten().filter(|it| !it.code.iter().any(reads));
        let clauses =
            rules.filter_map(|it| Some((it.callee?.index(), it.callees().map(CalleeId::index))));
        let nullable = closure(rewritten.rules.len(), clauses);
        Self { sets, literals, nullable, marks: FxHashMap::default() }
    }

    fn may_end(&self, rest: &[Op]) -> bool {
        rest.iter()
            .all(|op| !reads(op) && !matches!(op, Op::Call(call) if !self.nullable[call.callee]))
    }
}

/// Whether `op`, of a plain rule, surely reads something by itself.
fn reads(op: &Op) -> bool {
    matches!(op, Op::Literal(_)) || matches!(op, Op::Prefix { starts, .. } if !starts.is_nullable())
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
        self.marks.push((code, mark));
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
        // A rejection says which operator it is that generates nothing.
        if self.marking.is_some() && rules.iter().all(is_round) {
            return None;
        }
        let (bases, is_loop) = (self.composer.choice(), rules.iter().any(is_round));
        let (mut whole, mut again) = (bases, then);
        if is_loop {
            (whole, again) = (self.mark(Mark::BeginLoop, bases), self.composer.choice());
            let end = self.mark(Mark::EndLoop, then);
            self.composer.offer(again, end);
        }
        self.made.insert((callee, then), whole);
        self.open.push(callee);
        for routine in rules {
            let (rule, is_round) = ((callee, routine.rule.unwrap_or_default()), is_round(routine));
            let mut places = usize::from(is_round)..routine.code.len();
            let mut code = places
                .try_rfold(again, |then, pc| self.op(&routine.code[pc..], (rule, is_loop), then))?;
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

    /// The code for the first of `ops` and `then`. They end a rule, which may be one of a loop.
    fn op(
        &mut self,
        ops: &[Op],
        (rule, is_in_loop): ((CalleeId, RuleId), bool),
        then: u32,
    ) -> Option<u32> {
        let may_end = self.marking.is_some_and(|it| it.may_end(&ops[1..]));
        let (what, code) = match ops {
            &[Op::Literal(text), ..] => {
                let terminals =
                    Vec::from_iter(self.store.atoms_of(text).filter_map(Atom::terminal));
                let code =
                    terminals.into_iter().rfold(then, |then, it| self.composer.terminal(it, then));
                let is_written =
                    self.marking.is_some_and(|it| it.literals.contains(&(rule.1, text)));
                (Some(if is_written { Read::Literal(text) } else { Read::Text(text) }), code)
            }
            [Op::Prefix { of, slot, .. }, ..] => {
                self.member(*of, Mark::Close(rule.0, rule.1, *slot), then)
            }
            [Op::Call(call), Op::Receive { origin, .. }, rest @ ..] => {
                let is_silent =
                    |op: &Op| matches!(op, Op::Match(_) | Op::Set { .. } | Op::Return(_));
                let is_last = !is_in_loop && rest.iter().all(is_silent);
                let then = if is_last { then } else { self.mark(Mark::Return, then) };
                let code = self.callee(call.callee, then)?;
                (None, self.mark(Mark::Call { pair: *origin, may_end, is_last }, code))
            }
            _ => (None, then),
        };
        let code = what.map_or(code, |what| self.mark(Mark::Read { what, may_end }, code));
        (self.size() <= self.max_size).then_some(code)
    }

    /// The code for a member of a type and `then`, and what that reads, unless the type has marks of its
    /// own. If it is a variable's, it ends with `close`.
    fn member(&mut self, of: TypeId, close: Mark, then: u32) -> (Option<Read>, u32) {
        let (marks, set) = (self.marks_of(of), self.marking.and_then(|it| it.sets.get(&of)));
        let then = if marks.is_some() || set.is_some() { then } else { self.mark(close, then) };
        let first = self.composer.next_code();
        let code = self.composer.include(&self.callees.types[of], then);
        self.marks.extend(marks.into_iter().flatten().map(|(code, mark)| (first + code, *mark)));
        let member = Read::Member { of, codes: self.composer.next_code() - first };
        (marks.is_none().then(|| set.copied().unwrap_or(member)), code)
    }

    fn marks_of(&self, of: TypeId) -> Option<&'a Marks> {
        self.marking?.marks.get(&of)
    }
}
