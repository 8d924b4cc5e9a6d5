//! Adds a [stand-in](crate::engine::chart::compile::stand_in) for each operator that the passes up to
//! `regular` would make a type of. The operator keeps its rules, and the observer says which to run.

use rustc_hash::FxHashMap;

use super::{character_sets, regular, specialize};
use crate::algebra::{Store, Value};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::engine::chart::compile::site::{Pc, StandInId};
use crate::engine::chart::compile::stand_in::{StandIn, StandIns};
use crate::engine::search::Demand;
use crate::limits::{Budget, Limit};

/// Their entries are left for laying out to set.
pub(in crate::engine::chart::compile) fn run(
    callees: &mut Callees,
    start: Option<Value>,
    store: &Store,
    budget: &Budget,
) -> Result<StandIns, Limit> {
    let (mut rewritten, written) = (callees.clone(), callees.next_id());
    for demand in [Demand::Values, Demand::Verdict] {
        start.into_iter().for_each(|start| _ = rewritten.add_start(start, demand, store));
    }
    let made = specialize::run(&mut rewritten, store, budget)?;
    let shapes: FxHashMap<_, _> = made.into_iter().map(|(shape, made)| (made, shape)).collect();
    let sets = character_sets::run(&mut rewritten, store);
    let mut marking = regular::Marking { sets, marks: FxHashMap::default() };
    regular::run(&mut rewritten, Some(&mut marking), store, budget)?;
    let mut all = Vec::new();
    for (id, rules) in CalleeId::each(&rewritten.rules) {
        let [routine] = &rules[..] else { continue };
        let Op::Prefix { of, .. } = routine.code[0] else { continue };
        let shape = shapes.get(&id).cloned().or((id < written).then(|| (id, Vec::new())));
        let (Some((callee, arguments)), Some(marks)) = (shape, marking.marks.remove(&of)) else {
            continue;
        };
        let stands_in = Some(StandInId::new(all.len()));
        let signature = Signature { stands_in, ..rewritten.signatures[id] };
        callees.add(signature, vec![Routine { rule: None, ..routine.clone() }]);
        all.push(StandIn { callee, arguments, entry: Pc::default(), of, marks });
    }
    callees.types = rewritten.types;
    let arguments = shapes.into_iter().map(|(id, (_, arguments))| (id, arguments)).collect();
    Ok(StandIns { all, arguments })
}
