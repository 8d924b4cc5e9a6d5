//! Terms as keys of a table, which outlive the unknowns that were in them.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Operator, Value};
use crate::generate::terms::{Domain, Item, Items, Term, Terms, Unknown};
use crate::grammar::template::{Slot, Template};
use crate::limits::Limit;

/// How deep what holds an unknown may nest. Below that it is forgotten.
const MAX_DEPTH: usize = 32;

/// Some terms, with their unknowns numbered as they come.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Frozen {
    pub parts: Vec<Template>,
    pub domains: Vec<Domain>,
}

impl Frozen {
    /// An instance of each part, and the new unknowns.
    pub fn thaw(&self, terms: &mut Terms) -> Result<(Vec<Term>, Vec<Term>), Limit> {
        let first = terms.unknowns(&self.domains);
        let parts = self.parts.iter().map(|part| thaw(part, first, terms));
        let parts = parts.collect::<Result<_, _>>()?;
        let unknowns =
            (0..self.domains.len()).map(|it| terms.term(&[Item::Unknown(first.plus(it))]));
        Ok((parts, unknowns.collect()))
    }
}

fn thaw(template: &Template, first: Unknown, terms: &mut Terms) -> Result<Term, Limit> {
    let mut items = Items::new();
    for part in template.parts() {
        match part {
            Template::Known(value) => {
                let known = terms.known(*value)?;
                items.extend(terms.sole(known));
            }
            Template::Slot(slot) => items.push(Item::Unknown(first.plus(slot.index()))),
            Template::Apply(operator, arguments) => {
                let arguments = arguments.iter().map(|it| thaw(it, first, terms));
                let arguments: Vec<Term> = arguments.collect::<Result<_, _>>()?;
                items.push(Item::Apply(terms.apply(*operator, &arguments)));
            }
            Template::Concat(_) => {}
        }
    }
    Ok(terms.term(&items))
}

#[derive(Default)]
pub(super) struct Freezer {
    pub frozen: Frozen,
    /// What each slot stands for: an unknown, or else a term that is forgotten.
    slots: IndexMap<Result<Unknown, usize>, Term, FxBuildHasher>,
}

impl Freezer {
    /// What each slot stands for.
    pub fn originals(&self) -> Vec<Term> {
        self.slots.values().copied().collect()
    }

    /// Adds `term`. Equal terms without unknowns become equal parts.
    pub fn add(&mut self, term: Term, terms: &mut Terms) -> Result<(), Limit> {
        let part = self.template(term, 0, terms)?;
        let part = match (&part, known(&part, terms)?) {
            (Template::Concat(_), Some(value)) => {
                let store = &mut terms.work.store;
                let interned = store.apply(Operator::tuple(1), &[value])?;
                Template::Known(
                    store.sole_application(interned).map_or(value, |it| store.argument(it, 0)),
                )
            }
            _ => part,
        };
        self.frozen.parts.push(part);
        Ok(())
    }

    /// Adds `term` in the pieces that it has, since joining each suffix of a list would be quadratic.
    pub fn add_pieces(&mut self, term: Term, terms: &mut Terms) -> Result<(), Limit> {
        self.template(term, 0, terms).map(|part| self.frozen.parts.push(part))
    }

    /// Adds an unknown in the place of `term`.
    pub fn forget(&mut self, term: Term) {
        let slot = self.slot(Err(self.slots.len()), term, Domain::default());
        self.frozen.parts.push(slot);
    }

    fn slot(&mut self, key: Result<Unknown, usize>, term: Term, domain: Domain) -> Template {
        let (index, old) = self.slots.insert_full(key, term);
        self.frozen.domains.extend(old.is_none().then_some(domain));
        Template::Slot(Slot::new(index))
    }

    fn template(&mut self, term: Term, depth: usize, terms: &mut Terms) -> Result<Template, Limit> {
        if depth > MAX_DEPTH {
            let value = terms.value_of(term)?.map(Template::Known);
            return Ok(
                value.unwrap_or_else(|| self.slot(Err(self.slots.len()), term, Domain::default()))
            );
        }
        let mut parts = Vec::new();
        for item in terms.flatten(term)? {
            parts.push(match item {
                Item::Known(value) => Template::Known(value),
                Item::Unknown(it) => self.slot(Ok(it), terms.term(&[item]), terms.cells[it].domain),
                Item::Apply(it) => {
                    let argument = |at| self.template(terms.argument(it, at), depth + 1, terms);
                    let arguments: Vec<_> =
                        (0..it.arity).map(argument).collect::<Result<_, _>>()?;
                    let values = arguments.iter().map(|argument| known(argument, terms));
                    match values.collect::<Result<Option<Vec<_>>, _>>()? {
                        Some(values) => {
                            Template::Known(terms.work.store.apply(it.operator, &values)?)
                        }
                        None => Template::Apply(it.operator, arguments),
                    }
                }
            });
        }
        Ok(Template::concat(parts))
    }
}

/// The value of `template`, if all its parts are known.
fn known(template: &Template, terms: &mut Terms) -> Result<Option<Value>, Limit> {
    let is_known = template.parts().iter().all(|part| matches!(part, Template::Known(_)));
    is_known.then(|| template.evaluate(&[], &mut terms.work.store)).transpose()
}
