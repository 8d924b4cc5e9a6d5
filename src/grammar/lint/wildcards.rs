//! `_` and `&_`, written as other languages write a wildcard.

use super::Warnings;
use super::survey::{Survey, applications, built_by, patterns};
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::rule::{Part, variables};

const HELP: &str = "to match any answer, write *";

/// `_` is an operator like any other, so it is no slip in a grammar that builds it.
pub(super) fn underscores<'a>(survey: &'a Survey) -> Warnings<'a> {
    let is_underscore =
        |&it: &_| survey.operators.name(it) == "_" && survey.operators.arity(it) == 0;
    let is_built = |it: &_| {
        let built = survey.definition.rules.iter().flat_map(built_by);
        built.chain(survey.entries()).any(|built| built == *it)
    };
    let underscore = survey.operators.iter().find(is_underscore).filter(|it| !is_built(it));
    Box::new(survey.rules().flat_map(move |(_, rule)| {
        let source = survey.definition.source(rule);
        let conditions = rule.conditions.iter().map(|condition| condition.other.as_slice());
        let named = patterns(rule).chain(conditions).flat_map(applications);
        let operators =
            named.filter(move |(it, _)| Some(*it) == underscore).map(move |(_, part)| {
                let message = "_ is an operator here, which matches only itself";
                Diagnostic::warning(source, &part.span, message).help(HELP)
            });
        operators.chain(repeated_variable(survey, rule))
    }))
}

fn repeated_variable(survey: &Survey, rule: &Rule) -> Option<Diagnostic> {
    let is_it = |&(variable, _): &(usize, _)| rule.variables[variable].name == "_";
    let places = |expression| variables(expression).into_iter().filter(is_it);
    let (_, second) = patterns(rule).flat_map(places).nth(1)?;
    let is_read = rule.built().any(|it: &[Part]| variables(it).iter().any(is_it));
    let message = "&_ is a variable like any other, so this must match the same as the first";
    (!is_read)
        .then(|| Diagnostic::warning(survey.definition.source(rule), second, message).help(HELP))
}
