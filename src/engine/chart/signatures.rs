//! What can be known of an operator's values before any input.

use super::analysis::fixed_point;
use super::lookahead::{Symbol, Symbols};
use super::op::{Call, CalleeId, Signature};
use crate::algebra::{Store, Value};
use crate::grammar::Definition;
use crate::grammar::plan::{Action, Plan};
use crate::grammar::template::{Slot, Template};

/// The values that a callee can have.
#[derive(Clone, Copy, PartialEq)]
enum Values {
    None,
    Only(Value),
    Many,
}

/// The signature of concatenation, and of each operator.
pub(super) fn signatures(
    definition: &Definition,
    plans: &[Plan],
    types: &[Symbols],
    store: &mut Store,
) -> Vec<Signature> {
    let mut values = vec![Values::None; definition.operators.len() + 1];
    // The callee whose value each rule passes on as its own.
    let source = |plan: &Plan| {
        let Some(Template::Slot(slot)) = plan.value else { return None };
        let premise = plan.premises.iter().find(|premise| premise.slot == slot)?;
        Some(Call::of(&premise.left, store)?.callee)
    };
    let sources: Vec<Option<CalleeId>> = plans.iter().map(source).collect();
    let mut users = vec![Vec::new(); values.len()];
    for (rule, source) in sources.iter().enumerate() {
        source.iter().for_each(|source| users[source.0].push(rule));
    }
    fixed_point(plans.len(), &users, |rule| {
        let own = match (&plans[rule].value, sources[rule]) {
            (None, _) => Values::None,
            (_, Some(source)) => values[source.0],
            (Some(Template::Known(value)), _) => Values::Only(*value),
            _ => Values::Many,
        };
        let callee = CalleeId::of(definition.rules[rule].operator);
        let joined = match (values[callee.0], own) {
            (known, Values::None) | (Values::None, known) => known,
            (Values::Only(a), Values::Only(b)) if store.equal(a, b) => Values::Only(a),
            _ => Values::Many,
        };
        (std::mem::replace(&mut values[callee.0], joined) != joined).then_some(callee)
    });
    let operators = &definition.operators;
    let arities =
        std::iter::once(1).chain(operators.iter().map(|operator| operators.arity(operator)));
    let constant = |values| if let Values::Only(value) = values { Some(value) } else { None };
    let signature = |((arity, values), value_starts)| Signature {
        arity,
        constant: constant(values),
        value_starts,
    };
    arities.zip(values).zip(value_starts(definition, plans, types, store)).map(signature).collect()
}

/// For each callee, the terminals that its values can start with, or anything if one can start
/// with an operator. That is the lookahead for a pair such as `<(B ? &a), &v>`.
fn value_starts(
    definition: &Definition,
    plans: &[Plan],
    types: &[Symbols],
    store: &Store,
) -> Vec<Symbols> {
    enum Source {
        Callee(CalleeId),
        Starts(Symbols),
    }
    let source = |plan: &Plan, part: &Template| {
        let setter = |slot: Slot| {
            plan.actions.iter().find_map(|(action, _)| match action {
                Action::Prefix { slot: set, of } if *set == slot => {
                    Some(Source::Starts(types[*of]))
                }
                Action::Pair { left, slot: set } | Action::Query { meta: left, slot: set, .. }
                    if *set == slot =>
                {
                    Call::of(left, store).map(|call| Source::Callee(call.callee))
                }
                _ => None,
            })
        };
        let known = match *part {
            Template::Slot(slot) => setter(slot),
            Template::Known(value) => Some(store.leaf_atom(value, 0))
                .filter(|atom| atom.terminal().is_some())
                .map(|atom| Source::Starts(Symbols::of(Symbol::of(atom)))),
            _ => None,
        };
        known.unwrap_or(Source::Starts(Symbols::ANY))
    };
    let sources = |plan: &Plan| {
        plan.value.iter().flat_map(Template::parts).map(|part| source(plan, part)).collect()
    };
    let sources: Vec<Vec<Source>> = plans.iter().map(sources).collect();
    let mut starts = vec![Symbols::NONE; definition.operators.len() + 1];
    let mut users = vec![Vec::new(); starts.len()];
    for (rule, sources) in sources.iter().enumerate() {
        for source in sources {
            if let Source::Callee(callee) = source {
                users[callee.0].push(rule);
            }
        }
    }
    fixed_point(plans.len(), &users, |rule| {
        plans[rule].value.as_ref()?;
        let own = sources[rule].iter().rfold(Symbols::EMPTY, |rest, source| {
            let first = match *source {
                Source::Callee(callee) => starts[callee.0],
                Source::Starts(starts) => starts,
            };
            if first.is_nullable() { first.without(Symbol::EMPTY) | rest } else { first }
        });
        let callee = CalleeId::of(definition.rules[rule].operator);
        let joined = starts[callee.0] | own;
        (std::mem::replace(&mut starts[callee.0], joined) != joined).then_some(callee)
    });
    starts
}
