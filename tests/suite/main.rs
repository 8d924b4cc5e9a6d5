//! The tests of the library and the command, as one program so that they link once.

mod all_derivations;
mod arithmetic;
mod command;
mod corpus;
mod diagnostics;
mod docs;
mod extensible;
mod generate;
mod growth;
mod help;
mod imports;
mod limits;
mod lint;
mod llang;
mod random;
mod rejections;
mod render;
mod render_tools;
mod repl;
mod snobol4;
mod standard_library;
mod support;
mod typed_lambda;
mod types;
mod verify;
mod xml;
