//! Searches a chain whose cells have a known shape.

use super::chain_index::{Cell, ChainIndex, Wanted};
use crate::algebra::{Store, Value};
use crate::engine::chart::compile::{CellShape, Find, Rest};
use crate::grammar::Workspace;
use crate::limits::Limit;

/// The key of the cell that `chain` ends with, and the rest of it.
#[inline(always)]
fn split(
    shape: CellShape,
    chain: Value,
    store: &mut Store,
) -> Result<Option<(Value, Value)>, Limit> {
    let (cell, rest) = match shape.rest {
        Rest::Beside(_) if chain.is_empty() => return Ok(None),
        Rest::Beside(side) => store.peel(chain, side, 1)?,
        Rest::Argument(_) => (chain, chain),
    };
    let cell = store.sole_application(cell).filter(|&it| store.operator(it) == shape.operator);
    Ok(cell.map(|cell| match shape.rest {
        Rest::Beside(_) => (store.argument(cell, shape.key), rest),
        Rest::Argument(rest) => (store.argument(cell, shape.key), store.argument(cell, rest)),
    }))
}

#[inline(never)]
pub(super) fn find(
    Find { shape, subject, key, found, passed, .. }: &Find,
    slots: &mut [Value],
    index: &mut ChainIndex,
    work: &mut Workspace,
) -> Result<(), Limit> {
    let whole = subject.evaluate(slots, &mut work.store)?;
    let (key, mut chain) = (key.evaluate(slots, &mut work.store)?, whole);
    while let Some((own, rest)) = split(*shape, chain, &mut work.store)?
        && !work.store.equal(own, key)
    {
        chain = rest;
        work.spend(1);
        if !chain.is_empty() && index.is_due() {
            let cell = |chain, work: &mut Workspace| {
                let cell = split(*shape, chain, &mut work.store)?;
                Ok(cell.map(|(key, rest)| Cell { key: Some(key), rest }))
            };
            chain = index.seek(chain, Wanted::Key(key), work, cell)?;
        }
    }
    slots[*found] = chain;
    if let (Some(passed), Rest::Beside(side)) = (passed, shape.rest) {
        slots[*passed] = work.store.peel(whole, side, whole.len() - chain.len())?.0;
    }
    Ok(())
}
