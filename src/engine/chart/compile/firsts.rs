//! What can be known of a rule's text before any input: its first symbols, and its left recursion.

use super::call::CalleeId;
use super::op::Op;
use super::routine::Routine;
use crate::algebra::{Store, Token};
use crate::grammar::analysis::{First, Symbol, Symbols, closure, fixed_point};
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Watching, Watchpoint};
use crate::grammar::template::{Slot, Template};
use crate::limits::{Budget, Limit};

/// For each callee, whether it can never come round to itself, or to an answer that is known only
/// at run time, before it has read something.
pub(super) fn grounded(routines: &[Routine], firsts: &[First]) -> Vec<bool> {
    // The calls that each callee may make before it has read something. The last fact never holds.
    let unknown = firsts.len();
    let mut leading = vec![Vec::new(); unknown];
    for (routine, callee) in routines.iter().filter_map(|routine| Some((routine, routine.callee?)))
    {
        for op in &routine.code {
            leading[callee].extend(matches!(op, Op::Run { .. }).then_some(unknown));
            let reads = match op {
                Op::Call(call) => {
                    leading[callee].push(call.callee.index());
                    !firsts[call.callee].evaluate(|_| Symbols::ANY).is_nullable()
                }
                Op::Prefix { starts, .. } => !starts.is_nullable(),
                _ => matches!(op, Op::Literal(_) | Op::Single { .. } | Op::Token { .. }),
            };
            if reads {
                break;
            }
        }
    }
    closure(unknown + 1, leading.into_iter().enumerate())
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
    budget: &Budget,
) -> Result<Firsts, Limit> {
    let mut analysis =
        Analysis { callees: vec![First::fixed(Symbols::NONE); callees], types, store };
    let mut users = vec![Vec::new(); callees];
    for (index, routine) in routines.iter().enumerate() {
        let mut uses = |callee: CalleeId| users[callee].push(index);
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
    let mut clock = Ok(());
    fixed_point(routines.len(), &users, |index| {
        clock = clock.and_then(|()| budget.check_clock());
        clock.ok()?;
        let Routine { code, callee, .. } = &mut routines[index];
        let (mut first, mut after_watchpoints) = (First::fixed(Symbols::EMPTY), Vec::new());
        sites[index].clear();
        for op in code.iter_mut().rev() {
            first = match op {
                Op::Watched(point) => {
                    after_watchpoints.push(first.clone());
                    before_watched(point, first)
                }
                Op::Watch(point) => before_watch(point, first, after_watchpoints.pop()),
                _ => analysis.before(op, first),
            };
            sites[index].push(first.clone());
        }
        let known = &mut analysis.callees[(*callee)?];
        let joined = known.union(&first);
        callee.filter(|_| std::mem::replace(known, joined) != *known).map(CalleeId::index)
    });
    sites.iter_mut().for_each(|firsts| firsts.reverse());
    clock.map(|()| Firsts { callees: analysis.callees, sites })
}

/// A pair with a message is to blame only if it has no value, so lookahead may rule none out.
fn before_watched(point: &Watchpoint, next: First) -> First {
    match point.kind {
        Watching::Pair { is_token: false, .. } => next
            .union(&First::fixed(Symbols::ANY.without(Symbol::EMPTY) | Symbols::of(Symbol::END))),
        _ => next,
    }
}

/// A guard may be passed over, even one that never holds. `after` is what comes after it.
fn before_watch(point: &Watchpoint, next: First, after: Option<First>) -> First {
    let after = after.filter(|_| matches!(point.kind, Watching::Guard { .. }));
    let unbound = |after| {
        point.sets.iter().fold(after, |it: First, &slot| it.before_setting(slot, Symbols::ANY))
    };
    after.map_or(next.clone(), |after| next.union(&unbound(after)))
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
            Op::Match(checks) | Op::MatchEach(checks) if !next.is_fixed() => {
                let (mut reads, mut sets) = (Vec::new(), Vec::new());
                checks.iter().for_each(|check| check.slots(&mut reads, &mut sets));
                let typed = |slot: Slot| {
                    checks.iter().find_map(|check| match *check {
                        Check::Member { subject, of } if subject == slot => Some(self.types[of]),
                        _ => None,
                    })
                };
                next.substitute(|slot| match sets.contains(&slot) {
                    true => First::fixed(typed(slot).unwrap_or(Symbols::ANY)),
                    false => First::slot(slot),
                })
            }
            Op::Range { slot, .. }
            | Op::Repeat { slot, .. }
            | Op::Following { slot }
            | Op::Compute { slot, .. } => next.before_setting(*slot, Symbols::ANY),
            Op::Find(_) | Op::Locate { .. } => {
                let mut sets = Vec::new();
                op.slots(&mut Vec::new(), &mut sets);
                sets.into_iter().fold(next, |next, slot| next.before_setting(slot, Symbols::ANY))
            }
            Op::Set { slot, value } => next.substitute(|other| {
                if other == *slot { self.running(value) } else { First::slot(other) }
            }),
            Op::Receive { slot, first, .. } => next.before_setting(*slot, *first),
            Op::Prefix { slot, starts, after, .. } => {
                *after = next.before_setting(*slot, *starts);
                First::fixed(*starts).then(after)
            }
            Op::Token { class, .. } => First::fixed(Symbols::of_token(*class)),
            Op::Layout { slot, starts } => {
                First::fixed(*starts).then(&next.before_setting(*slot, Symbols::ANY))
            }
            Op::Single { slot, starts, .. } => {
                First::fixed(*starts).then(&next.before_setting(*slot, *starts))
            }
            Op::Literal(literal) => {
                First::fixed(Symbols::of_text(self.store.atoms_of(*literal))).then(&next)
            }
            // As text, an answer starts as it does when it is run, or else with an operator.
            Op::Text(text) => {
                self.running(text).union(&First::fixed(Symbols::of(Symbol::OPERATOR))).then(&next)
            }
            Op::Call(call) => self.calling(call.callee, &call.arguments).then(&next),
            Op::Run { left, .. } => self.running(left).then(&next),
            Op::Match(_)
            | Op::MatchEach(_)
            | Op::Differ { .. }
            | Op::Exclude { .. }
            | Op::Unless { .. }
            | Op::Spelled { .. }
            | Op::Seek { .. }
            | Op::Delay
            | Op::Watch(_)
            | Op::Watched(_)
            | Op::Query { .. }
            | Op::Return(_) => next,
            Op::Stretch { .. } | Op::Part => First::fixed(Symbols::ANY),
            Op::Accept => First::fixed(Symbols::of(Symbol::END)),
        }
    }

    fn calling(&self, callee: CalleeId, arguments: &[Template]) -> First {
        self.callees[callee].substitute(|slot| self.running(&arguments[slot]))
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
