//! Karp–Rabin fingerprints, which compare two concatenations in constant time however each is
//! bracketed.
//!
//! A sequence of atoms is read as a polynomial modulo the prime 2^127 − 1, and evaluated at a point
//! that is drawn after the proof was written. Two different sequences of length n agree at fewer
//! than n points. So no file, however it was made, has one chance in 2^64 of fooling a comparison.

use std::hash::{BuildHasher, RandomState};

use crate::limits::Limit;

const PRIME: u128 = (1 << 127) - 1;
/// The most atoms of a sequence, which the bound above relies on.
const MAX_LEN: u64 = 1 << 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fingerprint {
    pub len: u64,
    /// The polynomial's value.
    pub sum: u128,
    /// The point to the power `len`.
    shift: u128,
}

impl Fingerprint {
    pub const EMPTY: Self = Self { len: 0, sum: 0, shift: 1 };

    pub fn then(self, back: Self) -> Result<Self, Limit> {
        let len = Some(self.len + back.len).filter(|&len| len <= MAX_LEN).ok_or(Limit::Size)?;
        let sum = reduce(multiply(self.sum, back.shift) + back.sum);
        Ok(Self { len, sum, shift: multiply(self.shift, back.shift) })
    }
}

/// Where the polynomials are evaluated.
#[derive(Clone, Copy)]
pub(super) struct Point(u128);

impl Point {
    pub fn random() -> Self {
        // The standard library draws these keys from the operating system.
        let keys = RandomState::new();
        let halves = [0_u8, 1];
        // In a browser it has none to draw from.
        #[cfg(all(target_family = "wasm", target_os = "unknown"))]
        let halves = halves.map(|half| (half, getrandom::u64().ok()));
        let [high, low] = halves.map(|half| u128::from(keys.hash_one(half)));
        Self(reduce(high << 64 | low))
    }

    /// The fingerprint of one atom, which no other atom shares `code` with.
    pub fn atom(self, code: u64) -> Fingerprint {
        Fingerprint { len: 1, sum: code.into(), shift: self.0 }
    }
}

fn reduce(number: u128) -> u128 {
    let folded = (number & PRIME) + (number >> 127);
    if folded >= PRIME { folded - PRIME } else { folded }
}

/// The product of two residues.
fn multiply(a: u128, b: u128) -> u128 {
    const LOW: u128 = u64::MAX as u128;
    let middle = (a >> 64) * (b & LOW) + (a & LOW) * (b >> 64);
    let (low, carry) = ((a & LOW) * (b & LOW)).overflowing_add(middle << 64);
    let high = (a >> 64) * (b >> 64) + (middle >> 64) + u128::from(carry);
    // 2^128 is 2.
    reduce(reduce(low) + 2 * high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_what_doubling_and_adding_gives() {
        let mut rng = fastrand::Rng::with_seed(0);
        let edges = [0, 1, 2, u64::MAX.into(), 1 << 64, 1 << 126, PRIME - 2, PRIME - 1];
        let residues: Vec<u128> = (0..40).map(|_| rng.u128(..PRIME)).chain(edges).collect();
        for &a in &residues {
            for &b in &residues {
                let step = |sum: u128, bit: u32| (2 * sum % PRIME + (b >> bit & 1) * a) % PRIME;
                assert_eq!(multiply(a, b), (0..127).rev().fold(0, step), "{a} × {b}");
            }
        }
    }
}
