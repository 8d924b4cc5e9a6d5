//! Edits that follow the advice of an error or a warning.

use super::names::{Mention, Symbol};
use crate::diagnostic::Span;
use crate::syntax::tree::Item;

#[derive(Clone, Debug)]
pub struct Fix {
    pub title: String,
    pub span: Span,
    /// What replaces `span`.
    pub text: String,
}

/// The file that advice is about.
pub(super) struct Advised<'a> {
    pub text: &'a str,
    pub items: &'a [(Item, Span)],
    pub mentions: &'a [Mention],
}

fn between<'a>(text: &'a str, opening: &str, closing: char) -> Option<&'a str> {
    Some(text.split_once(opening)?.1.split_once(closing)?.0)
}

impl Advised<'_> {
    /// The fixes that `help` spells out for what is at `span`.
    pub fn fixes(&self, span: &Span, help: &str) -> Vec<Fix> {
        let first =
            self.mentions.get(self.mentions.partition_point(|at| at.span.start < span.start));
        let Some(slip) = first.filter(|mention| mention.span.end <= span.end) else {
            return Vec::new();
        };
        let unquoted = between(help, "write `Import: ", '`')
            .filter(|_| matches!(slip.symbol, Symbol::Import { .. }));
        // Advice on the number of arguments shows them as `[_, _]`, and no edit can supply them.
        let meant = (between(help, "did you mean ", '?').or(unquoted))
            .filter(|meant| !meant.contains(['[', ' ']) && *meant != &self.text[slip.span.clone()]);
        let replacement = meant.map(|meant| Fix {
            title: format!("Change to {meant}"),
            span: slip.span.clone(),
            text: meant.to_owned(),
        });
        let import = between(help, "add `Import: ", '`').map(|library| self.import(library));
        replacement.into_iter().chain(import).collect()
    }

    /// A line after the opening `Name:`, `Start:` and `Import:` lines, or else at the very top, where
    /// it parts no comment from its rule.
    fn import(&self, library: &str) -> Fix {
        let is_opening =
            |item: &Item| matches!(item, Item::Name(_) | Item::Start(_) | Item::Import(_));
        let opening = self.items.iter().take_while(|(item, _)| is_opening(item)).count();
        let line_end = if self.text.contains("\r\n") { "\r\n" } else { "\n" };
        let line = format!("Import: {library}");
        let (at, text) = match self.items[..opening].last() {
            None => (0, format!("{line}{line_end}")),
            Some((_, last)) => {
                let next = self.items.get(opening).map_or(self.text.len(), |(_, next)| next.start);
                let gap = self.text[last.end..next].find(['\n', '\r']).unwrap_or(0);
                (last.end + gap, format!("{line_end}{line}"))
            }
        };
        Fix { title: format!("Add `{line}`"), span: at..at, text }
    }
}
