//! An index of chains: values such as environments, which grow at one end and are searched from there.
//!
//! Chains that have grown from one another share their cells, and so form a tree. It is kept as
//! *spines*, each a path through the tree with a table of its keys. A search takes one lookup for
//! each spine that its chain runs through, which is nearly always one.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::algebra::{Store, Value};
use crate::fast_path::FastPath;
use crate::grammar::Workspace;
use crate::limits::Limit;

/// The most atoms of a text that serve as its key.
pub(super) const MAX_TEXT: u32 = 32;
/// A shorter chain is not worth indexing.
const MIN_CELLS: usize = 8;
/// Indexing a cell takes about as long as searching so many.
const SEARCHES_PER_CELL: usize = 8;
/// So many cells are dropped from the end of a spine for a chain that parts from it, as after a block.
const MAX_DROPPED: usize = 256;
/// Past so many cells, it starts afresh.
const MAX_CELLS: usize = 1 << 20;
/// About what a cell takes in all.
const CELL_BYTES: usize = 100;

/// The end of a chain that a search passes over unless it wants the `key`.
pub(super) struct Cell {
    pub key: Option<Value>,
    pub rest: Value,
}

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Key(Value),
    /// Any key that this slice starts with.
    PrefixOf(Value),
}

/// A cell, by its spine and how many come before it there.
#[derive(Clone, Copy)]
struct Place {
    spine: usize,
    depth: usize,
}

struct Indexed {
    chain: Value,
    /// With its hash.
    key: Option<(Value, u64)>,
    /// The depth of the nearest cell below it in its spine whose key has the same hash.
    twin: Option<u32>,
}

/// What the lowest cell of a spine rests on.
#[derive(Clone, Copy)]
enum Below {
    Cell(Place),
    /// Something that is no cell, at which every search stops.
    End(Value),
}

struct Spine {
    cells: Vec<Indexed>,
    below: Below,
    /// How many of its cells other spines rest on or above.
    pinned: usize,
}

#[derive(Default)]
pub(super) struct ChainIndex {
    spines: Vec<Spine>,
    /// By handle. An equal chain under another handle is merely indexed again.
    places: FxHashMap<Value, Place>,
    /// For a spine and a hash, the depth of the highest cell that has it.
    highest: FxHashMap<(usize, u64), u32>,
    /// Those of the keys, as far as a text's can be.
    lengths: BTreeSet<u32>,
    /// How many cells are searched one by one before it is used again.
    countdown: usize,
}

impl ChainIndex {
    pub fn clear(&mut self) {
        *self = Self { countdown: self.countdown, ..Self::default() };
    }

    pub fn memory(&self) -> usize {
        self.places.len() * CELL_BYTES
    }

    /// Counts a cell that was searched without it, and says whether to [`Self::seek`] now.
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.countdown = self.countdown.saturating_sub(1);
        self.countdown == 0
    }

    /// What is left of `chain` from the first cell on that has a `wanted` key, or else its end.
    /// It may stop sooner. `cell` takes a chain apart, unless it is an end.
    #[inline(never)]
    pub fn seek(
        &mut self,
        chain: Value,
        wanted: Wanted,
        work: &mut Workspace,
        mut cell: impl FnMut(Value, &mut Workspace) -> Result<Option<Cell>, Limit>,
    ) -> Result<Value, Limit> {
        if self.places.len() > MAX_CELLS {
            self.clear();
        }
        let (mut rest, mut new) = (chain, Vec::new());
        let below = loop {
            if let Some(&place) = self.places.get(&rest) {
                break Below::Cell(place);
            }
            work.tick(new.len() * CELL_BYTES)?;
            let Some(Cell { key, rest: next }) = cell(rest, work)? else { break Below::End(rest) };
            new.push((std::mem::replace(&mut rest, next), key));
        };
        let is_rare = work.store.fast_paths.takes(FastPath::RareIndexing);
        if is_rare && new.len() < MIN_CELLS && matches!(below, Below::End(_)) {
            self.countdown = MIN_CELLS * SEARCHES_PER_CELL * usize::from(!new.is_empty());
            return Ok(chain);
        }
        self.countdown =
            new.len().saturating_sub(MIN_CELLS) * SEARCHES_PER_CELL * usize::from(is_rare);
        let mut top = below;
        for (chain, key) in new.into_iter().rev() {
            top = Below::Cell(self.add(chain, key, top, &mut work.store));
        }
        Ok(self.find(top, wanted, work))
    }

    fn add(&mut self, chain: Value, key: Option<Value>, below: Below, store: &mut Store) -> Place {
        let spine = self.spine_above(below);
        let place = Place { spine, depth: self.spines[spine].cells.len() };
        let key = key.map(|key| store.unplaced(key)).map(|key| (key, store.hash_key(0, &[key])));
        self.lengths.extend(key.map(|(key, _)| key.len()).filter(|&length| length <= MAX_TEXT));
        let twin = key.and_then(|(_, hash)| self.highest.insert((spine, hash), place.depth as u32));
        self.spines[spine].cells.push(Indexed { chain, key, twin });
        self.places.insert(chain, place);
        place
    }

    /// A spine whose next cell would rest on `below`.
    fn spine_above(&mut self, below: Below) -> usize {
        if let Below::Cell(Place { spine, depth }) = below {
            let Spine { cells, pinned, .. } = &mut self.spines[spine];
            if *pinned <= depth + 1 && cells.len() <= depth + MAX_DROPPED {
                for Indexed { chain, key, twin } in cells.drain(depth + 1..).rev() {
                    self.places.remove(&chain);
                    match (key, twin) {
                        (Some((_, hash)), Some(twin)) => {
                            _ = self.highest.insert((spine, hash), twin)
                        }
                        (Some((_, hash)), None) => _ = self.highest.remove(&(spine, hash)),
                        (None, _) => {}
                    }
                }
                return spine;
            }
            *pinned = (*pinned).max(depth + 1);
        }
        self.spines.push(Spine { cells: Vec::new(), below, pinned: 0 });
        self.spines.len() - 1
    }

    fn find(&self, mut top: Below, wanted: Wanted, work: &mut Workspace) -> Value {
        loop {
            let place = match top {
                Below::Cell(place) => place,
                Below::End(end) => return end,
            };
            let found = match wanted {
                Wanted::Key(key) => self.depth_of(work.store.unplaced(key), place, work),
                Wanted::PrefixOf(text) => {
                    let (start, lengths) = (text.bounds().0, self.lengths.range(..=text.len()));
                    lengths
                        .filter_map(|length| {
                            self.depth_of(Value::slice(start, start + length), place, work)
                        })
                        .max()
                }
            };
            match found {
                Some(depth) => return self.spines[place.spine].cells[depth].chain,
                None => top = self.spines[place.spine].below,
            }
        }
    }

    /// The depth of the highest cell with `key` in the spine of `top`, up to that.
    fn depth_of(&self, key: Value, top: Place, work: &mut Workspace) -> Option<usize> {
        let mut next = self.highest.get(&(top.spine, work.store.hash_key(0, &[key]))).copied();
        loop {
            work.spend(1);
            let (depth, cell) =
                next.map(|it| (it as usize, &self.spines[top.spine].cells[it as usize]))?;
            if depth <= top.depth && cell.key.is_some_and(|(own, _)| work.store.equal(own, key)) {
                return Some(depth);
            }
            next = cell.twin;
        }
    }
}
