//! The operators of `Numbers`, computed without their rules. Tests hold the two together.

mod natural;
mod numbers;

use crate::algebra::Value;
use crate::engine::chart::compile::Native;
use crate::grammar::Workspace;
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// Puts the value of `native` on `arguments` in `slot`, if it has one.
#[inline(never)]
pub(super) fn compute(
    (native, arguments, slot): (&Native, &[Template], Slot),
    slots: &mut [Value],
    work: &mut Workspace,
) -> Result<bool, Limit> {
    work.spend(1);
    let mut argument = |place: usize| arguments[place].evaluate(slots, &mut work.store);
    let (a, b) = (argument(0)?, argument(1)?);
    let value = match *native {
        Native::Arithmetic(operation) => numbers::calculate(operation, a, b, work)?,
        Native::Compare(ref orders) => {
            numbers::compare(a, b, work)?.map(|it| orders[(it as i8 + 1) as usize])
        }
    };
    Ok(value.map(|value| slots[slot] = value).is_some())
}
