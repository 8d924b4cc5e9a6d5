//! A fixed token is an operator without arguments, whose name is its one backquoted spelling.

use super::lexer::{Lexeme, Lexer};
use crate::algebra::escape_controls;

/// The name of the fixed token that reads `text`.
pub(crate) fn token_name(text: &str) -> String {
    format!("`{}`", escape_controls(&text.replace('\\', r"\\").replace('`', r"\`")))
}

/// Whether `name` is spelled as those of fixed tokens are.
pub(crate) fn is_token_name(name: &str) -> bool {
    name.starts_with('`')
}

/// The text of the fixed token called `name`, if that is one: the inverse of [`token_name`].
pub(crate) fn token_text(name: &str) -> Option<String> {
    match Lexer::new(name).next()? {
        Ok((Lexeme::Token(text), _)) if token_name(&text) == name => Some(text),
        _ => None,
    }
}

/// Whether a grammar could write an operator with this name and arity.
pub(crate) fn is_operator(name: &str, arity: usize) -> bool {
    matches!(Lexer::new(name).next(), Some(Ok((Lexeme::Name(read), _))) if read == name)
        || (arity == 0 && token_text(name).is_some())
}
