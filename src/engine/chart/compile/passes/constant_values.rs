//! Uses what is known of a callee's values: what they start with, and the one that it always has.
//!
//! ```text
//! <Blanks, #> -> ' ' <Blanks, #>       before, where every value of Blanks is #
//! <Blanks, &v> -> ' ' <Blanks, &v>
//! ```

use crate::algebra::{Store, Value};
use crate::engine::chart::compile::op::{CalleeId, Op};
use crate::engine::chart::compile::routine::{Routine, Signature};
use crate::grammar::analysis::Values;
use crate::grammar::matcher::Check;
use crate::grammar::template::{Slot, Template};

pub(super) fn run(routine: &mut Routine, signatures: &[Signature], store: &mut Store) {
    // The values of the call that is under way, and the slot that has just got a constant.
    let (mut awaited, mut received): (Option<Values>, Option<(Slot, Value)>) = (None, None);
    routine.code.retain_mut(|op| {
        match (&mut *op, received) {
            (Op::Match(checks), Some((slot, constant))) => {
                if let [Check::Is { subject, value }] = checks[..]
                    && subject == slot
                    && store.equal(value, constant)
                {
                    return false;
                }
            }
            (Op::Return(value), Some((slot, constant))) => {
                if matches!(*value, Template::Known(own) if store.equal(own, constant)) {
                    *value = Template::Slot(slot);
                }
            }
            _ => {}
        }
        received = match (&mut *op, awaited) {
            (Op::Receive { slot, first, .. }, Some(values)) => {
                *first = values.starts;
                values.constant.map(|constant| (*slot, constant))
            }
            _ => None,
        };
        awaited = callee_of(op, store).map(|callee| signatures[callee].values);
        true
    });
}

/// What `op` runs, if it is a pair or a query and names an operator.
fn callee_of(op: &Op, store: &Store) -> Option<CalleeId> {
    match op {
        Op::Call(call) => Some(call.callee),
        Op::Query { meta, .. } => meta.operator(store).map(CalleeId::of),
        _ => None,
    }
}
