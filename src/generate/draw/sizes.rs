//! What the rules alone tell about the sizes of proofs, and so which rule suits how much room.
//!
//! A size counts the rules that generate text. A fixed token is free. So is a *link*, which only hands on
//! the value of another operator, as in a ladder of precedence or in brackets. A pair chooses among
//! all the rules that links lead to, so what is drawn does not depend on how the syntax is layered.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::algebra::Operator;
use crate::grammar::analysis::{Textless, closure, fixed_point};
use crate::grammar::rule::{Element, Kind, Part, for_each_part, open_term};
use crate::grammar::{Definition, Rule, RuleId};
use crate::limits::{Budget, Limit};
use crate::syntax::is_token_name;

/// The size of what no proof can finish.
pub(super) const ENDLESS: usize = usize::MAX;
/// How many operators are followed from one. One that leads to more counts as recursive.
const MAX_REACH: usize = 256;
/// A rule counts once more for so many rules of a premise, as one that takes any statement should.
const RULES_PER_WEIGHT: u64 = 4;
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
    /// How many of its pairs lead back to its operator.
    pub branches: usize,
    /// Whether it reads a kind of token or a member of a type, as the rule for a variable does.
    pub reads_name: bool,
    /// How likely it should be as a way to use up room.
    appetite: u64,
    /// The operator that it is a link to.
    link: Option<Operator>,
    /// Whether it is one that hands on its arguments too, and so gains nothing at the end of a path.
    pub is_detour: bool,
    /// A number that it shares with its versions at other levels of precedence.
    form: usize,
}

/// A rule, with the links that lead to it before it.
pub(super) type Path = Rc<[RuleId]>;

pub(super) fn last(path: &Path) -> RuleId {
    path[path.len() - 1]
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
    /// By operator, once they are needed.
    paths: Vec<Option<Rc<[Path]>>>,
    /// What a recursive rule adds to a proof at the least, on average.
    pub stride: usize,
    most_appetite: u64,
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
            paths: vec![None; count],
            stride: MIN_STRIDE,
            most_appetite: 0,
        };
        let heads = || definition.rules.iter().map(|rule| rule.operator.index()).zip(&runs);
        let calls = heads().flat_map(|(head, runs)| {
            runs.iter().map(move |part| (head, part.operator().map(Operator::index)))
        });
        let each = sizes.operators.iter_mut().zip(closure(count, calls));
        each.for_each(|(operator, runs_arguments)| operator.runs_arguments = runs_arguments);
        sizes.find_appetites(definition, &runs, textless, budget)?;
        let mut forms = IndexSet::<_, FxBuildHasher>::default();
        for ((id, rule), runs) in RuleId::each(&definition.rules).zip(&runs) {
            let link = sizes.link(rule, runs);
            let cost = usize::from(link.is_none() && !is_fixed_token(rule.operator, definition));
            let keeps_arguments = |only: &&Part| {
                only.arguments()
                    .iter()
                    .map(|it| open_term(it))
                    .eq(rule.arguments.iter().map(|it| open_term(it)))
            };
            let is_detour = link.is_some() && runs.iter().all(keeps_arguments);
            let is_kind =
                |part: &&Part| part.operator().is_some_and(|it| definition.lexicon.is_kind(it));
            let reads_name =
                runs.iter().any(is_kind) || rule.variables.iter().any(|it| !it.types.is_empty());
            let spans = Vec::from_iter(
                rule.elements().iter().flat_map(|it| it.sides().0).map(|it| &it.span),
            );
            let (form, _) = forms.insert_full((definition.written_rule(id), spans));
            sizes.rules[id] = OfRule { cost, link, is_detour, reads_name, form, ..sizes.rules[id] };
        }
        sizes.find_least(definition, &runs);
        let texts = definition.operators.iter().filter(|&it| !textless.operator(it));
        sizes.most_appetite = texts.map(|it| sizes.operator(it).appetite).max().unwrap_or(0);
        let growth = definition.rules.iter().zip(&sizes.rules).filter_map(|(rule, own)| {
            let grows = own.branches > 0 && own.cost > 0 && !textless.operator(rule.operator);
            let extra = own.least - sizes.operator(rule.operator).least;
            (grows && own.least != ENDLESS && extra > 0).then_some(extra.min(MAX_REACH))
        });
        sizes.stride = MIN_STRIDE.max(growth.clone().sum::<usize>() / growth.count().max(1));
        Ok(sizes)
    }

    /// `operator` need not be one that the grammar mentions.
    pub fn operator(&self, operator: Operator) -> OfOperator {
        self.operators.get(operator.index()).copied().unwrap_or_default()
    }

    /// Whether the phrases of `operator` can grow, but are less than others, as a type is less than a term.
    pub fn is_minor(&self, operator: Operator) -> bool {
        (1..=self.most_appetite / 2).contains(&self.operator(operator).appetite)
    }

    /// The ways in which a proof of `operator` can start. Each operator is reached by its fewest links.
    pub fn paths(&mut self, operator: Operator, definition: &Definition) -> Rc<[Path]> {
        let Some(known) = self.paths.get_mut(operator.index()) else { return Rc::default() };
        Rc::clone(known.get_or_insert_with(|| {
            let mut reached =
                IndexMap::<_, Vec<RuleId>, FxBuildHasher>::from_iter([(operator, vec![])]);
            let (mut paths, mut done) = (Vec::new(), 0);
            while let Some((&from, links)) = reached.get_index(done) {
                let (links, rules) = (links.clone(), definition.rules_of(from).iter());
                for &rule in rules.filter(|&&rule| self.rules[rule].least != ENDLESS) {
                    let path = [&links[..], &[rule]].concat();
                    match self.rules[rule].link {
                        Some(to) if !reached.contains_key(&to) && reached.len() < MAX_REACH => {
                            reached.insert(to, path);
                        }
                        _ => paths.push(path.into()),
                    }
                }
                done += 1;
            }
            paths.into()
        }))
    }

    /// The shortest of those that end in `rule`, or in that rule again at another level of precedence.
    pub fn path_to(
        &mut self,
        operator: Operator,
        rule: RuleId,
        definition: &Definition,
    ) -> Option<Path> {
        let (paths, form) = (self.paths(operator, definition), self.rules[rule].form);
        paths.iter().find(|path| self.rules[last(path)].form == form).cloned()
    }

    /// How likely a path of `operator` that ends in `rule` should be in `room`.
    pub fn weight(&self, operator: Operator, rule: RuleId, room: usize) -> Weight {
        let (all, own) = (self.operator(operator), self.rules[rule]);
        let spare = room.saturating_sub(all.least).saturating_mul(MIN_STRIDE).div_ceil(self.stride);
        let spare = (spare as u64).min(MAX_SPARE);
        let growth = if own.least <= room.max(all.least) { spare * spare } else { 0 };
        Weight {
            to_end: 4 * u64::from(own.branches == 0) * all.appetite.max(1),
            to_grow: growth * own.appetite,
        }
    }

    /// The operator that `rule` is a link to. One that cannot grow, as a table of constants, stays one
    /// choice, so that it does not crowd out the others.
    fn link(&self, rule: &Rule, runs: &[&Part]) -> Option<Operator> {
        let [only] = runs else { return None };
        let to = only
            .operator()
            .filter(|&to| self.operator(to).appetite > 0 && !self.operator(to).runs_arguments)?;
        let mut pairs = rule.elements().iter().map(Element::sides);
        let (_, value) =
            pairs.find(|(left, _)| matches!(left, [part] if std::ptr::eq(part, *only)))?;
        let hands_on = !value.is_empty() && open_term(value) == open_term(&rule.value);
        (hands_on || rule.elements().len() == 1).then_some(to)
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
            let mut branches = callees[id].iter().filter(|&&it| leads(it, rule.operator)).count();
            if matches!(runs[id][..], [only] if only.operator().is_none()) {
                (appetite, branches) = (own.max(1), 1);
            }
            let others =
                callees[id].iter().filter(|&&it| it != rule.operator && runs[id].len() <= 2);
            let variety = others.map(|&it| definition.rules_of(it).len() as u64).max().unwrap_or(0);
            appetite *= 1 + variety.min(MAX_REACH as u64) / RULES_PER_WEIGHT;
            self.rules[id] = OfRule { branches, appetite, ..self.rules[id] };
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
