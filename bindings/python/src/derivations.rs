//! The derivations of one input, to be written in any format.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rag::{Format, Outcome, Rendering};

use crate::budget::Budget;
use crate::errors::{undecided, unreadable};

const FORMATS: [(&str, Format); 8] = [
    ("text", Format::Text),
    ("json", Format::Json),
    ("proof", Format::Proof),
    ("tree", Format::Tree),
    ("latex", Format::Latex),
    ("inference", Format::Inference),
    ("dot", Format::Dot),
    ("html", Format::Html),
];

#[pyclass(frozen, module = "rag._native")]
pub struct Derivations {
    pub outcome: Outcome,
    /// That of the run, whose limits hold for the writing too.
    pub budget: Budget,
}

#[pymethods]
impl Derivations {
    fn __len__(&self) -> usize {
        self.outcome.derivations().len()
    }

    fn render(
        &self,
        py: Python<'_>,
        format: &str,
        options: (bool, bool, bool, bool),
        hide: Vec<String>,
    ) -> PyResult<String> {
        let Some(&(_, format)) = FORMATS.iter().find(|(name, _)| *name == format) else {
            let names = FORMATS.map(|(name, _)| name).join(", ");
            return Err(PyValueError::new_err(format!("the formats are {names}; not {format:?}")));
        };
        let (quoted, unicode, explain, layout) = options;
        let rendering =
            Rendering::new(format).quoted(quoted).unicode(unicode).explain(explain).layout(layout);
        self.budget.spend(py, || {
            let mut out = Vec::new();
            let cut = self.outcome.write_derivations_hiding(&rendering, &hide, &mut out);
            match cut.map_err(unreadable)?? {
                Some(limit) => Err(undecided(limit, Some("a derivation was being written"))),
                None => Ok(String::from_utf8_lossy(&out).into_owned()),
            }
        })
    }
}
