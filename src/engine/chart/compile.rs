//! From plans to a [`Program`]: translate, rewrite, analyse, lay out.

use super::dispatch::Dispatch;
use super::lookahead::{First, Symbols};
use super::op::{Call, CalleeId, Caller, Op, Routine, Signature, Tail, live_slots};
use super::program::{Callee, Program, Rewrites, Site};
use super::rewrite::Rewriter;
use super::signatures::signatures;
use super::{analysis, repeat};
use crate::algebra::{Store, Value};
use crate::grammar::matcher::Test;
use crate::grammar::plan::{Action, Origin};
use crate::grammar::template::{Slot, Template};
use crate::grammar::{Definition, Plans};

impl Program {
    pub(crate) fn new(definition: &Definition, plans: &Plans, rewrites: Rewrites) -> Self {
        let mut store = plans.store.clone();
        let types: Vec<Symbols> = definition.types.iter().map(|of| Symbols::starting(of)).collect();
        let signatures = signatures(definition, &plans.plans, &types, &mut store);
        let mut rules = vec![Vec::new(); signatures.len()];
        for (id, (rule, plan)) in definition.rules.iter().zip(&plans.plans).enumerate() {
            let Some(value) = &plan.value else { continue };
            let mut code = Vec::new();
            for (action, element) in &plan.actions {
                translate(action.clone(), *element, &types, &store, &mut code);
            }
            code.push(Op::Return(value.clone()));
            let callee = CalleeId::of(rule.operator);
            rules[callee.0].push(Routine {
                rule: Some(id),
                callee: Some(callee),
                code,
                slots: plan.slots,
            });
        }
        let mut rewriter = Rewriter { rules, signatures, store: &store };
        rewriter.run(rewrites, &definition.types);
        let Rewriter { rules, signatures, .. } = rewriter;
        let mut routines: Vec<Routine> =
            own_routines().into_iter().chain(rules.into_iter().flatten()).collect();
        for routine in &mut routines {
            use_signatures(routine, &signatures, &mut store);
            mark_tail(routine, &signatures, &mut store);
            if rewrites.read_runs {
                repeat::insert(routine);
            }
            mark_calls(routine);
        }
        let firsts = analysis::firsts(&mut routines, signatures.len(), &types, &store);
        let grounded = analysis::grounded(&routines, &firsts.callees);
        let mut program = Self {
            ops: Vec::new(),
            sites: Vec::new(),
            callees: Vec::new(),
            operators: definition.operators.len(),
            all_slots: Vec::new(),
        };
        let mut entries = vec![Vec::new(); signatures.len()];
        for (Routine { rule, callee, mut code, slots }, firsts) in
            routines.into_iter().zip(firsts.sites)
        {
            callee.iter().for_each(|callee| {
                entries[callee.0].push(program.ops.len()..program.ops.len() + code.len())
            });
            for (pc, (live, first)) in live_slots(&code).into_iter().zip(firsts).enumerate() {
                let runs_result = matches!(&code[pc..], [Op::Receive { slot, .. }, Op::Run { left, .. }, ..] if *left == Template::Slot(*slot));
                program.sites.push(Site { rule, live, slots, first, runs_result });
            }
            program.ops.append(&mut code);
        }
        for (((signature, first), is_grounded), entries) in
            signatures.iter().zip(firsts.callees).zip(grounded).zip(entries)
        {
            let codes = || entries.iter().map(|pcs| &program.ops[pcs.clone()]);
            let is_leaf = !codes().flatten().any(Op::is_call);
            let choice_of = codes()
                .map(delegate)
                .collect::<Option<_>>()
                .filter(|_| rewrites.narrow_choices)
                .unwrap_or_default();
            let dispatch = Dispatch::new(&entries, (&program, &store), rewrites.index_heads);
            repeat::complete(&entries, &mut program);
            let is_textless =
                first.is_fixed() && first.fixed.minus(Symbols::EMPTY) == Symbols::NONE;
            program.callees.push(Callee {
                arity: signature.arity,
                first,
                is_leaf,
                is_textless,
                is_grounded,
                choice_of,
                dispatch,
            });
        }
        let slots = program
            .sites
            .iter()
            .map(|site| site.slots)
            .chain(signatures.iter().map(|signature| signature.arity));
        program.all_slots = (0..slots.max().unwrap_or_default()).collect();
        program
    }
}

/// The routines at `ACCEPT`, `AROUND`, `CONSTANT` and `START`, and that of concatenation.
fn own_routines() -> [Routine; 5] {
    let concat = |slots: &[Slot]| {
        Op::Return(Template::concat(slots.iter().copied().map(Template::Slot).collect()))
    };
    let run = |slot| Op::Run { left: Template::Slot(slot), caller: Caller::default() };
    let routine = |callee, slots, code| Routine { rule: None, callee, code, slots };
    [
        routine(None, 0, vec![Op::receive(0), Op::Accept]),
        routine(None, 2, vec![Op::receive(2), concat(&[0, 2, 1])]),
        routine(None, 1, vec![Op::receive(1), concat(&[0])]),
        routine(None, 2, vec![run(0), Op::receive(1), concat(&[1])]),
        routine(
            Some(CalleeId::CONCATENATION),
            5,
            vec![Op::Part, run(1), Op::receive(3), run(2), Op::receive(4), concat(&[3, 4])],
        ),
    ]
}

fn translate(action: Action, element: usize, types: &[Symbols], store: &Store, code: &mut Vec<Op>) {
    match action {
        Action::Match(tests) if tests.iter().any(|test| matches!(test, Test::Cut { .. })) => {
            code.push(Op::MatchEach(tests))
        }
        Action::Match(tests) => code.push(Op::Match(tests)),
        Action::Differ { left, right, condition } => {
            code.push(Op::Differ { left, right, condition })
        }
        Action::Range { slot, members } => code.push(Op::Range { slot, members }),
        Action::Literal(literal) => code.push(Op::Literal(literal)),
        Action::Text(text) => code.push(Op::Text(text)),
        Action::Prefix { slot, of } => {
            code.push(Op::Prefix { slot, of, starts: types[of], after: First::fixed(Symbols::ANY) })
        }
        Action::Stretch { slot } => code.push(Op::Stretch { slot }),
        Action::Pair { left, slot } => {
            code.extend(pair(left, slot, Some(Origin::Element(element)), store))
        }
        Action::Query { meta, input, slot, origin } => code.extend([
            Op::Gate,
            Op::Query { meta, input },
            Op::Receive { slot, first: Symbols::ANY, origin: Some(origin) },
        ]),
    }
}

/// The operations that run `left` and put its value in `slot`.
pub(super) fn pair(left: Template, slot: Slot, origin: Option<Origin>, store: &Store) -> [Op; 2] {
    let is_text = |text: Value| {
        !text.is_empty()
            && (0..text.len()).all(|offset| store.leaf_atom(text, offset).terminal().is_some())
    };
    let receive = Op::Receive { slot, first: Symbols::ANY, origin };
    match (Call::of(&left, store), left) {
        (Some(call), _) => [Op::Call(call.into()), receive],
        (_, Template::Known(text)) if is_text(text) => {
            [Op::Literal(text), Op::Set { slot, value: Template::Known(text) }]
        }
        (_, left) => [Op::Run { left, caller: Caller::default() }, receive],
    }
}

/// The signature of what `op` runs, if it is a pair or a query and names an operator.
fn signature_of(op: &Op, signatures: &[Signature], store: &Store) -> Option<Signature> {
    match op {
        Op::Call(call) => Some(signatures[call.callee.0]),
        Op::Query { meta, .. } => Some(signatures[Call::of(meta, store)?.callee.0]),
        _ => None,
    }
}

/// Says what each value that is received can start with, and drops a test that it is sure to pass.
fn use_signatures(routine: &mut Routine, signatures: &[Signature], store: &mut Store) {
    let code = &mut routine.code;
    for pc in (0..code.len()).rev() {
        let Some(signature) = signature_of(&code[pc], signatures, store) else { continue };
        let Op::Receive { slot, first, .. } = &mut code[pc + 1] else { continue };
        *first = signature.value_starts;
        let (slot, Some(constant)) = (*slot, signature.constant) else { continue };
        if let Op::Match(tests) = &code[pc + 2]
            && let [Test::Is { subject, value }] = tests[..]
            && subject == slot
            && store.equal(value, constant)
        {
            code.remove(pc + 2);
        }
    }
}

/// If a routine ends with a pair, says there how its value depends on that pair's.
fn mark_tail(routine: &mut Routine, signatures: &[Signature], store: &mut Store) {
    let [.., call, Op::Receive { slot, .. }, Op::Return(value)] = &mut routine.code[..] else {
        return;
    };
    let constant = signature_of(call, signatures, store).and_then(|signature| signature.constant);
    let caller = match call {
        Op::Call(call) => &mut call.caller,
        Op::Run { caller, .. } => caller,
        _ => return,
    };
    let mut reads = Vec::new();
    value.reads(&mut reads);
    let parts = value.parts();
    let place = parts.iter().position(|part| *part == Template::Slot(*slot));
    caller.tail =
        match (reads.iter().filter(|read| *read == slot).count(), place, &*value, constant) {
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

/// Works out for each call whether paths merge there, and how its arguments get into their slots.
fn mark_calls(routine: &mut Routine) {
    let (mut branches, spare) = (0, routine.slots);
    for op in &mut routine.code {
        match op {
            Op::Call(call) => {
                call.caller.merges = branches >= 2;
                call.moves = moves(&call.arguments, spare.max(call.arguments.len()));
                routine.slots =
                    call.moves.iter().fold(routine.slots, |slots, (slot, _)| slots.max(slot + 1));
            }
            Op::Run { caller, .. } => caller.merges = branches >= 2,
            Op::Prefix { .. } | Op::Stretch { .. } | Op::Receive { .. } => branches += 1,
            Op::MatchEach(_) | Op::Range { .. } => branches += 2,
            _ => {}
        }
    }
}

/// An argument whose slot a later one still reads waits in a slot from `spare` on.
fn moves(arguments: &[Template], mut spare: Slot) -> Vec<(Slot, Template)> {
    let mut last_reader = vec![0; arguments.len()];
    for (index, argument) in arguments.iter().enumerate() {
        let mut reads = Vec::new();
        argument.reads(&mut reads);
        reads
            .into_iter()
            .filter(|&slot| slot < arguments.len())
            .for_each(|slot| last_reader[slot] = index);
    }
    let (mut moves, mut delayed) = (Vec::new(), Vec::new());
    for (slot, argument) in
        arguments.iter().enumerate().filter(|(slot, argument)| **argument != Template::Slot(*slot))
    {
        if last_reader[slot] > slot {
            moves.push((spare, argument.clone()));
            delayed.push((slot, Template::Slot(spare)));
            spare += 1;
        } else {
            moves.push((slot, argument.clone()));
        }
    }
    moves.append(&mut delayed);
    moves
}

/// The argument that `code` runs, if it does nothing but that and pass on the value.
fn delegate(code: &[Op]) -> Option<Slot> {
    match code {
        [Op::Run { left: Template::Slot(slot), caller: Caller { tail: Tail::Same, .. } }, _, _] => {
            Some(*slot)
        }
        _ => None,
    }
}
