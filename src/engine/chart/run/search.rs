//! The loop that runs candidates, one position after another.

use super::agenda::Candidate;
use super::machine::{Cursor, Machine};
use super::progress::Progress;
use super::queries::QueryId;
use crate::algebra::Value;
use crate::derivation::log::{Entry, Log};
use crate::engine::chart::compile::{Locate, Op, Program};
use crate::engine::chart::observe::Observer;
use crate::engine::search::{Activity, Question, Search, Until};
use crate::grammar::Workspace;
use crate::limits::Limit;

/// Finds the values that `question` asks for, and tells `observer` how.
pub(crate) fn search<O: Observer>(
    program: &Program,
    work: Workspace,
    observer: O,
    question: Question,
    until: Until,
) -> (Search, O) {
    let mut machine = Machine::new(program, work, observer, question, until);
    let limit = machine.search().err();
    let Machine {
        mut work,
        mut queries,
        mut observer,
        progress: Progress { samples, reach, .. },
        ..
    } = machine;
    work.settle();
    let (depth, running) = (queries.depth(), queries.current().question);
    let query = (depth > 0).then_some((running.meta, running.input, depth));
    let activity = Activity { samples, query, ..Activity::default() };
    let search = Search::new(work, question, queries.take_values());
    let reach = Some(reach.saturating_sub(question.input.bounds().0) as usize);
    (Search { log: observer.take_log(), reach, limit, activity, ..search }, observer)
}

/// Every value that `question` asks for, and their log, in a workspace that is only lent.
pub(crate) fn answer_in<O: Observer>(
    work: &mut Workspace,
    program: &Program,
    observer: O,
    question: Question,
) -> Result<(Vec<(Value, Entry)>, Log), Limit> {
    let (search, _) = search(program, work.lend(), observer, question, Until::END);
    *work = search.work;
    search.limit.map_or(Ok((search.values, search.log)), Err)
}

impl<O: Observer> Machine<'_, O> {
    fn search(&mut self) -> Result<(), Limit> {
        self.begin()?;
        loop {
            self.exhaust()?;
            if !self.finish_parse()? {
                return Ok(());
            }
        }
    }

    pub fn begin(&mut self) -> Result<(), Limit> {
        self.list_scanners()?;
        self.begin_parse(QueryId::ROOT)
    }

    /// Runs until the outermost parse has no candidate left.
    #[inline(never)]
    pub fn exhaust(&mut self) -> Result<(), Limit> {
        loop {
            if let Some(candidate) = self.parse.agenda.take_ready() {
                if candidate.is_for_each {
                    self.spread(candidate)?;
                    continue;
                }
                let mut cursor = self.resume(candidate);
                self.run(&mut cursor)
                    .inspect_err(|_| self.progress.sample(cursor.pc, self.program))?;
                self.reach_to(cursor.at);
            } else if self.parse.agenda.has_held() {
                self.release_held();
            } else if let Some(at) = self.parse.agenda.next_position() {
                self.parse.move_to(at, &self.frames);
                self.parse.agenda.wake();
            } else if self.queries.is_outermost() || !self.finish_parse()? {
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn spread(&mut self, result: Candidate) -> Result<(), Limit> {
        let pc = self.frames.get(result.frame).pc();
        let mut c = Cursor::new(pc, result.frame, self.parse.agenda.at());
        self.tick(&mut c)?;
        self.hand_to_each(Candidate { frame: c.call, ..result })
    }

    #[inline(always)]
    fn run(&mut self, c: &mut Cursor) -> Result<(), Limit> {
        let ops = self.program.ops.as_slice();
        loop {
            let goes_on = match &ops[c.pc] {
                op @ (Op::Match(_)
                | Op::Differ { .. }
                | Op::Exclude { .. }
                | Op::Set { .. }
                | Op::Find(_)
                | Op::Locate { how: Locate::Rebuild, .. }
                | Op::Compute { .. }) => self.holds(op, c)? && c.step(),
                Op::Literal(literal) => self.literal(*literal, c) && c.step(),
                Op::Single { slot, of, starts } => self.single(*slot, *of, starts, c) && c.step(),
                Op::Repeat { slot, symbols, may_stop, each } => {
                    self.repeat((*slot, each), symbols, *may_stop, c)? && c.step()
                }
                Op::Token { token, slot, .. } => self.token(*token, *slot, c)? && c.step(),
                Op::Layout { slot, starts } => self.layout(*slot, starts, c)? && c.step(),
                Op::Unless { forbidden, lookahead } => {
                    self.unless(forbidden, *lookahead, c)? && c.step()
                }
                Op::Spelled { kind, text } => self.is_spelled(*kind, *text, c)? && c.step(),
                Op::Locate { how, reads, sets } => self.locate(*how, reads, *sets, c) && c.step(),
                Op::Seek { chain, slot, .. } => self.seek(*chain, *slot, c)? && c.step(),
                Op::Following { slot } => self.following(*slot, c) && c.step(),
                Op::Watch(point) => self.watch(point, c),
                Op::Watched(point) => self.watched(point, c),
                Op::Text(text) => self.text(text, c)? && c.step(),
                Op::Prefix { slot, of, starts, after, merges } => {
                    let is_new = !merges || (self.arrive(c) && (self.is_first() || !self.merge(c)));
                    is_new && self.prefix(*slot, *of, starts, after, c)?
                }
                Op::Call(call) => match &call.epsilon {
                    Some(epsilon) if !O::PROVES && self.is_epsilon(epsilon, c.at) => {
                        self.take_epsilon(epsilon, c)?
                    }
                    _ => self.arrive(c) && self.call(call, c)?,
                },
                Op::Run { left, demand, caller } => self.run_answer(left, *demand, caller, c)?,
                Op::Return(value) => self.arrive(c) && self.complete(value, c)?,
                Op::Delay => self.arrive(c) && self.delay(c),
                Op::Query { operands, demand } => self.query(operands, *demand, c)?,
                Op::MatchEach(checks) => self.match_each(checks, c)?,
                Op::Range { slot, members } => self.range(*slot, members, c)?,
                Op::Stretch { slot } => self.stretch(*slot, c)?,
                Op::Part => self.part()? && c.step(),
                Op::Accept => self.accept(c),
                Op::Receive { .. } => {
                    unreachable!("a waiter is resumed past the operation that receives")
                }
            };
            if !goes_on {
                return Ok(());
            }
        }
    }
}
