//! Lookahead at run time: what an answer can start with, and what a call's waiters can take next.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::frames::{Frame, NO_FRAME};
use super::lookahead::{First, Symbol, Symbols};
use super::machine::{Cursor, Machine};
use super::parse::Candidate;
use super::program::CalleeId;
use crate::algebra::{Atom, Value};
use crate::derivation::log::NOTHING;
use crate::limits::bytes_of;

/// A frame's follow word is 0 at first, then this if its call is tabled, and once the call has all
/// its waiters, [`KNOWN`] plus the place of a set.
pub(super) const TABLED: u32 = 1;
const KNOWN: u32 = 2;

/// How far a follow set is traced through frames that are too young to remember it.
const YOUNG_DEPTH: usize = 16;

#[derive(Default)]
pub(super) struct Follows {
    sets: IndexSet<Symbols, FxBuildHasher>,
    /// What each of the store's applications can start with, as far as has been asked.
    applications: Vec<Symbols>,
}

impl Follows {
    pub fn memory(&self) -> usize {
        self.sets.len() * 3 * size_of::<Symbols>() + bytes_of(&self.applications)
    }
}

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    /// What `answer` can start with when it is run.
    #[inline]
    pub fn first_of(&mut self, answer: Value) -> Symbols {
        let Some(atom) = self.work.store.first_atom(answer) else { return Symbols::EMPTY };
        let Some(application) = atom.application() else { return Symbols::of(Symbol::of(atom)) };
        let first = match self.follows.applications.get(application) {
            Some(&first) => first,
            None => self.first_of_new(atom),
        };
        if answer.len() > 1 && first.is_nullable() { Symbols::ANY } else { first }
    }

    /// An application's arguments are older than it is, so going in order never recurses twice.
    #[inline(never)]
    fn first_of_new(&mut self, atom: Atom) -> Symbols {
        let program = self.program;
        let callee_first = |machine: &Self, application| {
            let callee = CalleeId::of(machine.work.store.operator(application));
            program.callees.get(callee.0).map(|callee| &callee.first)
        };
        let wanted = atom.application().unwrap_or_default();
        match callee_first(self, wanted) {
            Some(first) if !first.is_fixed() => {}
            fixed => return fixed.map_or(Symbols::NONE, |first| first.fixed),
        }
        for application in self.follows.applications.len()..=wanted {
            let first = callee_first(self, application).map_or(Symbols::NONE, |first| {
                first.evaluate(|slot| {
                    self.first_of(self.work.store.all_arguments(application)[slot])
                })
            });
            self.follows.applications.push(first);
        }
        self.follows.applications[wanted]
    }

    /// `first`, for the running candidate.
    #[inline]
    pub fn first(&mut self, first: &First) -> Symbols {
        if first.is_fixed() { first.fixed } else { self.first_in_slots(first) }
    }

    #[inline(never)]
    fn first_in_slots(&mut self, first: &First) -> Symbols {
        first.evaluate(|slot| self.first_of(self.slots[slot]))
    }

    /// What the rest of a waiter's rule can start with.
    #[inline]
    fn waiter_first(&mut self, waiter: Frame) -> Symbols {
        let first = &self.program.sites[self.frames.pc(waiter)].first;
        if first.is_fixed() { first.fixed } else { self.first_in_frame(first, waiter) }
    }

    #[inline(never)]
    fn first_in_frame(&mut self, first: &First, waiter: Frame) -> Symbols {
        let saved = self.program.saved::<WATCHED>(self.frames.pc(waiter));
        first.evaluate(|slot| match saved.binary_search(&slot) {
            Ok(index) => self.first_of(self.frames.value(waiter, index)),
            Err(_) => Symbols::ANY,
        })
    }

    /// Whether `call` may still get more waiters.
    #[inline]
    pub fn is_open(&self, call: Frame) -> bool {
        call >= self.parse.young && self.frames.follow(call) == TABLED
    }

    /// What the running candidate can read next, if the rest of its rule starts as `first`.
    #[inline]
    pub fn next_symbols(&mut self, first: &First, call: Frame) -> Symbols {
        let first = self.first(first);
        if first.is_nullable() { first | self.follow(call) } else { first }
    }

    #[inline]
    pub fn is_viable(&mut self, c: &Cursor) -> bool {
        self.next_symbols(&self.program.sites[c.pc].first, c.call).has(self.symbol(c.at))
    }

    #[inline]
    pub fn waiter_takes(&mut self, waiter: Frame, next: Symbol) -> bool {
        let first = self.waiter_first(waiter);
        first.has(next)
            || (first.is_nullable() && self.follow(self.frames.parent(waiter)).has(next))
    }

    /// What the waiters of `call` can take next.
    #[inline]
    pub fn follow(&mut self, call: Frame) -> Symbols {
        match self.frames.follow(call).checked_sub(KNOWN) {
            Some(place) => self.follows.sets[place as usize],
            None => self.trace_follow(call),
        }
    }

    fn trace_follow(&mut self, mut call: Frame) -> Symbols {
        let mut set = Symbols::NONE;
        for _ in 0..YOUNG_DEPTH {
            if self.is_open(call) {
                break;
            }
            if self.frames.next(call) == NO_FRAME {
                let first = self.waiter_first(call);
                if !first.is_nullable() {
                    return set | first;
                }
                set |= first.without(Symbol::EMPTY);
            }
            if call < self.parse.young {
                return set | self.settle_follow(call);
            }
            call = self.frames.parent(call);
        }
        Symbols::OPEN
    }

    fn known_follow(&self, call: Frame) -> Option<Symbols> {
        self.frames.follow(call).checked_sub(KNOWN).map(|place| self.follows.sets[place as usize])
    }

    fn remember_follow(&mut self, call: Frame, set: Symbols) {
        let place = self.follows.sets.insert_full(set).0;
        self.frames.set_follow(call, KNOWN + place as u32);
    }

    /// The follow set of `call` from those known so far. Calls with none are added to `missing`.
    fn gather_follow(&mut self, call: Frame, missing: &mut Vec<Frame>) -> Symbols {
        let (mut set, mut waiter) = (Symbols::NONE, call);
        while waiter != NO_FRAME {
            let (first, parent) = (self.waiter_first(waiter), self.frames.parent(waiter));
            set |= first;
            if first.is_nullable() && parent != call {
                match self.known_follow(parent) {
                    Some(known) => set |= known,
                    None => missing.push(parent),
                }
            }
            waiter = self.frames.next(waiter);
        }
        set.without(Symbol::EMPTY)
    }

    /// Works out and remembers the follow set of an old call, and of those that it depends on.
    fn settle_follow(&mut self, call: Frame) -> Symbols {
        if let Some(known) = self.known_follow(call) {
            return known;
        }
        let mut missing = Vec::new();
        let set = self.gather_follow(call, &mut missing);
        self.remember_follow(call, set);
        if missing.is_empty() {
            return set;
        }
        let mut unsettled = vec![call];
        while let Some(other) = missing.pop() {
            if self.known_follow(other).is_none() {
                let set = self.gather_follow(other, &mut missing);
                self.remember_follow(other, set);
                unsettled.push(other);
            }
        }
        // A set mostly depends on older ones, so in this order one round does it and one confirms.
        unsettled.sort_unstable();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &other in &unsettled {
                let set = self.gather_follow(other, &mut missing);
                if self.known_follow(other) != Some(set) {
                    self.remember_follow(other, set);
                    has_changed = true;
                }
            }
            self.work.store.effort += unsettled.len() as u64 / 4;
        }
        self.known_follow(call).unwrap_or(Symbols::OPEN)
    }

    /// Lets a candidate on to its query if the next symbol allows. Where that is not yet sure, or
    /// other candidates have cheaper things to do, it is held until they are done.
    #[inline(never)]
    pub fn gate(&mut self, c: &mut Cursor) -> bool {
        let next = self.next_symbols(&self.program.sites[c.pc].first, c.call);
        if !next.has(self.symbol(c.at)) {
            return false;
        }
        if self.parse.ready.is_empty() && !next.has(Symbol::OPEN) {
            return c.step();
        }
        let frame = self.suspend(c.pc + 1, c);
        self.parse.gated.push(frame);
        false
    }

    /// Makes ready each held candidate for which some waiter now has a use.
    pub fn open_gates(&mut self) {
        let next = self.symbol(self.parse.at);
        let mut gated = std::mem::take(&mut self.parse.gated);
        gated.retain(|&frame| {
            let is_wanted = self.is_wanted(frame, next);
            if is_wanted {
                self.parse.ready.push_back(Candidate { frame, value: Value::EMPTY, log: NOTHING });
            }
            !is_wanted
        });
        self.parse.gated = gated;
    }

    /// Whether `frame` or, through waiters that can generate nothing, one above it can take `next`.
    fn is_wanted(&mut self, frame: Frame, next: Symbol) -> bool {
        let mut seen = FxHashSet::default();
        // The calls that lead to the one being tried, each with its next waiter to try.
        let mut path = vec![(frame, frame)];
        while let Some((_, untried)) = path.last_mut() {
            let waiter = *untried;
            if waiter == NO_FRAME {
                path.pop();
                continue;
            }
            *untried = self.frames.next(waiter);
            self.work.store.effort += 1;
            let (first, parent) = (self.waiter_first(waiter), self.frames.parent(waiter));
            let is_old = parent < self.parse.young;
            let is_taken_above = |machine: &mut Self| match is_old {
                true => machine.follow(parent).has(next),
                false => machine.parse.wanted.contains(&parent),
            };
            if first.has(next) || (first.is_nullable() && is_taken_above(self)) {
                self.parse.wanted.extend(path[1..].iter().map(|&(call, _)| call));
                return true;
            }
            if first.is_nullable() && !is_old && seen.insert(parent) {
                path.push((parent, parent));
            }
        }
        false
    }
}
