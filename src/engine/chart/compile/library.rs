//! The operators of the built-in libraries whose meaning the chart knows. That never changes.

use rustc_hash::FxHashMap;

use crate::algebra::{Operator, Store, Value};
use crate::grammar::Definition;
use crate::limits::Limit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
}

/// An operator that reads no text, has one value at most, and is computed without its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Native {
    Arithmetic(Arithmetic),
    /// With the values `Less`, `Equal` and `Greater`.
    Compare([Value; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Native(Native),
    /// `OneOf`, or negated, `NoneOf`.
    CharacterSet {
        is_negated: bool,
    },
}

/// The role of each operator that has one. `store` holds the values of the grammar's plans.
pub(super) fn roles(
    definition: &Definition,
    store: &mut Store,
) -> Result<FxHashMap<Operator, Role>, Limit> {
    let operators = &definition.operators;
    let find = |name, arity| {
        operators.iter().find(|&it| operators.name(it) == name && operators.arity(it) == arity)
    };
    let arithmetic = |it| Some(Role::Native(Native::Arithmetic(it)));
    let mut roles = FxHashMap::default();
    for rule in definition.rules.iter().filter(|rule| definition.files[rule.file].path.is_none()) {
        let role = match (definition.files[rule.file].label.as_str(), operators.name(rule.operator))
        {
            ("Numbers", "Add") => arithmetic(Arithmetic::Add),
            ("Numbers", "Sub") => arithmetic(Arithmetic::Sub),
            ("Numbers", "Mul") => arithmetic(Arithmetic::Mul),
            ("Numbers", "Div") => arithmetic(Arithmetic::Div),
            ("Numbers", "Compare") => {
                let orders =
                    ["Less", "Equal", "Greater"].into_iter().filter_map(|name| find(name, 0));
                let orders =
                    orders.map(|order| store.apply(order, &[])).collect::<Result<Vec<_>, _>>()?;
                orders.try_into().ok().map(|orders| Role::Native(Native::Compare(orders)))
            }
            ("Combinators", "OneOf") => Some(Role::CharacterSet { is_negated: false }),
            ("Combinators", "NoneOf") => Some(Role::CharacterSet { is_negated: true }),
            _ => None,
        };
        roles.extend(role.map(|role| (rule.operator, role)));
    }
    Ok(roles)
}
