//! The observer that keeps the forest of proofs.

use super::observer::Observer;
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log};
use crate::grammar::RuleId;

pub(crate) struct Proofs {
    log: Log,
    /// Whether to keep every way to a result, and not only the first.
    keeps_all: bool,
}

impl Proofs {
    pub fn new(keeps_all: bool) -> Self {
        Self { log: Log::default(), keeps_all }
    }
}

impl Observer for Proofs {
    const PROVES: bool = true;

    fn memory(&self) -> usize {
        self.log.memory()
    }

    #[inline]
    fn then(&mut self, first: Entry, second: Entry) -> Entry {
        self.log.then(first, second)
    }

    fn instance(&mut self, rule: RuleId, slots: &[Value], premises: Entry) -> Entry {
        self.log.instance(rule, slots, premises)
    }

    fn first_way(&mut self, way: Entry) -> Entry {
        if self.keeps_all { self.log.choice(way) } else { way }
    }

    fn other_way(&mut self, result: Entry, way: Entry) {
        if self.keeps_all {
            self.log.add_way(result, way);
        }
    }

    fn wants_every_proof(&self) -> bool {
        self.keeps_all
    }

    fn take_log(&mut self) -> Log {
        std::mem::take(&mut self.log)
    }
}
