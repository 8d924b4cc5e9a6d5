//! The premises of a draw that read no text: judgments and queries.
//!
//! One without unknowns goes to the chart. A judgment with some is unfolded if just one rule fits
//! it. Among several rules it chooses only to supply a name, as a lookup does. Any other choice would
//! be a guess at something that the text is yet to give, so it waits. Thus a type checker
//! that is written apart from the syntax still follows the tree as it grows, and stops a wrong
//! node at once.
//!
//! A relation such as a step of reduction fits a tree in many ways or in none, and would only say so
//! at the end. So a draw for a property lets one hypothesis *lead*: before any text, it is matched with
//! the head of one of its rules, then a premise of that is, and so on. That puts a redex in.

use std::sync::Arc;

use super::Drawer;
use crate::algebra::Operator;
use crate::generate::clause::{Head, Instance, Query};
use crate::generate::oracle::is_computation;
use crate::generate::terms::{Cell, Term, Terms, Unknown};
use crate::generate::unify::Split;
use crate::grammar::RuleId;
use crate::limits::Limit;
use crate::sorting::Order;

/// The most rules that a hypothesis leads by.
const MAX_LEADS: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub query: Query,
    /// The unknown that it waits for, as that was then.
    watched: Option<(Unknown, Cell)>,
}

impl Waiting {
    pub fn new(query: impl Into<Query>) -> Self {
        Self { query: query.into(), watched: None }
    }

    pub fn is_due(&self, terms: &Terms) -> bool {
        self.watched.is_none_or(|(unknown, cell)| terms.cells[unknown] != cell)
    }
}

/// What a rule's head does to the unknowns in a judgment's arguments. The last here counts most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    Nothing,
    /// It makes one equal to something else in them.
    Equates(Unknown),
    /// It gives a typed one its text.
    Names,
    /// It gives one a shape of its own.
    Shapes(Unknown),
}

impl Drawer {
    /// Works on the premise at `place` among those that wait. If it `must`, it does not wait again.
    pub(super) fn judge(&mut self, place: usize, must: bool) -> Result<bool, Limit> {
        let query = self.state.waiting[place].query;
        let in_input = self.terms.find(query.input, |_, _| true)?;
        let Some(unknown) = self.terms.find(query.meta, |_, _| true)?.or(in_input) else {
            self.state.waiting.remove(place);
            return self.terms.solve(query)?.map_or(Ok(false), |split| self.choose_among(split));
        };
        let Some(head) = self.head(query)? else { return Ok(!must && self.wait(place, unknown)) };
        let (mut rules, mut effect, mark) = (Vec::new(), Effect::Nothing, self.terms.mark());
        for &rule in Arc::clone(&self.definition).rules_of(head.0.operator) {
            if let Some(instance) = self.clauses.instantiate(rule, head, &mut self.terms)? {
                let own = effect_of(instance, unknown, &mut self.terms)?;
                if own != Effect::Nothing || self.may_hold(instance)? {
                    rules.push(rule);
                    effect = effect.max(own);
                }
            }
            self.terms.undo(&mark);
            if !must && rules.len() > 1 && matches!(effect, Effect::Shapes(_)) {
                break;
            }
        }
        match (&rules[..], effect) {
            ([], _) => Ok(false),
            (&[only], _) => self.unfold(only, head, place),
            (_, Effect::Equates(unknown) | Effect::Shapes(unknown)) if !must => {
                Ok(self.wait(place, unknown))
            }
            (_, Effect::Nothing) if !must => Ok(self.wait(place, unknown)),
            _ => {
                self.dice.shuffle(&mut rules);
                if must {
                    rules.order_by_key(|&rule| std::cmp::Reverse(self.sizes.rules[rule].least));
                }
                self.choose_judgment(head, place, rules)
            }
        }
    }

    /// Lets one of the premises that wait lead, and most likely the last. After `depth` rules it keeps to
    /// its own operator. Only the shapes are kept that this gives its arguments, and it is still to be proved.
    pub(super) fn lead(&mut self, depth: usize) -> Result<(), Limit> {
        let (mut premises, open) =
            (Vec::from_iter(self.state.waiting.iter().map(|it| it.query)), self.terms.open.clone());
        let mut relation = None;
        for level in 0..MAX_LEADS {
            let mut heads = Vec::new();
            for query in premises.drain(..) {
                if !self.terms.is_ground(query.meta)? {
                    heads.extend(self.head(Query { value: None, ..query })?);
                }
            }
            heads.retain(|(it, _)| level < depth || relation == Some(it.operator));
            let tries = if level == 0 { 4 } else { 1 };
            let chosen = (0..tries).map(|_| self.dice.below(heads.len())).max();
            let Some(&head) = heads.get(chosen.unwrap_or(0)) else { break };
            relation.get_or_insert(head.0.operator);
            let (mut rules, mark) =
                (self.definition.rules_of(head.0.operator).to_vec(), self.terms.mark());
            self.dice.shuffle(&mut rules);
            for rule in rules {
                if let Some(instance) = self.clauses.instantiate(rule, head, &mut self.terms)? {
                    premises.extend(self.clauses.premises(instance));
                    break;
                }
                self.terms.undo(&mark);
            }
        }
        self.terms.open = open;
        Ok(())
    }

    /// Whether the first premise of `instance` holds, or has unknowns. That is often all that tells two rules apart.
    fn may_hold(&mut self, instance: Instance) -> Result<bool, Limit> {
        let Some(first) = self.clauses.premises(instance).next() else { return Ok(true) };
        let Some(Split { term, ways }) = self.terms.solve(first)? else { return Ok(true) };
        if let [only] = ways[..] { self.terms.unify(term, only) } else { Ok(!ways.is_empty()) }
    }

    /// The judgment that `query` is, if it is one that can be unfolded.
    fn head(&mut self, Query { meta, input, value }: Query) -> Result<Option<Head>, Limit> {
        let items = self.terms.flatten(meta)?;
        let ([item], true) = (&items[..], input == Term::EMPTY) else { return Ok(None) };
        let application = self.terms.application(*item)?.filter(|it| self.unfolds(it.operator));
        Ok(application.map(|application| (application, value)))
    }

    /// Whether `operator` reads no text, and is not one whose rules are best left to the chart.
    pub(super) fn unfolds(&self, operator: Operator) -> bool {
        self.clauses.textless.operator(operator) && !is_computation(operator, &self.definition)
    }

    fn wait(&mut self, place: usize, unknown: Unknown) -> bool {
        self.state.waiting[place].watched = Some((unknown, self.terms.cells[unknown]));
        true
    }

    /// Puts the premises of `rule` in the place of the judgment that it proves, unless it does not fit.
    pub(super) fn unfold(&mut self, rule: RuleId, head: Head, place: usize) -> Result<bool, Limit> {
        let Some(instance) = self.clauses.instantiate(rule, head, &mut self.terms)? else {
            return Ok(false);
        };
        self.state.waiting.splice(place..=place, self.clauses.premises(instance).map(Waiting::new));
        Ok(true)
    }
}

/// `some` is an unknown in the arguments that `instance` was matched with.
fn effect_of(instance: Instance, some: Unknown, terms: &mut Terms) -> Result<Effect, Limit> {
    let [before, shaped, after] = instance.changes;
    let mut effect = if instance.is_open { Effect::Shapes(some) } else { Effect::Nothing };
    for change in before..after {
        let (unknown, was) = terms.trail[change];
        if unknown >= instance.first {
            continue;
        }
        let text = terms.cells[unknown].value.filter(|_| was.domain.of.is_some());
        let is_named = text.map_or(Ok(false), |text| terms.is_ground(text))?;
        effect = effect.max(match change < shaped {
            _ if is_named => Effect::Names,
            true => Effect::Shapes(unknown),
            false => Effect::Equates(unknown),
        });
    }
    Ok(effect)
}
