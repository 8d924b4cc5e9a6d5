//! The state of a search.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::form::{Schema, Unknown};
use crate::algebra::{Operators, Value};
use crate::derivation::log::Log;
use crate::engine::search::{Activity, Recording, Tracer};
use crate::grammar::plan::Plan;
use crate::grammar::{Definition, Workspace};
use crate::limits::Limit;

/// About what a schema, and an element of a form with its bindings, add to those they share with.
const SCHEMA_BYTES: usize = 5000;
const ELEMENT_BYTES: usize = 400;

/// One call of PARSE.
pub(super) struct Parse {
    pub meta: Value,
    /// Flat.
    pub input: Value,
    /// How many atoms have been read.
    pub read: u32,
    /// The candidates that this round of FORK has yet to look at.
    pub unforked: VecDeque<Schema>,
    pub candidates: Vec<Schema>,
    /// The candidate, in the parse around this one, whose leftmost element is this query.
    pub asker: Option<Schema>,
}

pub(super) struct Engine<'a, 't> {
    pub definition: &'a Definition,
    pub plans: &'a [Plan],
    pub operators: &'a Operators,
    pub work: Workspace,
    pub recording: Recording,
    pub log: Log,
    pub trace: Option<Trace<'t>>,
    pub activity: Activity,
    /// The calls of PARSE that are under way, outermost first.
    pub parses: Vec<Parse>,
    /// How many of those have each hash of their operands.
    pub running: FxHashMap<u64, usize>,
    /// Every schema, and every element, holds one of these, which counts them.
    pub census: (Rc<()>, Rc<()>),
}

pub(super) struct Trace<'t> {
    pub tracer: Tracer<'t>,
    pub written: usize,
    /// For each parse under way: its unknowns in the order they were shown, and its count of schemas.
    pub numbering: Vec<(IndexSet<Unknown>, usize)>,
}

impl<'t> Trace<'t> {
    pub fn new(tracer: Tracer<'t>) -> Self {
        Self { tracer, written: 0, numbering: Vec::new() }
    }
}

impl Engine<'_, '_> {
    pub fn current(&mut self) -> &mut Parse {
        self.parses.last_mut().expect("a parse is under way")
    }

    pub fn tick(&mut self) -> Result<(), Limit> {
        let (schemas, elements) =
            (Rc::strong_count(&self.census.0), Rc::strong_count(&self.census.1));
        self.work.tick(
            (schemas * SCHEMA_BYTES + elements * ELEMENT_BYTES).saturating_add(self.log.memory()),
        )
    }

    pub fn unsupported<T>(&mut self, why: String) -> Result<T, Limit> {
        self.activity.unsupported = Some(why);
        Err(Limit::Unsupported)
    }
}
