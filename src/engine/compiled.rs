//! A grammar with what the engines make of it, each part made when it is first needed.

use std::sync::{Arc, Mutex, OnceLock};

use super::chart::{Mode, Program};
use crate::algebra::Store;
use crate::fast_path::FastPaths;
use crate::grammar::plan::Plan;
use crate::grammar::types::Automata;
use crate::grammar::{Definition, Plans, Timing, Workspace};
use crate::limits::{Budget, Limit};

pub(crate) struct Compiled {
    pub definition: Arc<Definition>,
    pub(super) fast_paths: FastPaths,
    /// With late queries, and with eager ones.
    plans: [OnceLock<Plans>; 2],
    programs: [OnceLock<Program>; Mode::COUNT],
    /// Automata from finished runs, with the transitions that those found.
    automata: Mutex<Vec<Automata>>,
    /// Whether its plans have watchpoints.
    is_watched: bool,
    watched: OnceLock<Arc<Self>>,
}

/// What `cell` holds, or else what `make` gives. A try that a limit cut short is not kept.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T, Limit>) -> Result<&T, Limit> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

impl Compiled {
    pub fn new(definition: Arc<Definition>, fast_paths: FastPaths) -> Self {
        #[cfg(feature = "switches")]
        let fast_paths = fast_paths.measured();
        let (plans, programs, automata, is_watched, watched) = Default::default();
        Self { definition, fast_paths, plans, programs, automata, is_watched, watched }
    }

    /// The same with watchpoints, which no accepted input pays for.
    pub(super) fn watched(&self) -> Arc<Self> {
        let plain = || Self::new(Arc::clone(&self.definition), self.fast_paths);
        Arc::clone(self.watched.get_or_init(|| Arc::new(Self { is_watched: true, ..plain() })))
    }

    pub fn plans(&self, timing: Timing, budget: &Budget) -> Result<&Plans, Limit> {
        once(&self.plans[timing as usize], || {
            let plans = Plans::new(&self.definition, timing, budget)?;
            Ok(if self.is_watched { plans.watched(&self.definition) } else { plans })
        })
    }

    /// Those with late queries, if they have been made.
    pub fn known_plans(&self) -> Option<&[Plan]> {
        self.plans[Timing::Late as usize].get().map(|plans| &plans.plans[..])
    }

    pub(super) fn program(&self, mode: Mode, budget: &Budget) -> Result<&Program, Limit> {
        once(&self.programs[mode.index()], || {
            let plans = self.plans(mode.timing(), budget)?;
            Program::new(&self.definition, plans, (mode, self.fast_paths), budget)
        })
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
