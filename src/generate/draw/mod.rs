//! Random texts, made by drawing a proof from the top down, after Fetscher and others, *Making
//! Random Judgments* (2015).
//!
//! Arguments and values may hold unknowns, which the rules' heads fill in. So the value that is
//! wanted steers the choice of rules: an application first draws a function of any argument type,
//! and then an argument of that type. Text is drawn from left to right (`text`). A premise that
//! reads none runs beside it, as soon as it has something to go on (`judgments`). A dead end
//! takes back a recent choice (`choices`), and a draw that takes long is given up.
//!
//! A draw that is given a part of its proof lays all of that down first, and puts off what is missing.

mod choices;
mod judgments;
mod partials;
mod picking;
mod sizes;
mod text;
mod writing;

use std::rc::Rc;
use std::sync::Arc;

use super::clause::{Clauses, Forbidden, Pair};
use super::dice::Dice;
use super::members::Members;
use super::partial::PartialProof;
use super::pattern::Pattern;
use super::spacing::Spacing;
use super::terms::{Mark, Term, Terms};
use super::{MAX_TRIAL_STEPS, share};
use crate::algebra::{Store, Token};
use crate::engine::Runner;
use crate::grammar::Definition;
use crate::grammar::rule::TokenId;
use crate::grammar::types::TypeId;
use crate::limits::{Budget, Limit, bytes_of};
use choices::Choice;
use judgments::Waiting;
use picking::Record;
use sizes::Sizes;
use text::{Share, Task, TaskId};

/// The fewest steps that a draw may take, and how many more for each rule that it aims at. While
/// draws keep failing, half get twice as many, a quarter four times, and so on.
const BASE_STEPS: u64 = 2_000;
const STEPS_PER_RULE: u64 = 300;
const MAX_DOUBLINGS: u32 = 10;
/// So many nodes that are given count as one such rule.
const NODES_PER_RULE: usize = 3;
/// A draw for a property gets this many times fewer, since any other sentence will do as well.
const IMPATIENCE: u64 = 3;
/// One such draw in so many does not keep to a few plain names.
const ODD_NAMES: usize = 8;
/// The bytes of values from earlier draws that are kept, with what the chart has said of them.
const KEPT_BYTES: usize = 1 << 20;

/// What a draw aims at.
#[derive(Clone, Copy)]
pub(crate) struct Aim<'a> {
    pub answer: &'a [Token],
    pub value: Option<&'a Pattern>,
    /// As much of the proof as fits is kept to.
    pub given: Option<&'a PartialProof>,
    /// Some texts that its names should have, besides those that are given.
    pub names: &'a [Rc<str>],
    /// As [`sizes`] counts it. If something is given, it is the most for each part that is missing.
    pub size: usize,
    pub max_length: usize,
    /// The most rules that are taken for a judgment of the first rule that has any, before the text.
    pub leads: usize,
}

impl<'a> Aim<'a> {
    pub fn new(answer: &'a [Token], size: usize) -> Self {
        Self {
            answer,
            value: None,
            given: None,
            names: &[],
            size,
            max_length: usize::MAX,
            leads: 0,
        }
    }
}

/// What goes back with the terms when a choice is taken back.
#[derive(Clone, Default)]
struct State {
    /// The next task.
    agenda: Option<TaskId>,
    waiting: Vec<Waiting>,
    /// The tasks that were put off, each with its place among the pieces.
    holes: Vec<(usize, Task)>,
    /// Whether what is given is still being laid down, which comes before all else.
    is_following: bool,
    /// The size of the proof so far, and that with all its rules counted.
    size: usize,
    rules: usize,
    /// The characters so far, without layout.
    length: usize,
    /// The rules that a hypothesis is yet to lead by.
    leads: usize,
}

/// A part of the text, in the order in which it was drawn.
#[derive(Clone, Copy)]
enum Piece {
    Text(Term),
    /// Layout comes after it. The empty token has no id.
    Token(Option<TokenId>, Term),
    Not(Forbidden<Term>),
    Hole,
    /// What follows, up to the next of these, belongs in the hole at this place.
    Filling(usize),
}

/// Draws texts that are very likely sentences.
pub(crate) struct Drawer {
    definition: Arc<Definition>,
    clauses: Arc<Clauses>,
    sizes: Sizes,
    terms: Terms,
    /// The terms with nothing but the clauses in them.
    empty: (Mark, Store),
    members: Members,
    spacing: Spacing,
    pub dice: Dice,
    /// Whether the texts are for a property. They then mostly have a few plain names, and may end their
    /// branches well short of their room. That gives lopsided trees with simple operands, on which a
    /// semantics gets further before it stops at an error.
    pub is_testing: bool,
    /// The sizes of all proofs so far, and their numbers of rules.
    totals: (u64, u64),
    /// By rule.
    records: Vec<Record>,
    /// How many rules have been applied, whatever became of them.
    applied: u64,
    /// How many draws in a row have failed.
    failures: u32,

    // The rest belongs to the draw that is under way.
    given: PartialProof,
    state: State,
    /// Each with the one after it.
    tasks: Vec<(Task, Option<TaskId>)>,
    pieces: Vec<Piece>,
    choices: Vec<Choice>,
    dead_ends: u64,
    /// From 1 up: how much longer than usual it goes on before it gives something up.
    patience: u64,
    /// How far one branch may go past its room.
    max_debt: usize,
    /// It makes some rules likelier for this draw, so that what is rare on average is common now and then.
    taste: u64,
    max_length: usize,
    /// The most size of each part that is missing from what is given, if anything is.
    part_size: Option<usize>,
}

impl Drawer {
    pub fn new(runner: &Runner, seed: u64, budget: &mut Budget) -> Result<Self, Limit> {
        let definition = Arc::clone(&runner.compiled.definition);
        let mut terms = Terms::new(runner, budget.clone())?;
        let clauses = Arc::new(Clauses::new(&definition, &mut terms)?);
        *budget = terms.work.budget.clone();
        Ok(Self {
            sizes: Sizes::new(&definition, &clauses.textless, budget)?,
            spacing: Spacing::new(runner, budget)?,
            empty: (terms.mark(), terms.work.store.clone()),
            records: vec![Record::default(); definition.rules.len()],
            applied: 0,
            failures: 0,
            definition,
            clauses,
            terms,
            members: Members::default(),
            dice: Dice(seed),
            is_testing: false,
            totals: (1, 1),
            given: PartialProof::default(),
            state: State::default(),
            tasks: Vec::new(),
            pieces: Vec::new(),
            choices: Vec::new(),
            dead_ends: 0,
            patience: 1,
            max_debt: 0,
            taste: 0,
            max_length: 0,
            part_size: None,
        })
    }

    /// The plainest layout that is not empty, if there is any.
    pub fn space(&self) -> &str {
        self.spacing.space()
    }

    pub fn is_member(&self, of: TypeId, text: &str) -> bool {
        self.definition.types[of].contains(text)
    }

    /// What a recursive rule usually adds to the size of a proof.
    pub fn stride(&self) -> usize {
        self.sizes.stride
    }

    /// The size at which proofs have had about so many `rules`.
    pub fn size_for(&self, rules: usize) -> usize {
        let (size, all) = self.totals;
        (rules as u128 * u128::from(size)).div_ceil(all.into()) as usize
    }

    /// A text, unless this draw fails.
    pub fn draw(&mut self, aim: Aim, budget: &mut Budget) -> Result<Option<String>, Limit> {
        self.given = aim.given.cloned().unwrap_or_default();
        let (tokens, nodes) = (aim.value.map_or(0, |it| it.tokens.len()), self.given.nodes.len());
        let size = aim.size.min(aim.max_length.saturating_add(1)).saturating_add(tokens / 3);
        let failures = if nodes == 0 { self.failures } else { 0 };
        let doublings = self.dice.roll().trailing_zeros().min(failures).min(MAX_DOUBLINGS);
        let steps = STEPS_PER_RULE
            .saturating_mul(size.saturating_add(nodes / NODES_PER_RULE) as u64)
            .saturating_add(BASE_STEPS);
        let steps = if self.is_testing { steps / IMPATIENCE } else { steps };
        let steps = steps.saturating_mul(1 << doublings).min(steps.max(MAX_TRIAL_STEPS));
        self.terms.work.budget = Budget::new(&share(budget, steps));
        (self.dead_ends, self.patience) = (0, 1 + u64::from(doublings));
        self.max_debt = text::MAX_DEBT * self.patience as usize + tokens + nodes + 2 * aim.leads;
        (self.taste, self.max_length) = (self.dice.roll(), aim.max_length);
        let is_plain = self.is_testing && !self.dice.one_in(ODD_NAMES);
        let names = self.given.members().map(|it| it.2).chain(aim.names).cloned();
        self.members.begin_sentence(is_plain, names.collect(), &mut self.dice);
        (self.state.leads, self.state.is_following) = (aim.leads, nodes > 0);
        self.part_size = (nodes > 0).then_some(size);
        let text = self.search(Aim { size, ..aim });
        match text {
            _ if nodes > 0 => {}
            Ok(Some(_)) => {
                self.failures = 0;
                self.totals.0 += self.state.size as u64;
                self.totals.1 += self.state.rules as u64;
            }
            _ => self.failures = self.failures.saturating_add(1),
        }
        self.terms.undo(&self.empty.0);
        if self.terms.work.store.memory() > self.empty.1.memory() + KEPT_BYTES {
            self.terms.reset_store(&self.empty.1);
        }
        self.state = State::default();
        self.tasks.clear();
        self.pieces.clear();
        self.choices.clear();
        _ = budget.spend(1 + self.terms.work.budget.spent());
        budget.enforce_limits(0).map(|()| text.ok().flatten())
    }

    fn search(&mut self, aim: Aim) -> Result<Option<String>, Limit> {
        let value = aim.value.map(|pattern| self.terms.import(&pattern.tokens)).transpose()?;
        let pair = Pair { answer: self.terms.import(aim.answer)?, value };
        self.push(Task::Run(pair, Share::all(aim.size), self.state.is_following.then_some(0)));
        loop {
            let held = bytes_of(&self.tasks) + bytes_of(&self.pieces);
            let each =
                size_of::<Choice>() + bytes_of(&self.state.waiting) + bytes_of(&self.terms.open);
            let steps = 1 + self.state.waiting.len() as u64 / 16;
            self.terms.draw(steps, held + self.choices.len() * each)?;
            let goes_on = match self.advance()? {
                Some(goes_on) => goes_on,
                None => match self.write()? {
                    Some(text) => return Ok(Some(text)),
                    None => false,
                },
            };
            if !goes_on && !self.go_back()? {
                return Ok(None);
            }
        }
    }

    /// Does one thing, and says whether that led anywhere. It is `None` once the proof is whole.
    fn advance(&mut self) -> Result<Option<bool>, Limit> {
        if !self.terms.settle()? {
            return Ok(Some(false));
        }
        if let Some(split) = self.terms.split()? {
            return self.choose_among(split).map(Some);
        }
        match self.state.agenda {
            Some(next) if self.state.is_following => return self.perform(next).map(Some),
            _ => self.state.is_following = false,
        }
        if self.state.leads > 0 && !self.state.waiting.is_empty() {
            let depth = std::mem::take(&mut self.state.leads);
            return self.lead(depth).map(|()| Some(true));
        }
        if let Some(place) = self.state.waiting.iter().position(|it| it.is_due(&self.terms)) {
            return self.judge(place, false).map(Some);
        }
        if let Some(next) = self.state.agenda {
            return self.perform(next).map(Some);
        }
        if self.fill_hole()? {
            return Ok(Some(true));
        }
        if let Some(unknown) = self.undrawn()? {
            return self.choose_member(unknown).map(Some);
        }
        if !self.state.waiting.is_empty() {
            return self.judge(0, true).map(Some);
        }
        Ok((!self.state.holes.is_empty()).then_some(false))
    }
}
