//! What the rules alone tell about the sizes of proofs, and so which rule suits how much room.
//!
//! A size counts the rules that generate text. A fixed token is free. So is a rule that only passes
//! on to another operator, and it weighs as much as all that it leads to, so that a ladder of
//! precedence is like one flat choice.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::algebra::Operator;
use crate::grammar::analysis::{Textless, closure, fixed_point};
use crate::grammar::rule::{Element, Kind, Part, for_each_part};
use crate::grammar::{Definition, Rule, RuleId};
use crate::limits::{Budget, Limit};
use crate::syntax::is_token_name;

/// The size of what no proof can finish.
pub(super) const ENDLESS: usize = usize::MAX;
/// How many operators are followed from one. One that leads to more counts as recursive.
const MAX_REACH: usize = 256;
/// The longest ladder whose weights are added up, and the most alternatives that one rule stands for.
const MAX_RUNGS: usize = 32;
const MAX_ALTERNATIVES: u64 = 64;
/// A ladder is gone down this much less often for a rule that only wraps one phrase, as brackets do.
const WRAPPER_DISCOUNT: u64 = 8;
/// A rule counts once more for so many rules of a premise, as one that takes any statement should.
const RULES_PER_WEIGHT: u64 = 4;
/// The most alternatives that a table of constants stands for, so that it does not crowd out variables.
const TABLE_ALTERNATIVES: u64 = 2;
/// That of a binary operator between two names.
const MIN_STRIDE: usize = 2;
/// More spare room than this makes a rule that grows no likelier.
const MAX_SPARE: u64 = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct OfOperator {
    /// The size of its smallest proof.
    pub least: usize,
    /// How many rules it leads to if its proofs can grow without end, and else 0. Room is shared
    /// out by this, so that a term gets more than its type, and a statement more than a comment.
    pub appetite: u64,
    /// Whether it may run an argument, as `Star[&a]` does.
    pub runs_arguments: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct OfRule {
    /// 0 or 1.
    pub cost: usize,
    pub least: usize,
    /// How many alternatives it stands for that do not lead back to its operator.
    pub leaves: u64,
    /// The sum of the appetites of all its alternatives, and how much of that counts for a rule that passes to it.
    pub appetite: u64,
    passed_appetite: u64,
}

/// How likely a rule should be as a way to end a proof, and as a way to use up room.
#[derive(Clone, Copy)]
pub(super) struct Weight {
    pub to_end: u64,
    pub to_grow: u64,
}

pub(super) struct Sizes {
    operators: Vec<OfOperator>,
    pub rules: Vec<OfRule>,
    /// What a recursive rule adds to a proof at the least, on average.
    pub stride: usize,
}

impl Sizes {
    pub fn new(
        definition: &Definition,
        textless: &Textless,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let count = definition.operators.len();
        let runs: Vec<Vec<&Part>> =
            definition.rules.iter().map(|it| runs(it, definition, textless)).collect();
        let mut sizes = Self {
            operators: vec![OfOperator { least: ENDLESS, ..OfOperator::default() }; count],
            rules: vec![OfRule { cost: 1, least: ENDLESS, ..OfRule::default() }; runs.len()],
            stride: MIN_STRIDE,
        };
        let heads = || definition.rules.iter().map(|rule| rule.operator.index()).zip(&runs);
        let calls = heads().flat_map(|(head, runs)| {
            runs.iter().map(move |part| (head, part.operator().map(Operator::index)))
        });
        let each = sizes.operators.iter_mut().zip(closure(count, calls));
        each.for_each(|(operator, runs_arguments)| operator.runs_arguments = runs_arguments);
        let passes: Vec<Option<Operator>> = definition
            .rules
            .iter()
            .zip(&runs)
            .map(|(it, runs)| sizes.passes(it, runs, definition))
            .collect();
        for ((id, rule), to) in RuleId::each(&definition.rules).zip(&passes) {
            sizes.rules[id].cost =
                usize::from(to.is_none() && !is_fixed_token(rule.operator, definition));
        }
        sizes.find_least(definition, &runs);
        sizes.find_appetites(definition, &runs, textless, budget)?;
        let growth = definition.rules.iter().zip(&sizes.rules).filter_map(|(rule, own)| {
            let grows = own.leaves == 0 && own.cost > 0 && !textless.operator(rule.operator);
            let extra = own.least - sizes.operator(rule.operator).least;
            (grows && own.least != ENDLESS && extra > 0).then_some(extra.min(MAX_REACH))
        });
        sizes.stride = MIN_STRIDE.max(growth.clone().sum::<usize>() / growth.count().max(1));
        for _ in 0..MAX_RUNGS {
            for (rule, to) in passes.iter().enumerate().rev() {
                let Some(to) = *to else { continue };
                let below = || definition.rules_of(to).iter().map(|&id| sizes.rules[id]);
                let most = MAX_ALTERNATIVES.pow(2) * sizes.operator(to).appetite;
                let most_leaves = if most == 0 { TABLE_ALTERNATIVES } else { MAX_ALTERNATIVES };
                let leaves = below().map(|it| it.leaves).sum::<u64>().min(most_leaves);
                let appetite = below().map(|it| it.passed_appetite).sum::<u64>().min(most);
                budget.draw(definition.rules_of(to).len() as u64 / 16, 0)?;
                sizes.rules[rule] =
                    OfRule { leaves, appetite, passed_appetite: appetite, ..sizes.rules[rule] };
            }
        }
        Ok(sizes)
    }

    /// `operator` need not be one that the grammar mentions.
    pub fn operator(&self, operator: Operator) -> OfOperator {
        self.operators.get(operator.index()).copied().unwrap_or_default()
    }

    /// How likely `rule` of `operator` should be in `room`.
    pub fn weight(&self, operator: Operator, rule: RuleId, room: usize) -> Weight {
        let (all, own) = (self.operator(operator), self.rules[rule]);
        let spare = room.saturating_sub(all.least).saturating_mul(MIN_STRIDE).div_ceil(self.stride);
        let spare = (spare as u64).min(MAX_SPARE);
        let growth = if own.least <= room.max(all.least) { spare * spare } else { 0 };
        Weight { to_end: 4 * own.leaves * all.appetite.max(1), to_grow: growth * own.appetite }
    }

    /// The operator that is all the text of `rule`, if one is.
    fn passes(&self, rule: &Rule, runs: &[&Part], definition: &Definition) -> Option<Operator> {
        let is_token =
            |part: &Part| part.operator().is_some_and(|it| is_fixed_token(it, definition));
        let is_text =
            |it: &Element| matches!(it, Element::Text(_)) || it.sides().0.iter().any(is_token);
        let has_text = rule.elements().iter().any(is_text);
        let ([only], false) = (runs, has_text) else { return None };
        only.operator().filter(|&to| !self.operator(to).runs_arguments)
    }

    fn find_least(&mut self, definition: &Definition, runs: &[Vec<&Part>]) {
        let mut users = vec![Vec::new(); self.operators.len()];
        for (rule, runs) in runs.iter().enumerate() {
            runs.iter().filter_map(|it| it.operator()).for_each(|it| users[it.index()].push(rule));
        }
        fixed_point(runs.len(), &users, |index| {
            let rule = &definition.rules[index];
            rule.body.as_ref()?;
            let least = |part: &&Part| part.operator().map_or(1, |it| self.operator(it).least);
            let own =
                runs[index].iter().map(least).fold(self.rules[index].cost, usize::saturating_add);
            self.rules[index].least = own;
            let head = &mut self.operators[rule.operator.index()].least;
            (own < std::mem::replace(head, own.min(*head))).then_some(rule.operator.index())
        });
    }

    fn find_appetites(
        &mut self,
        definition: &Definition,
        runs: &[Vec<&Part>],
        textless: &Textless,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let callees: Vec<Vec<Operator>> =
            runs.iter().map(|it| self.callees(it, textless)).collect();
        let mut reaches = Vec::new();
        for operator in definition.operators.iter() {
            let of = |it| definition.rules_of(it).iter().flat_map(|&rule| &callees[rule]);
            let (mut reach, mut done) = (IndexSet::<_, FxBuildHasher>::from_iter(of(operator)), 0);
            while let Some(&&next) = reach.get_index(done).filter(|_| reach.len() < MAX_REACH) {
                reach.extend(of(next));
                done += 1;
            }
            budget.draw(reach.len() as u64 / 4, reaches.len() * MAX_REACH)?;
            reaches.push(reach);
        }
        let leads = |from: Operator, to: Operator| {
            let reach = &reaches[from.index()];
            reach.len() >= MAX_REACH || reach.contains(&to)
        };
        for operator in definition.operators.iter() {
            let reach = &reaches[operator.index()];
            if leads(operator, operator) || reach.iter().any(|&&it| leads(it, it)) {
                let rules = reach.iter().map(|&&it| definition.rules_of(it).len() as u64);
                self.operators[operator.index()].appetite = rules.sum();
            }
        }
        for (id, rule) in RuleId::each(&definition.rules) {
            let appetites = callees[id].iter().map(|&it| self.operator(it).appetite);
            let (all, largest) = (appetites.clone().sum::<u64>(), appetites.max().unwrap_or(0));
            // A second phrase makes a rule likelier, but a third would starve its neighbours.
            let (mut appetite, own) = (all.min(2 * largest), self.operator(rule.operator).appetite);
            let mut is_leaf = !callees[id].iter().any(|&it| leads(it, rule.operator));
            if matches!(runs[id][..], [only] if only.operator().is_none()) {
                (appetite, is_leaf) = (own.max(1), false);
            }
            let others =
                callees[id].iter().filter(|&&it| it != rule.operator && runs[id].len() <= 2);
            let variety = others.map(|&it| definition.rules_of(it).len() as u64).max().unwrap_or(0);
            appetite *= 1 + variety.min(MAX_ALTERNATIVES) / RULES_PER_WEIGHT;
            let is_wrapper = !is_leaf && runs[id].len() == 1;
            let passed_appetite = appetite.div_ceil(if is_wrapper { WRAPPER_DISCOUNT } else { 1 });
            self.rules[id] =
                OfRule { leaves: is_leaf.into(), appetite, passed_appetite, ..self.rules[id] };
        }
        Ok(())
    }

    /// The operators that `runs` run, or hand to one that runs its arguments.
    fn callees(&self, runs: &[&Part], textless: &Textless) -> Vec<Operator> {
        let mut callees = Vec::new();
        for (part, operator) in runs.iter().filter_map(|part| Some((part, part.operator()?))) {
            callees.push(operator);
            for argument in part.arguments() {
                for_each_part(argument, &mut |inner| {
                    let is_run = |&it: &Operator| {
                        self.operator(operator).runs_arguments && !textless.operator(it)
                    };
                    callees.extend(inner.operator().filter(is_run));
                });
            }
        }
        callees
    }
}

fn is_fixed_token(operator: Operator, definition: &Definition) -> bool {
    is_token_name(definition.operators.name(operator))
}

/// The operators, untyped variables and queries that `rule` runs, but for fixed tokens and layout.
/// For a rule that generates text these are only the ones that may.
fn runs<'a>(rule: &'a Rule, definition: &Definition, textless: &Textless) -> Vec<&'a Part> {
    let pairs = rule.elements().iter().filter(|it| matches!(it, Element::Pair { .. }));
    let counts = |part: &&Part| match &part.kind {
        Kind::Operator(it, _) if is_fixed_token(*it, definition) => false,
        Kind::Operator(it, _) => textless.operator(rule.operator) || !textless.operator(*it),
        Kind::Variable(variable) => rule.variables[*variable].types.is_empty(),
        Kind::Query { .. } => !textless.is_guard(part),
        Kind::Terminals(_) | Kind::Wildcard => false,
    };
    pairs.filter(|_| !rule.is_token()).flat_map(|pair| pair.sides().0).filter(counts).collect()
}
