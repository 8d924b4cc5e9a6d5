//! A ladder of precedence is not climbed down. Once each level has one rule, which starts with the
//! next level, those rules are put into each other: an operand, and then each level's operators.
//!
//! ```text
//! <Sum, &v> -> <Product, &a> <Terms[&a], &v>      <Product, &v> -> <Atom, &a> <Factors[&a], &v>      before
//! <Sum, &v> -> <Atom, &a> <Factors[&a], &b> <Terms[&b], &v>
//! ```

use super::splice::{forward, splice};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Callees;

/// The most operations that a rule grows to.
const MAX_OPS: usize = 80;
/// The most operations in a level's own rule.
const MAX_LEVEL_OPS: usize = 7;

pub(super) fn run(callees: &mut Callees) {
    let levels = callees.rules.iter().map(|rules| match &rules[..] {
        [only] if only.code.len() <= MAX_LEVEL_OPS && matches!(only.code[0], Op::Call(_)) => {
            Some(only.clone())
        }
        _ => None,
    });
    let levels: Vec<_> = levels.collect();
    for (callee, _) in CalleeId::each(&levels).filter(|(_, level)| level.is_some()) {
        let (routine, mut met) = (&mut callees.rules[callee][0], vec![callee]);
        while let Op::Call(call) = &routine.code[0]
            && let Some(level) = &levels[call.callee]
            && routine.code.len() < MAX_OPS
            && met.len() < MAX_OPS
            && !met.contains(&call.callee)
        {
            met.push(call.callee);
            splice(level, 0, routine);
            forward(&mut routine.code);
        }
    }
}
