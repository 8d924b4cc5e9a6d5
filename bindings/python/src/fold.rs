//! `Term.fold`.

use std::collections::hash_map::Entry;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyMapping, PyString, PyTuple};
use rustc_hash::FxHashMap;

use crate::tree::{Event, Term};

/// The events from one look for Ctrl-C to the next. Actions that are built in never look.
const STRIDE: usize = 1 << 12;

/// What an operator folds to.
enum Action<'py> {
    Call(Bound<'py, PyAny>),
    /// A tuple that starts with its name.
    Tuple(Bound<'py, PyAny>),
}

impl<'py> Action<'py> {
    fn of(op: &str, actions: &Bound<'py, PyMapping>) -> PyResult<Self> {
        let name = PyString::new(actions.py(), op).into_any();
        match actions.get_item(&name) {
            Err(error) if error.is_instance_of::<PyKeyError>(actions.py()) => Ok(Self::Tuple(name)),
            action => action.map(Self::Call),
        }
    }
}

pub fn fold<'py>(term: &Term, actions: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let (py, actions) = (actions.py(), actions.cast::<PyMapping>()?);
    let (mut results, mut known) = (Vec::new(), FxHashMap::default());
    for (count, event) in term.events().enumerate() {
        if count % STRIDE == 0 {
            py.check_signals()?;
        }
        let result = match event {
            Event::Open(_) | Event::Term(1) => continue,
            Event::Text(text) => PyString::new(py, text).into_any(),
            Event::Term(parts) => {
                PyList::new(py, results.drain(results.len() - parts..))?.into_any()
            }
            Event::Close(node) => {
                let first = results.len() - node.arity();
                let action = match known.entry(node.op()) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(Action::of(node.op(), actions)?),
                };
                match action {
                    Action::Call(call) => call.call1(PyTuple::new(py, results.drain(first..))?)?,
                    Action::Tuple(name) => {
                        results.insert(first, name.clone());
                        PyTuple::new(py, results.drain(first..))?.into_any()
                    }
                }
            }
        };
        results.push(result);
    }
    Ok(results.swap_remove(0))
}
