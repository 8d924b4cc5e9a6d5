//! Searches a chain whose cells have a known shape.

use super::chain_index::{Cell, ChainIndex, Wanted};
use crate::algebra::{Store, Value};
use crate::engine::chart::compile::{CellShape, Find, Rest};
use crate::grammar::Workspace;
use crate::limits::Limit;

/// The cell that `chain` ends with, and the rest of it.
#[inline(always)]
fn split(
    shape: CellShape,
    chain: Value,
    store: &mut Store,
) -> Result<Option<(usize, Value)>, Limit> {
    let (cell, rest) = match shape.rest {
        Rest::Beside(_) if chain.is_empty() => return Ok(None),
        Rest::Beside(side) => store.peel(chain, side, 1)?,
        Rest::Argument(_) => (chain, chain),
    };
    Ok(match (store.sole_application(cell), shape.rest) {
        (Some(cell), _) if store.operator(cell) != shape.operator => None,
        (Some(cell), Rest::Argument(rest)) => Some((cell, store.argument(cell, rest))),
        (cell, _) => cell.zip(Some(rest)),
    })
}

/// Says whether the rule goes on.
#[inline(never)]
pub(super) fn find(
    Find { shape, subject, key, found, opens, passed, .. }: &Find,
    slots: &mut [Value],
    index: &mut ChainIndex,
    work: &mut Workspace,
) -> Result<bool, Limit> {
    let whole = subject.evaluate(slots, &mut work.store)?;
    let (key, mut chain) = (key.evaluate(slots, &mut work.store)?, whole);
    let stop = loop {
        match split(*shape, chain, &mut work.store)? {
            Some((cell, rest)) if !work.store.equal(work.store.argument(cell, shape.key), key) => {
                chain = rest
            }
            stop => break stop,
        }
        work.spend(1);
        if !chain.is_empty() && index.is_due() {
            let cell = |chain, Workspace { store, .. }: &mut Workspace| {
                let cell = split(*shape, chain, store)?;
                Ok(cell
                    .map(|(cell, rest)| Cell { key: Some(store.argument(cell, shape.key)), rest }))
            };
            chain = index.seek(chain, Wanted::Key(key), work, cell)?;
        }
    };
    slots[*found] = chain;
    if let Some((first, arity)) = *opens {
        let Some((cell, rest)) = stop else { return Ok(false) };
        slots[*found] = rest;
        (0..arity).for_each(|it| slots[first.plus(it)] = work.store.argument(cell, it));
    }
    if let (Some(passed), Rest::Beside(side)) = (passed, shape.rest) {
        slots[*passed] = work.store.peel(whole, side, whole.len() - chain.len())?.0;
    }
    Ok(true)
}
