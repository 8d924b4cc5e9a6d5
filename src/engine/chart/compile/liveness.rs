//! Which slots a routine still needs.

use super::op::Op;
use crate::grammar::template::Slot;

/// For each operation of a routine, the slots that are set before it and read from it on.
pub(super) fn live_slots(code: &[Op]) -> Vec<Box<[Slot]>> {
    let mut live: Vec<Slot> = Vec::new();
    let mut lists = Vec::with_capacity(code.len());
    for op in code.iter().rev() {
        let mut sets = Vec::new();
        op.slots(&mut live, &mut sets);
        live.sort_unstable();
        live.dedup();
        sets.sort_unstable();
        live.retain(|slot| sets.binary_search(slot).is_err());
        lists.push(live.as_slice().into());
    }
    lists.reverse();
    lists
}
