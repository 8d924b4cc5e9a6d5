//! Runs the library without the GIL, within the caller's limits and until Ctrl-C.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rag::{Limit, Limits, Outcome};

use crate::tree::Term;

/// The time from one look for signals to the next. Each has to wait for the GIL.
const PATIENCE: Duration = Duration::from_millis(100);
/// The bytes of a value that are copied between two such looks, at least.
const STRIDE: usize = 1 << 20;

/// The limits of one call. Python gives seconds, steps, bytes of memory, bytes of output and values.
#[derive(Clone)]
pub struct Budget {
    pub limits: Limits,
    memory: usize,
    signals: Signals,
}

#[derive(Clone)]
struct Signals(Arc<Mutex<Seen>>);

struct Seen {
    at: Instant,
    /// What a signal's handler has raised.
    error: Option<PyErr>,
}

impl Signals {
    /// It is never held while the GIL is waited for.
    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn have_raised(&self) -> bool {
        let seen = self.seen();
        if seen.error.is_some() || seen.at.elapsed() < PATIENCE {
            return seen.error.is_some();
        }
        drop(seen);
        let error = Python::try_attach(|py| py.check_signals().err()).flatten();
        let has_raised = error.is_some();
        *self.seen() = Seen { at: Instant::now(), error };
        has_raised
    }
}

pub fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

impl FromPyObject<'_, '_> for Budget {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (seconds, steps, memory, size, values): (_, Option<_>, _, _, Option<_>) =
            object.extract()?;
        let signals = Signals(Arc::new(Mutex::new(Seen { at: Instant::now(), error: None })));
        let watched = signals.clone();
        let limits = Limits::default()
            .timeout(duration(seconds))
            .max_steps(steps.unwrap_or(u64::MAX))
            .max_memory(memory)
            .max_size(size)
            .max_values(values.unwrap_or(usize::MAX))
            .cancelled_when(move || watched.have_raised());
        Ok(Self { limits, memory, signals })
    }
}

impl Budget {
    /// Does `work` without the GIL. If a signal cancelled it, what its handler raised is the result.
    pub fn spend<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let result = py.detach(work);
        let error = self.signals.seen().error.take();
        error.map_or(result, Err)
    }

    /// Copies of the values of `outcome`, and the limit that keeps them from being all.
    pub fn values(&self, outcome: &Outcome) -> (Vec<Term>, Option<Limit>) {
        // Those that are not listed are too large. To ask for the list spells a value.
        let listed = if outcome.is_complete() { usize::MAX } else { outcome.values().len() };
        let (values, limit) = self.copies(outcome.terms().take(listed));
        (values, limit.or(outcome.limit()))
    }

    /// Copies of `terms`, up to the first that a limit refuses.
    pub fn copies<'a>(
        &self,
        terms: impl IntoIterator<Item = rag::Term<'a>>,
    ) -> (Vec<Term>, Option<Limit>) {
        let (mut values, mut held, mut next_look) = (Vec::new(), 0usize, STRIDE);
        let mut admit = |bytes| {
            held += bytes;
            if held < next_look {
                return Ok(());
            }
            next_look = held + STRIDE;
            match self.signals.have_raised() {
                true => Err(Limit::Cancelled),
                false if held > self.memory => Err(Limit::Memory),
                false => Ok(()),
            }
        };
        for term in terms {
            match Term::copy(term, &mut admit) {
                Ok(value) => values.push(value),
                Err(limit) => return (values, Some(limit)),
            }
        }
        (values, None)
    }
}
