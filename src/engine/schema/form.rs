//! Sentential-form schemas (section 6.1.1). Forks share their form and their bindings.

use std::rc::Rc;

use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::grammar::RuleId;
use crate::grammar::types::{Codes, TypeId};
use crate::id::id;

id! {
    /// A value that a derivation has yet to fix.
    Unknown
}

impl Unknown {
    /// The one `count` places on. A long run goes round, to numbers that were released long ago.
    pub fn after(self, count: usize) -> Self {
        Self(self.0.wrapping_add(count as u32))
    }
}

/// The unknown of the start pair.
pub(super) const VALUE: Unknown = Unknown(0);

/// A rule whose body is being derived.
#[derive(Clone)]
pub(super) struct Activation {
    pub rule: RuleId,
    /// The next action of its plan.
    pub next: usize,
    /// The unknown of its first slot. The others follow.
    pub base: Unknown,
    /// The pair that it rewrote: its left component, its unknown, and where in the input it began.
    pub pair: (Value, Unknown, u32),
    /// The schema's proof from before that.
    pub proof: Entry,
}

#[derive(Clone)]
pub(super) enum Element {
    /// Atoms to be read. There is at least one.
    Text(Value),
    /// A typed variable that has taken `read` so far, and must take more.
    Typed {
        of: TypeId,
        codes: Codes,
        read: Value,
        unknown: Unknown,
    },
    Pair {
        left: Value,
        unknown: Unknown,
    },
    Query {
        meta: Value,
        input: Value,
        unknown: Unknown,
    },
    /// The rest of a rule's body, and then its value.
    Rest(Activation),
    /// Binds `whole` to the values of two pairs, side by side (Definition 19).
    Concatenation {
        parts: [Unknown; 2],
        whole: Unknown,
    },
}

#[derive(Clone)]
pub(super) struct Schema {
    /// What is left to derive, leftmost first.
    form: im::Vector<Rc<(Element, Rc<()>)>>,
    bindings: im::HashMap<Unknown, Value>,
    unknowns: Unknown,
    /// The proofs of the premises of the leftmost rule so far.
    pub proof: Entry,
    /// Its number in a trace, until it changes.
    pub label: Option<usize>,
    census: (Rc<()>, Rc<()>),
}

impl Schema {
    pub fn new(census: &(Rc<()>, Rc<()>)) -> Self {
        let (form, bindings) = Default::default();
        Self {
            form,
            bindings,
            unknowns: VALUE.plus(1),
            proof: Entry::NOTHING,
            label: None,
            census: census.clone(),
        }
    }

    pub fn elements(&self) -> impl Iterator<Item = &Element> {
        self.form.iter().map(|counted| &counted.0)
    }

    pub fn leftmost(&self) -> Option<&Element> {
        self.form.front().map(|counted| &counted.0)
    }

    pub fn can_fork(&self) -> bool {
        matches!(self.leftmost(), Some(Element::Pair { .. } | Element::Query { .. }))
    }

    pub fn push(&mut self, element: Element) {
        self.form.push_front(Rc::new((element, Rc::clone(&self.census.1))));
    }

    pub fn pop(&mut self) -> Option<Element> {
        self.form.pop_front().map(|counted| Rc::unwrap_or_clone(counted).0)
    }

    /// The first of `count` new unknowns.
    pub fn fresh(&mut self, count: usize) -> Unknown {
        let first = self.unknowns;
        self.unknowns = first.after(count);
        first
    }

    pub fn binding(&self, unknown: Unknown) -> Option<Value> {
        self.bindings.get(&unknown).copied()
    }

    pub fn bind(&mut self, unknown: Unknown, value: Value) {
        self.bindings.insert(unknown, value);
    }

    /// A fork of this schema in which `unknown` is bound.
    pub fn with(&self, unknown: Unknown, value: Value) -> Self {
        Self { bindings: self.bindings.update(unknown, value), ..self.clone() }
    }

    /// The value of an unknown that nothing will ask for again.
    pub fn release(&mut self, unknown: Unknown) -> Value {
        self.bindings.remove(&unknown).unwrap_or_default()
    }
}
