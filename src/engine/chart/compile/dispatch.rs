//! Which of a callee's rules can apply: by the next symbol, and by the first atoms of its arguments.

use std::collections::BTreeMap;
use std::ops::Range;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::op::Op;
use super::site::{Pc, Site};
use crate::algebra::{Operator, Side, Store, Value};
use crate::grammar::analysis::{Symbol, Symbols};
use crate::grammar::matcher::Check;
use crate::grammar::template::{Slot, Template};

/// The most rules that a branch of an index may fail to tell apart.
const MAX_UNKEYED: usize = 8;
/// The most arguments that an index looks at.
const MAX_DEPTH: usize = 3;

/// The program that a callee's rules are in, and how many arguments they take.
#[derive(Clone, Copy)]
pub(crate) struct Code<'a> {
    pub ops: &'a [Op],
    pub sites: &'a [Site],
    pub store: &'a Store,
    pub arity: usize,
}

/// One rule of a callee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub entry: Pc,
    /// The first operation that is not a test of the arguments.
    pub body: Pc,
}

/// What to do on some symbol.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    Fail,
    Only(Pc),
    /// The other rules apply only by generating nothing, so only if the symbol can follow the call.
    UnlessFollows(Pc),
    /// The same, where the one other rule, at the second place, just returns a value that it has.
    UnlessTaken(Pc, Pc),
    /// The index of heads may tell.
    ByHead,
    /// The rules have to be tried.
    Select,
}

pub(crate) struct Choice {
    pub way: Way,
    pub alternatives: Box<[Alternative]>,
}

/// What a head pattern demands of an argument's first atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key(u32);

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

enum Index {
    Rules(Box<[Alternative]>),
    Branch { slot: Slot, by_key: Vec<(Key, Index)>, otherwise: Box<Index> },
}

pub(crate) struct Dispatch {
    choices: Vec<Choice>,
    choice_for: [u8; Symbol::COUNT],
    index: Option<Index>,
}

impl Dispatch {
    pub fn new(rules: &[Range<usize>], code: Code, index_heads: bool) -> Self {
        let Code { ops, sites, .. } = code;
        let alternative = |pcs: &Range<usize>| {
            let tests = ops[pcs.clone()].iter().take_while(|op| op.is_test()).count();
            Alternative { entry: Pc::new(pcs.start), body: Pc::new(pcs.start + tests) }
        };
        let all: Vec<Alternative> = rules.iter().map(alternative).collect();
        let sets: Vec<Symbols> =
            all.iter().map(|rule| sites[rule.entry].first.evaluate(|_| Symbols::ANY)).collect();
        let named = sets.iter().fold(Symbols::NONE, |named, set| named | *set);
        // For some symbol, the rules that can apply, each with whether it can start with the symbol.
        let mut lists = IndexSet::<Vec<(usize, bool)>, FxBuildHasher>::default();
        let mut list = |symbol: Symbol| {
            let applies = |&index: &usize| sets[index].is_nullable() || sets[index].has(symbol);
            lists
                .insert_full(
                    (0..all.len())
                        .filter(applies)
                        .map(|index| (index, sets[index].has(symbol)))
                        .collect(),
                )
                .0 as u8
        };
        let otherwise = list(Symbol::END);
        let symbols = std::array::from_fn(|symbol| Symbol(symbol as u8));
        let choice_for =
            symbols.map(|symbol| if named.has(symbol) { list(symbol) } else { otherwise });
        let index = index_heads
            .then(|| Index::new(all.clone(), &[], code))
            .filter(|index| matches!(index, Index::Branch { .. }));
        let is_exit = |&(rule, _): &(usize, bool)| {
            matches!(ops[all[rule].entry], Op::Return(Template::Known(_) | Template::Slot(_)))
        };
        let choice = |list: &Vec<(usize, bool)>| {
            let mut starting = list.iter().filter(|(_, starts)| *starts);
            let way = match (&list[..], starting.next(), starting.next()) {
                ([], ..) => Way::Fail,
                ([(only, _)], ..) => Way::Only(all[*only].entry),
                ([exit, other] | [other, exit], Some((only, _)), None)
                    if is_exit(exit) && other.1 =>
                {
                    Way::UnlessTaken(all[*only].entry, all[exit.0].entry)
                }
                (_, Some((only, _)), None) => Way::UnlessFollows(all[*only].entry),
                _ if index.is_some() => Way::ByHead,
                _ => Way::Select,
            };
            Choice { way, alternatives: list.iter().map(|&(index, _)| all[index]).collect() }
        };
        let choices = lists.iter().map(choice).collect();
        Self { choices, choice_for, index }
    }

    #[inline]
    pub fn on(&self, next: Symbol) -> &Choice {
        &self.choices[usize::from(self.choice_for[usize::from(next.0) % Symbol::COUNT])]
    }

    /// The shorter of `choice`'s list and that of the rules whose heads could match the arguments.
    #[inline(always)]
    pub fn narrow<'a>(
        &'a self,
        choice: &'a Choice,
        slots: &[Value],
        store: &mut Store,
    ) -> &'a [Alternative] {
        let Some(mut index) = self.index.as_ref() else { return &choice.alternatives };
        loop {
            match index {
                Index::Rules(rules) if rules.len() < choice.alternatives.len() => return rules,
                Index::Rules(_) => return &choice.alternatives,
                Index::Branch { slot, by_key, otherwise } => {
                    let (leaf, _) = store.peel_leaf(slots[*slot], Side::Front);
                    let key = Key::of(leaf, store);
                    let place = match by_key.len() {
                        0..8 => by_key.iter().position(|(other, _)| *other == key),
                        _ => by_key.binary_search_by_key(&key, |(key, _)| *key).ok(),
                    };
                    index = place.map_or(otherwise, |place| &by_key[place].1);
                }
            }
        }
    }
}

impl Index {
    /// `used` are the slots that have been branched on above.
    fn new(rules: Vec<Alternative>, used: &[Slot], code: Code) -> Self {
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
fn keys(rule: &Alternative, Code { ops, store, arity, .. }: Code) -> Vec<(Slot, Key)> {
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
