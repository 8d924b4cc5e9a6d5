//! First sets that depend on the values in slots.

use smallvec::{SmallVec, smallvec};

use super::symbols::{Symbol, Symbols};
use crate::grammar::template::Slot;
use crate::sorting::Order;

/// A set of slots, as bits. A slot too high to have one is taken to start with anything.
type Slots = u64;

fn each(mut slots: Slots) -> impl Iterator<Item = Slot> {
    std::iter::from_fn(move || {
        let slot = (slots != 0).then(|| Slot(slots.trailing_zeros()));
        slots &= slots.wrapping_sub(1);
        slot
    })
}

/// If the answers in all slots `when` can generate nothing: `set`, and what those in `of` start with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Clause {
    when: Slots,
    set: Symbols,
    of: Slots,
}

/// The most clauses that a [`First`] keeps apart.
const MAX_CLAUSES: usize = 8;

/// What some meta-syntax can start with, in terms of what the answers in its slots can. This is
/// what keeps lookahead sharp under `Star[&a]`. It may say too much, never too little.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct First {
    /// What holds whatever is in the slots.
    pub fixed: Symbols,
    clauses: Vec<Clause>,
}

impl First {
    pub fn fixed(fixed: Symbols) -> Self {
        Self { fixed, clauses: Vec::new() }
    }

    pub fn slot(slot: Slot) -> Self {
        match 1u64.checked_shl(slot.0) {
            Some(bit) => Self::from_clauses(smallvec![
                Clause { when: 0, set: Symbols::NONE, of: bit },
                Clause { when: bit, set: Symbols::EMPTY, of: 0 },
            ]),
            None => Self::fixed(Symbols::ANY),
        }
    }

    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.clauses.is_empty()
    }

    /// The set, given what the answer in each slot can start with.
    #[inline]
    pub fn evaluate(&self, mut first_of: impl FnMut(Slot) -> Symbols) -> Symbols {
        let mut set = self.fixed;
        for clause in &self.clauses {
            if each(clause.when).all(|slot| first_of(slot).is_nullable()) {
                set |= clause.set;
                each(clause.of).for_each(|slot| set |= first_of(slot).without(Symbol::EMPTY));
            }
        }
        set
    }

    fn all_clauses(&self) -> impl Iterator<Item = Clause> {
        std::iter::once(Clause { when: 0, set: self.fixed, of: 0 })
            .chain(self.clauses.iter().copied())
    }

    /// Drops from each clause what one with a weaker premise says already.
    fn from_clauses(mut clauses: SmallVec<[Clause; 8]>) -> Self {
        clauses.order_by_key(|clause| (clause.when.count_ones(), clause.when));
        let mut first = Self::fixed(Symbols::NONE);
        for mut clause in clauses {
            if clause.when == 0 {
                first.fixed |= clause.set;
            }
            for weaker in first.all_clauses().filter(|weaker| weaker.when & !clause.when == 0) {
                (clause.set, clause.of) = (clause.set.minus(weaker.set), clause.of & !weaker.of);
            }
            match first.clauses.last_mut() {
                _ if clause.set == Symbols::NONE && clause.of == 0 => {}
                Some(last) if last.when == clause.when => {
                    (last.set, last.of) = (last.set | clause.set, last.of | clause.of);
                }
                _ => first.clauses.push(clause),
            }
        }
        if first.clauses.len() > MAX_CLAUSES {
            return Self::from_clauses(
                first.all_clauses().map(|clause| Clause { when: 0, ..clause }).collect(),
            );
        }
        first
    }

    pub fn union(&self, other: &Self) -> Self {
        if self.is_fixed() && other.is_fixed() {
            return Self::fixed(self.fixed | other.fixed);
        }
        Self::from_clauses(self.all_clauses().chain(other.all_clauses()).collect())
    }

    fn map_clauses(&self, map: impl Fn(Clause) -> Clause) -> Self {
        Self::from_clauses(self.all_clauses().map(map).collect())
    }

    /// What it starts with where it reads something, and `next` is what can start the text after that.
    fn nonempty(&self, next: Symbols) -> Self {
        self.map_clauses(|clause| {
            let set = clause.set.without(Symbol::EMPTY);
            Clause {
                set: if set.may_be_blanks() { set.then_after_blanks(next) } else { set },
                ..clause
            }
        })
    }

    /// `next`, wherever this can generate nothing.
    fn guarding(&self, next: &Self) -> Self {
        let nullable = self.all_clauses().filter(|clause| clause.set.is_nullable());
        let guarded = |guard: Clause| {
            next.all_clauses()
                .map(move |clause| Clause { when: clause.when | guard.when, ..clause })
        };
        Self::from_clauses(nullable.flat_map(guarded).collect())
    }

    /// This, followed by `next`.
    pub fn then(&self, next: &Self) -> Self {
        if self.is_fixed() && !self.fixed.is_nullable() && !self.fixed.may_be_blanks() {
            return self.clone();
        }
        self.nonempty(next.evaluate(|_| Symbols::ANY)).union(&self.guarding(next))
    }

    /// This, with each slot replaced by what `first_of` gives for it.
    pub fn substitute(&self, mut first_of: impl FnMut(Slot) -> Self) -> Self {
        let mut result = Self::fixed(self.fixed);
        if self.is_fixed() {
            return result;
        }
        let slots = self.clauses.iter().fold(0, |slots, clause| slots | clause.when | clause.of);
        let firsts: Vec<(Slot, Self)> = each(slots).map(|slot| (slot, first_of(slot))).collect();
        let among = |slots: Slots| firsts.iter().filter(move |(slot, _)| slots >> slot.0 & 1 == 1);
        for clause in &self.clauses {
            let said = among(clause.of).fold(Self::fixed(clause.set), |said, (_, first)| {
                said.union(&first.nonempty(Symbols::ANY))
            });
            result = result
                .union(&among(clause.when).fold(said, |said, (_, first)| first.guarding(&said)));
        }
        result
    }

    /// This, from before `slot` is set to something that starts as `set`.
    pub fn before_setting(&self, slot: Slot, set: Symbols) -> Self {
        self.substitute(|other| if other == slot { Self::fixed(set) } else { Self::slot(other) })
    }
}
