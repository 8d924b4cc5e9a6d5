//! Unification of concatenations, with types and conditions.
//!
//! Two terms are matched from both ends. That settles an equation with one open unknown, such as
//! `&older Entry[&key, &value]`. Any other stays open until one side is known, and then has a
//! [`Split`] for each place to cut it at. Nothing here loses a solution.

use std::ops::Range;

use smallvec::SmallVec;

use super::terms::{Cell, Item, Term, Terms, Unknown};
use crate::algebra::Atom;
use crate::grammar::types::{Extent, TypeId};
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
            (Item::Apply(a), Item::Apply(b)) if a.operator == b.operator => {
                let both = |index| (self.argument(a, index), self.argument(b, index));
                pending.extend((0..a.arity).rev().map(both));
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn is_one_atom(&self, item: Item) -> bool {
        item.unknown().is_none_or(|unknown| self.cells[unknown].is_atom)
    }

    fn unify_sequences(
        &mut self,
        left: Term,
        right: Term,
        pending: &mut Equations,
    ) -> Result<bool, Limit> {
        let (left, right) = (self.flatten(left)?, self.flatten(right)?);
        let (mut left, mut right) = (&left[..], &right[..]);
        loop {
            let pair_up = |a, b| a == b || (self.is_one_atom(a) && self.is_one_atom(b));
            let (a, b);
            (a, b, left, right) = match (left, right, left, right) {
                ([a, left @ ..], [b, right @ ..], ..) if pair_up(*a, *b) => (*a, *b, left, right),
                (.., [left @ .., a], [right @ .., b]) if pair_up(*a, *b) => (*a, *b, left, right),
                _ => break,
            };
            match (a, b) {
                _ if a == b => {}
                (Item::Terminal(_), Item::Terminal(_)) => return Ok(false),
                _ => pending.push((self.term(&[a]), self.term(&[b]))),
            }
        }
        let atoms = |items: &[Item]| items.iter().filter(|&&item| self.is_one_atom(item)).count();
        let is_too_short = |a: &[Item], b: &[Item]| atoms(a) == a.len() && a.len() < atoms(b);
        if is_too_short(left, right) || is_too_short(right, left) {
            return Ok(false);
        }
        match (left, right) {
            ([], []) => {}
            ([a], [b]) => pending.push((self.term(&[*a]), self.term(&[*b]))),
            ([only @ Item::Unknown(unknown)], other) | (other, [only @ Item::Unknown(unknown)])
                if !self.is_one_atom(*only) && !other.contains(only) =>
            {
                let value = self.term(other);
                return self.bind(*unknown, value);
            }
            ([], rest) | (rest, []) => {
                pending.extend(rest.iter().map(|&item| (self.term(&[item]), Term::EMPTY)));
            }
            _ => {
                let equal = Constraint::Equal(self.term(left), self.term(right));
                self.open.push(equal);
            }
        }
        Ok(true)
    }

    fn bind(&mut self, unknown: Unknown, value: Term) -> Result<bool, Limit> {
        if self.find(value, |other, _| other == unknown)?.is_some() {
            return Ok(false);
        }
        let cell = self.cells[unknown];
        self.set(unknown, Cell { value: Some(value), ..cell });
        Ok((!cell.is_atom || self.make_atom(value)?)
            && cell.of.map_or(Ok(true), |of| self.restrict(value, of))?)
    }

    /// Makes `term` one atom, unless it is sure to have none or several.
    pub fn make_atom(&mut self, term: Term) -> Result<bool, Limit> {
        let items = self.flatten(term)?;
        if let [Item::Unknown(unknown)] = items[..]
            && !self.cells[unknown].is_atom
        {
            self.set(unknown, Cell { is_atom: true, ..self.cells[unknown] });
        }
        Ok(!items.is_empty() && items.iter().filter(|&&item| self.is_one_atom(item)).count() <= 1)
    }

    /// Makes `term` a member of a type, unless it cannot be.
    fn restrict(&mut self, term: Term, of: TypeId) -> Result<bool, Limit> {
        let items = self.flatten(term)?;
        if let [Item::Unknown(unknown)] = items[..] {
            match self.cells[unknown].of {
                None => self.set(unknown, Cell { of: Some(of), ..self.cells[unknown] }),
                Some(own) if own == of => {}
                Some(_) => self.open.push(Constraint::Member(term, of)),
            }
            return Ok(true);
        }
        let mut text = Vec::with_capacity(items.len());
        for item in &items {
            match *item {
                Item::Terminal(terminal) => text.push(Atom(terminal.into())),
                Item::Apply(_) => return Ok(false),
                Item::Unknown(_) => {}
            }
        }
        if text.len() < items.len() {
            self.open.push(Constraint::Member(term, of));
            return Ok(true);
        }
        let longest = self.automata.of(of).prefix(&text[..], Extent::Longest, &mut self.budget)?;
        Ok(longest.is_some_and(|(length, _)| length as usize == text.len()))
    }

    /// Goes through the open constraints until none tells any more. It is `false` if one fails.
    pub fn settle(&mut self) -> Result<bool, Limit> {
        while !self.open.is_empty() && self.settled != Some((self.changes(), self.open.len())) {
            let changes = self.changes();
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
    pub fn are_equal(
        &mut self,
        left: Term,
        right: Term,
        wildcards: &Range<u32>,
    ) -> Result<Option<bool>, Limit> {
        let others = std::mem::take(&mut self.open);
        let (start, changes) = (self.mark(), self.changes());
        let mut splits = vec![(start.clone(), Split { term: left, ways: vec![right] })];
        let mut verdict = Some(false);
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
            let is_sure = self.changed_since(changes).iter().all(is_wild);
            if is_sure && let Some(split) = self.split()? {
                splits.push((self.mark(), split));
                continue;
            }
            verdict = (is_sure && self.open.is_empty()).then_some(true);
            break;
        }
        self.undo(&start);
        self.open = others;
        Ok(verdict)
    }

    /// The ways to go on with an open equation, if there is one with a side of known length.
    /// The constraints must be settled.
    pub fn split(&mut self) -> Result<Option<Split>, Limit> {
        for index in 0..self.open.len() {
            let Constraint::Equal(left, right) = self.open[index] else { continue };
            let (left, right) = (self.flatten(left)?, self.flatten(right)?);
            for (open, known) in [(&left, &right), (&right, &left)] {
                if let Some(&first) = open.first().filter(|&&first| !self.is_one_atom(first))
                    && known.iter().all(|&item| self.is_one_atom(item))
                {
                    let (term, whole) = (self.term(&[first]), self.term(known));
                    let ways = (0..=known.len()).map(|len| whole.prefix(len)).collect();
                    return Ok(Some(Split { term, ways }));
                }
            }
        }
        Ok(None)
    }
}
