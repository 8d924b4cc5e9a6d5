//! Catches cycles and repeated work among calls that skip the table.
//!
//! After some calls at one position, and at each doubling, a row of calls is *sampled*: tabled
//! though it need not be. The rows grow too, so they come to hold any cycle, as in Brent's
//! algorithm, and any work that would otherwise be done again and again.

/// The calls at a position before the first row.
const FIRST_GAP: u64 = 32;
const SHORTEST_ROW: u64 = 3;
/// How many times as many calls go unsampled as a row takes.
const GAP_PER_SAMPLE: u64 = 32;
/// The same where the run is more likely a loop than in need of sharing: the last row was long and
/// had few of its calls made again, or gaps have grown very long.
const LOOP_GAP_PER_SAMPLE: u64 = 256;
const LONG_ROW: u64 = 128;
const SAMPLES_PER_HIT: u64 = 16;
/// A call that has led to no more words of frames than this would have been cheap to make again.
const CHEAP_AGE: usize = 256;
const LONG_GAP: u64 = 1 << 21;

pub(super) struct Sampler {
    /// How many more calls can be made before one is sampled.
    countdown: u64,
    rows: u32,
    /// The samples in the row that is under way.
    taken: u64,
    /// How many of those were found in the table, and were not cheap.
    hits: u64,
    /// Whether the last row had few hits.
    was_in_vain: bool,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { countdown: FIRST_GAP, rows: 0, taken: 0, hits: 0, was_in_vain: false }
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
        let row = match gap / GAP_PER_SAMPLE {
            row if gap < LONG_GAP && !self.was_in_vain => row.max(SHORTEST_ROW),
            row => row.min(LONG_ROW).max(gap / LOOP_GAP_PER_SAMPLE),
        };
        if self.taken >= row {
            let was_in_vain = self.taken >= LONG_ROW && self.hits * SAMPLES_PER_HIT < self.taken;
            *self = Self { countdown: gap, rows: self.rows + 1, taken: 0, hits: 0, was_in_vain };
        }
    }

    /// A call has been found in the table, since when `age` words of frames have been made.
    #[inline]
    pub fn count_hit(&mut self, age: usize) {
        self.hits += u64::from(age > CHEAP_AGE);
    }
}
