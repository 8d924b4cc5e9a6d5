//! Repetitions without end whose rounds can be empty, so that a text has endlessly many derivations.

use super::Warnings;
use super::survey::Survey;
use crate::algebra::Operator;
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::analysis::Textless;
use crate::grammar::rule::{Element, Kind, Part, Role};
use crate::grammar::types::TypeId;

/// The operators that have to generate the empty text for `elements` to, if that is all it takes.
fn needs(survey: &Survey, rule: &Rule, elements: &[Element]) -> Option<Vec<Operator>> {
    let mut needs = Vec::new();
    for element in elements {
        for part in element.sides().0 {
            match (&part.kind, element) {
                (Kind::Operator(operator, _), Element::Pair { .. }) => needs.push(*operator),
                (Kind::Variable(variable), _) => {
                    let types = &rule.variables[*variable].types;
                    let is_empty = |&of: &TypeId| survey.definition.types[of].contains("");
                    (!types.is_empty() && types.iter().all(is_empty)).then_some(())?;
                }
                _ => return None,
            }
        }
    }
    Some(needs)
}

/// Whether `rule` takes any arguments, and nothing but its body can stop it.
fn is_general(rule: &Rule) -> bool {
    let takes_any = |argument: &Vec<Part>| matches!(argument[..], [Part { kind: Kind::Variable(it), .. }] if rule.variables[it].types.is_empty());
    rule.body.is_some()
        && rule.arguments.iter().all(takes_any)
        && rule.conditions.is_empty()
        && rule.exclusions.is_empty()
}

pub(super) fn empty_rounds<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, textless) = (survey.definition, Textless::new(survey.definition));
    let judgments = (survey.operators.iter())
        .filter(|&it| textless.operator(it) && survey.first_rule(it).is_some())
        .map(|judgment| (judgment, Vec::new()));
    let clauses = (definition.rules.iter().filter(|rule| is_general(rule)))
        .filter_map(|rule| Some((rule.operator, needs(survey, rule, rule.elements())?)));
    let can_be_empty = survey.closure(clauses.chain(judgments));
    let rounds = survey.rules().filter(|(_, rule)| rule.has_role(Role::Group) && is_general(rule));
    Box::new(rounds.filter_map(move |(_, rule)| {
        let (again, round) = rule.elements().split_last()?;
        again.sides().0.first()?.operator().filter(|&it| it == rule.operator)?;
        needs(survey, rule, round)?.iter().all(|it| can_be_empty[it.index()]).then(|| {
            let message = "a round of this repetition can be empty, so it can go on without end";
            Diagnostic::warning(definition.source(rule), again.span(), message)
                .help("make each round read something, as in (<A> | <B>)* for (<A>? <B>?)*")
        })
    }))
}
