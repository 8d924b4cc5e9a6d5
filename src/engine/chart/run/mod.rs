//! The machine that runs a program.
//!
//! Its parts own their state: [`frames`], [`agenda`], [`calls`], [`queries`], [`follow`],
//! [`lexemes`], [`dead_ends`] and [`chain_index`].
//! [`machine`] puts them together. The other files give it its operations, and each uses only those
//! before it: [`events`], [`matching`], [`merging`], [`reading`], [`scanning`], [`lexing`], [`collecting`], [`links`], [`returning`],
//! [`judging`], [`calling`], [`asking`] and [`search`](mod@search).

mod agenda;
mod arithmetic;
mod asking;
mod calling;
mod calls;
mod cells;
mod chain_index;
mod collecting;
mod events;
mod finding;
mod follow;
mod frames;
mod judging;
mod lexemes;
mod lexing;
mod links;
mod locating;
mod machine;
mod matching;
mod merging;
mod parse;
mod queries;
mod reading;
mod returning;
mod sampler;
mod scanning;
mod search;
mod starts;
mod stopping;
mod table;

pub(crate) use search::{answer_in, search};
