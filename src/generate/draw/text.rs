//! The part of a draw that generates text: its tasks from left to right, and how they share the room.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::judgments::Waiting;
use super::sizes::ENDLESS;
use super::{Drawer, Drawn};
use crate::generate::clause::{Forbidden, Pair, Step};
use crate::generate::spacing::{Known, Piece, Style, atoms};
use crate::generate::terms::{Application, Item, Term, Unknown};
use crate::grammar::RuleId;
use crate::grammar::rule::Maker;
use crate::id::id;
use crate::limits::Limit;

/// How many rules that are too large for their room one branch may take, in a draw of the least
/// patience. A value can need some, as a function's type needs a lambda for each arrow.
pub(super) const MAX_DEBT: usize = 12;
/// The most spare room for a pair that cannot grow, which lets it take an optional part or not.
const FIXED_SPARE: usize = 3;
/// The most items that are looked at to tell how much room an answer can use.
const MAX_LOOKS: usize = 16;

id! {
    /// A place in a draw's list of tasks.
    TaskId
}

#[derive(Clone)]
pub(super) enum Task {
    Run(Pair, Share),
    Write(Piece<Term>),
    /// The pair whose choice is at this place is proved.
    Close(usize),
}

/// A pair's claim on the room of its rule.
#[derive(Clone, Copy)]
pub(super) struct Share {
    /// The size that the whole proof may have when this pair ends, with the least for those after it.
    end: usize,
    /// The sum of their appetites.
    rivals: u64,
    debt: usize,
}

impl Share {
    pub fn all(end: usize) -> Self {
        Self { end, rivals: 0, debt: 0 }
    }
}

/// An operator to run, with the value that it must have and the size that its proof should.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub application: Application,
    pub value: Option<Term>,
    pub room: usize,
    pub debt: usize,
}

impl Drawer {
    pub(super) fn push(&mut self, task: Task) {
        self.tasks.push((task, self.state.agenda));
        self.state.agenda = Some(TaskId::new(self.tasks.len() - 1));
    }

    pub(super) fn perform(&mut self, id: TaskId) -> Result<bool, Limit> {
        let (task, next) = self.tasks[id].clone();
        if let Task::Write(Piece::Text(text) | Piece::Token(_, text)) = task
            && let Some(unknown) = self.terms.find(text, |_, cell| cell.of.is_some())?
        {
            return self.choose_member(unknown);
        }
        self.state.agenda = next;
        match task {
            Task::Run(pair, share) => self.run(pair, share),
            Task::Write(piece) => self.add(piece),
            Task::Close(place) => {
                self.close(place);
                Ok(true)
            }
        }
    }

    fn run(&mut self, pair: Pair, share: Share) -> Result<bool, Limit> {
        match self.terms.flatten(pair.answer)?[..] {
            [Item::Apply(it)] if self.clauses.textless.operator(it.operator) => {
                self.state.waiting.push(Waiting::judgment(pair));
            }
            [Item::Apply(application)] => {
                let room = self.room(pair.answer, share)?;
                let goal = Goal { application, value: pair.value, room, debt: share.debt };
                return match *self.definition.rules_of(application.operator) {
                    [only] if self.definition.rules[only].is_token() => self.apply(only, goal),
                    _ => self.choose_rule(goal),
                };
            }
            [Item::Unknown(unknown)] if self.terms.cells[unknown].of.is_none() => {
                self.state.holes.push((self.drawn.len(), pair));
                self.drawn.push(Drawn::Hole);
            }
            _ => {
                let Some(steps) = self.clauses.divide(pair, &mut self.terms)? else {
                    return Ok(false);
                };
                self.schedule(steps, share)?;
            }
        }
        Ok(true)
    }

    /// The least size of a proof for `answer`, and its appetite.
    fn needs(&mut self, answer: Term) -> Result<(usize, u64), Limit> {
        let (mut items, mut least, mut appetite) = (self.terms.flatten(answer)?, 0usize, 0);
        let run = items.len();
        for place in 0..MAX_LOOKS {
            let Some(&item) = items.get(place) else { break };
            let Item::Apply(application) = item else { continue };
            if self.clauses.textless.operator(application.operator) {
                continue;
            }
            let of = self.sizes.operator(application.operator);
            appetite = appetite.max(of.appetite);
            if place < run && of.least != ENDLESS {
                least = least.saturating_add(of.least);
            }
            for index in (0..application.arity).filter(|_| of.runs_arguments) {
                items.extend(self.terms.flatten(self.terms.argument(application, index))?);
            }
        }
        Ok((least, appetite))
    }

    /// The room for a pair whose turn has come. What it leaves goes to the pairs after it.
    fn room(&mut self, answer: Term, Share { end, rivals, .. }: Share) -> Result<usize, Limit> {
        /// How finely the room is divided.
        const GRAIN: usize = 64;
        let (least, appetite) = self.needs(answer)?;
        let spare = end.saturating_sub(self.state.size).saturating_sub(least);
        let mut claim = |appetite| u128::from(appetite) * (1 + self.dice.below(GRAIN)) as u128;
        let (own, others) = (claim(appetite), claim(rivals));
        Ok(least.saturating_add(match appetite {
            0 => self.dice.below(spare.min(FIXED_SPARE) + 1),
            _ => ((spare as u128 * own + (own + others) / 2) / (own + others)) as usize,
        }))
    }

    /// Makes `rule` the proof of `goal`, unless its head does not fit.
    pub(super) fn apply(&mut self, rule: RuleId, goal: Goal) -> Result<bool, Limit> {
        let (clauses, head) = (Arc::clone(&self.clauses), (goal.application, goal.value));
        let Some(instance) = clauses.instantiate(rule, head, &mut self.terms)? else {
            return Ok(false);
        };
        let end = self.state.size.saturating_add(goal.room);
        self.state.size += self.sizes.rules[rule].cost;
        self.state.rules += 1;
        self.applied += 1;
        match (self.definition.rules[rule].maker, clauses.body(instance).next()) {
            (Maker::Written, _) => {
                let share = Share { end, rivals: 0, debt: goal.debt };
                self.schedule(clauses.body(instance).collect(), share)?;
                self.state.waiting.extend(clauses.queries(instance).map(Waiting::query));
            }
            (Maker::Token(id), Some(Step::Text(text))) => {
                self.push(Task::Write(Piece::Token(Some(id), text)));
            }
            _ => self.push(Task::Write(Piece::Token(None, Term::EMPTY))),
        }
        Ok(true)
    }

    /// Makes `steps` the next tasks. The judgments among them do not wait for their turn.
    fn schedule(&mut self, steps: Vec<Step>, mut share: Share) -> Result<(), Limit> {
        let earlier = self.state.waiting.len();
        for step in steps.into_iter().rev() {
            match step {
                Step::Text(text) => self.push(Task::Write(Piece::Text(text))),
                Step::Not(forbidden) => self.push(Task::Write(Piece::Not(forbidden))),
                Step::Pair(pair) if self.clauses.is_judgment(pair.answer, &self.terms) => {
                    self.state.waiting.push(Waiting::judgment(pair));
                }
                Step::Pair(pair) => {
                    self.push(Task::Run(pair, share));
                    let (least, appetite) = self.needs(pair.answer)?;
                    share.end = share.end.saturating_sub(least);
                    share.rivals += appetite;
                }
            }
        }
        self.state.waiting[earlier..].reverse();
        Ok(())
    }

    /// Adds `piece` to the text, unless the lexer or a lookahead just before it is sure to refuse it.
    fn add(&mut self, piece: Piece<Term>) -> Result<bool, Limit> {
        let (token, text) = match self.known(&piece)? {
            Some(Piece::Text(text)) => (None, text),
            Some(Piece::Token(token, text)) => (token, text),
            _ => Default::default(),
        };
        self.state.length += text.len();
        if self.state.length > self.max_length
            || !self.spacing.reads(token, text.len(), &text, &mut self.terms)?
        {
            return Ok(false);
        }
        for place in (0..self.drawn.len()).rev().take_while(|_| !text.is_empty()) {
            let Drawn::Piece(before @ Piece::Not(_)) = self.drawn[place].clone() else { break };
            if let Some(Piece::Not(forbidden)) = self.known(&before)?
                && self.spacing.forbids(&forbidden, &text, &mut self.terms)?
            {
                return Ok(false);
            }
        }
        self.drawn.push(Drawn::Piece(piece));
        Ok(true)
    }

    fn known(&mut self, piece: &Piece<Term>) -> Result<Option<Known>, Limit> {
        let mut text = |term| Ok::<_, Limit>(self.terms.text_of(term)?.as_deref().map(atoms));
        Ok(match *piece {
            Piece::Text(term) => text(term)?.map(Piece::Text),
            Piece::Token(token, term) => text(term)?.map(|text| Piece::Token(token, text)),
            Piece::Not(Forbidden::Text(term)) => text(term)?.map(Forbidden::Text).map(Piece::Not),
            Piece::Not(Forbidden::Type(of)) => Some(Piece::Not(Forbidden::Type(of))),
            Piece::Not(Forbidden::Token(token)) => Some(Piece::Not(Forbidden::Token(token))),
        })
    }

    /// Takes up a pair whose answer has become known since its turn, if there is one.
    pub(super) fn fill_hole(&mut self) -> Result<bool, Limit> {
        for index in 0..self.state.holes.len() {
            let (place, pair) = self.state.holes[index];
            let items = self.terms.flatten(pair.answer)?;
            if !matches!(items[..], [Item::Unknown(it)] if self.terms.cells[it].of.is_none()) {
                self.state.holes.remove(index);
                self.drawn.push(Drawn::Filling(place));
                // The rest of the proof has had the room, so this gets as much as an average part.
                let room = self.dice.below(2 * self.state.size / (self.state.holes.len() + 2) + 1);
                self.push(Task::Run(pair, Share::all(self.state.size + room)));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A typed unknown that something still depends on, though no task is left to draw it.
    pub(super) fn undrawn(&mut self) -> Result<Option<Unknown>, Limit> {
        let texts = self.drawn.iter().filter_map(|drawn| match *drawn {
            Drawn::Piece(Piece::Text(text) | Piece::Not(Forbidden::Text(text))) => Some(text),
            _ => None,
        });
        let operands = self.state.waiting.iter().flat_map(|it| [it.meta, it.input]);
        let constrained = Vec::from_iter(self.terms.open.iter().flat_map(|it| it.terms()));
        for term in operands.chain(constrained).chain(texts) {
            if let Some(unknown) = self.terms.find(term, |_, cell| cell.of.is_some())? {
                return Ok(Some(unknown));
            }
        }
        Ok(None)
    }

    /// The text of the whole proof, unless it cannot be written.
    pub(super) fn write(&mut self) -> Result<Option<String>, Limit> {
        let starts = self.drawn.iter().enumerate().filter_map(|(place, drawn)| match *drawn {
            Drawn::Filling(hole) => Some((hole, place + 1)),
            _ => None,
        });
        let (fillings, mut pending) = (FxHashMap::from_iter(starts), vec![0]);
        let mut pieces = Vec::new();
        while let Some(place) = pending.pop() {
            match self.drawn.get(place).cloned() {
                Some(Drawn::Piece(piece)) => {
                    let known = self.known(&piece)?;
                    if known.is_none() && !matches!(piece, Piece::Not(_)) {
                        return Ok(None);
                    }
                    pieces.extend(known);
                    pending.push(place + 1);
                }
                Some(Drawn::Hole) => pending.extend([place + 1].iter().chain(fillings.get(&place))),
                _ => {}
            }
        }
        let pieces = Vec::from_iter(&pieces);
        for style in [Style::Spaced, Style::Tight] {
            let text = self.spacing.write(&pieces, style, &mut self.terms)?;
            if text.as_ref().is_some_and(|text| text.chars().count() <= self.max_length) {
                return Ok(text);
            }
        }
        Ok(None)
    }
}
