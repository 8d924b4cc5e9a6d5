//! What an explanation keeps of [watchpoints](Watchpoint) and of layout, and the guards that it lets pass.

use rustc_hash::FxHashMap;

use crate::algebra::Value;
use crate::grammar::plan::{WatchId, Watching, Watchpoint};

/// A rule has come to a watchpoint. Positions are among the store's atoms.
#[derive(Clone)]
pub(crate) struct Visit {
    pub point: WatchId,
    /// Where the rule began.
    pub start: u32,
    pub at: u32,
    /// Those of the slots that the watchpoint reads.
    pub values: Box<[Value]>,
}

impl Visit {
    pub(super) fn new(point: &Watchpoint, (start, at): (u32, u32), slots: &[Value]) -> Self {
        Self {
            point: point.id,
            start,
            at,
            values: point.reads.iter().map(|&it| slots[it]).collect(),
        }
    }
}

/// A guard in one instance of its rule: the offsets where that began, and where its last token before the
/// guard ended. An edit after that token changes neither.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Waiver {
    point: WatchId,
    start: usize,
    pub end: usize,
}

#[derive(Default)]
pub(crate) struct Watches {
    /// Where the input starts among the store's atoms.
    pub(super) origin: u32,
    /// Where the copy of its rest begins that is being read, and how far on that lies.
    copy: (u32, u32),
    /// By where its rule began, the last visit of each pair with a message that has had no value since.
    pairs: FxHashMap<(WatchId, u32), Visit>,
    /// The last position with guards that may have messages, and those of them that have not held.
    guards: (u32, Vec<(WatchId, u32)>),
    /// Each stretch of layout's start, by its end.
    pub layouts: FxHashMap<u32, u32>,
    /// The guards that are passed over, each with the values of the slots that it sets.
    pub waivers: FxHashMap<Waiver, Vec<Value>>,
}

impl Watches {
    pub fn new(origin: u32) -> Self {
        Self { origin, copy: (origin, 0), ..Self::default() }
    }

    pub(super) fn memory(&self) -> usize {
        4 * self.pairs.len() * size_of::<Visit>() + 4 * self.layouts.len() * size_of::<u32>()
    }

    pub(super) fn holds_values(&self) -> bool {
        !self.pairs.is_empty() || !self.waivers.is_empty()
    }

    /// From `at` on, the text that is read lies `distance` after the input.
    pub(super) fn move_to(&mut self, at: u32, distance: u32) {
        (self.copy, self.guards) = ((at, distance), Default::default());
    }

    /// The offset in the text of the position `at`.
    pub fn offset(&self, at: u32) -> usize {
        let distance = if at >= self.copy.0 { self.copy.1 } else { 0 };
        at.wrapping_sub(distance).wrapping_sub(self.origin) as usize
    }

    /// The position of an `offset` in what is being read.
    pub fn position(&self, offset: usize) -> u32 {
        self.origin + self.copy.1 + offset as u32
    }

    /// Where the layout begins that ends at `at`, but no sooner than `start`.
    pub fn before_layout(&self, start: u32, mut at: u32) -> u32 {
        while let Some(&layout) = self.layouts.get(&at).filter(|_| start < at) {
            at = layout;
        }
        at.max(start)
    }

    pub fn waiver(&self, point: WatchId, (start, at): (u32, u32)) -> Waiver {
        let end = self.offset(self.before_layout(start, at));
        Waiver { point, start: self.offset(start), end }
    }

    /// The visit of a pair with a message, unless that has had a value.
    pub fn unfinished(&self, point: WatchId, start: u32) -> Option<&Visit> {
        self.pairs.get(&(point, start))
    }

    /// Whether a guard that may have a message has stopped a candidate at `at`, which could have gone on.
    pub fn has_failed_guard(&self, at: u32) -> bool {
        self.guards.0 == at && !self.guards.1.is_empty()
    }

    pub(super) fn visit(
        &mut self,
        point: &Watchpoint,
        (start, at): (u32, u32),
        could_go_on: bool,
        slots: &[Value],
    ) {
        match point.kind {
            Watching::Pair { .. } => {
                _ = self.pairs.insert((point.id, start), Visit::new(point, (start, at), slots))
            }
            Watching::Guard { may_have_message: true } if could_go_on && at >= self.guards.0 => {
                if std::mem::replace(&mut self.guards.0, at) < at {
                    self.guards.1.clear();
                }
                self.guards.1.push((point.id, start));
            }
            Watching::Guard { .. } => {}
        }
    }

    pub(super) fn get_through(&mut self, point: &Watchpoint, start: u32) {
        if let Watching::Pair { .. } = point.kind {
            self.pairs.remove(&(point.id, start));
        } else if let Some(place) = self.guards.1.iter().rposition(|&it| it == (point.id, start)) {
            self.guards.1.remove(place);
        }
    }
}
