//! Catches cycles and repeated work among calls that skip the table.
//!
//! After some calls at one position, and at each doubling, a row of calls is *sampled*: tabled
//! though it need not be. The rows grow too, so they come to hold any cycle, as in Brent's
//! algorithm, and any work that would otherwise be done again and again. The more work a long row
//! has spared, the larger is the share of the next calls that are sampled.

/// The calls at a position before the first row.
const FIRST_GAP: u64 = 32;
const SHORTEST_ROW: u64 = 3;
/// How many times as many calls go unsampled as a row takes.
const GAP_PER_SAMPLE: u64 = 32;
/// The same where the run is more likely a loop than in need of sharing: the last row was in vain,
/// or gaps have grown very long.
const LOOP_GAP_PER_SAMPLE: u64 = 256;
const LONG_GAP: u64 = 1 << 21;
/// A shorter row tells too little of whether sharing pays.
const LONG_ROW: u64 = 128;
/// A long row was in vain if it spared fewer words of frames for each sample than the first of these.
/// If it spared the second, the gap after it is no longer than it was. A call takes about five.
const SPARED: std::ops::Range<u64> = 1..16;

#[derive(Clone)]
pub(super) struct Sampler {
    /// How many more calls can be made before one is sampled.
    countdown: u64,
    rows: u32,
    /// The samples in the row that is under way.
    taken: u64,
    /// The words of frames that the calls took which it has found in the table.
    spared: u64,
    pub was_in_vain: bool,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { countdown: FIRST_GAP, rows: 0, taken: 0, spared: 0, was_in_vain: false }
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
            let spared = (self.taken >= LONG_ROW).then(|| self.spared / self.taken);
            let countdown = if spared.is_some_and(|it| it >= SPARED.end) { row } else { gap };
            let was_in_vain = spared.is_some_and(|it| it < SPARED.start);
            *self = Self { countdown, rows: self.rows + 1, taken: 0, spared: 0, was_in_vain };
        }
    }

    /// A call has been found in the table, with a result that took so many `words` of frames.
    #[inline]
    pub fn count_hit(&mut self, words: u32) {
        self.spared += u64::from(words);
    }
}
