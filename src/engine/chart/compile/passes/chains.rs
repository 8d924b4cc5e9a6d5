//! Finds the rules that only pass a search on to the rest of a chain, and lets them skip along it.
//!
//! ```text
//! <Or[*, &rest], &v> -> <&rest, &v>
//! &name != &other; <Fresh[&name, Or[&other, &rest]], #> -> <Fresh[&name, &rest], #>
//! ```
//!
//! Which cells can be skipped is found as the chain is indexed, by trying the rules on each.

use crate::engine::chart::compile::call::{Invocation, Tail};
use crate::engine::chart::compile::chain::{Chain, ChainId};
use crate::engine::chart::compile::library::Role;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Routine, Signature};
use crate::grammar::template::{Slot, Template};
use crate::sorting::Order;

/// Adds a `Seek` to each such rule, and its chain to `chains`.
pub(in crate::engine::chart::compile) fn run(
    routines: &mut [Routine],
    signatures: &[Signature],
    chains: &mut Vec<Chain>,
) {
    let mut of_callee = vec![None; signatures.len()];
    let mut routines: Vec<_> = routines.iter_mut().collect();
    routines.order_by_key(|routine| !routine.code.iter().any(|op| matches!(op, Op::Differ { .. })));
    for routine in routines {
        let Some(callee) = routine.callee else { continue };
        let (tests, signature) = (Op::leading_tests(&routine.code), &signatures[callee]);
        let (chain, slot) = match &routine.code[tests] {
            Op::Run { left: Template::Slot(slot), demand, caller } if caller.tail == Tail::Same => {
                (ChainId::of_answers(*demand), *slot)
            }
            Op::Call(call)
                if call.callee == callee
                    && (call.caller.tail == Tail::Same
                        || signature.role == Some(Role::VisibleKeys)) =>
            {
                let Some((chain, rest)) = shortened_argument(call) else { continue };
                let key =
                    routine.code[..tests].iter().find_map(|op| key_of(op, signature.arity, chain));
                // A rule without a condition passes over cells that have no key, in another rule's chain.
                if key.is_none() && signature.is_textless && of_callee[callee].is_none() {
                    continue;
                }
                let found = Chain::Argument { callee, chain, key };
                let id = *of_callee[callee].get_or_insert_with(|| {
                    chains.push(found);
                    ChainId::new(chains.len() - 1)
                });
                let is_alike =
                    matches!(chains[id], Chain::Argument { chain: it, .. } if it == chain);
                if !is_alike {
                    continue;
                }
                (id, rest)
            }
            _ => continue,
        };
        routine.code.insert(tests, Op::Seek { chain, slot });
    }
}

/// The one argument that `call` does not pass on as it is, and the part of it that it passes instead.
fn shortened_argument(call: &Invocation) -> Option<(Slot, Slot)> {
    let mut changed =
        Slot::each(&call.arguments).filter(|(slot, it)| **it != Template::Slot(*slot));
    match (changed.next()?, changed.next()) {
        ((chain, Template::Slot(rest)), None) if rest.index() >= call.arguments.len() => {
            Some((chain, *rest))
        }
        _ => None,
    }
}

/// The argument other than `chain` that a condition is about.
fn key_of(op: &Op, arity: usize, chain: Slot) -> Option<Slot> {
    let Op::Differ { left, right: Template::Slot(right), .. } = op else { return None };
    [*left, *right].into_iter().find(|&slot| slot.index() < arity && slot != chain)
}
