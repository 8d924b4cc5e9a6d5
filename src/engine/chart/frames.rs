//! Suspended candidates, in one growing list of words that is compacted from time to time.
//!
//! A frame is a place in a rule, the slots that it needs, and its *parent*: the call that its rule
//! answers. A call is known by the frame of its first waiter, and its other waiters hang from that.

use super::program::{Pc, Program};
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::limits::bytes_of;

/// Where a frame starts. An older frame has a lower number, also after compaction.
pub(super) type Frame = u32;

pub(super) const NO_FRAME: Frame = 0;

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
    pub fn new(pc: Pc, parent: Frame, follow: u32, log: Entry) -> Self {
        Self([word(pc as u32, parent), word(NO_FRAME, follow), word(0, log)])
    }

    #[inline]
    pub fn pc(self) -> Pc {
        self.0[0] as u32 as Pc
    }

    #[inline]
    pub fn parent(self) -> Frame {
        (self.0[0] >> 32) as Frame
    }

    /// The next waiter for the same call.
    #[inline]
    pub fn next(self) -> Frame {
        self.0[1] as Frame
    }

    /// What is known of the symbols that can follow the call. See `follow.rs`.
    #[inline]
    pub fn follow(self) -> u32 {
        (self.0[1] >> 32) as u32
    }

    /// Where the call's first result at this position is, if it has one. It is never reset.
    #[inline]
    pub fn result(self) -> usize {
        self.0[2] as u32 as usize
    }

    #[inline]
    pub fn log(self) -> Entry {
        (self.0[2] >> 32) as Entry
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
        self.top as Frame
    }

    pub fn memory(&self) -> usize {
        // Past this, frames would soon not fit their type.
        if self.top > i32::MAX as usize { usize::MAX / 2 } else { bytes_of(&self.words) }
    }

    pub fn truncate(&mut self, top: Frame) {
        self.top = top as usize;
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
        (start as Frame, values)
    }

    #[cold]
    fn grow(&mut self, end: usize) {
        self.words.resize(end + end.min(4096), 0);
    }

    #[inline(always)]
    pub fn get(&self, frame: Frame) -> Header {
        let words = &self.words[frame as usize..frame as usize + HEADER];
        Header([words[0], words[1], words[2]])
    }

    /// The first `count` values of `frame`.
    #[inline(always)]
    pub fn values(&self, frame: Frame, count: usize) -> &[u64] {
        &self.words[frame as usize + HEADER..frame as usize + HEADER + count]
    }

    #[inline(always)]
    pub fn value(&self, frame: Frame, index: usize) -> Value {
        Value::from_word(self.words[frame as usize + HEADER + index])
    }

    /// Adds `waiter` to those of `call`. Its own follow set would not be that of a call any more.
    #[inline]
    pub fn add_waiter(&mut self, call: Frame, waiter: Frame) {
        let header = self.get(call);
        self.words[waiter as usize + 1] = word(header.next(), 0);
        self.words[call as usize + 1] = word(waiter, header.follow());
    }

    #[inline]
    pub fn set_follow(&mut self, call: Frame, follow: u32) {
        let place = &mut self.words[call as usize + 1];
        *place = word(*place as u32, follow);
    }

    #[inline]
    pub fn set_result(&mut self, call: Frame, result: usize) {
        let place = &mut self.words[call as usize + 2];
        *place = word(result as u32, (*place >> 32) as u32);
    }

    /// Frees the frames from `base` on that `roots` cannot reach. Returns how to renumber the others.
    pub fn compact<const WATCHED: bool>(
        &mut self,
        base: Frame,
        mut roots: Vec<Frame>,
        program: &Program,
    ) -> Renumbering {
        let size = |header: Header| HEADER + program.saved::<WATCHED>(header.pc()).len();
        let mut kept = vec![0u64; (self.top() - base) as usize / 64 + 1];
        while let Some(mut frame) = roots.pop() {
            while let Some(start) = frame.checked_sub(base).map(|start| start as usize)
                && kept[start / 64] >> (start % 64) & 1 == 0
            {
                let header = self.get(frame);
                (start..start + size(header)).for_each(|word| kept[word / 64] |= 1 << (word % 64));
                roots.extend(Some(header.next()).filter(|&next| next != NO_FRAME));
                frame = header.parent();
            }
        }
        let counts = kept
            .iter()
            .scan(base, |count, bits| Some(std::mem::replace(count, *count + bits.count_ones())));
        let renumbering = Renumbering { base, counts: counts.collect(), kept };
        let (mut from, mut to) = (0, base as usize);
        while let Some(bits) = renumbering.kept.get(from / 64).map(|bits| bits >> (from % 64)) {
            if bits & 1 == 0 {
                from += (bits.trailing_zeros() as usize).min(64 - from % 64);
                continue;
            }
            let start = base as usize + from;
            let header = self.get(start as Frame);
            if start != to {
                self.words.copy_within(start..start + size(header), to);
            }
            self.words[to] = word(header.pc() as u32, renumbering.of(header.parent()));
            self.words[to + 1] = word(renumbering.of(header.next()), header.follow());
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
    counts: Vec<Frame>,
}

impl Renumbering {
    #[inline]
    pub fn of(&self, frame: Frame) -> Frame {
        match frame.checked_sub(self.base).map(|start| start as usize) {
            Some(start) => {
                self.counts[start / 64]
                    + (self.kept[start / 64] & ((1 << (start % 64)) - 1)).count_ones()
            }
            None => frame,
        }
    }
}
