//! The one rule of an operator takes the place of each call to it, if it is short and calls nothing.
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

pub(super) fn run(callees: &mut Callees) {
    for op in callees.rules.iter_mut().flatten().flat_map(|routine| &mut routine.code) {
        if let Op::Prefix { slot, of, starts, .. } = *op
            && callees.types[of].lengths == (1..=1)
        {
            *op = Op::Single { slot, of, starts };
        }
    }
    for round in 0..ROUNDS {
        let all = callees.rules.iter().zip(&callees.signatures);
        let leaves: Vec<_> = all.map(|(rules, signature)| leaf(rules, signature, round)).collect();
        for routine in
            callees.rules.iter_mut().flatten().filter(|it| it.code.len() <= MAX_CALLER_OPS)
        {
            let mut pc = routine.code.len();
            while let Some(before) = pc.checked_sub(1) {
                pc = before;
                if let Op::Call(call) = &routine.code[pc]
                    && let Some(leaf) = &leaves[call.callee]
                {
                    splice(leaf, pc, routine);
                }
            }
            forward(&mut routine.code);
        }
    }
    for (rules, signature) in callees.rules.iter_mut().zip(&callees.signatures) {
        let rewritten = rules.iter_mut().filter(|routine| !routine.code.contains(&Op::Part));
        rewritten.for_each(|routine| renumber(routine, signature.arity));
    }
}

fn leaf(rules: &[Routine], signature: &Signature, round: usize) -> Option<Routine> {
    let [only] = rules else { return None };
    // A token brings the call of its layout along, but not again into that of another token.
    let may_call = signature.is_token && round == 0;
    let is_leaf = only.code.len() <= MAX_OPS && (may_call || !only.code.iter().any(Op::is_call));
    // One that can take long stays, so that the report on a limit can name it.
    let searches = only
        .code
        .iter()
        .any(|op| matches!(op, Op::MatchEach(_) | Op::Range { .. } | Op::Stretch { .. }));
    (is_leaf && !searches).then(|| only.clone())
}
