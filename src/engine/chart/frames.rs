//! Suspended candidates, in one growing list of words that is compacted from time to time.
//!
//! A frame is a place in a rule, the slots that it needs, and its *parent*: the call that its rule
//! answers. A call is known by the frame of its first waiter, and its other waiters hang from that.

use super::program::{Pc, Program};
use crate::algebra::Value;
use crate::derivation::log::{Entry, NOTHING};
use crate::limits::bytes_of;

/// Where a frame starts. An older frame has a lower number, also after compaction.
pub(super) type Frame = u32;

pub(super) const NO_FRAME: Frame = 0;

const PC: usize = 0;
const PARENT: usize = 1;
const NEXT: usize = 2;
const FOLLOW: usize = 3;
const RESULT: usize = 4;
const LOG: usize = 5;

pub(super) struct Frames<const WATCHED: bool> {
    words: Vec<u32>,
}

impl<const WATCHED: bool> Frames<WATCHED> {
    const HEADER: usize = LOG + WATCHED as usize;

    pub fn new() -> Self {
        Self { words: vec![0] }
    }

    /// The number that the next frame will have.
    #[inline]
    pub fn top(&self) -> Frame {
        self.words.len() as Frame
    }

    pub fn memory(&self) -> usize {
        // Past this, frames would soon not fit their type.
        if self.words.len() > i32::MAX as usize { usize::MAX / 2 } else { bytes_of(&self.words) }
    }

    pub fn truncate(&mut self, top: Frame) {
        self.words.truncate(top as usize);
    }

    #[inline]
    pub fn push(
        &mut self,
        pc: Pc,
        parent: Frame,
        log: Entry,
        values: impl Iterator<Item = Value>,
    ) -> Frame {
        let frame = self.top();
        self.words.extend_from_slice(&[pc as u32, parent, NO_FRAME, 0, 0, log][..Self::HEADER]);
        values.for_each(|value| self.words.extend_from_slice(&value.to_words()));
        frame
    }

    #[inline]
    pub fn pc(&self, frame: Frame) -> Pc {
        self.words[frame as usize + PC] as Pc
    }

    #[inline]
    pub fn parent(&self, frame: Frame) -> Frame {
        self.words[frame as usize + PARENT]
    }

    /// The next waiter for the same call.
    #[inline]
    pub fn next(&self, frame: Frame) -> Frame {
        self.words[frame as usize + NEXT]
    }

    #[inline]
    pub fn add_waiter(&mut self, call: Frame, waiter: Frame) {
        self.words[waiter as usize + NEXT] =
            std::mem::replace(&mut self.words[call as usize + NEXT], waiter);
    }

    /// What is known of the symbols that can follow a call. See `follow.rs`.
    #[inline]
    pub fn follow(&self, call: Frame) -> u32 {
        self.words[call as usize + FOLLOW]
    }

    #[inline]
    pub fn set_follow(&mut self, call: Frame, follow: u32) {
        self.words[call as usize + FOLLOW] = follow;
    }

    /// Where the call's first result at this position is, if it has one. It is never reset.
    #[inline]
    pub fn result(&self, call: Frame) -> usize {
        self.words[call as usize + RESULT] as usize
    }

    #[inline]
    pub fn set_result(&mut self, call: Frame, result: usize) {
        self.words[call as usize + RESULT] = result as u32;
    }

    #[inline]
    pub fn log(&self, frame: Frame) -> Entry {
        if WATCHED { self.words[frame as usize + LOG] } else { NOTHING }
    }

    /// The value that was saved in place `index`.
    #[inline]
    pub fn value(&self, frame: Frame, index: usize) -> Value {
        let at = frame as usize + Self::HEADER + 2 * index;
        Value::from_words(self.words[at], self.words[at + 1])
    }

    fn size(&self, frame: Frame, program: &Program) -> usize {
        Self::HEADER + 2 * program.saved::<WATCHED>(self.pc(frame)).len()
    }

    /// Frees the frames from `base` on that `roots` cannot reach, and renumbers the roots.
    pub fn compact(&mut self, base: Frame, roots: &mut [Frame], program: &Program) {
        // One bit for each word that stays. A frame moves to the count of the bits before it.
        let mut kept = vec![0u64; (self.top() - base) as usize / 64 + 1];
        let mut pending = roots.to_vec();
        while let Some(frame) = pending.pop() {
            let Some(start) = frame.checked_sub(base).map(|start| start as usize) else { continue };
            if kept[start / 64] >> (start % 64) & 1 == 0 {
                (start..start + self.size(frame, program))
                    .for_each(|word| kept[word / 64] |= 1 << (word % 64));
                pending.extend(
                    [self.next(frame), self.parent(frame)]
                        .into_iter()
                        .filter(|&frame| frame >= base),
                );
            }
        }
        let counts = kept
            .iter()
            .scan(base, |count, bits| Some(std::mem::replace(count, *count + bits.count_ones())));
        let counts: Vec<Frame> = counts.collect();
        let moved = |frame: Frame| match frame.checked_sub(base).map(|start| start as usize) {
            Some(start) => {
                counts[start / 64] + (kept[start / 64] & ((1 << (start % 64)) - 1)).count_ones()
            }
            None => frame,
        };
        let (mut from, mut to) = (0, base as usize);
        while let Some(bits) = kept.get(from / 64).map(|bits| bits >> (from % 64)) {
            if bits & 1 == 0 {
                from += (bits.trailing_zeros() as usize).min(64 - from % 64);
                continue;
            }
            let start = base as usize + from;
            let size = self.size(start as Frame, program);
            self.words.copy_within(start..start + size, to);
            for field in [to + PARENT, to + NEXT] {
                self.words[field] = moved(self.words[field]);
            }
            (from, to) = (from + size, to + size);
        }
        self.words.truncate(to);
        roots.iter_mut().for_each(|root| *root = moved(*root));
    }
}
