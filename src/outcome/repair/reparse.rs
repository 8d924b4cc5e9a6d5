//! One text's parse, which is run up to its next error, and then again and again from just before that.

use std::ops::Range;

use crate::algebra::Operator;
use crate::engine::{
    Evidence, Findings, Halt, Resumable, Runner, State, Waivers, Watches, word_start,
};
use crate::grammar::{Definition, Timing};
use crate::limits::{Budget, Limit};
use crate::outcome::failure::{Diagnosis, Judge, watched_steps};

/// The characters from one state that is kept to the next, and how many of those are kept.
const STRIDE: usize = 4096;
const STATES: usize = 4;
/// The units that a state leaves before an error, and the characters that those are first taken to need.
const ROOM: usize = 6;
const MARGIN: usize = 32;

/// What all the parses of one recovery have in common.
#[derive(Clone, Copy)]
pub(super) struct Setup<'a> {
    /// With watchpoints, and with the operator `poison`.
    pub runner: &'a Runner,
    pub timing: Timing,
    pub poison: Operator,
}

/// Offsets are in characters of its text.
pub(super) struct Reparse<'a> {
    setup: Setup<'a>,
    pub run: Resumable<'a>,
    pub text: Vec<char>,
    /// In order. The first has read nothing.
    states: Vec<State>,
}

/// How far an edited text gets.
pub(super) struct Reach {
    pub is_accepted: bool,
    /// An offset in that text.
    pub offset: usize,
    /// Whether a guard that may have a message has failed there.
    pub is_at_guard: bool,
    /// Where each piece ends that it has read after the edit and the error. A string is one, and so is a token.
    pub pieces: Vec<usize>,
}

impl<'a> Reparse<'a> {
    pub fn new(
        setup: Setup<'a>,
        text: &str,
        waivers: &Waivers,
        budget: Budget,
    ) -> Result<Self, Limit> {
        let mut run = setup.runner.resumable(setup.timing, (text, waivers), budget)?;
        Ok(Self { setup, states: vec![run.keep()], run, text: text.chars().collect() })
    }

    pub fn definition(&self) -> &'a Definition {
        &self.setup.runner.compiled.definition
    }

    fn restore(&mut self, rest: Option<&str>) -> Result<(), Limit> {
        self.run.restore(&self.states[self.states.len() - 1], rest)
    }

    fn state(&self) -> &State {
        &self.states[self.states.len() - 1]
    }

    /// Where the latest state stands, and the first offset that it has not looked at.
    pub fn frontier(&mut self) -> Result<Range<usize>, Limit> {
        let State { offset, seen, .. } = *self.state();
        if self.states.len() == 1 {
            return Ok(0..0);
        }
        let next = self.units(seen..self.text.len(), 1)?;
        Ok(offset..next.first().map_or(seen, |unit| unit.span.end) + 1)
    }

    /// What is wrong where the text next goes wrong, if it does.
    pub fn next_error(&mut self) -> Result<Option<Diagnosis<'a>>, Limit> {
        self.restore(None)?;
        let error = loop {
            match self.run.run(Some(self.state().offset + STRIDE), None)? {
                Halt::Accepted => return Ok(None),
                Halt::Stuck(offset) => break offset,
                Halt::Paused => {
                    self.states.drain(1..(self.states.len() + 1).saturating_sub(STATES).max(1));
                    self.states.push(self.run.keep());
                }
            }
        };
        self.approach(error)?;
        let (mut evidence, Setup { runner, timing, .. }) = (self.watch(error)?, self.setup);
        // A scanner may have read a little further than its rules do.
        if evidence.has_missed() {
            evidence = self.watch(evidence.offset)?;
        }
        self.judge(|judge, _| Ok(Some(Diagnosis::new((runner, timing), evidence, judge))))
    }

    /// Makes the latest state one that is near to `error`, but leaves room for edits before that.
    fn approach(&mut self, error: usize) -> Result<(), Limit> {
        let mut margin = MARGIN;
        loop {
            let pause = error.saturating_sub(margin);
            self.states.truncate(self.states.partition_point(|it| it.seen <= pause).max(1));
            self.restore(None)?;
            if self.state().offset + MARGIN < pause
                && matches!(self.run.run(Some(pause), None)?, Halt::Paused)
            {
                self.states.push(self.run.keep());
            }
            let seen = self.state().seen.min(error);
            if self.states.len() == 1 || self.units(seen..error, ROOM)?.len() == ROOM {
                return Ok(());
            }
            margin *= 4;
        }
    }

    /// Runs on to the end, and watches from `offset` on.
    fn run_watched(&mut self, offset: usize) -> Result<Halt, Limit> {
        let characters = offset.saturating_sub(self.state().offset);
        let budget = &mut self.run.parts().0.budget;
        let most = budget.limits.steps;
        budget.limits.steps = most.min(budget.spent() + watched_steps(&budget.limits, characters));
        let halt = self.run.run(None, Some(offset));
        self.run.parts().0.budget.limits.steps = most;
        halt
    }

    /// What is seen from the word at `offset` on.
    fn watch(&mut self, offset: usize) -> Result<Evidence, Limit> {
        let origin = self.run.origin();
        let places = (origin, origin + offset as u32, origin + self.text.len() as u32);
        let from = word_start(&self.definition().lexicon, places, self.run.parts().0);
        self.restore(None)?;
        self.run_watched((from - origin) as usize)?;
        Ok(Evidence::take(self.run.parts().1, (origin, from), None))
    }

    /// Makes the latest state read the text up to `end`, and then `rest` in place of what is there.
    fn read_instead(
        &mut self,
        end: usize,
        rest: impl Iterator<Item = char>,
    ) -> Result<usize, Limit> {
        let start = self.state().offset;
        let text = String::from_iter(self.text[start..end].iter().copied().chain(rest));
        self.restore(Some(&text))?;
        self.run.parts().0.tick(0)?;
        Ok(start + text.chars().count())
    }

    fn reach(&mut self, halt: Halt, end: usize) -> Reach {
        let observer = self.run.parts().1;
        let is_at_guard = observer.watches.has_failed_guard(observer.furthest());
        let pieces = observer.advances.1.iter().map(|&at| observer.watches.offset(at)).collect();
        match halt {
            Halt::Stuck(offset) => Reach { is_accepted: false, offset, is_at_guard, pieces },
            _ => Reach { is_accepted: true, offset: end, is_at_guard: false, pieces },
        }
    }

    /// How far the text up to `cut` gets, with `new` in the place of `span`. Pieces count `from` an offset on.
    pub fn attempt(
        &mut self,
        span: &Range<usize>,
        new: &str,
        Range { start: from, end: cut }: Range<usize>,
    ) -> Result<Reach, Limit> {
        let rest = Vec::from_iter(new.chars().chain(self.text[span.end..cut].iter().copied()));
        let end = self.read_instead(span.start, rest.into_iter())?;
        let observer = self.run.parts().1;
        observer.advances.0 = observer.watches.position(end - (cut - from));
        let halt = self.run.run(None, None)?;
        Ok(self.reach(halt, end))
    }

    /// How far the text up to `end` and then `new` get, and what is found after those.
    pub fn probe(&mut self, end: usize, new: &str) -> Result<(Reach, Findings), Limit> {
        let end = self.read_instead(end, new.chars())?;
        let halt = self.run_watched(end)?;
        let (reach, observer) = (self.reach(halt, end), self.run.parts().1);
        let findings = observer.take_findings().remove(&observer.watches.position(end));
        Ok((reach, findings.unwrap_or_default()))
    }

    /// Lends the run's workspace to a judge.
    pub fn judge<T>(
        &mut self,
        ask: impl FnOnce(&mut Judge, &mut Watches) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let (Setup { runner, timing, poison }, definition) = (self.setup, self.definition());
        let (origin, (work, observer)) = (self.run.origin(), self.run.parts());
        let mut judge = Judge::new(definition, runner.evaluator_in(work.lend(), timing)?);
        judge.input = origin..origin + self.text.len() as u32;
        judge.poison = Some(poison);
        let answer = ask(&mut judge, &mut observer.watches);
        *work = judge.evaluator.work;
        answer
    }
}
