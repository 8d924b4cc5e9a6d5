//! What the lints share: where operators are written, and which rules are in play.

use crate::algebra::{Answer, Operator, Operators, Token};
use crate::diagnostic::{Source, nearest};
use crate::grammar::analysis::closure;
use crate::grammar::lexicon::Spelling;
use crate::grammar::rule::{Ahead, Element, Expression, Kind, Part, for_each_part};
use crate::grammar::{Definition, Rule, RuleId, closed_expression};

/// The rules to look at, besides those that the start can reach.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// All of the loaded file's, and those that they can reach.
    File,
    Start,
}

pub(super) struct Survey<'a> {
    pub definition: &'a Definition,
    /// The grammar's, and any others that the start mentions.
    pub operators: Operators,
    /// The start, if a `Start:` line or the user gives one.
    pub start: Option<Expression>,
    /// The queries of the file's tests, unless only the start is of interest.
    pub trials: Vec<&'a [Part]>,
    /// The text of a start that the user gives.
    given: Option<Source>,
    /// By operator, whether its rules are looked at.
    covered: Vec<bool>,
    /// By operator, how often it is written, not counting the heads of its own rules.
    pub mentions: Vec<usize>,
}

impl<'a> Survey<'a> {
    pub fn new(definition: &'a Definition, start: Option<&Answer>, scope: Scope) -> Self {
        let mut operators = (*definition.operators).clone();
        let given = start.map(|start| Source::new("start", start.as_str()));
        let start = match &given {
            // One that nests deeper than a grammar may is left unchecked.
            Some(source) => closed_expression(source, &mut operators).ok(),
            None => definition.written_start.clone(),
        };
        let mut mentions = vec![0; operators.len()];
        let cases = definition.cases.iter().filter(|_| scope == Scope::File);
        let trials: Vec<&[Part]> = cases.map(|case| case.query.as_slice()).collect();
        let rules = definition.rules.iter().filter(|rule| is_written(definition, rule));
        let written = rules.flat_map(Rule::expressions).chain(start.as_deref());
        let written = written.chain(trials.iter().copied()).flat_map(operators_in);
        let ahead = definition.rules.iter().flat_map(looked_for);
        let tested = definition.cases.iter().flat_map(|case| case.values.iter().flatten());
        for operator in written.chain(ahead).chain(tested.filter_map(operator_of)) {
            mentions[operator.index()] += 1;
        }
        let mut survey =
            Self { definition, operators, start, trials, given, covered: vec![], mentions };
        let own = definition.rules.iter().filter(|rule| rule.file == 0 && scope == Scope::File);
        survey.covered =
            survey.reach(own.map(|rule| rule.operator).chain(survey.tried()), built_by);
        survey
    }

    pub fn covers(&self, rule: &Rule) -> bool {
        self.covered[rule.operator.index()]
    }

    /// The operators that the file's tests name in their queries.
    pub fn tried(&self) -> Vec<Operator> {
        self.trials.iter().copied().flat_map(operators_in).collect()
    }

    /// The operators that are built outside the rules.
    pub fn entries(&self) -> Vec<Operator> {
        self.start.iter().flat_map(|start| operators_in(start)).chain(self.tried()).collect()
    }

    /// Whether the start is the user's, and so is not in the loaded file.
    pub fn is_restarted(&self) -> bool {
        self.given.is_some()
    }

    pub fn is_kind(&self, operator: Operator) -> bool {
        let lexicon = &self.definition.lexicon;
        lexicon.id_of(operator).is_some_and(|id| matches!(lexicon.tokens[id].1, Spelling::Kind(_)))
    }

    /// The rules that are looked at. That of the empty token stands for the `Layout:` line.
    pub fn rules(&self) -> impl Iterator<Item = (RuleId, &'a Rule)> {
        RuleId::each(&self.definition.rules)
            .filter(|(_, rule)| self.covers(rule) && is_written(self.definition, rule))
    }

    /// The first rule of `operator`, if it has any.
    pub fn first_rule(&self, operator: Operator) -> Option<&'a Rule> {
        self.definition.rules_of(operator).first().map(|&id| &self.definition.rules[id])
    }

    /// The text that `rule` is written in, or for `None`, the start.
    pub fn source(&self, rule: Option<RuleId>) -> &Source {
        match rule {
            Some(id) => self.definition.source(&self.definition.rules[id]),
            None => self.given.as_ref().unwrap_or(&self.definition.files[0].source),
        }
    }

    /// By operator, whether the start or `roots` lead to it, if a rule leads to what `next` says.
    pub fn reach(
        &self,
        roots: impl IntoIterator<Item = Operator>,
        next: fn(&Rule) -> Vec<Operator>,
    ) -> Vec<bool> {
        let start = match &self.start {
            Some(start) => operators_in(start),
            None => self.definition.start.iter().flatten().filter_map(operator_of).collect(),
        };
        let roots = start.into_iter().chain(self.definition.lexicon.opening).chain(roots);
        let facts = roots.map(|root| (root, Vec::new()));
        let steps = (self.definition.rules.iter())
            .flat_map(|rule| next(rule).into_iter().map(|next| (next, vec![rule.operator])));
        self.closure(facts.chain(steps))
    }

    /// By operator, whether it follows from `clauses`: one holds if all that are listed with it do.
    pub fn closure(&self, clauses: impl Iterator<Item = (Operator, Vec<Operator>)>) -> Vec<bool> {
        let numbered = clauses.map(|(conclusion, premises)| {
            (conclusion.index(), premises.into_iter().map(Operator::index))
        });
        closure(self.operators.len(), numbered)
    }

    /// The `eligible` operator that `slip` most likely stands for: one of the same name, or else
    /// one of a near name that takes as many arguments.
    pub fn meant(&self, slip: Operator, eligible: impl Fn(Operator) -> bool) -> Option<Operator> {
        let operators = &self.operators;
        let (name, arity) = (operators.name(slip), operators.arity(slip));
        let is_written = |other| self.definition.written_operator(other) == other;
        let others = || {
            operators.iter().filter(|&other| other != slip && is_written(other) && eligible(other))
        };
        let alike = || others().filter(|&other| operators.arity(other) == arity);
        let namesakes = others().filter(|&other| operators.name(other) == name);
        namesakes.min_by_key(|&other| operators.arity(other).abs_diff(arity)).or_else(|| {
            let near = nearest(name, alike().map(|other| operators.name(other)))?;
            // Any short name is near any other, so only a small share of a name may differ.
            let distance = strsim::osa_distance(&name.to_lowercase(), &near.to_lowercase());
            let is_close = 3 * distance <= name.chars().count().max(near.chars().count());
            alike().find(|&other| is_close && operators.name(other) == near)
        })
    }
}

/// The other tokens' rules only repeat the layout.
fn is_written(definition: &Definition, rule: &Rule) -> bool {
    !rule.is_token() || definition.lexicon.opening == Some(rule.operator)
}

/// The tokens in the lookaheads of `rule`.
fn looked_for(rule: &Rule) -> impl Iterator<Item = Operator> {
    rule.lookaheads.iter().filter_map(|lookahead| match lookahead.ahead {
        Ahead::Token(token) => Some(token),
        _ => None,
    })
}

fn operator_of(token: &Token) -> Option<Operator> {
    match token {
        Token::Constant(operator) | Token::Operator(operator) => Some(*operator),
        _ => None,
    }
}

/// Every operator in `expression` at any depth, with the part that applies it.
pub(super) fn applications(expression: &[Part]) -> Vec<(Operator, &Part)> {
    let mut found = Vec::new();
    for_each_part(expression, &mut |part| {
        found.extend(part.operator().map(|operator| (operator, part)));
    });
    found
}

pub(super) fn operators_in(expression: &[Part]) -> Vec<Operator> {
    applications(expression).into_iter().map(|(operator, _)| operator).collect()
}

/// The left and right components of the pairs in the body of `rule`.
pub(super) fn pairs(rule: &Rule) -> impl Iterator<Item = (&[Part], &[Part])> {
    rule.elements().iter().filter_map(|element| match element {
        Element::Pair { left, right, .. } => Some((left.as_slice(), right.as_slice())),
        Element::Text(_) => None,
    })
}

/// The text in the body of `rule`.
pub(super) fn texts(rule: &Rule) -> impl Iterator<Item = &Part> {
    rule.elements().iter().filter_map(|element| match element {
        Element::Text(part) => Some(part),
        Element::Pair { .. } => None,
    })
}

/// The expressions of `rule` that answers are matched against.
pub(super) fn patterns(rule: &Rule) -> impl Iterator<Item = &[Part]> {
    rule.arguments.iter().map(Vec::as_slice).chain(pairs(rule).map(|(_, right)| right))
}

pub(super) fn built_by(rule: &Rule) -> Vec<Operator> {
    rule.built().flat_map(operators_in).collect()
}

/// The operands of every query in `expression`.
pub(super) fn queries(expression: &[Part]) -> Vec<(&[Part], &[Part])> {
    let mut found = Vec::new();
    for_each_part(expression, &mut |part| {
        if let Kind::Query { meta, input, .. } = &part.kind {
            found.push((meta.as_slice(), input.as_slice()));
        }
    });
    found
}

/// The parts that `rule` runs as meta-syntax: those of left components, and of left operands.
pub(super) fn run_by(rule: &Rule) -> impl Iterator<Item = &Part> {
    let metas = rule.built().flat_map(queries).map(|(meta, _)| meta);
    pairs(rule).map(|(left, _)| left).chain(metas).flatten()
}

/// Marks the nodes of a graph that `from` leads to, and returns those that were not marked before.
pub(super) fn visit<I: Iterator<Item = usize>>(
    from: usize,
    seen: &mut [bool],
    next: impl Fn(usize) -> I,
) -> Vec<usize> {
    let (mut found, mut pending) = (Vec::new(), vec![from]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            found.push(node);
            pending.extend(next(node));
        }
    }
    found
}
