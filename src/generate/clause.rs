//! Rules as clauses over [`Term`]s, which run in any direction.

use std::convert::Infallible;

use super::terms::{Application, Item, Term, Terms, Unknown};
use super::unify::Constraint;
use crate::algebra::{Operator, Token};
use crate::grammar::analysis::{Textless, closure};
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

/// `(meta ? input)` has `value`.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub meta: Term,
    pub input: Term,
    pub value: Term,
}

/// What the rest of the text may not start with.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Forbidden<Text> {
    Text(Text),
    Type(TypeId),
    Token(TokenId),
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Text(Term),
    Pair(Pair),
    Not(Forbidden<Term>),
}

#[derive(Default)]
struct Clause {
    /// The first type of each unknown.
    types: Vec<Option<TypeId>>,
    /// No unknown stands twice in these. Where a variable does, a new one and it are in `repeats`.
    arguments: Vec<Term>,
    repeats: Vec<(Term, Term)>,
    value: Term,
    constraints: Vec<Constraint>,
    queries: Vec<Query>,
    body: Vec<Step>,
}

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
    /// By operator, whether it may have a value that is not exactly one atom.
    is_irregular: Vec<bool>,
}

impl Clauses {
    pub fn new(definition: &Definition, terms: &mut Terms) -> Result<Self, Limit> {
        let (mut clauses, textless) = (Vec::new(), Textless::new(definition));
        for rule in &definition.rules {
            terms.budget.draw(1 + rule.elements().len() as u64 / 8, terms.memory())?;
            let translate = || Translation::new(rule, &textless, terms).finish(rule, definition);
            clauses.push(rule.body.is_some().then(translate));
        }
        let rules = definition.rules.iter().filter(|rule| rule.body.is_some());
        let causes = rules.filter_map(|rule| {
            let cause = irregularity(rule, definition)?;
            Some((rule.operator.index(), cause.map(Operator::index)))
        });
        let is_irregular = closure(definition.operators.len(), causes);
        Ok(Self { clauses, textless, is_irregular })
    }

    /// Matches the head of `rule` with an application and its value, unless they cannot be made to match.
    pub fn instantiate(
        &self,
        rule: RuleId,
        (application, value): (Application, Option<Term>),
        terms: &mut Terms,
    ) -> Result<Option<Instance>, Limit> {
        let Some(clause) = &self.clauses[rule] else { return Ok(None) };
        let (first, open) = (terms.unknowns(&clause.types), terms.open.len());
        let before = terms.changes();
        for (argument, index) in clause.arguments.iter().zip(0..) {
            if !terms.unify(argument.at(first), terms.argument(application, index))? {
                return Ok(None);
            }
        }
        let (shaped, is_open) = (terms.changes(), terms.open.len() > open);
        for (repeat, original) in &clause.repeats {
            if !terms.unify(repeat.at(first), original.at(first))? {
                return Ok(None);
            }
        }
        let changes = [before, shaped, terms.changes()];
        if !value.map_or(Ok(true), |value| terms.unify(clause.value.at(first), value))? {
            return Ok(None);
        }
        terms.open.extend(clause.constraints.iter().map(|constraint| constraint.at(first)));
        let instance = Instance { rule, first, changes, is_open };
        for step in self.body(instance) {
            if let Step::Pair(pair) = step
                && !self.measure(pair, terms)?
            {
                return Ok(None);
            }
        }
        Ok(terms.settle()?.then_some(instance))
    }

    /// Makes the value of `pair` one atom if its operator has no others, and says whether it can
    /// be. A list of such values then splits in one way only.
    fn measure(&self, pair: Pair, terms: &mut Terms) -> Result<bool, Limit> {
        match (terms.sole(pair.answer), pair.value) {
            (Some(Item::Apply(run)), Some(value))
                if self.is_irregular.get(run.operator.index()) == Some(&false) =>
            {
                terms.make_atom(value)
            }
            _ => Ok(true),
        }
    }

    pub fn body(&self, Instance { rule, first, .. }: Instance) -> impl Iterator<Item = Step> {
        self.clauses[rule].iter().flat_map(|clause| &clause.body).map(move |step| match *step {
            Step::Text(text) => Step::Text(text.at(first)),
            Step::Pair(Pair { answer, value }) => Step::Pair(Pair {
                answer: answer.at(first),
                value: value.map(|value| value.at(first)),
            }),
            Step::Not(Forbidden::Text(text)) => Step::Not(Forbidden::Text(text.at(first))),
            other => other,
        })
    }

    pub fn queries(&self, Instance { rule, first, .. }: Instance) -> impl Iterator<Item = Query> {
        self.clauses[rule].iter().flat_map(|clause| &clause.queries).map(move |query| Query {
            meta: query.meta.at(first),
            input: query.input.at(first),
            value: query.value.at(first),
        })
    }

    /// Whether `answer` is one operator that reads no text.
    pub fn is_judgment(&self, answer: Term, terms: &Terms) -> bool {
        matches!(terms.sole(answer), Some(Item::Apply(it)) if self.textless.operator(it.operator))
    }

    /// The text and the pairs that `pair` comes to, each pair with one item for its answer. There
    /// are none if their values cannot make up its own.
    pub fn divide(&self, pair: Pair, terms: &mut Terms) -> Result<Option<Vec<Step>>, Limit> {
        let (items, mut steps, mut values) = (terms.flatten(pair.answer)?, Vec::new(), Vec::new());
        let is_terminal = |item: &Item| matches!(item, Item::Terminal(_));
        for run in items.chunk_by(|a, b| is_terminal(a) && is_terminal(b)) {
            let answer = terms.term(run);
            let is_typed = run[0].unknown().is_some_and(|it| terms.cells[it].of.is_some());
            if is_terminal(&run[0]) || is_typed {
                values.extend_from_slice(run);
                steps.push(Step::Text(answer));
                continue;
            }
            let value = Item::Unknown(terms.unknowns(&[None]));
            let part = Pair { answer, value: pair.value.map(|_| terms.term(&[value])) };
            self.measure(part, terms)?;
            values.push(value);
            steps.push(Step::Pair(part));
        }
        let whole = terms.term(&values);
        Ok(pair.value.map_or(Ok(true), |value| terms.unify(whole, value))?.then_some(steps))
    }
}

/// `None` if the value of `rule` is always one atom. Otherwise the operator on whose values that
/// depends, if it depends on one.
fn irregularity(rule: &Rule, definition: &Definition) -> Option<Option<Operator>> {
    let [Part { kind, .. }] = &rule.value[..] else { return Some(None) };
    match kind {
        Kind::Operator(..) => None,
        Kind::Terminals(text) if text.chars().count() == 1 => None,
        Kind::Variable(variable) => {
            let mut types = rule.variables[*variable].types.iter();
            let binder = |element: &Element| match (element, element.sides()) {
                (Element::Pair { .. }, ([left], [Part { kind: Kind::Variable(bound), .. }])) => {
                    left.operator().filter(|_| bound == variable)
                }
                _ => None,
            };
            let is_character = types.any(|&of| definition.types[of].lengths == (1..=1));
            (!is_character).then(|| rule.elements().iter().find_map(binder))
        }
        _ => Some(None),
    }
}

struct Translation<'a> {
    textless: &'a Textless,
    terms: &'a mut Terms,
    clause: Clause,
}

impl<'a> Translation<'a> {
    fn new(rule: &Rule, textless: &'a Textless, terms: &'a mut Terms) -> Self {
        let types = rule.variables.iter().map(|it| it.types.first().copied()).collect();
        Self { textless, terms, clause: Clause { types, ..Clause::default() } }
    }

    fn fresh(&mut self) -> Token {
        self.clause.types.push(None);
        Token::Unknown(self.clause.types.len() as u32 - 1)
    }

    fn variable(&mut self, variable: usize) -> Term {
        self.terms.import(&[Token::Unknown(variable as u32)])
    }

    /// Each wildcard becomes an unknown of its own, and so does each query that is no guard.
    fn term(&mut self, expression: &[Part]) -> Term {
        let mut tokens = Vec::new();
        let Ok(()) =
            rule::write_term::<Infallible>(expression, &mut tokens, &mut |kind, tokens| {
                let Kind::Query { meta, input, .. } = kind else { return Ok(false) };
                let is_guard = self.textless.is_guard(&Part { kind: kind.clone(), span: 0..0 });
                let result = Vec::from_iter((!is_guard).then(|| self.fresh()));
                let (meta, input, value) =
                    (self.term(meta), self.term(input), self.terms.import(&result));
                self.clause.queries.push(Query { meta, input, value });
                tokens.extend(result);
                Ok(true)
            });
        tokens.iter_mut().filter(|it| **it == Token::WILDCARD).for_each(|it| *it = self.fresh());
        self.terms.import(&tokens)
    }

    fn head(&mut self, rule: &Rule) {
        let mut is_met = vec![false; rule.variables.len()];
        for argument in &rule.arguments {
            let mut tokens = rule::open_term(argument);
            for token in &mut tokens {
                if let Token::Unknown(variable) = *token
                    && std::mem::replace(&mut is_met[variable as usize], true)
                {
                    *token = self.fresh();
                    let both = (self.terms.import(&[*token]), self.variable(variable as usize));
                    self.clause.repeats.push(both);
                }
            }
            self.clause.arguments.push(self.terms.import(&tokens));
        }
    }

    fn constraints(&mut self, rule: &Rule) {
        for (index, variable) in rule.variables.iter().enumerate() {
            for &of in variable.types.iter().skip(1) {
                let member = Constraint::Member(self.variable(index), of);
                self.clause.constraints.push(member);
            }
        }
        for condition in &rule.conditions {
            let start = self.clause.types.len() as u32;
            let (left, right) = (self.variable(condition.variable), self.term(&condition.other));
            let wildcards = start..self.clause.types.len() as u32;
            self.clause.constraints.push(Constraint::Differ { left, right, wildcards });
        }
    }

    fn finish(mut self, rule: &Rule, definition: &Definition) -> Clause {
        self.head(rule);
        self.constraints(rule);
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
                    rule::Ahead::Text(text) => Some(Forbidden::Text(self.term(text))),
                    rule::Ahead::Type(of) => Some(Forbidden::Type(*of)),
                    rule::Ahead::Token(it) => definition.lexicon.id_of(*it).map(Forbidden::Token),
                };
                self.clause.body.extend(forbidden.map(Step::Not));
            }
            let step = rule.elements().get(place).map(|element| match element {
                Element::Text(part) => Step::Text(self.term(std::slice::from_ref(part))),
                Element::Pair { left, right, .. } => Step::Pair(Pair {
                    answer: self.term(left),
                    value: (!is_dropped(right)).then(|| self.term(right)),
                }),
            });
            self.clause.body.extend(step);
        }
        self.clause.value = self.term(&rule.value);
        self.clause
    }
}
