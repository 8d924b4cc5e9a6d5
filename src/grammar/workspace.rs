//! What running a plan works with.

use super::types::Automata;
use crate::algebra::Store;
use crate::limits::{Budget, Limit};

pub(crate) struct Workspace {
    pub store: Store,
    pub automata: Automata,
    pub budget: Budget,
}

impl Workspace {
    /// All of it, which leaves an empty one in its place until that is put back.
    pub fn lend(&mut self) -> Self {
        let (automata, budget) = (Automata::new(&Default::default()), self.budget.clone());
        std::mem::replace(self, Self { store: Store::default(), automata, budget })
    }

    /// Counts steps that the next tick will answer for.
    #[inline(always)]
    pub fn spend(&mut self, steps: u64) {
        _ = self.budget.spend(steps);
    }

    /// Counts a step, and says whether [`Self::enforce_limits`] is due.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.spend(1);
        self.budget.is_due_after(self.store.work())
    }

    /// Charges the store's work to the budget.
    pub fn settle(&mut self) {
        let work = self.store.take_work();
        self.spend(work);
    }

    /// Enforces the limits. `memory` is what the caller holds besides the store.
    pub fn enforce_limits(&mut self, memory: usize) -> Result<(), Limit> {
        self.settle();
        self.budget.enforce_limits(self.store.memory().saturating_add(memory))
    }

    /// [`Self::step`] and [`Self::enforce_limits`] together.
    #[inline]
    pub fn tick(&mut self, memory: usize) -> Result<(), Limit> {
        if self.step() { self.enforce_limits(memory) } else { Ok(()) }
    }
}
