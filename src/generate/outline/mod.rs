//! All the proofs that are wanted at once, as a context-free grammar whose language holds their
//! texts, and may hold more.
//!
//! It is found by tabled resolution. A *goal* is an operator with what is known of its arguments and
//! of its value, and each is expanded once. So `Token['if']` is still `if`. Where a value is wanted,
//! the rules take it apart and hand the parts to their pairs, and the outline of a whole tree has just
//! that tree's texts. An unknown answer generates any text.

mod cases;
mod goal;
mod lengths;

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::clause::{Clauses, Forbidden, Head, Pair};
use super::members::Graph;
use super::pattern::Pattern;
use super::share;
use super::terms::{Term, Terms};
use crate::algebra::{Operator, Token, Value};
use crate::engine::Runner;
use crate::grammar::template::Template;
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, RuleId};
use crate::id::id;
use crate::limits::{Budget, Limit};
use goal::{Freezer, Frozen};

/// The goals of one operator that are told apart: so many, and so many more for each token of the
/// wanted value. One with unknowns counts as several.
const GOALS: (usize, usize) = (200, 8);
const OPEN_GOAL: usize = 4;
/// The steps that [`Precision::Solutions`] gets, in the same form.
const STEPS: (u64, u64) = (50_000, 500);
/// What a foreign part counts as, so that the syntax is used where it can be.
const FOREIGN_LENGTH: usize = 1 << 16;
/// About the bytes that a goal takes, and a production.
const ENTRY_BYTES: usize = 200;

id! {
    /// A place in an [`Outline`]. It is a goal, or one solution of a goal.
    Nonterminal
}

impl Nonterminal {
    pub const START: Self = Self(0);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Text(String),
    Member(TypeId),
    Anything,
    Call(Nonterminal),
    Not(Forbidden<String>),
    /// A part of a value that is being shown, for which the syntax has no text, with the length that it counts as.
    Foreign(Value, usize),
}

pub(super) struct Production {
    pub rule: Option<RuleId>,
    pub symbols: Vec<Symbol>,
    /// If it is that of a token, how many of those are its text. The others are layout.
    pub token: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Outline {
    /// By nonterminal.
    pub(super) productions: Vec<Vec<Production>>,
    /// The length of each one's shortest text, and the place of the production for that.
    pub(super) best: Vec<Option<(usize, usize)>>,
    pub(super) graphs: FxHashMap<TypeId, Rc<Graph>>,
    /// The tokens of the value that is wanted.
    pub(super) value: Vec<Token>,
    /// Whether it lacks texts, by [`Precision::Guesses`].
    pub has_guessed: bool,
    /// A note on the first text that is asked of one token and read as another.
    pub misread: Option<String>,
}

/// How much of what ties pairs together an outline knows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    /// Only their arguments.
    Syntax,
    /// Their values too, on the way down.
    Values,
    /// Also what a pair binds for the others. That may have no end, so it gets only some steps.
    Solutions,
    /// The same, but a judgment whose value is a text is tried on that text, and not run backwards.
    Guesses,
}

/// What the outline of a value that is being shown leaves as [`Symbol::Foreign`].
#[derive(Clone, Copy)]
pub(super) struct Showing<'a> {
    pub whole: Value,
    /// The operators that can be shown without syntax.
    pub operators: &'a [Operator],
    pub has_variables: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Goal {
    operator: Operator,
    /// Its arguments, and then its value if it has one.
    frozen: Frozen,
    has_value: bool,
    /// Whether its callers wait for what it binds its unknowns to.
    is_awaited: bool,
}

/// A rule to apply to a goal, or with neither, the start. `path` has the way that it takes at each
/// of its first forks, so a rule that has waited for a solution is simply run again.
#[derive(Clone, Default)]
struct Task {
    goal: Option<(usize, RuleId)>,
    path: Vec<usize>,
}

#[derive(Default)]
struct Solutions {
    found: IndexMap<Frozen, Nonterminal, FxBuildHasher>,
    waiters: Vec<Task>,
}

/// What an outline is of.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub start: Pair,
    /// The tokens in its value.
    pub size: usize,
    pub precision: Precision,
    pub showing: Option<Showing<'a>>,
}

struct Builder<'a> {
    definition: &'a Definition,
    clauses: &'a Clauses,
    terms: &'a mut Terms,
    wanted: Wanted<'a>,
    goals: IndexMap<Goal, Nonterminal, FxBuildHasher>,
    /// By the place of an awaited goal.
    solutions: FxHashMap<usize, Solutions>,
    uses: FxHashMap<Operator, usize>,
    pending: VecDeque<Task>,
    outline: Outline,
    /// How many goals and productions there are.
    entries: usize,
}

impl Outline {
    /// That of the sentences with a `value`.
    pub fn new(
        runner: &Runner,
        (value, precision): (Option<&Pattern>, Precision),
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (definition, mut terms) =
            (&*runner.compiled.definition, Terms::new(runner, budget.clone())?);
        let clauses = Clauses::new(definition, &mut terms)?;
        let start = Pair {
            answer: terms.import(&runner.start)?,
            value: value.map(|pattern| terms.import(&pattern.tokens)).transpose()?,
        };
        let value = value.map_or(Vec::new(), |pattern| pattern.tokens.clone());
        let wanted = Wanted { start, size: value.len(), precision, showing: None };
        let outline = Self::of(wanted, definition, &clauses, &mut terms);
        *budget = terms.work.budget;
        Ok(Self { value, ..outline? })
    }

    pub(super) fn of(
        wanted: Wanted,
        definition: &Definition,
        clauses: &Clauses,
        terms: &mut Terms,
    ) -> Result<Self, Limit> {
        let build = |wanted, terms: &mut Terms| {
            let (goals, solutions, uses, pending, outline, entries) = Default::default();
            Builder {
                definition,
                clauses,
                terms,
                wanted,
                goals,
                solutions,
                uses,
                pending,
                outline,
                entries,
            }
            .build()
        };
        if wanted.precision < Precision::Solutions {
            return build(wanted, terms);
        }
        let steps = STEPS.0 + STEPS.1 * wanted.size as u64;
        let share = Budget::new(&share(&terms.work.budget, steps));
        let whole = std::mem::replace(&mut terms.work.budget, share);
        let outline = build(wanted, terms);
        let spent = std::mem::replace(&mut terms.work.budget, whole).spent();
        terms.draw(spent, 0)?;
        let precision = match &outline {
            Ok(it) if it.has_guessed && it.best[Nonterminal::START].is_none() => {
                Precision::Solutions
            }
            Ok(_) => return outline,
            Err(_) => Precision::Values,
        };
        Self::of(Wanted { precision, ..wanted }, definition, clauses, terms)
    }
}

impl Builder<'_> {
    fn build(mut self) -> Result<Outline, Limit> {
        let empty = self.terms.mark();
        self.nonterminal();
        self.pending.push_back(Task::default());
        while let Some(task) = self.pending.pop_back() {
            let result = self.perform(task);
            self.terms.undo(&empty);
            result?;
        }
        drop((self.goals, self.solutions));
        self.outline.measure(self.definition, &mut self.terms.work.budget)?;
        Ok(self.outline)
    }

    fn nonterminal(&mut self) -> Nonterminal {
        self.entries += 1;
        self.outline.productions.push(Vec::new());
        Nonterminal::new(self.outline.productions.len() - 1)
    }

    /// The goal for a pair in a rule of `caller`, and what each of its unknowns stands for there.
    fn goal(
        &mut self,
        (application, mut value): Head,
        caller: Option<Operator>,
        is_awaited: bool,
    ) -> Result<(usize, Vec<Term>), Limit> {
        let (operator, terms) = (application.operator, &mut *self.terms);
        // The text that is asked of a token costs nothing to work out, and spares trying all others.
        let is_token = self.definition.lexicon.id_of(operator).is_some();
        let is_ground = value.map_or(Ok(false), |value| terms.is_ground(value))?;
        let tells = value.map_or(Ok(false), |value| tells(value, terms))?;
        let steers = self.wanted.precision != Precision::Syntax;
        value = value.filter(|_| if steers { tells } else { is_token && is_ground });
        let most = GOALS.0 + GOALS.1 * self.wanted.size;
        let mut keeps_arguments = true;
        loop {
            let mut freezer = Freezer::default();
            for index in 0..application.arity {
                // An argument that a rule builds for itself would make one goal after another.
                let argument = terms.argument(application, index);
                let grows = caller == Some(operator) && !terms.is_variable(argument);
                if keeps_arguments && (!grows || terms.is_ground(argument)?) {
                    freezer.add(argument, terms)?;
                } else {
                    freezer.forget(argument);
                }
            }
            value.map(|value| freezer.add_pieces(value, terms)).transpose()?;
            let (originals, frozen) = (freezer.originals(), freezer.frozen);
            let goal = Goal { operator, frozen, has_value: value.is_some(), is_awaited };
            if let Some(place) = self.goals.get_index_of(&goal) {
                return Ok((place, originals));
            }
            let uses = self.uses.entry(operator).or_default();
            *uses += if originals.is_empty() { 1 } else { OPEN_GOAL };
            let is_plain = !keeps_arguments && (value.is_none() || *uses <= 2 * most);
            if *uses <= most || is_plain || self.wanted.precision >= Precision::Solutions {
                return Ok((self.open(goal), originals));
            }
            value = value.filter(|_| keeps_arguments);
            keeps_arguments = false;
        }
    }

    /// Adds a new goal, and its tasks.
    fn open(&mut self, goal: Goal) -> usize {
        let (place, nonterminal) = (self.goals.len(), self.nonterminal());
        let value = goal.frozen.parts.last().filter(|_| goal.has_value);
        let mut rules = self.definition.rules_of(goal.operator);
        if let (Some(showing), Some(&Template::Known(value))) = (self.wanted.showing, value) {
            let store = &mut self.terms.work.store;
            let is_whole = store.equal(value, showing.whole);
            let operator = store.sole_application(value).map(|it| store.operator(it));
            let is_variable = operator == Some(super::VARIABLE);
            let is_foreign = match operator {
                Some(operator) => is_variable || showing.operators.contains(&operator),
                None => self.definition.lexicon.is_kind(goal.operator),
            };
            if is_foreign && !is_whole {
                let symbols =
                    vec![Symbol::Foreign(value, if is_variable { 1 } else { FOREIGN_LENGTH })];
                self.outline.productions[nonterminal].push(Production {
                    rule: None,
                    symbols,
                    token: None,
                });
                rules = if is_variable { &[] } else { rules };
            }
        }
        let tasks = rules.iter().map(|&rule| Task { goal: Some((place, rule)), path: Vec::new() });
        // The first goals of an operator are told apart, so they should be those nearest the start.
        tasks.for_each(|task| self.pending.push_front(task));
        self.goals.insert(goal, nonterminal);
        place
    }
}

/// Whether `value` is more than unknowns.
fn tells(value: Term, terms: &mut Terms) -> Result<bool, Limit> {
    let items = terms.flatten(value)?;
    Ok(items.is_empty() || items.iter().any(|item| item.unknown().is_none()))
}
