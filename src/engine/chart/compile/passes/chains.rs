//! Finds the rules that only pass a search on to the rest of a chain, and lets them skip along it.
//!
//! ```text
//! <Or[*, &rest], &v> -> <&rest, &v>
//! &name != &other; <Fresh[&name, Or[&other, &rest]], #> -> <Fresh[&name, &rest], #>
//! ```
//!
//! Which cells can be skipped is found as the chain is indexed, by trying the rules on each.

use super::Unit;
use crate::engine::chart::compile::call::Tail;
use crate::engine::chart::compile::chain::{Chain, ChainId};
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Callees;
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;
use crate::sorting::Order;

/// Adds a `Seek` to each such rule.
pub(super) fn run(unit: &mut Unit) -> Result<(), Limit> {
    let Callees { rules, signatures, chains, .. } = &mut unit.callees;
    let mut of_callee = vec![None; signatures.len()];
    let mut routines: Vec<_> = rules.iter_mut().flatten().collect();
    routines.order_by_key(|routine| !routine.code.iter().any(|op| matches!(op, Op::Differ { .. })));
    for routine in routines {
        let Some(callee) = routine.callee else { continue };
        let (tests, signature) = (Op::leading_tests(&routine.code), &signatures[callee]);
        let (chain, slot) = match &routine.code[tests] {
            Op::Run { left: Template::Slot(slot), demand, caller } if caller.tail == Tail::Same => {
                (Chain::Answers(*demand), *slot)
            }
            Op::Call(call) if call.callee == callee && call.caller.tail == Tail::Same => {
                let Some((chain, rest)) = call.shortened_argument() else { continue };
                let key =
                    routine.code[..tests].iter().find_map(|op| key_of(op, signature.arity, chain));
                // A rule without a condition passes over cells that have no key, in another rule's chain.
                if key.is_none() && signature.is_textless && of_callee[callee].is_none() {
                    continue;
                }
                match *of_callee[callee].get_or_insert(Chain::Argument { callee, chain, key }) {
                    found @ Chain::Argument { chain: own, .. } if own == chain => (found, rest),
                    _ => continue,
                }
            }
            _ => continue,
        };
        let chain = ChainId::new(chains.insert_full(chain).0);
        routine.code.insert(tests, Op::Seek { chain, slot, unless: None });
    }
    Ok(())
}

/// The argument other than `chain` that a condition is about.
fn key_of(op: &Op, arity: usize, chain: Slot) -> Option<Slot> {
    let Op::Differ { left, right: Template::Slot(right), .. } = op else { return None };
    [*left, *right].into_iter().find(|&slot| slot.index() < arity && slot != chain)
}
