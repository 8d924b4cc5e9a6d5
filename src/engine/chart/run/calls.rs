//! What one parse knows of the calls at its position: which have been made, and what they have returned.

use rustc_hash::FxHashSet;

use super::frames::{Frame, Frames, Renumbering};
use super::sampler::Sampler;
use super::table::Table;
use crate::algebra::{Store, Value};
use crate::derivation::log::Entry;
use crate::engine::chart::compile::{CalleeId, Pc, Program};

/// Finished calls are forgotten if fewer than one in so many is asked for again long after.
const CALLS_PER_HIT: usize = 64;
/// One in so many is kept even then. It is odd, so as not to fall in step with a loop.
const CALLS_PER_KEPT: usize = 31;
/// So many that have finished last are kept too, since those are the likeliest to be asked for.
const RECENT: usize = 1024;
/// Only a table of more entries is worth stripping of its places, which takes as long as its keys are large.
const CROWDED: usize = 256;

/// A value that a call has returned at this position.
#[derive(Clone, Copy)]
pub(super) struct Returned {
    call: Frame,
    pub value: Value,
    pub log: Entry,
    /// The place of another of the same call's, or 0.
    next: u32,
    /// The words of frames that were made between the call and this.
    cost: u32,
}

/// What an entry of the table is about. Its high half tells the kinds apart.
#[derive(Clone, Copy)]
pub(super) struct Tag(u64);

impl Tag {
    const SAMPLE: u32 = 1 << 31;

    /// A tabled call. The entry's number is its frame.
    #[inline(always)]
    pub fn call(callee: CalleeId) -> Self {
        Self(callee.0.into())
    }

    /// A call that was tabled only as a sample, which other calls need not look for.
    pub fn sample(callee: CalleeId) -> Self {
        Self((Self::SAMPLE | callee.0).into())
    }

    /// A result of `call` other than its first. The entry's number is its place.
    fn result(call: Frame) -> Self {
        Self(1 << 32 | u64::from(call.0))
    }

    /// A candidate for `call` that has come to `pc`, which is never 0 or 1. The entry's number is
    /// that of its state in the log.
    pub fn candidate(pc: Pc, call: Frame) -> Self {
        Self(u64::from(pc.0) << 32 | u64::from(call.0))
    }

    fn is_call(self) -> bool {
        self.0 >> 32 == 0
    }

    fn is_result(self) -> bool {
        self.0 >> 32 == 1
    }

    /// The frame that an entry mentions.
    fn frame(self, number: u32) -> Frame {
        Frame(if self.is_call() { number } else { self.0 as u32 })
    }

    /// The entry, with `frame` in the place of the one that it mentions.
    fn with_frame(self, number: u32, frame: Frame) -> (u64, u32) {
        match self.is_call() {
            true => (self.0, frame.0),
            false => (self.0 >> 32 << 32 | u64::from(frame.0), number),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Calls {
    /// The first frame made at this position. Older calls have all the waiters they will get.
    first_open: Frame,
    table: Table,
    returned: Vec<Returned>,
    /// Calls that are known to have a use for a result at this position.
    wanted: FxHashSet<Frame>,
    sampler: Sampler,
    /// The entries of the table that have been weighed for forgetting, and the hits since then.
    weighed: usize,
    hits: usize,
    /// Whether any of those has something to forget.
    has_records: bool,
}

impl Calls {
    /// Forgets all that held for the last position only. `top` is the next frame to be made.
    #[inline(always)]
    pub fn move_on(&mut self, top: Frame) {
        self.first_open = top;
        self.sampler.rewind();
        if self.has_records {
            self.forget();
        }
    }

    fn forget(&mut self) {
        (self.has_records, self.sampler, self.weighed, self.hits) = Default::default();
        self.table.clear();
        self.returned.clear();
        if !self.wanted.is_empty() {
            self.wanted = FxHashSet::default();
        }
    }

    #[inline(always)]
    pub fn first_open(&self) -> Frame {
        self.first_open
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        !self.has_records
    }

    #[inline(always)]
    pub fn may_hold(&self, tag: Tag) -> bool {
        self.table.may_hold(tag.0)
    }

    #[inline]
    pub fn get(&self, tag: Tag, key: &[Value], store: &mut Store) -> Option<u32> {
        self.table.get(tag.0, key, store)
    }

    #[inline]
    pub fn insert(&mut self, tag: Tag, key: &[Value], number: u32, store: &mut Store) {
        self.table.insert(tag.0, key, number, store);
        self.has_records = true;
    }

    /// Counts a call, and says whether it may skip the table for all that the sampler cares.
    #[inline(always)]
    pub fn count_call(&mut self) -> bool {
        self.sampler.count_call();
        !self.sampler.is_due()
    }

    /// As [`Self::count_call`], but a call that is due to be sampled is left uncounted.
    #[inline(always)]
    pub fn count_unsampled_call(&mut self) -> bool {
        !self.sampler.is_next_due() && self.count_call()
    }

    /// Whether very many calls have been made at this position, and few of them twice.
    pub fn is_looping(&self) -> bool {
        self.sampler.was_in_vain
    }

    /// Whether the call that has just been counted is a sample. A leaf is not worth one.
    #[inline]
    pub fn takes_sample(&mut self, is_leaf: bool) -> bool {
        if !self.sampler.is_due() {
            return false;
        }
        self.sampler.advance(!is_leaf);
        self.has_records = true;
        !is_leaf
    }

    /// The place of the first result of `call` at this position.
    #[inline(always)]
    fn first_place(&self, call: Frame, frames: &Frames) -> Option<usize> {
        let place = frames.get(call).result();
        self.returned.get(place).filter(|returned| returned.call == call).map(|_| place)
    }

    #[inline(always)]
    pub fn first_result(&self, call: Frame, frames: &Frames) -> Option<Returned> {
        self.first_place(call, frames).map(|place| self.returned[place])
    }

    /// The result of the same call that comes after `result`.
    pub fn next_result(&self, result: Returned) -> Option<Returned> {
        (result.next != 0).then(|| self.returned[result.next as usize])
    }

    /// Notes that `call` has returned `value`. If it had not before, `log` makes its entry in the
    /// log. If it had, the error is the entry that it has.
    #[inline(always)]
    pub fn record(
        &mut self,
        (call, value): (Frame, Value),
        log: impl FnOnce() -> Entry,
        frames: &mut Frames,
        store: &mut Store,
    ) -> Result<Entry, Entry> {
        let (place, mut next) = (self.returned.len() as u32, 0);
        if let Some(first) = self.first_place(call, frames) {
            if store.equal(self.returned[first].value, value) {
                return Err(self.returned[first].log);
            }
            let key = [store.unplaced(value)];
            if let Some(known) = self.get(Tag::result(call), &key, store) {
                return Err(self.returned[known as usize].log);
            }
            self.insert(Tag::result(call), &key, place, store);
            next = std::mem::replace(&mut self.returned[first].next, place);
        } else {
            frames.set_result(call, place);
        }
        let log = log();
        self.returned.push(Returned { call, value, log, next, cost: frames.top().0 - call.0 });
        self.has_records = true;
        Ok(log)
    }

    pub fn is_wanted(&self, call: Frame) -> bool {
        self.wanted.contains(&call)
    }

    pub fn want(&mut self, calls: impl Iterator<Item = Frame>) {
        self.wanted.extend(calls);
        self.has_records = true;
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// How many of its entries may be there only because values differ: a call's results past the
    /// first, candidates that are alike but for their slots, and calls that are alike but for places.
    pub fn variants(&self, frames: &Frames, program: &Program, store: &mut Store) -> usize {
        let callee_of = |tag: u64| &program.callees[CalleeId(tag as u32 & !Tag::SAMPLE)];
        let mut seen = FxHashSet::default();
        let is_variant = |&(tag, number): &(u64, u32)| match (tag >> 32) as u32 {
            0 => {
                let caller = frames.get(Frame(number)).parent();
                callee_of(tag).carries_values && !seen.insert((tag, caller))
            }
            1 => true,
            pc => !program.sites[Pc(pc)].is_textless && !seen.insert((tag, Frame::NONE)),
        };
        let reads = |tag| Tag(tag).is_call() && !callee_of(tag).is_textless;
        let is_crowded = store.has_places() && self.len() > CROWDED;
        let twins = if is_crowded { self.table.twins(reads, store) } else { 0 };
        twins + self.table.iter().filter(is_variant).count()
    }

    /// What it costs to renumber it, in words of frames that take as long to make.
    pub fn weight(&self) -> usize {
        self.returned.len() + 16 * self.table.len()
    }

    /// A late caller has found `call` in the table.
    #[inline]
    pub fn count_hit(&mut self, call: Frame, frames: &Frames) {
        self.sampler.count_hit(self.first_result(call, frames).map_or(0, |result| result.cost));
        self.hits += usize::from(frames.top().index() - call.index() > 4 * RECENT);
    }

    /// The frames that it needs. If it `may_forget`, and few calls were asked for long after, those
    /// are only a share of the calls: enough to notice when finished ones do come again.
    pub fn frames(&mut self, may_forget: bool) -> Vec<Frame> {
        let tabled = self.table.iter().map(|(tag, number)| Tag(tag).frame(number));
        let added = self.table.len().saturating_sub(self.weighed);
        if may_forget && std::mem::take(&mut self.hits) * CALLS_PER_HIT < added {
            let is_kept =
                |(place, _): &(usize, Frame)| *place < self.weighed || place % CALLS_PER_KEPT == 0;
            let recent = self
                .returned
                .iter()
                .rev()
                .take(RECENT.min(added / 4))
                .map(|returned| returned.call);
            return tabled
                .enumerate()
                .filter(is_kept)
                .map(|(_, frame)| frame)
                .chain(recent)
                .collect();
        }
        self.returned.iter().map(|returned| returned.call).chain(tabled).collect()
    }

    /// Says that all its calls have been weighed for forgetting.
    pub fn end_weighing(&mut self) {
        self.weighed = self.table.len();
    }

    /// It forgets the calls whose frames are gone, which can have no more results.
    pub fn renumber(&mut self, moved: &Renumbering, frames: &mut Frames, store: &mut Store) {
        self.first_open = moved.of(self.first_open);
        let retag = |tag, number| {
            let frame = Some(Tag(tag).frame(number))
                .filter(|&it| moved.keeps(it) && !Tag(tag).is_result())?;
            Some(Tag(tag).with_frame(number, moved.of(frame)))
        };
        self.table.retag(retag, store);
        for Returned { call, value, log, cost, .. } in std::mem::take(&mut self.returned) {
            if moved.keeps(call)
                && self.record((moved.of(call), value), || log, frames, store).is_ok()
                && let Some(returned) = self.returned.last_mut()
            {
                returned.cost = cost;
            }
        }
        self.wanted.clear();
    }

    /// If a value changes, [`Self::rehash`] is due.
    pub fn change_values(&mut self, change: &mut impl FnMut(Value) -> Value) {
        self.table.change_values(change);
        self.returned.iter_mut().for_each(|returned| returned.value = change(returned.value));
    }

    pub fn rehash(&mut self, store: &mut Store) {
        self.table.rehash(store);
    }

    pub fn bytes_in_use(&self) -> usize {
        size_of_val(&self.returned[..]) + self.table.bytes_in_use()
    }

    pub fn memory(&self) -> usize {
        2 * self.wanted.capacity() * size_of::<Frame>()
            + self.returned.capacity() * size_of::<Returned>()
            + self.table.memory()
    }
}
