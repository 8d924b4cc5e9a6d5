//! The machine that runs a program.
//!
//! Its parts own their state: [`frames`], [`agenda`], [`calls`], [`queries`] and [`follow`].
//! [`machine`] puts them together. The other files give it its operations, and each uses only those
//! before it: [`events`], [`matching`], [`merging`], [`reading`], [`lexing`], [`choices`], [`links`], [`returning`],
//! [`calling`], [`asking`] and [`search`](mod@search).

mod agenda;
mod asking;
mod calling;
mod calls;
mod choices;
mod events;
mod follow;
mod frames;
mod lexemes;
mod lexing;
mod links;
mod machine;
mod matching;
mod merging;
mod parse;
mod queries;
mod reading;
mod returning;
mod sampler;
mod search;
mod starts;
mod stopping;
mod table;

pub(crate) use search::search;
