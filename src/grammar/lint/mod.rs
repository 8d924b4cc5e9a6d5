//! Warnings about a grammar that loads. A false one is worse than a missed one, so in doubt each
//! lint keeps quiet.

mod duplicate;
mod fit;
mod flow;
mod keywords;
mod layout;
mod repetition;
mod survey;
mod tokens;
mod undefined;
mod unfinished;
mod unmatched;
mod unused;
mod wildcards;

use rustc_hash::FxHashSet;

use super::rule::Element;
use super::{Definition, indentation};
use crate::algebra::Answer;
use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::limits::{Budget, Limit};
use crate::sorting::Order;
use survey::{Scope, Survey};

type Lint = for<'a> fn(&'a Survey) -> Warnings<'a>;
/// Lazy, since a suggestion costs a look at every name.
type Warnings<'a> = Box<dyn Iterator<Item = Diagnostic> + 'a>;

/// The lints whose warnings can make a grammar reject. An earlier one's may explain a later one's.
const HARMFUL: [Lint; 12] = [
    unindented_lines,
    wildcards::underscores,
    undefined::operators,
    tokens::losers,
    tokens::hidden_by_imports,
    layout::taken_text,
    tokens::texts_asked_for,
    tokens::lookaheads,
    unmatched::text,
    unmatched::patterns,
    unmatched::pairs,
    unfinished::operators,
];
const HARMLESS: [Lint; 8] = [
    repetition::empty_rounds,
    keywords::beside_names,
    unused::operators,
    unused::types,
    unused::kinds,
    unused::imports,
    duplicate::rules,
    duplicate::names,
];
/// The first of [`HARMFUL`], which find a line that does not say what it was meant to.
const MISREADINGS: usize = 2;

/// Every warning, in the order of their places. `start` replaces the grammar's own.
pub(crate) fn warnings(
    definition: &Definition,
    start: Option<&Answer>,
    budget: &Budget,
) -> Result<Vec<Diagnostic>, Limit> {
    let definition = definition.without_levels();
    let definition = &*definition.with_properties_as_tests();
    let survey = Survey::new(definition, start, Scope::File);
    let line = |warning: &Diagnostic| (warning.file().to_owned(), warning.position().unzip().0);
    let (mut warnings, mut misread) = (Vec::new(), Vec::new());
    for (place, lint) in HARMFUL.iter().chain(&HARMLESS).enumerate() {
        // Whatever else is wrong on a line that is misread may well follow from that.
        if place == MISREADINGS {
            misread = warnings.iter().map(line).collect();
        }
        for warning in lint(&survey).take(MAX_ERRORS) {
            budget.check_clock()?;
            warnings.extend((!misread.contains(&line(&warning))).then_some(warning));
        }
        budget.check_clock()?;
    }
    warnings.order_by(|a, b| (a.file(), a.position()).cmp(&(b.file(), b.position())));
    // The rules that one group stands for have its items in common.
    let mut said = FxHashSet::default();
    warnings.retain(|it| said.insert((line(it), it.position(), it.message().to_owned())));
    Ok(warnings)
}

/// The warning that is likeliest to be why an input was rejected.
pub(crate) fn suspect(definition: &Definition, start: Option<&Answer>) -> Option<Diagnostic> {
    let definition = &*definition.without_levels();
    let survey = Survey::new(definition, start, Scope::Start);
    HARMFUL.iter().find_map(|lint| lint(&survey).next())
}

fn unindented_lines<'a>(survey: &'a Survey) -> Warnings<'a> {
    // The rule that is lost may be a live one, whichever rule has swallowed it.
    let rules = survey.definition.rules.iter();
    let rules = rules.filter(|rule| !rule.is_token() && (rule.file == 0 || survey.covers(rule)));
    Box::new(rules.flat_map(|rule| {
        let source = survey.definition.source(rule);
        let spans = rule.elements().iter().map(Element::span);
        indentation::unindented(source, &rule.span, spans).map(move |span| {
            let message = "this line is not indented, but is read as part of the rule above";
            Diagnostic::warning(source, span, message).help(indentation::advice(source, span))
        })
    }))
}
