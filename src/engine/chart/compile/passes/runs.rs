//! While the next symbol leaves only a rule that reads one terminal and goes round again, a whole
//! run is read at once.
//!
//! ```text
//! <N, 's' &v> -> 's' <N, &v>                  before
//! <N, &run &v> -> &run <N, &v>                where &run is as many s as must be read
//! ```

use std::ops::Range;

use crate::engine::chart::compile::op::{Op, Tail};
use crate::engine::chart::compile::routine::Routine;
use crate::engine::chart::compile::site::Site;
use crate::grammar::analysis::{Symbol, Symbols};
use crate::grammar::template::{Slot, Template};

/// If `routine` is such a rule, adds a `Repeat` that reads nothing yet.
pub(super) fn insert(routine: &mut Routine) {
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
    // What the rule puts before the value is either the terminal or nothing.
    let echoes = match (&call.caller.tail, &*between) {
        (Tail::Same, [] | [Op::Set { .. }]) => false,
        (Tail::Around { prefix, suffix: Template::Known(suffix) }, _) if suffix.is_empty() => {
            let prefix = match between {
                [] => prefix,
                [Op::Set { slot, value }] if *prefix == Template::Slot(*slot) => value,
                _ => return,
            };
            if *prefix != terminal && *prefix != Template::EMPTY {
                return;
            }
            *prefix == terminal
        }
        _ => return,
    };
    if !call.repeats(callee) {
        return;
    }
    call.caller.tail = Tail::Same;
    if echoes {
        call.caller.tail = Tail::Around { prefix: Template::Slot(slot), suffix: Template::EMPTY };
        *value = Template::Concat(vec![Template::Slot(slot), Template::Slot(*result)]);
    }
    routine.slots += 1;
    routine.code.insert(1, Op::Repeat { slot, symbols: Symbols::NONE, may_stop: false });
}

/// Tells each `Repeat` among the rules of one callee the symbols on which only its kind can apply.
pub(crate) fn complete(
    rules: &[Range<usize>],
    ops: &mut [Op],
    sites: &[Site],
    token_starts: Symbols,
) {
    // Whether a rule that repeats also echoes.
    let kind = |pcs: &Range<usize>| match &ops[pcs.clone()] {
        [_, Op::Repeat { .. }, .., Op::Call(call), _, _] => Some(call.caller.tail != Tail::Same),
        _ => None,
    };
    let kinds: Vec<Option<bool>> = rules.iter().map(kind).collect();
    for echoes in [false, true].into_iter().filter(|&echoes| kinds.contains(&Some(echoes))) {
        let (mut own, mut others) = (Symbols::NONE, Symbols::NONE);
        for (pcs, kind) in rules.iter().zip(&kinds) {
            *(if *kind == Some(echoes) { &mut own } else { &mut others }) |=
                sites[pcs.start].first.evaluate(|_| Symbols::ANY).widened(token_starts);
        }
        for (pcs, _) in rules.iter().zip(&kinds).filter(|(_, kind)| **kind == Some(echoes)) {
            if let Op::Repeat { symbols, may_stop, .. } = &mut ops[pcs.start + 1] {
                (*symbols, *may_stop) = (own.minus(others).exact(), others.has(Symbol::EMPTY));
            }
        }
    }
}
