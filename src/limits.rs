//! Limits on a run, and the budget that every long loop draws on.

use std::cell::Cell;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
use std::time::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
use web_time::Instant;

const MIB: usize = 1 << 20;

/// How much one input may cost. The default is 10 seconds, 1 GiB of working memory,
/// 256 MiB of output, any number of steps and values, and a typed tree that is 2,000 deep.
#[derive(Clone, Debug)]
pub struct Limits {
    pub(crate) steps: u64,
    pub(crate) time: Duration,
    pub(crate) memory: usize,
    pub(crate) size: usize,
    pub(crate) values: usize,
    pub(crate) depth: usize,
    cancel: Option<Condition>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: u64::MAX,
            time: Duration::from_secs(10),
            memory: 1024 * MIB,
            size: 256 * MIB,
            values: usize::MAX,
            depth: 2000,
            cancel: None,
        }
    }
}

impl Limits {
    /// Stops after this many steps of the engine. The count does not depend on the machine.
    #[must_use]
    pub fn max_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Stops after this much time on the clock.
    #[must_use]
    pub fn timeout(self, time: Duration) -> Self {
        Self { time, ..self }
    }

    /// Stops when the engine's tables hold this many bytes.
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Refuses to build a value, or to write values or derivations, of more than this many bytes.
    #[must_use]
    pub fn max_size(self, bytes: usize) -> Self {
        Self { size: bytes, ..self }
    }

    /// Stops at this many values, which is at least one. That takes about as long as the verdict does.
    #[must_use]
    pub fn max_values(self, values: usize) -> Self {
        Self { values: values.max(1), ..self }
    }

    /// Refuses to make a [typed tree](crate::Term#typed-trees) of a term whose operators are nested
    /// deeper than this. Making a tree is safe at any depth, but the code that Rust derives to free,
    /// clone or print it recurses. For a type that does not say what it expects, such as an
    /// `untagged` enum, each operator counts as 16.
    #[must_use]
    pub fn max_depth(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    /// How long a run may go on past its time, to hand over what it has found.
    pub(crate) fn grace(&self) -> Duration {
        (self.time / 5).clamp(Duration::from_millis(500), Duration::from_secs(2))
    }

    /// Stops once `cancel` is triggered.
    #[must_use]
    pub fn cancelled_by(self, cancel: &Cancel) -> Self {
        let Cancel(switch) = cancel.clone();
        self.cancelled_when(move || switch.load(Ordering::Relaxed))
    }

    /// Stops once `is_cancelled` says so, in place of any [`Cancel`]. A run asks it about every
    /// thousand steps, so it has to be quick, and it should not change its mind.
    #[must_use]
    pub fn cancelled_when(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { cancel: Some(Condition(Arc::new(AssertUnwindSafe(Box::new(is_cancelled))))), ..self }
    }
}

/// What a caller's function is left in by a panic is the caller's affair, so limits stay unwind-safe.
#[derive(Clone)]
struct Condition(Arc<AssertUnwindSafe<Box<dyn Fn() -> bool + Send + Sync>>>);

impl fmt::Debug for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Condition").finish_non_exhaustive()
    }
}

/// A switch that stops runs from another thread. Clones share the switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been triggered.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every run whose [`Limits`] name this switch, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Why a run was cut short. It displays as its name in JSON, such as `steps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_steps`] was reached.
    Steps,
    /// [`Limits::timeout`] was reached.
    Time,
    /// [`Limits::max_memory`] was reached.
    Memory,
    /// [`Limits::max_size`] was reached.
    Size,
    /// A [`Cancel`] was triggered, or [`Limits::cancelled_when`] came true.
    Cancelled,
    /// The schema engine met something that it cannot run.
    Unsupported,
    /// [`Limits::max_values`] was reached, and there may be more.
    Values,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Steps => "steps",
            Self::Time => "time",
            Self::Memory => "memory",
            Self::Size => "size",
            Self::Cancelled => "cancelled",
            Self::Unsupported => "unsupported",
            Self::Values => "values",
        })
    }
}

impl std::error::Error for Limit {}

/// Steps between looks at the clock. Prime, so that samples do not fall in step with a loop.
const STRIDE: u64 = 1021;

/// What is left of some [`Limits`].
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub limits: Limits,
    started: Instant,
    spent: u64,
    next_check: u64,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        Self { limits: limits.clone(), started: Instant::now(), spent: 0, next_check: 0 }
    }

    /// Counts `steps`, and says whether [`Self::enforce_limits`] is due.
    #[inline]
    #[must_use]
    pub fn spend(&mut self, steps: u64) -> bool {
        self.spent += steps;
        self.spent > self.next_check
    }

    /// The one place where limits are enforced. `memory` is what the caller holds now.
    pub fn enforce_limits(&mut self, memory: usize) -> Result<(), Limit> {
        self.next_check = (self.spent + STRIDE).min(self.limits.steps);
        match self.check_clock() {
            Err(Limit::Cancelled) => Err(Limit::Cancelled),
            _ if self.spent > self.limits.steps => Err(Limit::Steps),
            _ if memory > self.limits.memory => Err(Limit::Memory),
            clock => clock,
        }
    }

    /// The part of that for work whose result later runs reuse. Counting that as steps would
    /// make a run's count depend on those before it.
    pub fn check_clock(&self) -> Result<(), Limit> {
        let cancel = self.limits.cancel.as_ref();
        if cancel.is_some_and(|Condition(is_cancelled)| (is_cancelled.0)()) {
            Err(Limit::Cancelled)
        } else if self.elapsed() > self.limits.time {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    /// The same, for such work that holds `memory` bytes. What is small is compiled under any limit.
    pub fn check(&self, memory: usize) -> Result<(), Limit> {
        if memory > self.limits.memory.max(4 * Meter::SMALL) {
            Err(Limit::Memory)
        } else {
            self.check_clock()
        }
    }

    /// [`Self::spend`] and [`Self::enforce_limits`] together, for loops that know their memory cheaply.
    #[inline]
    pub fn draw(&mut self, steps: u64, memory: usize) -> Result<(), Limit> {
        if self.spend(steps) { self.enforce_limits(memory) } else { Ok(()) }
    }

    /// Whether the limits would be due for a check with `steps` more.
    #[inline(always)]
    pub fn is_due_after(&self, steps: u64) -> bool {
        self.spent + steps > self.next_check
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The limits for work that follows on this run. Steps measure the search alone.
    pub fn remainder(&self) -> Limits {
        let time = self.limits.time.saturating_sub(self.elapsed());
        self.limits.clone().max_steps(u64::MAX).timeout(time)
    }

    /// Starts afresh, with a little time and memory in which to hand over what a run that was cut
    /// short has found. Returns the budget as it was.
    pub fn start_grace(&mut self) -> Self {
        let Limits { memory, size, .. } = self.limits;
        let grace = Limits::default().timeout(self.limits.grace()).max_size(size);
        std::mem::replace(self, Self::new(&grace.max_memory(memory.saturating_add(memory / 4))))
    }

    /// Runs `wait` off the clock: a reader who is slow to take the output is not a slow run.
    pub fn pause<T>(&mut self, wait: impl FnOnce() -> T) -> T {
        let before = Instant::now();
        let result = wait();
        self.started += before.elapsed();
        result
    }
}

/// What loading a grammar draws on. Little of what that builds is freed before the end, so its memory
/// is a sum. Once a limit has struck each stage skips its work, and the last gives the error.
pub(crate) struct Meter {
    budget: Budget,
    held: Cell<usize>,
    limit: Cell<Option<Limit>>,
}

impl Meter {
    /// A grammar that takes no more than this, and no longer than the grace, loads under any limits.
    /// Those may be meant to stop its inputs at once.
    const SMALL: usize = 4 * MIB;

    pub fn new(limits: &Limits) -> Self {
        Self { budget: Budget::new(limits), held: Cell::new(0), limit: Cell::new(None) }
    }

    /// Counts `bytes` more, and says whether the work may go on.
    pub fn admit(&self, bytes: usize) -> bool {
        let (held, limits) = (self.held.get() + bytes, &self.budget.limits);
        self.held.set(held);
        if self.limit().is_none() && (held > Self::SMALL || self.budget.elapsed() > limits.grace())
        {
            let is_full = held > limits.memory.max(Self::SMALL);
            self.limit.set(is_full.then_some(Limit::Memory).or(self.budget.check_clock().err()));
        }
        self.limit().is_none()
    }

    pub fn limit(&self) -> Option<Limit> {
        self.limit.get()
    }
}

/// For a caller who names no limits: any time, and the usual memory.
pub(crate) fn untimed() -> Limits {
    Limits::default().timeout(Duration::MAX)
}

/// The bytes that a slice's elements take.
pub(crate) fn bytes_of<T>(items: &[T]) -> usize {
    size_of_val(items)
}
