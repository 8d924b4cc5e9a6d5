//! What an editor asks of a grammar, as plain functions. Places are spans of bytes, and nothing here
//! knows of a protocol or keeps any state.

#![allow(
    missing_docs,
    reason = "all but the formatter is hidden, and is there for the command alone"
)]

mod completion;
mod fixes;
#[warn(missing_docs)]
mod format;
mod highlight;
mod hover;
mod names;
mod navigation;
mod outline;
mod problems;
mod project;
mod rename;

pub use format::{format_grammar, format_grammar_bytes};

/// What `rag lsp` is built on. This is not part of the library's interface, and any release may
/// change it.
#[doc(hidden)]
pub mod unstable_editor {
    pub use super::completion::{Completion, Completions};
    pub use super::fixes::Fix;
    pub use super::format::format_within;
    pub use super::highlight::{Class, Highlight};
    pub use super::hover::Description;
    pub use super::navigation::{Occurrence, Occurrences};
    pub use super::outline::Heading;
    pub use super::problems::{Checked, Problem, Severity, Tests, check};
    pub use super::project::{Files, Origin, Project};
    pub use super::rename::Renaming;
}
