//! The threads that check grammars and run their tests. They are two, so that an error is shown at
//! once even while a test is slow to stop. For a grammar's own language, one finds errors and the other
//! completions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::{io, thread};

use rag::unstable_editor::{Checked, Files, Problem, Tests, check};
use rag::{Cancel, Limits};

use super::language::Language;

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
    NextTokens(Vec<String>),
}

struct Job {
    stub: Stub,
    work: Work,
}

type Work = Box<dyn FnOnce(&Limits, &dyn Fn(Finding)) + Send>;

pub struct Background {
    /// `None` if the documents are grammars.
    pub language: Option<Language>,
    checks: Sender<Job>,
    others: Sender<Job>,
}

impl Background {
    pub fn start(
        language: Option<Language>,
        limits: &Limits,
        tell: impl Fn(Stub, Finding) + Clone + Send + 'static,
    ) -> io::Result<Self> {
        Ok(Self { language, checks: worker(limits, tell.clone())?, others: worker(limits, tell)? })
    }

    pub fn check(&self, ticket: &Ticket, path: PathBuf, files: Files) {
        let work: Work = Box::new(move |_, report| report(Finding::Checked(check(&path, &files))));
        _ = self.checks.send(Job { stub: ticket.stub(), work });
    }

    pub fn test(&self, ticket: &Ticket, tests: Tests) {
        let work: Work = Box::new(move |limits, report| {
            tests.failures(limits).map(Finding::FailedTest).for_each(report)
        });
        _ = self.others.send(Job { stub: ticket.stub(), work });
    }

    /// Finds the errors in a `text` of `language`.
    pub fn check_text(&self, ticket: &Ticket, language: Language, text: String) {
        let work: Work = Box::new(move |limits, report| {
            let problems = language.problems(&text, limits);
            report(Finding::Checked(Checked { problems, sources: Some(Vec::new()), tests: None }));
        });
        _ = self.checks.send(Job { stub: ticket.stub(), work });
    }

    pub fn complete(&self, ticket: &Ticket, language: Language, before: String) {
        let work: Work = Box::new(move |limits, report| {
            report(Finding::NextTokens(language.next_tokens(&before, limits)))
        });
        _ = self.others.send(Job { stub: ticket.stub(), work });
    }
}

/// Starts a thread that runs each job that is still wanted when its turn comes.
fn worker(
    limits: &Limits,
    tell: impl Fn(Stub, Finding) + Send + 'static,
) -> io::Result<Sender<Job>> {
    let ((sender, jobs), limits) = (mpsc::channel(), limits.clone());
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        for Job { stub, work } in jobs {
            let Some(cancel) = stub.0.upgrade() else { continue };
            let report = |finding| tell(stub.clone(), finding);
            // The panic has been printed, and the next edit may well be spared it.
            _ = catch_unwind(AssertUnwindSafe(|| {
                work(&limits.clone().cancelled_by(&cancel), &report)
            }));
        }
    })?;
    Ok(sender)
}
