//! The operators of `Maps` that search for a key.

use crate::algebra::{Operator, Side, Store, Value};
use crate::engine::chart::compile::MapOperation;
use crate::engine::chart::run::chain_index::{Cell, ChainIndex, Wanted};
use crate::grammar::Workspace;
use crate::limits::Limit;

/// A map's newest entry, and the rest of it.
struct Newest {
    key: Value,
    value: Value,
    older: Value,
}

/// Where a search from a map's end stops.
enum Found {
    Entry(Newest),
    Nothing,
    /// At an atom that is no entry.
    NoMap,
}

#[inline(always)]
fn newest(map: Value, entry: Operator, store: &mut Store) -> Result<Option<Newest>, Limit> {
    let Some((last, older)) = store.peel_last(map)? else { return Ok(None) };
    let application = last.application().filter(|&it| store.operator(it) == entry);
    let arguments = application.map(|application| store.arguments(application, 2));
    Ok(arguments.map(|arguments| Newest { key: arguments[0], value: arguments[1], older }))
}

#[inline(always)]
fn find(
    mut map: Value,
    (key, entry): (Value, Operator),
    index: &mut ChainIndex,
    work: &mut Workspace,
) -> Result<Found, Limit> {
    while let Some(newest) = newest(map, entry, &mut work.store)? {
        if work.store.equal(newest.key, key) {
            return Ok(Found::Entry(newest));
        }
        map = newest.older;
        work.spend(1);
        if map.len() > 2 && index.is_due() {
            let cell = |map, work: &mut Workspace| {
                let newest = self::newest(map, entry, &mut work.store)?;
                Ok(newest.map(|newest| Cell { key: Some(newest.key), rest: newest.older }))
            };
            map = index.seek(map, Wanted::Key(key), work, cell)?;
        }
    }
    Ok(if map.is_empty() { Found::Nothing } else { Found::NoMap })
}

#[inline(always)]
pub(super) fn operate(
    (operation, entry): (MapOperation, Operator),
    [map, key, value]: [Value; 3],
    index: &mut ChainIndex,
    work: &mut Workspace,
) -> Result<Option<Value>, Limit> {
    let (found, store) = (find(map, (key, entry), index, work)?, &mut work.store);
    let (older, newer) = match (operation, found) {
        (MapOperation::Get, Found::Entry(found)) => return Ok(Some(found.value)),
        (MapOperation::Absent, Found::Nothing) => return Ok(Some(Value::EMPTY)),
        (MapOperation::Set, Found::Nothing) => (map, Value::EMPTY),
        (
            MapOperation::Update | MapOperation::Remove | MapOperation::Set,
            Found::Entry(Newest { older, .. }),
        ) => (older, store.peel(map, Side::Back, map.len() - older.len() - 1)?.0),
        _ => return Ok(None),
    };
    let middle = if operation == MapOperation::Remove {
        Value::EMPTY
    } else {
        store.apply(entry, &[key, value])?
    };
    let front = store.concat(older, middle)?;
    store.concat(front, newer).map(Some)
}
