//! A grammar compiled for the chart: one list of operations for all its rules.

use std::sync::Arc;

use super::call::{CalleeId, Versions};
use super::chain::Chain;
use super::dispatch::Dispatch;
use super::op::Op;
use super::scanner::Scanners;
use super::site::{Pc, Site};
use crate::algebra::{Operator, Store, Value};
use crate::engine::search::Demand;
use crate::fast_path::FastPaths;
use crate::grammar::analysis::{First, Symbols};
use crate::grammar::lexicon::Lexicon;
use crate::grammar::template::Slot;
use crate::grammar::types::Type;

pub(crate) struct Callee {
    pub operator: Option<Operator>,
    pub arity: usize,
    /// In terms of its arguments.
    pub first: First,
    /// Whether it calls nothing, so that running it twice costs no more than sharing it.
    pub is_leaf: bool,
    /// Whether it can generate nothing but the empty text.
    pub is_textless: bool,
    /// Whether it can never come round to itself before it has read something.
    pub is_grounded: bool,
    /// Whether its calls may differ only by values that are being built.
    pub carries_values: bool,
    /// Whether its rules are what is left of some that began where its caller did.
    pub is_rest: bool,
    /// Whether a scanner reads for it, with some arguments.
    pub has_scanner: bool,
    pub dispatch: Dispatch,
}

/// The values that it mentions are in the store of the plans that it was made from.
pub(crate) struct Program {
    pub ops: Vec<Op>,
    /// One for each operation.
    pub sites: Vec<Site>,
    /// Concatenation, each operator of the grammar, and then what passes have added.
    pub callees: Vec<Callee>,
    pub versions: Versions,
    /// Every slot that any rule has.
    pub all_slots: Vec<Slot>,
    /// The grammar's, and then those that passes have made.
    pub types: Arc<[Arc<Type>]>,
    pub chains: Vec<Chain>,
    pub scanners: Scanners,
    /// The grammar's start answer, and for each demand the routine that was made for it.
    pub(super) start: Option<(Value, [Pc; 2])>,
    pub lexicon: Arc<Lexicon>,
    /// What a token can start with.
    pub token_starts: Symbols,
    /// Whether the operators that it builds have places.
    pub has_places: bool,
    pub fast_paths: FastPaths,
}

impl Program {
    /// The slots that a frame at `pc` holds. For a proof, that is all of its rule's.
    #[inline(always)]
    pub fn saved(&self, pc: Pc, is_for_proof: bool) -> &[Slot] {
        let site = &self.sites[pc];
        if is_for_proof { &self.all_slots[..site.slots] } else { &site.live }
    }

    /// Where a parse begins that runs `meta`, which is in the first slot.
    #[inline]
    pub fn entry(&self, meta: Value, demand: Demand, store: &mut Store) -> Pc {
        let own = self.start.filter(|&(start, _)| store.identical(start, meta));
        own.map_or(Pc::start(demand), |(_, entries)| entries[demand as usize])
    }

    /// The callee of an operator, unless the grammar does not mention it.
    #[inline]
    pub fn callee_of(&self, operator: Operator, demand: Demand) -> Option<CalleeId> {
        let own = CalleeId::of(operator);
        self.versions.has(own).then(|| self.versions.get(own, demand))
    }

    /// Whether finding the values of `operator` is more than finding its verdict.
    pub fn builds_values(&self, operator: Operator) -> bool {
        self.callee_of(operator, Demand::Values) != self.callee_of(operator, Demand::Verdict)
    }
}
