//! Suspended candidates, in one growing list of words that is compacted from time to time.
//!
//! A frame is a place in a rule, the slots that it needs, and its *parent*: the call that its rule
//! answers. A call is known by the frame of its first waiter, and its other waiters hang from that.

use crate::algebra::Value;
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

    /// That of a link under a call with this one.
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
    pub fn is_link(self) -> bool {
        self.pc().is_link()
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

    /// Frees the frames from `base` on that `roots` cannot reach. Returns how to renumber the others.
    pub fn compact(
        &mut self,
        base: Frame,
        mut roots: Vec<Frame>,
        values_at: impl Fn(Pc) -> usize,
    ) -> Renumbering {
        let size = |header: Header| HEADER + values_at(header.pc());
        let mut kept = vec![0u64; (self.top - base.index()) / 64 + 1];
        while let Some(mut frame) = roots.pop() {
            while let Some(start) = frame.index().checked_sub(base.index())
                && kept[start / 64] >> (start % 64) & 1 == 0
            {
                let header = self.get(frame);
                (start..start + size(header)).for_each(|word| kept[word / 64] |= 1 << (word % 64));
                roots.extend(Some(header.next()).filter(|&next| next != Frame::NONE));
                frame = header.parent();
            }
        }
        let counts = kept
            .iter()
            .scan(base.0, |count, bits| Some(std::mem::replace(count, *count + bits.count_ones())));
        let renumbering = Renumbering { base, counts: counts.collect(), kept };
        let (mut from, mut to) = (0, base.index());
        while let Some(bits) = renumbering.kept.get(from / 64).map(|bits| bits >> (from % 64)) {
            if bits & 1 == 0 {
                from += (bits.trailing_zeros() as usize).min(64 - from % 64);
                continue;
            }
            let start = base.index() + from;
            let header = self.get(Frame::new(start));
            if start != to {
                self.words.copy_within(start..start + size(header), to);
            }
            self.words[to] = word(header.pc().0, renumbering.of(header.parent()).0);
            self.words[to + 1] = word(renumbering.of(header.next()).0, header.follow().0);
            (from, to) = (from + size(header), to + size(header));
        }
        self.top = to;
        renumbering
    }
}

/// Where frames have moved: each to the count of the words before it that were kept.
pub(super) struct Renumbering {
    base: Frame,
    /// One bit for each word from `base` on.
    kept: Vec<u64>,
    /// Where the first kept word of each 64 has moved.
    counts: Vec<u32>,
}

impl Renumbering {
    #[inline]
    pub fn of(&self, frame: Frame) -> Frame {
        match frame.index().checked_sub(self.base.index()) {
            Some(start) => Frame(
                self.counts[start / 64]
                    + (self.kept[start / 64] & ((1 << (start % 64)) - 1)).count_ones(),
            ),
            None => frame,
        }
    }
}
