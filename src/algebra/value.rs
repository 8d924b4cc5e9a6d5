//! The handles that a store gives out.
//!
//! A [`Value`] is a slice of the store's atoms, one operator atom held inline, or a [`Join`] of two values.

/// Marks an atom, and a value's `at`, as an application. Slices start below it.
pub(super) const APPLICATION: u32 = 1 << 30;
/// Marks a value's `at` as a join.
pub(super) const JOIN: u32 = 1 << 31;
/// Marks a value's length as a place. No answer is so long.
pub(super) const PLACE: u32 = 1 << 31;
/// Atoms that can be copied or compared in the time of one step.
pub(super) const ATOMS_PER_STEP: u32 = 32;

/// A terminal, or an operator applied to answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom(pub u32);

impl Atom {
    #[inline]
    pub fn terminal(self) -> Option<char> {
        char::from_u32(self.0)
    }

    /// The atom's number among the store's applications, unless it is a terminal.
    #[inline]
    pub fn application(self) -> Option<usize> {
        self.0.checked_sub(APPLICATION).map(|index| index as usize)
    }
}

/// An answer in a store. `==` means the same handle; `Store::equal` compares the answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Value(u64);

impl Value {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub(super) const fn new(at: u32, len: u32) -> Self {
        Self((len as u64) << 32 | at as u64)
    }

    /// The store's atoms from `start` up to `end`.
    #[inline]
    pub fn slice(start: u32, end: u32) -> Self {
        if start == end { Self::EMPTY } else { Self::new(start, end - start) }
    }

    #[inline]
    pub(super) fn at(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn len(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Where a flat value starts and ends among the store's atoms.
    #[inline]
    pub fn bounds(self) -> (u32, u32) {
        (self.at(), self.at().wrapping_add(self.len()))
    }

    #[inline]
    pub fn to_word(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn from_word(word: u64) -> Self {
        Self(word)
    }

    #[inline(always)]
    pub(super) fn is_place(self) -> bool {
        self.len() >= PLACE
    }

    #[inline]
    pub(super) fn is_slice(self) -> bool {
        self.at() < APPLICATION
    }
}

/// An end of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Front,
    Back,
}

/// Two values side by side. Once flattened, `front` is a slice and `back` is empty.
#[derive(Clone, Copy)]
pub(super) struct Join {
    pub front: Value,
    pub back: Value,
    /// Zero until it is asked for.
    pub hash: u64,
}

impl Join {
    /// The half on `side`, then the other.
    #[inline]
    pub fn halves(self, side: Side) -> (Value, Value) {
        match side {
            Side::Back if !self.back.is_empty() => (self.back, self.front),
            _ => (self.front, self.back),
        }
    }
}

/// A hash that was kept in 32 bits, as a table wants it.
#[inline]
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
