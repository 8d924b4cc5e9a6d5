//! The observer that keeps what the places in a value need: the ends of rules that were still reading
//! when they built something, and the stretches of layout.

use super::observer::Observer;
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log};
use crate::derivation::spans::Landmark;

#[derive(Default)]
pub(crate) struct Places(Log);

impl Observer for Places {
    const LOCATES: bool = true;

    fn memory(&self) -> usize {
        self.0.memory()
    }

    #[inline(always)]
    fn then(&mut self, first: Entry, second: Entry) -> Entry {
        self.0.then(first, second)
    }

    #[inline(always)]
    fn fill(&mut self, outer: Entry, inner: Entry) -> Entry {
        self.0.then(outer, inner)
    }

    #[inline(always)]
    fn passed(&mut self, before: Entry, landmark: Landmark) -> Entry {
        let own = self.0.landmark(landmark);
        self.0.then(before, own)
    }

    fn awaits(&mut self, before: Entry, pending: Value, start: u32, must_read: bool) -> Entry {
        let own = self.0.awaited(pending, start, must_read);
        self.0.then(before, own)
    }

    #[inline(always)]
    fn ended(&mut self, tail: Entry, at: u32) -> Entry {
        if tail == Entry::NOTHING { tail } else { self.0.ended(tail, at) }
    }

    fn take_log(&mut self) -> Log {
        std::mem::take(&mut self.0)
    }
}
