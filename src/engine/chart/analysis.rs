//! What can be known of a grammar before any input: constant values, first symbols, left recursion.

use std::collections::VecDeque;

use super::lookahead::{First, Symbol, Symbols};
use super::op::{Call, CalleeId, Op, Routine, Signature};
use crate::algebra::{Store, Token, Value};
use crate::grammar::Definition;
use crate::grammar::matcher::Test;
use crate::grammar::plan::{Action, Plan};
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

/// The signature of concatenation, and of each operator.
pub(super) fn signatures(
    definition: &Definition,
    plans: &[Plan],
    types: &[Symbols],
    store: &mut Store,
) -> Vec<Signature> {
    let mut values = vec![Values::None; definition.operators.len() + 1];
    // The callee whose value each rule passes on as its own.
    let source = |plan: &Plan| {
        let Some(Template::Slot(slot)) = plan.value else { return None };
        let premise = plan.premises.iter().find(|premise| premise.slot == slot)?;
        Some(Call::of(&premise.left, store)?.callee)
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
    let operators = &definition.operators;
    let arities =
        std::iter::once(1).chain(operators.iter().map(|operator| operators.arity(operator)));
    let constant = |values| if let Values::Only(value) = values { Some(value) } else { None };
    let signature = |((arity, values), value_starts)| Signature {
        arity,
        constant: constant(values),
        value_starts,
    };
    arities.zip(values).zip(value_starts(definition, plans, types, store)).map(signature).collect()
}

/// For each callee, the terminals that its values can start with, or anything if one can start
/// with an operator. That is the lookahead for a pair such as `<(B ? &a), &v>`.
fn value_starts(
    definition: &Definition,
    plans: &[Plan],
    types: &[Symbols],
    store: &Store,
) -> Vec<Symbols> {
    enum Source {
        Callee(CalleeId),
        Starts(Symbols),
    }
    let source = |plan: &Plan, part: &Template| {
        let setter = |slot: Slot| {
            plan.actions.iter().find_map(|(action, _)| match action {
                Action::Prefix { slot: set, of } if *set == slot => {
                    Some(Source::Starts(types[*of]))
                }
                Action::Pair { left, slot: set } | Action::Query { meta: left, slot: set, .. }
                    if *set == slot =>
                {
                    Call::of(left, store).map(|call| Source::Callee(call.callee))
                }
                _ => None,
            })
        };
        let known = match *part {
            Template::Slot(slot) => setter(slot),
            Template::Known(value) => Some(store.leaf_atom(value, 0))
                .filter(|atom| atom.terminal().is_some())
                .map(|atom| Source::Starts(Symbols::of(Symbol::of(atom)))),
            _ => None,
        };
        known.unwrap_or(Source::Starts(Symbols::ANY))
    };
    let sources = |plan: &Plan| {
        plan.value.iter().flat_map(Template::parts).map(|part| source(plan, part)).collect()
    };
    let sources: Vec<Vec<Source>> = plans.iter().map(sources).collect();
    let mut starts = vec![Symbols::NONE; definition.operators.len() + 1];
    let mut users = vec![Vec::new(); starts.len()];
    for (rule, sources) in sources.iter().enumerate() {
        for source in sources {
            if let Source::Callee(callee) = source {
                users[callee.0].push(rule);
            }
        }
    }
    fixed_point(plans.len(), &users, |rule| {
        plans[rule].value.as_ref()?;
        let own = sources[rule].iter().rfold(Symbols::EMPTY, |rest, source| {
            let first = match *source {
                Source::Callee(callee) => starts[callee.0],
                Source::Starts(starts) => starts,
            };
            if first.is_nullable() { first.without(Symbol::EMPTY) | rest } else { first }
        });
        let callee = CalleeId::of(definition.rules[rule].operator);
        let joined = starts[callee.0] | own;
        (std::mem::replace(&mut starts[callee.0], joined) != joined).then_some(callee)
    });
    starts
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
