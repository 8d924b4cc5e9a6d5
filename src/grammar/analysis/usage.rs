//! Which values are looked into. A verdict depends on no others.

use crate::grammar::plan::{Plan, Usage};

/// Says of each premise of `plan` what the rule does with its value.
pub(crate) fn mark_usage(plan: &mut Plan) {
    let (mut usage, mut reads) = (vec![Usage::Dropped; plan.slots], Vec::new());
    plan.value.iter().for_each(|value| value.reads(&mut reads));
    reads.drain(..).for_each(|slot| usage[slot] = Usage::Built);
    plan.actions.iter().for_each(|(action, _)| action.reads(&mut reads));
    reads.into_iter().for_each(|slot| usage[slot] = Usage::LookedInto);
    plan.premises.iter_mut().for_each(|premise| premise.usage = usage[premise.slot]);
}
