//! A grammar with what the engines make of it, each part made when it is first needed.

use std::sync::{Arc, Mutex, OnceLock};

use super::chart::Program;
use crate::algebra::Store;
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::lexicon::Layout;
use crate::grammar::plan::Plan;
use crate::grammar::types::Automata;
use crate::grammar::{Definition, Plans, Timing, Workspace};
use crate::limits::{Budget, Limit};

pub(crate) struct Compiled {
    pub definition: Arc<Definition>,
    pub(super) fast_paths: FastPaths,
    /// With late queries, and with eager ones.
    plans: [OnceLock<Plans>; 2],
    /// For each of those, the program that explains rejections.
    explaining: [OnceLock<Program>; 2],
    /// The program that keeps to the rules as they are written.
    faithful: OnceLock<Program>,
    /// The program that `check` runs.
    rewritten: OnceLock<Program>,
    /// Automata from finished runs, with the transitions that those found.
    automata: Mutex<Vec<Automata>>,
}

/// What `cell` holds, or else what `make` gives. A try that a limit cut short is not kept.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, Limit>) -> Result<&T, Limit> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

impl Compiled {
    pub fn new(definition: Arc<Definition>, fast_paths: FastPaths) -> Self {
        #[cfg(feature = "switches")]
        let fast_paths = fast_paths.measured();
        let (plans, explaining, faithful, rewritten, automata) = Default::default();
        Self { definition, fast_paths, plans, explaining, faithful, rewritten, automata }
    }

    pub fn plans(&self, timing: Timing, budget: &Budget) -> Result<&Plans, Limit> {
        once(&self.plans[timing as usize], || Plans::new(&self.definition, timing, budget))
    }

    /// Those with late queries, if they have been made.
    pub fn known_plans(&self) -> Option<&[Plan]> {
        self.plans[Timing::Late as usize].get().map(|plans| &plans.plans[..])
    }

    fn program<'a>(
        &'a self,
        cell: &'a OnceLock<Program>,
        (timing, paths): (Timing, FastPaths),
        budget: &Budget,
    ) -> Result<&'a Program, Limit> {
        once(cell, || Program::new(&self.definition, self.plans(timing, budget)?, paths, budget))
    }

    /// The program for a run that notes failures.
    pub(super) fn explaining(&self, timing: Timing, budget: &Budget) -> Result<&Program, Limit> {
        let mut paths = self.fast_paths.explaining();
        // An automaton would count what only begins like layout as having been read.
        if let Some(Layout::Answer(_)) = self.definition.lexicon.layout {
            paths = paths.without(FastPath::FarCopies);
        }
        self.program(&self.explaining[timing as usize], (timing, paths), budget)
    }

    /// The program for a run that records proofs.
    pub(super) fn faithful(&self, budget: &Budget) -> Result<&Program, Limit> {
        self.program(&self.faithful, (Timing::Late, self.fast_paths.faithful()), budget)
    }

    /// The program for a run that only finds values.
    pub(super) fn rewritten(&self, budget: &Budget) -> Result<&Program, Limit> {
        self.program(&self.rewritten, (Timing::Late, self.fast_paths.checking()), budget)
    }

    pub(super) fn workspace(&self, store: &Store, budget: Budget) -> Workspace {
        let used = self.automata.lock().ok().and_then(|mut automata| automata.pop());
        let automata = used.unwrap_or_else(|| Automata::new(&self.definition.types));
        Workspace { store: store.fork(&budget.limits), automata, budget }
    }

    pub fn recycle(&self, mut automata: Automata) {
        automata.forget_store();
        if let Ok(mut spare) = self.automata.lock() {
            spare.push(automata);
        }
    }
}
