//! Picks a callee's rules by the first atoms of its arguments.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};

use super::op::Op;
use super::site::Pc;
use crate::algebra::{Operator, Side, Store, Value};
use crate::grammar::matcher::Check;
use crate::grammar::template::Slot;

/// The most rules that a branch of an index may fail to tell apart.
const MAX_UNKEYED: usize = 8;
/// The most arguments that an index looks at.
const MAX_DEPTH: usize = 3;

/// One rule of a callee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub entry: Pc,
    /// The first operation that is not a test of the arguments.
    pub body: Pc,
}

/// The operations that a callee's heads are among, and how many arguments they take.
#[derive(Clone, Copy)]
pub(super) struct Heads<'a> {
    pub ops: &'a [Op],
    pub store: &'a Store,
    pub arity: usize,
}

/// What a head pattern demands of an argument's first atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(u32);

impl Key {
    const EMPTY: Self = Self(u32::MAX);

    fn of_operator(operator: Operator) -> Self {
        Self(1 << 31 | operator.0)
    }

    /// `leaf` is the first leaf of an argument.
    #[inline]
    fn of(leaf: Value, store: &Store) -> Self {
        if leaf.is_empty() {
            return Self::EMPTY;
        }
        let atom = store.leaf_atom(leaf, 0);
        atom.application()
            .map_or(Self(atom.0), |application| Self::of_operator(store.operator(application)))
    }
}

pub(super) enum Index {
    Rules(Box<[Alternative]>),
    Branch { slot: Slot, by_key: Vec<(Key, Index)>, otherwise: Box<Index> },
}

impl Index {
    /// `None` if it would tell no rules apart.
    pub fn of(rules: &[Alternative], heads: Heads) -> Option<Self> {
        Some(Self::new(rules.to_vec(), &[], heads)).filter(|it| matches!(it, Self::Branch { .. }))
    }

    /// The rules whose heads could match the arguments in `slots`.
    #[inline(always)]
    pub fn find(&self, slots: &[Value], store: &mut Store) -> &[Alternative] {
        let mut index = self;
        loop {
            match index {
                Self::Rules(rules) => return rules,
                Self::Branch { slot, by_key, otherwise } => {
                    let key = match store.sole_application(slots[*slot]) {
                        Some(application) => Key::of_operator(store.operator(application)),
                        None => Key::of(store.peel_leaf(slots[*slot], Side::Front).0, store),
                    };
                    let place = match by_key.len() {
                        0..8 => by_key.iter().position(|(other, _)| *other == key),
                        _ => by_key.binary_search_by_key(&key, |(key, _)| *key).ok(),
                    };
                    index = place.map_or(otherwise, |place| &by_key[place].1);
                }
            }
        }
    }

    /// `used` are the slots that have been branched on above.
    fn new(rules: Vec<Alternative>, used: &[Slot], code: Heads) -> Self {
        let keys: Vec<Vec<(Slot, Key)>> = rules.iter().map(|rule| keys(rule, code)).collect();
        let mut by_slot: IndexMap<Slot, (usize, IndexSet<Key>)> = IndexMap::new();
        for (slot, key) in keys.iter().flatten().filter(|(slot, _)| !used.contains(slot)) {
            let (keyed, distinct) = by_slot.entry(*slot).or_default();
            *keyed += 1;
            distinct.insert(*key);
        }
        let is_useful = |(_, (keyed, distinct)): &(Slot, (usize, IndexSet<Key>))| {
            rules.len() <= keyed + MAX_UNKEYED && distinct.len() > 1 && used.len() < MAX_DEPTH
        };
        let Some((slot, (_, distinct))) =
            by_slot.into_iter().filter(is_useful).max_by_key(|(_, (_, distinct))| distinct.len())
        else {
            return Self::Rules(rules.into());
        };
        let mut groups: BTreeMap<Key, Vec<Alternative>> =
            distinct.into_iter().map(|key| (key, Vec::new())).collect();
        let mut unkeyed = Vec::new();
        for (rule, keys) in rules.iter().zip(&keys) {
            match keys.iter().find(|(keyed, _)| *keyed == slot) {
                Some((_, key)) => groups.entry(*key).or_default().push(*rule),
                None => {
                    groups.values_mut().chain([&mut unkeyed]).for_each(|group| group.push(*rule))
                }
            }
        }
        let below = |rules| Self::new(rules, &[used, &[slot]].concat(), code);
        let by_key = groups.into_iter().map(|(key, rules)| (key, below(rules))).collect();
        Self::Branch { slot, by_key, otherwise: below(unkeyed).into() }
    }
}

/// The arguments whose first atoms `rule` tests, each with its key.
fn keys(rule: &Alternative, Heads { ops, store, arity }: Heads) -> Vec<(Slot, Key)> {
    let (Op::Match(checks) | Op::MatchEach(checks)) = &ops[rule.entry] else {
        return Vec::new();
    };
    let key = |check: &Check| match *check {
        Check::Is { subject, value } | Check::Strip { subject, side: Side::Front, value, .. } => {
            Some((subject, Key::of(value, store)))
        }
        Check::Open { subject, operator, .. } => Some((subject, Key::of_operator(operator))),
        _ => None,
    };
    let is_argument = |(slot, _): &(Slot, Key)| slot.index() < arity;
    checks.iter().filter_map(key).filter(is_argument).collect()
}
