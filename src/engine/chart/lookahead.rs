//! What can come next: sets of symbols, and sets that depend on the values in slots.

use std::ops::{BitOr, BitOrAssign};

use smallvec::{SmallVec, smallvec};

use crate::algebra::Atom;
use crate::grammar::template::Slot;
use crate::grammar::types::Type;

/// One symbol of lookahead. Each printable ASCII terminal has its own; the others share a few.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbol(pub u8);

impl Symbol {
    pub const COUNT: usize = 128;
    pub const END: Self = Self(0);
    pub const OPERATOR: Self = Self(1);
    /// In a set: no text need come at all.
    pub const EMPTY: Self = Self(2);
    /// In every set. Looking ahead at this rules nothing out.
    pub const WILD: Self = Self(3);
    /// In a set: it is a guess, since more waiters may arrive.
    pub const OPEN: Self = Self(4);
    const CONTROL: Self = Self(5);
    /// Terminals beyond ASCII share the symbols from this one up to the space.
    const SHARED: u32 = 14;

    /// Whether it stands for one terminal.
    #[inline]
    pub fn is_exact(self) -> bool {
        matches!(self.0, 32..|9| 10 | 13)
    }

    #[inline(always)]
    pub fn of(atom: Atom) -> Self {
        if (32..128).contains(&atom.0) { Self(atom.0 as u8) } else { Self::of_other(atom) }
    }

    #[inline]
    fn of_other(atom: Atom) -> Self {
        match atom.0 {
            9 | 10 | 13 => Self(atom.0 as u8),
            0..32 => Self::CONTROL,
            _ if atom.application().is_some() => Self::OPERATOR,
            code => Self((Self::SHARED + code % (32 - Self::SHARED)) as u8),
        }
    }
}

/// A set of symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbols([u64; 2]);

impl Symbols {
    pub const NONE: Self = Self([1 << Symbol::WILD.0, 0]);
    pub const EMPTY: Self = Self::of(Symbol::EMPTY);
    /// What can follow a call whose waiters are not all known.
    pub const OPEN: Self = Self([u64::MAX; 2]).without(Symbol::EMPTY);
    /// What a value of which nothing is known can start with.
    pub const ANY: Self = Self([u64::MAX; 2]).without(Symbol::OPEN).without(Symbol::END);

    #[inline]
    pub const fn of(symbol: Symbol) -> Self {
        let mut set = Self::NONE;
        set.0[symbol.0 as usize >> 6 & 1] |= 1 << (symbol.0 & 63);
        set
    }

    /// What a member of a type can start with.
    pub fn starting(of: &Type) -> Self {
        let codes = of.start();
        let mut set = if Type::is_final(&codes) { Self::EMPTY } else { Self::NONE };
        for range in of.first(&codes).flatten() {
            // Enough to pass all of ASCII and then meet each shared symbol.
            range
                .clone()
                .take(2 * Symbol::COUNT)
                .for_each(|c| set |= Self::of(Symbol::of(Atom(c.into()))));
        }
        set
    }

    #[inline]
    pub fn has(&self, symbol: Symbol) -> bool {
        self.0[usize::from(symbol.0) >> 6 & 1] >> (symbol.0 & 63) & 1 == 1
    }

    #[inline]
    pub fn is_nullable(&self) -> bool {
        self.has(Symbol::EMPTY)
    }

    /// `symbol` must be one of the named ones.
    #[inline]
    pub const fn without(self, symbol: Symbol) -> Self {
        Self([self.0[0] & !(1 << symbol.0), self.0[1]])
    }

    /// Those that stand for one terminal each.
    pub fn exact(self) -> Self {
        Self([self.0[0] & (u64::MAX << 32 | 1 << 9 | 1 << 10 | 1 << 13), self.0[1]])
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self([self.0[0] & !other.0[0], self.0[1] & !other.0[1]]) | Self::NONE
    }
}

impl BitOr for Symbols {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl BitOrAssign for Symbols {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// A set of slots, as bits. A slot too high to have one is taken to start with anything.
type Slots = u64;

fn each(mut slots: Slots) -> impl Iterator<Item = Slot> {
    std::iter::from_fn(move || {
        let slot = (slots != 0).then(|| slots.trailing_zeros() as Slot);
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
pub(super) struct First {
    /// What holds whatever is in the slots.
    pub fixed: Symbols,
    clauses: Vec<Clause>,
}

impl First {
    pub fn fixed(fixed: Symbols) -> Self {
        Self { fixed, clauses: Vec::new() }
    }

    pub fn slot(slot: Slot) -> Self {
        match 1u64.checked_shl(slot as u32) {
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
        clauses.sort_by_key(|clause| (clause.when.count_ones(), clause.when));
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

    fn nonempty(&self) -> Self {
        self.map_clauses(|clause| Clause { set: clause.set.without(Symbol::EMPTY), ..clause })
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
        if self.is_fixed() && !self.fixed.is_nullable() {
            return self.clone();
        }
        self.nonempty().union(&self.guarding(next))
    }

    /// This, with each slot replaced by what `first_of` gives for it.
    pub fn substitute(&self, mut first_of: impl FnMut(Slot) -> Self) -> Self {
        let mut result = Self::fixed(self.fixed);
        if self.is_fixed() {
            return result;
        }
        let slots = self.clauses.iter().fold(0, |slots, clause| slots | clause.when | clause.of);
        let firsts: Vec<(Slot, Self)> = each(slots).map(|slot| (slot, first_of(slot))).collect();
        let among = |slots: Slots| firsts.iter().filter(move |(slot, _)| slots >> slot & 1 == 1);
        for clause in &self.clauses {
            let said = among(clause.of)
                .fold(Self::fixed(clause.set), |said, (_, first)| said.union(&first.nonempty()));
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
