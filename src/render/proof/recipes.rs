//! How the rules of a proof make its long values of shorter ones.
//!
//! The engine copies a value to parse it, and the copy shares nothing. A growing value that is
//! queried in each round would so take quadratic room. The rules still know how it grew.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::algebra::{Store, Value};
use crate::derivation::Derivation;
use crate::derivation::proof::{BoundRule, Node};
use crate::grammar::rule::{Element, Kind, Part};
use crate::limits::{Budget, Limit, bytes_of};

/// The most atoms that are written as one list, unless they are all terminals.
pub(super) const LONGEST_LIST: u32 = 16;

struct Recipe {
    whole: Value,
    /// In [`Recipes::parts`]. There are two or more and none is empty, so each is shorter.
    parts: Range<usize>,
}

#[derive(Default)]
pub(super) struct Recipes {
    by_hash: FxHashMap<u64, Recipe>,
    parts: Vec<Value>,
}

impl Recipes {
    pub fn collect(
        derivations: &[Derivation],
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let mut recipes = Self::default();
        for derivation in derivations {
            let nodes = &derivation.proof.nodes;
            for bound in nodes.iter().flat_map(Node::bound_rules) {
                let rule = &derivation.context.definition.rules[bound.rule];
                let sides = rule.elements().iter().flat_map(|element| match element {
                    Element::Text(part) => [std::slice::from_ref(part), &[]],
                    Element::Pair { left, right, .. } => [left.as_slice(), right.as_slice()],
                });
                let head = rule.arguments.iter().chain([&rule.value]).map(Vec::as_slice);
                for expression in head.chain(sides) {
                    recipes.evaluate(expression, bound, nodes, store)?;
                    let effort = 1 + store.take_work();
                    budget.draw(effort, recipes.memory() + store.memory())?;
                }
            }
        }
        Ok(recipes)
    }

    pub fn memory(&self) -> usize {
        self.by_hash.capacity() * size_of::<(u64, Recipe)>() + bytes_of(&self.parts)
    }

    /// Shorter values whose concatenation is `value`, if a rule has some.
    pub fn find(
        &self,
        value: Value,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Result<Option<&[Value]>, Limit> {
        let recipe = self.by_hash.get(&store.hash_key(0, &[value]));
        let recipe = recipe.filter(|recipe| store.equal(recipe.whole, value));
        budget.draw(store.take_work(), self.memory() + store.memory())?;
        Ok(recipe.map(|recipe| &self.parts[recipe.parts.clone()]))
    }

    /// The value of `expression` in `bound`. Each long concatenation on the way is noted.
    fn evaluate(
        &mut self,
        expression: &[Part],
        bound: &BoundRule,
        nodes: &[Node],
        store: &mut Store,
    ) -> Result<Value, Limit> {
        let (mut whole, mut parts) = (Value::EMPTY, Vec::new());
        for part in expression {
            let value = match &part.kind {
                Kind::Terminals(text) => store.text(text)?,
                Kind::Variable(variable) => bound.variables[*variable],
                Kind::Wildcard => continue,
                Kind::Operator(operator, arguments) => {
                    let values = arguments.iter().map(|it| self.evaluate(it, bound, nodes, store));
                    let values = values.collect::<Result<Vec<_>, _>>()?;
                    store.apply(*operator, &values)?
                }
                Kind::Query { number, meta, input } => {
                    self.evaluate(meta, bound, nodes, store)?;
                    self.evaluate(input, bound, nodes, store)?;
                    nodes[bound.queries[*number]].value
                }
            };
            whole = store.concat(whole, value)?;
            parts.extend((!value.is_empty()).then_some(value));
        }
        if parts.len() > 1 && whole.len() > LONGEST_LIST {
            self.by_hash.entry(store.hash_key(0, &[whole])).or_insert_with(|| {
                self.parts.extend_from_slice(&parts);
                Recipe { whole, parts: self.parts.len() - parts.len()..self.parts.len() }
            });
        }
        Ok(whole)
    }
}
