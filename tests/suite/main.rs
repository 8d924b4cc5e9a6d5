//! The tests of the library and the command, as one program so that they link once.

mod corpus;
mod snobol4;
mod support;
mod typed_lambda;
