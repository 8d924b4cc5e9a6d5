//! What can be known of a grammar before any input: constant values, first symbols, live slots.

use std::collections::VecDeque;

use super::compile::{Routine, application};
use super::lookahead::{First, Symbol, Symbols};
use super::program::{CalleeId, Op};
use crate::algebra::{Store, Value};
use crate::grammar::Definition;
use crate::grammar::matcher::Test;
use crate::grammar::plan::Plan;
use crate::grammar::rule::{Element, Kind, for_each_part};
use crate::grammar::template::{Slot, Template};

/// Visits each of `count` things, and again whenever a callee that it uses has changed.
/// `visit` returns the callee that it changed, if any; `users` lists by callee what uses it.
fn fixed_point(
    count: usize,
    users: &[Vec<usize>],
    mut visit: impl FnMut(usize) -> Option<CalleeId>,
) {
    // Grammars are mostly written from the top down, so the end is the place to start.
    let (mut pending, mut is_pending): (VecDeque<usize>, _) =
        ((0..count).rev().collect(), vec![true; count]);
    while let Some(next) = pending.pop_front() {
        is_pending[next] = false;
        for &user in visit(next).iter().flat_map(|changed| &users[changed.0]) {
            if !std::mem::replace(&mut is_pending[user], true) {
                pending.push_back(user);
            }
        }
    }
}

/// The values that a callee can have.
#[derive(Clone, Copy, PartialEq)]
enum Values {
    None,
    Only(Value),
    Many,
}

/// The callees that always have the same value, as most guards and recognisers have `#`.
pub(super) struct Constants(Vec<Values>);

impl Constants {
    pub fn new(definition: &Definition, plans: &[Plan], store: &mut Store) -> Self {
        let mut values = vec![Values::None; definition.operators.len() + 1];
        // The callee whose value each rule passes on as its own.
        let source = |plan: &Plan| {
            let Some(Template::Slot(slot)) = plan.value else { return None };
            let premise = plan.premises.iter().find(|premise| premise.slot == slot)?;
            Some(application(&premise.left, store)?.0)
        };
        let sources: Vec<Option<CalleeId>> = plans.iter().map(source).collect();
        let mut users = vec![Vec::new(); values.len()];
        for (rule, source) in sources.iter().enumerate() {
            source.iter().for_each(|source| users[source.0].push(rule));
        }
        fixed_point(plans.len(), &users, |rule| {
            let own = match (&plans[rule].value, sources[rule]) {
                (None, _) => Values::None,
                (_, Some(source)) => values[source.0],
                (Some(Template::Known(value)), _) => Values::Only(*value),
                _ => Values::Many,
            };
            let callee = CalleeId::of(definition.rules[rule].operator);
            let joined = match (values[callee.0], own) {
                (known, Values::None) | (Values::None, known) => known,
                (Values::Only(a), Values::Only(b)) if store.equal(a, b) => Values::Only(a),
                _ => Values::Many,
            };
            (std::mem::replace(&mut values[callee.0], joined) != joined).then_some(callee)
        });
        Self(values)
    }

    pub fn of(&self, callee: CalleeId) -> Option<Value> {
        match self.0[callee.0] {
            Values::Only(value) => Some(value),
            _ => None,
        }
    }
}

/// What each callee can start with, and what the rest of the rule can at each operation.
pub(super) fn firsts(
    definition: &Definition,
    routines: &[Routine],
    ops: &mut [Op],
    store: &Store,
) -> (Vec<First>, std::vec::IntoIter<First>) {
    let mut firsts = Firsts {
        callees: vec![First::fixed(Symbols::NONE); definition.operators.len() + 1],
        types: definition.types.iter().map(|of| Symbols::starting(of)).collect(),
        store,
    };
    let mut users = vec![Vec::new(); firsts.callees.len()];
    for (index, routine) in routines.iter().enumerate() {
        for element in routine.rule.iter().flat_map(|&rule| definition.rules[rule].elements()) {
            let Element::Pair { left, .. } = element else { continue };
            for_each_part(left, &mut |part| {
                if let Kind::Operator(operator, _) = part.kind {
                    users[CalleeId::of(operator).0].push(index);
                }
            });
        }
    }
    let mut sites = vec![First::fixed(Symbols::EMPTY); ops.len()];
    fixed_point(routines.len(), &users, |index| {
        let Routine { pcs, callee, .. } = &routines[index];
        let mut first = First::fixed(Symbols::EMPTY);
        for pc in pcs.clone().rev() {
            first = firsts.before(&mut ops[pc], first);
            sites[pc] = first.clone();
        }
        let known = &mut firsts.callees[(*callee)?.0];
        let joined = known.union(&first);
        callee.filter(|_| std::mem::replace(known, joined) != *known)
    });
    (firsts.callees, sites.into_iter())
}

struct Firsts<'a> {
    callees: Vec<First>,
    types: Vec<Symbols>,
    store: &'a Store,
}

impl Firsts<'_> {
    /// What `op` and what follows it can start with, if what follows can start as `next`.
    fn before(&self, op: &mut Op, next: First) -> First {
        match op {
            Op::Match(tests) | Op::MatchEach(tests) => {
                let (mut reads, mut sets) = (Vec::new(), Vec::new());
                tests.iter().for_each(|test| test.slots(&mut reads, &mut sets));
                let typed = |slot: Slot| {
                    tests.iter().find_map(|test| match *test {
                        Test::Member { subject, of } if subject == slot => Some(self.types[of]),
                        _ => None,
                    })
                };
                next.substitute(|slot| match sets.contains(&slot) {
                    true => First::fixed(typed(slot).unwrap_or(Symbols::ANY)),
                    false => First::slot(slot),
                })
            }
            Op::Range { slot, .. } => next.before_setting(*slot, Symbols::ANY),
            Op::Receive { slot, first } => next.before_setting(*slot, *first),
            Op::Prefix { slot, of, after } => {
                *after = next.before_setting(*slot, self.types[*of]);
                First::fixed(self.types[*of]).then(after)
            }
            Op::Literal(literal) => self.running(&Template::Known(*literal)),
            // As text, an answer starts as it does when it is run, or else with an operator.
            Op::Text(Template::Slot(slot)) => {
                First::slot(*slot).union(&First::fixed(Symbols::of(Symbol::OPERATOR))).then(&next)
            }
            Op::Text(_) => First::fixed(Symbols::of(Symbol::OPERATOR)),
            Op::Call { callee, arguments, .. } => self.calling(*callee, arguments).then(&next),
            Op::Run { left, .. } => self.running(left).then(&next),
            Op::Differ { .. } | Op::Gate | Op::Query { .. } | Op::Return(_) => next,
            Op::Stretch { .. } | Op::Part => First::fixed(Symbols::ANY),
            Op::Accept => First::fixed(Symbols::of(Symbol::END)),
        }
    }

    fn calling(&self, callee: CalleeId, arguments: &[Template]) -> First {
        self.callees[callee.0].substitute(|slot| self.running(&arguments[slot]))
    }

    fn running(&self, left: &Template) -> First {
        let nothing = First::fixed(Symbols::EMPTY);
        match left {
            Template::Slot(slot) => First::slot(*slot),
            Template::Apply(operator, arguments) => {
                self.calling(CalleeId::of(*operator), arguments)
            }
            Template::Concat(parts) => {
                parts.iter().rfold(nothing, |rest, part| self.running(part).then(&rest))
            }
            // Plans keep their known values as leaves.
            Template::Known(value) => (0..value.len()).rfold(nothing, |rest, offset| {
                let atom = self.store.leaf_atom(*value, offset);
                let Some(application) = atom.application() else {
                    return First::fixed(Symbols::of(Symbol::of(atom)));
                };
                let arguments: Vec<_> = self
                    .store
                    .all_arguments(application)
                    .iter()
                    .copied()
                    .map(Template::Known)
                    .collect();
                self.calling(CalleeId::of(self.store.operator(application)), &arguments).then(&rest)
            }),
        }
    }
}

/// For each operation of a routine, the slots that are set before it and read from it on.
pub(super) fn live_slots(code: &[Op]) -> Vec<Box<[Slot]>> {
    let mut live: Vec<Slot> = Vec::new();
    let mut lists = Vec::with_capacity(code.len());
    for op in code.iter().rev() {
        let mut sets = Vec::new();
        match op {
            Op::Match(tests) | Op::MatchEach(tests) => {
                tests.iter().for_each(|test| test.slots(&mut live, &mut sets))
            }
            Op::Differ { left, right, .. } => {
                live.push(*left);
                right.reads(&mut live);
            }
            Op::Range { slot, .. }
            | Op::Prefix { slot, .. }
            | Op::Stretch { slot }
            | Op::Receive { slot, .. } => {
                sets.push(*slot);
            }
            Op::Text(read) | Op::Run { left: read, .. } | Op::Return(read) => read.reads(&mut live),
            Op::Call { arguments, .. } => {
                arguments.iter().for_each(|argument| argument.reads(&mut live))
            }
            Op::Query { meta, input, .. } => {
                [meta, input].iter().for_each(|operand| operand.reads(&mut live))
            }
            Op::Part => {
                live.push(0);
                sets.extend([1, 2]);
            }
            Op::Accept => live.push(0),
            Op::Literal(_) | Op::Gate => {}
        }
        live.sort_unstable();
        live.dedup();
        sets.sort_unstable();
        live.retain(|slot| sets.binary_search(slot).is_err());
        lists.push(live.as_slice().into());
    }
    lists.reverse();
    lists
}
