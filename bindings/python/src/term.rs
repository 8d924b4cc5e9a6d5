//! What Python can do with a `Term` and a `Node`.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyIterator, PyList, PySlice, PyString, PyTuple};
use rag::Answer;

use crate::builder::Builder;
use crate::tree::{Event, Node, Part, Span, Term};

/// The characters of a spelling that `repr()` shows.
const REPR_WIDTH: usize = 1000;

type Object<'py> = Bound<'py, PyAny>;

impl<'py> IntoPyObject<'py> for Part<'_> {
    type Target = PyAny;
    type Output = Object<'py>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Object<'py>> {
        match self {
            Part::Text(text) => text.into_bound_py_any(py),
            Part::Node(node) => node.to_node().into_bound_py_any(py),
        }
    }
}

/// The term that `object` is or stands for, if it is of a type that can.
fn as_term(object: &Object) -> PyResult<Option<Term>> {
    if let Ok(text) = object.cast::<PyString>() {
        return Ok(Some(Term::from_iter([Part::Text(text.to_str()?)])));
    }
    let node = || object.cast::<Node>().ok().map(|node| node.get().to_term());
    Ok(object.cast::<Term>().ok().map(|term| term.get().clone()).or_else(node))
}

fn terms_in(objects: &Object) -> PyResult<Vec<Term>> {
    let term = |object: Object| {
        as_term(&object)?.ok_or_else(|| {
            let found = object.get_type().name().map(|it| it.to_string()).unwrap_or_default();
            PyTypeError::new_err(format!(
                "expected a str, a Node or a Term, not {found}; Term(*parts) makes a sequence"
            ))
        })
    };
    objects.try_iter()?.map(|object| term(object?)).collect()
}

fn represent(class: &str, term: &Term) -> String {
    let spelling = term.spell(4 * REPR_WIDTH);
    let cut =
        spelling.char_indices().nth(REPR_WIDTH).map(|(at, _)| format!("{}…", &spelling[..at]));
    format!("<{class} {}>", rag::reveal(&cut.unwrap_or(spelling)))
}

#[pymethods]
impl Term {
    #[new]
    #[pyo3(signature = (*parts))]
    fn new(parts: &Bound<PyTuple>) -> PyResult<Self> {
        Ok(terms_in(parts)?.iter().flat_map(Self::parts).collect())
    }

    /// Its text, or `None` if it holds a node.
    #[getter]
    fn text(&self) -> Option<&str> {
        match (self.part(0), self.part(1)) {
            (None, _) => Some(""),
            (Some(Part::Text(text)), None) => Some(text),
            _ => None,
        }
    }

    /// Folds it from the leaves up, without recursion.
    ///
    /// `actions` maps an operator's name to a function of its folded arguments. A term of one part
    /// folds to that part's result, and any other to a list. Text is itself, and an operator without
    /// an action is the tuple of its name and its folded arguments.
    fn fold<'py>(&self, actions: &Object<'py>) -> PyResult<Object<'py>> {
        crate::fold::fold(self, actions)
    }

    /// The place of the first part that is equal to `value`.
    #[pyo3(signature = (value, start=0, stop=isize::MAX, /))]
    fn index<'py>(&self, value: &Object<'py>, start: isize, stop: isize) -> PyResult<Object<'py>> {
        PyTuple::new(value.py(), self.parts())?.call_method1("index", (value, start, stop))
    }

    /// How many parts are equal to `value`.
    #[pyo3(signature = (value, /))]
    fn count(&self, value: &Object) -> PyResult<usize> {
        PyTuple::new(value.py(), self.parts())?.as_sequence().count(value)
    }

    fn __len__(&self) -> usize {
        self.parts().len()
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyTuple::new(py, self.parts())?.try_iter()
    }

    fn __getitem__<'py>(&self, index: &Object<'py>) -> PyResult<Object<'py>> {
        let (py, count) = (index.py(), self.parts().len());
        if let Ok(slice) = index.cast::<PySlice>() {
            let picked = slice.indices(count as isize)?;
            let part = |nth| self.part((picked.start + nth as isize * picked.step) as usize);
            return Self::from_iter((0..picked.slicelength).filter_map(part)).into_bound_py_any(py);
        }
        let index: isize = index.extract()?;
        let at = usize::try_from(index).ok().or(count.checked_add_signed(index));
        let part = at.and_then(|at| self.part(at));
        part.ok_or_else(|| PyIndexError::new_err("term index out of range"))?.into_pyobject(py)
    }

    fn __str__(&self) -> String {
        self.spell(usize::MAX)
    }

    fn __repr__(&self) -> String {
        represent("Term", self)
    }

    /// A pickle is a flat list of a builder's steps, so that `pickle` does not recurse either.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (Bound<'py, PyList>,))> {
        let steps = PyList::empty(py);
        for event in self.events() {
            match event {
                Event::Text(text) => steps.append(text)?,
                Event::Term(count) => steps.append(count)?,
                Event::Open(_) => {}
                Event::Close(node) => {
                    steps.append((PyString::intern(py, node.op()), node.arity(), node.span()))?;
                }
            }
        }
        Ok((py.get_type::<Self>().getattr("_from_steps")?, (steps,)))
    }

    #[staticmethod]
    fn _from_steps(steps: &Bound<PyList>) -> PyResult<Self> {
        let mut builder = Builder::default();
        for step in steps {
            if let Ok(text) = step.cast::<PyString>() {
                builder.text(text.to_str()?);
            } else if step.is_instance_of::<PyInt>() {
                builder.term(step.extract()?);
            } else {
                let (op, arity, span): (String, _, _) = step.extract()?;
                builder.node(&op, arity, span);
            }
        }
        Ok(builder.finish())
    }
}

#[pymethods]
impl Node {
    #[classattr]
    fn __match_args__() -> (&'static str, &'static str) {
        ("op", "args")
    }

    #[new]
    #[pyo3(signature = (op, args=None), text_signature = "(op, args=())")]
    fn new(op: &str, args: Option<&Object>) -> PyResult<Self> {
        // A string and a term can be iterated, but who gives one means one argument.
        let args = match args {
            Some(args) => as_term(args)?.map_or_else(|| terms_in(args), |sole| Ok(vec![sole]))?,
            None => Vec::new(),
        };
        Answer::operator(op, args.iter().map(|_| Answer::default()))
            .map_err(|error| PyValueError::new_err(error.diagnostics()[0].message().to_owned()))?;
        Ok(Self::build(op, &args))
    }

    /// The operator's name.
    #[getter]
    fn op(&self) -> &str {
        self.as_ref().op()
    }

    /// Its arguments, as a tuple of terms.
    #[getter]
    fn args<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, self.as_ref().args())
    }

    /// The start and the end of the text that it was read from, or `None` if it was built.
    #[getter]
    fn span(&self) -> Option<Span> {
        self.as_ref().span()
    }

    fn __str__(&self) -> String {
        self.to_term().spell(usize::MAX)
    }

    fn __repr__(&self) -> String {
        represent("Node", &self.to_term())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (Term, usize))> {
        Ok((py.import("operator")?.getattr("getitem")?, (self.to_term(), 0)))
    }
}
