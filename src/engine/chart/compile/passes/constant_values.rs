//! Uses what is known of a callee's values: what they start with, and the one that it always has.
//!
//! ```text
//! <Blanks, #> -> ' ' <Blanks, #>       before, where every value of Blanks is #
//! <Blanks, &v> -> ' ' <Blanks, &v>
//! ```

use super::Unit;
use crate::algebra::{Store, Value};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Routine, Signature};
use crate::engine::search::Demand;
use crate::grammar::analysis::Values;
use crate::grammar::matcher::Check;
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

pub(super) fn run(unit: &mut Unit) -> Result<(), Limit> {
    rewrite_all(unit, true)
}

/// Only drops the checks that always pass, so that rules are as short as they can be for the other passes.
pub(super) fn drop_checks(unit: &mut Unit) -> Result<(), Limit> {
    rewrite_all(unit, false)
}

fn rewrite_all(Unit { callees, store, .. }: &mut Unit, passes_on: bool) -> Result<(), Limit> {
    let routines = callees.rules.iter_mut().flatten();
    routines.for_each(|routine| rewrite(routine, &callees.signatures, passes_on, store));
    Ok(())
}

/// A rule that returns the constant which it has just got `passes_on` that, if so asked.
fn rewrite(routine: &mut Routine, signatures: &[Signature], passes_on: bool, store: &mut Store) {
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
            (Op::Return(value), Some((slot, constant))) if passes_on => {
                if matches!(*value, Template::Known(own) if store.equal(own, constant)) {
                    *value = Template::Slot(slot);
                }
            }
            _ => {}
        }
        received = match (&mut *op, awaited) {
            (Op::Receive { slot, first, .. }, Some(values)) => {
                *first = if passes_on { values.starts } else { *first };
                values.constant.map(|constant| (*slot, constant))
            }
            _ => None,
        };
        awaited = values_of(op, signatures, store);
        true
    });
}

/// The values of what `op` runs, if it is a pair or a query and something is known of them.
fn values_of(op: &Op, signatures: &[Signature], store: &Store) -> Option<Values> {
    match op {
        Op::Call(call) => Some(signatures[call.callee].values),
        Op::Run { demand: Demand::Verdict, .. } | Op::Query { demand: Demand::Verdict, .. } => {
            Some(Values::ONLY_EMPTY)
        }
        Op::Query { operands, .. } => {
            Some(signatures[CalleeId::of(operands[0].operator(store)?)].values)
        }
        _ => None,
    }
}
