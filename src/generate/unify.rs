//! Unification of concatenations, with types and conditions.
//!
//! Two terms are matched from both ends. That settles an equation with one open unknown, such as
//! `&older Entry[&key, &value]`. Any other stays open until one side is known, and then has a
//! [`Split`] for each place to cut it at. Nothing here loses a solution.

use std::ops::Range;

use smallvec::SmallVec;

use super::VARIABLE;
use super::terms::{Cell, Domain, Item, Items, Term, Terms, Unknown};
use crate::algebra::Side;
use crate::grammar::Workspace;
use crate::grammar::types::TypeId;
use crate::limits::Limit;

#[derive(Clone)]
pub(super) enum Constraint {
    Equal(Term, Term),
    Member(Term, TypeId),
    /// The two are equal for no values of the unknowns that are `wildcards`.
    Differ {
        left: Term,
        right: Term,
        wildcards: Range<u32>,
    },
}

impl Constraint {
    /// Its instance whose unknowns start at `first`.
    pub fn at(&self, first: Unknown) -> Self {
        match self {
            Self::Equal(left, right) => Self::Equal(left.at(first), right.at(first)),
            Self::Member(term, of) => Self::Member(term.at(first), *of),
            Self::Differ { left, right, wildcards } => Self::Differ {
                left: left.at(first),
                right: right.at(first),
                wildcards: wildcards.start + first.0..wildcards.end + first.0,
            },
        }
    }

    pub fn terms(&self) -> [Term; 2] {
        match *self {
            Self::Equal(left, right) | Self::Differ { left, right, .. } => [left, right],
            Self::Member(term, _) => [term, Term::EMPTY],
        }
    }
}

/// A term that is equal to one of some others.
pub(super) struct Split {
    pub term: Term,
    pub ways: Vec<Term>,
}

type Equations = SmallVec<[(Term, Term); 8]>;

impl Terms {
    /// Makes the two equal as far as can be told now, unless they cannot be.
    pub fn unify(&mut self, left: Term, right: Term) -> Result<bool, Limit> {
        let mut pending = Equations::from_slice(&[(left, right)]);
        while let Some((left, right)) = pending.pop() {
            self.tick()?;
            let holds = match (self.sole(left), self.sole(right)) {
                (Some(a), Some(b)) => self.unify_items((a, left), (b, right), &mut pending)?,
                _ => self.unify_sequences(left, right, &mut pending)?,
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each item comes with a term that is just it.
    fn unify_items(
        &mut self,
        (a, left): (Item, Term),
        (b, right): (Item, Term),
        pending: &mut Equations,
    ) -> Result<bool, Limit> {
        match (a, b) {
            _ if a == b => Ok(true),
            (Item::Unknown(a), Item::Unknown(b)) if a < b => self.bind(b, left),
            (Item::Unknown(a), _) => self.bind(a, right),
            (_, Item::Unknown(b)) => self.bind(b, left),
            (Item::Known(a), Item::Known(b)) => Ok(self.work.store.equal(a, b)),
            _ if self.operator(a) != self.operator(b) => Ok(false),
            _ => {
                let Some((a, b)) = self.application(a)?.zip(self.application(b)?) else {
                    return Ok(false);
                };
                let both = |index| (self.argument(a, index), self.argument(b, index));
                pending.extend((0..a.arity).rev().map(both));
                Ok(true)
            }
        }
    }

    /// The number of atoms in `item`, if that is known.
    fn length(&self, item: Item) -> Option<u32> {
        match item {
            Item::Known(value) => Some(value.len()),
            Item::Apply(_) => Some(1),
            Item::Unknown(unknown) => self.cells[unknown].domain.is_atom.then_some(1),
        }
    }

    /// The fewest atoms in `items`, and whether they have just so many.
    fn measure(&self, items: &[Item]) -> (u32, bool) {
        let lengths = items.iter().map(|&item| self.length(item));
        (lengths.clone().flatten().sum(), lengths.clone().all(|length| length.is_some()))
    }

    /// Takes `count` atoms off the last of `items`, from its `side`.
    fn peel(&mut self, items: &mut Items, side: Side, count: u32) -> Result<Term, Limit> {
        let mut last = items.pop();
        if let Some(Item::Known(value)) = &mut last {
            let rest;
            (*value, rest) = self.work.store.peel(*value, side, count)?;
            items.extend((!rest.is_empty()).then_some(Item::Known(rest)));
        }
        Ok(self.term(last.as_slice()))
    }

    fn unify_sequences(
        &mut self,
        left: Term,
        right: Term,
        pending: &mut Equations,
    ) -> Result<bool, Limit> {
        let (mut left, mut right) = (self.flatten(left)?, self.flatten(right)?);
        for side in [Side::Back, Side::Front] {
            while let (Some(&a), Some(&b)) = (left.last(), right.last()) {
                let count = match self.length(a).zip(self.length(b)) {
                    Some((a, b)) => a.min(b),
                    None if a == b => 0,
                    None => break,
                };
                pending.push((
                    self.peel(&mut left, side, count)?,
                    self.peel(&mut right, side, count)?,
                ));
            }
            left.reverse();
            right.reverse();
        }
        let is_too_short = |(own, is_exact), (other, _)| is_exact && own < other;
        let (a, b) = (self.measure(&left), self.measure(&right));
        if is_too_short(a, b) || is_too_short(b, a) {
            return Ok(false);
        }
        match (&left[..], &right[..]) {
            ([a], [b]) => pending.push((self.term(&[*a]), self.term(&[*b]))),
            ([only @ Item::Unknown(unknown)], other) | (other, [only @ Item::Unknown(unknown)])
                if self.length(*only).is_none() && !other.contains(only) =>
            {
                let value = self.term(other);
                return self.bind(*unknown, value);
            }
            ([], rest) | (rest, []) => {
                pending.extend(rest.iter().map(|&item| (self.term(&[item]), Term::EMPTY)));
            }
            _ => {
                let equal = Constraint::Equal(self.term(&left), self.term(&right));
                self.open.push(equal);
            }
        }
        Ok(true)
    }

    fn bind(&mut self, unknown: Unknown, value: Term) -> Result<bool, Limit> {
        if !self.is_linear && self.find(value, |other, _| other == unknown)?.is_some() {
            return Ok(false);
        }
        let domain = self.cells[unknown].domain;
        self.set(unknown, Cell { value: Some(value), domain });
        Ok((!domain.is_atom || self.make_atom(value)?)
            && domain.of.map_or(Ok(true), |of| self.restrict(value, of))?)
    }

    /// Makes `term` one atom, unless it is sure to have none or several.
    pub fn make_atom(&mut self, term: Term) -> Result<bool, Limit> {
        let items = self.flatten(term)?;
        if let [Item::Unknown(unknown)] = items[..]
            && let domain @ Domain { is_atom: false, .. } = self.cells[unknown].domain
        {
            self.set(unknown, Cell { value: None, domain: Domain { is_atom: true, ..domain } });
        }
        Ok(!items.is_empty() && self.measure(&items).0 <= 1)
    }

    /// Makes `term` a member of a type, unless it cannot be.
    fn restrict(&mut self, term: Term, of: TypeId) -> Result<bool, Limit> {
        match self.flatten(term)?[..] {
            [Item::Unknown(unknown)] => match self.cells[unknown].domain {
                domain @ Domain { of: None, .. } => {
                    let domain = Domain { of: Some(of), ..domain };
                    self.set(unknown, Cell { value: None, domain });
                    return Ok(true);
                }
                domain if domain.of == Some(of) => return Ok(true),
                _ => {}
            },
            ref items => {
                if let Some(operator) = items.iter().find_map(|&item| self.operator(item)) {
                    return Ok(operator == VARIABLE);
                }
            }
        }
        let Some(value) = self.value_of(term)? else {
            self.open.push(Constraint::Member(term, of));
            return Ok(true);
        };
        let Workspace { store, automata, budget } = &mut self.work;
        automata.contains(of, value, store, budget)
    }

    /// Goes through the open constraints until none tells any more. It is `false` if one fails.
    pub fn settle(&mut self) -> Result<bool, Limit> {
        while !self.open.is_empty() && self.settled != Some((self.trail.len(), self.open.len())) {
            let changes = self.trail.len();
            for constraint in std::mem::take(&mut self.open) {
                let holds = match constraint {
                    Constraint::Equal(left, right) => self.unify(left, right)?,
                    Constraint::Member(term, of) => self.restrict(term, of)?,
                    Constraint::Differ { left, right, ref wildcards } => {
                        let are_equal = self.are_equal(left, right, wildcards)?;
                        self.open.extend(are_equal.is_none().then_some(constraint));
                        are_equal != Some(true)
                    }
                };
                if !holds {
                    return Ok(false);
                }
            }
            self.settled = Some((changes, self.open.len()));
        }
        Ok(true)
    }

    /// Whether some values of the `wildcards` make the two equal, unless that depends on other unknowns.
    fn are_equal(
        &mut self,
        left: Term,
        right: Term,
        wildcards: &Range<u32>,
    ) -> Result<Option<bool>, Limit> {
        let others = std::mem::take(&mut self.open);
        let start = self.mark();
        let verdict = self.matches(left, right, wildcards)?;
        self.undo(&start);
        self.open = others;
        Ok(verdict)
    }

    /// The same where no constraint is open, and it leaves the `wildcards` with those values.
    pub fn matches(
        &mut self,
        left: Term,
        right: Term,
        wildcards: &Range<u32>,
    ) -> Result<Option<bool>, Limit> {
        let changes = self.trail.len();
        let mut splits = vec![(self.mark(), Split { term: left, ways: vec![right] })];
        while let Some((mark, Split { term, ways })) = splits.last_mut() {
            self.undo(mark);
            let Some(way) = ways.pop() else {
                splits.pop();
                continue;
            };
            if !(self.unify(*term, way)? && self.settle()?) {
                continue;
            }
            let is_wild = |(unknown, _): &(Unknown, _)| wildcards.contains(&unknown.0);
            let is_sure = self.trail[changes..].iter().all(is_wild);
            if is_sure && let Some(split) = self.split()? {
                splits.push((self.mark(), split));
                continue;
            }
            return Ok((is_sure && self.open.is_empty()).then_some(true));
        }
        Ok(Some(false))
    }

    /// The ways to go on with an open equation, if there is one with a side of known length.
    /// The constraints must be settled.
    pub fn split(&mut self) -> Result<Option<Split>, Limit> {
        for index in 0..self.open.len() {
            let Constraint::Equal(left, right) = self.open[index] else { continue };
            let (left, right) = (self.flatten(left)?, self.flatten(right)?);
            for (open, known) in [(&left, &right), (&right, &left)] {
                if let Some(&first) = open.first().filter(|&&first| self.length(first).is_none())
                    && let (length, true) = self.measure(known)
                {
                    let cuts = self.cuts(self.type_of(first), known, length);
                    let ways = cuts.into_iter().map(|cut| self.prefix(known, cut));
                    let ways = ways.collect::<Result<_, _>>()?;
                    return Ok(Some(Split { term: self.term(&[first]), ways }));
                }
            }
        }
        Ok(None)
    }

    /// The lengths of the prefixes of `items` that may be of a type. They have `length` atoms.
    fn cuts(&mut self, of: Option<TypeId>, items: &[Item], length: u32) -> Vec<u32> {
        let (Some(of), &[Item::Known(text)]) = (of, items) else { return (0..=length).collect() };
        let (automaton, mut effort) = (self.work.automata.of(of), 0);
        let (mut state, mut cuts) = (automaton.start(), Vec::new());
        cuts.extend(state.is_final().then_some(0));
        for (atom, read) in self.work.store.atoms_of(text).zip(1..) {
            state = automaton.step(state, atom, &mut effort);
            if state.is_dead() {
                break;
            }
            cuts.extend(state.is_final().then_some(read));
        }
        cuts
    }

    /// The first `count` atoms of `items`, whose lengths are known.
    fn prefix(&mut self, items: &[Item], mut count: u32) -> Result<Term, Limit> {
        let mut front = Items::new();
        for &item in items {
            self.tick()?;
            let taken = self.length(item).unwrap_or(0).min(count);
            front.push(match item {
                _ if taken == 0 => break,
                Item::Known(value) => {
                    Item::Known(self.work.store.peel(value, Side::Front, taken)?.0)
                }
                _ => item,
            });
            count -= taken;
        }
        Ok(self.term(&front))
    }
}
