//! Lookahead at run time: what an answer can start with, and what a call's waiters can take next.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::choices::Skips;
use super::frames::{Frame, Header, NO_FRAME};
use super::lookahead::{First, Symbol, Symbols};
use super::machine::{Cursor, Machine};
use super::program::{Pc, Program};
use crate::algebra::{Atom, Value};
use crate::limits::bytes_of;

/// A frame's follow word is 0 while nothing is known, this if its call is tabled, and otherwise
/// [`KNOWN`] plus the place of a set. A tabled call gets a set once it has all its waiters.
pub(super) const TABLED: u32 = 1;
const KNOWN: u32 = 2;

/// How far a follow set is traced through frames that are too young to remember it.
const YOUNG_DEPTH: usize = 16;

/// The follow word of a link under the call `above`.
#[inline(always)]
pub(super) fn inherited(above: Header) -> u32 {
    if above.follow() == TABLED { 0 } else { above.follow() }
}

pub(super) struct Follows {
    places: IndexSet<Symbols, FxBuildHasher>,
    /// The same sets, each at its follow word.
    sets: Vec<Symbols>,
    /// For each operation that a waiter resumes at, the last two follow words: its parent's and its own.
    latest: Vec<(u32, u32)>,
    /// What each of the store's applications can start with, as far as has been asked.
    applications: Vec<Symbols>,
    pub skips: Skips,
}

impl Follows {
    pub fn new(program: &Program) -> Self {
        let (places, applications, skips) = Default::default();
        let (sets, latest) =
            (vec![Symbols::OPEN; KNOWN as usize], vec![(u32::MAX, 0); program.ops.len()]);
        Self { places, sets, latest, applications, skips }
    }

    pub fn memory(&self) -> usize {
        4 * bytes_of(&self.sets) + bytes_of(&self.applications) + self.skips.capacity() * 17
    }

    fn word(&mut self, set: Symbols) -> u32 {
        let (place, is_new) = self.places.insert_full(set);
        self.sets.extend(is_new.then_some(set));
        KNOWN + place as u32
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
            program.callee_of(machine.work.store.operator(application)).map(|callee| &callee.first)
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
    pub fn waiter_first(&mut self, waiter: Frame) -> Symbols {
        let first = &self.program.sites[self.frames.get(waiter).pc()].first;
        if first.is_fixed() { first.fixed } else { self.first_in_frame(first, waiter) }
    }

    #[inline(never)]
    fn first_in_frame(&mut self, first: &First, waiter: Frame) -> Symbols {
        let saved = self.program.saved::<WATCHED>(self.frames.get(waiter).pc());
        first.evaluate(|slot| match saved.binary_search(&slot) {
            Ok(index) => self.first_of(self.frames.value(waiter, index)),
            Err(_) => Symbols::ANY,
        })
    }

    /// Whether `call`, with this header, may still get more waiters.
    #[inline(always)]
    pub fn is_open(&self, call: Frame, header: Header) -> bool {
        header.follow() == TABLED && call >= self.parse.young
    }

    /// The follow word of a sole waiter that resumes at `pc` and answers `parent`.
    #[inline(always)]
    pub fn waiter_follow(&mut self, pc: Pc, parent: Frame) -> u32 {
        let above = self.frames.get(parent).follow();
        match self.follows.latest[pc] {
            (latest, own) if latest == above => own,
            _ => self.new_waiter_follow(pc, above),
        }
    }

    #[inline(never)]
    fn new_waiter_follow(&mut self, pc: Pc, above: u32) -> u32 {
        let (first, follows) = (&self.program.sites[pc].first, &mut self.follows);
        let own = match (first.is_fixed(), first.fixed.is_nullable(), follows.latest[pc].1) {
            (true, false, 0) => follows.word(first.fixed),
            (true, false, own) => own,
            (true, true, _) if above >= KNOWN => {
                follows.word(first.fixed.without(Symbol::EMPTY) | follows.sets[above as usize])
            }
            _ => 0,
        };
        follows.latest[pc] = (above, own);
        own
    }

    /// Whether a result of `call` could be of use, as far as is cheap to tell. What can follow an old
    /// call is always worked out, so that a deep chain is not unwound at every position in vain.
    #[inline(always)]
    pub fn may_follow(&mut self, call: Frame, next: Symbol) -> bool {
        match self.frames.get(call).follow() {
            word if word < KNOWN && call < self.parse.young => self.settle_follow(call).has(next),
            word => self.follows.sets[word as usize].has(next),
        }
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
            || (first.is_nullable() && self.follow(self.frames.get(waiter).parent()).has(next))
    }

    /// What the waiters of `call` can take next.
    #[inline(always)]
    pub fn follow(&mut self, call: Frame) -> Symbols {
        self.known_follow(call).unwrap_or_else(|| self.trace_follow(call))
    }

    #[inline(never)]
    fn trace_follow(&mut self, mut call: Frame) -> Symbols {
        let mut set = Symbols::NONE;
        for _ in 0..YOUNG_DEPTH {
            let header = self.frames.get(call);
            if self.is_open(call, header) {
                break;
            }
            if call < self.parse.young || header.follow() >= KNOWN {
                return set | self.settle_follow(call);
            }
            let first = self.waiter_first(call);
            set |= first.without(Symbol::EMPTY);
            if !first.is_nullable() {
                return set;
            }
            call = header.parent();
        }
        Symbols::OPEN
    }

    #[inline(always)]
    fn known_follow(&self, call: Frame) -> Option<Symbols> {
        let word = self.frames.get(call).follow();
        (word >= KNOWN).then(|| self.follows.sets[word as usize])
    }

    fn remember_follow(&mut self, call: Frame, set: Symbols) {
        self.frames.set_follow(call, self.follows.word(set));
    }

    /// The follow set of `call` from those known so far. Calls with none are added to `missing`.
    fn gather_follow(&mut self, call: Frame, missing: &mut Vec<Frame>) -> Symbols {
        let (mut set, mut waiter) = (Symbols::NONE, call);
        while waiter != NO_FRAME {
            let (first, parent) = (self.waiter_first(waiter), self.frames.get(waiter).parent());
            set |= first;
            if first.is_nullable() && parent != call {
                match self.known_follow(parent) {
                    Some(known) => set |= known,
                    None => missing.push(parent),
                }
            }
            waiter = self.frames.get(waiter).next();
        }
        set.without(Symbol::EMPTY)
    }

    /// Works out and remembers the follow set of an old call, and of those that it depends on.
    #[inline(never)]
    fn settle_follow(&mut self, call: Frame) -> Symbols {
        if let Some(known) = self.known_follow(call) {
            return known;
        }
        let header = self.frames.get(call);
        if header.next() == NO_FRAME && header.parent() != NO_FRAME {
            let word = self.waiter_follow(header.pc(), header.parent());
            if word >= KNOWN {
                self.frames.set_follow(call, word);
                return self.follows.sets[word as usize];
            }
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
}
