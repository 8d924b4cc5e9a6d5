//! Putting a callee's code in the place of a call.

use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Routine;
use crate::grammar::matcher::Check;
use crate::grammar::template::{Slot, Template};

/// Puts the code of `callee` in the place of the call at `pc` and of what receives its value.
pub(super) fn splice(callee: &Routine, pc: usize, routine: &mut Routine) {
    let [Op::Call(call), Op::Receive { slot: result, .. }, ..] = &routine.code[pc..] else {
        return;
    };
    let (mut arguments, result, mut code) = (call.arguments.clone(), *result, Vec::new());
    let examines = callee.examines(arguments.len());
    for (argument, is_examined) in arguments.iter_mut().zip(examines) {
        // One that is built is built once, or templates could double with each call that is spliced.
        if !matches!(argument, Template::Slot(_)) && (is_examined || argument.size() > 1) {
            let slot = routine.new_slot();
            code.push(Op::Set { slot, value: std::mem::replace(argument, Template::Slot(slot)) });
        }
    }
    code.append(&mut callee.instantiate(&arguments, routine.slots));
    routine.slots += callee.slots - arguments.len();
    let Some(Op::Return(value)) = code.pop() else { return };
    code.push(Op::Set { slot: result, value });
    routine.code.splice(pc..pc + 2, code);
}

/// Puts the value of each `Set` in the place of its slot, unless that would make more work.
pub(super) fn forward(code: &mut Vec<Op>) {
    for pc in (0..code.len()).rev() {
        // A rule and the first that it runs have one start.
        if let [
            first @ Op::Locate { sets: Some(own), .. },
            next @ Op::Locate { sets: Some(slot), .. },
            ..,
        ] = &code[pc.saturating_sub(1)..]
            && pc > 0
            && first.is_start()
            && next.is_start()
        {
            code[pc] = Op::Set { slot: *slot, value: Template::Slot(*own) };
        }
        let Op::Set { slot, value } = code[pc].clone() else { continue };
        if let (Template::Known(known), Op::Match(checks)) = (&value, &code[pc + 1])
            && checks[..] == [Check::Is { subject: slot, value: *known }]
        {
            code.remove(pc + 1);
        }
        let (rest, mut reads) = (&mut code[pc + 1..], Vec::new());
        rest.iter().for_each(|op| op.slots(&mut reads, &mut Vec::new()));
        let is_cheap = value.size() == 1 || reads.iter().filter(|&&it| it == slot).count() < 2;
        let is_examined = rest.iter().any(|op| op.examined().contains(&slot));
        if matches!(value, Template::Slot(_)) || (is_cheap && !is_examined) {
            let template_of = |it| if it == slot { value.clone() } else { Template::Slot(it) };
            rest.iter_mut().for_each(|op| op.substitute(&template_of));
            code.remove(pc);
        }
    }
}

/// Numbers the slots in the order in which they are set, so that rules which start alike look alike.
pub(super) fn renumber(routine: &mut Routine, arity: usize) {
    let mut order: Vec<Slot> = Slot::below(arity).collect();
    routine.code.iter().for_each(|op| op.slots(&mut Vec::new(), &mut order));
    let mut places = vec![Slot(0); routine.slots];
    Slot::each(&order).for_each(|(place, &slot)| places[slot] = place);
    routine.code.iter_mut().for_each(|op| op.substitute(&|slot| Template::Slot(places[slot])));
    routine.slots = order.len();
}
