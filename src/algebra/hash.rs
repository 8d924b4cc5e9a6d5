//! Hashing values by their atoms alone, so that equal values hash alike whatever their shape.
//!
//! The hash is a polynomial in the atoms, which lets that of a join come from its halves and that
//! of a slice from two prefixes. It may say "different", never "same".

use super::store::Store;
use super::value::{Atom, JOIN, Value};

const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
/// Set in every hash, so that zero can mean "not yet hashed". The bits below it do not depend on it.
const KNOWN: u64 = 1 << 63;
/// Atoms between the prefixes whose hashes are kept.
const BLOCK: usize = 16;

/// `POWERS[i][j]` is `BASE` to the power `j << 8 * i`.
static POWERS: [[u64; 256]; 4] = {
    let mut powers = [[1u64; 256]; 4];
    let (mut row, mut base) = (0, BASE);
    while row < 4 {
        let mut column = 1;
        while column < 256 {
            powers[row][column] = powers[row][column - 1].wrapping_mul(base);
            column += 1;
        }
        base = powers[row][255].wrapping_mul(base);
        row += 1;
    }
    powers
};

/// `hash`, moved left past `len` more atoms.
fn shift(hash: u64, len: u32) -> u64 {
    let powers = POWERS.iter().zip(len.to_le_bytes()).map(|(row, byte)| row[usize::from(byte)]);
    powers.fold(hash, u64::wrapping_mul)
}

#[inline]
fn extend(hash: u64, atoms: &[Atom]) -> u64 {
    atoms
        .iter()
        .fold(hash, |hash, atom| hash.wrapping_mul(BASE).wrapping_add(u64::from(atom.0) + 1))
}

/// Stirs `word` into `hash`.
#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ 0x243f_6a88_85a3_08d3) * u128::from(BASE);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(word)
}

impl Store {
    #[inline]
    pub(super) fn hash(&mut self, value: Value) -> u64 {
        let polynomial = if value.at() >= JOIN {
            if value.is_place() {
                value.to_word().wrapping_mul(BASE)
            } else {
                self.hash_join(value)
            }
        } else if !value.is_slice() {
            u64::from(value.at()) + 1
        } else if value.len() as usize <= 6 * BLOCK {
            extend(0, self.slice_atoms(value))
        } else {
            let before = self.hash_prefix(value.at() as usize);
            self.hash_prefix((value.at() + value.len()) as usize)
                .wrapping_sub(shift(before, value.len()))
        };
        polynomial | KNOWN
    }

    /// The hash of a table key made of `tag` and `values`.
    #[inline]
    pub fn hash_key(&mut self, tag: u64, values: &[Value]) -> u64 {
        let hash = values.iter().fold(tag, |hash, &value| mix(hash, self.hash(value)));
        mix(hash, 0)
    }

    /// Forgets the hashes of prefixes that end after `atoms` atoms.
    pub(super) fn forget_prefixes(&mut self, atoms: usize) {
        self.checkpoints.truncate(atoms / BLOCK + 1);
    }

    fn hash_prefix(&mut self, end: usize) -> u64 {
        for block in self.checkpoints.len() - 1..end / BLOCK {
            let atoms = &self.atoms[block * BLOCK..(block + 1) * BLOCK];
            self.checkpoints.push(extend(self.checkpoints[block], atoms));
        }
        extend(self.checkpoints[end / BLOCK], &self.atoms[end - end % BLOCK..end])
    }

    fn hash_join(&mut self, root: Value) -> u64 {
        let unhashed = |store: &Self, value| store.join(value).filter(|join| join.hash == 0);
        let mut parents = Vec::new();
        let mut value = root;
        loop {
            let index = (value.at() - JOIN) as usize;
            if let Some(join) = unhashed(self, value) {
                let halves = [join.front, join.back];
                if let Some(half) = halves.into_iter().find(|&half| unhashed(self, half).is_some())
                {
                    parents.push(std::mem::replace(&mut value, half));
                    continue;
                }
                let hash = shift(self.hash(join.front), join.back.len());
                self.joins[index].hash = hash.wrapping_add(self.hash(join.back)) | KNOWN;
            }
            match parents.pop() {
                Some(parent) => value = parent,
                None => return self.joins[index].hash,
            }
        }
    }
}
