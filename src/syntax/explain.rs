//! Words the parser's errors.

use std::collections::BTreeSet;

use chumsky::error::{Rich, RichPattern};

use super::Mistake;
use super::advice::{self, KEYWORDS};
use super::lexer::Lexeme;
use super::parser::{ITEM, Spanned};

pub(super) fn has_line_end(text: &str) -> bool {
    text.contains(['\n', '\r'])
}

pub(super) fn explain(
    error: &Rich<'_, Lexeme<'_>>,
    text: &str,
    lexemes: &[Spanned],
) -> Option<Mistake> {
    let mut expected = expectations(error);
    let mut at = lexemes.partition_point(|(_, span)| span.start < error.span().start);
    let previous = at.checked_sub(1).map(|previous| &lexemes[previous]);
    // These are only wanted by the look ahead for the next item.
    if expected == ["`<`", "a name"] {
        expected.clear();
    } else if expected == ["`:`"]
        && matches!(previous, Some((Lexeme::Name(name), _)) if !KEYWORDS.contains(name))
    {
        (at, expected) = (at - 1, Vec::new());
    }
    let starts_line =
        |at: usize| at == 0 || has_line_end(&text[lexemes[at - 1].1.end..lexemes[at].1.start]);
    let (span, found, is_past_line) = match (lexemes.get(at), previous) {
        (Some((Lexeme::Invalid, _)), _) => return None,
        // What is missing belongs at the end of the line above.
        (Some((lexeme, _)), Some((_, last)))
            if may_start_item(lexeme)
                && starts_line(at)
                && !expected.is_empty()
                && expected != [ITEM] =>
        {
            (last.end..last.end, "the end of the line".to_owned(), true)
        }
        (Some((lexeme, span)), _) => (span.into_range(), lexeme.to_string(), false),
        (None, _) => (error.span().into_range(), "the end".to_owned(), true),
    };
    let message = match expected.as_slice() {
        [only] => format!("expected {only}, found {found}"),
        [first, second] => format!("expected {first} or {second}, found {found}"),
        _ => format!("did not expect {found} here"),
    };
    let first = (0..at + usize::from(!is_past_line)).rfind(|&at| starts_line(at)).unwrap_or(0);
    let before: Vec<_> = lexemes[first..at].iter().map(|(lexeme, _)| lexeme).collect();
    let from = lexemes[at..].iter().take(if is_past_line { 0 } else { 3 });
    let from: Vec<_> = from.map(|(lexeme, _)| lexeme).collect();
    Some(Mistake { span, message, help: advice::on_lexeme(&before, &from, &expected) })
}

fn may_start_item(lexeme: &Lexeme) -> bool {
    matches!(
        lexeme,
        Lexeme::Mark("<") | Lexeme::Name(_) | Lexeme::Variable(_) | Lexeme::RuleName(_)
    )
}

fn expectations(error: &Rich<'_, Lexeme<'_>>) -> Vec<String> {
    let mut expected: BTreeSet<String> = (error.expected())
        .filter_map(|pattern| match pattern {
            RichPattern::Token(lexeme) => Some(lexeme.to_string()),
            RichPattern::Label(label) => Some(label.to_string()),
            _ => None,
        })
        .collect();
    // Where something must close, what might also go on is noise.
    let closers = ["`,`", "`>`", "`]`", "`)`", "`?`", "`;`", "`->`"];
    if expected.iter().any(|name| closers.contains(&name.as_str())) {
        expected.retain(|name| closers.contains(&name.as_str()));
    }
    if expected.len() > 2 { Vec::new() } else { expected.into_iter().collect() }
}
