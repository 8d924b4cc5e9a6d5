//! The part of a draw that generates text: its tasks from left to right, and how they share the room.

use std::sync::Arc;

use super::judgments::Waiting;
use super::sizes::ENDLESS;
use super::{Drawer, Piece};
use crate::generate::clause::{Forbidden, Pair, Step};
use crate::generate::partial::{Label, Place};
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

/// The node of the given proof that a task follows, if there is one.
type GivenNode = Option<usize>;

#[derive(Clone, Copy)]
pub(super) enum Task {
    Run(Pair, Share, GivenNode),
    Write(Piece, GivenNode),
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
        let (task, next) = self.tasks[id];
        if let Task::Write(Piece::Text(text) | Piece::Token(_, text), node) = task
            && let Some(unknown) = self.terms.find(text, |_, domain| domain.of.is_some())?
        {
            return match node.map(|it| &self.given.nodes[it].label) {
                Some(Label::Member(_, member)) => {
                    let member = self.terms.text(member)?;
                    self.terms.unify(text, member)
                }
                _ if self.state.is_following => {
                    self.state.agenda = next;
                    Ok(self.put_off(task))
                }
                _ => self.choose_member(unknown),
            };
        }
        self.state.agenda = next;
        match task {
            Task::Run(pair, share, node) => self.run(pair, share, node),
            Task::Write(piece, _) => self.add(piece),
            Task::Close(place) => {
                self.close(place);
                Ok(true)
            }
        }
    }

    fn put_off(&mut self, task: Task) -> bool {
        self.state.holes.push((self.pieces.len(), task));
        self.pieces.push(Piece::Hole);
        true
    }

    fn run(&mut self, pair: Pair, share: Share, node: GivenNode) -> Result<bool, Limit> {
        let item = self.terms.sole(pair.answer).filter(|&item| self.terms.is_run(item));
        let Some(item) = item else {
            let Some(steps) = self.clauses.divide(pair, &mut self.terms)? else { return Ok(false) };
            let steps = self.with_nodes(steps.into_iter(), node);
            return self.schedule(steps, share).map(|()| true);
        };
        let Some(application) = self.terms.application(item)? else {
            return Ok(self.put_off(Task::Run(pair, share, node)));
        };
        let operator = application.operator;
        if self.clauses.textless.operator(operator) {
            self.state.waiting.push(Waiting::new(pair));
            return Ok(true);
        }
        let goal = Goal { application, value: pair.value, room: 0, debt: share.debt };
        if let [only] = *self.definition.rules_of(operator)
            && self.definition.rules[only].is_token()
        {
            return self.apply(&[only], goal, node);
        }
        if let Some(&Label::Rule(rule)) = node.map(|it| &self.given.nodes[it].label)
            && let Some(path) = self.sizes.path_to(operator, rule, &self.definition)
        {
            let (mark, waiting) = (self.terms.mark(), self.state.waiting.len());
            if self.apply(&path, goal, node)? {
                return Ok(true);
            }
            self.terms.undo(&mark);
            self.state.waiting.truncate(waiting);
        }
        if self.state.is_following {
            return Ok(self.put_off(Task::Run(pair, share, None)));
        }
        let room = self.room(pair.answer, share)?;
        self.choose_rule(Goal { room, ..goal })
    }

    /// Each of the `steps` of the node `parent`, with its own.
    fn with_nodes(
        &self,
        steps: impl Iterator<Item = Step>,
        parent: GivenNode,
    ) -> Vec<(Step, GivenNode)> {
        let (mut pairs, mut texts) = (0.., 0..);
        Vec::from_iter(steps.map(|step| {
            let place = match step {
                Step::Pair(_) => pairs.next().map(Place::Pair),
                Step::Text(_) => texts.next().map(Place::Text),
                Step::Not(_) => None,
            };
            (step, parent.zip(place).and_then(|(parent, place)| self.given.child(parent, place)))
        }))
    }

    /// The least size of a proof for `answer`, and its appetite.
    fn needs(&mut self, answer: Term) -> Result<(usize, u64), Limit> {
        let (mut items, mut least, mut appetite) = (self.terms.flatten(answer)?, 0usize, 0);
        let run = items.len();
        for place in 0..MAX_LOOKS {
            let Some(&item) = items.get(place) else { break };
            let operator =
                self.terms.operator(item).filter(|&it| !self.clauses.textless.operator(it));
            let Some(of) = operator.map(|operator| self.sizes.operator(operator)) else { continue };
            appetite = appetite.max(of.appetite);
            if place < run && of.least != ENDLESS {
                least = least.saturating_add(of.least);
            }
            if of.runs_arguments
                && let Some(application) = self.terms.application(item)?
            {
                for index in 0..application.arity {
                    items.extend(self.terms.flatten(self.terms.argument(application, index))?);
                }
            }
        }
        Ok((least, appetite))
    }

    /// The room for a pair whose turn has come. What it leaves goes to the pairs after it.
    fn room(&mut self, answer: Term, share: Share) -> Result<usize, Limit> {
        /// How finely the room is divided.
        const GRAIN: usize = 64;
        let (least, appetite) = self.needs(answer)?;
        let spare = share.end.saturating_sub(self.state.size).saturating_sub(least);
        let mut claim = |appetite| u128::from(appetite) * (1 + self.dice.below(GRAIN)) as u128;
        let (own, others) = (claim(appetite), claim(share.rivals));
        Ok(least.saturating_add(match appetite {
            0 => self.dice.below(spare.min(FIXED_SPARE) + 1),
            _ => ((spare as u128 * own + (own + others) / 2) / (own + others)) as usize,
        }))
    }

    /// Makes the rules of `path` the start of the proof of `goal`, unless a head does not fit.
    pub(super) fn apply(
        &mut self,
        path: &[RuleId],
        goal: Goal,
        node: GivenNode,
    ) -> Result<bool, Limit> {
        let (clauses, end) = (Arc::clone(&self.clauses), self.state.size.saturating_add(goal.room));
        let (mut head, mut steps, mut place) = ((goal.application, goal.value), Vec::new(), 0);
        for (index, &rule) in path.iter().enumerate() {
            if index > 0 {
                // The link's own pair gives way to the body of the next rule.
                let (wanted, terms) = (Some(self.definition.rules[rule].operator), &mut self.terms);
                let linked =
                    steps.iter().enumerate().skip(place).find_map(|(at, step)| match *step {
                        (Step::Pair(Pair { answer, value }), _) => Some((
                            at,
                            terms.sole(answer).filter(|&it| terms.operator(it) == wanted)?,
                            value,
                        )),
                        _ => None,
                    });
                let Some((at, item, value)) = linked else { return Ok(false) };
                let Some(application) = terms.application(item)? else { return Ok(false) };
                (head, place) = ((application, value), at);
                steps.remove(at);
            }
            let Some(instance) = clauses.instantiate(rule, head, &mut self.terms)? else {
                return Ok(false);
            };
            let own = node.filter(|_| index + 1 == path.len());
            steps.splice(place..place, self.with_nodes(clauses.body(instance), own));
            self.state.waiting.extend(clauses.queries(instance).map(Waiting::new));
            self.state.size += self.sizes.rules[rule].cost;
            self.state.rules += 1;
        }
        self.applied += 1;
        match (self.definition.rules[path[0]].maker, steps.first()) {
            (Maker::Written, _) => {
                self.schedule(steps, Share { end, rivals: 0, debt: goal.debt })?
            }
            (Maker::Token(id), Some(&(Step::Text(text), _))) => {
                self.push(Task::Write(Piece::Token(Some(id), text), node))
            }
            _ => self.push(Task::Write(Piece::Token(None, Term::EMPTY), None)),
        }
        Ok(true)
    }

    /// Makes `steps` the next tasks. The judgments among them do not wait for their turn.
    fn schedule(&mut self, steps: Vec<(Step, GivenNode)>, mut share: Share) -> Result<(), Limit> {
        let earlier = self.state.waiting.len();
        for (step, node) in steps.into_iter().rev() {
            match step {
                Step::Text(text) => self.push(Task::Write(Piece::Text(text), node)),
                Step::Not(forbidden) => self.push(Task::Write(Piece::Not(forbidden), None)),
                Step::Pair(pair) if self.clauses.is_judgment(pair.answer, &self.terms) => {
                    self.state.waiting.push(Waiting::new(pair));
                }
                Step::Pair(pair) => {
                    self.push(Task::Run(pair, share, node));
                    let (least, appetite) = self.needs(pair.answer)?;
                    share.end = share.end.saturating_sub(least);
                    share.rivals += appetite;
                }
            }
        }
        self.state.waiting[earlier..].reverse();
        Ok(())
    }

    /// Takes up a task that was put off, unless all wait for their answers. Names come first, and
    /// minor phrases last, so that an annotation is what the term around it needs.
    pub(super) fn fill_hole(&mut self) -> Result<bool, Limit> {
        let mut ready = Vec::new();
        for index in 0..self.state.holes.len() {
            let Task::Run(pair, ..) = self.state.holes[index].1 else {
                ready.push((0, index));
                continue;
            };
            let items = self.terms.flatten(pair.answer)?;
            if !matches!(items[..], [it @ Item::Unknown(_)] if self.terms.is_run(it)) {
                let mut operators = items.iter().filter_map(|&it| self.terms.operator(it));
                ready.push((1 + usize::from(operators.any(|it| self.sizes.is_minor(it))), index));
            }
        }
        let Some((_, index)) = ready.into_iter().min() else { return Ok(false) };
        let (place, mut task) = self.state.holes.remove(index);
        if let Task::Run(_, share, _) = &mut task {
            // The rest of the proof has had the room, so this gets as much as an average part.
            let most = self.part_size.unwrap_or(2 * self.state.size / (self.state.holes.len() + 2));
            *share = Share::all(self.state.size + 1 + self.dice.below(most + 1));
        }
        self.pieces.push(Piece::Filling(place));
        self.push(task);
        Ok(true)
    }

    /// A typed unknown that something still depends on, though no task is left to draw it.
    pub(super) fn undrawn(&mut self) -> Result<Option<Unknown>, Limit> {
        let texts = self.pieces.iter().filter_map(|piece| match *piece {
            Piece::Text(text) | Piece::Not(Forbidden::Text(text)) => Some(text),
            _ => None,
        });
        let operands = self.state.waiting.iter().flat_map(|it| [it.query.meta, it.query.input]);
        let constrained = Vec::from_iter(self.terms.open.iter().flat_map(|it| it.terms()));
        for term in operands.chain(constrained).chain(texts) {
            if let Some(unknown) = self.terms.find(term, |_, domain| domain.of.is_some())? {
                return Ok(Some(unknown));
            }
        }
        Ok(None)
    }
}
