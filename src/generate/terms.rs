//! Answers with unknowns in them, which can be bound and unbound again.
//!
//! A rule's expressions are stored once. An instance of one is that expression together with the
//! number of the instance's first unknown, so applying a rule copies nothing. What has no unknown is
//! a value in the chart's store, so it is compared, taken apart and handed to the chart at a cost
//! that does not grow with it.

use smallvec::SmallVec;

use super::oracle::Oracle;
use super::unify::Constraint;
use crate::algebra::{Atom, Operator, Value};
use crate::engine::Runner;
use crate::grammar::Workspace;
use crate::grammar::rule::{Kind, Part};
use crate::grammar::types::TypeId;
use crate::id::id;
use crate::limits::{Budget, Limit, bytes_of};

/// How many items are looked at in one step of the budget.
const ITEMS_PER_STEP: u32 = 16;

id! {
    /// An unknown, by its age. It stands for any number of atoms.
    Unknown
}

/// A concatenation of [`Item`]s.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Term {
    start: u32,
    len: u32,
    /// What is added to the number of each unknown in it.
    base: u32,
}

impl Term {
    pub const EMPTY: Self = Self { start: 0, len: 0, base: 0 };

    /// Its instance whose unknowns start at `first`.
    pub fn at(self, first: Unknown) -> Self {
        Self { base: self.base + first.0, ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Item {
    /// One or more atoms.
    Known(Value),
    Apply(Application),
    Unknown(Unknown),
}

impl Item {
    pub fn unknown(self) -> Option<Unknown> {
        if let Self::Unknown(unknown) = self { Some(unknown) } else { None }
    }
}

pub(super) type Items = SmallVec<[Item; 4]>;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Application {
    pub operator: Operator,
    pub arity: u32,
    first_argument: u32,
    base: u32,
}

/// What an unknown may stand for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Domain {
    pub of: Option<TypeId>,
    /// Whether it is exactly one atom.
    pub is_atom: bool,
}

/// What is known of an unknown.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Cell {
    pub value: Option<Term>,
    pub domain: Domain,
}

/// A moment to go back to.
#[derive(Clone)]
pub(super) struct Mark {
    items: usize,
    arguments: usize,
    /// The first unknown that was made after it.
    next: Unknown,
    trail: usize,
    open: Vec<Constraint>,
}

pub(super) struct Terms {
    items: Vec<Item>,
    arguments: Vec<Term>,
    pub cells: Vec<Cell>,
    /// Each change to a cell, with what it was before.
    pub trail: Vec<(Unknown, Cell)>,
    /// What must hold, but cannot be told yet.
    pub open: Vec<Constraint>,
    /// The numbers of changes and of open constraints at which those were last gone through.
    pub settled: Option<(usize, usize)>,
    /// Whether one side of what is being unified has only new unknowns, each once. Then none can come to hold itself.
    pub is_linear: bool,
    pub work: Workspace,
    pub oracle: Oracle,
    effort: u32,
}

impl Terms {
    pub fn new(runner: &Runner, budget: Budget) -> Result<Self, Limit> {
        let (items, arguments, cells, trail, open, settled, effort) = Default::default();
        let (work, oracle) = (runner.evaluator(budget)?.0.work, Oracle::new(runner));
        Ok(Self {
            items,
            arguments,
            cells,
            trail,
            open,
            settled,
            is_linear: false,
            work,
            oracle,
            effort,
        })
    }

    /// Counts `steps`. The caller holds `memory` bytes besides the terms.
    #[inline]
    pub fn draw(&mut self, steps: u64, memory: usize) -> Result<(), Limit> {
        if !self.work.budget.spend(steps) {
            return Ok(());
        }
        let terms = bytes_of(&self.items) + bytes_of(&self.arguments);
        self.work.enforce_limits(memory + terms + bytes_of(&self.cells) + bytes_of(&self.trail))
    }

    /// Counts the look at one item.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Limit> {
        self.effort = (self.effort + 1) % ITEMS_PER_STEP;
        if self.effort > 0 { Ok(()) } else { self.draw(1, 0) }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            items: self.items.len(),
            arguments: self.arguments.len(),
            next: Unknown::new(self.cells.len()),
            trail: self.trail.len(),
            open: self.open.clone(),
        }
    }

    pub fn undo(&mut self, mark: &Mark) {
        for (unknown, cell) in self.trail.drain(mark.trail..).rev() {
            self.cells[unknown] = cell;
        }
        self.items.truncate(mark.items);
        self.arguments.truncate(mark.arguments);
        self.cells.truncate(mark.next.index());
        self.open.clone_from(&mark.open);
        self.settled = None;
    }

    /// Whether any unknown that there was at `mark` has changed.
    pub fn has_changed(&self, mark: &Mark) -> bool {
        self.trail[mark.trail..].iter().any(|&(unknown, _)| unknown < mark.next)
    }

    pub fn set(&mut self, unknown: Unknown, cell: Cell) {
        self.trail.push((unknown, std::mem::replace(&mut self.cells[unknown], cell)));
    }

    /// Makes an unknown for each of `domains`, and returns the first.
    pub fn unknowns(&mut self, domains: &[Domain]) -> Unknown {
        let first = Unknown::new(self.cells.len());
        self.cells.extend(domains.iter().map(|&domain| Cell { value: None, domain }));
        first
    }

    /// The type of `item`, if it is an unknown with one.
    pub fn type_of(&self, item: Item) -> Option<TypeId> {
        self.cells[item.unknown()?].domain.of
    }

    pub fn term(&mut self, items: &[Item]) -> Term {
        let start = self.items.len() as u32;
        self.items.extend_from_slice(items);
        Term { start, len: items.len() as u32, base: 0 }
    }

    pub fn known(&mut self, value: Value) -> Result<Term, Limit> {
        Ok(match value.len() {
            0 => Term::EMPTY,
            1 => self.term(&[Item::Known(value)]),
            // The parts of a slice have the same handles whenever they are taken.
            _ => {
                let slice = self.work.store.flatten(value)?;
                self.term(&[Item::Known(slice)])
            }
        })
    }

    pub fn text(&mut self, text: &str) -> Result<Term, Limit> {
        self.work.store.text(text).and_then(|value| self.known(value))
    }

    pub fn apply(&mut self, operator: Operator, arguments: &[Term]) -> Application {
        let (arity, first_argument) = (arguments.len() as u32, self.arguments.len() as u32);
        self.arguments.extend_from_slice(arguments);
        Application { operator, arity, first_argument, base: 0 }
    }

    /// The term for `expression`, whose unknowns are numbered as its variables are. `other` gives
    /// the unknown for each wildcard and query, unless that is empty.
    pub fn translate(
        &mut self,
        expression: &[Part],
        other: &mut impl FnMut(&Part, &mut Self) -> Result<Option<Unknown>, Limit>,
    ) -> Result<Term, Limit> {
        let mut items = Items::new();
        for part in expression {
            match &part.kind {
                Kind::Terminals(text) => items.push(Item::Known(self.work.store.text(text)?)),
                Kind::Variable(variable) => items.push(Item::Unknown(Unknown::new(*variable))),
                Kind::Operator(operator, arguments) => {
                    let arguments = arguments.iter().map(|it| self.translate(it, other));
                    let arguments: Vec<Term> = arguments.collect::<Result<_, _>>()?;
                    let is_known = |&Term { start, len, .. }: &Term| {
                        let own = &self.items[start as usize..][..len as usize];
                        own.iter().all(|item| matches!(item, Item::Known(_)))
                    };
                    let is_known = arguments.iter().all(is_known);
                    let item = Item::Apply(self.apply(*operator, &arguments));
                    let whole = if is_known { self.term(&[item]) } else { Term::EMPTY };
                    items
                        .push(self.value_of(whole)?.filter(|_| is_known).map_or(item, Item::Known));
                }
                _ => items.extend(other(part, self)?.map(Item::Unknown)),
            }
        }
        Ok(self.term(&items))
    }

    /// The operator that `item` applies, if it is one application.
    pub fn operator(&self, item: Item) -> Option<Operator> {
        let store = &self.work.store;
        match item {
            Item::Known(value) => Some(store.operator(store.sole_application(value)?)),
            Item::Apply(application) => Some(application.operator),
            Item::Unknown(_) => None,
        }
    }

    /// The application that `item` is, if it is one.
    pub fn application(&mut self, item: Item) -> Result<Option<Application>, Limit> {
        let index = match item {
            Item::Apply(application) => return Ok(Some(application)),
            Item::Known(value) => self.work.store.sole_application(value),
            Item::Unknown(_) => None,
        };
        let Some(index) = index else { return Ok(None) };
        let values = SmallVec::<[Value; 4]>::from_slice(self.work.store.all_arguments(index));
        let arguments: SmallVec<[Term; 4]> =
            values.into_iter().map(|value| self.known(value)).collect::<Result<_, _>>()?;
        Ok(Some(self.apply(self.work.store.operator(index), &arguments)))
    }

    pub fn argument(&self, application: Application, index: u32) -> Term {
        self.arguments[(application.first_argument + index) as usize].at(Unknown(application.base))
    }

    #[inline]
    fn take_first(&self, term: &mut Term) -> Option<Item> {
        term.len = term.len.checked_sub(1)?;
        term.start += 1;
        Some(match self.items[term.start as usize - 1] {
            Item::Unknown(unknown) => Item::Unknown(Unknown(unknown.0 + term.base)),
            Item::Apply(it) => Item::Apply(Application { base: it.base + term.base, ..it }),
            known => known,
        })
    }

    #[inline]
    fn binding(&self, item: Item) -> Option<Term> {
        self.cells[item.unknown()?].value
    }

    /// Whether `term` is written as just a variable.
    pub fn is_variable(&self, term: Term) -> bool {
        term.len == 1 && self.items[term.start as usize].unknown().is_some()
    }

    /// The one item that `term` is written as, once its bindings are followed, if it is one.
    #[inline]
    pub fn sole(&self, mut term: Term) -> Option<Item> {
        loop {
            let item = self.take_first(&mut term).filter(|_| term.len == 0)?;
            let Some(value) = self.binding(item) else { return Some(item) };
            term = value;
        }
    }

    /// The items of `term`, none of which is a bound unknown.
    pub fn flatten(&mut self, mut term: Term) -> Result<Items, Limit> {
        let (mut items, mut pending) = (Items::new(), SmallVec::<[Term; 4]>::new());
        loop {
            while let Some(item) = self.take_first(&mut term) {
                self.tick()?;
                match self.binding(item) {
                    Some(value) if term.len == 0 => term = value,
                    Some(value) => pending.push(std::mem::replace(&mut term, value)),
                    None => items.push(item),
                }
            }
            let Some(rest) = pending.pop() else { return Ok(items) };
            term = rest;
        }
    }

    /// The value of `term`, unless it holds an unbound unknown.
    pub fn value_of(&mut self, term: Term) -> Result<Option<Value>, Limit> {
        enum Pending {
            Term(Term),
            Argument(Term),
            Apply(Application),
        }
        // The value so far, and those of the arguments that have been begun.
        let mut values = SmallVec::<[Value; 8]>::from_slice(&[Value::EMPTY]);
        let mut pending = vec![Pending::Term(term)];
        while let Some(next) = pending.pop() {
            self.tick()?;
            let part = match next {
                Pending::Argument(term) => {
                    values.push(Value::EMPTY);
                    pending.push(Pending::Term(term));
                    continue;
                }
                Pending::Apply(Application { operator, arity, .. }) => {
                    let first = values.len() - arity as usize;
                    let value = self.work.store.apply(operator, &values[first..])?;
                    values.truncate(first);
                    value
                }
                Pending::Term(mut term) => {
                    let Some(item) = self.take_first(&mut term) else { continue };
                    pending.extend((term.len > 0).then_some(Pending::Term(term)));
                    match (item, self.binding(item)) {
                        (Item::Known(value), _) => value,
                        (Item::Unknown(_), None) => return Ok(None),
                        (_, Some(value)) => {
                            pending.push(Pending::Term(value));
                            continue;
                        }
                        (Item::Apply(it), _) => {
                            pending.push(Pending::Apply(it));
                            let arguments = (0..it.arity).rev().map(|at| self.argument(it, at));
                            pending.extend(arguments.map(Pending::Argument));
                            continue;
                        }
                    }
                }
            };
            let last = values.len() - 1;
            values[last] = self.work.store.concat(values[last], part)?;
        }
        Ok(Some(values[0]))
    }

    /// The text of `term`, if it is all terminals.
    pub fn text_of(&mut self, term: Term) -> Result<Option<String>, Limit> {
        let value = self.value_of(term)?;
        Ok(value.and_then(|value| self.work.store.atoms_of(value).map(Atom::terminal).collect()))
    }

    /// An unbound unknown that `is_wanted`, at any depth of `term`.
    pub fn find(
        &mut self,
        term: Term,
        is_wanted: impl Fn(Unknown, Domain) -> bool,
    ) -> Result<Option<Unknown>, Limit> {
        let mut pending = SmallVec::<[Term; 8]>::from_slice(&[term]);
        while let Some(mut term) = pending.pop() {
            while let Some(item) = self.take_first(&mut term) {
                self.tick()?;
                match (item, self.binding(item)) {
                    (_, Some(value)) => pending.push(value),
                    (Item::Unknown(it), _) if is_wanted(it, self.cells[it].domain) => {
                        return Ok(Some(it));
                    }
                    (Item::Apply(it), _) => {
                        pending.extend((0..it.arity).map(|index| self.argument(it, index)));
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    pub fn is_ground(&mut self, term: Term) -> Result<bool, Limit> {
        Ok(self.find(term, |_, _| true)?.is_none())
    }
}
