//! The operations that make places.

use super::machine::{Cursor, Machine};
use crate::algebra::{Place, Value};
use crate::derivation::log::Entry;
use crate::derivation::spans::Landmark;
use crate::engine::chart::compile::{Builder, Locate, Op};
use crate::engine::chart::observe::Observer;
use crate::grammar::template::Slot;

impl<O: Observer> Machine<'_, O> {
    /// Whether it gives operators their places.
    #[inline(always)]
    pub fn locates(&self) -> bool {
        O::LOCATES || (O::EXPLAINS && self.program.has_places)
    }

    #[inline(always)]
    pub fn locate(
        &mut self,
        how: Locate,
        reads: &[Slot],
        sets: Option<Slot>,
        c: &mut Cursor,
    ) -> bool {
        if !O::LOCATES && !O::EXPLAINS {
            sets.into_iter().for_each(|slot| self.slots[slot] = Place::Unknown.to_value());
            return true;
        }
        let start = self.start_in(reads, c);
        let stretch = |builder| Place::of_rule(start, c.at, builder == Builder::Premise);
        let place = match (self.place_of_query(), how) {
            (Some(place), _) => place,
            (_, Locate::Start) => Place::Stretch { start: c.at, end: c.at },
            (_, Locate::Stretch(builder)) => stretch(builder),
            (_, Locate::Pending) if O::EXPLAINS => Place::Unknown,
            (_, Locate::Pending) => Place::Pending { site: c.pc.0, at: c.at },
            (_, Locate::Whole) => Place::Whole,
            (_, Locate::Resolve(builder)) => {
                let place = stretch(builder);
                let landmark = Landmark::Resolved(self.slots[reads[1]], place.to_value());
                c.log = self.observer.passed(c.log, landmark);
                place
            }
            (_, Locate::Layout) => {
                self.note_layout(start, c);
                Place::Unknown
            }
            (_, Locate::Rebuild) => Place::Unknown,
        };
        sets.into_iter().for_each(|slot| self.slots[slot] = place.to_value());
        true
    }

    /// Whether a tail frame for the call that `c` makes would have something to record.
    #[inline(always)]
    pub fn has_landmarks(&self, c: &Cursor) -> bool {
        c.log != Entry::NOTHING || self.program.ops[c.pc.plus(2)].is_resolution()
    }

    /// `c` leaves a tail frame, and so will not come to the places that its rule resolves at its end.
    #[inline(always)]
    pub fn await_places(&mut self, mut log: Entry, c: &Cursor) -> Entry {
        if !O::LOCATES || self.place_of_query().is_some() {
            return log;
        }
        let mut rest = self.program.ops[c.pc.index() + 2..].iter();
        while let Some(Op::Locate { how: Locate::Resolve(builder), reads, .. }) = rest.next() {
            let (start, pending) = (self.start_in(reads, c), self.slots[reads[1]]);
            log = self.observer.awaits(log, pending, start, *builder == Builder::Premise);
        }
        log
    }

    /// The start that the first of `reads` holds, or else that of the rule of `c`, as far as it is known.
    #[inline(always)]
    fn start_in(&self, reads: &[Slot], c: &Cursor) -> u32 {
        match reads.first().and_then(|&slot| Place::of(self.slots[slot])) {
            Some(Place::Stretch { start, .. }) => start,
            _ if O::EXPLAINS => c.rule_start(),
            _ => c.at,
        }
    }

    /// `c` has just read layout from `start` on.
    #[inline(always)]
    pub fn note_layout(&mut self, start: u32, c: &mut Cursor) {
        if self.locates() && start < c.at && self.place_of_query().is_none() {
            c.log = self.observer.passed(c.log, Landmark::Layout(start, c.at));
        }
    }

    /// The place of all that the current parse builds, unless it reads the input where that stands.
    #[inline(always)]
    fn place_of_query(&self) -> Option<Place> {
        self.parse.place
    }

    /// The [place](crate::engine::search::Question::place) of a query about `input`, whose rule has `given` one.
    pub fn place_for_query(&self, given: Value, input: Value, is_deferred: bool) -> Value {
        match self.place_of_query() {
            _ if !self.locates() => Value::EMPTY,
            Some(place) => place.to_value(),
            // Its stretch tells it from a pair that has the same text elsewhere.
            None if is_deferred && !input.is_empty() => {
                Place::Pending { site: 0, at: input.bounds().0 }.to_value()
            }
            None if given.is_empty() => Place::Unknown.to_value(),
            None => given,
        }
    }
}

/// The place of all that a parse builds whose question has `place`.
pub(super) fn place_in_parse(place: Value) -> Option<Place> {
    Place::of(place).filter(|place| !matches!(place, Place::Pending { site: 0, .. }))
}
