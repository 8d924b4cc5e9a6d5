//! The one rule of an operator that only reads text takes the place of each call to it.
//!
//! ```text
//! <Pair, &a> -> <Digit, &a> ','      &d : &DIGIT; <Digit, &d> -> &d      before
//! &a : &DIGIT; <Pair, &a> -> &a ','
//! ```

use std::sync::Arc;

use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::grammar::template::{Slot, Template};
use crate::grammar::types::Type;

/// The most operations in a rule that is inlined.
const MAX_OPS: usize = 6;

pub(super) fn run(callees: &mut Callees, types: &[Arc<Type>]) {
    for op in callees.rules.iter_mut().flatten().flat_map(|routine| &mut routine.code) {
        if let Op::Prefix { slot, of, starts, .. } = *op
            && types[of].lengths == (1..=1)
        {
            *op = Op::Single { slot, of, starts };
        }
    }
    let readers: Vec<_> = callees.rules.iter().zip(&callees.signatures).map(reader).collect();
    for routine in callees.rules.iter_mut().flatten() {
        let mut ops = std::mem::take(&mut routine.code).into_iter();
        while let Some(op) = ops.next() {
            if let Op::Call(call) = &op
                && let Some(reader) = &readers[call.callee]
                && let Some(Op::Receive { slot, .. }) = ops.next()
            {
                inline(reader, slot, routine);
            } else {
                routine.code.push(op);
            }
        }
    }
}

fn reader((rules, signature): (&Vec<Routine>, &Signature)) -> Option<Routine> {
    let only_reads = |op: &Op| {
        matches!(
            op,
            Op::Literal(_)
                | Op::Prefix { .. }
                | Op::Single { .. }
                | Op::Layout { .. }
                | Op::Token { .. }
                | Op::Return(_)
        )
    };
    // The layout after a token has no variables, so its call is the same anywhere.
    let runs_layout =
        |op: &Op| signature.is_token && matches!(op, Op::Call(_) | Op::Receive { .. });
    let [only] = &rules[..] else { return None };
    let is_reader =
        only.code.len() <= MAX_OPS && only.code.iter().all(|op| only_reads(op) || runs_layout(op));
    (signature.arity == 0 && is_reader).then(|| only.clone())
}

/// Appends the code of `reader` to that of `routine`, with its value going to the slot `result`.
fn inline(reader: &Routine, result: Slot, routine: &mut Routine) {
    let base = routine.slots;
    routine.slots += reader.slots;
    let is_value = |slot| reader.code.last() == Some(&Op::Return(Template::Slot(slot)));
    let place = |slot: Slot| if is_value(slot) { result } else { slot.plus(base) };
    for mut op in reader.code.iter().cloned() {
        match &mut op {
            Op::Prefix { slot, .. }
            | Op::Single { slot, .. }
            | Op::Token { slot: Some(slot), .. }
            | Op::Layout { slot, .. }
            | Op::Receive { slot, .. } => *slot = place(*slot),
            Op::Return(Template::Slot(_)) => break,
            Op::Return(value) => {
                value.rename(&place);
                op = Op::Set { slot: result, value: value.clone() };
            }
            _ => {}
        }
        routine.code.push(op);
    }
}
