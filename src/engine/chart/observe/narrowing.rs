//! Variables that read first and are checked afterwards. What the check will refuse was never
//! matched, so a rejection has to point before it.

use rustc_hash::FxHashSet;

use super::obstacle::{Expected, Scan};
use crate::algebra::Store;
use crate::grammar::matcher::Check;
use crate::grammar::types::{Codes, Type, TypeId};
use crate::grammar::{Definition, RuleId};

/// The most states of several types at once that are searched for a common member.
const MAX_STATES: usize = 256;

/// How far `scan` counts as having matched and what it wanted there, if its type does not tell.
pub(super) fn narrow(
    (scan, id): (&Scan, RuleId),
    definition: &Definition,
    store: &Store,
) -> Option<(u32, Option<Expected>)> {
    let rule = &definition.rules[id];
    if definition.is_built_in(id) {
        return character(scan, definition.operators.name(rule.operator), store);
    }
    let checked = scan.then.iter().filter_map(|check| match check {
        Check::Member { of, .. } => Some(of),
        _ => None,
    });
    let mut several = rule.variables.iter().map(|it| &it.types).filter(|types| types.len() > 1);
    let types =
        several.find(|types| types[0] == scan.of && types[1..].iter().eq(checked.clone()))?;
    Some(common_prefix(scan, types, definition, store))
}

/// For the two combinators that read any character, and then look for it in their argument.
fn character(scan: &Scan, operator: &str, store: &Store) -> Option<(u32, Option<Expected>)> {
    let (characters, next) = (scan.slots[0], scan.read.start as usize);
    let (expected, must_be_among) = match operator {
        "OneOf" => (Expected::OneOf(characters), true),
        "NoneOf" => (Expected::NoneOf(characters), false),
        _ => return None,
    };
    let is_among = || store.atoms_of(characters).any(|atom| atom == store.atoms()[next]);
    let fits = !scan.read.is_empty() && is_among() == must_be_among;
    Some(if fits { (scan.read.end, None) } else { (scan.read.start, Some(expected)) })
}

/// The end of the longest prefix that a member of all the types starts with.
fn common_prefix(
    scan: &Scan,
    ids: &[TypeId],
    definition: &Definition,
    store: &Store,
) -> (u32, Option<Expected>) {
    let types = Intersection(ids.iter().map(|&id| &*definition.types[id]).collect());
    let mut state: State = types.0.iter().map(|of| of.start()).collect();
    let (mut at, mut alive) = (scan.read.start, FxHashSet::default());
    let mut refusing = 0;
    while let Some(terminal) = store.atoms()[at as usize..scan.end as usize].first() {
        let next = types.step(terminal.terminal().unwrap_or_default(), &state);
        if !alive.contains(&next) {
            if !types.can_end(&next) {
                refusing = next.iter().position(Vec::is_empty).unwrap_or(0);
                break;
            }
            if alive.len() < MAX_STATES {
                alive.insert(next.clone());
            }
        }
        (state, at) = (next, at + 1);
    }
    let can_go_on = types.successors(&state).iter().any(|next| types.can_end(next));
    (at, can_go_on.then(|| Expected::Type(ids[refusing], state[refusing].clone())))
}

struct Intersection<'a>(Vec<&'a Type>);

/// What is left to match of each type.
type State = Vec<Codes>;

impl Intersection<'_> {
    fn step(&self, terminal: char, state: &State) -> State {
        self.0.iter().zip(state).map(|(of, codes)| of.rest(terminal, codes)).collect()
    }

    /// Where ranges overlap, they do so from the start of one of them.
    fn successors(&self, state: &State) -> Vec<State> {
        let ranges = self.0.iter().zip(state).flat_map(|(of, codes)| of.first(codes).flatten());
        let states = ranges.map(move |range| self.step(*range.start(), state));
        states.filter(|next| !next.iter().any(Vec::is_empty)).collect()
    }

    /// Whether some text takes all the types from `state` to an end, or it is too hard to tell.
    fn can_end(&self, state: &State) -> bool {
        let (mut pending, mut seen) = (vec![state.clone()], FxHashSet::default());
        while let Some(state) = pending.pop() {
            if state.iter().all(|codes| Type::is_final(codes)) || seen.len() > MAX_STATES {
                return true;
            }
            pending.extend(
                self.successors(&state).into_iter().filter(|next| seen.insert(next.clone())),
            );
        }
        false
    }
}
