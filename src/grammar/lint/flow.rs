//! Which operators get run as meta-syntax, wherever they are written.
//!
//! An answer is stood for by the set of applications that can be among its atoms. An application is
//! an operator as it is written in one call of one rule, so its arguments stay apart from each other
//! and from those of other calls. Only the sets that feed something that is run are worked out.
//! Each member says how sure it is to arrive. Sets only grow, and an operator has a bounded number of
//! calls, so the work ends; it is also cut off at a number of steps, which can only lose findings.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::fit::{Binder, Roles, roles};
use super::survey::{Survey, operators_in, patterns, queries, run_by};
use crate::algebra::Operator;
use crate::grammar::RuleId;
use crate::grammar::analysis::Fit;
use crate::grammar::rule::{Expression, Kind, Part, for_each_part, variables};
use crate::sorting::Order;

/// The steps allowed for any grammar, and for each of its rules besides.
const BASE_STEPS: usize = 1_000_000;
const STEPS_PER_RULE: usize = 1000;
/// An operator's calls are kept apart until they have copied this many rules.
const COPIES: usize = 48;

/// An operator without rules that gets run.
pub(super) struct Arrival<'a> {
    pub operator: Operator,
    pub written: Place<'a>,
    /// The part that runs it. That may be the same one.
    pub run: Place<'a>,
    pub is_sure: bool,
}

/// A part of a rule, or for `None`, of the start or a test.
pub(super) type Place<'a> = (Option<RuleId>, &'a Part);

/// Some piece of the grammar, told from its equals by where it is.
struct Written<'a, T: ?Sized>(&'a T);

impl<T: ?Sized> Clone for Written<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Written<'_, T> {}

impl<T: ?Sized> PartialEq for Written<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl<T: ?Sized> Eq for Written<'_, T> {}

impl<T: ?Sized> Hash for Written<'_, T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Call {
    /// With arguments that nothing is known of. Every rule is looked at in this one.
    Open,
    /// Of one application.
    Own(usize),
    /// Of all the applications of an operator that came too late to have their own.
    Shared,
}

/// A rule in a call.
type Instance = (RuleId, Call);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Application<'a> {
    operator: Operator,
    part: Written<'a, Part>,
    /// What gives the variables in its arguments their meaning. The start has none.
    within: Option<Instance>,
}

/// Applications by their numbers, each with how sure it is.
type Atoms = Vec<(usize, Fit)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question<'a> {
    /// What does this run? It is asked for the calls and arrivals that it finds.
    Runs(Instance),
    Variable(Instance, usize),
    /// The values of a call, over a query's input or over any.
    Values(Operator, Call, Option<Written<'a, [Part]>>),
    /// The applications in an operator's shared call.
    Sharers(Operator),
}

#[derive(Default)]
struct Entry {
    atoms: Atoms,
    /// The questions to ask again when `atoms` grows.
    readers: IndexSet<usize, FxBuildHasher>,
    is_pending: bool,
}

struct Flow<'a> {
    survey: &'a Survey<'a>,
    roles: Vec<Roles<'a>>,
    /// Each operator with those that the heads of its rules name.
    cases: FxHashSet<(Operator, Operator)>,
    /// The operators that some pattern names.
    matched: FxHashSet<Operator>,
    applications: IndexSet<Application<'a>, FxBuildHasher>,
    /// The call of each application that has been run.
    calls: FxHashMap<usize, Call>,
    /// By operator, the rules that its calls have copied.
    copies: Vec<usize>,
    table: IndexMap<Question<'a>, Entry, FxBuildHasher>,
    pending: VecDeque<usize>,
    /// The question that is being answered.
    current: usize,
    steps_left: usize,
    arrivals: IndexMap<Written<'a, Part>, Arrival<'a>>,
}

/// Each written operator that has no rules and gets run, once, in the order of the rules.
pub(super) fn arrivals<'a>(survey: &'a Survey) -> Vec<Arrival<'a>> {
    let rules = &survey.definition.rules;
    let cases = rules.iter().flat_map(|rule| {
        let named = rule.arguments.iter().flat_map(|pattern| operators_in(pattern));
        named.map(|named| (rule.operator, named))
    });
    let mut flow = Flow {
        survey,
        roles: roles(survey),
        cases: cases.collect(),
        matched: rules.iter().flat_map(patterns).flat_map(operators_in).collect(),
        applications: IndexSet::default(),
        calls: FxHashMap::default(),
        copies: vec![0; survey.operators.len()],
        table: IndexMap::default(),
        pending: VecDeque::new(),
        current: 0,
        steps_left: BASE_STEPS + STEPS_PER_RULE * rules.len(),
        arrivals: IndexMap::new(),
    };
    survey.rules().for_each(|(rule, _)| _ = flow.pose(Question::Runs((rule, Call::Open))));
    survey.start.iter().flatten().for_each(|part| flow.run(part, None));
    let trials = survey.trials.iter().filter(|_| !survey.is_restarted());
    trials
        .flat_map(|it| queries(it))
        .flat_map(|(meta, _)| meta)
        .for_each(|part| flow.run(part, None));
    while let Some(next) = flow.pending.pop_front().filter(|_| flow.steps_left > 0) {
        flow.answer(next);
    }
    let mut arrivals: Vec<_> = flow.arrivals.into_values().collect();
    arrivals.order_by_key(|Arrival { written: (rule, part), .. }| (*rule, part.span.start));
    arrivals
}

/// Each application once, as sure as its surest.
fn settle(mut atoms: Atoms) -> Atoms {
    atoms.order_by_key(|&(id, fit)| (id, std::cmp::Reverse(fit)));
    atoms.dedup_by_key(|(id, _)| *id);
    atoms
}

fn at_most(most: Fit, mut atoms: Atoms) -> Atoms {
    atoms.iter_mut().for_each(|(_, fit)| *fit = most.min(*fit));
    atoms
}

fn holds(pattern: &[Part], variable: usize) -> bool {
    variables(pattern).iter().any(|(held, _)| *held == variable)
}

impl<'a> Flow<'a> {
    /// Counts `steps`, and says whether work may go on.
    fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    fn pose(&mut self, question: Question<'a>) -> usize {
        let entry = self.table.entry(question);
        let index = entry.index();
        entry.or_insert_with(|| {
            self.pending.push_back(index);
            Entry { is_pending: true, ..Entry::default() }
        });
        index
    }

    /// What is known so far of the answer to `question`.
    fn read(&mut self, question: Question<'a>) -> Atoms {
        let index = self.pose(question);
        self.table[index].readers.insert(self.current);
        let is_afforded = self.spend(1 + self.table[index].atoms.len());
        if is_afforded { self.table[index].atoms.clone() } else { Atoms::new() }
    }

    fn answer(&mut self, index: usize) {
        let Some((&question, entry)) = self.table.get_index_mut(index) else { return };
        (self.current, entry.is_pending) = (index, false);
        let atoms = match question {
            Question::Runs(instance) => {
                let rule = &self.survey.definition.rules[instance.0];
                return run_by(rule).for_each(|part| self.run(part, Some(instance)));
            }
            Question::Variable(instance, variable) => self.variable(instance, variable),
            Question::Values(operator, call, input) => self.values(operator, call, input),
            // Calls add to it.
            Question::Sharers(_) => return,
        };
        let atoms = settle(atoms);
        if atoms != self.table[index].atoms {
            self.table[index].atoms = atoms;
            self.wake(index);
        }
    }

    /// Readers sign up again when they are asked again.
    fn wake(&mut self, index: usize) {
        for reader in std::mem::take(&mut self.table[index].readers) {
            if !std::mem::replace(&mut self.table[reader].is_pending, true) {
                self.pending.push_back(reader);
            }
        }
    }

    fn run(&mut self, part: &'a Part, instance: Option<Instance>) {
        for (id, fit) in self.evaluate(std::slice::from_ref(part), instance) {
            let Application { operator, part: written, within } = self.applications[id];
            if self.survey.first_rule(operator).is_some() {
                self.call(id, fit);
                continue;
            }
            let is_sure = fit == Fit::Yes;
            if self.arrivals.get(&written).is_none_or(|known| is_sure && !known.is_sure) {
                let (rule, run) = (within.map(|(rule, _)| rule), instance.map(|(rule, _)| rule));
                let arrival =
                    Arrival { operator, written: (rule, written.0), run: (run, part), is_sure };
                self.arrivals.insert(written, arrival);
            }
        }
    }

    /// The call that runs an application, which is begun if it is new. There is none for an
    /// operator without rules, or for one that is in doubt and is used as data too.
    fn call(&mut self, id: usize, fit: Fit) -> Option<Call> {
        let operator = self.applications[id].operator;
        let rules = self.survey.definition.rules_of(operator);
        if rules.is_empty() || (fit == Fit::Maybe && self.matched.contains(&operator)) {
            return None;
        } else if self.survey.operators.arity(operator) == 0 {
            return Some(Call::Open);
        } else if let Some(&call) = self.calls.get(&id) {
            return Some(call);
        }
        let (call, is_new) = if self.copies[operator.index()] < COPIES {
            self.copies[operator.index()] += rules.len();
            (Call::Own(id), true)
        } else {
            let sharers = self.pose(Question::Sharers(operator));
            self.table[sharers].atoms.push((id, Fit::Yes));
            self.wake(sharers);
            (Call::Shared, self.table[sharers].atoms.len() == 1)
        };
        if is_new {
            rules.iter().for_each(|&rule| _ = self.pose(Question::Runs((rule, call))));
        }
        self.calls.insert(id, call);
        Some(call)
    }

    fn evaluate(&mut self, expression: &'a [Part], instance: Option<Instance>) -> Atoms {
        let mut atoms = Atoms::new();
        for part in expression {
            self.spend(1);
            match (&part.kind, instance) {
                (Kind::Operator(operator, _), _) => {
                    let within = instance.map(|instance| self.context(part, instance));
                    let application =
                        Application { operator: *operator, part: Written(part), within };
                    atoms.push((self.applications.insert_full(application).0, Fit::Yes));
                }
                (Kind::Variable(variable), Some(instance)) => {
                    atoms.extend(self.read(Question::Variable(instance, *variable)));
                }
                (Kind::Query { meta, input, .. }, Some(instance)) => {
                    // What the body has read could be anything, so it rules nothing out.
                    let is_read = |part: &Part| {
                        matches!(part.kind, Kind::Variable(variable)
                            if !matches!(self.roles[instance.0].binders[variable], Binder::Head))
                    };
                    let is_any = !input.is_empty() && input.iter().all(is_read);
                    let input = (!is_any).then_some(Written(input.as_slice()));
                    atoms.extend(self.results(meta, instance, input));
                }
                _ => {}
            }
        }
        settle(atoms)
    }

    /// An application whose variables can hold no operator is the same in every call.
    fn context(&mut self, part: &Part, (rule, call): Instance) -> Instance {
        let (binders, mut size, mut is_closed) = (&self.roles[rule].binders, 0, true);
        for_each_part(std::slice::from_ref(part), &mut |part| {
            size += 1;
            if let Kind::Variable(variable) = part.kind {
                is_closed &= matches!(binders[variable], Binder::None);
            }
        });
        self.spend(size);
        (rule, if is_closed { Call::Open } else { call })
    }

    /// What running `meta` yields.
    fn results(
        &mut self,
        meta: &'a [Part],
        instance: Instance,
        input: Option<Written<'a, [Part]>>,
    ) -> Atoms {
        let mut atoms = Atoms::new();
        for (id, fit) in self.evaluate(meta, Some(instance)) {
            if let Some(call) = self.call(id, fit) {
                let question = Question::Values(self.applications[id].operator, call, input);
                atoms.extend(at_most(fit, self.read(question)));
            }
        }
        settle(atoms)
    }

    fn values(&mut self, operator: Operator, call: Call, input: Option<Written<[Part]>>) -> Atoms {
        let definition = self.survey.definition;
        let (rules, mut atoms) = (definition.rules_of(operator), Atoms::new());
        for &id in rules {
            let (rule, roles) = (&definition.rules[id], &self.roles[id]);
            let head = match call {
                Call::Own(own) => roles.fit_all(&rule.arguments, self.arguments(own)),
                Call::Open | Call::Shared => Fit::Yes,
            };
            let body = input.map_or(Fit::Yes, |input| roles.fit_body(rule, input.0));
            if !self.spend(1) || rule.body.is_none() || head.min(body) == Fit::No {
                continue;
            }
            for part in &rule.value {
                let fit = match part.kind {
                    // One sharer's arguments must not come back as another's value.
                    _ if call == Call::Shared => Fit::Maybe,
                    Kind::Operator(..) if rules.len() == 1 => Fit::Yes,
                    // It has been through the head's patterns already.
                    Kind::Variable(v) if matches!(self.roles[id].binders[v], Binder::Head) => body,
                    _ if rules.len() == 1 => body,
                    _ => head.min(body),
                };
                let value = self.evaluate(std::slice::from_ref(part), Some((id, call)));
                atoms.extend(at_most(fit, value));
            }
        }
        atoms
    }

    fn variable(&mut self, instance @ (id, call): Instance, variable: usize) -> Atoms {
        let rule = &self.survey.definition.rules[id];
        let callers = match (self.roles[id].binders[variable], call) {
            (Binder::None, _) | (Binder::Head, Call::Open) => Atoms::new(),
            (Binder::Head, Call::Own(own)) => vec![(own, Fit::Yes)],
            (Binder::Head, Call::Shared) => self.read(Question::Sharers(rule.operator)),
            (Binder::Pair { left, right }, _) => {
                let values = self.results(left, instance, None);
                return self.take(right, (id, variable), values);
            }
        };
        let mut atoms = self.take_apart(&rule.arguments, (id, variable), callers);
        // An operator that has a case of its own among these rules is not meant for a catch-all.
        let is_whole = |pattern: &Expression| match pattern[..] {
            [Part { kind: Kind::Variable(whole), .. }] => whole == variable,
            _ => false,
        };
        if rule.arguments.iter().any(is_whole) {
            for (atom, fit) in &mut atoms {
                if self.cases.contains(&(rule.operator, self.applications[*atom].operator)) {
                    *fit = Fit::Maybe;
                }
            }
        }
        atoms
    }

    /// What a rule's variable takes when `atoms` are matched against `pattern`.
    fn take(&mut self, pattern: &[Part], wanted: (RuleId, usize), mut atoms: Atoms) -> Atoms {
        let (rule, variable) = wanted;
        let holder = pattern.iter().find(|part| holds(std::slice::from_ref(part), variable));
        if let Some(Part { kind: Kind::Operator(operator, patterns), .. }) = holder {
            atoms.retain(|&(id, _)| self.applications[id].operator == *operator);
            atoms = self.take_apart(patterns, wanted, atoms);
        }
        // The order of atoms is not kept, so which of them a part of a pattern takes is a guess.
        let is_sure = pattern.len() == 1 && !self.roles[rule].tested[variable];
        at_most(if is_sure { Fit::Yes } else { Fit::Maybe }, atoms)
    }

    /// As [`Self::take`], for the arguments of each of `atoms`.
    fn take_apart(
        &mut self,
        patterns: &[Expression],
        wanted: (RuleId, usize),
        atoms: Atoms,
    ) -> Atoms {
        let (rule, variable) = wanted;
        let mut taken = Atoms::new();
        let Some(at) = patterns.iter().position(|pattern| holds(pattern, variable)) else {
            return taken;
        };
        for (id, fit) in atoms {
            let (roles, arguments) = (&self.roles[rule], self.arguments(id));
            let before = roles.fit_all(&patterns[..at], &arguments[..at]);
            let others = before.min(roles.fit_all(&patterns[at + 1..], &arguments[at + 1..]));
            let own = roles.fit(&patterns[at], &arguments[at]);
            if self.spend(patterns.len()) && others.min(own) != Fit::No {
                let argument = self.evaluate(&arguments[at], self.applications[id].within);
                taken.extend(at_most(fit.min(others), self.take(&patterns[at], wanted, argument)));
            }
        }
        settle(taken)
    }

    fn arguments(&self, application: usize) -> &'a [Expression] {
        self.applications[application].part.0.arguments()
    }
}
