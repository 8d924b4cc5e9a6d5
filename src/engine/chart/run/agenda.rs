//! The candidates of one parse that have yet to run, in the order of their positions.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::frames::{Frame, Renumbering};
use crate::algebra::Value;
use crate::derivation::log::Entry;

/// A frame that is ready to run, with the result that it gets if it is a waiter.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub frame: Frame,
    pub value: Value,
    pub log: Entry,
    /// Whether the frame stands for a call, all of whose waiters are to get the result.
    pub is_for_each: bool,
}

impl Candidate {
    #[inline(always)]
    pub fn waiter(frame: Frame, value: Value, log: Entry) -> Self {
        Self { frame, value, log, is_for_each: false }
    }
}

/// Positions are places among the store's atoms.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    at: u32,
    /// The candidates at this position.
    ready: VecDeque<Candidate>,
    /// Those at this position that are held before a query.
    held: Vec<Frame>,
    /// Those at later positions.
    ahead: BinaryHeap<Reverse<(u32, Frame)>>,
    /// The position of the nearest of all those.
    nearest: u32,
}

impl Agenda {
    #[inline(always)]
    pub fn at(&self) -> u32 {
        self.at
    }

    /// How far the running candidate can read before it meets another.
    #[inline(always)]
    pub fn nearest(&self) -> u32 {
        self.nearest
    }

    /// Whether the running candidate is the only one at this position.
    #[inline(always)]
    pub fn is_alone(&self) -> bool {
        self.nearest > self.at
    }

    #[inline(always)]
    pub fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    /// No candidate may be left behind.
    #[inline(always)]
    pub fn move_to(&mut self, at: u32) {
        self.at = at;
    }

    #[inline]
    pub fn make_ready(&mut self, candidate: Candidate) {
        self.ready.push_back(candidate);
        self.nearest = self.at;
    }

    /// Adds a candidate at `at` that waits for no result.
    #[inline]
    pub fn schedule(&mut self, frame: Frame, at: u32) {
        if at == self.at {
            self.make_ready(Candidate::waiter(frame, Value::EMPTY, Entry::NOTHING));
        } else {
            self.ahead.push(Reverse((at, frame)));
            self.nearest = self.nearest.min(at);
        }
    }

    /// Adds a candidate that waits until no other at this position is ready.
    pub fn hold(&mut self, frame: Frame) {
        self.held.push(frame);
        self.nearest = self.at;
    }

    #[inline]
    pub fn has_held(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn take_held(&mut self) -> Vec<Frame> {
        std::mem::take(&mut self.held)
    }

    /// The next candidate to run at this position.
    #[inline]
    pub fn take_ready(&mut self) -> Option<Candidate> {
        let candidate = self.ready.pop_front()?;
        if self.ready.is_empty() && self.held.is_empty() {
            self.nearest = self.next_position().unwrap_or(u32::MAX);
        }
        Some(candidate)
    }

    #[inline]
    pub fn next_position(&self) -> Option<u32> {
        self.ahead.peek().map(|&Reverse((at, _))| at)
    }

    /// Makes ready the candidates that were waiting for the position which it has moved to.
    #[inline]
    pub fn wake(&mut self) {
        while self.next_position() == Some(self.at)
            && let Some(Reverse((at, frame))) = self.ahead.pop()
        {
            self.schedule(frame, at);
        }
    }

    /// The position of the candidate that is furthest on.
    pub fn furthest(&self) -> u32 {
        self.ahead.iter().map(|&Reverse((at, _))| at).fold(self.at, u32::max)
    }

    /// Moves every candidate `distance` on.
    pub fn shift(&mut self, distance: u32) {
        (self.at, self.nearest) = (self.at + distance, self.nearest.saturating_add(distance));
        let ahead = self.ahead.iter().map(|&Reverse((at, frame))| Reverse((at + distance, frame)));
        self.ahead = ahead.collect();
    }

    pub fn len(&self) -> usize {
        self.ready.len() + self.ahead.len()
    }

    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        (self.ready.iter().map(|candidate| candidate.frame))
            .chain(self.held.iter().copied())
            .chain(self.ahead.iter().map(|&Reverse((_, frame))| frame))
    }

    pub fn renumber(&mut self, moved: &Renumbering) {
        let mut ahead = std::mem::take(&mut self.ahead).into_vec();
        (self.ready.iter_mut().map(|candidate| &mut candidate.frame))
            .chain(&mut self.held)
            .chain(ahead.iter_mut().map(|Reverse((_, frame))| frame))
            .for_each(|frame| *frame = moved.of(*frame));
        self.ahead = ahead.into();
    }

    pub fn change_values(&mut self, change: &mut impl FnMut(Value) -> Value) {
        self.ready.iter_mut().for_each(|candidate| candidate.value = change(candidate.value));
    }

    pub fn memory(&self) -> usize {
        self.ready.capacity() * size_of::<Candidate>()
            + (self.held.capacity() + 2 * self.ahead.capacity()) * size_of::<Frame>()
    }
}
