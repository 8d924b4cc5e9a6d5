//! Queries as sub-parses, remembered by their two operands.
//!
//! A query that meets itself, directly or not, gets the values found so far. The outermost query of
//! such a cycle is then parsed again until a round adds nothing, which gives the least solution.
//! Until then the cycle's queries are *unsettled*, as the nodes of Tarjan's algorithm are.

use smallvec::SmallVec;

use super::frames::{Frame, Header, NO_FRAME};
use super::machine::{Cursor, Flow, Machine};
use super::parse::{Candidate, Parse};
use super::program::{ACCEPT, START};
use super::table::Table;
use super::watch::Expected;
use crate::algebra::Value;
use crate::derivation::log::{Entry, NOTHING};
use crate::grammar::template::Template;
use crate::limits::{Limit, bytes_of};

/// The most finished parses that are kept for their allocations, and the largest.
const SPARE: (usize, usize) = (8, 1 << 16);

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It has to be parsed, though it may have values from an earlier round.
    Due,
    /// It is being parsed, or was in this round. The place is among the unsettled queries.
    Unsettled(u32),
    Settled,
}

pub(super) struct Query {
    pub meta: Value,
    pub input: Value,
    pub values: SmallVec<[(Value, Entry); 1]>,
    state: State,
}

#[derive(Default)]
pub(super) struct Queries {
    /// The first is the whole run's. It is not in `table`, which spares hashing the input.
    pub all: Vec<Query>,
    table: Table,
    unsettled: Vec<usize>,
    /// The parses that wait for the current one, outermost first.
    outer: Vec<Parse>,
    spare: Vec<Parse>,
    /// The bytes behind `outer`, and behind the queries' lists of values.
    held: usize,
}

impl Queries {
    pub fn memory(&self) -> usize {
        bytes_of(&self.all) + bytes_of(&self.unsettled) + self.table.memory() + self.held
    }

    #[inline]
    pub fn is_outermost(&self) -> bool {
        self.outer.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.outer.len()
    }
}

impl<const WATCHED: bool> Machine<'_, WATCHED> {
    pub fn begin_root(&mut self, meta: Value, input: Value) -> Result<(), Limit> {
        self.queries.all.push(Query { meta, input, values: SmallVec::new(), state: State::Due });
        self.begin_parse(0, NO_FRAME)
    }

    /// Makes the current parse, which has no candidates, that of query `id`.
    fn begin_parse(&mut self, id: usize, asker: Frame) -> Result<(), Limit> {
        let (query, store, parse) =
            (&mut self.queries.all[id], &mut self.work.store, &mut self.parse);
        query.state = State::Unsettled(self.queries.unsettled.len() as u32);
        self.queries.unsettled.push(id);
        parse.known = (!query.values.is_empty()).then(|| {
            let mut known = Box::<Table>::default();
            query.values.iter().for_each(|&(value, log)| known.insert(0, &[value], log, store));
            known
        });
        store.effort += query.values.len() as u64;
        let (start, end) = store.flatten(query.input)?.bounds();
        (parse.query, parse.asker, parse.leans_on, parse.has_grown) = (id, asker, None, false);
        (parse.base, parse.end) = (self.frames.top(), end);
        let call = self.frames.push(Header::new(ACCEPT, NO_FRAME, 0, NOTHING), 0).0;
        parse.move_to(start, self.frames.top());
        self.slots[0] = query.meta;
        self.fork(START, start, &Cursor { pc: START, call, at: start, log: NOTHING });
        self.plan_compaction();
        Ok(())
    }

    /// The start answer has returned a value.
    #[inline(never)]
    pub fn accept(&mut self, c: &Cursor) -> bool {
        if c.at < self.parse.end {
            if WATCHED {
                self.note_reading(c.at, Some(Expected::End), c);
            }
            return false;
        }
        let (value, store) = (self.slots[0], &mut self.work.store);
        match self.parse.known.as_ref().and_then(|known| known.get(0, &[value], store)) {
            Some(choice) => self.add_way(choice, c.log),
            None => {
                let log = self.choice(c.log);
                self.queries.all[self.parse.query].values.push((value, log));
                self.queries.held += 2 * size_of::<(Value, Entry)>();
                self.parse.has_grown = true;
            }
        }
        false
    }

    #[inline(never)]
    pub fn query(&mut self, meta: &Template, input: &Template, c: &mut Cursor) -> Flow {
        self.tick(c)?;
        let (store, queries) = (&mut self.work.store, &mut self.queries);
        let key = [meta.evaluate(&self.slots, store)?, input.evaluate(&self.slots, store)?];
        let is_root =
            store.equal(key[1], queries.all[0].input) && store.equal(key[0], queries.all[0].meta);
        let id = if is_root { Some(0) } else { queries.table.get(0, &key, store) };
        let id = id.unwrap_or_else(|| {
            queries.table.insert(0, &key, queries.all.len() as u32, store);
            queries.all.push(Query {
                meta: key[0],
                input: key[1],
                values: SmallVec::new(),
                state: State::Due,
            });
            queries.all.len() as u32 - 1
        }) as usize;
        c.step();
        match self.queries.all[id].state {
            State::Settled => {}
            State::Unsettled(place) => self.lean_on(Some(place as usize)),
            State::Due => {
                let asker = self.suspend(c.pc, 0, c);
                let outer = std::mem::replace(
                    &mut self.parse,
                    self.queries.spare.pop().unwrap_or_default(),
                );
                self.queries.held += outer.memory();
                self.queries.outer.push(outer);
                self.begin_parse(id, asker)?;
                return Ok(false);
            }
        }
        if let [(value, log)] = self.queries.all[id].values[..] {
            self.receive(value, log, c);
            return Ok(true);
        }
        let asker = self.suspend(c.pc, 0, c);
        self.answer(id, asker);
        Ok(false)
    }

    fn lean_on(&mut self, place: Option<usize>) {
        self.parse.leans_on = self.parse.leans_on.into_iter().chain(place).min();
    }

    /// Hands `asker` each value of query `id`.
    fn answer(&mut self, id: usize, asker: Frame) {
        let values = &self.queries.all[id].values;
        values
            .iter()
            .for_each(|&(value, log)| self.parse.make_ready(Candidate::waiter(asker, value, log)));
        self.work.store.effort += values.len() as u64;
        if WATCHED && values.is_empty() {
            self.note_query(id, asker);
        }
    }

    /// Ends the current parse, which has no candidates left, and says whether the run goes on.
    pub fn finish_parse(&mut self) -> Result<bool, Limit> {
        let Parse { query: id, asker, leans_on, has_grown, base, .. } = self.parse;
        self.frames.truncate(base);
        let State::Unsettled(place) = self.queries.all[id].state else {
            unreachable!("a running query is unsettled")
        };
        let leads = leans_on.is_none_or(|lowest| lowest >= place as usize);
        if leads {
            let is_quiet = leans_on.is_none() || !has_grown;
            for member in self.queries.unsettled.drain(place as usize..) {
                self.queries.all[member].state = if is_quiet { State::Settled } else { State::Due };
            }
            if !is_quiet {
                if WATCHED && self.queries.is_outermost() {
                    self.watch.forget();
                }
                return self.begin_parse(id, asker).map(|()| true);
            }
        }
        let Some(outer) = self.queries.outer.pop() else {
            if WATCHED {
                self.conclude_findings();
            }
            return Ok(false);
        };
        self.queries.held -= outer.memory();
        let finished = std::mem::replace(&mut self.parse, outer);
        if self.queries.spare.len() < SPARE.0 && finished.memory() < SPARE.1 {
            self.queries.spare.push(finished);
        }
        if !leads {
            self.lean_on(leans_on);
            self.parse.has_grown |= has_grown;
        }
        self.answer(id, asker);
        Ok(true)
    }
}
