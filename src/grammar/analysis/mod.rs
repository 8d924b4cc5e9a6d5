//! What can be known of a grammar before any input, for the lints, the engines and the generators.

mod first;
mod fit;
mod fixed_point;
mod lengths;
mod messages;
mod symbols;
mod textless;
mod usage;
mod values;

pub(crate) use first::First;
pub(crate) use fit::{Fit, Written, fit, fit_prefix};
pub(crate) use fixed_point::{closure, fixed_point, shortest};
pub(crate) use lengths::{Length, Lengths};
pub(crate) use messages::Messages;
pub(crate) use symbols::{Symbol, Symbols, TokenClass};
pub(crate) use textless::Textless;
pub(crate) use usage::mark_usage;
pub(crate) use values::{Values, values};
