//! Which items of a list are kept when it is compacted, and where they are then.

/// Those below its base all stay where they are.
pub(crate) struct Kept {
    base: usize,
    /// One bit for each item from `base` on.
    bits: Vec<u64>,
    /// Once it is closed, where the first kept item of each 64 goes.
    places: Vec<u32>,
}

impl Kept {
    /// None of the items from `base` up to `end`.
    pub fn new(base: usize, end: usize) -> Self {
        Self { base, bits: vec![0; (end - base) / 64 + 1], places: Vec::new() }
    }

    #[inline]
    pub fn has(&self, item: usize) -> bool {
        item.checked_sub(self.base).is_none_or(|item| self.bits[item / 64] >> (item % 64) & 1 == 1)
    }

    /// Keeps `item`, and says whether that is news.
    #[inline]
    pub fn keep(&mut self, item: usize) -> bool {
        let is_new = !self.has(item);
        if is_new {
            self.bits[(item - self.base) / 64] |= 1 << ((item - self.base) % 64);
        }
        is_new
    }

    /// Keeps `items`, none of which is below the base.
    #[inline]
    pub fn keep_all(&mut self, items: std::ops::Range<usize>) {
        let (mut from, to) = (items.start - self.base, items.end - self.base);
        while from < to {
            let count = (to - from).min(64 - from % 64);
            self.bits[from / 64] |= u64::MAX >> (64 - count) << (from % 64);
            from += count;
        }
    }

    /// The first item from `item` on, which is not below the base, that is kept.
    #[inline]
    pub fn next(&self, item: usize) -> Option<usize> {
        let mut from = item - self.base;
        loop {
            match self.bits.get(from / 64)? >> (from % 64) {
                0 => from += 64 - from % 64,
                bits => return Some(self.base + from + bits.trailing_zeros() as usize),
            }
        }
    }

    /// Those from the base on, in order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.next(self.base), |&item| self.next(item + 1))
    }

    /// How many are kept from the base on.
    pub fn count(&self) -> usize {
        self.bits.iter().map(|bits| bits.count_ones() as usize).sum()
    }

    /// Ends the choosing, so that places can be asked for.
    pub fn close(&mut self) {
        let next = |place: &mut u32, bits: &u64| {
            Some(std::mem::replace(place, *place + bits.count_ones()))
        };
        self.places = self.bits.iter().scan(self.base as u32, next).collect();
    }

    /// Where `item` goes, or if it is not kept, the next that is.
    #[inline]
    pub fn place(&self, item: u32) -> u32 {
        (item as usize).checked_sub(self.base).map_or(item, |item| {
            self.places[item / 64] + (self.bits[item / 64] & ((1 << (item % 64)) - 1)).count_ones()
        })
    }
}
