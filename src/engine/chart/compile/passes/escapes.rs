//! Which parts of a rule's terms can *escape*: end up in its value, where a caller would see them.

use crate::algebra::Store;
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::grammar::analysis::closure;
use crate::grammar::matcher::Check;
use crate::grammar::template::{Slot, Template};

/// Whether a term escapes by being run, as it does if it holds data that its rules return.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Running {
    Escapes,
    Keeps,
}

/// There is a fact for each argument of each callee, and one for each slot of each rule.
pub(super) struct Escapes {
    arguments: Vec<usize>,
    slots: Vec<Vec<usize>>,
    holds: Vec<bool>,
}

/// Horn clauses: a fact, and those that it follows from.
type Clauses = Vec<(usize, Vec<usize>)>;

impl Escapes {
    pub fn new(callees: &Callees, running: Running) -> Self {
        let mut count = 0;
        let mut next = |facts: usize| (count, count += facts).0;
        let arguments = callees.signatures.iter().map(|it| next(it.arity)).collect();
        let mut of_rules = |rules: &Vec<Routine>| rules.iter().map(|it| next(it.slots)).collect();
        let slots = callees.rules.iter().map(&mut of_rules).collect();
        let (mut escapes, mut clauses) = (Self { arguments, slots, holds: Vec::new() }, Vec::new());
        for (callee, rules) in CalleeId::each(&callees.rules) {
            for (routine, &first) in rules.iter().zip(&escapes.slots[callee]) {
                let arguments = 0..callees.signatures[callee].arity;
                clauses
                    .extend(arguments.map(|it| (escapes.arguments[callee] + it, vec![first + it])));
                escapes.add_clauses(routine, first, running, &mut clauses);
            }
        }
        escapes.holds = closure(count, clauses);
        escapes
    }

    /// The facts of the slots of `routine` start at `first`.
    fn add_clauses(
        &self,
        routine: &Routine,
        first: usize,
        running: Running,
        clauses: &mut Clauses,
    ) {
        let fact = |slot: Slot| first + slot.index();
        for (pc, op) in routine.code.iter().enumerate() {
            let mut flows =
                |template, to: Option<Vec<usize>>| self.flow(template, first, to, clauses);
            let result = || routine.result_of(pc).map(fact);
            let run = || result().filter(|_| running == Running::Escapes).map(|it| vec![it]);
            match op {
                Op::Return(value) => flows(value, Some(Vec::new())),
                Op::Set { slot, value } => flows(value, Some(vec![fact(*slot)])),
                Op::Run { left, .. } => flows(left, run()),
                Op::Query { operands, .. } => flows(&operands[0], run()),
                Op::Call(call) => (call.arguments.iter().zip(self.arguments[call.callee]..))
                    .for_each(|(argument, own)| flows(argument, result().map(|it| vec![it, own]))),
                Op::Watch(point) if point.needs_places => {
                    clauses.extend(point.reads.iter().map(|&slot| (fact(slot), Vec::new())));
                }
                Op::Find(find) => {
                    find.parts().for_each(|part| flows(&find.subject, Some(vec![fact(part)])))
                }
                Op::Match(checks) | Op::MatchEach(checks) => {
                    for check in checks {
                        let mut parts = Vec::new();
                        Check::slots(check, &mut Vec::new(), &mut parts);
                        clauses.extend(
                            parts.iter().map(|&it| (fact(check.subject()), vec![fact(it)])),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    /// The slots in `template` escape if all of `to` do. So do those in an argument that an operator
    /// would return if it were run.
    fn flow(
        &self,
        template: &Template,
        first: usize,
        to: Option<Vec<usize>>,
        clauses: &mut Clauses,
    ) {
        let mut reads = Vec::new();
        template.reads(&mut reads);
        clauses.extend(reads.iter().filter_map(|slot| Some((first + slot.index(), to.clone()?))));
        for part in template.parts() {
            if let Template::Apply(operator, arguments) = part {
                for (argument, own) in
                    arguments.iter().zip(self.arguments[CalleeId::of(*operator)]..)
                {
                    self.flow(argument, first, Some(vec![own]), clauses);
                }
            }
        }
    }

    pub fn argument(&self, callee: CalleeId, place: usize) -> bool {
        self.holds[self.arguments[callee] + place]
    }

    /// `rule` is its place among those of `callee`.
    pub fn slot(&self, (callee, rule): (CalleeId, usize), slot: Slot) -> bool {
        self.holds[self.slots[callee][rule] + slot.index()]
    }

    /// `template` with the place that `place` gives in each operator that escapes, as all do if the whole
    /// `does`. It is `None` if there is no such operator.
    pub fn placed(
        &self,
        (template, does): (&Template, bool),
        place: &mut impl FnMut() -> Slot,
        store: &Store,
    ) -> Option<Template> {
        let (mut parts, mut is_changed) = (Vec::new(), false);
        for part in template.parts().iter().flat_map(|part| part.runs(store)) {
            let Some((operator, mut arguments)) = part.application(store) else {
                parts.push(part);
                continue;
            };
            let mut is_open = does;
            for (index, argument) in arguments.iter_mut().enumerate() {
                let does = does || self.argument(CalleeId::of(operator), index);
                if let Some(placed) = self.placed((argument, does), place, store) {
                    (*argument, is_open) = (placed, true);
                }
            }
            arguments.extend(does.then(|| Template::Slot(place())));
            parts.push(if is_open { Template::Apply(operator, arguments) } else { part });
            is_changed |= is_open;
        }
        is_changed.then(|| Template::concat(parts))
    }
}
