//! If a routine ends with a pair, says there how its value depends on that pair's, so that the
//! machine can leave a link in place of a frame.
//!
//! ```text
//! <Word, &c &rest> -> &c <Word, &rest>       its value is &c around that of the last pair
//! ```

use super::Unit;
use crate::engine::chart::compile::call::Tail;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Routine;
use crate::grammar::template::Template;
use crate::limits::Limit;

pub(super) fn run(Unit { callees, .. }: &mut Unit) -> Result<(), Limit> {
    // A rejection knows layout by the token that waits for it.
    let others = callees.rules.iter_mut().zip(&callees.signatures).filter(|(_, it)| !it.is_token);
    others.flat_map(|(rules, _)| rules).for_each(mark);
    Ok(())
}

fn mark(routine: &mut Routine) {
    let [.., call, Op::Receive { slot, .. }, Op::Return(value)] = &mut routine.code[..] else {
        return;
    };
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
