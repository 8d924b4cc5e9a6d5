//! An operator that runs its arguments gets rules of its own for each use with known ones.
//!
//! ```text
//! <Star[&a], &v &r> -> <&a, &v> <Star[&a], &r>          before, used as Star[Letter]
//! <Letters[&a], &v &r> -> <Letter, &v> <Letters[&a], &r>
//! ```

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::{Store, Value};
use crate::engine::chart::compile::op::{CalleeId, Op};
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::grammar::template::Template;

/// The most callees that are made.
const MAX_CALLEES: usize = 1024;
/// The most operations in an operator that is specialized.
const MAX_OPS: usize = 64;

fn is_generic(rules: &[Routine], arity: usize) -> bool {
    let ops = || rules.iter().flat_map(|routine| &routine.code);
    let runs_argument =
        |op: &Op| matches!(op, Op::Run { left: Template::Slot(slot), .. } if slot.index() < arity);
    ops().count() <= MAX_OPS && ops().any(runs_argument)
}

pub(super) fn run(callees: &mut Callees, store: &Store) {
    let first_made = callees.rules.len();
    let originals: FxHashMap<CalleeId, Vec<Routine>> = CalleeId::below(first_made)
        .filter(|&callee| is_generic(&callees.rules[callee], callees.signatures[callee].arity))
        .map(|callee| (callee, callees.rules[callee].clone()))
        .collect();
    // Each new callee, by the callee and the arguments that it stands for.
    let mut made = IndexMap::<(CalleeId, Vec<Value>), CalleeId, FxBuildHasher>::default();
    let mut caller = 0;
    while caller < callees.rules.len() {
        let mut rules = std::mem::take(&mut callees.rules[caller]);
        let own = caller.checked_sub(first_made).and_then(|index| made.get_index(index));
        let own = own.map(|((_, arguments), _)| arguments.clone()).unwrap_or_default();
        let known = |argument: &Template| match argument {
            Template::Known(value) => Some(*value),
            Template::Slot(slot) => own.get(slot.index()).copied(),
            _ => None,
        };
        for code in rules.iter_mut().map(|routine| &mut routine.code) {
            for pc in 0..code.len() {
                if let [Op::Run { left, demand, .. }, Op::Receive { slot, .. }, ..] = &code[pc..]
                    && let Some(left) = known(left)
                {
                    let pair = callees.pair(Template::Known(left), *demand, (*slot, None), store);
                    code.splice(pc..pc + 2, pair);
                }
                let Op::Call(call) = &mut code[pc] else { continue };
                let Some(original) = originals.get(&call.callee) else { continue };
                let Some(arguments) = call.arguments.iter().map(known).collect() else { continue };
                let key = (call.callee, arguments);
                if !made.contains_key(&key) && made.len() < MAX_CALLEES {
                    let callee = callees.add(callees.signatures[call.callee], original.clone());
                    made.insert(key.clone(), callee);
                }
                call.callee = made.get(&key).copied().unwrap_or(call.callee);
            }
        }
        callees.rules[caller] = rules;
        caller += 1;
    }
}
