//! Catches cycles and repeated work among calls that skip the table.
//!
//! After some calls at one position, and at each doubling, a row of calls is *sampled*: tabled
//! though it need not be. The rows grow too, so they come to hold any cycle, as in Brent's
//! algorithm, and any work that would otherwise be done again and again.

/// The calls at a position before the first row.
const FIRST_GAP: u64 = 32;
const SHORTEST_ROW: u64 = 3;
/// How many times as many calls go unsampled as a long row takes.
const GAP_PER_SAMPLE: u64 = 32;
/// The same, once gaps are so long that a run is more likely a loop than in need of sharing.
const LONG_GAP: u64 = 1 << 21;
const LONG_GAP_PER_SAMPLE: u64 = 256;

pub(super) struct Sampler {
    /// How many more calls can be made before one is sampled.
    countdown: u64,
    rows: u32,
    /// The samples in the row that is under way.
    taken: u64,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { countdown: FIRST_GAP, rows: 0, taken: 0 }
    }
}

impl Sampler {
    /// Starts again, if no sample has been due yet.
    #[inline(always)]
    pub fn rewind(&mut self) {
        self.countdown = FIRST_GAP;
    }

    #[inline(always)]
    pub fn count_call(&mut self) {
        self.countdown -= 1;
    }

    #[inline(always)]
    pub fn is_due(&self) -> bool {
        self.countdown == 0
    }

    #[inline(always)]
    pub fn is_next_due(&self) -> bool {
        self.countdown == 1
    }

    /// Moves on from a call at which a sample was due.
    pub fn advance(&mut self, is_taken: bool) {
        self.taken += u64::from(is_taken);
        self.countdown = 1;
        let gap = FIRST_GAP << self.rows.min(40);
        let row = SHORTEST_ROW
            .max(gap / if gap < LONG_GAP { GAP_PER_SAMPLE } else { LONG_GAP_PER_SAMPLE });
        if self.taken >= row {
            *self = Self { countdown: gap, rows: self.rows + 1, taken: 0 };
        }
    }
}
