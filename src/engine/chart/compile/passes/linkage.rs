//! Works out where paths through a rule merge, and how each call's arguments get into their slots.
//! It is the one pass that no program can do without.

use super::Unit;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Routine, Signature};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

pub(super) fn run(Unit { callees, .. }: &mut Unit) -> Result<(), Limit> {
    callees.rules.iter_mut().flatten().for_each(|routine| link(routine, &callees.signatures));
    Ok(())
}

fn link(routine: &mut Routine, signatures: &[Signature]) {
    // Two paths can meet again only after two places at which a candidate may fork.
    let (mut forks, spare) = (0, routine.slots);
    for op in &mut routine.code {
        match op {
            Op::Call(call) => {
                call.caller.merges = forks >= 2;
                call.is_judgment = signatures[call.callee].is_textless;
                call.moves = moves(&call.arguments, Slot::new(spare.max(call.arguments.len())));
                let needed = call.moves.iter().map(|(slot, _)| slot.index() + 1);
                routine.slots = needed.fold(routine.slots, usize::max);
            }
            Op::Run { caller, .. } => caller.merges = forks >= 2,
            Op::Prefix { merges, .. } => (*merges, forks) = (forks >= 2, forks + 1),
            Op::Stretch { .. } | Op::Receive { .. } => forks += 1,
            Op::MatchEach(_) | Op::Range { .. } => forks += 2,
            _ => {}
        }
    }
    for op in &mut routine.code {
        if let Op::Call(call) = op {
            call.own_slots = routine.slots;
        }
    }
}

/// An argument whose slot a later one still reads waits in a slot from `spare` on.
fn moves(arguments: &[Template], mut spare: Slot) -> Vec<(Slot, Template)> {
    let places = || Slot::below(arguments.len()).zip(arguments);
    let mut last_reader = vec![Slot(0); arguments.len()];
    for (place, argument) in places() {
        let mut reads = Vec::new();
        argument.reads(&mut reads);
        reads.retain(|slot| slot.index() < arguments.len());
        reads.into_iter().for_each(|slot| last_reader[slot] = place);
    }
    let (mut moves, mut delayed) = (Vec::new(), Vec::new());
    for (slot, argument) in places().filter(|(slot, argument)| **argument != Template::Slot(*slot))
    {
        if last_reader[slot] > slot {
            moves.push((spare, argument.clone()));
            delayed.push((slot, Template::Slot(spare)));
            spare = spare.plus(1);
        } else {
            moves.push((slot, argument.clone()));
        }
    }
    moves.append(&mut delayed);
    moves
}
