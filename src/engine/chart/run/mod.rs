//! The machine that runs a program.
//!
//! Its parts own their state: [`frames`], a [`parse`] with its [`agenda`] and [`calls`], [`queries`],
//! [`follow`], [`memo`] and [`progress`]. [`machine`] puts them together, and the files whose names end in
//! `ing` give it its operations, on top of [`lookahead`] and [`events`]. [`search`](mod@search) is the loop.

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
mod locating;
mod lookahead;
mod machine;
mod matching;
mod memo;
mod merging;
mod parse;
mod progress;
mod queries;
mod reading;
mod resuming;
mod returning;
mod sampler;
mod scanning;
mod search;
mod starts;
mod table;
mod tail_frames;

pub(crate) use resuming::{Halt, Resumable, State};
pub(crate) use search::{answer_in, search};
