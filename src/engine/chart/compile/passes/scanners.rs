//! Adds a [scanner](crate::engine::chart::compile::scanner) for each operator that the passes up to
//! `regular` would make a type of. The operator keeps its rules, and the observer says which to run.

use rustc_hash::FxHashMap;

use super::Unit;
use super::{character_sets, regular, specialize};
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::mode::Mode;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Routine, Signature};
use crate::engine::chart::compile::scanner::{Scanner, Scanners};
use crate::engine::chart::compile::site::{Pc, ScannerId};
use crate::engine::search::Demand;
use crate::limits::Limit;

/// Their entries are left for laying out to set.
pub(super) fn run(
    Unit { callees, scanners, mode, start, store, budget, .. }: &mut Unit,
) -> Result<(), Limit> {
    // In an explanation, an automaton would count what only begins like layout as having been read.
    let tokens = callees.rules.iter().zip(&callees.signatures).filter(|(_, it)| it.is_token);
    let is_layout = |op: &Op| !matches!(op, Op::Token { .. } | Op::Layout { .. } | Op::Return(_));
    if *mode != Mode::Proofs
        && tokens.flat_map(|(rules, _)| rules).any(|it| it.code.iter().any(is_layout))
    {
        return Ok(());
    }
    let (mut rewritten, written) = (callees.clone(), callees.next_id());
    for demand in [Demand::Values, Demand::Verdict] {
        start.iter().for_each(|&start| _ = rewritten.add_start(start, demand, store));
    }
    let made = specialize::run(&mut rewritten, None, store, budget)?;
    let shapes: FxHashMap<_, _> = made.into_iter().map(|(shape, made)| (made, shape)).collect();
    let sets = character_sets::run(&mut rewritten, store);
    let mut marking = regular::Marking::new((callees, &rewritten), sets);
    regular::run(&mut rewritten, Some(&mut marking), store, budget)?;
    let mut all = Vec::new();
    for (id, rules) in CalleeId::each(&rewritten.rules) {
        let [routine] = &rules[..] else { continue };
        let Op::Prefix { of, .. } = routine.code[0] else { continue };
        let shape = shapes.get(&id).cloned().or((id < written).then(|| (id, Vec::new())));
        let (Some((callee, arguments)), Some(marks)) = (shape, marking.marks.remove(&of)) else {
            continue;
        };
        let scanner = Some(ScannerId::new(all.len()));
        let signature = Signature { scanner, ..rewritten.signatures[id] };
        callees.add(signature, vec![Routine { rule: None, ..routine.clone() }]);
        let mut by_code = vec![None; marks.iter().map(|it| it.0 as usize + 1).max().unwrap_or(0)];
        marks.into_iter().for_each(|(code, mark)| by_code[code as usize] = Some(mark));
        all.push(Scanner { callee, arguments, entry: Pc::default(), of, marks: by_code });
    }
    callees.types = rewritten.types;
    let arguments = shapes.into_iter().map(|(id, (_, arguments))| (id, arguments)).collect();
    *scanners = Scanners { all, arguments };
    Ok(())
}
