//! One parse: of the input, or of a query's.

use super::agenda::Agenda;
use super::calls::Calls;
use super::frames::{Frame, Frames};
use crate::algebra::Store;
use crate::engine::chart::compile::Pc;

/// The words of frames that a parse may add before it first compacts them.
const NURSERY: usize = 1 << 13;

#[derive(Default)]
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
    pub fn compact(
        &mut self,
        running: Frame,
        (frames, values_at): (&mut Frames, impl Fn(Pc) -> usize),
        store: &mut Store,
    ) -> Frame {
        let roots = self.agenda.frames().chain(self.calls.frames()).chain([running]).collect();
        let moved = frames.compact(self.base, roots, values_at);
        self.agenda.renumber(&moved);
        self.calls.renumber(&moved, store);
        moved.of(running)
    }

    pub fn memory(&self) -> usize {
        size_of::<Self>() + self.agenda.memory() + self.calls.memory()
    }
}
