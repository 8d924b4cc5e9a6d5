//! A keyword in plain quotes that a name can touch, so that `forward` is also `f or ward`.

use super::Warnings;
use super::survey::Survey;
use crate::algebra::{Operator, quote};
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::rule::{Element, Kind, Part};
use crate::grammar::types::Type;

/// A type for names has these, and none of those.
const NAMES: [&str; 2] = ["x", "forward"];
const NO_NAMES: [&str; 4] = ["", "x y", "x(", "x;"];

#[derive(Clone, Copy)]
enum Side {
    Start,
    End,
}

/// What an untyped variable is taken to generate.
#[derive(Clone, Copy, PartialEq)]
enum Variables {
    Text,
    Nothing,
}

struct Edges<'a> {
    survey: &'a Survey<'a>,
    /// By operator, whether it can generate the empty text.
    is_nullable: Vec<bool>,
}

/// The parts that `elements` read, from one side in.
fn parts(elements: &[Element], side: Side) -> Vec<&Part> {
    let mut parts: Vec<&Part> = elements.iter().flat_map(|element| element.sides().0).collect();
    if let Side::End = side {
        parts.reverse();
    }
    parts
}

fn types<'a>(survey: &Survey<'a>, rule: &Rule, part: &Part) -> Vec<&'a Type> {
    let Kind::Variable(variable) = part.kind else { return Vec::new() };
    rule.variables[variable].types.iter().map(|&id| &*survey.definition.types[id]).collect()
}

fn may_be_empty(types: &[&Type]) -> bool {
    !types.is_empty() && types.iter().all(|of| of.contains(""))
}

/// The rules that take no care over what comes next. A condition or a lookahead may well be such care.
fn careless<'a>(survey: &'a Survey) -> impl Iterator<Item = &'a Rule> {
    let is_careless = |rule: &&Rule| rule.conditions.is_empty() && rule.lookaheads.is_empty();
    let rules = survey.rules().map(|(_, rule)| rule);
    rules.filter(|rule| rule.body.is_some() && !rule.is_token()).filter(is_careless)
}

/// By operator, whether it can generate the empty text.
fn nullable(survey: &Survey, variables: Variables) -> Vec<bool> {
    survey.closure(careless(survey).filter_map(|rule| {
        let parts = parts(rule.elements(), Side::Start);
        let may_vanish = |part: &&Part| match (&part.kind, &types(survey, rule, part)[..]) {
            (Kind::Operator(..), _) => true,
            (Kind::Variable(_), []) => variables == Variables::Nothing,
            (_, types) => may_be_empty(types),
        };
        let needs = parts.iter().filter_map(|part| part.operator()).collect();
        parts.iter().all(may_vanish).then_some((rule.operator, needs))
    }))
}

impl Edges<'_> {
    /// The parts of `elements` that can be the first to read something, seen from one side.
    fn outermost<'e>(&self, rule: &Rule, elements: &'e [Element], side: Side) -> Vec<&'e Part> {
        let mut parts = parts(elements, side);
        let may_vanish = |part: &Part| match part.operator() {
            Some(operator) => self.is_nullable[operator.index()],
            None => may_be_empty(&types(self.survey, rule, part)),
        };
        parts.truncate(parts.iter().take_while(|part| may_vanish(part)).count() + 1);
        parts
    }

    fn is_name(&self, rule: &Rule, part: &Part) -> bool {
        let [of] = types(self.survey, rule, part)[..] else { return false };
        NAMES.iter().all(|it| of.contains(it)) && !NO_NAMES.iter().any(|it| of.contains(it))
    }

    /// By operator, whether what it generates can have a name at that side.
    fn named(&self, side: Side, is_wrapper: &[bool]) -> Vec<bool> {
        self.survey.closure(careless(self.survey).flat_map(|rule| {
            let outermost = self.outermost(rule, rule.elements(), side).into_iter();
            outermost.filter_map(move |part| match unwrapped(part, is_wrapper) {
                part if self.is_name(rule, part) => Some((rule.operator, Vec::new())),
                part => Some((rule.operator, vec![part.operator()?])),
            })
        }))
    }
}

/// What `part` runs, if it is an operator such as `Token[…]` around one thing.
fn unwrapped<'p>(mut part: &'p Part, is_wrapper: &[bool]) -> &'p Part {
    while let Kind::Operator(operator, arguments) = &part.kind
        && let [argument] = &arguments[..]
        && let [inner] = &argument[..]
        && is_wrapper[operator.index()]
    {
        part = inner;
    }
    part
}

/// By operator, whether it reads its one argument and need not read anything else.
fn wrappers(survey: &Survey) -> Vec<bool> {
    let adds_nothing = nullable(survey, Variables::Nothing);
    let reads_argument = |rule: &&Rule| {
        let [argument] = &rule.arguments[..] else { return false };
        let [Part { kind: Kind::Variable(own), .. }] = argument[..] else { return false };
        let is_own = |part: &&Part| matches!(part.kind, Kind::Variable(it) if it == own);
        adds_nothing[rule.operator.index()]
            && parts(rule.elements(), Side::Start).iter().any(is_own)
    };
    survey.closure(careless(survey).filter(reads_argument).map(|rule| (rule.operator, Vec::new())))
}

/// One warning is enough, since the cure is the same for all.
pub(super) fn beside_names<'a>(survey: &'a Survey) -> Warnings<'a> {
    let edges = Edges { survey, is_nullable: nullable(survey, Variables::Text) };
    let is_wrapper = wrappers(survey);
    let [starts, ends] = [Side::Start, Side::End].map(|side| edges.named(side, &is_wrapper));
    let touches = |rule: &Rule, elements: &[Element], side, named: &[bool]| {
        let is_named = |operator: Operator| named[operator.index()];
        let mut parts =
            edges.outermost(rule, elements, side).into_iter().map(|it| unwrapped(it, &is_wrapper));
        parts.any(|part| edges.is_name(rule, part) || part.operator().is_some_and(is_named))
    };
    let in_rule = |rule: &Rule| {
        let body = rule.elements();
        body.iter().enumerate().find_map(|(place, element)| {
            let [part] = element.sides().0 else { return None };
            let Part { kind: Kind::Terminals(word), span } = unwrapped(part, &is_wrapper) else { return None };
            let is_keyword = word.chars().count() > 1 && word.chars().all(char::is_lowercase);
            let is_touched = is_keyword
                && (touches(rule, &body[..place], Side::End, &ends)
                    || touches(rule, &body[place + 1..], Side::Start, &starts));
            is_touched.then(|| {
                let message = format!("nothing keeps {} apart from a name beside it, so it can be read out of a longer word", quote(word));
                let help = format!("use tokens: write `{word}`, declare names as in Name ::= /[a-z]+/, and skip blanks with `Layout: /\\s+/`");
                Diagnostic::warning(survey.definition.source(rule), span, message).help(help)
            })
        })
    };
    Box::new(careless(survey).filter(|rule| rule.file == 0).find_map(in_rule).into_iter())
}
