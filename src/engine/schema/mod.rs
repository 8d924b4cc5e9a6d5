//! The schema engine: PARSE, FORK and ADVANCE from chapter 6 of the thesis.
//!
//! **Invariant.** A parse's candidate set holds a schema for every leftmost derivation that fits
//! the input read so far. FORK keeps that by trying every rule, and ADVANCE by dropping only the
//! schemas that do not fit.
//!
//! **Why it ends.** FORK goes on for ever only if pairs keep coming leftmost with no input read. The
//! same pair twice is left recursion, which is reported; ever new pairs are stopped by the budget.

mod form;
mod rewrite;
mod search;
mod state;
mod trace;

pub(super) use search::search;
