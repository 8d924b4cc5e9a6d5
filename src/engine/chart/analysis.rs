//! What can be known of a rule's text before any input: its first symbols, and its left recursion.

use std::collections::VecDeque;

use super::lookahead::{First, Symbol, Symbols};
use super::op::{CalleeId, Op, Routine};
use crate::algebra::{Store, Token};
use crate::grammar::matcher::Test;
use crate::grammar::template::{Slot, Template};

/// Visits each of `count` things, and again whenever a callee that it uses has changed.
/// `visit` returns the callee that it changed, if any; `users` lists by callee what uses it.
pub(super) fn fixed_point(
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

/// For each callee, whether it can never come round to itself, or to an answer that is known only
/// at run time, before it has read something.
pub(super) fn grounded(routines: &[Routine], firsts: &[First]) -> Vec<bool> {
    // How many of each callee's leading calls are not known to be grounded.
    let (mut open, mut users) = (vec![0usize; firsts.len()], vec![Vec::new(); firsts.len()]);
    for (routine, callee) in routines.iter().filter_map(|routine| Some((routine, routine.callee?)))
    {
        for op in &routine.code {
            open[callee.0] += usize::from(matches!(op, Op::Call(_) | Op::Run { .. }));
            let reads = match op {
                Op::Call(call) => {
                    users[call.callee.0].push(callee.0);
                    !firsts[call.callee.0].evaluate(|_| Symbols::ANY).is_nullable()
                }
                Op::Prefix { starts, .. } => !starts.is_nullable(),
                _ => matches!(op, Op::Literal(_) | Op::Single { .. }),
            };
            if reads {
                break;
            }
        }
    }
    let mut pending: Vec<usize> = (0..open.len()).filter(|&callee| open[callee] == 0).collect();
    while let Some(callee) = pending.pop() {
        for &user in &users[callee] {
            open[user] -= 1;
            pending.extend((open[user] == 0).then_some(user));
        }
    }
    open.into_iter().map(|open| open == 0).collect()
}

pub(super) struct Firsts {
    /// What each callee can start with.
    pub callees: Vec<First>,
    /// For each routine, what the rest of it can start with at each operation.
    pub sites: Vec<Vec<First>>,
}

/// `types` is what the members of each type can start with.
pub(super) fn firsts(
    routines: &mut [Routine],
    callees: usize,
    types: &[Symbols],
    store: &Store,
) -> Firsts {
    let mut analysis =
        Analysis { callees: vec![First::fixed(Symbols::NONE); callees], types, store };
    let mut users = vec![Vec::new(); callees];
    for (index, routine) in routines.iter().enumerate() {
        let mut uses = |callee: CalleeId| users[callee.0].push(index);
        for op in &routine.code {
            match op {
                Op::Call(call) => {
                    uses(call.callee);
                    call.arguments
                        .iter()
                        .for_each(|argument| for_each_callee(argument, store, &mut uses));
                }
                Op::Run { left: answer, .. } | Op::Set { value: answer, .. } => {
                    for_each_callee(answer, store, &mut uses)
                }
                _ => {}
            }
        }
    }
    let mut sites = vec![Vec::new(); routines.len()];
    fixed_point(routines.len(), &users, |index| {
        let Routine { code, callee, .. } = &mut routines[index];
        let mut first = First::fixed(Symbols::EMPTY);
        sites[index].clear();
        for op in code.iter_mut().rev() {
            first = analysis.before(op, first);
            sites[index].push(first.clone());
        }
        let known = &mut analysis.callees[(*callee)?.0];
        let joined = known.union(&first);
        callee.filter(|_| std::mem::replace(known, joined) != *known)
    });
    sites.iter_mut().for_each(|firsts| firsts.reverse());
    Firsts { callees: analysis.callees, sites }
}

fn for_each_callee(template: &Template, store: &Store, visit: &mut impl FnMut(CalleeId)) {
    match template {
        Template::Slot(_) => {}
        Template::Known(value) => {
            let Ok(()) = store.walk::<std::convert::Infallible>(*value, |token| {
                if let Token::Constant(operator) | Token::Operator(operator) = token {
                    visit(CalleeId::of(operator));
                }
                Ok(())
            });
        }
        Template::Apply(_, parts) | Template::Concat(parts) => {
            if let Template::Apply(operator, _) = template {
                visit(CalleeId::of(*operator));
            }
            parts.iter().for_each(|part| for_each_callee(part, store, visit));
        }
    }
}

struct Analysis<'a> {
    callees: Vec<First>,
    types: &'a [Symbols],
    store: &'a Store,
}

impl Analysis<'_> {
    /// What `op` and what follows it can start with, if what follows can start as `next`.
    fn before(&self, op: &mut Op, next: First) -> First {
        match op {
            Op::Match(tests) | Op::MatchEach(tests) if !next.is_fixed() => {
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
            Op::Range { slot, .. } | Op::Repeat { slot, .. } => {
                next.before_setting(*slot, Symbols::ANY)
            }
            Op::Set { slot, value } => next.substitute(|other| {
                if other == *slot { self.running(value) } else { First::slot(other) }
            }),
            Op::Receive { slot, first, .. } => next.before_setting(*slot, *first),
            Op::Prefix { slot, starts, after, .. } => {
                *after = next.before_setting(*slot, *starts);
                First::fixed(*starts).then(after)
            }
            Op::Single { starts, .. } => First::fixed(*starts),
            Op::Literal(literal) => {
                First::fixed(Symbols::of(Symbol::of(self.store.leaf_atom(*literal, 0))))
            }
            // As text, an answer starts as it does when it is run, or else with an operator.
            Op::Text(Template::Slot(slot)) => {
                First::slot(*slot).union(&First::fixed(Symbols::of(Symbol::OPERATOR))).then(&next)
            }
            Op::Text(_) => First::fixed(Symbols::of(Symbol::OPERATOR)),
            Op::Call(call) => self.calling(call.callee, &call.arguments).then(&next),
            Op::Run { left, .. } => self.running(left).then(&next),
            Op::Match(_)
            | Op::MatchEach(_)
            | Op::Differ { .. }
            | Op::Gate
            | Op::Query { .. }
            | Op::Return(_) => next,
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
