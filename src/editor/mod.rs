//! What an editor asks of a grammar, as plain functions.

mod format;

pub use format::{format_grammar, format_grammar_bytes};
