//! From plans to routines, action by action.

use super::op::{CalleeId, Caller, Invocation, Op};
use super::routine::{Callees, Routine, Signature};
use crate::algebra::Store;
use crate::grammar::Definition;
use crate::grammar::analysis::{First, Symbols, Textless, Values, values};
use crate::grammar::matcher::Check;
use crate::grammar::plan::{Action, Origin, Plan};
use crate::grammar::template::{Slot, Template};

/// `types` is what the members of each type can start with.
pub(super) fn translate(
    definition: &Definition,
    plans: &[Plan],
    types: &[Symbols],
    store: &mut Store,
) -> Callees {
    let textless = Textless::new(definition);
    let anything = Values { constant: None, starts: Symbols::ANY };
    let mut signatures = vec![Signature { arity: 1, values: anything, is_textless: false }];
    let operators = definition.operators.iter().zip(values(definition, plans, types, store));
    signatures.extend(operators.map(|(operator, values)| Signature {
        arity: definition.operators.arity(operator),
        values,
        is_textless: textless.operator(operator),
    }));
    let mut rules = vec![Vec::new(); signatures.len()];
    rules[CalleeId::CONCATENATION].push(concatenation());
    for (id, (rule, plan)) in definition.rules.iter().zip(plans).enumerate() {
        let Some(value) = &plan.value else { continue };
        let mut code = Vec::new();
        for (action, element) in &plan.actions {
            write_action(action.clone(), *element, types, store, &mut code);
        }
        code.push(Op::Return(value.clone()));
        let callee = CalleeId::of(rule.operator);
        let routine = Routine { rule: Some(id), callee: Some(callee), code, slots: plan.slots };
        rules[callee].push(routine);
    }
    Callees { rules, signatures }
}

fn returning(slots: &[u32]) -> Op {
    Op::Return(Template::concat(slots.iter().map(|&slot| Template::Slot(Slot(slot))).collect()))
}

fn running(slot: u32) -> Op {
    Op::Run { left: Template::Slot(Slot(slot)), caller: Caller::default() }
}

fn receiving(slot: u32) -> Op {
    Op::receive(Slot(slot))
}

/// The routines at `ACCEPT`, `AROUND`, `CONSTANT` and `START`.
pub(super) fn own_routines() -> [Routine; 4] {
    let routine = |slots, code| Routine { rule: None, callee: None, code, slots };
    [
        routine(0, vec![receiving(0), Op::Accept]),
        routine(2, vec![receiving(2), returning(&[0, 2, 1])]),
        routine(1, vec![receiving(1), returning(&[0])]),
        routine(2, vec![running(0), receiving(1), returning(&[1])]),
    ]
}

/// Definition 19.
fn concatenation() -> Routine {
    let code =
        vec![Op::Part, running(1), receiving(3), running(2), receiving(4), returning(&[3, 4])];
    Routine { rule: None, callee: Some(CalleeId::CONCATENATION), code, slots: 5 }
}

fn write_action(
    action: Action,
    element: usize,
    types: &[Symbols],
    store: &Store,
    code: &mut Vec<Op>,
) {
    match action {
        Action::Match(checks) if checks.iter().any(|check| matches!(check, Check::Cut { .. })) => {
            code.push(Op::MatchEach(checks))
        }
        Action::Match(checks) => code.push(Op::Match(checks)),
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
    let receive = Op::Receive { slot, first: Symbols::ANY, origin };
    match (Invocation::of(&left, store), left.terminals(store)) {
        (Some(call), _) => [Op::Call(call.into()), receive],
        (_, Some(text)) => [Op::Literal(text), Op::Set { slot, value: left }],
        _ => [Op::Run { left, caller: Caller::default() }, receive],
    }
}
