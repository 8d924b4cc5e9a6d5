//! Recursion with no way out.

use super::Warnings;
use super::survey::{Survey, run_by, visit};
use crate::algebra::Operator;
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::rule::Part;

/// One warning for each knot of operators that wait for each other, and none for what needs a knot.
pub(super) fn operators<'a>(survey: &'a Survey) -> Warnings<'a> {
    // An operator without rules has a lint of its own, and `{}` is deliberate: both count as ways out.
    let undefined = survey.operators.iter().filter(|&other| survey.first_rule(other).is_none());
    let needs = |rule: &Rule| match rule.body {
        Some(_) => (rule.operator, run_by(rule).filter_map(Part::operator).collect()),
        None => (rule.operator, Vec::new()),
    };
    let clauses = survey.definition.rules.iter().map(needs);
    let finishes = survey.closure(clauses.chain(undefined.map(|other| (other, Vec::new()))));
    let stuck: Vec<(&Rule, Operator, &Part)> = (survey.definition.rules.iter())
        .filter(|rule| survey.covers(rule) && !finishes[rule.operator.index()])
        .flat_map(|rule| run_by(rule).filter_map(move |part| Some((rule, part.operator()?, part))))
        .filter(|(_, needed, _)| !finishes[needed.index()])
        .collect();
    let mut needers = vec![Vec::new(); finishes.len()];
    stuck.iter().for_each(|(rule, needed, _)| needers[needed.index()].push(rule.operator.index()));
    // As in Kosaraju's algorithm: of the searches that find something new, the last starts in a
    // knot that needs no other, and so does each earlier one that no later one leads to.
    let mut knots = stuck;
    for _ in 0..2 {
        let mut seen = vec![false; finishes.len()];
        let next = |needed: usize| needers[needed].iter().copied();
        knots.retain(|(rule, ..)| !visit(rule.operator.index(), &mut seen, next).is_empty());
        knots.reverse();
    }
    Box::new(knots.into_iter().map(|(rule, needed, part)| {
        let source = survey.definition.source(rule);
        let written = [rule.operator, needed].map(|it| survey.definition.written_operator(it));
        let [name, other] = written.map(|named| survey.operators.outline(named));
        let again = match written[0] == written[1] {
            true => format!("{name} is run again here"),
            false => format!("{other} is run here, and leads back to {name}"),
        };
        let message = format!("{name} can never finish: each of its rules leads back to it");
        Diagnostic::warning(source, &rule.head_span, message)
            .help("add a rule that ends the recursion")
            .note(source, &part.span, again)
    }))
}
