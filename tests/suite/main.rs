//! The tests of the library and the command, as one program so that they link once.

mod all_derivations;
mod arithmetic;
mod corpus;
mod diagnostics;
mod extensible;
mod generate;
mod help;
mod imports;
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
