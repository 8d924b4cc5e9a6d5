//! `Show:` lines, which say how values and judgments are shown to people.

use super::files::Parsed;
use super::resolver::Resolver;
use super::rule::Expression;
use crate::algebra::Operators;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::tree::Item;

#[derive(Clone, Debug)]
pub(crate) struct Show {
    pub form: Form,
    pub(super) place: (usize, Span),
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// A value of this answer is shown as its text.
    Syntax(Expression),
    /// The pattern is one application. The template has only terminals and the pattern's variables.
    Term { pattern: Expression, template: Expression },
    /// The same, where the pattern goes on with the value of that application.
    Judgment { pattern: Expression, template: Expression },
}

/// Those of all `files`, the loaded file's first.
pub(super) fn read(
    files: &[Parsed],
    operators: &mut Operators,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Show> {
    let mut shows = Vec::new();
    for (file, parsed) in files.iter().enumerate() {
        for (item, span) in &parsed.items {
            if let Item::Show(show) = item {
                let form = Resolver::new(&parsed.file.source, operators, errors).show(show, span);
                shows.push(Show { form, place: (file, span.clone()) });
            }
        }
    }
    shows
}
