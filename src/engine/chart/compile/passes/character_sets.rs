//! `OneOf` and `NoneOf` of known characters become types.
//!
//! ```text
//! <Sign, &c> -> <OneOf['+-'], &c>                before
//! &c : &SIGN; <Sign, &c> -> &c                   where &SIGN ::= /[+-]/
//! ```

use rustc_hash::FxHashMap;

use crate::algebra::{Atom, Store};
use crate::engine::chart::compile::library::Role;
use crate::engine::chart::compile::op::Op;
use crate::engine::chart::compile::routine::{Callees, Signature};
use crate::engine::chart::compile::scanner::Read;
use crate::grammar::types::{Type, TypeId};

/// What each new type was made of.
pub(super) type Sets = FxHashMap<TypeId, Read>;

pub(super) fn run(callees: &mut Callees, store: &Store) -> Sets {
    let mut sets = Sets::default();
    let mut rules = std::mem::take(&mut callees.rules);
    for routine in rules.iter_mut().flatten() {
        for op in std::mem::take(&mut routine.code) {
            if let (Some(Op::Call(call)), Op::Receive { slot, .. }) = (routine.code.last(), &op)
                && let Signature { role, operator: Some(operator), .. } =
                    callees.signatures[call.callee]
                && let Some(Role::CharacterSet { is_negated }) = role
                && let Some(characters) = call.arguments[0].terminals(store)
            {
                sets.insert(
                    callees.next_type(),
                    Read::Character { operator, set: characters, is_negated },
                );
                let characters = store.atoms_of(characters).filter_map(Atom::terminal);
                let reading = callees.reading(Type::of_characters(characters, is_negated), *slot);
                routine.code.pop();
                routine.code.push(reading);
            } else {
                routine.code.push(op);
            }
        }
    }
    callees.rules = rules;
    sets
}
