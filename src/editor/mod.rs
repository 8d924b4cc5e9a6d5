//! What an editor asks of a grammar, as plain functions.
