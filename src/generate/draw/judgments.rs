//! The premises of a draw that read no text: judgments and queries.
//!
//! One without unknowns goes to the chart. A judgment with some is unfolded if just one rule fits
//! it. Among several rules it chooses, as a lookup does to supply a name, unless that would be a
//! guess at the shape of something that the text is yet to give. Then it waits. So a type checker
//! that is written apart from the syntax still follows the tree as it grows, and stops a wrong
//! node at once.

use super::Drawer;
use crate::generate::clause::{Instance, Pair, Query, Step};
use crate::generate::oracle::is_computation;
use crate::generate::terms::{Application, Cell, Item, Term, Terms, Unknown};
use crate::generate::unify::Split;
use crate::grammar::RuleId;
use crate::limits::Limit;
use crate::sorting::Order;

/// The steps that the chart gets for one premise, in a draw of the least patience.
const CHART_STEPS: u64 = 5_000;

/// `(meta ? input)`, which is a judgment if it has no input.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub meta: Term,
    pub input: Term,
    value: Option<Term>,
    /// The unknown that it waits for, as that was then.
    watched: Option<(Unknown, Cell)>,
}

impl Waiting {
    pub fn judgment(Pair { answer, value }: Pair) -> Self {
        Self { meta: answer, input: Term::EMPTY, value, watched: None }
    }

    pub fn query(Query { meta, input, value }: Query) -> Self {
        Self { meta, input, value: Some(value), watched: None }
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
        let Waiting { meta, input, value, .. } = self.state.waiting[place];
        let in_input = self.terms.find(input, |_, _| true)?;
        let Some(unknown) = self.terms.find(meta, |_, _| true)?.or(in_input) else {
            self.state.waiting.remove(place);
            let steps = CHART_STEPS << self.patience;
            let ways = self.oracle.ask([meta, input, Term::EMPTY], steps, &mut self.terms)?;
            let ways = ways.unwrap_or_default();
            let Some(term) = value else { return Ok(!ways.is_empty()) };
            return self.choose_among(Split { term, ways });
        };
        let application = match self.terms.flatten(meta)?[..] {
            [Item::Apply(it)] if self.clauses.textless.operator(it.operator) => Some(it),
            _ => None,
        };
        let unfolds = |it: &Application| !is_computation(it.operator, &self.definition);
        let Some(application) = application.filter(|it| input == Term::EMPTY && unfolds(it)) else {
            return Ok(!must && self.wait(place, unknown));
        };
        let (head, mark) = ((application, value), self.terms.mark());
        let (mut rules, mut effect) = (Vec::new(), Effect::Nothing);
        for &rule in self.definition.rules_of(application.operator) {
            if let Some(instance) = self.clauses.instantiate(rule, head, &mut self.terms)? {
                rules.push(rule);
                effect = effect.max(effect_of(instance, unknown, &mut self.terms)?);
            }
            self.terms.undo(&mark);
        }
        match (&rules[..], effect) {
            ([], _) => Ok(false),
            (&[only], _) => self.unfold(only, head, place),
            (_, Effect::Equates(unknown) | Effect::Shapes(unknown)) if !must => {
                Ok(self.wait(place, unknown))
            }
            _ => {
                self.dice.shuffle(&mut rules);
                if must {
                    rules.order_by_key(|&rule| std::cmp::Reverse(self.sizes.rules[rule].least));
                }
                self.choose_judgment(head, place, rules)
            }
        }
    }

    fn wait(&mut self, place: usize, unknown: Unknown) -> bool {
        self.state.waiting[place].watched = Some((unknown, self.terms.cells[unknown]));
        true
    }

    /// Puts the premises of `rule` in the place of the judgment that it proves, unless it does not fit.
    pub(super) fn unfold(
        &mut self,
        rule: RuleId,
        head: (Application, Option<Term>),
        place: usize,
    ) -> Result<bool, Limit> {
        let Some(instance) = self.clauses.instantiate(rule, head, &mut self.terms)? else {
            return Ok(false);
        };
        let pairs = self.clauses.body(instance).filter_map(|step| match step {
            Step::Pair(pair) => Some(Waiting::judgment(pair)),
            _ => None,
        });
        let premises = pairs.chain(self.clauses.queries(instance).map(Waiting::query));
        self.state.waiting.splice(place..=place, premises);
        Ok(true)
    }
}

/// `some` is an unknown in the arguments that `instance` was matched with.
fn effect_of(instance: Instance, some: Unknown, terms: &mut Terms) -> Result<Effect, Limit> {
    let [before, shaped, after] = instance.changes;
    let mut effect = if instance.is_open { Effect::Shapes(some) } else { Effect::Nothing };
    for change in before..after {
        let (unknown, was) = terms.changed_since(change)[0];
        if unknown >= instance.first {
            continue;
        }
        let text = terms.cells[unknown].value.filter(|_| was.of.is_some());
        let is_named = text.map_or(Ok(false), |text| terms.is_ground(text))?;
        effect = effect.max(match change < shaped {
            _ if is_named => Effect::Names,
            true => Effect::Shapes(unknown),
            false => Effect::Equates(unknown),
        });
    }
    Ok(effect)
}
