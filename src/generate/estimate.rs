//! What the rules alone tell about how to bring a random text to an end.

use crate::algebra::Operator;
use crate::grammar::rule::{Element, Kind, Part};
use crate::grammar::{Definition, Rule};
use crate::limits::{Budget, Limit};

/// The size of a rule that no derivation can finish.
pub(super) const ENDLESS: u64 = u64::MAX;
/// What a character adds to a size, where a rule adds 1.
const CHARACTER: u64 = 1 << 20;

pub(super) struct Estimates {
    /// For each rule, a guess at the size of the smallest derivation that starts with it.
    pub sizes: Vec<u64>,
    /// For each operator, whether it may generate some text.
    speaks: Vec<bool>,
}

impl Estimates {
    pub fn new(definition: &Definition, budget: &mut Budget) -> Result<Self, Limit> {
        let mut sizes = vec![ENDLESS; definition.rules.len()];
        let mut least = vec![ENDLESS; definition.operators.len()];
        let mut speaks = vec![false; definition.operators.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            budget.draw(sizes.len() as u64, 0)?;
            for (rule, size) in definition.rules.iter().zip(&mut sizes).rev() {
                let head = rule.operator.index();
                let is_text = |element: &Element| matches!(element, Element::Text(_));
                let is_heard = rule
                    .elements()
                    .iter()
                    .any(|element| is_text(element) || may_grow(element, &speaks));
                *size = size_of_rule(rule, definition, &least);
                has_changed |= *size < least[head] || (is_heard && !speaks[head]);
                least[head] = least[head].min(*size);
                speaks[head] |= is_heard;
            }
        }
        Ok(Self { sizes, speaks })
    }

    /// Whether `operator` surely generates no text but the empty one.
    pub fn is_silent(&self, operator: Operator) -> bool {
        self.speaks.get(operator.index()) != Some(&true)
    }

    /// Whether `element` is a pair that may generate some text.
    pub fn may_grow(&self, element: &Element) -> bool {
        may_grow(element, &self.speaks)
    }
}

fn may_grow(element: &Element, speaks: &[bool]) -> bool {
    let is_silent =
        |part: &Part| matches!(part.kind, Kind::Operator(callee, _) if !speaks[callee.index()]);
    matches!(element, Element::Pair { left, .. } if !left.iter().all(is_silent))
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
        Kind::Query { .. } => 1,
    };
    parts.map(size).fold(1, u64::saturating_add)
}
