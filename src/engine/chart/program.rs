//! A grammar compiled for the chart: one list of operations for all its rules.

use super::dispatch::Dispatch;
use super::lookahead::First;
use super::op::{CalleeId, Op};
use crate::algebra::Operator;
use crate::grammar::RuleId;
use crate::grammar::template::Slot;

/// A place in [`Program::ops`].
pub(super) type Pc = usize;

/// Waits for the result of a whole parse.
pub(super) const ACCEPT: Pc = 0;
/// A link that returns its callee's value between the two that it holds.
pub(super) const AROUND: Pc = 2;
/// A link that returns the value that it holds, whatever its callee's is.
pub(super) const CONSTANT: Pc = 4;
/// Begins a parse by running the answer in slot 0.
pub(super) const START: Pc = 6;

/// The fast paths that are built into a program, each of which tests can switch off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rewrites {
    pub inline_tokens: bool,
    pub specialize: bool,
    pub loop_left_recursion: bool,
    pub share_starts: bool,
    pub read_runs: bool,
    pub narrow_choices: bool,
    pub index_heads: bool,
}

impl Rewrites {
    pub const ALL: Self = Self::each(true);
    /// Those that leave every rule instance as it is, which a proof or an explanation needs.
    pub const FAITHFUL: Self = Self { index_heads: true, ..Self::each(false) };

    const fn each(on: bool) -> Self {
        Self {
            inline_tokens: on,
            specialize: on,
            loop_left_recursion: on,
            share_starts: on,
            read_runs: on,
            narrow_choices: on,
            index_heads: on,
        }
    }
}

/// What is known of a candidate that is about to run an operation.
pub(super) struct Site {
    pub rule: Option<RuleId>,
    /// The slots that it will read.
    pub live: Box<[Slot]>,
    /// How many slots its rule has.
    pub slots: usize,
    /// What the rest of its rule can start with.
    pub first: First,
    /// Whether it is a waiter that will next run the value which it gets.
    pub runs_result: bool,
}

pub(super) struct Callee {
    pub arity: usize,
    /// In terms of its arguments.
    pub first: First,
    /// Whether it calls nothing, so that running it twice costs no more than sharing it.
    pub is_leaf: bool,
    /// Whether it can generate nothing but the empty text.
    pub is_textless: bool,
    /// Whether it can never come round to itself before it has read something.
    pub is_grounded: bool,
    /// If each of its rules only runs one argument and passes on the value, those arguments.
    pub choice_of: Box<[Slot]>,
    pub dispatch: Dispatch,
}

/// The values that it mentions are in the store of the plans that it was made from.
pub(crate) struct Program {
    pub(super) ops: Vec<Op>,
    /// One for each operation.
    pub(super) sites: Vec<Site>,
    /// Concatenation, each operator of the grammar, and then what rewrites have added.
    pub(super) callees: Vec<Callee>,
    pub(super) operators: usize,
    /// The numbers of all slots that any rule has.
    pub(super) all_slots: Vec<Slot>,
}

impl Program {
    /// The slots that a frame holds. A run that is watched keeps them all, for the proof.
    #[inline]
    pub(super) fn saved<const WATCHED: bool>(&self, pc: Pc) -> &[Slot] {
        let site = &self.sites[pc];
        if WATCHED { &self.all_slots[..site.slots] } else { &site.live }
    }

    /// The rules of an operator, unless the grammar does not mention it.
    #[inline]
    pub(super) fn callee_of(&self, operator: Operator) -> Option<&Callee> {
        self.callees.get(CalleeId::of(operator).0).filter(|_| operator.index() < self.operators)
    }
}
