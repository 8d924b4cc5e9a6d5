//! The memory that the jobs of a batch share, so that many runaways cost no more than one does.

use std::sync::{Condvar, Mutex, PoisonError};

/// How much more an input gets each time its share turns out too small.
const GROWTH: usize = 4;

/// All amounts are in MiB.
pub struct Allowance {
    /// What one input may take.
    limit: usize,
    first_share: usize,
    free: Mutex<usize>,
    freed: Condvar,
}

impl Allowance {
    /// There is enough for one input to take all that it may, while the others go on with half as much.
    pub fn new(limit: usize, jobs: usize) -> Self {
        let first_share = if jobs > 1 { (limit / (2 * jobs)).max(1).min(limit) } else { limit };
        Self {
            limit,
            first_share,
            free: Mutex::new(limit.saturating_add(limit / 2)),
            freed: Condvar::new(),
        }
    }

    /// Runs `attempt` within ever larger shares, until it does not say that memory was short, or has
    /// had the whole limit. So a result does not depend on what else is in the batch.
    pub fn run<T>(&self, mut attempt: impl FnMut(usize) -> (T, bool)) -> T {
        let lock = || self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let mut share = self.first_share;
        loop {
            *self
                .freed
                .wait_while(lock(), |free| *free < share)
                .unwrap_or_else(PoisonError::into_inner) -= share;
            let (result, was_short) = attempt(share);
            *lock() += share;
            self.freed.notify_all();
            if !was_short || share == self.limit {
                return result;
            }
            share = share.saturating_mul(GROWTH).min(self.limit);
        }
    }
}
