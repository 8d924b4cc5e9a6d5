//! The operators of `Numbers` are computed without their rules.

use super::Unit;
use crate::algebra::Value;
use crate::engine::chart::compile::library::Role;
use crate::engine::chart::compile::op::Op;
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

pub(super) fn run(Unit { callees, .. }: &mut Unit) -> Result<(), Limit> {
    for (rules, signature) in callees.rules.iter_mut().zip(&callees.signatures) {
        let Some(Role::Native(native)) = signature.role else { continue };
        let arguments = Slot::below(signature.arity).map(Template::Slot).collect();
        let slot = Slot::new(signature.arity);
        let is_valueless = signature.values.constant == Some(Value::EMPTY);
        let value = if is_valueless { Template::EMPTY } else { Template::Slot(slot) };
        rules.truncate(1);
        rules[0].code = vec![Op::Compute { native, arguments, slot }, Op::Return(value)];
        rules[0].slots = signature.arity + 1;
    }
    Ok(())
}
