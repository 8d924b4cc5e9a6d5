//! Line breaks mean nothing, so a rule whose `->` is forgotten is read as more of the rule above it.

use crate::diagnostic::{Diagnostic, Source, Span};
use crate::syntax::{KEYWORDS, tree};

/// Those `elements` of the body of `rule` that start a line, and no further in than the rule does.
pub(super) fn unindented<'a>(
    source: &'a Source,
    rule: &'a Span,
    elements: impl Iterator<Item = &'a Span>,
) -> impl Iterator<Item = &'a Span> {
    elements.filter(move |element| source.is_unindented(element.start, rule.start))
}

/// What to do about the unindented line that starts with `element`.
pub(super) fn advice(source: &Source, element: &Span) -> String {
    let (line, text) = (source.line(element.start), &source.text[element.clone()]);
    let cure = match text {
        _ if KEYWORDS.contains(&text) => format!("put `:` after {text}"),
        "otherwise" => "put `;` after it".to_owned(),
        _ if text.ends_with(['>', '⟩']) => "put `->` after its head".to_owned(),
        _ => "give it a head, as in <A, #> ->".to_owned(),
    };
    format!("if line {line} starts something new, {cure}; if not, indent it")
}

/// Adds to an `error` in the rule at `span` that the rule may have swallowed the next one.
pub(super) fn blame(error: &mut Diagnostic, source: &Source, rule: &tree::Rule, span: &Span) {
    let pairs = rule.elements().filter_map(|element| match element {
        tree::Element::Pair(pair) => Some(&pair.span),
        _ => None,
    });
    if let Some(pair) = unindented(source, span, pairs).next() {
        let note = "this line is read as part of the rule above; is its `->` missing?";
        *error = error.clone().note(source, pair, note);
    }
}
