//! Rules that start alike become one, which ends by calling what is left of them.
//!
//! ```text
//! <L, &a> -> <E, &a>                    <L, &a &b> -> <E, &a> ',' <L, &b>      before
//! <L, &v> -> <E, &a> <Rest[&a], &v>     <Rest[&a], &a> -> #     <Rest[&a], &a &b> -> ',' <L, &b>
//! ```
//!
//! That may show only in the rule that one of them starts by calling, which then takes the place of the call.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Unit;
use super::splice::{forward, renumber, splice};
use crate::engine::chart::compile::call::{CalleeId, Invocation};
use crate::engine::chart::compile::liveness::step_back;
use crate::engine::chart::compile::mode::Mode;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// How many times in a row rules may part ways and still share what comes next.
const ROUNDS: usize = 8;
/// How many calls deep a shared start may lie, and the most operations of a rule on the way.
const MAX_DEPTH: usize = 6;
const MAX_OPS: usize = 32;

pub(super) fn run(Unit { callees, mode, .. }: &mut Unit) -> Result<(), Limit> {
    // Each round works on the callees that the last one made.
    let mut done = 0;
    for _ in 0..ROUNDS {
        let made = std::mem::replace(&mut done, callees.rules.len())..done;
        made.for_each(|callee| share(callees, CalleeId::new(callee), *mode));
    }
    Ok(())
}

/// The first operation of `routine` that is no test, and its place.
fn first_op(routine: &Routine) -> (usize, &Op) {
    let tests = Op::leading_tests(&routine.code);
    (tests, &routine.code[tests])
}

/// The rule that `routine` starts by running, if that is its operator's only one and short.
fn left_corner<'a>(routine: &Routine, callees: &'a Callees) -> Option<&'a Routine> {
    let (_, Op::Call(call)) = first_op(routine) else { return None };
    let [only] = &callees.rules[call.callee][..] else { return None };
    let is_plain =
        |op: &Op| !matches!(op, Op::MatchEach(_) | Op::Range { .. } | Op::Stretch { .. });
    (only.code.len() <= MAX_OPS && call.arguments.is_empty() && only.code.iter().all(is_plain))
        .then_some(only)
}

/// Unfolds the first call of each rule of `callee`, as often as it takes to come to another rule's.
fn expose_starts(callees: &mut Callees, callee: CalleeId) {
    let corners = |routine: &Routine| {
        let rules = std::iter::successors(Some(routine), |&it| left_corner(it, callees));
        let first_callee = |routine: &Routine| match first_op(routine) {
            (_, Op::Call(call)) if call.arguments.is_empty() => Some(call.callee),
            _ => None,
        };
        Vec::from_iter(rules.take(MAX_DEPTH).map_while(first_callee))
    };
    let all = Vec::from_iter(callees.rules[callee].iter().map(corners));
    let mut counts = FxHashMap::<CalleeId, usize>::default();
    all.iter().flatten().for_each(|&corner| *counts.entry(corner).or_default() += 1);
    for (rule, corners) in all.iter().enumerate().filter(|(_, it)| !it.contains(&callee)) {
        let depth = corners.iter().position(|corner| counts[corner] > 1).unwrap_or(0);
        for &corner in &corners[..depth] {
            let inner = callees.rules[corner][0].clone();
            let routine = &mut callees.rules[callee][rule];
            splice(&inner, first_op(routine).0, routine);
            forward(&mut routine.code);
        }
    }
    let (arity, rules) = (callees.signatures[callee].arity, &mut callees.rules[callee]);
    // One that has come to note its start would differ by that.
    let start = rules.iter().map(|routine| routine.code[0].clone()).find(Op::is_start);
    for routine in rules.iter_mut().filter(|_| counts.values().any(|&count| count > 1)) {
        if let (Some(mut start), Op::Call(_)) = (start.clone(), &routine.code[0]) {
            let slot = routine.new_slot();
            start.substitute(&|_| Template::Slot(slot));
            routine.code.insert(0, start);
        }
        renumber(routine, arity);
    }
}

fn share(callees: &mut Callees, callee: CalleeId, mode: Mode) {
    if callees.rules[callee].len() < 2 {
        return;
    }
    if !mode.keeps_rules() {
        expose_starts(callees, callee);
    }
    let mut groups = IndexMap::<Vec<Op>, Vec<Routine>, FxBuildHasher>::default();
    for routine in std::mem::take(&mut callees.rules[callee]) {
        let tests = Op::leading_tests(&routine.code);
        groups.entry(routine.code[..=tests].to_vec()).or_default().push(routine);
    }
    for (start, mut group) in groups {
        let is_shared = |(pc, op): &(usize, &Op)| {
            !matches!(op, Op::Return(_) | Op::Delay)
                && group[1..].iter().all(|other| other.code.get(*pc) == Some(op))
        };
        let mut shared = group[0].code.iter().enumerate().take_while(is_shared).count();
        shared -= usize::from(shared > 0 && group[0].code[shared - 1].is_call());
        if mode.keeps_rules() {
            let can_part = group.iter().all(|routine| routine.can_part(&callees.signatures));
            shared = if can_part && shared >= 2 { 2 } else { 0 };
        }
        let is_worthwhile = group.len() > 1 && shared >= start.len();
        let Some(arguments) = is_worthwhile.then(|| handover(&group, shared)).flatten() else {
            callees.rules[callee].append(&mut group);
            continue;
        };
        let mut head = Routine { code: group[0].code[..shared].to_vec(), ..group[0].clone() };
        group.iter_mut().for_each(|routine| _ = routine.code.drain(..shared));
        let own = callees.signatures[callee];
        // A judgment is called again and again at one position, however few its values are.
        let rest = Signature {
            arity: arguments.len(),
            carries_values: !own.is_textless,
            is_rest: true,
            ..own
        };
        head.end_with(Invocation::new(callees.add(rest, group), arguments));
        callees.rules[callee].push(head);
    }
}

/// The arguments that the rules of `group` need from operation `pc` on. Slots keep their numbers, so
/// there are none if a rule would set one of those that are now arguments.
fn handover(group: &[Routine], pc: usize) -> Option<Vec<Template>> {
    let rests = || group.iter().map(|routine| &routine.code[pc..]);
    let needs = |rest| {
        let mut live = Vec::new();
        step_back(rest, &mut live);
        live
    };
    let live: Vec<Slot> = rests().flat_map(needs).collect();
    let mut arguments = vec![Template::EMPTY; live.iter().max().map_or(0, |last| last.index() + 1)];
    live.into_iter().for_each(|slot| arguments[slot] = Template::Slot(slot));
    let mut sets = Vec::new();
    rests().flatten().for_each(|op| op.slots(&mut Vec::new(), &mut sets));
    sets.iter().all(|slot| slot.index() >= arguments.len()).then_some(arguments)
}
