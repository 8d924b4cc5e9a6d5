//! What can be known of an operator's values.

use super::fixed_point::fixed_point;
use super::symbols::{Symbol, Symbols};
use crate::algebra::{Operator, Store, Value};
use crate::grammar::Definition;
use crate::grammar::plan::{Action, Plan};
use crate::grammar::template::Template;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Values {
    /// The value that it always has, if there is one, as most guards and recognisers have `#`.
    pub constant: Option<Value>,
    /// What they can start with when they are run in their turn, which is anything if that can be
    /// an operator. It is the lookahead for a pair such as `<(B ? &a), &v>`.
    pub starts: Symbols,
}

impl Values {
    /// No value but `#`.
    pub const ONLY_EMPTY: Self = Self { constant: Some(Value::EMPTY), starts: Symbols::EMPTY };
}

/// Where a part of a rule's value comes from.
#[derive(Clone, Copy)]
enum Source {
    ValueOf(Operator),
    /// Something that starts so.
    Other(Symbols),
}

/// The values of each operator. `types` is what the members of each type can start with.
pub(crate) fn values(
    definition: &Definition,
    plans: &[Plan],
    types: &[Symbols],
    store: &mut Store,
) -> Vec<Values> {
    let sources: Vec<_> = plans.iter().map(|plan| sources(plan, types, store)).collect();
    let mut users = vec![Vec::new(); definition.operators.len()];
    for (rule, sources) in sources.iter().enumerate() {
        for source in sources {
            if let Source::ValueOf(operator) = source {
                users[operator.index()].push(rule);
            }
        }
    }
    // `None` until an operator is known to have a value.
    let mut found: Vec<Option<Values>> = vec![None; users.len()];
    let starts = |values: Option<Values>| values.map_or(Symbols::NONE, |values| values.starts);
    fixed_point(plans.len(), &users, |rule| {
        let constant = match (plans[rule].value.as_ref()?, &sources[rule][..]) {
            (Template::Known(value), _) => Some(*value),
            (_, [Source::ValueOf(operator)]) => found[operator.index()]?.constant,
            _ => None,
        };
        let own = sources[rule].iter().rfold(Symbols::EMPTY, |rest, source| {
            let first = match *source {
                Source::ValueOf(operator) => starts(found[operator.index()]),
                Source::Other(first) => first,
            };
            if first.is_nullable() { first.without(Symbol::EMPTY) | rest } else { first }
        });
        let operator = definition.rules[rule].operator.index();
        let known = found[operator];
        let joined = Values {
            constant: known.map_or(constant, |known| {
                known.constant.filter(|&a| constant.is_some_and(|b| store.equal(a, b)))
            }),
            starts: starts(known) | own,
        };
        found[operator] = Some(joined);
        let is_same = |old: Values| old.constant == joined.constant && old.starts == joined.starts;
        (!known.is_some_and(is_same)).then_some(operator)
    });
    let valueless = Values { constant: None, starts: Symbols::NONE };
    found.into_iter().map(|values| values.unwrap_or(valueless)).collect()
}

/// The source of each part of the value of `plan`.
fn sources(plan: &Plan, types: &[Symbols], store: &Store) -> Vec<Source> {
    let unknown = Source::Other(Symbols::ANY);
    let mut by_slot = vec![unknown; plan.slots];
    for (action, _) in &plan.actions {
        match action {
            Action::Prefix { slot, of } => by_slot[*slot] = Source::Other(types[*of]),
            Action::Pair { left, slot } | Action::Query { meta: left, slot, .. } => {
                by_slot[*slot] = left.operator(store).map_or(unknown, Source::ValueOf);
            }
            _ => {}
        }
    }
    let source = |part: &Template| match *part {
        Template::Slot(slot) => by_slot[slot],
        Template::Known(value) if store.leaf_atom(value, 0).terminal().is_some() => {
            Source::Other(Symbols::of(Symbol::of(store.leaf_atom(value, 0))))
        }
        _ => unknown,
    };
    plan.value.iter().flat_map(Template::parts).map(source).collect()
}
