//! The observer that keeps the forest of proofs.

use super::observer::Observer;
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log, Packing};
use crate::engine::search::Recording;
use crate::grammar::RuleId;

pub(crate) struct Proofs {
    log: Log,
    recording: Recording,
}

impl Proofs {
    pub fn new(recording: Recording) -> Self {
        let max_ways = if let Recording::Forest { max_ways } = recording { max_ways } else { None };
        Self { log: Log::new(max_ways), recording }
    }
}

impl Observer for Proofs {
    const PROVES: bool = true;

    fn memory(&self) -> usize {
        self.log.memory()
    }

    #[inline]
    fn entered(&mut self, at: u32) -> Entry {
        match self.recording {
            Recording::Forest { max_ways: None } => self.log.start(at),
            _ => Entry::NOTHING,
        }
    }

    #[inline]
    fn then(&mut self, first: Entry, second: Entry) -> Entry {
        self.log.then(first, second)
    }

    #[inline]
    fn fill(&mut self, outer: Entry, inner: Entry) -> Entry {
        self.log.fill(outer, inner)
    }

    fn terminals(&mut self, value: Value) -> Entry {
        self.log.terminals(value)
    }

    #[inline]
    fn takes_scanners(&self, _: u32) -> bool {
        self.recording == Recording::OneProof
    }

    fn stretch(&mut self, number: u32, text: Value) -> Entry {
        self.log.stretch(number, text)
    }

    #[inline]
    fn instance(
        &mut self,
        rule: Option<RuleId>,
        slots: &[Value],
        premises: Entry,
        end: u32,
    ) -> Entry {
        self.log.instance(rule, slots, premises, end)
    }

    #[inline]
    fn first_way(&mut self, packing: Packing, way: Entry) -> Entry {
        if self.recording == Recording::OneProof { way } else { self.log.choice(packing, way) }
    }

    #[inline]
    fn wants_way(&mut self, known: Entry) -> bool {
        self.recording != Recording::OneProof && self.log.has_room(known)
    }

    fn other_way(&mut self, known: Entry, way: Entry) {
        if self.wants_way(known) {
            self.log.add_way(known, way);
        }
    }

    fn packs_states(&self) -> bool {
        matches!(self.recording, Recording::Forest { .. })
    }

    fn wants_every_proof(&self) -> bool {
        matches!(self.recording, Recording::Proofs { .. })
    }

    fn take_log(&mut self) -> Log {
        std::mem::take(&mut self.log)
    }
}
