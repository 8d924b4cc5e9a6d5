//! The algebra of section 4.4.1: answers, queries and configurations.
//!
//! It has two representations. The engines compute with [`Value`]s, which are shared handles into a
//! [`Store`]. Whatever is printed, read or verified is a flat list of [`Token`]s, so no operation on
//! it recurses however deep it nests.

mod answer;
mod collect;
mod hash;
mod kept;
mod measure;
mod operator;
mod overlap;
mod place;
mod quoting;
mod rope;
mod spelling;
mod store;
pub(crate) mod term;
mod value;
mod walk;

pub use answer::Answer;
pub(crate) use collect::Floor;
pub(crate) use kept::Kept;
pub(crate) use measure::Measure;
pub(crate) use operator::{Operator, Operators};
pub(crate) use place::Place;
pub(crate) use spelling::Revealer;
pub use spelling::reveal;
pub(crate) use spelling::{Role, Sink, Speller, Style, abridge, escape_controls, quote, spell};
pub(crate) use store::Store;
pub(crate) use term::Token;
pub(crate) use value::{Atom, Side, Value, spread};
