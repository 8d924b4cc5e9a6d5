//! Operators that get run but have no rules, or none with that many arguments.

use std::cell::LazyCell;
use std::path::Path;

use super::Warnings;
use super::flow::{Arrival, arrivals};
use super::survey::Survey;
use crate::algebra::Operator;
use crate::diagnostic::Diagnostic;
use crate::grammar::files::LIBRARIES;
use crate::grammar::{Definition, Sources};
use crate::syntax::is_token_name;

/// The most doubtful arrivals that are compared with every name.
const MOST_DOUBTFUL: usize = 200;

pub(super) fn operators<'a>(survey: &'a Survey) -> Warnings<'a> {
    let operators = &survey.operators;
    let meant = |slip| survey.meant(slip, |other| survey.first_rule(other).is_some());
    // What may only be data is reported if it looks like a slip: written once, and almost right.
    // `Number[&n]` beside rules for `Number` is how a tree is usually named, so that is no sign.
    let looks_wrong = move |slip: Operator| {
        meant(slip).is_some_and(|meant| operators.arity(meant) > 0 || operators.arity(slip) == 0)
    };
    let (mut found, doubtful): (Vec<_>, Vec<_>) =
        arrivals(survey).into_iter().partition(|arrival| arrival.is_sure);
    let lone = doubtful.into_iter().filter(|lone| survey.mentions[lone.operator.index()] == 1);
    found.extend(lone.take(MOST_DOUBTFUL).filter(|lone| looks_wrong(lone.operator)));
    let libraries = LazyCell::new(libraries);
    Box::new(found.into_iter().map(move |arrival| {
        let Arrival { operator, written: (rule, part), run, .. } = arrival;
        let (source, outline) = (survey.source(rule), operators.outline(operator));
        let warn = |message| Diagnostic::warning(source, &part.span, message);
        let undefined = || warn(format!("{outline} is run, but has no rules"));
        let name = operators.name(operator);
        let library = || libraries.iter().find(|(_, library)| defines(library, survey, operator));
        let warning = match meant(operator) {
            _ if is_token_name(name) => warn(format!("{name} is not a token of this grammar"))
                .help("only the rules and the start add tokens, and a test does not"),
            Some(meant) if operators.name(meant) == name => {
                let (given, taken) = (operators.arity(operator), operators.arity(meant));
                let (given, taken) = (arguments(given), arguments(taken));
                warn(format!("{name} is run with {given}, but its rules take {taken}"))
                    .help(format!("did you mean {}?", operators.outline(meant)))
            }
            near => undefined().help(match (near, library()) {
                (Some(near), None) => format!("did you mean {}?", operators.name(near)),
                (Some(near), Some((library, _))) => {
                    format!(
                        "did you mean {}? If not, add `Import: {library}`",
                        operators.name(near)
                    )
                }
                (None, Some((library, _))) => format!("add `Import: {library}`, which defines it"),
                (None, None) => {
                    "give it a rule; if it is meant to generate nothing, one with the body {}"
                        .into()
                }
            }),
        };
        match std::ptr::eq(part, run.1) {
            true => warning,
            false => warning.note(survey.source(run.0), &run.1.span, format!("{name} is run here")),
        }
    }))
}

fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}

fn libraries() -> Vec<(&'static str, Definition)> {
    let load =
        |(name, text)| Some((name, Sources::new(Path::new(name), [(name, text)]).load().ok()?));
    LIBRARIES.into_iter().filter_map(load).collect()
}

fn defines(library: &Definition, survey: &Survey, operator: Operator) -> bool {
    let wanted = (survey.operators.name(operator), survey.operators.arity(operator));
    let own = library.rules.iter().filter(|rule| rule.file == 0);
    own.map(|rule| (library.operators.name(rule.operator), rule.arguments.len()))
        .any(|defined| defined == wanted)
}
