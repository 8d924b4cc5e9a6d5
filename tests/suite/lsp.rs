//! The language server, over its pipes. A test waits for a message, and never for a time.

mod assistance;
mod client;
mod diagnostics;
mod editors;
mod language;
#[cfg(unix)]
mod links;
mod navigation;
mod protocol;
