//! The threads that check grammars and run their tests. They are two, so that an error is shown at
//! once even while a test is slow to stop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::{io, thread};

use rag::unstable_editor::{Checked, Files, Problem, Tests, check};
use rag::{Cancel, Limits};

/// As much as the main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The right to work on one state of a document. Dropping it calls that work off.
#[derive(Default)]
pub struct Ticket(Arc<Cancel>);

/// What a thread holds of a [`Ticket`].
#[derive(Clone)]
pub struct Stub(Weak<Cancel>);

impl Ticket {
    pub fn stub(&self) -> Stub {
        Stub(Arc::downgrade(&self.0))
    }

    pub fn has(&self, stub: &Stub) -> bool {
        std::ptr::eq(Arc::as_ptr(&self.0), stub.0.as_ptr())
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

pub enum Finding {
    Checked(Checked),
    FailedTest(Problem),
}

struct Job<T> {
    stub: Stub,
    work: T,
}

pub struct Background {
    checks: Sender<Job<(PathBuf, Files)>>,
    tests: Sender<Job<Tests>>,
}

impl Background {
    pub fn start(
        limits: Limits,
        tell: impl Fn(Stub, Finding) + Clone + Send + 'static,
    ) -> io::Result<Self> {
        let checks = worker(tell.clone(), |(path, files): (PathBuf, Files), _, report| {
            report(Finding::Checked(check(&path, &files)));
        })?;
        let tests = worker(tell, move |tests: Tests, cancel, report| {
            let limits = limits.clone().cancelled_by(cancel);
            tests.failures(&limits).map(Finding::FailedTest).for_each(report);
        })?;
        Ok(Self { checks, tests })
    }

    pub fn check(&self, ticket: &Ticket, path: PathBuf, files: Files) {
        _ = self.checks.send(Job { stub: ticket.stub(), work: (path, files) });
    }

    pub fn test(&self, ticket: &Ticket, tests: Tests) {
        _ = self.tests.send(Job { stub: ticket.stub(), work: tests });
    }
}

/// Starts a thread that runs each job that is still wanted when its turn comes.
fn worker<T: Send + 'static>(
    tell: impl Fn(Stub, Finding) + Send + 'static,
    run: impl Fn(T, &Cancel, &dyn Fn(Finding)) + Send + 'static,
) -> io::Result<Sender<Job<T>>> {
    let (sender, jobs) = mpsc::channel();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        for Job { stub, work } in jobs {
            let Some(cancel) = stub.0.upgrade() else { continue };
            let report = |finding| tell(stub.clone(), finding);
            // The panic has been printed, and the next edit may well be spared it.
            _ = catch_unwind(AssertUnwindSafe(|| run(work, &cancel, &report)));
        }
    })?;
    Ok(sender)
}
