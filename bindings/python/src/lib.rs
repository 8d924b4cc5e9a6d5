//! The module `rag._native`. It converts between the library and Python, and the package's Python
//! code gives that its public face.

mod budget;
mod builder;
mod derivations;
mod errors;
mod fold;
mod grammar;
mod term;
mod tested;
mod tree;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        derivations::Derivations,
        grammar::Grammar,
        tree::{Node, Term},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| rag::run_command(arguments))
    }
}
