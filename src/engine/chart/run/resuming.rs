//! A run that can pause, and go on from a state that it has kept: over the same text, or over another.
//!
//! Its store only grows, so a state is just its candidates. What the machine has learnt of values and
//! queries stays true whichever state it goes on from. Another text is appended to the store, and the
//! candidates are moved there.

use super::frames::Frames;
use super::machine::Machine;
use super::parse::Parse;
use crate::engine::chart::compile::Program;
use crate::engine::chart::observe::Failures;
use crate::engine::search::{Question, Until};
use crate::grammar::Workspace;
use crate::limits::Limit;

/// How the machine stops for a pause. This run asks for every value, so it means nothing else.
pub(super) const PAUSE: Limit = Limit::Values;

/// Offsets are in characters of the input, and so the same whichever copy of it is read.
pub(crate) struct Resumable<'p> {
    machine: Machine<'p, Failures>,
    /// Where the input starts among the store's atoms.
    origin: u32,
}

/// The candidates of a run that has paused.
pub(crate) struct State {
    frames: Frames,
    parse: Parse,
    furthest: u32,
    /// The offset that they have all read up to.
    pub offset: usize,
    /// The offset that any has read up to. They have looked ahead at the token there.
    pub seen: usize,
}

/// How a run has stopped.
pub(crate) enum Halt {
    Paused,
    Accepted,
    /// No candidate has got past this offset.
    Stuck(usize),
}

impl<'p> Resumable<'p> {
    pub fn new(
        program: &'p Program,
        (work, question): (Workspace, Question),
        observer: Failures,
    ) -> Result<Self, Limit> {
        let mut machine = Machine::new(program, work, observer, question, Until::END);
        machine.begin()?;
        Ok(Self { machine, origin: question.input.bounds().0 })
    }

    pub fn origin(&self) -> u32 {
        self.origin
    }

    pub fn parts(&mut self) -> (&mut Workspace, &mut Failures) {
        (&mut self.machine.work, &mut self.machine.observer)
    }

    /// The state in which it has paused, or begins.
    pub fn keep(&mut self) -> State {
        let Machine { parse, frames, program, work, observer, progress, .. } = &mut self.machine;
        parse.compact(None, (frames, |pc| program.saved(pc, false).len()), &mut work.store);
        parse.plan_compaction(frames, true);
        let furthest = observer.furthest();
        let seen = parse.agenda.furthest().max(furthest).max(progress.reach);
        let [offset, seen] = [parse.agenda.at(), seen].map(|at| (at - self.origin) as usize);
        State { frames: frames.copy(), parse: parse.clone(), furthest, offset, seen }
    }

    /// Goes back to `state`. If there is a `rest`, that is what it will read from there on.
    pub fn restore(&mut self, state: &State, rest: Option<&str>) -> Result<(), Limit> {
        let Machine { parse, frames, work, observer, progress, .. } = &mut self.machine;
        (*frames, *parse, progress.reach) = (state.frames.copy(), state.parse.clone(), 0);
        let mut distance = 0;
        if let Some(rest) = rest {
            let start = work.store.atoms().len() as u32;
            let end = start + work.store.text(rest)?.len();
            distance = start - parse.agenda.at();
            parse.agenda.shift(distance);
            parse.reuse((end, end), parse.base());
        }
        observer.go_on_from(parse.agenda.at(), state.furthest + distance, distance);
        Ok(())
    }

    /// Goes on until it has to stop, or to the first call at `pause` or after it. It watches its candidates
    /// from `watch` on.
    pub fn run(&mut self, pause: Option<usize>, watch: Option<usize>) -> Result<Halt, Limit> {
        let Machine { work, program, observer, .. } = &mut self.machine;
        work.automata.adopt(&program.types);
        let [pause, watch] =
            [pause, watch].map(|it| it.map_or(u32::MAX, |it| observer.watches.position(it)));
        observer.prepare(pause, watch);
        match self.machine.exhaust() {
            Err(PAUSE) => Ok(Halt::Paused),
            Err(limit) => Err(limit),
            Ok(()) if !self.machine.queries.take_values().is_empty() => Ok(Halt::Accepted),
            Ok(()) => {
                let observer = &self.machine.observer;
                Ok(Halt::Stuck(observer.watches.offset(observer.furthest())))
            }
        }
    }
}
