//! Follow sets at run time: what the actual waiters of a call can take next.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::frames::{Follow, Frame, Frames};
use super::starts::Starts;
use crate::algebra::Value;
use crate::engine::chart::compile::{Pc, Program};
use crate::grammar::Workspace;
use crate::grammar::analysis::{First, Symbol, Symbols};
use crate::limits::bytes_of;
use crate::sorting::Order;

/// How far a follow set is traced through frames that are too new to remember it.
const MAX_TRACE: usize = 16;
/// A prime that scatters the follows of one operation among those that are remembered.
const SPREAD: usize = 149;

pub(super) struct Follows {
    places: IndexSet<Symbols, FxBuildHasher>,
    /// The same sets, each at its [`Follow`].
    sets: Vec<Symbols>,
    /// Some operations that a waiter has resumed at, each with its parent's follow and its own.
    recent: Vec<(Pc, Follow, Follow)>,
}

impl Follows {
    pub fn new(program: &Program) -> Self {
        Self {
            places: IndexSet::default(),
            sets: vec![Symbols::OPEN; Follow::FIRST_KNOWN.index()],
            recent: vec![
                (Pc(u32::MAX), Follow::UNKNOWN, Follow::UNKNOWN);
                program.ops.len().next_power_of_two()
            ],
        }
    }

    pub fn memory(&self) -> usize {
        4 * bytes_of(&self.sets)
    }

    /// The set, unless it is not known.
    #[inline(always)]
    pub fn known(&self, follow: Follow) -> Option<Symbols> {
        follow.is_known().then(|| self.sets[follow])
    }

    /// The set, or one that rules nothing out if it is not known.
    #[inline(always)]
    pub fn or_any(&self, follow: Follow) -> Symbols {
        self.sets[follow]
    }

    fn intern(&mut self, set: Symbols) -> Follow {
        let (place, is_new) = self.places.insert_full(set);
        self.sets.extend(is_new.then_some(set));
        Follow::FIRST_KNOWN.plus(place)
    }

    /// What can follow a call whose sole waiter resumes at `pc`, under a call that `above` can follow.
    #[inline(always)]
    pub fn of_waiter(&mut self, pc: Pc, above: Follow, program: &Program) -> Follow {
        let place = (pc.index() + SPREAD * above.index()) & (self.recent.len() - 1);
        match self.recent[place] {
            (at, parent, own) if (at, parent) == (pc, above) => own,
            _ => {
                let own = self.of_new_waiter(above, &program.sites[pc].first);
                self.recent[place] = (pc, above, own);
                own
            }
        }
    }

    #[inline(never)]
    fn of_new_waiter(&mut self, above: Follow, first: &First) -> Follow {
        match (first.is_fixed(), first.fixed.is_nullable()) {
            (true, false) => self.intern(first.fixed),
            (true, true) if above.is_known() => {
                self.intern(first.fixed.without(Symbol::EMPTY) | self.sets[above])
            }
            _ => Follow::UNKNOWN,
        }
    }
}

/// The parts of a machine that it takes to work out a first or follow set that is not yet known.
pub(super) struct FollowSolver<'a> {
    pub follows: &'a mut Follows,
    pub starts: &'a mut Starts,
    pub frames: &'a mut Frames,
    pub work: &'a mut Workspace,
    pub program: &'a Program,
    /// The first frame made at this position.
    pub first_open: Frame,
    /// Whether frames keep all their slots.
    pub is_for_proof: bool,
}

impl FollowSolver<'_> {
    /// What `answer` can start with when it is run.
    #[inline]
    pub fn first_of(&mut self, answer: Value) -> Symbols {
        self.starts.of(answer, self.program, &mut self.work.store)
    }

    /// What the rest of a waiter's rule can start with.
    #[inline]
    pub fn waiter_first(&mut self, waiter: Frame) -> Symbols {
        let first = &self.program.sites[self.frames.get(waiter).pc()].first;
        if first.is_fixed() { first.fixed } else { self.first_in_frame(first, waiter) }
    }

    #[inline(never)]
    fn first_in_frame(&mut self, first: &First, waiter: Frame) -> Symbols {
        let saved = self.program.saved(self.frames.get(waiter).pc(), self.is_for_proof);
        first.evaluate(|slot| match saved.binary_search(&slot) {
            Ok(index) => self.first_of(self.frames.value(waiter, index)),
            Err(_) => Symbols::ANY,
        })
    }

    /// The follow set of `call`, if the frames near it tell.
    #[inline(never)]
    pub fn trace(&mut self, mut call: Frame) -> Symbols {
        let mut set = Symbols::NONE;
        for _ in 0..MAX_TRACE {
            let header = self.frames.get(call);
            if call < self.first_open || header.follow().is_known() {
                return set | self.settle(call);
            }
            if header.follow() == Follow::TABLED {
                break;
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

    /// What the waiters that `call` has by now can take next. It may yet get more.
    pub fn so_far(&mut self, call: Frame) -> Symbols {
        let (mut set, mut pending, mut seen) = (Symbols::NONE, vec![call], FxHashSet::default());
        while let Some(call) = pending.pop() {
            if call < self.first_open || self.known(call).is_some() {
                set |= self.settle(call);
            } else if seen.insert(call) {
                set |= self.gather(call, &mut pending);
            }
        }
        set
    }

    #[inline(always)]
    fn known(&self, call: Frame) -> Option<Symbols> {
        self.follows.known(self.frames.get(call).follow())
    }

    fn remember(&mut self, call: Frame, set: Symbols) {
        self.frames.set_follow(call, self.follows.intern(set));
    }

    /// The follow set of `call` from those known so far. Calls with none are added to `missing`.
    fn gather(&mut self, call: Frame, missing: &mut Vec<Frame>) -> Symbols {
        let (mut set, mut waiter) = (Symbols::NONE, call);
        while waiter != Frame::NONE {
            let (first, parent) = (self.waiter_first(waiter), self.frames.get(waiter).parent());
            set |= first;
            if first.is_nullable() && parent != call {
                match self.known(parent) {
                    Some(known) => set |= known,
                    None => missing.push(parent),
                }
            }
            waiter = self.frames.get(waiter).next();
        }
        set.without(Symbol::EMPTY)
    }

    /// Works out and remembers the follow set of a call that has all its waiters, and of those
    /// that it depends on.
    #[inline(never)]
    pub fn settle(&mut self, call: Frame) -> Symbols {
        if let Some(known) = self.known(call) {
            return known;
        }
        let header = self.frames.get(call);
        if header.has_one_waiter() && header.parent() != Frame::NONE {
            let above = self.frames.get(header.parent()).follow();
            let follow = self.follows.of_waiter(header.pc(), above, self.program);
            if let Some(set) = self.follows.known(follow) {
                self.frames.set_follow(call, follow);
                return set;
            }
        }
        let mut missing = Vec::new();
        let set = self.gather(call, &mut missing);
        self.remember(call, set);
        if missing.is_empty() {
            return set;
        }
        let mut unsettled = vec![call];
        while let Some(other) = missing.pop() {
            if self.known(other).is_none() {
                let set = self.gather(other, &mut missing);
                self.remember(other, set);
                unsettled.push(other);
            }
        }
        // A set mostly depends on older ones, so in this order one round does it and one confirms.
        unsettled.order();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &other in &unsettled {
                let set = self.gather(other, &mut missing);
                if self.known(other) != Some(set) {
                    self.remember(other, set);
                    has_changed = true;
                }
            }
            self.work.spend(unsettled.len() as u64 / 4);
        }
        self.known(call).unwrap_or(Symbols::OPEN)
    }
}
