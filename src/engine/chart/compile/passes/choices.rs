//! Finds the operators that only choose among their arguments, whose chains the machine can skip along.
//!
//! ```text
//! <Or[&a, &b], &v> -> <&a, &v>       <Or[&a, &b], &v> -> <&b, &v>
//! ```

use crate::engine::chart::compile::op::{Op, Tail};
use crate::engine::search::Demand;
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::template::{Slot, Template};

/// The argument that each of `rules` runs, if they all do nothing but that and pass on the value.
pub(crate) fn options<'a>(
    rules: impl Iterator<Item = &'a [Op]>,
    asked: Demand,
    paths: FastPaths,
) -> Box<[Slot]> {
    let option = |code: &[Op]| match code {
        [Op::Run { left: Template::Slot(slot), caller, demand }, _, _]
            if caller.tail == Tail::Same && *demand == asked =>
        {
            Some(*slot)
        }
        _ => None,
    };
    let options = rules.map(option).collect::<Option<_>>();
    options.filter(|_| paths.has(FastPath::NarrowChoices)).unwrap_or_default()
}
