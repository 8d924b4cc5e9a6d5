//! How far a slice agrees with the atoms somewhere else in the store.
//!
//! A grammar that copies its input compares one slice with the text at many later places. If the
//! text repeats itself, each comparison is long, so all of them are then worked out in one pass.

use super::rope::ATOMS_PER_STEP;
use super::store::{Atom, Store, Value};
use crate::fast_path::FastPath;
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
}

impl Store {
    /// How many atoms `slice` has in common, from its front, with those from `start` to `end`.
    #[inline]
    pub(super) fn overlap(&mut self, slice: Value, start: u32, end: u32) -> u32 {
        let (own, other) = (self.slice_atoms(slice), &self.atoms[start as usize..end as usize]);
        match common_prefix(&own[..own.len().min(LONG)], other) {
            LONG => self.long_overlap(slice, start, end),
            shared => shared as u32,
        }
    }

    #[inline(never)]
    fn long_overlap(&mut self, slice: Value, start: u32, end: u32) -> u32 {
        let (range, offset) = ((slice.at(), end), start.checked_sub(slice.at()));
        if let Some(known) = offset
            .filter(|_| range == self.overlaps.range)
            .and_then(|offset| self.overlaps.lengths.get(offset as usize))
        {
            return slice.len().min(*known);
        }
        let shared =
            common_prefix(self.slice_atoms(slice), &self.atoms[start as usize..end as usize]);
        self.work += shared as u64 / u64::from(ATOMS_PER_STEP);
        if offset.is_some() && self.fast_paths.takes(FastPath::OverlapTable) {
            if range != self.overlaps.range {
                self.overlaps = Overlaps { range, ..Overlaps::default() };
            }
            let text = &self.atoms[range.0 as usize..end as usize];
            self.overlaps.compared += shared;
            if self.overlaps.compared > MAX_PASSES * text.len() {
                self.overlaps.lengths = self_overlaps(text);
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
        let mut store = Store::default();
        store.text("before").unwrap();
        let (start, end) = store.text(&text).unwrap().bounds();
        for (offset, len) in (0..text.len()).flat_map(|offset| [(offset, 100), (offset, 500)]) {
            let shared = text
                .bytes()
                .take(len)
                .zip(text[offset..].bytes())
                .take_while(|(a, b)| a == b)
                .count();
            assert_eq!(
                store.overlap(Value::slice(start, start + len as u32), start + offset as u32, end),
                shared as u32
            );
        }
        assert!(!store.overlaps.lengths.is_empty());
    }
}
