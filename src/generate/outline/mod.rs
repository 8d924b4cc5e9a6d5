//! A context-free grammar whose language holds all the sentences that are wanted, and usually more.
//!
//! Its nonterminals are *goals*: an operator with what is known of its arguments and of its value.
//! So `Token['if']` is still `if`. Where a value is wanted, the rules take it apart and hand the
//! parts to their pairs, and the outline of a whole tree has little more than that tree's texts.
//! What ties one pair to another is forgotten, and an unknown answer generates any text.

mod cases;

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::clause::{Clauses, Forbidden, Pair, Step};
use super::oracle::Oracle;
use super::pattern::Pattern;
use super::terms::{Application, Item, Numbering, Term, Terms};
use crate::algebra::{Operator, Token};
use crate::engine::Runner;
use crate::grammar::Definition;
use crate::grammar::rule::Maker;
use crate::grammar::types::TypeId;
use crate::id::id;
use crate::limits::{Budget, Limit, bytes_of};
use cases::Case;

/// A bound that keeps the goals finite: so many, and so many more for each token of the wanted value.
struct Bound {
    base: usize,
    per_token: usize,
}

/// How deep an argument nests, and how many tokens the arguments or the value have.
const DEPTH: Bound = Bound { base: 6, per_token: 1 };
const TOKENS: Bound = Bound { base: 200, per_token: 2 };
/// How many goals are told apart for one operator, and in all.
const GOALS_OF_ONE: Bound = Bound { base: 200, per_token: 8 };
const GOALS: Bound = Bound { base: 10_000, per_token: 100 };
/// How many solutions of one goal are told apart.
const SOLUTIONS: Bound = Bound { base: 4, per_token: 1 };

id! {
    /// A goal's place in its [`Outline`].
    GoalId
}

impl GoalId {
    pub const START: Self = Self(0);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Text(String),
    Member(TypeId),
    Anything,
    Goal(GoalId),
    Not(Forbidden<String>),
}

pub(super) struct Production {
    pub maker: Maker,
    pub symbols: Vec<Symbol>,
}

pub(crate) struct Outline {
    /// By goal.
    pub(super) productions: Vec<Vec<Production>>,
    /// The tokens of the value that is wanted.
    pub(super) value: Vec<Token>,
    /// A note on the first text that is asked of one token and read as another.
    pub(super) misread: Option<String>,
}

/// An application and then its value, with the unknowns numbered as they come.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Goal {
    tokens: Vec<Token>,
    types: Vec<Option<TypeId>>,
    has_value: bool,
}

impl Goal {
    fn import(&self, terms: &mut Terms) -> Term {
        let first = terms.unknowns(&self.types);
        terms.import(&self.tokens).at(first)
    }
}

/// Which arguments a goal keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    All,
    /// Not those that may start or end with anything, of which a list that is handed on makes no end.
    Closed,
    Ground,
    Nothing,
}

/// What the rules make of a goal's unknowns, for the goals that have asked.
#[derive(Default)]
struct Solutions {
    found: IndexSet<Goal, FxBuildHasher>,
    askers: IndexSet<GoalId, FxBuildHasher>,
}

struct Builder<'a> {
    definition: &'a Definition,
    clauses: Arc<Clauses>,
    terms: Terms,
    /// Only where a value is wanted is any work spent on values.
    oracle: Option<Oracle>,
    /// The tokens in that value.
    size: usize,
    goals: IndexSet<Goal, FxBuildHasher>,
    productions: Vec<Vec<Production>>,
    uses: FxHashMap<Operator, usize>,
    solutions: FxHashMap<GoalId, Solutions>,
    /// The goals to expand, for the first time or again.
    pending: VecDeque<GoalId>,
    is_pending: Vec<bool>,
    misread: Option<String>,
    /// The bytes in the goals, productions and solutions.
    memory: usize,
}

impl Outline {
    pub fn new(
        runner: &Runner,
        value: Option<&Pattern>,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let definition = &*runner.compiled.definition;
        let mut terms = Terms::new(&definition.types);
        terms.swap_budget(budget.clone());
        let mut builder = Builder {
            definition,
            clauses: Arc::new(Clauses::new(definition, &mut terms)?),
            terms,
            oracle: value.map(|_| Oracle::new(runner)),
            size: value.map_or(0, Pattern::size),
            goals: IndexSet::from_iter([Goal::default()]),
            productions: vec![Vec::new()],
            uses: FxHashMap::default(),
            solutions: FxHashMap::default(),
            pending: VecDeque::from([GoalId::START]),
            is_pending: vec![true],
            misread: None,
            memory: 0,
        };
        let built = builder.build(runner, value);
        *budget = builder.terms.budget;
        let value = value.map_or(Vec::new(), |pattern| pattern.tokens.clone());
        built.map(|()| Self { productions: builder.productions, value, misread: builder.misread })
    }
}

impl Builder<'_> {
    fn bound(&self, Bound { base, per_token }: Bound) -> usize {
        base + per_token * self.size
    }

    fn build(&mut self, runner: &Runner, value: Option<&Pattern>) -> Result<(), Limit> {
        let empty = self.terms.mark();
        while let Some(goal) = self.pending.pop_front() {
            self.is_pending[goal] = false;
            self.productions[goal].clear();
            if goal == GoalId::START {
                let value = value.map(|pattern| pattern.import(&mut self.terms));
                let start = Step::Pair(Pair { answer: self.terms.import(&runner.start), value });
                self.explore(goal, Case::new(Maker::Written, None, [start], []))?;
            } else {
                self.expand(goal)?;
            }
            self.terms.undo(&empty);
        }
        Ok(())
    }

    fn expand(&mut self, id: GoalId) -> Result<(), Limit> {
        let (goal, clauses) = (&self.goals[id.index()], Arc::clone(&self.clauses));
        let whole = goal.import(&mut self.terms);
        let [Item::Apply(application), ref value @ ..] = self.terms.flatten(whole)?[..] else {
            return Ok(());
        };
        let head = (application, goal.has_value.then(|| self.terms.term(value)));
        let mark = self.terms.mark();
        for &rule in self.definition.rules_of(application.operator) {
            if let Some(it) = clauses.instantiate(rule, head, &mut self.terms)? {
                let maker = self.definition.rules[rule].maker;
                self.explore(
                    id,
                    Case::new(maker, Some(head), clauses.body(it), clauses.queries(it)),
                )?;
            }
            self.terms.undo(&mark);
        }
        Ok(())
    }

    fn schedule(&mut self, goal: GoalId) {
        if !std::mem::replace(&mut self.is_pending[goal], true) {
            self.pending.push_back(goal);
        }
    }

    /// The goal for an application and its value, with as much forgotten as the bounds ask for.
    fn intern(
        &mut self,
        (application, mut value): (Application, Option<Term>),
        keep: Keep,
    ) -> Result<GoalId, Limit> {
        // The text that is asked of a token costs nothing to work out, and spares trying all others.
        let is_token = self.definition.lexicon.id_of(application.operator).is_some();
        let is_spelled =
            is_token && value.map_or(Ok(false), |value| self.terms.is_ground(value))?;
        value = value.filter(|_| is_spelled || self.oracle.is_some());
        let mut goal = self.export((application, value), keep)?;
        if !self.goals.contains(&goal) {
            let (most, is_full) = (self.bound(GOALS_OF_ONE), self.goals.len() > self.bound(GOALS));
            let uses = self.uses.entry(application.operator).or_default();
            *uses += 1;
            if is_full || *uses > most {
                let is_spared = !is_full && *uses <= 2 * most;
                let is_ground = value.map_or(Ok(false), |value| self.terms.is_ground(value))?;
                value = value.filter(|_| is_spared || (is_ground && !is_full));
                goal = self.export((application, value), Keep::Nothing)?;
            }
        }
        let bytes = size_of::<Goal>() + bytes_of(&goal.tokens) + bytes_of(&goal.types);
        let (index, is_new) = self.goals.insert_full(goal);
        if is_new {
            self.memory += bytes;
            self.productions.push(Vec::new());
            self.is_pending.push(false);
            self.schedule(GoalId::new(index));
        }
        Ok(GoalId::new(index))
    }

    fn export(
        &mut self,
        (application, value): (Application, Option<Term>),
        keep: Keep,
    ) -> Result<Goal, Limit> {
        let (depth, most) = (self.bound(DEPTH), self.bound(TOKENS));
        let mut tokens = vec![Token::applying(application.operator, application.arity as usize)];
        let mut numbering = Numbering::default();
        for index in 0..application.arity {
            let (argument, start) = (self.terms.argument(application, index), tokens.len());
            let is_kept = match keep {
                Keep::All => true,
                Keep::Closed => {
                    let items = self.terms.flatten(argument)?;
                    items.len() == 1 || !items.iter().any(|&item| self.is_untyped(item))
                }
                Keep::Ground => self.terms.is_ground(argument)?,
                Keep::Nothing => false,
            };
            let known = numbering.len();
            if is_kept {
                self.terms.export(argument, depth, &mut tokens, &mut numbering)?;
            }
            if !is_kept || tokens.len() > most {
                tokens.truncate(start);
                numbering.truncate(known);
                tokens.push(Token::Unknown(numbering.insert_full((None, start)).0 as u32));
            }
            tokens.push(if index + 1 < application.arity { Token::Next } else { Token::Close });
        }
        let (start, known) = (tokens.len(), numbering.len());
        let mut has_value = false;
        if let Some(value) = value {
            self.terms.export(value, usize::MAX, &mut tokens, &mut numbering)?;
            let is_free = self.terms.sole(value).is_some_and(|item| self.is_untyped(item));
            has_value = tokens.len() - start <= most && !(is_free && numbering.len() > known);
        }
        if !has_value {
            tokens.truncate(start);
            numbering.truncate(known);
        }
        let types = numbering.iter().map(|&(unknown, _)| self.terms.cells[unknown?].of).collect();
        Ok(Goal { tokens, types, has_value })
    }

    fn is_untyped(&self, item: Item) -> bool {
        item.unknown().is_some_and(|unknown| self.terms.cells[unknown].of.is_none())
    }
}
