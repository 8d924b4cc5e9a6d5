//! Which values are looked into. A verdict depends on no others.

use crate::grammar::plan::{Action, Forbidden, Plan, Usage};

/// Says of each premise of `plan` what the rule does with its value.
pub(crate) fn mark_usage(plan: &mut Plan) {
    let (mut usage, mut reads) = (vec![Usage::Dropped; plan.slots], Vec::new());
    plan.value.iter().for_each(|value| value.reads(&mut reads));
    reads.drain(..).for_each(|slot| usage[slot] = Usage::Built);
    for (action, _) in &plan.actions {
        match action {
            Action::Match(checks) | Action::Exclude { checks, .. } => {
                checks.iter().for_each(|check| check.slots(&mut reads, &mut Vec::new()));
            }
            Action::Differ { left, right, .. } => {
                reads.push(*left);
                right.reads(&mut reads);
            }
            Action::Text(answer)
            | Action::Pair { left: answer, .. }
            | Action::Unless { forbidden: Forbidden::Text(answer), .. } => answer.reads(&mut reads),
            Action::Query { meta, input, .. } => {
                meta.reads(&mut reads);
                input.reads(&mut reads);
            }
            Action::Range { .. }
            | Action::Unless { .. }
            | Action::Token { .. }
            | Action::Layout { .. }
            | Action::Spelled { .. }
            | Action::Following { .. }
            | Action::Literal(_)
            | Action::Prefix { .. }
            | Action::Stretch { .. } => {}
        }
    }
    reads.into_iter().for_each(|slot| usage[slot] = Usage::LookedInto);
    plan.premises.iter_mut().for_each(|premise| premise.usage = usage[premise.slot]);
}
