//! While the next symbol leaves only a rule that reads one terminal and goes round again, a whole
//! run is read at once.
//!
//! ```text
//! <N, 's' &v> -> 's' <N, &v>                  before
//! <N, &run &v> -> &run <N, &v>                where &run is as many s as must be read
//! ```

use std::ops::Range;

use indexmap::IndexSet;

use super::Unit;
use crate::algebra::Value;
use crate::engine::chart::compile::call::Tail;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::Routine;
use crate::engine::chart::compile::site::Site;
use crate::grammar::analysis::{Symbol, Symbols};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// The most rules of a callee that are looked at for kinds of run.
const MAX_RULES: usize = 128;

pub(super) fn insert(unit: &mut Unit) -> Result<(), Limit> {
    unit.callees.rules.iter_mut().flatten().for_each(insert_repeat);
    Ok(())
}

/// If `routine` is such a rule, adds a `Repeat` that reads nothing yet.
fn insert_repeat(routine: &mut Routine) {
    let (slot, callee) = (Slot::new(routine.slots), routine.callee);
    let [read, between @ .., Op::Call(call), Op::Receive { slot: result, .. }, Op::Return(value)] =
        &mut routine.code[..]
    else {
        return;
    };
    let terminal = match *read {
        Op::Literal(literal) if literal.len() == 1 => Template::Known(literal),
        Op::Single { slot, .. } => Template::Slot(slot),
        _ => return,
    };
    // What the rule puts before the value for each terminal.
    let item = match (&call.caller.tail, &*between) {
        (Tail::Same, [] | [Op::Set { .. }]) => &Template::EMPTY,
        (Tail::Around { prefix, suffix: Template::Known(Value::EMPTY) }, []) => prefix,
        (
            Tail::Around { prefix: Template::Slot(own), suffix: Template::Known(Value::EMPTY) },
            [Op::Set { slot, value }],
        ) if own == slot => value,
        _ => return,
    };
    if !call.repeats(callee) {
        return;
    }
    let is_terminal = |read: Slot| Template::Slot(read) == terminal;
    let item = item.substitute(&|read| Template::Slot(if is_terminal(read) { slot } else { read }));
    let each = (item != terminal && item != Template::Slot(slot)).then_some(item);
    call.caller.tail = Tail::Same;
    if each != Some(Template::EMPTY) {
        call.caller.tail = Tail::Around { prefix: Template::Slot(slot), suffix: Template::EMPTY };
        *value = Template::Concat(vec![Template::Slot(slot), Template::Slot(*result)]);
    }
    routine.slots += 1;
    routine.code.insert(1, Op::Repeat { slot, symbols: Symbols::NONE, may_stop: false, each });
}

/// Tells each `Repeat` among the rules of one callee the symbols on which only rules like it can apply.
pub(crate) fn complete(
    rules: &[Range<usize>],
    ops: &mut [Op],
    sites: &[Site],
    token_starts: Symbols,
) {
    // What a rule that repeats makes of each terminal, were that in a slot that no rule has.
    let kind = |pcs: &Range<usize>| match &ops[pcs.clone()] {
        [_, Op::Repeat { slot, each, .. }, ..] => {
            let rename = |read| Template::Slot(if read == *slot { Slot(u32::MAX) } else { read });
            Some(each.as_ref().map(|each| each.substitute(&rename)))
        }
        _ => None,
    };
    let kinds: Vec<_> = rules.iter().map(kind).collect();
    let distinct: IndexSet<_> =
        kinds.iter().filter(|kind| kind.is_some()).take(MAX_RULES).collect();
    for wanted in distinct {
        let (mut own, mut others) = (Symbols::NONE, Symbols::NONE);
        for (pcs, kind) in rules.iter().zip(&kinds) {
            *(if kind == wanted { &mut own } else { &mut others }) |=
                sites[pcs.start].first.evaluate(|_| Symbols::ANY).widened(token_starts);
        }
        for (pcs, _) in rules.iter().zip(&kinds).filter(|(_, kind)| *kind == wanted) {
            if let Op::Repeat { symbols, may_stop, .. } = &mut ops[pcs.start + 1] {
                (*symbols, *may_stop) = (own.minus(others).exact(), others.has(Symbol::EMPTY));
            }
        }
    }
}
