//! A repetition of items, most of which are one character, gets a rule for each kind of item. Runs of
//! those characters can then be read at once.
//!
//! ```text
//! <Cs, Char[&v] &r> -> <C, &v> <Cs, &r>      <C, &c> -> &c      <C, Escape[&c]> -> '\\' &c      before
//! <Cs, Char[&c] &r> -> &c <Cs, &r>           <Cs, Char[Escape[&c]] &r> -> '\\' &c <Cs, &r>
//! ```

use super::Unit;
use super::splice::{forward, renumber, splice};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Routine;
use crate::limits::Limit;

/// The most operations in the rules of an item.
const MAX_OPS: usize = 48;

pub(super) fn run(Unit { callees, .. }: &mut Unit) -> Result<(), Limit> {
    for callee in CalleeId::below(callees.rules.len()) {
        let mut unfolded = Vec::new();
        for routine in std::mem::take(&mut callees.rules[callee]) {
            let items = match &routine.code[..] {
                [Op::Call(item), _, Op::Call(again), _, Op::Return(_)]
                    if again.repeats(Some(callee)) =>
                {
                    Some(&callees.rules[item.callee]).filter(|rules| is_mostly_characters(rules))
                }
                _ => None,
            };
            let Some(items) = items else {
                unfolded.push(routine);
                continue;
            };
            unfolded.extend(items.iter().map(|item| {
                let mut routine = routine.clone();
                splice(item, 0, &mut routine);
                forward(&mut routine.code);
                renumber(&mut routine, callees.signatures[callee].arity);
                routine
            }));
        }
        callees.rules[callee] = unfolded;
    }
    Ok(())
}

fn is_mostly_characters(rules: &[Routine]) -> bool {
    rules.iter().any(|routine| matches!(routine.code[..], [Op::Single { .. }, Op::Return(_)]))
        && rules.iter().map(|routine| routine.code.len()).sum::<usize>() <= MAX_OPS
}
