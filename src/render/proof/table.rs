//! A JSON array in which equal rows are written once.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::algebra::spread;
use crate::id::id;
use crate::limits::bytes_of;

id! {
    /// A place in a [`Table`].
    Row
}

struct Known {
    hash: u32,
    row: Row,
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
        let (start, row) = (self.text.len(), Row::new(self.rows()));
        write(&mut self.text);
        self.text.push(',');
        let (text, starts) = (self.text.as_bytes(), &self.starts);
        let hash = (FxBuildHasher.hash_one(&text[start..]) >> 16) as u32;
        let is_it = |known: &Known| {
            let row = known.row.index();
            known.hash == hash && text[starts[row]..starts[row + 1]] == text[start..]
        };
        if let Some(known) = self.known.find(spread(hash), is_it) {
            self.text.truncate(start);
            return known.row;
        }
        let known = Known { hash, row };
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
    out.push_str(itoa::Buffer::new().format(number));
}

pub(super) fn write_numbers(numbers: impl IntoIterator<Item = usize>, out: &mut String) {
    out.push('[');
    for (index, number) in numbers.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write_number(number, out);
    }
    out.push(']');
}

pub(super) fn write_rows(rows: &[Row], out: &mut String) {
    write_numbers(rows.iter().map(|row| row.index()), out);
}
