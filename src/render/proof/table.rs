//! A JSON array in which equal rows are written once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::algebra::spread;
use crate::limits::bytes_of;

/// A place in a [`Table`].
pub(super) type Row = usize;

struct Known {
    hash: u32,
    row: u32,
}

pub(super) struct Table {
    /// The rows, each followed by a comma.
    text: String,
    /// Where each row starts, and where the next will.
    starts: Vec<usize>,
    known: HashTable<Known>,
}

impl Table {
    pub fn new() -> Self {
        Self { text: String::new(), starts: vec![0], known: HashTable::new() }
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    pub fn memory(&self) -> usize {
        // Past this, rows would not fit their type.
        if self.rows() > i32::MAX as usize {
            return usize::MAX / 4;
        }
        self.text.len() + bytes_of(&self.starts) + self.known.allocation_size()
    }

    /// The row that `write` appends, which is added unless it is there.
    pub fn add(&mut self, write: impl FnOnce(&mut String)) -> Row {
        let (start, row) = (self.text.len(), self.rows());
        write(&mut self.text);
        self.text.push(',');
        let (text, starts) = (self.text.as_bytes(), &self.starts);
        let hash = (FxBuildHasher.hash_one(&text[start..]) >> 16) as u32;
        let is_it = |known: &Known| {
            let row = known.row as usize;
            known.hash == hash && text[starts[row]..starts[row + 1]] == text[start..]
        };
        if let Some(known) = self.known.find(spread(hash), is_it) {
            self.text.truncate(start);
            return known.row as usize;
        }
        let known = Known { hash, row: row as u32 };
        self.known.insert_unique(spread(hash), known, |known| spread(known.hash));
        self.starts.push(self.text.len());
        row
    }

    /// The first `rows` rows, with commas between them.
    pub fn first(&self, rows: usize) -> &str {
        &self.text[..self.starts[rows].saturating_sub(1)]
    }
}

/// Most of a proof is numbers, and this is several times quicker than `write!`.
pub(super) fn write_number(number: usize, out: &mut String) {
    let mut digits = [0; 20];
    let (mut first, mut rest) = (digits.len(), number);
    while rest > 0 || first == digits.len() {
        first -= 1;
        (digits[first], rest) = (b'0' + (rest % 10) as u8, rest / 10);
    }
    out.extend(digits[first..].iter().map(|digit| char::from(digit & 0x7f)));
}

pub(super) fn write_numbers(numbers: &[usize], out: &mut String) {
    out.push('[');
    for (index, &number) in numbers.iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write_number(number, out);
    }
    out.push(']');
}
