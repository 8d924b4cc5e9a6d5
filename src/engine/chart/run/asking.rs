//! Running queries, each only once something can use the result of its rule.

use rustc_hash::FxHashSet;

use super::agenda::Candidate;
use super::frames::{Follow, Frame, Header};
use super::locating::place_in_parse;
use super::machine::{Cursor, Flow, Machine};
use super::parse::Generation;
use super::queries::{QueryId, Sequel};
use crate::derivation::log::{Entry, Packing};
use crate::engine::chart::compile::{Op, Pc};
use crate::engine::chart::observe::{Expected, Observer, Obstacle};
use crate::engine::search::{Demand, Question};
use crate::fast_path::FastPath;
use crate::grammar::analysis::Symbol;
use crate::grammar::plan::Origin;
use crate::grammar::template::Template;
use crate::limits::Limit;

impl<O: Observer> Machine<'_, O> {
    /// Lets a candidate on to its query if the next symbol allows. Where that is not yet sure, or
    /// other candidates have cheaper things to do, it is held until they are done.
    #[inline(never)]
    pub fn delay(&mut self, c: &mut Cursor) -> bool {
        if !self.takes(FastPath::DelayQueries) {
            return c.step();
        }
        let next = self.next_symbols(&self.program.sites[c.pc].first, c.call);
        if !self.admits(next, self.symbol(c.at)) {
            return false;
        }
        if !self.parse.agenda.has_ready() && !next.has(Symbol::OPEN) {
            return c.step();
        }
        let frame = self.suspend(c.pc.plus(1), Follow::UNKNOWN, c);
        self.parse.agenda.hold(frame);
        false
    }

    /// Makes ready each held candidate for which some waiter now has a use. If there is none, no
    /// more waiters can come, and they are all dropped.
    pub fn release_held(&mut self) {
        let at = self.parse.agenda.at();
        let mut held = self.parse.agenda.take_held();
        held.retain(|&frame| {
            let is_wanted = self.is_wanted(frame, self.symbol(at));
            if is_wanted {
                self.parse.agenda.schedule(frame, at);
            }
            !is_wanted
        });
        if self.parse.agenda.has_ready() {
            held.into_iter().for_each(|frame| self.parse.agenda.hold(frame));
        }
    }

    /// Whether `frame` or, through waiters that can generate nothing, one above it can take `next`.
    fn is_wanted(&mut self, frame: Frame, next: Symbol) -> bool {
        let mut seen = FxHashSet::default();
        // The calls that lead to the one being tried, each with its next waiter to try.
        let mut path = vec![(frame, frame)];
        while let Some((_, untried)) = path.last_mut() {
            let waiter = *untried;
            if waiter == Frame::NONE {
                path.pop();
                continue;
            }
            let header = self.frames.get(waiter);
            *untried = header.next();
            self.work.spend(1);
            let (first, parent) = (self.solver().waiter_first(waiter), header.parent());
            let is_old = self.is_old(parent);
            let is_taken_above = |machine: &mut Self| match is_old {
                true => machine.can_follow(parent, next),
                false => machine.parse.calls.is_wanted(parent),
            };
            if self.admits(first, next) || (first.is_nullable() && is_taken_above(self)) {
                self.parse.calls.want(path[1..].iter().map(|&(call, _)| call));
                return true;
            }
            if first.is_nullable() && !is_old && seen.insert(parent) {
                path.push((parent, parent));
            }
        }
        false
    }

    #[inline(never)]
    pub fn query(&mut self, operands: &[Template; 4], demand: Demand, c: &mut Cursor) -> Flow {
        self.tick(c)?;
        let store = &mut self.work.store;
        let [meta, input, following, place] =
            operands.each_ref().map(|it| it.evaluate(&self.slots, store));
        let (meta, input, following) = (meta?, store.unplaced(input?), following?);
        let receive = &self.program.ops[c.pc.plus(1)];
        let is_deferred = matches!(receive, Op::Receive { origin: Some(Origin::Element(_)), .. });
        let place = self.place_for_query(place?, input, is_deferred);
        let question = Question { meta, input, following, place, demand };
        let (id, is_due) = self.queries.ask(question, &mut self.work.store);
        c.step();
        if let (&[(value, log)], false) = (&self.queries.get(id).values[..], is_due) {
            self.receive(value, log, c);
            return Ok(true);
        }
        let asker = self.suspend(c.pc, Follow::UNKNOWN, c);
        if is_due {
            self.queries.nest(&mut self.parse, asker);
            self.begin_parse(id)?;
        } else {
            self.answer(id, asker);
        }
        Ok(false)
    }

    /// Makes the current parse, which has no candidates, that of query `id`.
    pub fn begin_parse(&mut self, id: QueryId) -> Result<(), Limit> {
        self.queries.begin(id, self.work.budget.spent(), &mut self.work.store);
        let query = self.queries.get(id);
        self.work.spend(query.values.len() as u64);
        let Question { meta, input, following, place, demand } = query.question;
        self.parse.place = place_in_parse(place);
        let text = self.work.store.concat(input, following)?;
        let (start, text_end) = self.work.store.flatten(text)?.bounds();
        self.slots[0] = meta;
        self.parse.reuse((start + input.len(), text_end), self.frames.top());
        let accept = Header::new(Pc::ACCEPT, Frame::NONE, Follow::UNKNOWN, Entry::NOTHING);
        let (call, _) = self.frames.push(accept, 0);
        self.parse.move_to(start, &self.frames);
        let (floor, queries) = (self.work.store.floor(), self.queries.len());
        self.parse.generation = Generation { floor, queries, survivors: 0 };
        let pc = self.program.entry(meta, demand, &mut self.work.store);
        self.fork(pc, start, &Cursor::new(pc, call, start));
        self.plan_compaction();
        Ok(())
    }

    /// The start answer has returned a value.
    #[inline(never)]
    pub fn accept(&mut self, c: &Cursor) -> bool {
        let value = self.slots[0];
        if c.at < self.parse.end() {
            self.note_reading(c.at, Some(Expected::End), c);
        } else if let Some(known) = self.queries.found_earlier(value, &mut self.work.store) {
            self.observer.other_way(known, c.log);
        } else {
            self.queries.add_value(value, self.observer.first_way(Packing::Rounds, c.log));
        }
        false
    }

    /// Hands `asker` each value of query `id`.
    fn answer(&mut self, id: QueryId, asker: Frame) {
        let query = self.queries.get(id);
        for &(value, log) in &query.values {
            self.parse.agenda.make_ready(Candidate::waiter(asker, value, log));
        }
        self.work.spend(query.values.len() as u64);
        let waiter = self.frames.get(asker);
        if query.values.is_empty()
            && let Op::Receive { origin: Some(origin), .. } = self.program.ops[waiter.pc()]
        {
            let Question { meta, input, following, .. } = query.question;
            let c = Cursor::new(waiter.pc(), waiter.parent(), self.parse.agenda.at());
            self.note_obstacle(
                Obstacle::Query { meta, input, following, origin },
                &Cursor { log: waiter.log(), ..c },
            );
        }
    }

    /// Ends the current parse, which has no candidates left, and says whether the run goes on.
    pub fn finish_parse(&mut self) -> Flow {
        self.frames.truncate(self.parse.base());
        match self.queries.finish(&mut self.parse, self.work.budget.spent()) {
            Sequel::Repeat(id) => {
                if self.queries.is_outermost() {
                    self.observer.restarted();
                }
                self.begin_parse(id)?;
            }
            Sequel::Answer(id, asker) => self.answer(id, asker),
            Sequel::End => return Ok(false),
        }
        Ok(true)
    }
}
