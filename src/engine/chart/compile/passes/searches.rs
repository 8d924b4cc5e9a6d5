//! Finds the operators that search an environment, by the shape of their rules.
//!
//! A judgment with a rule that only passes over a cell with another key loses that rule. Its other
//! rules first find the cell at which the search would stop:
//!
//! ```text
//! <Get[&older Entry[&key, &value], &key], &value> -> #                                  before
//! &key != &other; <Get[&older Entry[&other, *], &key], &v> -> <Get[&older, &key], &v>
//!
//! <Get[&map, &key], &value> -> #      where &map, from the newest entry for &key on, is * Entry[*, &value]
//! ```
//!
//! An operator that reads one of the keys, and refuses a cell that a newer one shadows, keeps its rules
//! and skips along the chain, as those of [`super::chains`] do.

use super::Unit;
use crate::algebra::{Operator, Store};
use crate::engine::chart::compile::call::{CalleeId, Invocation};
use crate::engine::chart::compile::chain::{CellShape, Chain, Rest};
use crate::engine::chart::compile::op::{Find, Op};
use crate::engine::chart::compile::routine::{Callees, Routine, Signature};
use crate::grammar::matcher::{Check, Length};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// A head pattern that takes one cell off an argument.
struct Opened {
    chain: Slot,
    operator: Operator,
    arity: usize,
    /// The slot of the cell's first argument.
    first: Slot,
    /// Where the cell is an atom of a sequence: how the rest lies, and its slot.
    beside: Option<(Rest, Slot)>,
}

impl Opened {
    /// The cell that `checks` start by opening, and the checks after that.
    fn by(checks: &[Check]) -> Option<(Self, &[Check])> {
        let (chain, beside, cell, checks) = match *checks.first()? {
            Check::Peel { subject, side, length: Length::Fixed(1), part, rest } => {
                (subject, Some((Rest::Beside(side), rest)), part, &checks[1..])
            }
            ref first => (first.subject(), None, first.subject(), checks),
        };
        match *checks.first()? {
            Check::Open { subject, operator, first, arity } if subject == cell => {
                Some((Self { chain, operator, arity, first, beside }, &checks[1..]))
            }
            _ => None,
        }
    }

    /// Which of the cell's arguments is in `slot`.
    fn argument(&self, slot: Slot) -> Option<usize> {
        slot.index().checked_sub(self.first.index()).filter(|&place| place < self.arity)
    }

    /// The cell, built again from its parts.
    fn rebuilt(&self) -> Template {
        let arguments = (0..self.arity).map(|place| Template::Slot(self.first.plus(place)));
        Template::Apply(self.operator, arguments.collect())
    }

    /// Where the rest of the chain is, if `call` only goes on with that.
    fn rest_in(&self, call: &Invocation, callee: CalleeId) -> Option<(Rest, Slot)> {
        let (_, rest) = call.shortened_argument().filter(|it| it.0 == self.chain)?;
        let nested = || Some((Rest::Argument(self.argument(rest)?), rest));
        self.beside.or_else(nested).filter(|it| it.1 == rest && call.callee == callee)
    }
}

/// What the rule that passes a search on says of it.
struct Search {
    chain: Slot,
    key: Slot,
    shape: CellShape,
    /// Whether the cells that it passes are put back beside the value.
    rebuilds: bool,
}

pub(super) fn run(Unit { callees, mode, store, .. }: &mut Unit) -> Result<(), Limit> {
    for callee in CalleeId::below(callees.rules.len()) {
        let Signature { is_textless, is_built_in, .. } = callees.signatures[callee];
        if !is_textless {
            skip_shadowed(callees, callee);
        } else if is_built_in || !mode.keeps_rules() {
            // The user's rules stay for a rejection, which lists the conditions that failed in them.
            find_first(callees, callee, store);
        }
    }
    Ok(())
}

fn find_first(callees: &mut Callees, callee: CalleeId, store: &mut Store) -> Option<()> {
    let (rules, signature) = (&callees.rules[callee], &callees.signatures[callee]);
    let passes = |(place, rule)| Some((place, passing(rule, callee, signature, store)?));
    let (place, search) = rules.iter().enumerate().find_map(passes)?;
    let mut others = rules.clone();
    others.remove(place);
    let cells = others.iter_mut().map(|routine| stop_at_key(routine, &search, store));
    let cells = cells.collect::<Option<Vec<_>>>()?;
    let chain = callees.chain(Chain::Keyed(search.shape));
    for (routine, cell) in others.iter_mut().zip(cells) {
        let rest = cell.as_ref().and_then(|cell| cell.beside).map(|(_, rest)| rest);
        let (found, passed) = (
            rest.unwrap_or_else(|| routine.new_slot()),
            search.rebuilds.then(|| routine.new_slot()),
        );
        let template_of = |slot| Template::Slot(if slot == search.chain { found } else { slot });
        routine.code.iter_mut().for_each(|op| op.substitute(&template_of));
        routine.code.retain(|op| *op != Op::Match(Vec::new()));
        let opens = cell.map(|cell| (cell.first, cell.arity));
        if let (Some(passed), Some(Op::Return(value))) = (passed, routine.code.last_mut()) {
            *value = search.shape.beside(value, &Template::Slot(passed));
        }
        let (subject, key) = (Template::Slot(search.chain), Template::Slot(search.key));
        let find = Find { chain, shape: search.shape, subject, key, found, opens, passed };
        routine.code.insert(0, Op::Find(find.into()));
    }
    callees.rules[callee] = others;
    Some(())
}

/// The search, if `routine` does nothing but pass it on.
fn passing(
    routine: &Routine,
    callee: CalleeId,
    signature: &Signature,
    store: &mut Store,
) -> Option<Search> {
    let [
        Op::Match(checks),
        Op::Differ { left, right: Template::Slot(right), .. },
        Op::Call(call),
        Op::Receive { slot: result, .. },
        ending @ ..,
    ] = &routine.code[..]
    else {
        return None;
    };
    let (cell, []) = Opened::by(checks)? else { return None };
    let (key, own_key) = (*left.min(right), cell.argument(*left.max(right))?);
    let (rest, _) = cell.rest_in(call, callee)?;
    let shape = CellShape { operator: cell.operator, key: own_key, rest };
    let mut is_constant =
        |value| signature.values.constant.is_some_and(|it| store.equal(it, value));
    let value = match ending {
        [Op::Return(value)] => value,
        [Op::Match(checks), Op::Return(value)] => match checks[..] {
            [Check::Is { subject, value: wanted }] if subject == *result && is_constant(wanted) => {
                value
            }
            _ => return None,
        },
        _ => return None,
    };
    let result = Template::Slot(*result);
    let rebuilds = cell.beside.is_some() && *value == shape.beside(&result, &cell.rebuilt());
    let passes_value = *value == result || matches!(*value, Template::Known(it) if is_constant(it));
    let has_key = key.index() < signature.arity && key != cell.chain;
    (has_key && (rebuilds || passes_value)).then_some(Search {
        chain: cell.chain,
        key,
        shape,
        rebuilds,
    })
}

/// Makes sure that `routine` cannot apply to a cell that `search` passes over. If it opens the very cell
/// that the search stops at, it leaves that to the search, which is told of the cell.
fn stop_at_key(routine: &mut Routine, search: &Search, store: &Store) -> Option<Option<Opened>> {
    let (Op::Match(checks), shape) = (&mut routine.code[0], search.shape) else { return None };
    let own = checks.iter().position(|check| check.subject() == search.chain)?;
    if let Check::Is { value, .. } = checks[own] {
        let is_cell = |it| store.operator(it) == shape.operator;
        return (!store.atoms_of(value).filter_map(|it| it.application()).any(is_cell))
            .then_some(None);
    }
    let (cell, after) = Opened::by(&checks[own..])?;
    let side = cell.beside.map(|(side, _)| side);
    if side.is_some_and(|side| side != shape.rest && matches!(shape.rest, Rest::Beside(_))) {
        return None;
    }
    if cell.operator != shape.operator {
        return Some(None);
    }
    let keys = [search.key, cell.first.plus(shape.key)];
    let compares = |check: &Check| matches!(*check, Check::Same { subject, other } if keys == [subject.min(other), subject.max(other)]);
    let (opening, compared) = (own..checks.len() - after.len(), after.iter().position(compares)?);
    if side != Some(shape.rest).filter(|rest| matches!(rest, Rest::Beside(_))) {
        return Some(None);
    }
    checks.remove(opening.end + compared);
    checks.drain(opening);
    Some(Some(cell))
}

/// Adds a `Seek` to a rule that passes on a cell of the rest unless its own key shadows that cell's. If
/// every other rule returns a cell whose key is the text that it has read, a key shadows only where the
/// text starts with it.
///
/// ```text
/// &key != &newer; <Visible[&older Entry[&newer, *]], Entry[&key, &v]> -> <Visible[&older], Entry[&key, &v]>
/// ```
fn skip_shadowed(callees: &mut Callees, callee: CalleeId) -> Option<()> {
    let shadows = |(place, routine): (usize, &Routine)| {
        let [
            Op::Match(head),
            Op::Call(call),
            Op::Receive { slot: result, .. },
            Op::Match(pattern),
            Op::Differ { left, right: Template::Slot(right), .. },
            Op::Return(value),
        ] = &routine.code[..]
        else {
            return None;
        };
        let ((cell, []), (older, [])) = (Opened::by(head)?, Opened::by(pattern)?) else {
            return None;
        };
        let (newer, key) = (*left.min(right), older.argument(*left.max(right))?);
        let (_, rest) = cell.rest_in(call, callee).filter(|_| cell.argument(newer).is_some())?;
        (older.chain == *result && older.beside.is_none() && *value == older.rebuilt())
            .then_some((place, cell.chain, rest, newer, key))
    };
    let rules = &callees.rules[callee];
    let (place, chain, slot, newer, key) = rules.iter().enumerate().find_map(shadows)?;
    let returns_its_text = |(other, routine): (usize, &Routine)| {
        other == place
            || matches!(&routine.code[Op::leading_tests(&routine.code)..],
                [Op::Text(text), Op::Return(Template::Apply(_, parts))] if parts.get(key) == Some(text))
    };
    rules.iter().enumerate().all(returns_its_text).then_some(())?;
    let chain = callees.chain(Chain::Argument { callee, chain, key: None });
    callees.rules[callee][place].code.insert(1, Op::Seek { chain, slot, unless: Some(newer) });
    Some(())
}
