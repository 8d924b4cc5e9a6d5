//! Rules that start alike become one, which ends by calling what is left of them.
//!
//! ```text
//! <L, &a> -> <E, &a>                    <L, &a &b> -> <E, &a> ',' <L, &b>      before
//! <L, &v> -> <E, &a> <Rest[&a], &v>     <Rest[&a], &a> -> #     <Rest[&a], &a &b> -> ',' <L, &b>
//! ```

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::engine::chart::compile::call::{CalleeId, Invocation};
use crate::engine::chart::compile::liveness::step_back;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::grammar::template::{Slot, Template};

/// How many times in a row rules may part ways and still share what comes next.
const ROUNDS: usize = 8;

pub(super) fn run(callees: &mut Callees) {
    // Each round works on the callees that the last one made.
    let mut done = 0;
    for _ in 0..ROUNDS {
        let made = std::mem::replace(&mut done, callees.rules.len())..done;
        made.for_each(|callee| share(callees, CalleeId::new(callee)));
    }
}

fn share(callees: &mut Callees, callee: CalleeId) {
    let mut groups = IndexMap::<Vec<Op>, Vec<Routine>, FxBuildHasher>::default();
    for routine in std::mem::take(&mut callees.rules[callee]) {
        let tests = Op::leading_tests(&routine.code);
        groups.entry(routine.code[..=tests].to_vec()).or_default().push(routine);
    }
    for (start, mut group) in groups {
        let is_shared = |(pc, op): &(usize, &Op)| {
            !matches!(op, Op::Return(_) | Op::Gate)
                && group[1..].iter().all(|other| other.code.get(*pc) == Some(op))
        };
        let mut shared = group[0].code.iter().enumerate().take_while(is_shared).count();
        shared -= usize::from(shared > 0 && group[0].code[shared - 1].is_call());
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
