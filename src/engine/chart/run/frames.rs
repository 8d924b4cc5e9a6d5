//! Suspended candidates, in one growing list of words that is compacted from time to time.
//!
//! A frame is a place in a rule, the slots that it needs, and its *parent*: the call that its rule
//! answers. A call is known by the frame of its first waiter, and its other waiters hang from that.

use crate::algebra::{Kept, Value};
use crate::derivation::log::Entry;
use crate::engine::chart::compile::Pc;
use crate::id::id;
use crate::limits::bytes_of;

id! {
    /// Where a frame starts. An older frame has a lower number, also after compaction.
    Frame
}

impl Frame {
    pub const NONE: Self = Self(0);
}

id! {
    /// What a frame knows of the symbols that can follow its call: mostly the place of a set.
    Follow
}

impl Follow {
    pub const UNKNOWN: Self = Self(0);
    /// The call is tabled, and gets a set once it has all its waiters.
    pub const TABLED: Self = Self(1);
    pub const FIRST_KNOWN: Self = Self(2);

    #[inline(always)]
    pub fn is_known(self) -> bool {
        self >= Self::FIRST_KNOWN
    }

    /// That of a tail frame under a call with this one.
    #[inline(always)]
    pub fn inherited(self) -> Self {
        if self == Self::TABLED { Self::UNKNOWN } else { self }
    }
}

/// The words before a frame's values.
const HEADER: usize = 3;

/// The start of a frame, two fields to a word.
#[derive(Clone, Copy)]
pub(super) struct Header([u64; HEADER]);

#[inline]
fn word(low: u32, high: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

impl Header {
    #[inline]
    pub fn new(pc: Pc, parent: Frame, follow: Follow, log: Entry) -> Self {
        Self([word(pc.0, parent.0), word(Frame::NONE.0, follow.0), word(0, log.0)])
    }

    #[inline]
    pub fn pc(self) -> Pc {
        Pc(self.0[0] as u32)
    }

    #[inline]
    pub fn parent(self) -> Frame {
        Frame((self.0[0] >> 32) as u32)
    }

    /// The next waiter for the same call.
    #[inline]
    pub fn next(self) -> Frame {
        Frame(self.0[1] as u32)
    }

    #[inline(always)]
    pub fn has_one_waiter(self) -> bool {
        self.next() == Frame::NONE
    }

    #[inline(always)]
    pub fn is_tail(self) -> bool {
        self.pc().is_tail()
    }

    #[inline]
    pub fn follow(self) -> Follow {
        Follow((self.0[1] >> 32) as u32)
    }

    /// Where the call's first result at this position is, if it has one. It is never reset.
    #[inline]
    pub fn result(self) -> usize {
        self.0[2] as u32 as usize
    }

    #[inline]
    pub fn log(self) -> Entry {
        Entry((self.0[2] >> 32) as u32)
    }
}

pub(super) struct Frames {
    /// Those from `top` on are room to grow.
    words: Vec<u64>,
    top: usize,
}

impl Frames {
    pub fn new() -> Self {
        Self { words: Vec::new(), top: 1 }
    }

    /// A copy without room to grow.
    pub fn copy(&self) -> Self {
        Self { words: self.words[..self.top.min(self.words.len())].to_vec(), top: self.top }
    }

    /// The number that the next frame will have.
    #[inline]
    pub fn top(&self) -> Frame {
        Frame::new(self.top)
    }

    pub fn memory(&self) -> usize {
        // Past this, frames would soon not fit their type.
        if self.top > i32::MAX as usize { usize::MAX / 2 } else { bytes_of(&self.words) }
    }

    pub fn truncate(&mut self, top: Frame) {
        self.top = top.index();
    }

    /// A new frame, and the room for its `count` values.
    #[inline(always)]
    pub fn push(&mut self, header: Header, count: usize) -> (Frame, &mut [u64]) {
        let (start, end) = (self.top, self.top + HEADER + count);
        if end > self.words.len() {
            self.grow(end);
        }
        self.top = end;
        let (head, values) = self.words[start..end].split_at_mut(HEADER);
        head.copy_from_slice(&header.0);
        (Frame::new(start), values)
    }

    #[cold]
    fn grow(&mut self, end: usize) {
        self.words.resize(end + end.min(4096), 0);
    }

    #[inline(always)]
    pub fn get(&self, frame: Frame) -> Header {
        let words = &self.words[frame.index()..frame.index() + HEADER];
        Header([words[0], words[1], words[2]])
    }

    /// The first `count` values of `frame`.
    #[inline(always)]
    pub fn values(&self, frame: Frame, count: usize) -> &[u64] {
        &self.words[frame.index() + HEADER..frame.index() + HEADER + count]
    }

    #[inline(always)]
    pub fn value(&self, frame: Frame, index: usize) -> Value {
        Value::from_word(self.words[frame.index() + HEADER + index])
    }

    /// Adds `waiter` to those of `call`. Its own follow set would not be that of a call any more.
    #[inline]
    pub fn add_waiter(&mut self, call: Frame, waiter: Frame) {
        let header = self.get(call);
        self.words[waiter.index() + 1] = word(header.next().0, Follow::UNKNOWN.0);
        self.words[call.index() + 1] = word(waiter.0, header.follow().0);
    }

    #[inline]
    pub fn set_follow(&mut self, call: Frame, follow: Follow) {
        let place = &mut self.words[call.index() + 1];
        *place = word(*place as u32, follow.0);
    }

    #[inline]
    pub fn set_result(&mut self, call: Frame, result: u32) {
        let place = &mut self.words[call.index() + 2];
        *place = word(result, (*place >> 32) as u32);
    }

    pub fn set_log(&mut self, frame: Frame, log: Entry) {
        let place = &mut self.words[frame.index() + 2];
        *place = word(*place as u32, log.0);
    }

    /// Frees the frames from `base` on that `roots` cannot reach. Returns how to renumber the others.
    pub fn compact(
        &mut self,
        base: Frame,
        mut roots: Vec<Frame>,
        values_at: impl Fn(Pc) -> usize,
    ) -> Renumbering {
        let size = |header: Header| HEADER + values_at(header.pc());
        let mut kept = Kept::new(base.index(), self.top);
        while let Some(mut frame) = roots.pop() {
            while !kept.has(frame.index()) {
                let header = self.get(frame);
                kept.keep_all(frame.index()..frame.index() + size(header));
                roots.extend(Some(header.next()).filter(|&next| next != Frame::NONE));
                frame = header.parent();
            }
        }
        kept.close();
        let (moved, mut from, mut to) = (Renumbering(kept), base.index(), base.index());
        while let Some(start) = moved.0.next(from) {
            let header = self.get(Frame::new(start));
            // A parent is older than its frame, so it has not moved unless that has.
            if start != to {
                self.words.copy_within(start..start + size(header), to);
                self.words[to] = word(header.pc().0, moved.of(header.parent()).0);
            }
            if !header.has_one_waiter() {
                self.words[to + 1] = word(moved.of(header.next()).0, header.follow().0);
            }
            (from, to) = (start + size(header), to + size(header));
        }
        self.top = to;
        moved
    }

    /// Puts `change(value)` for each value in the frames from `base` on.
    pub fn change_values(
        &mut self,
        base: Frame,
        values_at: impl Fn(Pc) -> usize,
        change: &mut impl FnMut(Value) -> Value,
    ) {
        let mut start = base.index();
        while start < self.top {
            let end = start + HEADER + values_at(self.get(Frame::new(start)).pc());
            let words = self.words[start + HEADER..end].iter_mut();
            words.for_each(|word| *word = change(Value::from_word(*word)).to_word());
            start = end;
        }
    }
}

/// Where frames have moved: each to the count of the words before it that were kept.
pub(super) struct Renumbering(Kept);

impl Renumbering {
    #[inline]
    pub fn of(&self, frame: Frame) -> Frame {
        Frame(self.0.place(frame.0))
    }

    pub fn keeps(&self, frame: Frame) -> bool {
        self.0.has(frame.index())
    }
}
