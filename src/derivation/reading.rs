//! What a logged rule instance looks like in a derivation, whichever rule it came from.

use super::log::{Instance, Log};
use crate::algebra::{Store, Token};
use crate::grammar::Definition;
use crate::grammar::plan::{Action, Plan};
use crate::grammar::rule::{Kind, write_elements, write_term};
use crate::limits::Limit;

/// The value and the body of `instance`. The value of a pair in last position may not have been
/// known when it was logged, so it is left as an unknown: the proof that follows fixes it.
pub(crate) fn reading(
    (definition, plans): (&Definition, &[Plan]),
    log: &Log,
    instance: Instance,
    store: &Store,
) -> Result<Vec<Token>, Limit> {
    let (rule, plan) = (&definition.rules[instance.rule], &plans[instance.rule]);
    let slots = log.slots(instance, plan.slots);
    let is_pending = |slot| matches!(plan.actions.last(), Some((Action::Pair { slot: last, .. }, _)) if *last == slot);
    let mut substitute = |kind: &Kind, term: &mut Vec<Token>| {
        let Kind::Variable(variable) = *kind else { return Ok(false) };
        match plan.variables[variable] {
            slot if is_pending(slot) => term.push(Token::Unknown(0)),
            slot => store.write_tokens(slots[slot], term)?,
        }
        Ok(true)
    };
    let mut term = Vec::new();
    write_term(&rule.value, &mut term, &mut substitute)?;
    term.push(Token::Next);
    write_elements(rule.elements(), &mut term, &mut substitute)?;
    Ok(term)
}
