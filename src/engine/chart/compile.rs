//! From plans to a [`Program`].

use std::ops::Range;

use indexmap::IndexSet;

use super::analysis::{self, Constants};
use super::lookahead::{First, Symbol, Symbols};
use super::program::{Alternative, Callee, CalleeId, Caller, Op, Pc, Program, Site, Tail};
use crate::algebra::{Store, Value};
use crate::grammar::matcher::Test;
use crate::grammar::plan::{Action, Plan};
use crate::grammar::template::{Slot, Template};
use crate::grammar::{Definition, Plans, RuleId};

/// The operations of one rule, or of one of the chart's own routines.
pub(super) struct Routine {
    pub rule: Option<RuleId>,
    pub callee: Option<CalleeId>,
    pub pcs: Range<Pc>,
    slots: usize,
}

impl Program {
    pub(crate) fn new(definition: &Definition, plans: &Plans) -> Self {
        let mut store = plans.store.clone();
        let constants = Constants::new(definition, &plans.plans, &mut store);
        let (mut ops, mut routines) = (Vec::new(), Vec::new());
        let mut add = |rule, callee, slots, mut code: Vec<Op>| {
            routines.push(Routine { rule, callee, pcs: ops.len()..ops.len() + code.len(), slots });
            ops.append(&mut code);
        };
        for (callee, slots, code) in own_routines() {
            add(None, callee, slots, code);
        }
        for (id, (rule, plan)) in definition.rules.iter().zip(&plans.plans).enumerate() {
            let Some(value) = &plan.value else { continue };
            let mut code = compile(plan, &constants, &mut store);
            mark_tail(&mut code, value, &constants, &mut store);
            code.push(Op::Return(value.clone()));
            add(Some(id), Some(CalleeId::of(rule.operator)), plan.slots, code);
        }
        let (callee_firsts, mut firsts) = analysis::firsts(definition, &routines, &mut ops, &store);
        let mut sites = Vec::with_capacity(ops.len());
        for &Routine { rule, ref pcs, slots, .. } in &routines {
            let known = analysis::live_slots(&ops[pcs.clone()]).into_iter().zip(&mut firsts);
            sites.extend(known.map(|(live, first)| Site { rule, live, slots, first }));
        }
        let mut routines_of = vec![Vec::new(); callee_firsts.len()];
        for routine in &routines {
            routine.callee.into_iter().for_each(|callee| routines_of[callee.0].push(routine));
        }
        let operators = &definition.operators;
        let arities =
            std::iter::once(1).chain(operators.iter().map(|operator| operators.arity(operator)));
        let callees: Vec<Callee> = (arities.zip(callee_firsts).zip(routines_of))
            .map(|((arity, first), routines)| callee(arity, first, &routines, &ops, &sites))
            .collect();
        let slots = routines
            .iter()
            .map(|routine| routine.slots)
            .chain(callees.iter().map(|callee| callee.arity));
        Self {
            ops,
            sites,
            all_slots: (0..slots.max().unwrap_or_default()).collect(),
            callees,
            store,
        }
    }
}

fn receive(slot: Slot) -> Op {
    Op::Receive { slot, first: Symbols::ANY }
}

/// The routines at `ACCEPT`, `AROUND`, `CONSTANT` and `START`, and that of concatenation.
fn own_routines() -> [(Option<CalleeId>, usize, Vec<Op>); 5] {
    let concat =
        |slots: &[Slot]| Template::concat(slots.iter().copied().map(Template::Slot).collect());
    let run =
        |slot, tail| Op::Run { left: Template::Slot(slot), caller: Caller { tail, merges: false } };
    let after_first = Tail::Around { prefix: Template::Slot(3), suffix: Template::EMPTY };
    let concatenation = vec![
        Op::Part,
        run(1, Tail::No),
        receive(3),
        run(2, after_first),
        receive(4),
        Op::Return(concat(&[3, 4])),
    ];
    [
        (None, 0, vec![receive(0), Op::Accept]),
        (None, 2, vec![receive(2), Op::Return(concat(&[0, 2, 1]))]),
        (None, 1, vec![receive(1), Op::Return(concat(&[0]))]),
        (None, 1, vec![run(0, Tail::Same), receive(0), Op::Return(concat(&[0]))]),
        (Some(CalleeId::CONCATENATION), 5, concatenation),
    ]
}

/// The callee and arguments of `left`, if it is one application.
pub(super) fn application(left: &Template, store: &Store) -> Option<(CalleeId, Box<[Template]>)> {
    match left {
        Template::Apply(operator, arguments) => {
            Some((CalleeId::of(*operator), arguments.as_slice().into()))
        }
        Template::Known(value) => store.sole_application(*value).map(|application| {
            let arguments = store.all_arguments(application).iter().copied().map(Template::Known);
            (CalleeId::of(store.operator(application)), arguments.collect())
        }),
        _ => None,
    }
}

fn is_text(value: Value, store: &Store) -> bool {
    !value.is_empty()
        && (0..value.len()).all(|offset| store.leaf_atom(value, offset).terminal().is_some())
}

fn compile(plan: &Plan, constants: &Constants, store: &mut Store) -> Vec<Op> {
    let mut code = Vec::new();
    // The slot that was last received, and its value if that is always the same.
    let mut received: Option<(Slot, Value)> = None;
    let mut branches = 0;
    for (action, _) in &plan.actions {
        let op = match action.clone() {
            Action::Match(tests) => match (tests.as_slice(), received) {
                (&[Test::Is { subject, value }], Some((slot, constant)))
                    if subject == slot && store.equal(value, constant) =>
                {
                    continue;
                }
                _ if tests.iter().any(|test| matches!(test, Test::Cut { .. })) => {
                    Op::MatchEach(tests.into())
                }
                _ => Op::Match(tests.into()),
            },
            Action::Differ { left, right, condition } => Op::Differ { left, right, condition },
            Action::Range { slot, members } => Op::Range { slot, members: members.into() },
            Action::Literal(literal) => Op::Literal(literal),
            Action::Text(text) => Op::Text(text),
            Action::Prefix { slot, of } => {
                Op::Prefix { slot, of, after: First::fixed(Symbols::ANY) }
            }
            Action::Stretch { slot } => Op::Stretch { slot },
            Action::Pair { left: Template::Known(text), slot } if is_text(text, store) => {
                code.push(Op::Literal(text));
                Op::Range { slot, members: [text].into() }
            }
            Action::Pair { left, slot } | Action::Query { meta: left, slot, .. } => {
                let call = application(&left, store);
                received =
                    call.as_ref().and_then(|(callee, _)| Some((slot, constants.of(*callee)?)));
                let caller = Caller { tail: Tail::No, merges: branches >= 2 };
                match (action, call) {
                    (Action::Query { input, origin, .. }, _) => {
                        code.extend([
                            Op::Gate,
                            Op::Query { meta: left, input: input.clone(), origin: *origin },
                        ]);
                    }
                    (_, Some((callee, arguments))) => {
                        code.push(Op::Call { callee, arguments, caller })
                    }
                    (_, None) => code.push(Op::Run { left, caller }),
                }
                let first = match received.map(|(_, constant)| store.first_atom(constant)) {
                    Some(None) => Symbols::EMPTY,
                    Some(Some(atom)) if atom.terminal().is_some() => Symbols::of(Symbol::of(atom)),
                    _ => Symbols::ANY,
                };
                Op::Receive { slot, first }
            }
        };
        branches += match op {
            Op::Prefix { .. } | Op::Stretch { .. } | Op::Receive { .. } => 1,
            Op::MatchEach(_) | Op::Range { .. } => 2,
            _ => 0,
        };
        code.push(op);
    }
    code
}

/// If `code` ends with a pair, says there how the rule's `value` depends on that pair's.
fn mark_tail(code: &mut [Op], value: &Template, constants: &Constants, store: &mut Store) {
    let [.., call, Op::Receive { slot, .. }] = code else { return };
    let (constant, caller) = match call {
        Op::Call { callee, caller, .. } => (constants.of(*callee), caller),
        Op::Run { caller, .. } => (None, caller),
        _ => return,
    };
    let mut reads = Vec::new();
    value.reads(&mut reads);
    let parts = value.parts();
    let place = parts.iter().position(|part| matches!(part, Template::Slot(read) if read == slot));
    caller.tail = match (reads.iter().filter(|read| *read == slot).count(), place, value, constant)
    {
        (_, _, Template::Known(value), Some(constant)) if store.equal(*value, constant) => {
            Tail::Same
        }
        (0, ..) => Tail::Constant(value.clone()),
        (1, Some(_), ..) if parts.len() == 1 => Tail::Same,
        (1, Some(place), ..) => Tail::Around {
            prefix: Template::concat(parts[..place].to_vec()),
            suffix: Template::concat(parts[place + 1..].to_vec()),
        },
        _ => Tail::No,
    };
}

fn callee(arity: usize, first: First, routines: &[&Routine], ops: &[Op], sites: &[Site]) -> Callee {
    let calls = |op: &Op| matches!(op, Op::Call { .. } | Op::Run { .. } | Op::Query { .. });
    let is_leaf = !routines.iter().any(|routine| ops[routine.pcs.clone()].iter().any(calls));
    let alternatives: Vec<(Alternative, Symbols)> = (routines.iter())
        .map(|routine| {
            let entry = routine.pcs.start;
            let tests =
                ops[entry..].iter().take_while(|op| matches!(op, Op::Match(_) | Op::Differ { .. }));
            let body = entry + tests.count();
            let alternative = Alternative { entry, body, starts_as: sites[body].first.sole_slot() };
            (alternative, sites[entry].first.evaluate(|_| Symbols::ANY))
        })
        .collect();
    let named = alternatives.iter().filter(|(_, set)| !set.is_nullable());
    let named = named.fold(Symbols::NONE, |named, (_, set)| named | *set);
    let mut lists = IndexSet::<Vec<usize>, rustc_hash::FxBuildHasher>::default();
    let mut list = |symbol: Symbol| {
        let applies = |&index: &usize| {
            alternatives[index].1.is_nullable() || alternatives[index].1.has(symbol)
        };
        lists.insert_full((0..alternatives.len()).filter(applies).collect()).0 as u8
    };
    let otherwise = list(Symbol::END);
    let symbols = std::array::from_fn(|symbol| Symbol(symbol as u8));
    let list_for = symbols.map(|symbol| if named.has(symbol) { list(symbol) } else { otherwise });
    let lists = lists.iter().map(|list| list.iter().map(|&index| alternatives[index].0).collect());
    Callee { arity, first, is_leaf, lists: lists.collect(), list_for }
}
