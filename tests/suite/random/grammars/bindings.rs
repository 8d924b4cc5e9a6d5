//! Instances of a rule (Definition 17), found by trying every split.

use std::rc::Rc;

use super::tree::{Item, Rule, Term, holds, is_answer, node, terminals, text};
use super::types::FINITE_TYPES;

/// The answers that some of a rule's variables stand for.
#[derive(Clone)]
pub struct Bindings<'a> {
    pub rule: &'a Rule,
    values: Vec<Option<Rc<[Item]>>>,
}

impl<'a> Bindings<'a> {
    pub fn new(rule: &'a Rule) -> Self {
        Self { rule, values: vec![None; rule.variables.len()] }
    }

    /// Each way in which the head of `rule` is `atom`.
    pub fn of_head(rule: &'a Rule, atom: &Item) -> Vec<Self> {
        Self::new(rule).matching(std::slice::from_ref(&rule.head), std::slice::from_ref(atom))
    }

    /// Whether every variable in `term` is bound.
    pub fn knows(&self, term: &[Item]) -> bool {
        !holds(term, &|item| matches!(item, Item::Variable(n) if self.values[*n].is_none()))
    }

    pub fn substitute(&self, term: &[Item]) -> Term {
        let mut result = Vec::new();
        for item in term {
            match item {
                Item::Terminal(_) | Item::Wildcard => result.push(item.clone()),
                Item::Variable(n) => result.extend_from_slice(self.values[*n].as_ref().unwrap()),
                Item::Node(kind, operands) => {
                    result.push(node(*kind, operands.iter().map(|term| self.substitute(term))));
                }
            }
        }
        result
    }

    /// These bindings and one more, unless that breaks a type or a condition.
    pub fn with(&self, variable: usize, value: &[Item]) -> Option<Self> {
        let fits = match self.rule.variables[variable] {
            Some(of) => text(value).is_some_and(|text| (of.contains)(&text)),
            None => is_answer(value),
        };
        let mut next = fits.then(|| self.clone())?;
        next.values[variable] = Some(value.into());
        let is_broken = self.rule.conditions.iter().any(|(variable, other)| {
            let value = next.values[*variable].as_deref();
            value.is_some_and(|value| next.knows(other) && !next.matching(other, value).is_empty())
        });
        (!is_broken).then_some(next)
    }

    /// Every way to bind more variables so that `pattern` becomes `subject`.
    pub fn matching(&self, pattern: &[Item], subject: &[Item]) -> Vec<Self> {
        let Some((first, pattern)) = pattern.split_first() else {
            return if subject.is_empty() { vec![self.clone()] } else { Vec::new() };
        };
        match (first, subject.split_first()) {
            (Item::Variable(n), _) => match &self.values[*n] {
                Some(value) => (subject.strip_prefix(&**value))
                    .map_or(Vec::new(), |rest| self.matching(pattern, rest)),
                None => (if pattern.is_empty() { subject.len() } else { 0 }..=subject.len())
                    .filter_map(|cut| Some((self.with(*n, &subject[..cut])?, &subject[cut..])))
                    .flat_map(|(next, rest)| next.matching(pattern, rest))
                    .collect(),
            },
            (Item::Wildcard, _) => (if pattern.is_empty() { subject.len() } else { 0 }
                ..=subject.len())
                .filter(|&cut| is_answer(&subject[..cut]))
                .flat_map(|cut| self.matching(pattern, &subject[cut..]))
                .collect(),
            (Item::Node(kind, patterns), Some((Item::Node(other, operands), rest)))
                if kind == other && patterns.len() == operands.len() =>
            {
                let sides = patterns.iter().zip(operands.iter());
                self.matching_all(sides.map(|(a, b)| (&a[..], &b[..])).chain([(pattern, rest)]))
            }
            (_, Some((item, rest))) if item == first => self.matching(pattern, rest),
            _ => Vec::new(),
        }
    }

    /// As [`Self::matching`], for several patterns at once, each with its subject.
    pub fn matching_all<'t>(
        &self,
        sides: impl IntoIterator<Item = (&'t [Item], &'t [Item])>,
    ) -> Vec<Self> {
        sides.into_iter().fold(vec![self.clone()], |ways, (pattern, subject)| {
            ways.iter().flat_map(|way| way.matching(pattern, subject)).collect()
        })
    }

    /// Every way to give `variables`, where they are unbound and of a finite type, a member of it.
    pub fn ranging(&self, variables: impl IntoIterator<Item = usize>) -> Vec<Self> {
        let mut ways = vec![self.clone()];
        for variable in variables.into_iter().filter(|&variable| self.values[variable].is_none()) {
            let of = self.rule.variables[variable];
            if let Some(of) = of.filter(|of| FINITE_TYPES.contains(of)) {
                let with_each = |way: Self| {
                    of.members.iter().filter_map(move |it| way.with(variable, &terminals(it)))
                };
                ways = ways.into_iter().flat_map(with_each).collect();
            }
        }
        ways
    }

    /// As [`Self::ranging`], for all variables.
    pub fn completions(&self) -> Vec<Self> {
        self.ranging(0..self.values.len())
    }
}
