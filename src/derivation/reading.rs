//! What a logged rule instance looks like in a derivation, whichever rule it came from.

use super::log::{Instance, Log};
use crate::algebra::{Store, Token};
use crate::grammar::Definition;
use crate::grammar::plan::{Plan, Usage};
use crate::grammar::rule::{Kind, write_elements, write_term};
use crate::limits::Limit;

/// The value and the body of `instance`. The value of a premise that is not looked into may not
/// have been built, so it is left as an unknown: the proof that follows fixes it.
pub(crate) fn reading(
    (definition, plans): (&Definition, &[Plan]),
    log: &Log,
    instance: Instance,
    store: &Store,
) -> Result<Vec<Token>, Limit> {
    let Some(id) = log.rule(instance) else { return Ok(Vec::new()) };
    let (rule, plan, slots) = (&definition.rules[id], &plans[id], log.slots(instance));
    let run = || plan.premises.iter().filter(|premise| !premise.is_text);
    let unknown = |slot| run().position(|it| it.slot == slot && it.usage != Usage::LookedInto);
    let mut substitute = |kind: &Kind, term: &mut Vec<Token>| {
        let Kind::Variable(variable) = *kind else { return Ok(false) };
        match unknown(plan.variables[variable]) {
            Some(premise) => term.push(Token::Unknown(premise as u32)),
            None => store.write_tokens(slots[plan.variables[variable]], term)?,
        }
        Ok(true)
    };
    let mut term = Vec::new();
    write_term(&rule.value, &mut term, &mut substitute)?;
    term.push(Token::Next);
    write_elements(rule.elements(), &mut term, &mut substitute)?;
    Ok(term)
}
