//! How many atoms the values of each operator have, where that is always the same.

use super::fixed_point::fixed_point;
use crate::algebra::Operator;
use crate::grammar::rule::{Element, Kind, Part};
use crate::grammar::{Definition, Rule};

/// The analysis only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Length {
    /// There is no value.
    Never,
    Exactly(usize),
    Any,
}

impl Length {
    fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, _) | (_, Self::Never) => Self::Never,
            (Self::Exactly(a), Self::Exactly(b)) => {
                a.checked_add(b).map_or(Self::Any, Self::Exactly)
            }
            _ => Self::Any,
        }
    }

    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, only) | (only, Self::Never) => only,
            _ if self == other => self,
            _ => Self::Any,
        }
    }
}

/// By operator.
pub(crate) struct Lengths(Vec<Length>);

impl Lengths {
    pub fn new(definition: &Definition) -> Self {
        let mut lengths = Self(vec![Length::Never; definition.operators.len()]);
        let mut users = vec![Vec::new(); lengths.0.len()];
        for (index, rule) in definition.rules.iter().enumerate() {
            rule.elements().iter().filter_map(run).for_each(|it| users[it.index()].push(index));
        }
        fixed_point(definition.rules.len(), &users, |index| {
            let rule = Some(&definition.rules[index]).filter(|rule| rule.body.is_some())?;
            let variables = lengths.of_variables(rule, definition);
            let (own, all) = (sum(rule.value.iter(), &variables), lengths.of(rule.operator));
            lengths.0[rule.operator.index()] = all.or(own);
            (all.or(own) != all).then_some(rule.operator.index())
        });
        lengths
    }

    /// `operator` need not be one that the grammar mentions.
    pub fn of(&self, operator: Operator) -> Length {
        self.0.get(operator.index()).copied().unwrap_or(Length::Never)
    }

    /// By variable. One has a length from its type, or as what is left of a pair's value.
    pub fn of_variables(&self, rule: &Rule, definition: &Definition) -> Vec<Length> {
        let mut lengths = vec![Length::Any; rule.variables.len()];
        for (length, variable) in lengths.iter_mut().zip(&rule.variables) {
            if variable.types.iter().any(|&of| definition.types[of].lengths == (1..=1)) {
                *length = Length::Exactly(1);
            }
        }
        for element in rule.elements() {
            let (Some(operator), (_, pattern)) = (run(element), element.sides()) else { continue };
            let is_open = |part: &&Part| sum([*part].into_iter(), &lengths) == Length::Any;
            let [Part { kind: Kind::Variable(open), .. }] =
                Vec::from_iter(pattern.iter().filter(is_open))[..]
            else {
                continue;
            };
            let others = sum(pattern.iter().filter(|part| !is_open(part)), &lengths);
            lengths[*open] = match (self.of(operator), others) {
                (Length::Exactly(all), Length::Exactly(others)) => {
                    all.checked_sub(others).map_or(Length::Never, Length::Exactly)
                }
                (Length::Any, _) => Length::Any,
                _ => Length::Never,
            };
        }
        lengths
    }
}

/// The operator that `element` runs, if it is a pair of just that.
fn run(element: &Element) -> Option<Operator> {
    match (element, element.sides().0) {
        (Element::Pair { .. }, [only]) => only.operator(),
        _ => None,
    }
}

fn sum<'a>(parts: impl Iterator<Item = &'a Part>, variables: &[Length]) -> Length {
    let lengths = parts.map(|part| match &part.kind {
        Kind::Terminals(text) => Length::Exactly(text.chars().count()),
        Kind::Operator(..) => Length::Exactly(1),
        Kind::Variable(variable) => variables[*variable],
        Kind::Wildcard | Kind::Query { .. } => Length::Any,
    });
    lengths.fold(Length::Exactly(0), Length::plus)
}
