//! What can come next: symbols of lookahead, and sets of them.

use std::ops::{BitOr, BitOrAssign};

use crate::algebra::Atom;
use crate::grammar::types::{Ascii, Type};

/// One symbol of lookahead. Each printable ASCII terminal has its own; the others share a few.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol(pub u8);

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

/// Tokens that lookahead does not tell apart. In all but a large lexicon each has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TokenClass(pub u8);

impl TokenClass {
    pub const COUNT: usize = 64;
    /// Those from this one on may be shared.
    const SHARED: usize = 16;

    #[inline(always)]
    pub fn nth(token: usize) -> Self {
        let shared = || Self::SHARED + token % (Self::COUNT - Self::SHARED);
        Self(if token < Self::COUNT { token } else { shared() } as u8)
    }
}

/// The control characters that have symbols of their own, as bits.
const EXACT_CONTROLS: u32 = 1 << 9 | 1 << 10 | 1 << 13;

/// A set of symbols and of classes of tokens. It admits a text whose first symbol or token it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbols([u64; 3]);

impl Symbols {
    pub const NONE: Self = Self([1 << Symbol::WILD.0, 0, 0]);
    pub const EMPTY: Self = Self::of(Symbol::EMPTY);
    /// What can follow a call whose waiters are not all known.
    pub const OPEN: Self = Self([u64::MAX; 3]).without(Symbol::EMPTY);
    /// What a value of which nothing is known can start with.
    pub const ANY: Self = Self([u64::MAX; 3]).without(Symbol::OPEN).without(Symbol::END);

    #[inline]
    pub const fn of(symbol: Symbol) -> Self {
        let mut set = Self::NONE;
        set.0[symbol.0 as usize >> 6 & 1] |= 1 << (symbol.0 & 63);
        set
    }

    pub const fn of_token(class: TokenClass) -> Self {
        Self([Self::NONE.0[0], 0, 1 << class.0])
    }

    #[inline(always)]
    pub fn has_tokens(&self) -> bool {
        self.0[2] != 0
    }

    #[inline(always)]
    pub fn has_token(&self, class: TokenClass) -> bool {
        self.0[2] >> (class.0 & 63) & 1 == 1
    }

    /// This set, for a reader that does not ask the lexer: with the `starts` of tokens, if it has any.
    #[inline(always)]
    pub fn widened(self, starts: Self) -> Self {
        if self.has_tokens() { self | starts } else { self }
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
        Self([self.0[0] & !(1 << symbol.0), self.0[1], self.0[2]])
    }

    /// Whether the two have a symbol in common, other than the one that is in every set.
    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        (self.0[0] & other.0[0] & !Self::NONE.0[0]) | (self.0[1] & other.0[1]) != 0
    }

    /// Just `symbol`, if it has that.
    #[inline]
    pub fn only(self, symbol: Symbol) -> Self {
        if self.has(symbol) { Self::of(symbol) } else { Self::NONE }
    }

    /// Those that stand for one terminal each.
    pub fn exact(self) -> Self {
        Self([self.0[0] & (u64::MAX << 32 | EXACT_CONTROLS as u64), self.0[1], 0])
    }

    /// The ASCII terminals whose symbols it has.
    #[inline(always)]
    pub fn ascii(&self) -> Ascii {
        let [low, high, _] = self.0;
        let others = if self.has(Symbol::CONTROL) { !EXACT_CONTROLS } else { 0 };
        [low as u32 & EXACT_CONTROLS | others, (low >> 32) as u32, high as u32, (high >> 32) as u32]
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self([self.0[0] & !other.0[0], self.0[1] & !other.0[1], self.0[2] & !other.0[2]])
            | Self::NONE
    }
}

impl BitOr for Symbols {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1], self.0[2] | other.0[2]])
    }
}

impl BitOrAssign for Symbols {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
