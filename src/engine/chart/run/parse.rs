//! One parse: of the input, or of a query's.

use super::agenda::Agenda;
use super::calls::Calls;
use super::frames::{Frame, Frames};
use crate::algebra::{Floor, Place, Store};
use crate::engine::chart::compile::Pc;

/// The words of frames that a parse may add before it first compacts them.
const NURSERY: usize = 1 << 13;

#[derive(Clone, Default)]
pub(super) struct Parse {
    pub agenda: Agenda,
    pub calls: Calls,
    /// Where its input ends among the store's atoms.
    end: u32,
    /// Where the text ends that it may look ahead at. That of a deferred pair goes on past its input.
    text_end: u32,
    /// Its first frame.
    base: Frame,
    /// How far the frames may grow before they are compacted.
    compact_at: Frame,
    pub generation: Generation,
    /// The place of all that it builds, unless it reads the input where that stands.
    pub place: Option<Place>,
}

/// What has been made since a parse began. Nothing outside the parse can refer to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Generation {
    pub floor: Floor,
    /// How many queries there were.
    pub queries: usize,
    /// The bytes that were left after its last collection.
    pub survivors: usize,
}

impl Parse {
    /// Makes this, which has no candidates, a parse of the atoms up to `end`, with frames from `base` on.
    pub fn reuse(&mut self, (end, text_end): (u32, u32), base: Frame) {
        (self.end, self.text_end, self.base) = (end, text_end, base);
    }

    #[inline(always)]
    pub fn text_end(&self) -> u32 {
        self.text_end
    }

    #[inline(always)]
    pub fn end(&self) -> u32 {
        self.end
    }

    pub fn base(&self) -> Frame {
        self.base
    }

    #[inline(always)]
    pub fn move_to(&mut self, at: u32, frames: &Frames) {
        self.agenda.move_to(at);
        self.calls.move_on(frames.top());
    }

    /// Lets the frames and what mentions them double before the next compaction, so that its cost
    /// is constant for each. Unless it `is_rare`, it comes much sooner.
    pub fn plan_compaction(&mut self, frames: &Frames, is_rare: bool) {
        let top = frames.top().index();
        let held = top - self.base.index() + self.agenda.len() + self.calls.weight();
        let room = if is_rare { held.max(NURSERY) } else { held / 8 };
        self.compact_at = Frame((top + room).try_into().unwrap_or(u32::MAX));
    }

    pub fn needs_compaction(&self, frames: &Frames) -> bool {
        frames.top() > self.compact_at
    }

    /// Frees its frames that neither it nor `running` can reach. Returns where `running` is then.
    /// With no candidate running, it may forget calls that are finished too.
    pub fn compact(
        &mut self,
        running: Option<Frame>,
        (frames, values_at): (&mut Frames, impl Fn(Pc) -> usize),
        store: &mut Store,
    ) -> Option<Frame> {
        let mut roots = self.calls.frames(running.is_none());
        roots.extend(self.agenda.frames().chain(running));
        let moved = frames.compact(self.base, roots, values_at);
        self.agenda.renumber(&moved);
        self.calls.renumber(&moved, frames, store);
        running.map(|running| moved.of(running))
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.agenda.memory() + self.calls.memory()
    }
}
