//! Queries as sub-parses, remembered by their two operands.
//!
//! A query that meets itself, directly or not, gets the values found so far. The outermost query of
//! such a cycle is then parsed again until a round adds nothing, which gives the least solution.
//! Until then the cycle's queries are *unsettled*, as the nodes of Tarjan's algorithm are.

use smallvec::SmallVec;

use super::frames::Frame;
use super::parse::Parse;
use super::table::Table;
use crate::algebra::{Store, Value};
use crate::derivation::log::Entry;
use crate::engine::search::Question;
use crate::id::id;
use crate::limits::bytes_of;

/// The most finished parses that are kept for their allocations, and the bytes of the largest.
const MAX_SPARES: usize = 8;
const MAX_SPARE_BYTES: usize = 1 << 16;
/// A query that took more steps is never forgotten, so forgetting cannot cost exponential time.
const CHEAP_STEPS: u64 = 1000;
const VALUE_BYTES: usize = 2 * size_of::<(Value, Entry)>();

id! {
    /// A query's place among [`Queries`].
    QueryId
}

impl QueryId {
    /// The whole run's. It is not in the table, which spares hashing the input.
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It has to be parsed, though it may have values from an earlier round.
    Due,
    /// It is being parsed, or was in this round. The place is among the unsettled queries.
    Unsettled(u32),
    Settled,
}

pub(super) struct Query {
    pub question: Question,
    pub values: SmallVec<[(Value, Entry); 1]>,
    state: State,
    /// Whether parsing it took so few steps that it may be forgotten.
    is_cheap: bool,
}

impl Query {
    fn new(question: Question) -> Self {
        Self { question, values: SmallVec::new(), state: State::Due, is_cheap: false }
    }
}

/// One parse of a query.
#[derive(Default)]
struct Round {
    query: QueryId,
    /// The frame, in the parse around this one, that waits for the answer.
    asker: Frame,
    /// The lowest place, among the unsettled queries, of one whose values it has used.
    depends_on: Option<u32>,
    /// Whether it, or an unsettled query under it, has found a new value.
    has_grown: bool,
    /// The count of steps when it began.
    began: u64,
    /// The values that its query had before.
    known: Option<Box<Table>>,
}

/// What follows when a parse has no candidates left.
pub(super) enum Sequel {
    /// Its query is parsed again.
    Repeat(QueryId),
    /// The parse around it goes on, where this frame waits for that query.
    Answer(QueryId, Frame),
    End,
}

pub(super) struct Queries {
    all: Vec<Query>,
    table: Table,
    unsettled: Vec<QueryId>,
    round: Round,
    /// The parses that wait for the current one, outermost first.
    outer: Vec<(Round, Parse)>,
    spare: Vec<Parse>,
    /// The bytes behind `outer`, and behind the queries' lists of values.
    held: usize,
}

impl Queries {
    pub fn new(question: Question) -> Self {
        let (table, unsettled, round, outer, spare, held) = Default::default();
        let root = Query::new(question);
        Self { all: vec![root], table, unsettled, round, outer, spare, held }
    }

    pub fn memory(&self) -> usize {
        let known = self.round.known.as_ref().map_or(0, |known| known.memory());
        bytes_of(&self.all) + bytes_of(&self.unsettled) + self.table.memory() + self.held + known
    }

    #[inline]
    pub fn is_outermost(&self) -> bool {
        self.outer.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.outer.len()
    }

    #[inline]
    pub fn get(&self, id: QueryId) -> &Query {
        &self.all[id]
    }

    /// The one that is being parsed.
    pub fn current(&self) -> &Query {
        &self.all[self.round.query]
    }

    /// The values that the whole run has found, which it forgets.
    pub fn take_values(&mut self) -> Vec<(Value, Entry)> {
        std::mem::take(&mut self.all[QueryId::ROOT].values).into_vec()
    }

    /// The query that asks `question`, and whether it has to be parsed before its values can be used.
    pub fn ask(&mut self, question: Question, store: &mut Store) -> (QueryId, bool) {
        let Question { meta, input, following, place, demand } = question;
        let (tag, key) = key_of(question);
        let root = self.all[QueryId::ROOT].question;
        let is_root = demand == root.demand
            && following.is_empty()
            && place.is_empty()
            && store.equal(input, root.input)
            && store.equal(meta, root.meta);
        let known = if is_root { Some(0) } else { self.table.get(tag, &key, store) };
        let id = QueryId(known.unwrap_or(self.all.len() as u32));
        if known.is_none() {
            self.table.insert(tag, &key, id.0, store);
            self.all.push(Query::new(question));
        }
        if let State::Unsettled(place) = self.all[id].state {
            self.depend_on(Some(place));
        }
        (id, self.all[id].state == State::Due)
    }

    fn depend_on(&mut self, place: Option<u32>) {
        self.round.depends_on = self.round.depends_on.into_iter().chain(place).min();
    }

    /// Sets `parse` aside, in which `asker` waits, and leaves an empty one in its place.
    pub fn nest(&mut self, parse: &mut Parse, asker: Frame) {
        let parse = std::mem::replace(parse, self.spare.pop().unwrap_or_default());
        self.held += parse.memory();
        let round = std::mem::replace(&mut self.round, Round { asker, ..Round::default() });
        self.outer.push((round, parse));
    }

    /// Makes the current parse one of query `id`.
    pub fn begin(&mut self, id: QueryId, steps: u64, store: &mut Store) {
        let query = &mut self.all[id];
        query.state = State::Unsettled(self.unsettled.len() as u32);
        self.unsettled.push(id);
        let known = (!query.values.is_empty()).then(|| {
            let mut known = Box::<Table>::default();
            query
                .values
                .iter()
                .for_each(|&(value, log)| known.insert(0, &[store.unplaced(value)], log.0, store));
            known
        });
        self.round =
            Round { query: id, asker: self.round.asker, began: steps, known, ..Round::default() };
    }

    /// The entry that `value` has, if an earlier round of the current query found it.
    pub fn found_earlier(&self, value: Value, store: &mut Store) -> Option<Entry> {
        self.round.known.as_ref()?.get(0, &[store.unplaced(value)], store).map(Entry)
    }

    pub fn add_value(&mut self, value: Value, log: Entry) {
        self.all[self.round.query].values.push((value, log));
        self.held += VALUE_BYTES;
        self.round.has_grown = true;
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// About the bytes that those from the `first` on take.
    pub fn bytes_from(&self, first: usize) -> usize {
        (self.all.len() - first) * 2 * size_of::<Query>()
    }

    /// Forgets the cheap queries from the `first` on, if all those are settled. [`Self::rehash`] is then due.
    pub fn forget(&mut self, first: usize) {
        if self.all[first..].iter().all(|query| query.state == State::Settled) {
            let forgotten = self.all.extract_if(first.., |query| query.is_cheap);
            self.held -= forgotten.map(|query| query.values.len() * VALUE_BYTES).sum::<usize>();
        }
    }

    /// If a value changes, [`Self::rehash`] is due.
    pub fn change_values(&mut self, change: &mut impl FnMut(Value) -> Value) {
        for Query { question: Question { meta, input, following, .. }, values, .. } in &mut self.all
        {
            let values = values.iter_mut().map(|(value, _)| value);
            values.chain([meta, input, following]).for_each(|value| *value = change(*value));
        }
    }

    pub fn rehash(&mut self, store: &mut Store) {
        self.table.clear();
        for (id, query) in QueryId::each(&self.all).skip(1) {
            let (tag, key) = key_of(query.question);
            self.table.insert(tag, &key, id.0, store);
        }
    }

    /// Ends `parse`. If another waits for it, that takes its place.
    pub fn finish(&mut self, parse: &mut Parse, steps: u64) -> Sequel {
        let Round { query: id, asker, depends_on, has_grown, began, .. } = self.round;
        self.all[id].is_cheap = depends_on.is_none() && steps - began <= CHEAP_STEPS;
        let State::Unsettled(place) = self.all[id].state else {
            unreachable!("a running query is unsettled")
        };
        let leads = depends_on.is_none_or(|lowest| lowest >= place);
        if leads {
            let is_quiet = depends_on.is_none() || !has_grown;
            for member in self.unsettled.drain(place as usize..) {
                self.all[member].state = if is_quiet { State::Settled } else { State::Due };
            }
            if !is_quiet {
                return Sequel::Repeat(id);
            }
        }
        let Some((round, outer)) = self.outer.pop() else { return Sequel::End };
        (self.round, self.held) = (round, self.held - outer.memory());
        let finished = std::mem::replace(parse, outer);
        if self.spare.len() < MAX_SPARES && finished.memory() < MAX_SPARE_BYTES {
            self.spare.push(finished);
        }
        if !leads {
            self.depend_on(depends_on);
            self.round.has_grown |= has_grown;
        }
        Sequel::Answer(id, asker)
    }
}

/// The tag and the key of `question` in the table.
#[inline]
fn key_of(
    Question { meta, input, following, place, demand }: Question,
) -> (u64, SmallVec<[Value; 4]>) {
    let length = if following.is_empty() && place.is_empty() { 2 } else { 4 };
    let key = SmallVec::from_buf_and_len([meta, input, following, place], length);
    (demand as u64 | (length as u64) << 1, key)
}
