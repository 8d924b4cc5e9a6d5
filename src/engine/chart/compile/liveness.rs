//! Which slots a routine still needs.

use std::sync::Arc;

use super::op::Op;
use crate::grammar::template::Slot;
use crate::sorting::Order;

/// Past this many live slots on average, a list for each operation would take quadratic room.
const MAX_AVERAGE: usize = 64;

/// For each operation of a routine with so many `slots`, those that are set before it and read from
/// it on, in order. Where they are very many, all slots are taken to be live.
pub(super) fn live_slots(code: &[Op], slots: usize) -> Vec<Arc<[Slot]>> {
    let (mut live, mut total) = (Vec::new(), 0);
    let mut lists = Vec::with_capacity(code.len());
    for op in code.iter().rev() {
        step_back(std::slice::from_ref(op), &mut live);
        total += live.len();
        if total > MAX_AVERAGE * code.len() {
            return vec![Slot::below(slots).collect(); code.len()];
        }
        lists.push(live.as_slice().into());
    }
    lists.reverse();
    lists
}

/// Turns the slots that are `live` after `code` into those that are live before it.
pub(super) fn step_back(code: &[Op], live: &mut Vec<Slot>) {
    let mut sets = Vec::new();
    code.iter().for_each(|op| op.slots(live, &mut sets));
    live.order();
    live.dedup();
    sets.order();
    live.retain(|slot| sets.binary_search(slot).is_err());
}
