//! What can be read off a log that packs every way: its values, and where its readings part.
//!
//! The search that made it need not have built any value that it did not look into.

mod ambiguities;
mod values;
mod ways;

pub(crate) use ambiguities::{Fork, forks};
pub(crate) use values::values;
pub(crate) use ways::Forest;
