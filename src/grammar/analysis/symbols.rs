//! What can come next: symbols of lookahead, and sets of them.

use std::ops::{BitOr, BitOrAssign};

use indexmap::IndexSet;

use crate::algebra::Atom;
use crate::grammar::types::{Ascii, Codes, Type};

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
    /// In a set: the text may be all blanks, and so anything may come after those.
    const BLANKS: Self = Self(6);
    /// Terminals beyond ASCII share the symbols from this one up to the space.
    const SHARED: u32 = 14;

    /// Whether it stands for one terminal.
    #[inline]
    pub fn is_exact(self) -> bool {
        matches!(self.0, 32..|9| 10 | 13)
    }

    /// Whether it is a space, a tab or the end of a line.
    #[inline(always)]
    pub const fn is_blank(self) -> bool {
        self.0 <= b' ' && BLANK_BITS >> self.0 & 1 == 1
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
const BLANK_BITS: u64 = EXACT_CONTROLS as u64 | 1 << b' ';

/// A set of symbols and of classes of tokens. It admits a text whose first symbol or token it has.
///
/// Without tokens, every level of a grammar may start with the same blanks. So its last word has the symbols
/// that can come [after blanks](Self::has_after_blanks), two to a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbols([u64; 4]);

impl Symbols {
    pub const NONE: Self = Self([1 << Symbol::WILD.0, 0, 0, 0]);
    pub const EMPTY: Self = Self::of(Symbol::EMPTY);
    /// What can follow a call whose waiters are not all known.
    pub const OPEN: Self = Self([u64::MAX; 4]).without(Symbol::EMPTY);
    /// What a value of which nothing is known can start with.
    pub const ANY: Self = Self([u64::MAX; 4]).without(Symbol::OPEN).without(Symbol::END);

    #[inline]
    pub const fn of(symbol: Symbol) -> Self {
        let mut set = Self::NONE;
        set.0[symbol.0 as usize >> 6 & 1] |= 1 << (symbol.0 & 63);
        set.0[3] = if symbol.is_blank() { u64::MAX } else { 0 };
        set
    }

    pub const fn of_token(class: TokenClass) -> Self {
        Self([Self::NONE.0[0], 0, 1 << class.0, 0])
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
        /// The most states that blanks are followed through.
        const MAX_STATES: usize = 16;
        let first = |codes: &Codes| {
            // Enough to pass all of ASCII and then meet each shared symbol.
            let terminals =
                of.first(codes).flatten().flat_map(|it| it.clone().take(2 * Symbol::COUNT));
            let empty = if Type::is_final(codes) { Self::EMPTY } else { Self::NONE };
            terminals.fold(empty, |set, it| set | Self::blank_or(Symbol::of(Atom(it.into()))))
        };
        let (start, mut after_blanks) = (of.start(), Self::NONE);
        let (set, mut states, mut done) = (first(&start), IndexSet::<Codes>::new(), 0);
        let mut next = Some(start).filter(|_| set.0[0] & BLANK_BITS != 0);
        while let Some(codes) = next {
            states.extend([' ', '\t', '\n', '\r'].map(|blank| of.rest(blank, &codes)));
            next = states.get_index(done).cloned().filter(|_| done < MAX_STATES);
            after_blanks |= next.as_ref().map_or(Self::NONE, first);
            done += 1;
        }
        set.then_after_blanks(if states.len() > MAX_STATES { Self::ANY } else { after_blanks })
    }

    /// What a text starts with that is `atoms`.
    pub fn of_text(atoms: impl Iterator<Item = Atom>) -> Self {
        let mut symbols = atoms.map(Symbol::of);
        match symbols.next() {
            Some(first) if first.is_blank() => {
                let next = symbols.find(|symbol| !symbol.is_blank());
                Self::blank_or(first).then_after_blanks(next.map_or(Self::EMPTY, Self::of))
            }
            first => first.map_or(Self::EMPTY, Self::of),
        }
    }

    /// As [`Self::of`], but nothing comes after a blank yet.
    fn blank_or(symbol: Symbol) -> Self {
        let Self([low, high, ..]) = Self::of(symbol);
        Self([low, high, 0, 0])
    }

    /// Whether a text that is all blanks is among those that it stands for.
    #[inline(always)]
    pub fn may_be_blanks(&self) -> bool {
        self.has(Symbol::BLANKS)
    }

    /// This, where the blanks that it may be are followed by something that starts as `next`.
    pub fn then_after_blanks(self, next: Self) -> Self {
        const UNPRINTED: u64 =
            u32::MAX as u64 & !BLANK_BITS & !(0b111 << Symbol::EMPTY.0 | 1 << Symbol::BLANKS.0);
        let (mut set, Self([low, high, tokens, after])) = (self.without(Symbol::BLANKS), next);
        let any = if tokens == 0 { 0 } else { u64::MAX };
        set.0[3] |= any | after | high | low >> 33 << 1 | u64::from(low & UNPRINTED != 0);
        if next.is_nullable() || next.may_be_blanks() {
            set | Self::of(Symbol::BLANKS)
        } else {
            set
        }
    }

    /// Whether `symbol`, which is no blank, may be the first that comes after blanks.
    #[inline(always)]
    pub fn has_after_blanks(&self, symbol: Symbol) -> bool {
        let bit = if symbol.0 < 64 { symbol.0.saturating_sub(32) } else { symbol.0 & 63 };
        self.0[3] >> bit & 1 == 1
    }

    /// Its symbols, as bits.
    pub fn bits(&self) -> u128 {
        u128::from(self.0[1]) << 64 | u128::from(self.0[0])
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
        Self([self.0[0] & !(1 << symbol.0), self.0[1], self.0[2], self.0[3]])
    }

    /// Just `symbol`, if it has that.
    #[inline]
    pub fn only(self, symbol: Symbol) -> Self {
        if self.has(symbol) { Self::of(symbol) } else { Self::NONE }
    }

    /// Those that stand for one terminal each.
    pub fn exact(self) -> Self {
        Self([self.0[0] & (u64::MAX << 32 | EXACT_CONTROLS as u64), self.0[1], 0, 0])
    }

    /// The ASCII terminals whose symbols it has.
    #[inline(always)]
    pub fn ascii(&self) -> Ascii {
        let [low, high, ..] = self.0;
        let others = if self.has(Symbol::CONTROL) { !EXACT_CONTROLS } else { 0 };
        [low as u32 & EXACT_CONTROLS | others, (low >> 32) as u32, high as u32, (high >> 32) as u32]
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word])) | Self::NONE
    }
}

impl BitOr for Symbols {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Symbols {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}
