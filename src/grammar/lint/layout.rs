//! Plain text that can never be read, since the layout before it takes its start.

use super::Warnings;
use super::survey::{Survey, operators_in, pairs};
use crate::algebra::{Operator, quote};
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::lexicon::Layout;
use crate::grammar::rule::{Kind, Part};

/// The most parts that may all be empty and are still looked behind.
const REACH: usize = 16;

/// What can have been read last at a place in a rule.
#[derive(Default)]
struct Behind {
    /// Plain text, or something unknown.
    is_plain: bool,
    /// The end of one of these.
    operators: Vec<Operator>,
    /// Whatever was read before the rule.
    is_outside: bool,
}

impl Behind {
    /// At the end of `parts`. `is_nullable` is by operator.
    fn of(parts: &[&Part], is_nullable: &[bool]) -> Self {
        let mut behind = Self::default();
        for part in parts.iter().rev() {
            match part.operator().filter(|_| behind.operators.len() < REACH) {
                Some(operator) => behind.operators.push(operator),
                None => return Self { is_plain: true, ..behind },
            }
            if part.operator().is_some_and(|it| !is_nullable[it.index()]) {
                return behind;
            }
        }
        Self { is_outside: true, ..behind }
    }

    /// Whether it can be plain text from within the rule, given which operators can end in that.
    fn can_be_plain(&self, ends_plain: &[bool]) -> bool {
        self.is_plain || self.operators.iter().any(|it| ends_plain[it.index()])
    }
}

fn parts(rule: &Rule) -> Vec<&Part> {
    rule.elements().iter().flat_map(|element| element.sides().0).collect()
}

/// The operators that `rule` hands on or queries, which may then be run anywhere.
fn loose(rule: &Rule) -> impl Iterator<Item = Operator> {
    let inside = pairs(rule).flat_map(|(left, _)| left).flat_map(|part| {
        operators_in(std::slice::from_ref(part))
            .into_iter()
            .skip(usize::from(part.operator().is_some()))
    });
    inside.chain(operators_in(&rule.value))
}

pub(super) fn taken_text<'a>(survey: &'a Survey) -> Warnings<'a> {
    let definition = survey.definition;
    let (Some(Layout::Regex { one, .. }), Some(opening)) =
        (&definition.lexicon.layout, definition.lexicon.opening)
    else {
        return Box::new(std::iter::empty());
    };
    let rules = || survey.rules().map(|(_, rule)| rule).filter(|rule| !rule.is_token());
    // One with a variable in its body can end in plain text anyway, so it need not count as empty.
    let is_nullable = survey.closure(rules().filter_map(|rule| {
        Some((rule.operator, parts(rule).into_iter().map(Part::operator).collect::<Option<_>>()?))
    }));
    let ends_plain = survey.closure(rules().flat_map(|rule| {
        let Behind { is_plain, operators, .. } = Behind::of(&parts(rule), &is_nullable);
        let premises = operators.into_iter().map(|it| vec![it]).chain(is_plain.then(Vec::new));
        premises.map(|premises| (rule.operator, premises))
    }));
    // A start of one operator follows the layout that an input begins with. Any other is not followed up.
    let first = match survey.start.as_deref() {
        Some([only]) if only.arguments().is_empty() => only.operator(),
        None if definition.start.is_some() => definition.rules.first().map(|rule| rule.operator),
        _ => None,
    };
    let mut is_run = vec![false; ends_plain.len()];
    let mut clauses = Vec::new();
    for rule in rules() {
        let parts = parts(rule);
        for (place, operator) in
            parts.iter().enumerate().filter_map(|(at, it)| Some((at, it.operator()?)))
        {
            let behind = Behind::of(&parts[..place], &is_nullable);
            clauses.extend(behind.can_be_plain(&ends_plain).then(|| (operator, Vec::new())));
            clauses.extend(behind.is_outside.then(|| (operator, vec![rule.operator])));
            is_run[operator.index()] |= operator != rule.operator;
        }
    }
    let started = survey.start.iter().flat_map(|start| operators_in(start));
    let unused = rules().map(|rule| rule.operator).filter(|it| !is_run[it.index()]);
    let anywhere = started.chain(unused).filter(|&it| Some(it) != first);
    let anywhere = anywhere.chain(rules().flat_map(loose)).chain(survey.tried());
    let follows_plain = survey.closure(anywhere.map(|it| (it, Vec::new())).chain(clauses));
    Box::new(rules().flat_map(move |rule| {
        let parts = parts(rule);
        let warning = |(place, part): (usize, &&Part)| {
            let Kind::Terminals(text) = &part.kind else { return None };
            definition.types[*one].longest_prefix(text).filter(|(taken, _)| !taken.is_empty())?;
            let behind = Behind::of(&parts[..place], &is_nullable);
            if behind.can_be_plain(&ends_plain)
                || (behind.is_outside && follows_plain[rule.operator.index()])
            {
                return None;
            }
            let message =
                format!("{} is never read here: the layout before it takes its start", quote(text));
            let layout = survey.first_rule(opening)?;
            let warning = Diagnostic::warning(definition.source(rule), &part.span, message);
            let warning = warning.help("leave that out of the layout");
            Some(warning.note(
                definition.source(layout),
                &layout.head_span,
                "the layout is declared here",
            ))
        };
        Vec::from_iter(parts.iter().enumerate().filter_map(warning))
    }))
}
