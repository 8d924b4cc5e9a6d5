//! The library's errors as the package's exceptions.

use std::ops::Range;

use pyo3::{PyErr, import_exception};
use rag::{Failure, Limit};

import_exception!(rag._errors, AmbiguityError);
import_exception!(rag._errors, GrammarError);
import_exception!(rag._errors, ParseError);
import_exception!(rag._errors, Undecided);

/// What reports call the text that was checked.
pub const INPUT: &str = "<input>";

/// A span, as Python has it.
pub fn ends(span: Range<usize>) -> (usize, usize) {
    (span.start, span.end)
}

pub fn unreadable(error: rag::Error) -> PyErr {
    let first = &error.diagnostics()[0];
    let (message, file) = (first.message().to_owned(), first.file().to_owned());
    let (line, column) = first.position().unzip();
    GrammarError::new_err((error.to_string(), message, file, line, column))
}

pub fn rejected(failure: &Failure) -> PyErr {
    let (line, column) = failure.place();
    ParseError::new_err((
        failure.report(INPUT, 1),
        failure.message().to_owned(),
        ends(failure.span()),
        line,
        column,
        failure.expected().to_vec(),
    ))
}

/// `activity` is what was being done when `limit` struck.
pub fn undecided(limit: Limit, activity: Option<&str>) -> PyErr {
    Undecided::new_err((limit.to_string(), activity.unwrap_or_default().to_owned()))
}
