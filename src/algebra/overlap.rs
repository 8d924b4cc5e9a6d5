//! How far a slice agrees with the atoms somewhere else in the store.
//!
//! A grammar that copies its input compares one slice with the text at many later places. If the
//! text repeats itself, each comparison is long, so all of them are then worked out in one pass.

use super::value::{ATOMS_PER_STEP, Atom, Value};
use crate::limits::bytes_of;

/// Comparisons up to this long are not worth counting.
const LONG: usize = 64;
/// How many times over the text is compared before the table is made.
const MAX_PASSES: usize = 4;

/// What is known of the atoms in one range, whose start has been compared with later places in it.
#[derive(Clone, Default)]
pub(super) struct Overlaps {
    range: (u32, u32),
    compared: usize,
    /// For each offset in the range, how far the atoms from there agree with those from its start.
    lengths: Vec<u32>,
}

impl Overlaps {
    pub fn memory(&self) -> usize {
        bytes_of(&self.lengths)
    }

    /// How many atoms `slice` has in common, from its front, with those from `start` to `end`.
    #[inline]
    pub fn length(
        &mut self,
        atoms: &[Atom],
        slice: Value,
        (start, end): (u32, u32),
        work: &mut u64,
    ) -> u32 {
        let own = &atoms[slice.at() as usize..][..LONG.min(slice.len() as usize)];
        match common_prefix(own, &atoms[start as usize..end as usize]) {
            LONG => self.long_length(atoms, slice, (start, end), work),
            shared => shared as u32,
        }
    }

    #[inline(never)]
    fn long_length(
        &mut self,
        atoms: &[Atom],
        slice: Value,
        (start, end): (u32, u32),
        work: &mut u64,
    ) -> u32 {
        let (range, offset) = ((slice.at(), end), start.checked_sub(slice.at()));
        let known =
            offset.filter(|_| range == self.range).and_then(|it| self.lengths.get(it as usize));
        if let Some(&known) = known {
            return slice.len().min(known);
        }
        let own = &atoms[slice.at() as usize..][..slice.len() as usize];
        let shared = common_prefix(own, &atoms[start as usize..end as usize]);
        *work += shared as u64 / u64::from(ATOMS_PER_STEP);
        if offset.is_some() {
            if range != self.range {
                *self = Self { range, ..Self::default() };
            }
            let text = &atoms[range.0 as usize..end as usize];
            self.compared += shared;
            if self.compared > MAX_PASSES * text.len() {
                self.lengths = self_overlaps(text);
            }
        }
        shared as u32
    }
}

/// The Z algorithm: inside the furthest match so far, an offset starts as its twin in the prefix did.
fn self_overlaps(text: &[Atom]) -> Vec<u32> {
    let mut lengths = vec![text.len() as u32; text.len()];
    let (mut from, mut to) = (0, 0);
    for offset in 1..text.len() {
        let known =
            if offset < to { (lengths[offset - from] as usize).min(to - offset) } else { 0 };
        let length = known + common_prefix(&text[known..], &text[offset + known..]);
        lengths[offset] = length as u32;
        if offset + length > to {
            (from, to) = (offset, offset + length);
        }
    }
    lengths
}

#[inline]
pub(super) fn common_prefix(a: &[Atom], b: &[Atom]) -> usize {
    const BLOCK: usize = 32;
    let len = a.len().min(b.len());
    let mut shared = 0;
    while shared < len && a[shared] == b[shared] {
        shared += 1;
        // Whole blocks compare without a branch for each atom.
        while shared % BLOCK == 0 && shared + BLOCK <= len {
            let pairs = a[shared..shared + BLOCK].iter().zip(&b[shared..shared + BLOCK]);
            if pairs.fold(0, |differs, (a, b)| differs | (a.0 ^ b.0)) != 0 {
                break;
            }
            shared += BLOCK;
        }
    }
    shared
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_agrees_with_comparing_atom_by_atom() {
        let text = ["ab".repeat(200), "ab".repeat(70), "a".repeat(150), "ab".repeat(300)].join("c");
        let atoms = Vec::from_iter("before".chars().chain(text.chars()).map(|c| Atom(c.into())));
        let (mut overlaps, start, end) = (Overlaps::default(), 6, atoms.len() as u32);
        for (offset, len) in (0..text.len()).flat_map(|offset| [(offset, 100), (offset, 500)]) {
            let shared = text
                .bytes()
                .take(len)
                .zip(text[offset..].bytes())
                .take_while(|(a, b)| a == b)
                .count();
            let (slice, other) =
                (Value::slice(start, start + len as u32), (start + offset as u32, end));
            assert_eq!(overlaps.length(&atoms, slice, other, &mut 0), shared as u32);
        }
        assert!(!overlaps.lengths.is_empty());
    }
}
