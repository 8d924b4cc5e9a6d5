//! If a routine ends with a pair, says there how its value depends on that pair's, so that the
//! machine can leave a tail frame, which holds only that.
//!
//! ```text
//! <Word, &c &rest> -> &c <Word, &rest>       its value is &c around that of the last pair
//! ```

use super::Unit;
use crate::engine::chart::compile::call::{CalleeId, Tail};
use crate::engine::chart::compile::mode::Mode;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Routine;
use crate::grammar::analysis::closure;
use crate::grammar::template::Template;
use crate::limits::Limit;

pub(super) fn run(Unit { callees, mode, .. }: &mut Unit) -> Result<(), Limit> {
    // An explanation keeps a list of the rules that have left tail frames. That pays only where rows of them
    // can be endless.
    let endings = |rules: &[Routine]| Vec::from_iter(rules.iter().filter_map(last_callee));
    let ends = closure(
        callees.rules.len() + 1,
        callees.rules.iter().enumerate().map(|(callee, rules)| {
            (
                callee,
                endings(rules)
                    .into_iter()
                    .map(|it| it.map_or(callees.rules.len(), CalleeId::index)),
            )
        }),
    );
    for (rules, own) in callees.rules.iter_mut().zip(&callees.signatures) {
        let is_plain = |callee: CalleeId| {
            ends[callee] && !own.is_textless && !callees.signatures[callee].is_rest
        };
        let keeps_frame = |routine: &Routine| {
            matches!(mode, Mode::Explanation(_))
                && last_callee(routine).flatten().is_some_and(is_plain)
        };
        // A rejection knows layout by the token that waits for it.
        rules.iter_mut().filter(|routine| !own.is_token && !keeps_frame(routine)).for_each(mark);
    }
    Ok(())
}

/// If `routine` ends with a pair, its callee as far as that is known.
fn last_callee(routine: &Routine) -> Option<Option<CalleeId>> {
    match &routine.code[..] {
        [.., Op::Call(call), _, Op::Return(_)] => Some(Some(call.callee)),
        [.., Op::Run { .. }, _, Op::Return(_)] => Some(None),
        _ => None,
    }
}

fn mark(routine: &mut Routine) {
    let Some((Op::Return(value), code)) = routine.code.split_last_mut() else { return };
    // The tail frame sees to the places that the rule would resolve at its end.
    let end = code.len() - code.iter().rev().take_while(|op| op.is_resolution()).count();
    let [.., call, Op::Receive { slot, .. }] = &mut code[..end] else { return };
    let caller = match call {
        Op::Call(call) => &mut call.caller,
        Op::Run { caller, .. } => caller,
        _ => return,
    };
    let mut reads = Vec::new();
    value.reads(&mut reads);
    let parts = value.parts();
    let place = parts.iter().position(|part| *part == Template::Slot(*slot));
    caller.tail = match (reads.iter().filter(|read| *read == slot).count(), place) {
        (0, _) => Tail::Constant(value.clone()),
        (1, Some(_)) if parts.len() == 1 => Tail::Same,
        (1, Some(place)) => Tail::Around {
            prefix: Template::concat(parts[..place].to_vec()),
            suffix: Template::concat(parts[place + 1..].to_vec()),
        },
        _ => Tail::No,
    };
}
