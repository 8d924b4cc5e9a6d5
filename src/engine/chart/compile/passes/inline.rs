//! The one rule of an operator takes the place of each call to it, if it is short.
//!
//! ```text
//! <Pair, &a> -> <Digit, &a> ','      &d : &DIGIT; <Digit, &d> -> &d      before
//! &a : &DIGIT; <Pair, &a> -> &a ','
//! ```
//!
//! So a ladder of precedence is not climbed down. Once each level has one rule, which starts with the next
//! level, an expression is an operand and then each level's operators.
//!
//! ```text
//! <Sum, &v> -> <Product, &a> <Terms[&a], &v>      <Product, &v> -> <Atom, &a> <Factors[&a], &v>      before
//! <Sum, &v> -> <Atom, &a> <Factors[&a], &b> <Terms[&b], &v>
//! ```

use super::Unit;
use super::splice::{forward, renumber, splice};
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::limits::Limit;

/// How often rules are inlined, how large one may be, and how large a routine may be that takes it in.
struct Bounds {
    rounds: usize,
    callee: usize,
    caller: usize,
}

const LEAVES: Bounds = Bounds { rounds: 2, callee: 6, caller: 256 };
const CALLERS: Bounds = Bounds { rounds: 5, callee: 10, caller: 32 };
/// The most operations of a rule that is inlined, whatever they are.
const MAX_OPS: usize = 80;

/// Inlines the rules that call nothing.
pub(super) fn leaves(unit: &mut Unit) -> Result<(), Limit> {
    let Callees { rules, types, .. } = &mut unit.callees;
    for op in rules.iter_mut().flatten().flat_map(|routine| &mut routine.code) {
        if let Op::Prefix { slot, of, starts, .. } = *op
            && types[of].lengths == (1..=1)
        {
            *op = Op::Single { slot, of, starts };
        }
    }
    // A token brings the call of its layout along, but not again into that of another token.
    inline(unit, LEAVES, |only, signature, round| {
        signature.is_token && round == 0 || !only.code.iter().any(Op::is_call)
    })
}

/// Inlines the others, once the passes that look for calls in certain places are done.
pub(super) fn callers(unit: &mut Unit) -> Result<(), Limit> {
    inline(unit, CALLERS, |only, signature, _| {
        !signature.is_token && only.callees().all(|callee| Some(callee) != only.callee)
    })
}

/// The operations of `routine`. Those of a ladder's levels past the first do not count, or an operand would
/// cost more in a high one.
fn size(routine: &Routine, signatures: &[Signature]) -> usize {
    let levels = routine.callees().filter(|&callee| signatures[callee].is_rest).count();
    let starts = routine.code.iter().filter(|op| op.is_start()).count();
    routine.code.len() - starts - 2 * levels.saturating_sub(1)
}

fn inline(
    Unit { callees, budget, .. }: &mut Unit,
    bounds: Bounds,
    is_wanted: fn(&Routine, &Signature, usize) -> bool,
) -> Result<(), Limit> {
    // One that can take long stays, so that the report on a limit can name it.
    let stays =
        |op: &Op| matches!(op, Op::MatchEach(_) | Op::Range { .. } | Op::Stretch { .. } | Op::Part);
    for round in 0..bounds.rounds {
        let (signatures, mut memory) = (&callees.signatures, 2 * callees.memory());
        let sole = callees.rules.iter().zip(signatures).map(|(rules, signature)| {
            let [only] = &rules[..] else { return None };
            let is_short = only.code.len() <= MAX_OPS && size(only, signatures) <= bounds.callee;
            (is_short && is_wanted(only, signature, round) && !only.code.iter().any(stays))
                .then(|| only.clone())
        });
        let (sole, mut is_changed) = (Vec::from_iter(sole), false);
        for routine in callees.rules.iter_mut().flatten() {
            let calls_one = routine.callees().any(|callee| sole[callee].is_some());
            if !calls_one
                || routine.code.len() > bounds.caller.max(MAX_OPS / 2)
                || size(routine, signatures) > bounds.caller
            {
                continue;
            }
            for pc in (0..routine.code.len()).rev() {
                if let Op::Call(call) = &routine.code[pc]
                    && let Some(only) = &sole[call.callee]
                    && routine.code.len() <= 4 * bounds.caller
                {
                    splice(only, pc, routine);
                    memory += only.memory();
                }
            }
            forward(&mut routine.code);
            budget.check(memory)?;
            is_changed = true;
        }
        if !is_changed {
            break;
        }
    }
    for (rules, signature) in callees.rules.iter_mut().zip(&callees.signatures) {
        let rewritten = rules.iter_mut().filter(|routine| !routine.code.contains(&Op::Part));
        rewritten.for_each(|routine| renumber(routine, signature.arity));
    }
    Ok(())
}
