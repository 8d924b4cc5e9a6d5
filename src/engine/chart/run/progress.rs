//! How far a search has come and what it is busy with. It ends early when it has enough values, or when
//! its values multiply.

use rustc_hash::FxHashMap;

use super::calls::Calls;
use super::frames::Frames;
use crate::algebra::Store;
use crate::engine::chart::compile::{Pc, Program};
use crate::engine::search::Until;
use crate::grammar::RuleId;
use crate::limits::Limit;

/// The most results and candidates at one position that only repeat another with other values.
const MAX_VARIANTS: usize = 64;

pub(super) struct Progress {
    /// The furthest place in the outermost parse at which a candidate or a scan has stopped.
    pub reach: u32,
    /// How often each rule was the one running when the limits were enforced.
    pub samples: FxHashMap<RuleId, u32>,
    until: Until,
    /// The count of steps at which it stops, once it has the values that it wants.
    deadline: Option<u64>,
    /// The table's size when its variants were last counted, and the position of that.
    counted: (usize, u32),
}

impl Progress {
    pub fn new(until: Until) -> Self {
        Self { reach: 0, samples: FxHashMap::default(), until, deadline: None, counted: (0, 0) }
    }

    #[cold]
    pub fn sample(&mut self, pc: Pc, program: &Program) {
        if let Some(rule) = program.sites[pc].rule {
            *self.samples.entry(rule).or_default() += 1;
        }
    }

    /// With just enough `values`, a search goes on for a while, since it may be about to end.
    pub fn check_values(&mut self, values: usize, steps: u64) -> Result<(), Limit> {
        if values < self.until.values {
            return Ok(());
        }
        let last = self.until.spare_steps.map_or(0, |spare| steps.saturating_mul(2).max(spare));
        let is_over = values > self.until.values || steps > *self.deadline.get_or_insert(last);
        if is_over { Err(Limit::Values) } else { Ok(()) }
    }

    /// Counts again only when the table has doubled, so that the cost is constant for each entry.
    pub fn check_variants(
        &mut self,
        (calls, at): (&Calls, u32),
        frames: &Frames,
        program: &Program,
        store: &mut Store,
    ) -> Result<(), Limit> {
        let (size, counted_at) = self.counted;
        let is_due = calls.len() > MAX_VARIANTS && (at != counted_at || calls.len() > 2 * size);
        if !self.until.values_multiply || !is_due {
            return Ok(());
        }
        self.counted = (calls.len(), at);
        if calls.variants(frames, program, store) > MAX_VARIANTS {
            Err(Limit::Values)
        } else {
            Ok(())
        }
    }
}
