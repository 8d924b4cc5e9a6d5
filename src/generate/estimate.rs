//! What the rules alone tell about how to bring a random text to an end.

use crate::grammar::rule::{Element, Kind, Part};
use crate::grammar::{Definition, Rule};
use crate::limits::{Budget, Limit};

/// The size of a rule that no derivation can finish.
pub(super) const ENDLESS: u64 = u64::MAX;
/// What a character adds to a size, where a rule adds 1.
const CHARACTER: u64 = 1 << 20;

/// For each rule, a guess at the size of the smallest derivation that starts with it.
pub(super) fn sizes(definition: &Definition, budget: &mut Budget) -> Result<Vec<u64>, Limit> {
    let mut sizes = vec![ENDLESS; definition.rules.len()];
    let mut least = vec![ENDLESS; definition.operators.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        budget.draw(sizes.len() as u64, 0)?;
        for (rule, size) in definition.rules.iter().zip(&mut sizes).rev() {
            let head = rule.operator.index();
            *size = size_of_rule(rule, definition, &least);
            has_changed |= *size < least[head];
            least[head] = least[head].min(*size);
        }
    }
    Ok(sizes)
}

/// `least` is the size of each operator's smallest rule. Rules without pairs all count the same, so
/// that `False` is drawn as often as `True`.
fn size_of_rule(rule: &Rule, definition: &Definition, least: &[u64]) -> u64 {
    let Some(body) = &rule.body else { return ENDLESS };
    if body.iter().all(|element| matches!(element, Element::Text(_))) {
        return 1;
    }
    let parts = body.iter().flat_map(|element| match element {
        Element::Pair { left, .. } => left.as_slice(),
        Element::Text(part) => std::slice::from_ref(part),
    });
    let size = |part: &Part| match &part.kind {
        Kind::Terminals(text) => CHARACTER * text.chars().count() as u64,
        Kind::Operator(operator, _) => least[operator.index()],
        Kind::Variable(variable) => {
            let of = rule.variables[*variable].types.first();
            1 + of.map_or(0, |&of| CHARACTER * u64::from(*definition.types[of].lengths.start()))
        }
        Kind::Query { .. } | Kind::Wildcard => 1,
    };
    parts.map(size).fold(1, u64::saturating_add)
}
