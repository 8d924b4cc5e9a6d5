//! Answers with unknowns in them, which can be bound and unbound again.
//!
//! A rule's expressions are stored once. An instance of one is that expression together with the
//! number of the instance's first unknown, so applying a rule copies nothing.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::unify::Constraint;
use crate::algebra::{Operator, Token};
use crate::grammar::types::{Automata, Type, TypeId};
use crate::id::id;
use crate::limits::{Budget, Limit, Limits, bytes_of};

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

    pub fn prefix(self, len: usize) -> Self {
        Self { len: len as u32, ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Item {
    Terminal(char),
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
    /// Whether it was written without unknowns, so that no walk has to look for one in it.
    is_ground: bool,
}

/// What is known of an unknown.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Cell {
    pub value: Option<Term>,
    pub of: Option<TypeId>,
    /// Whether it stands for exactly one atom.
    pub is_atom: bool,
}

/// A moment to go back to.
#[derive(Clone)]
pub(super) struct Mark {
    items: usize,
    arguments: usize,
    /// The first unknown that was made after it.
    pub next: Unknown,
    trail: usize,
    open: Vec<Constraint>,
}

/// The unknowns of an exported term, in the order of their numbers there. `None` is a part left out.
pub(super) type Numbering = IndexSet<(Option<Unknown>, usize), FxBuildHasher>;

pub(super) struct Terms {
    items: Vec<Item>,
    arguments: Vec<Term>,
    pub cells: Vec<Cell>,
    /// Each change to a cell, with what it was before.
    trail: Vec<(Unknown, Cell)>,
    /// What must hold, but cannot be told yet.
    pub open: Vec<Constraint>,
    /// The numbers of changes and of open constraints at which those were last gone through.
    pub settled: Option<(usize, usize)>,
    pub types: Arc<[Arc<Type>]>,
    pub automata: Automata,
    pub budget: Budget,
    effort: u32,
}

impl Terms {
    pub fn new(types: &Arc<[Arc<Type>]>) -> Self {
        let (items, arguments, cells, trail, open, settled, effort) = Default::default();
        let (automata, budget) = (Automata::new(types), Budget::new(&Limits::default()));
        let types = Arc::clone(types);
        Self { items, arguments, cells, trail, open, settled, types, automata, budget, effort }
    }

    /// Draws on `budget` from now on, and returns the one that it drew on so far.
    pub fn swap_budget(&mut self, budget: Budget) -> Budget {
        self.effort = 0;
        std::mem::replace(&mut self.budget, budget)
    }

    pub fn memory(&self) -> usize {
        let terms = bytes_of(&self.items) + bytes_of(&self.arguments);
        terms + bytes_of(&self.cells) + bytes_of(&self.trail)
    }

    /// Counts the look at one item.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Limit> {
        self.effort += 1;
        if self.effort < ITEMS_PER_STEP {
            return Ok(());
        }
        self.effort = 0;
        self.budget.draw(1, self.memory())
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

    /// How many changes there have been, for [`Self::changed_since`].
    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    /// The unknowns that have changed since then, each with what it was.
    pub fn changed_since(&self, changes: usize) -> &[(Unknown, Cell)] {
        &self.trail[changes..]
    }

    /// Whether any unknown that there was at `mark` has changed.
    pub fn has_changed(&self, mark: &Mark) -> bool {
        self.trail[mark.trail..].iter().any(|&(unknown, _)| unknown < mark.next)
    }

    pub fn set(&mut self, unknown: Unknown, cell: Cell) {
        self.trail.push((unknown, std::mem::replace(&mut self.cells[unknown], cell)));
    }

    /// Makes an unknown for each of `types`, and returns the first.
    pub fn unknowns(&mut self, types: &[Option<TypeId>]) -> Unknown {
        let first = Unknown::new(self.cells.len());
        let is_atom = |of: &Option<TypeId>| of.is_some_and(|of| self.types[of].lengths == (1..=1));
        self.cells.extend(types.iter().map(|of| Cell {
            value: None,
            of: *of,
            is_atom: is_atom(of),
        }));
        first
    }

    pub fn term(&mut self, items: &[Item]) -> Term {
        let start = self.items.len() as u32;
        self.items.extend_from_slice(items);
        Term { start, len: items.len() as u32, base: 0 }
    }

    pub fn text(&mut self, text: &str) -> Term {
        let start = self.items.len() as u32;
        self.items.extend(text.chars().map(Item::Terminal));
        Term { start, len: self.items.len() as u32 - start, base: 0 }
    }

    /// The term that `tokens` spell, whose unknowns are numbered as they are there.
    pub fn import(&mut self, tokens: &[Token]) -> Term {
        /// An application that is being read, with where its items and arguments start.
        struct Open(Operator, usize, usize, usize);
        let (mut items, mut arguments, mut open) = (Vec::new(), Vec::new(), Vec::<Open>::new());
        let mut unknowns = 0;
        for &token in tokens {
            let application = |operator, own: &[Term], is_ground, all: &mut Vec<Term>| {
                let (arity, first_argument) = (own.len() as u32, all.len() as u32);
                all.extend_from_slice(own);
                Item::Apply(Application { operator, arity, first_argument, base: 0, is_ground })
            };
            match (token, open.last()) {
                (Token::Terminal(terminal), _) => items.push(Item::Terminal(terminal)),
                (Token::Unknown(number), _) => {
                    unknowns += 1;
                    items.push(Item::Unknown(Unknown(number)));
                }
                (Token::Constant(operator), _) => {
                    items.push(application(operator, &[], true, &mut self.arguments));
                }
                (Token::Operator(operator), _) => {
                    open.push(Open(operator, items.len(), arguments.len(), unknowns));
                }
                (Token::Next | Token::Close, Some(&Open(operator, item, argument, earlier))) => {
                    arguments.push(self.term(&items[item..]));
                    items.truncate(item);
                    if token == Token::Close {
                        let (own, is_ground) = (&arguments[argument..], unknowns == earlier);
                        items.push(application(operator, own, is_ground, &mut self.arguments));
                        arguments.truncate(argument);
                        open.pop();
                    }
                }
                _ => {}
            }
        }
        self.term(&items)
    }

    /// Appends the tokens of `term`. What is nested deeper than `max_depth` becomes an unknown.
    pub fn export(
        &mut self,
        term: Term,
        max_depth: usize,
        tokens: &mut Vec<Token>,
        numbering: &mut Numbering,
    ) -> Result<(), Limit> {
        // Each term that is left, with the token that comes after it.
        let (mut pending, mut depth) = (vec![(term, None)], 0);
        while let Some((term, ending)) = pending.last_mut() {
            self.tick()?;
            let Some(item) = self.take_first(term) else {
                depth -= usize::from(*ending == Some(Token::Close));
                tokens.extend(*ending);
                pending.pop();
                continue;
            };
            let mut number = |key| Token::Unknown(numbering.insert_full(key).0 as u32);
            match (item, self.binding(item)) {
                (_, Some(value)) => pending.push((value, None)),
                (Item::Terminal(terminal), _) => tokens.push(Token::Terminal(terminal)),
                (Item::Unknown(unknown), _) => tokens.push(number((Some(unknown), 0))),
                (Item::Apply(it), _) if it.arity == 0 => tokens.push(Token::Constant(it.operator)),
                (Item::Apply(_), _) if depth >= max_depth => {
                    tokens.push(number((None, tokens.len())));
                }
                (Item::Apply(it), _) => {
                    depth += 1;
                    tokens.push(Token::Operator(it.operator));
                    pending.extend((0..it.arity).rev().map(|index| {
                        let ending = if index + 1 < it.arity { Token::Next } else { Token::Close };
                        (self.argument(it, index), Some(ending))
                    }));
                }
            }
        }
        Ok(())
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
            Item::Apply(it) if !it.is_ground => {
                Item::Apply(Application { base: it.base + term.base, ..it })
            }
            item => item,
        })
    }

    #[inline]
    fn binding(&self, item: Item) -> Option<Term> {
        self.cells[item.unknown()?].value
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

    /// The text of `term`, if it is all terminals.
    pub fn text_of(&mut self, term: Term) -> Result<Option<String>, Limit> {
        let terminal = |&item| if let Item::Terminal(it) = item { Some(it) } else { None };
        Ok(self.flatten(term)?.iter().map(terminal).collect())
    }

    /// An unbound unknown that `is_wanted`, at any depth of `term`.
    pub fn find(
        &mut self,
        term: Term,
        is_wanted: impl Fn(Unknown, &Cell) -> bool,
    ) -> Result<Option<Unknown>, Limit> {
        let mut pending = SmallVec::<[Term; 8]>::from_slice(&[term]);
        while let Some(mut term) = pending.pop() {
            while let Some(item) = self.take_first(&mut term) {
                self.tick()?;
                match (item, self.binding(item)) {
                    (_, Some(value)) => pending.push(value),
                    (Item::Unknown(it), _) if is_wanted(it, &self.cells[it]) => {
                        return Ok(Some(it));
                    }
                    (Item::Apply(it), _) if !it.is_ground => {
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
