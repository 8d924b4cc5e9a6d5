//! What FORK and ADVANCE do to one schema.

use super::form::{Activation, Element, Schema, Unknown};
use super::state::Engine;
use crate::algebra::{Side, Value};
use crate::derivation::log::Entry;
use crate::engine::search::Recording;
use crate::grammar::matcher::{Attempt, Matcher};
use crate::grammar::plan::Action;
use crate::grammar::template::Slot;
use crate::grammar::types::{Codes, Type, TypeId};
use crate::limits::Limit;

impl Engine<'_, '_> {
    /// Rewrites the pair `<left, unknown>`, which stood leftmost in `schema`, in every way.
    pub(super) fn rewrite(
        &mut self,
        left: Value,
        unknown: Unknown,
        mut schema: Schema,
    ) -> Result<(), Limit> {
        let (first, rest) = self.work.store.peel_run(left)?;
        if !rest.is_empty() {
            let parts = [schema.fresh(1), schema.fresh(1)];
            schema.push(Element::Concatenation { parts, whole: unknown });
            schema.push(Element::Pair { left: rest, unknown: parts[1] });
            return self.rewrite(first, parts[0], schema);
        }
        let Some(application) = self.work.store.sole_application(left) else {
            schema.bind(unknown, left);
            push_text(&mut schema, left);
            return self.settle(schema);
        };
        let at = self.current().read;
        self.refuse_left_recursion(left, at, &schema)?;
        let arguments = self.work.store.all_arguments(application).to_vec();
        let (definition, plans) = (self.definition, self.plans);
        for &rule in definition.rules_of(self.work.store.operator(application)) {
            *self.activity.samples.entry(rule).or_default() += 1;
            let mut forked = schema.clone();
            let (base, proof) = (
                forked.fresh(plans[rule].slots),
                std::mem::replace(&mut forked.proof, Entry::NOTHING),
            );
            if plans[rule].value.is_some() {
                (0..)
                    .map(|place| base.after(place))
                    .zip(&arguments)
                    .for_each(|(unknown, &argument)| forked.bind(unknown, argument));
                forked.push(Element::Rest(Activation {
                    rule,
                    next: 0,
                    base,
                    pair: (left, unknown, at),
                    proof,
                }));
                self.settle(forked)?;
            }
        }
        Ok(())
    }

    /// A pair that comes leftmost again while it is being rewritten would do so for ever (section 5.8).
    fn refuse_left_recursion(
        &mut self,
        left: Value,
        at: u32,
        schema: &Schema,
    ) -> Result<(), Limit> {
        let activations = schema.elements().filter_map(|element| match element {
            Element::Rest(activation) => Some(activation),
            _ => None,
        });
        for activation in activations.take_while(|activation| activation.pair.2 == at) {
            self.work.spend(1);
            if self.work.store.equal(activation.pair.0, left) {
                let rule = self.definition.describe(activation.rule);
                return self
                    .unsupported(format!("{rule} is left-recursive, so FORK would never end"));
            }
        }
        Ok(())
    }

    /// Keeps `schema` as a candidate if it can start with `atom`, with that read.
    pub(super) fn consume(&mut self, atom: Value, mut schema: Schema) -> Result<(), Limit> {
        self.tick()?;
        let store = &mut self.work.store;
        let mut successors = Vec::new();
        match (schema.pop(), store.leaf_atom(atom, 0).terminal()) {
            (Some(Element::Text(text)), _) => {
                let (first, rest) = store.peel(text, Side::Front, 1)?;
                push_text(&mut schema, rest);
                // Chapter 5 keeps the text that is read, so to a reader this is the same schema.
                if store.equal(first, atom) {
                    let label = schema.label;
                    return self.settle_all(vec![schema], label);
                }
            }
            (Some(Element::Typed { of, codes, read, unknown }), Some(terminal)) => {
                let (codes, read) =
                    (self.definition.types[of].rest(terminal, &codes), store.concat(read, atom)?);
                self.work.spend(codes.len() as u64 / 8);
                self.take((of, codes), read, unknown, schema, &mut successors);
            }
            _ => {}
        }
        self.settle_all(successors, None)
    }

    /// A typed variable that has taken `read` stops there, takes more, or both.
    fn take(
        &self,
        (of, codes): (TypeId, Codes),
        read: Value,
        unknown: Unknown,
        mut schema: Schema,
        successors: &mut Vec<Schema>,
    ) {
        if Type::is_final(&codes) {
            successors.push(schema.with(unknown, read));
        }
        if self.definition.types[of].first(&codes).next().is_some() {
            schema.push(Element::Typed { of, codes, read, unknown });
            successors.push(schema);
        }
    }

    pub(super) fn settle(&mut self, schema: Schema) -> Result<(), Limit> {
        self.settle_all(vec![schema], None)
    }

    /// Works out what needs neither a rule nor input, and adds the results to the candidate set.
    /// A schema that only comes to its next element keeps `label`.
    fn settle_all(
        &mut self,
        mut pending: Vec<Schema>,
        mut label: Option<usize>,
    ) -> Result<(), Limit> {
        pending.reverse();
        while let Some(mut schema) = pending.pop() {
            self.tick()?;
            let first = pending.len();
            match schema.leftmost().cloned() {
                Some(Element::Rest(activation)) => {
                    schema.pop();
                    self.act(activation, schema, &mut pending)?;
                }
                Some(Element::Concatenation { parts: [front, back], whole }) => {
                    schema.pop();
                    let value =
                        self.work.store.concat(schema.release(front), schema.release(back))?;
                    schema.bind(whole, value);
                    pending.push(schema);
                }
                Some(Element::Query { .. }) if self.falls_short(&schema) => {}
                _ => {
                    schema.label = label.take();
                    self.current().candidates.push(schema);
                }
            }
            pending[first..].reverse();
            label = label.filter(|_| pending.len() == 1);
        }
        Ok(())
    }

    /// Whether input is left but `schema` has derived all its text, so that its queries are of no use.
    fn falls_short(&mut self, schema: &Schema) -> bool {
        let (definition, plans) = (self.definition, self.plans);
        let has_text = |element: &Element| match element {
            Element::Rest(Activation { rule, next, .. }) => plans[*rule]
                .actions
                .get(*next)
                .is_some_and(|(_, element)| *element < definition.rules[*rule].elements().len()),
            Element::Query { .. } | Element::Concatenation { .. } => false,
            _ => true,
        };
        let parse = self.current();
        parse.read < parse.input.len() && !schema.elements().any(has_text)
    }

    /// Runs the next action of the leftmost rule, or else binds its pair's unknown to its value.
    fn act(
        &mut self,
        activation: Activation,
        mut schema: Schema,
        successors: &mut Vec<Schema>,
    ) -> Result<(), Limit> {
        let Activation { rule, next, base, pair, proof } = activation;
        self.work.spend(self.plans[rule].slots as u64 / 8);
        let definition = self.definition;
        let (lexicon, parse) = (&*definition.lexicon, self.current());
        let (at, end) = (parse.input.bounds().0 + parse.read, parse.input.bounds().1);
        let (plan, store) = (&self.plans[rule], &mut self.work.store);
        let unknown = |slot: Slot| base.after(slot.index());
        let mut slots: Vec<Value> = Slot::below(plan.slots)
            .map(|slot| schema.binding(unknown(slot)).unwrap_or_default())
            .collect();
        let Some((action, _)) = plan.actions.get(next) else {
            Slot::below(plan.slots).for_each(|slot| _ = schema.release(unknown(slot)));
            schema.bind(
                pair.1,
                plan.value
                    .as_ref()
                    .map_or(Ok(Value::EMPTY), |value| value.evaluate(&slots, store))?,
            );
            if self.recording != Recording::Nothing {
                let instance = self.log.instance(Some(rule), &slots, schema.proof, 0);
                schema.proof = self.log.then(proof, instance);
            }
            successors.push(schema);
            return Ok(());
        };
        schema.push(Element::Rest(Activation { next: next + 1, ..activation }));
        match action {
            Action::Literal(text) => push_text(&mut schema, *text),
            Action::Text(text) => push_text(&mut schema, text.evaluate(&slots, store)?),
            Action::Pair { left, slot } => schema.push(Element::Pair {
                left: left.evaluate(&slots, store)?,
                unknown: unknown(*slot),
            }),
            Action::Query { meta, input, slot, .. } => {
                let (meta, input) = (meta.evaluate(&slots, store)?, input.evaluate(&slots, store)?);
                schema.push(Element::Query { meta, input, unknown: unknown(*slot) });
            }
            Action::Differ { left, right, .. } => {
                let right = right.evaluate(&slots, store)?;
                if store.equal(slots[*left], right) {
                    return Ok(());
                }
            }
            Action::Exclude { checks, .. } => {
                if Matcher::passes(checks, &mut slots, &mut self.work)? {
                    return Ok(());
                }
            }
            Action::Unless { forbidden, .. } => {
                if forbidden.starts((at, end), &slots, lexicon, &mut self.work)? {
                    return Ok(());
                }
            }
            Action::Token { token, slot } => {
                let rest = &store.atoms()[at as usize..end as usize];
                let read =
                    lexicon.read_token(rest, &mut self.work.automata, &mut self.work.budget)?;
                let Some((_, length)) = read.filter(|(read, _)| read == token) else {
                    return Ok(());
                };
                let text = Value::slice(at, at + length);
                slot.iter().for_each(|&slot| schema.bind(unknown(slot), text));
                push_text(&mut schema, text);
            }
            Action::Layout { slot } => {
                let rest = &store.atoms()[at as usize..end as usize];
                let length =
                    lexicon.read_layout(rest, &mut self.work.automata, &mut self.work.budget)?;
                schema.bind(unknown(*slot), Value::slice(at, at + length));
                push_text(&mut schema, Value::slice(at, at + length));
            }
            Action::Spelled { .. } => {}
            Action::Prefix { slot, of } => {
                self.take(
                    (*of, self.definition.types[*of].start()),
                    Value::EMPTY,
                    unknown(*slot),
                    schema,
                    successors,
                );
                return Ok(());
            }
            Action::Range { slot, members } => {
                successors
                    .extend(members.iter().map(|&member| schema.with(unknown(*slot), member)));
                return Ok(());
            }
            Action::Match(checks) => {
                let (mut matcher, mut sets) = (Matcher::new(checks), Vec::new());
                checks.iter().for_each(|check| check.slots(&mut Vec::new(), &mut sets));
                loop {
                    self.tick()?;
                    match matcher.resume(&mut slots, &mut self.work)? {
                        Attempt::Matched => {
                            successors.push(sets.iter().fold(schema.clone(), |schema, &slot| {
                                schema.with(unknown(slot), slots[slot])
                            }))
                        }
                        Attempt::Failed => {}
                        Attempt::Exhausted => return Ok(()),
                    }
                }
            }
            Action::Watch(_) | Action::Watched(_) => {}
            Action::Stretch { .. } | Action::Following { .. } => {
                let rule = self.definition.describe(rule);
                return self.unsupported(format!("{rule} has a pair that depends on a later one"));
            }
        }
        successors.push(schema);
        Ok(())
    }
}

fn push_text(schema: &mut Schema, text: Value) {
    if !text.is_empty() {
        schema.push(Element::Text(text));
    }
}
