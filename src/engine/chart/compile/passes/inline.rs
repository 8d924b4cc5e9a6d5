//! The one rule of an operator takes the place of each call to it, if it is short.
//!
//! ```text
//! <Pair, &a> -> <Digit, &a> ','      &d : &DIGIT; <Digit, &d> -> &d      before
//! &a : &DIGIT; <Pair, &a> -> &a ','
//! ```

use super::splice::{forward, renumber, splice};
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};

/// The most operations in a rule that is inlined.
const MAX_OPS: usize = 6;
/// How deep rules are inlined into each other.
const ROUNDS: usize = 2;
/// A longer routine is left as it is, since each inlining takes time in proportion to it.
const MAX_CALLER_OPS: usize = 256;
/// The same for a rule that makes calls of its own, and for how long its callers may grow by that.
const MAX_CALLING_OPS: usize = 10;
const MAX_GROWN_OPS: usize = 32;

/// Inlines the rules that call nothing.
pub(super) fn leaves(callees: &mut Callees) {
    for op in callees.rules.iter_mut().flatten().flat_map(|routine| &mut routine.code) {
        if let Op::Prefix { slot, of, starts, .. } = *op
            && callees.types[of].lengths == (1..=1)
        {
            *op = Op::Single { slot, of, starts };
        }
    }
    for round in 0..ROUNDS {
        inline(callees, MAX_CALLER_OPS, &|only, signature| {
            // A token brings the call of its layout along, but not again into that of another token.
            let may_call = signature.is_token && round == 0;
            only.code.len() <= MAX_OPS && (may_call || !only.code.iter().any(Op::is_call))
        });
    }
    renumber_all(callees);
}

/// Inlines the others, once the passes that look for calls in certain places are done.
pub(super) fn callers(callees: &mut Callees) {
    let is_rest: Vec<bool> = callees.signatures.iter().map(|it| it.is_rest).collect();
    for _ in 0..ROUNDS {
        inline(callees, MAX_GROWN_OPS, &|only, signature| {
            let called = only.code.iter().filter_map(|op| match op {
                Op::Call(call) => Some(call.callee),
                _ => None,
            });
            // The levels of a flattened ladder do not count, or an operand would cost more in a high one.
            let levels = called.clone().filter(|&callee| is_rest[callee]).count();
            only.code.len() <= MAX_CALLING_OPS + 2 * levels.saturating_sub(1)
                && !signature.is_token
                && called.clone().all(|callee| Some(callee) != only.callee)
        });
    }
    renumber_all(callees);
}

/// Inlines each sole rule that `is_wanted` into the routines that have at most `max_ops` operations.
fn inline(callees: &mut Callees, max_ops: usize, is_wanted: &dyn Fn(&Routine, &Signature) -> bool) {
    // One that can take long stays, so that the report on a limit can name it.
    let stays =
        |op: &Op| matches!(op, Op::MatchEach(_) | Op::Range { .. } | Op::Stretch { .. } | Op::Part);
    let sole = callees.rules.iter().zip(&callees.signatures).map(|(rules, signature)| {
        let [only] = &rules[..] else { return None };
        (is_wanted(only, signature) && !only.code.iter().any(stays)).then(|| only.clone())
    });
    let sole: Vec<_> = sole.collect();
    for routine in callees.rules.iter_mut().flatten().filter(|it| it.code.len() <= max_ops) {
        for pc in (0..routine.code.len()).rev() {
            if let Op::Call(call) = &routine.code[pc]
                && let Some(only) = &sole[call.callee]
                && routine.code.len() <= 4 * max_ops
            {
                splice(only, pc, routine);
            }
        }
        forward(&mut routine.code);
    }
}

fn renumber_all(callees: &mut Callees) {
    for (rules, signature) in callees.rules.iter_mut().zip(&callees.signatures) {
        let rewritten = rules.iter_mut().filter(|routine| !routine.code.contains(&Op::Part));
        rewritten.for_each(|routine| renumber(routine, signature.arity));
    }
}
