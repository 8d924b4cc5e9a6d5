//! Text, patterns and pairs that nothing can match.

use super::Warnings;
use super::fit::roles;
use super::survey::{self, Survey, applications, built_by, operators_in, queries, texts};
use crate::algebra::{Operator, quote};
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::analysis::Fit;
use crate::grammar::rule::{Kind, Part, variables};

/// The most unbuilt operators that are compared with every name.
const MOST_UNBUILT: usize = 200;
/// The most rules that a pair is compared with.
const MOST_RULES: usize = 256;

/// An operator standing in a body, as a nonterminal would in BNF. Only a query's input can match it.
pub(super) fn text<'a>(survey: &'a Survey) -> Warnings<'a> {
    let reads_input = survey.reach([], |rule| rule.built().flat_map(outside_queries).collect());
    let is_asked = in_queries(survey);
    let rules = survey.rules().filter(move |(_, rule)| reads_input[rule.operator.index()]);
    let standing = rules.flat_map(|(_, rule)| {
        texts(rule).filter_map(move |part| Some((rule, part.operator()?, part)))
    });
    let unmatched = standing.filter(move |(_, operator, _)| !is_asked[operator.index()]);
    Box::new(unmatched.map(|(rule, operator, part)| {
        let outline = survey.operators.outline(operator);
        let help = match survey.first_rule(operator) {
            _ if survey.is_kind(operator) => format!(
                "a kind of token is read in a pair: <{outline}, &text>, or <{outline}> to drop its text"
            ),
            Some(_) => format!("to run it, put it in a pair: <{outline}, &value>"),
            None => format!(
                "terminals go in quotes, as in {}; an operator is run in a pair, as in <{outline}, &value>",
                quote(survey.operators.name(operator))
            ),
        };
        let message = format!("{outline} stands here as text, which no input can match");
        Diagnostic::warning(survey.definition.source(rule), &part.span, message).help(help)
    }))
}

fn outside_queries(expression: &[Part]) -> Vec<Operator> {
    let mut found = Vec::new();
    for part in expression {
        if let Kind::Operator(operator, arguments) = &part.kind {
            found.push(*operator);
            found.extend(arguments.iter().flat_map(|argument| outside_queries(argument)));
        }
    }
    found
}

/// By operator, whether it could be in the input of some query.
fn in_queries(survey: &Survey) -> Vec<bool> {
    let (mut found, mut is_computed) = (Vec::new(), false);
    for (_, rule) in survey.rules() {
        for (_, input) in rule.built().flat_map(queries) {
            found.extend(operators_in(input));
            is_computed |= !queries(input).is_empty()
                || variables(input).iter().any(|(at, _)| rule.variables[*at].types.is_empty());
        }
    }
    if is_computed {
        let passed = survey.rules().flat_map(|(_, rule)| passed_on(rule));
        let passed = passed.chain(survey.start.iter().flat_map(|start| in_arguments(start)));
        // A kind is passed on to be run, as in `Star[Name]`.
        found.extend(passed.filter(|&operator| !survey.is_kind(operator)));
    }
    let tried = survey.trials.iter().flat_map(|trial| queries(trial));
    found.extend(tried.flat_map(|(_, input)| operators_in(input)));
    survey.closure(found.into_iter().map(|operator| (operator, Vec::new())))
}

/// The operators that `rule` can put in a variable: those in its value, and in arguments.
fn passed_on(rule: &Rule) -> Vec<Operator> {
    let arguments = survey::pairs(rule).flat_map(|(left, _)| in_arguments(left));
    arguments.chain(operators_in(&rule.value)).collect()
}

fn in_arguments(expression: &[Part]) -> Vec<Operator> {
    let arguments = applications(expression).into_iter().flat_map(|(_, part)| part.arguments());
    arguments.flatten().filter_map(Part::operator).collect()
}

/// A pattern that names an operator which nothing builds. A case to spare is no fault, so it must
/// also be almost the name of one that is built.
pub(super) fn patterns<'a>(survey: &'a Survey) -> Warnings<'a> {
    let Some(start) = &survey.start else { return Box::new(std::iter::empty()) };
    let rules = &survey.definition.rules;
    let facts = |operators: Vec<Operator>| operators.into_iter().map(|fact| (fact, Vec::new()));
    let all = rules.iter().flat_map(built_by).chain(survey.entries());
    let is_built = survey.closure(facts(all.collect()));
    let data = rules.iter().flat_map(passed_on).chain(in_arguments(start));
    let is_data = survey.closure(facts(data.collect()));
    let own = survey.rules().filter(|(_, rule)| rule.file == 0 && rule.body.is_some());
    let named = own.flat_map(|(_, rule)| survey::patterns(rule).flat_map(applications));
    let unbuilt = named.filter(move |(operator, _)| !is_built[operator.index()]);
    Box::new(unbuilt.take(MOST_UNBUILT).filter_map(move |(operator, part)| {
        let meant = survey.meant(operator, |other| is_data[other.index()])?;
        let [outline, meant] = [operator, meant].map(|named| survey.operators.outline(named));
        let message = format!("this pattern can never match: nothing builds {outline}");
        let warning = Diagnostic::warning(&survey.definition.files[0].source, &part.span, message);
        Some(warning.help(format!("the grammar builds {meant}; is one of the two a slip?")))
    }))
}

/// A pair whose arguments fit no head of its operator, or whose pattern fits none of its values.
pub(super) fn pairs<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, roles) = (survey.definition, roles(survey));
    let own = survey.rules().filter(|(_, rule)| rule.file == 0);
    let pairs = own.flat_map(|(id, rule)| survey::pairs(rule).map(move |pair| (id, pair)));
    Box::new(pairs.filter_map(move |(id, (left, right))| {
        let [call] = left else { return None };
        let operator = call.operator().filter(|&it| definition.written_group(it).is_none())?;
        // What text a token is asked for has a lint of its own.
        let is_text = matches!(right, [] | [Part { kind: Kind::Terminals(_), .. }]);
        if is_text && definition.lexicon.id_of(operator).is_some() {
            return None;
        }
        let callees = Some(definition.rules_of(operator)).filter(|all| all.len() <= MOST_RULES)?;
        let first = &definition.rules[*callees.first()?];
        let applying: Vec<&Rule> = (callees.iter())
            .map(|&callee| (&definition.rules[callee], &roles[callee]))
            .filter(|(rule, roles)| roles.fit_all(&rule.arguments, call.arguments()) != Fit::No)
            .map(|(rule, _)| rule)
            .collect();
        let may_match =
            |rule: &&Rule| rule.body.is_none() || roles[id].fit(right, &rule.value) != Fit::No;
        if applying.iter().any(may_match) {
            return None;
        }
        let outline = survey.operators.outline(operator);
        let warn = |message: String, shown: &Rule, note: &str| {
            let warning = Diagnostic::warning(survey.source(Some(id)), &call.span, message);
            warning.note(definition.source(shown), &shown.head_span, note)
        };
        Some(match applying.first() {
            None => {
                let message = format!("no rule for {outline} takes these arguments");
                warn(message, first, "its rules start here")
            }
            Some(rule) => {
                let message =
                    format!("no value of {outline} can match this pair's right component");
                warn(
                    message,
                    rule,
                    "one of its values is here; a variable such as &value takes any",
                )
            }
        })
    }))
}
