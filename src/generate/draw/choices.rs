//! The choices of a draw, and how they are taken back.
//!
//! Plain backtracking would spend its time on the latest details of a large proof, whatever was to
//! blame. So a pair that has been proved keeps one choice only, to be drawn afresh, and a pair gives
//! up after a number of dead ends that goes with its room.

use super::picking::Rules;
use super::text::{Goal, Task};
use super::{Drawer, Piece, State};
use crate::generate::clause::Head;
use crate::generate::terms::{Item, Mark, Term, Unknown};
use crate::generate::unify::Split;
use crate::grammar::RuleId;
use crate::grammar::types::TypeId;
use crate::limits::Limit;

/// How many members of a type are tried for one variable.
const MEMBERS: usize = 5;

pub(super) struct Choice {
    mark: Mark,
    state: State,
    tasks: usize,
    pieces: usize,
    options: Options,
}

enum Options {
    Rules(Rules),
    /// The rules of a judgment that is at `place` among those that wait. The next is the last.
    Judgment {
        head: Head,
        place: usize,
        untried: Vec<RuleId>,
    },
    Terms(Split),
    Members {
        term: Term,
        of: TypeId,
        failed: usize,
    },
}

impl Drawer {
    pub(super) fn choose_rule(&mut self, goal: Goal) -> Result<bool, Limit> {
        let rules = self.rules_for(goal);
        self.choose(Options::Rules(rules))
    }

    pub(super) fn choose_judgment(
        &mut self,
        head: Head,
        place: usize,
        untried: Vec<RuleId>,
    ) -> Result<bool, Limit> {
        self.choose(Options::Judgment { head, place, untried })
    }

    pub(super) fn choose_among(&mut self, mut split: Split) -> Result<bool, Limit> {
        if let [] | [_] = split.ways[..] {
            return split.ways.pop().map_or(Ok(false), |only| self.terms.unify(split.term, only));
        }
        self.dice.shuffle(&mut split.ways);
        self.choose(Options::Terms(split))
    }

    pub(super) fn choose_member(&mut self, unknown: Unknown) -> Result<bool, Limit> {
        let Some(of) = self.terms.cells[unknown].domain.of else { return Ok(false) };
        let term = self.terms.term(&[Item::Unknown(unknown)]);
        self.choose(Options::Members { term, of, failed: 0 })
    }

    fn choose(&mut self, options: Options) -> Result<bool, Limit> {
        let (mark, state) = (self.terms.mark(), self.state.clone());
        self.take_next(Choice {
            mark,
            state,
            tasks: self.tasks.len(),
            pieces: self.pieces.len(),
            options,
        })
    }

    /// Forgets the choices within the pair whose own is at `place`, and that one too unless another
    /// proof of the pair could matter to what follows.
    pub(super) fn close(&mut self, place: usize) {
        self.choices.truncate(place + 1);
        let Some(Choice { mark, state, options: Options::Rules(rules), .. }) =
            self.choices.last_mut()
        else {
            return;
        };
        rules.prove(&mut self.records, self.applied);
        let matters = self.terms.has_changed(mark)
            || self.state.waiting.len() > state.waiting.len()
            || matches!(self.pieces.last(), Some(Piece::Not(_)));
        if !matters {
            self.choices.pop();
        }
    }

    /// Goes on from the latest choice that has an option left, if one has.
    pub(super) fn go_back(&mut self) -> Result<bool, Limit> {
        self.dead_ends += 1;
        while let Some(choice) = self.choices.pop() {
            self.restore(&choice);
            if self.take_next(choice)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn restore(&mut self, choice: &Choice) {
        self.terms.undo(&choice.mark);
        self.state.clone_from(&choice.state);
        self.tasks.truncate(choice.tasks);
        self.pieces.truncate(choice.pieces);
    }

    /// Takes the next option that does not fail at once, and keeps `choice` for the others.
    fn take_next(&mut self, mut choice: Choice) -> Result<bool, Limit> {
        loop {
            self.terms.draw(1, 0)?;
            let holds = match &mut choice.options {
                Options::Rules(rules) => {
                    let Some((path, goal)) = self.next_rule(rules) else { return Ok(false) };
                    self.push(Task::Close(self.choices.len()));
                    self.apply(&path, goal, None)?
                }
                Options::Judgment { head, place, untried } => {
                    let Some(rule) = untried.pop() else { return Ok(false) };
                    self.unfold(rule, *head, *place)?
                }
                Options::Terms(Split { term, ways }) => {
                    let Some(way) = ways.pop() else { return Ok(false) };
                    self.terms.unify(*term, way)?
                }
                Options::Members { failed: MEMBERS, .. } => return Ok(false),
                Options::Members { term, of, failed } => {
                    let (dice, budget) = (&mut self.dice, &mut self.terms.work.budget);
                    let member =
                        self.members.draw((*of, *failed), &self.definition, dice, budget)?;
                    let Some(member) = member else { return Ok(false) };
                    *failed += 1;
                    let member = self.terms.text(&member)?;
                    self.terms.unify(*term, member)?
                }
            };
            if holds {
                self.choices.push(choice);
                return Ok(true);
            }
            self.restore(&choice);
        }
    }
}
