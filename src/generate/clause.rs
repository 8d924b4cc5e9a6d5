//! Rules as clauses over [`Term`]s, which run in any direction.

use super::terms::{Application, Domain, Item, Term, Terms, Unknown};
use super::unify::Constraint;
use crate::grammar::analysis::{Length, Lengths, Textless};
use crate::grammar::lexicon::TokenId;
use crate::grammar::rule::{self, Element, Kind, Part};
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, Rule, RuleId};
use crate::limits::Limit;

/// `<answer, value>`. A value that nothing looks at is `None`.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub answer: Term,
    pub value: Option<Term>,
}

impl Pair {
    fn at(self, first: Unknown) -> Self {
        Self { answer: self.answer.at(first), value: self.value.map(|value| value.at(first)) }
    }
}

/// `(meta ? input)` has `value`. A judgment is a query of the empty text.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub meta: Term,
    pub input: Term,
    pub value: Option<Term>,
}

impl From<Pair> for Query {
    fn from(Pair { answer, value }: Pair) -> Self {
        Self { meta: answer, input: Term::EMPTY, value }
    }
}

/// What the rest of the text may not start with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Forbidden<Text> {
    Text(Text),
    Type(TypeId),
    Token(TokenId),
}

impl Forbidden<Term> {
    /// It with its text spelled out, unless that is not known.
    pub fn known(self, terms: &mut Terms) -> Result<Option<Forbidden<String>>, Limit> {
        Ok(match self {
            Self::Text(text) => terms.text_of(text)?.map(Forbidden::Text),
            Self::Type(of) => Some(Forbidden::Type(of)),
            Self::Token(token) => Some(Forbidden::Token(token)),
        })
    }
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Text(Term),
    Pair(Pair),
    Not(Forbidden<Term>),
}

#[derive(Default)]
struct Clause {
    domains: Vec<Domain>,
    /// No unknown stands twice in these. Where a variable does, a new one and it are in `repeats`.
    arguments: Vec<Term>,
    repeats: Vec<(Term, Term)>,
    value: Term,
    constraints: Vec<Constraint>,
    queries: Vec<Query>,
    body: Vec<Step>,
    /// The pairs that run a variable, whose values' lengths show only in an instance.
    runs_variables: Vec<Pair>,
}

/// An operator with its arguments, and the value that it must have.
pub(super) type Head = (Application, Option<Term>);

/// A rule whose head has been matched.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    rule: RuleId,
    pub first: Unknown,
    /// How many changes the terms had before the head was matched, after its arguments' shapes
    /// were, and after its repeated variables were.
    pub changes: [usize; 3],
    /// Whether the arguments left an equation or a type open.
    pub is_open: bool,
}

pub(super) struct Clauses {
    /// By rule. One whose body is `{}` has none.
    clauses: Vec<Option<Clause>>,
    pub textless: Textless,
    lengths: Lengths,
}

impl Clauses {
    pub fn new(definition: &Definition, terms: &mut Terms) -> Result<Self, Limit> {
        let (textless, lengths) = (Textless::new(definition), Lengths::new(definition));
        let mut clauses = Vec::new();
        for rule in &definition.rules {
            terms.draw(1 + rule.elements().len() as u64 / 8, 0)?;
            let variables = rule.variables.iter().zip(lengths.of_variables(rule, definition));
            let domains = variables.map(|(variable, length)| Domain {
                of: variable.types.first().copied(),
                is_atom: length == Length::Exactly(1),
            });
            let clause = Clause { domains: domains.collect(), ..Clause::default() };
            let translation = Translation { textless: &textless, clause };
            let translate = || translation.finish(rule, definition, terms);
            clauses.push(rule.body.is_some().then(translate).transpose()?);
        }
        Ok(Self { clauses, textless, lengths })
    }

    /// Matches the head of `rule` with an application and its value, unless they cannot be made to match.
    pub fn instantiate(
        &self,
        rule: RuleId,
        (application, value): Head,
        terms: &mut Terms,
    ) -> Result<Option<Instance>, Limit> {
        let Some(clause) = &self.clauses[rule] else { return Ok(None) };
        let (first, open) = (terms.unknowns(&clause.domains), terms.open.len());
        let before = terms.trail.len();
        for (argument, index) in clause.arguments.iter().zip(0..) {
            terms.is_linear = true;
            let holds = terms.unify(argument.at(first), terms.argument(application, index));
            terms.is_linear = false;
            if !holds? {
                return Ok(None);
            }
        }
        let (shaped, is_open) = (terms.trail.len(), terms.open.len() > open);
        for (repeat, original) in &clause.repeats {
            if !terms.unify(repeat.at(first), original.at(first))? {
                return Ok(None);
            }
        }
        let changes = [before, shaped, terms.trail.len()];
        for pair in &clause.runs_variables {
            if !self.measure(pair.at(first), terms)? {
                return Ok(None);
            }
        }
        if !value.map_or(Ok(true), |value| terms.unify(clause.value.at(first), value))? {
            return Ok(None);
        }
        terms.open.extend(clause.constraints.iter().map(|constraint| constraint.at(first)));
        Ok(terms.settle()?.then_some(Instance { rule, first, changes, is_open }))
    }

    /// Makes the value of `pair` one atom if its operator has no others, and says whether it can
    /// be. A list of such values then splits in one way only.
    fn measure(&self, pair: Pair, terms: &mut Terms) -> Result<bool, Limit> {
        let operator = terms.sole(pair.answer).and_then(|item| terms.operator(item));
        let is_atom = operator.is_some_and(|it| self.lengths.of(it) == Length::Exactly(1));
        pair.value.filter(|_| is_atom).map_or(Ok(true), |value| terms.make_atom(value))
    }

    pub fn body(&self, Instance { rule, first, .. }: Instance) -> impl Iterator<Item = Step> {
        self.clauses[rule].iter().flat_map(|clause| &clause.body).map(move |step| match *step {
            Step::Text(text) => Step::Text(text.at(first)),
            Step::Pair(pair) => Step::Pair(pair.at(first)),
            Step::Not(Forbidden::Text(text)) => Step::Not(Forbidden::Text(text.at(first))),
            other => other,
        })
    }

    pub fn queries(&self, Instance { rule, first, .. }: Instance) -> impl Iterator<Item = Query> {
        self.clauses[rule].iter().flat_map(|clause| &clause.queries).map(move |query| Query {
            meta: query.meta.at(first),
            input: query.input.at(first),
            value: query.value.map(|value| value.at(first)),
        })
    }

    /// The pairs and the queries of a rule of a judgment.
    pub fn premises(&self, instance: Instance) -> impl Iterator<Item = Query> {
        let pair = |step| if let Step::Pair(pair) = step { Some(pair.into()) } else { None };
        self.body(instance).filter_map(pair).chain(self.queries(instance))
    }

    /// Whether `answer` is one operator that reads no text.
    pub fn is_judgment(&self, answer: Term, terms: &Terms) -> bool {
        let operator = terms.sole(answer).and_then(|item| terms.operator(item));
        operator.is_some_and(|operator| self.textless.operator(operator))
    }

    /// The text and the pairs that `pair` comes to, each pair with one operator or one untyped
    /// unknown for its answer. There are none if their values cannot make up its own.
    pub fn divide(&self, pair: Pair, terms: &mut Terms) -> Result<Option<Vec<Step>>, Limit> {
        let (mut items, mut steps, mut values) = (terms.flatten(pair.answer)?, vec![], vec![]);
        items.reverse();
        while let Some(mut item) = items.pop() {
            if let Item::Known(value) = &mut item {
                let rest;
                (*value, rest) = terms.work.store.peel_run(*value)?;
                items.extend((!rest.is_empty()).then_some(Item::Known(rest)));
            }
            let answer = terms.term(&[item]);
            if !terms.is_run(item) {
                values.push(item);
                steps.push(Step::Text(answer));
                continue;
            }
            let value = Item::Unknown(terms.unknowns(&[Domain::default()]));
            let part = Pair { answer, value: pair.value.map(|_| terms.term(&[value])) };
            self.measure(part, terms)?;
            values.push(value);
            steps.push(Step::Pair(part));
        }
        let whole = terms.term(&values);
        Ok(pair.value.map_or(Ok(true), |value| terms.unify(whole, value))?.then_some(steps))
    }
}

impl Terms {
    /// Whether `item` is one operator or one untyped unknown, so that a pair of it cannot be divided.
    pub fn is_run(&self, item: Item) -> bool {
        match item {
            Item::Unknown(_) => self.type_of(item).is_none(),
            _ => self.operator(item).is_some(),
        }
    }
}

struct Translation<'a> {
    textless: &'a Textless,
    clause: Clause,
}

impl Translation<'_> {
    fn fresh(&mut self) -> Unknown {
        self.clause.domains.push(Domain::default());
        Unknown::new(self.clause.domains.len() - 1)
    }

    /// Each wildcard becomes an unknown of its own, and so does each query that is no guard.
    fn term(&mut self, expression: &[Part], terms: &mut Terms) -> Result<Term, Limit> {
        terms.translate(expression, &mut |part, terms| {
            let Kind::Query { meta, input, .. } = &part.kind else { return Ok(Some(self.fresh())) };
            let result = (!self.textless.is_guard(part)).then(|| self.fresh());
            let (meta, input) = (self.term(meta, terms)?, self.term(input, terms)?);
            let value = result.map(|result| terms.term(&[Item::Unknown(result)]));
            self.clause.queries.push(Query { meta, input, value });
            Ok(result)
        })
    }

    /// Puts a new variable for each one in `pattern` that `is_met` before.
    fn make_linear(&mut self, pattern: &mut [Part], is_met: &mut [bool], terms: &mut Terms) {
        for Part { kind, .. } in pattern {
            match kind {
                Kind::Variable(variable) if std::mem::replace(&mut is_met[*variable], true) => {
                    let repeat = self.fresh().index();
                    self.clause.repeats.push((lone(repeat, terms), lone(*variable, terms)));
                    *variable = repeat;
                }
                Kind::Operator(_, arguments) => {
                    arguments.iter_mut().for_each(|it| self.make_linear(it, is_met, terms));
                }
                _ => {}
            }
        }
    }

    fn head(&mut self, rule: &Rule, terms: &mut Terms) -> Result<(), Limit> {
        let mut is_met = vec![false; rule.variables.len()];
        for mut argument in rule.arguments.iter().cloned() {
            self.make_linear(&mut argument, &mut is_met, terms);
            let argument = self.term(&argument, terms)?;
            self.clause.arguments.push(argument);
        }
        for (index, variable) in rule.variables.iter().enumerate() {
            let others = variable.types.iter().skip(1);
            self.clause
                .constraints
                .extend(others.map(|&of| Constraint::Member(lone(index, terms), of)));
        }
        for condition in &rule.conditions {
            let start = self.clause.domains.len() as u32;
            let (left, right) =
                (lone(condition.variable, terms), self.term(&condition.other, terms)?);
            let wildcards = start..self.clause.domains.len() as u32;
            self.clause.constraints.push(Constraint::Differ { left, right, wildcards });
        }
        Ok(())
    }

    fn finish(
        mut self,
        rule: &Rule,
        definition: &Definition,
        terms: &mut Terms,
    ) -> Result<Clause, Limit> {
        self.head(rule, terms)?;
        let mut uses = vec![0; rule.variables.len()];
        let ahead = rule.lookaheads.iter().filter_map(|lookahead| match &lookahead.ahead {
            rule::Ahead::Text(text) => Some(&text[..]),
            _ => None,
        });
        rule.expressions().chain(ahead).flat_map(rule::variables).for_each(|(it, _)| uses[it] += 1);
        rule.conditions.iter().for_each(|condition| uses[condition.variable] += 1);
        let is_dropped = |pattern: &[Part]| {
            matches!(pattern, [Part { kind: Kind::Variable(only), .. }]
                if uses[*only] == 1 && rule.variables[*only].types.is_empty())
        };
        let mut lookaheads = rule.lookaheads.iter().peekable();
        for place in 0..=rule.elements().len() {
            while let Some(lookahead) = lookaheads.next_if(|it| it.before == place) {
                let forbidden = match &lookahead.ahead {
                    rule::Ahead::Text(text) => Some(Forbidden::Text(self.term(text, terms)?)),
                    rule::Ahead::Type(of) => Some(Forbidden::Type(*of)),
                    rule::Ahead::Token(it) => definition.lexicon.id_of(*it).map(Forbidden::Token),
                };
                self.clause.body.extend(forbidden.map(Step::Not));
            }
            let step = match rule.elements().get(place) {
                None => break,
                Some(Element::Text(part)) => {
                    Step::Text(self.term(std::slice::from_ref(part), terms)?)
                }
                Some(Element::Pair { left, right, .. }) => {
                    let (answer, value) = (self.term(left, terms)?, self.term(right, terms)?);
                    let pair = Pair { answer, value: (!is_dropped(right)).then_some(value) };
                    self.clause.runs_variables.extend(terms.is_variable(answer).then_some(pair));
                    Step::Pair(pair)
                }
            };
            self.clause.body.push(step);
        }
        self.clause.value = self.term(&rule.value, terms)?;
        Ok(self.clause)
    }
}

fn lone(variable: usize, terms: &mut Terms) -> Term {
    terms.term(&[Item::Unknown(Unknown::new(variable))])
}
