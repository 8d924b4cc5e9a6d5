//! A map from a tag and some values to a number. It hashes only once it holds more than a few.
//!
//! Keys that differ in their places are different, since what a call returns may hold its arguments.

use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxHashSet;

use crate::algebra::{Store, Value, spread};

/// The most entries that are searched one by one.
const FEW: usize = 8;

#[derive(Clone, Copy)]
struct Entry {
    tag: u64,
    /// Where its values start. All keys with one tag have as many.
    values: u32,
    number: u32,
}

#[derive(Clone, Default)]
pub(super) struct Table {
    entries: Vec<Entry>,
    values: Vec<Value>,
    /// Each entry's hash and place, once there are more than [`FEW`].
    index: HashTable<(u32, u32)>,
    /// A bit for each tag that is in use, shared with some others.
    tags: u64,
}

/// Small tags share the low bits. Large ones are told apart only by whether their high half is 0, 1
/// or more, so that their great number does not set every bit.
#[inline]
fn bit(tag: u64) -> u64 {
    1 << if tag >> 31 == 0 { tag & 31 } else { 32 + (tag >> 32).min(2) }
}

impl Table {
    pub fn memory(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.values.capacity() * size_of::<Value>()
            + self.index.allocation_size()
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.entries.len() > FEW {
            // Clearing takes as long as the index is large, which one busy position must not decide.
            if self.index.capacity() > 16 * self.entries.len() {
                self.index = HashTable::new();
            }
            self.index.clear();
        }
        self.entries.clear();
        self.values.clear();
        self.tags = 0;
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The bytes that its entries take, leaving out room to grow.
    pub fn bytes_in_use(&self) -> usize {
        self.entries.len() * (size_of::<Entry>() + 2 * size_of::<(u32, u32)>())
            + size_of_val(&self.values[..])
    }

    /// Each entry's tag and number.
    pub fn iter(&self) -> impl Iterator<Item = (u64, u32)> {
        self.entries.iter().map(|entry| (entry.tag, entry.number))
    }

    /// How many of the entries whose tags `count` are the same as another but for their places.
    pub fn twins(&self, count: impl Fn(u64) -> bool, store: &mut Store) -> usize {
        let mut seen = FxHashSet::default();
        let is_twin = |&place: &usize| {
            let key = self.values[self.key(place)].iter().map(|&value| store.unplaced(value));
            let key = Vec::from_iter(key);
            !seen.insert(store.hash_key(self.entries[place].tag, &key))
        };
        (0..self.len()).filter(|&place| count(self.entries[place].tag)).filter(is_twin).count()
    }

    /// Gives each entry another tag and number, or drops it. Different tags must stay different.
    pub fn retag(
        &mut self,
        mut change: impl FnMut(u64, u32) -> Option<(u64, u32)>,
        store: &mut Store,
    ) {
        let (mut entries, mut values) = (0, 0);
        self.tags = 0;
        for place in 0..self.entries.len() {
            let (old, key) = (self.entries[place], self.key(place));
            if let Some((tag, number)) = change(old.tag, old.number) {
                self.entries[entries] = Entry { tag, values: values as u32, number };
                self.values.copy_within(key.clone(), values);
                (entries, values) = (entries + 1, values + key.len());
                self.tags |= bit(tag);
            }
        }
        self.entries.truncate(entries);
        self.values.truncate(values);
        self.rehash(store);
    }

    /// Puts `change(value)` for each value of each key. If one changes, [`Self::rehash`] is due.
    pub fn change_values(&mut self, change: &mut impl FnMut(Value) -> Value) {
        self.values.iter_mut().for_each(|value| *value = change(*value));
    }

    pub fn rehash(&mut self, store: &mut Store) {
        self.index.clear();
        if self.entries.len() > FEW {
            self.extend_index(store);
        }
    }

    /// Where the values of an entry are.
    fn key(&self, place: usize) -> Range<usize> {
        let end =
            self.entries.get(place + 1).map_or(self.values.len(), |next| next.values as usize);
        self.entries[place].values as usize..end
    }

    /// Whether a key with `tag` might be here.
    #[inline]
    pub fn may_hold(&self, tag: u64) -> bool {
        self.tags & bit(tag) != 0
    }

    #[inline]
    pub fn get(&self, tag: u64, key: &[Value], store: &mut Store) -> Option<u32> {
        if self.may_hold(tag) { self.search(tag, key, store) } else { None }
    }

    fn search(&self, tag: u64, key: &[Value], store: &mut Store) -> Option<u32> {
        let hash = (self.entries.len() > FEW).then(|| store.hash_key(tag, key) as u32);
        let mut is_key = |entry: &Entry| {
            entry.tag == tag
                && (self.values[entry.values as usize..].iter().zip(key))
                    .all(|(&a, &b)| store.identical(a, b))
        };
        let Some(hash) = hash else {
            return self.entries.iter().find(|entry| is_key(entry)).map(|entry| entry.number);
        };
        let found = self.index.find(spread(hash), |&(other, place)| {
            other == hash && is_key(&self.entries[place as usize])
        });
        found.map(|&(_, place)| self.entries[place as usize].number)
    }

    /// Adds a key that is not here yet.
    #[inline]
    pub fn insert(&mut self, tag: u64, key: &[Value], number: u32, store: &mut Store) {
        self.tags |= bit(tag);
        self.entries.push(Entry { tag, values: self.values.len() as u32, number });
        key.iter().for_each(|&value| self.values.push(value));
        if self.entries.len() > FEW {
            self.extend_index(store);
        }
    }

    fn extend_index(&mut self, store: &mut Store) {
        for place in self.index.len()..self.entries.len() {
            let hash =
                store.hash_key(self.entries[place].tag, &self.values[self.key(place)]) as u32;
            self.index.insert_unique(spread(hash), (hash, place as u32), |&(hash, _)| spread(hash));
        }
    }
}
