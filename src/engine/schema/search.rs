//! PARSE, and the loops of FORK and ADVANCE.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::form::{Element, Schema, VALUE};
use super::state::{Engine, Parse, Trace};
use crate::algebra::{Operators, Value};
use crate::derivation::log::{Entry, Packing};
use crate::engine::search::{Question, Recording, Search, Tracer};
use crate::grammar::plan::Plan;
use crate::grammar::{Definition, Workspace};
use crate::limits::Limit;

/// Finds the values of `(meta ? input)`.
pub(crate) fn search(
    (definition, plans, operators): (&Definition, &[Plan], &Operators),
    work: Workspace,
    recording: Recording,
    tracer: Option<Tracer>,
    question: Question,
) -> Search {
    let (log, activity, parses, running, census) = Default::default();
    let trace = tracer.map(Trace::new);
    let mut engine = Engine {
        definition,
        plans,
        operators,
        work,
        recording,
        log,
        trace,
        activity,
        parses,
        running,
        census,
    };
    let mut result = engine.parse(question.meta, question.input);
    let limit = result.as_ref().err().copied();
    if limit.is_some() {
        let depth = engine.parses.len().saturating_sub(1);
        engine.activity.query = engine
            .parses
            .last()
            .filter(|_| depth > 0)
            .map(|parse| (parse.meta, parse.input, depth));
        engine.parses.truncate(1);
        result = engine.parses.pop().map(|parse| engine.values(&parse)).ok_or(Limit::Memory);
    }
    let search = Search::new(engine.work, question, result.unwrap_or_default());
    Search { log: engine.log, limit, activity: engine.activity, ..search }
}

impl Engine<'_, '_> {
    /// PARSE. A query is a recursive call, kept on `parses` so that the machine's stack stays flat.
    fn parse(&mut self, meta: Value, input: Value) -> Result<Vec<(Value, Entry)>, Limit> {
        self.begin(meta, input, None)?;
        loop {
            let parse = self.current();
            if let Some(schema) = parse.unforked.pop_front() {
                let depth = self.parses.len();
                self.fork(schema)?;
                if self.parses.len() == depth {
                    self.end_of_fork()?;
                }
            } else if parse.candidates.iter().any(Schema::can_fork) {
                parse.unforked = std::mem::take(&mut parse.candidates).into();
            } else if parse.read < parse.input.len() && !parse.candidates.is_empty() {
                self.advance()?;
            } else if let Some(values) = self.finish()? {
                return Ok(values);
            }
        }
    }

    fn begin(&mut self, meta: Value, input: Value, asker: Option<Schema>) -> Result<(), Limit> {
        let store = &mut self.work.store;
        let input = store.flatten(input)?;
        let alike = self.running.entry(store.hash_key(0, &[meta, input])).or_default();
        if *alike > 0
            && self
                .parses
                .iter()
                .any(|parse| store.equal(parse.meta, meta) && store.equal(parse.input, input))
        {
            let [meta, input] =
                [meta, input].map(|operand| store.glimpse(operand, self.operators, 40));
            return self.unsupported(format!(
                "the query ({meta} ? {input}) depends on itself, so its sub-parses would never end"
            ));
        }
        *alike += 1;
        let mut schema = Schema::new(&self.census);
        schema.push(Element::Pair { left: meta, unknown: VALUE });
        self.parses.push(Parse {
            meta,
            input,
            read: 0,
            unforked: VecDeque::new(),
            candidates: vec![schema],
            asker,
        });
        self.trace_parse()
    }

    /// FORK, for one candidate.
    fn fork(&mut self, mut schema: Schema) -> Result<(), Limit> {
        self.tick()?;
        match schema.leftmost() {
            Some(&Element::Query { meta, input, .. }) => self.begin(meta, input, Some(schema)),
            Some(&Element::Pair { left, unknown }) => {
                schema.pop();
                self.rewrite(left, unknown, schema)
            }
            _ => {
                self.current().candidates.push(schema);
                Ok(())
            }
        }
    }

    fn end_of_fork(&mut self) -> Result<(), Limit> {
        if self.current().unforked.is_empty() { self.trace_candidates("FORK") } else { Ok(()) }
    }

    /// ADVANCE: reads one atom, and keeps the candidates that start with it.
    fn advance(&mut self) -> Result<(), Limit> {
        let parse = self.current();
        let (at, candidates) =
            (parse.input.bounds().0 + parse.read, std::mem::take(&mut parse.candidates));
        parse.read += 1;
        for schema in candidates {
            self.consume(Value::slice(at, at + 1), schema)?;
        }
        self.trace_advance(Value::slice(at, at + 1))
    }

    /// The values of the candidates that have derived all of the input, each once.
    fn values(&mut self, parse: &Parse) -> Vec<(Value, Entry)> {
        let mut values: Vec<(Value, Entry)> = Vec::new();
        let mut places: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        let is_done =
            |schema: &&Schema| parse.read == parse.input.len() && schema.leftmost().is_none();
        for schema in parse.candidates.iter().chain(&parse.unforked).filter(is_done) {
            let (store, value) = (&mut self.work.store, schema.binding(VALUE).unwrap_or_default());
            let alike = places.entry(store.hash_key(0, &[value])).or_default();
            match alike.iter().find(|&&place| store.equal(values[place].0, value)) {
                Some(&place) if matches!(self.recording, Recording::Proofs { .. }) => {
                    self.log.add_way(values[place].1, schema.proof)
                }
                Some(_) => {}
                None => {
                    alike.push(values.len());
                    let is_choice = matches!(self.recording, Recording::Proofs { .. });
                    values.push((
                        value,
                        if is_choice {
                            self.log.choice(Packing::Result, schema.proof)
                        } else {
                            schema.proof
                        },
                    ));
                }
            }
        }
        values
    }

    /// Ends the current parse. Its values go to the candidate that asked, or else are returned.
    fn finish(&mut self) -> Result<Option<Vec<(Value, Entry)>>, Limit> {
        let Some(mut parse) = self.parses.pop() else { return Ok(Some(Vec::new())) };
        let values = self.values(&parse);
        let hash = self.work.store.hash_key(0, &[parse.meta, parse.input]);
        if self
            .running
            .get_mut(&hash)
            .is_some_and(|alike| std::mem::replace(alike, *alike - 1) == 1)
        {
            self.running.remove(&hash);
        }
        if let Err(limit) = self.trace_values(&values) {
            self.parses.push(parse);
            return Err(limit);
        }
        let Some(mut asker) = parse.asker.take() else { return Ok(Some(values)) };
        if let Some(Element::Query { unknown, .. }) = asker.pop() {
            for (value, proof) in values {
                let mut schema = asker.with(unknown, value);
                schema.proof = self.log.then(schema.proof, proof);
                self.settle(schema)?;
            }
        }
        self.end_of_fork().map(|()| None)
    }
}
