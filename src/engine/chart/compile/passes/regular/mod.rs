//! An operator whose language is regular, and whose value is constant or its own text, becomes a type.
//!
//! ```text
//! <Words, #> -> #      <Words, #> -> 'a' <Letters> <Words>      …      before
//! &w : &WORDS; <Words, #> -> &w                                        where &WORDS ::= /(aa*)*/
//! ```

mod language;
mod yields;

use crate::algebra::Store;
use crate::engine::chart::compile::call::CalleeId;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Routine};
use crate::grammar::template::{Slot, Template};
use crate::limits::{Budget, Limit};

/// The most codes and ranges that are made for a grammar, those of tries that fail included.
const MAX_TOTAL: usize = 400_000;

pub(super) use language::Marking;

/// With `marking`, the codes of each new type say what the rules do there.
pub(super) fn run(
    callees: &mut Callees,
    mut marking: Option<&mut Marking>,
    store: &Store,
    budget: &Budget,
) -> Result<(), Limit> {
    let mut yields = yields::of_each(callees, store);
    let mut room = MAX_TOTAL;
    // What a rule calls mostly comes after it, and is then one type already.
    for callee in CalleeId::below(callees.rules.len()).rev() {
        let (own, rules) = (yields[callee], &callees.rules[callee]);
        let value = match own.constant {
            Some(constant) => Template::Known(constant),
            None if own.is_text => Template::Slot(Slot(0)),
            None => continue,
        };
        // One rule without calls is as quick as it is, and rules that read nothing have no language to speak of.
        let is_simple = rules.len() < 2 && !rules.iter().flat_map(|it| &it.code).any(Op::is_call);
        if !own.is_plain || is_simple || callees.signatures[callee].is_textless {
            continue;
        }
        budget.check_clock()?;
        let Some((language, marks)) =
            language::of(callee, (callees, &yields), marking.as_deref(), store, &mut room)
        else {
            yields[callee].is_plain = false;
            continue;
        };
        if let Some(marking) = &mut marking {
            marking.marks.insert(callees.next_type(), marks);
        }
        let code = vec![callees.reading(language, Slot(0)), Op::Return(value)];
        callees.rules[callee] = vec![Routine { code, slots: 1, ..callees.rules[callee][0] }];
    }
    Ok(())
}
