//! Direct left recursion becomes a loop, whose last argument is the value so far. One symbol of
//! lookahead then usually says whether to go round again.
//!
//! ```text
//! <E, X[&v]> -> <E, &v> 'x'                     <E, Y> -> 'y'               before
//! <Loop[&v], &w> -> 'x' <Loop[X[&v]], &w>       <E, &w> -> 'y' <Loop[Y], &w>       <Loop[&v], &v> -> #
//! ```

use super::Unit;
use crate::engine::chart::compile::call::{CalleeId, Invocation};
use crate::engine::chart::compile::mode::Mode;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

pub(super) fn run(Unit { callees, mode, .. }: &mut Unit) -> Result<(), Limit> {
    CalleeId::below(callees.rules.len()).for_each(|callee| make_loop(callees, callee, *mode));
    Ok(())
}

fn make_loop(callees: &mut Callees, callee: CalleeId, mode: Mode) {
    // Where spans are wanted, the rules note their start, and the loop takes that as an argument.
    let notes_start = |routine: &Routine| routine.code[0].is_start();
    let start = usize::from(callees.rules[callee].iter().all(notes_start));
    let arity = callees.signatures[callee].arity + start;
    let so_far = Slot::new(arity);
    let is_recursive = |routine: &Routine| match &routine.code[start..] {
        [Op::Call(call), Op::Receive { slot, .. }, ..] => {
            call.repeats(Some(callee)) && *slot == so_far
        }
        _ => false,
    };
    let mut recursive = callees.rules[callee].iter().filter(|routine| is_recursive(routine));
    if mode.keeps_rules() && !recursive.all(|routine| routine.can_part(&callees.signatures)) {
        return;
    }
    let (mut rounds, mut bases): (Vec<_>, Vec<_>) =
        std::mem::take(&mut callees.rules[callee]).into_iter().partition(is_recursive);
    if let Some(first) = rounds.first() {
        let epsilon = Routine { code: vec![Op::Return(Template::Slot(so_far))], ..first.clone() };
        rounds.iter_mut().for_each(|routine| _ = routine.code.drain(..start + 2));
        for routine in rounds.iter_mut().chain(&mut bases) {
            let Some(Op::Return(value)) = routine.code.pop() else { continue };
            let arguments = Slot::below(arity).map(Template::Slot).chain([value]).collect();
            routine.end_with(Invocation::new(callees.next_id(), arguments));
        }
        rounds.push(epsilon);
        let own = callees.signatures[callee];
        callees.add(
            Signature { arity: arity + 1, carries_values: true, is_rest: true, ..own },
            rounds,
        );
    }
    callees.rules[callee] = bases;
}
