//! A grammar's methods. Their results are plain data, which the package's Python code gives names to.

use std::path::PathBuf;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use rag::{Answer, Limit, Outcome, ParseError, Run, Trials};

use crate::budget::{Budget, duration};
use crate::derivations::Derivations;
use crate::errors::{AmbiguityError, INPUT, ends, rejected, undecided, unreadable};
use crate::tested::Tested;
use crate::tree::Term;

/// How many sentences are given where nothing else would end the list.
const USUAL_COUNT: usize = 20;

#[pyclass(frozen, module = "rag._native")]
pub struct Grammar(rag::Grammar);

#[derive(Clone, Copy)]
enum Input<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Input<'a> {
    fn of(object: &'a Bound<PyAny>) -> PyResult<Self> {
        if let Ok(text) = object.cast::<PyString>() {
            return text.to_str().map(Self::Text);
        }
        let Ok(bytes) = object.cast::<PyBytes>() else {
            let found = object.get_type().name()?;
            return Err(PyTypeError::new_err(format!(
                "the text must be str or bytes, not {found}"
            )));
        };
        Ok(Self::Bytes(bytes.as_bytes()))
    }

    fn check(self, run: Run, budget: &Budget) -> PyResult<Outcome> {
        let run = run.limits(&budget.limits);
        match self {
            Self::Text(text) => run.check(text),
            Self::Bytes(bytes) => run.check_bytes(bytes),
        }
        .map_err(unreadable)
    }
}

/// Why `outcome` has nothing to give: it is a rejection, or else `limit` struck.
fn lack(outcome: &Outcome, limit: Option<Limit>) -> PyErr {
    match outcome.failure() {
        Some(failure) => rejected(failure),
        None => undecided(limit.unwrap_or(Limit::Size), outcome.activity()),
    }
}

/// The verdict, the values, the errors, the limit that struck and the repair.
type Checked = (String, Vec<Term>, Vec<PyErr>, Option<String>, Option<Repair>);
/// The edits, the text and its value.
type Repair = (Vec<((usize, usize), String)>, String, Option<Term>);
/// The start, the value, the input and the count of steps.
type Claim = (String, String, String, usize);
/// The report, the step and the node.
type Fault = (String, Option<usize>, Option<usize>);

#[pymethods]
impl Grammar {
    #[staticmethod]
    fn from_sources(py: Python<'_>, name: &str, sources: Vec<(PathBuf, String)>) -> PyResult<Self> {
        py.detach(|| rag::Grammar::from_sources(name, sources).map(Self).map_err(unreadable))
    }

    #[staticmethod]
    fn load(
        py: Python<'_>,
        path: PathBuf,
        encoding: Option<&str>,
        budget: Budget,
    ) -> PyResult<Self> {
        let load = || rag::Grammar::load_within(path, encoding, &budget.limits);
        budget.spend(py, || load().map(Self).map_err(unreadable))
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, json: &str) -> PyResult<Self> {
        let grammar = py.detach(|| serde_json::from_str(json));
        grammar.map(Self).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn to_json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn start(&self) -> Option<String> {
        self.0.start().as_ref().map(Answer::to_string)
    }

    fn with_start(&self, spelling: &str) -> PyResult<Self> {
        Ok(Self(self.0.with_start(&spelling.parse().map_err(unreadable)?)))
    }

    fn parse(&self, text: &Bound<PyAny>, spans: bool, budget: Budget) -> PyResult<Term> {
        let input = Input::of(text)?;
        budget.spend(text.py(), || {
            let outcome = input.check(self.0.run().spans(spans), &budget)?;
            match outcome.value() {
                Ok(_) => {
                    let (mut values, limit) = budget.values(&outcome);
                    values.pop().ok_or_else(|| lack(&outcome, limit))
                }
                Err(ref error @ ParseError::Ambiguous(ref stretches)) => {
                    let span = stretches.first().map(|it| ends(it.span()));
                    let (values, _) = budget.values(&outcome);
                    Err(AmbiguityError::new_err((error.report(INPUT, 1), span, values)))
                }
                Err(_) => Err(lack(&outcome, outcome.limit())),
            }
        })
    }

    fn check(
        &self,
        text: &Bound<PyAny>,
        options: (bool, bool, bool),
        budget: Budget,
    ) -> PyResult<Checked> {
        let (input, (wants_values, spans, recover)) = (Input::of(text)?, options);
        let run = self.0.run().values(wants_values).spans(wants_values && spans).recover(recover);
        budget.spend(text.py(), || {
            let outcome = input.check(run, &budget)?;
            let (values, limit) = budget.values(&outcome);
            let errors = outcome.errors().iter().map(rejected).collect();
            let repair = outcome.repair().map(|repair| {
                let edits = repair.edits().iter().map(|it| (ends(it.span()), it.text().to_owned()));
                let value = wants_values.then(|| repair.value()).flatten();
                (edits.collect(), repair.text().to_owned(), budget.copies(value).0.pop())
            });
            let limit = limit.or(outcome.recovery_limit()).map(|it| it.to_string());
            Ok((outcome.verdict().to_string(), values, errors, limit, repair))
        })
    }

    fn derive(
        &self,
        text: &Bound<PyAny>,
        most: Option<usize>,
        budget: Budget,
    ) -> PyResult<(Derivations, Vec<Term>, bool)> {
        let input = Input::of(text)?;
        let wanted = most.map_or(rag::Derivations::Proofs, rag::Derivations::UpTo);
        budget.spend(text.py(), || {
            let outcome = input.check(self.0.run().derivations(wanted).spans(true), &budget)?;
            let (values, limit) = budget.values(&outcome);
            if outcome.derivations().is_empty() {
                return Err(lack(&outcome, limit));
            }
            Ok((Derivations { outcome, budget: budget.clone() }, values, limit.is_none()))
        })
    }

    fn verify(
        &self,
        py: Python<'_>,
        text: &str,
        budget: Budget,
    ) -> PyResult<(Vec<Claim>, Option<Fault>)> {
        budget.spend(py, || {
            let found = self.0.verify("<derivation>", text, &budget.limits).map_err(unreadable)?;
            if let Some(limit) = found.limit() {
                return Err(undecided(limit, Some("a derivation was being verified")));
            }
            let claims = found.claims().iter().map(|it| {
                let input = it.input().to_text().unwrap_or_default();
                (it.start().to_string(), it.value().to_string(), input, it.steps())
            });
            Ok((claims.collect(), found.fault().map(|it| (it.to_string(), it.step(), it.node()))))
        })
    }

    /// `draw` is the seed and the size, for sentences at random.
    fn generate(
        &self,
        py: Python<'_>,
        counts: (Option<usize>, Option<usize>),
        value: Option<&str>,
        draw: Option<(u64, Option<usize>)>,
        budget: Budget,
    ) -> PyResult<Vec<(String, Vec<Term>)>> {
        let (count, max_length) = counts;
        budget.spend(py, || {
            let sentences = match draw {
                Some((seed, _)) => self.0.random_sentences(seed, &budget.limits),
                None => self.0.sentences(&budget.limits),
            };
            let mut sentences =
                sentences.map_err(unreadable)?.max_length(max_length.unwrap_or(usize::MAX));
            if let Some((_, Some(size))) = draw {
                sentences = sentences.size(size);
            }
            if let Some(pattern) = value {
                sentences = sentences.with_value(pattern).map_err(unreadable)?;
            }
            let count = count.unwrap_or(match (draw, max_length) {
                (None, Some(_)) => usize::MAX,
                (None, None) if sentences.has_whole_value() => 1,
                _ => USUAL_COUNT,
            });
            let with_values = |(index, sentence): (usize, Result<rag::Sentence, Limit>)| {
                let activity = format!("sentence {} was being looked for", index + 1);
                let sentence = sentence.map_err(|limit| undecided(limit, Some(&activity)))?;
                let outcome =
                    Input::Text(sentence.text()).check(self.0.run().spans(true), &budget)?;
                match budget.values(&outcome) {
                    (values, None | Some(Limit::Values)) => {
                        Ok((sentence.text().to_owned(), values))
                    }
                    (_, limit) => Err(lack(&outcome, limit)),
                }
            };
            sentences.take(count).enumerate().map(with_values).collect()
        })
    }

    fn print(&self, py: Python<'_>, value: &str, budget: Budget) -> PyResult<Option<String>> {
        budget.spend(py, || {
            let text = self.0.print(&value.parse().map_err(unreadable)?, &budget.limits);
            let activity = Some("a text was being looked for, and there may be none");
            text.map_err(unreadable)?.map_err(|limit| undecided(limit, activity))
        })
    }

    /// `trials` are the count of cases, the seconds and the seed.
    fn test(
        &self,
        py: Python<'_>,
        only: Option<&str>,
        trials: (Option<usize>, Option<f64>, u64),
        budget: Budget,
    ) -> PyResult<Vec<Tested>> {
        let (cases, seconds, seed) = trials;
        let trials = cases.into_iter().fold(Trials::default().seed(seed), Trials::cases);
        let trials = seconds.map(duration).into_iter().fold(trials, Trials::duration);
        budget.spend(py, || {
            let mut results = Vec::new();
            for test in self.0.tests().iter().filter(|_| only.is_none()) {
                let outcome = test.run(&self.0, &budget.limits).map_err(unreadable)?;
                results.push(Tested::of_test(test, &outcome));
            }
            for it in self.0.properties().iter().filter(|it| only.is_none() || it.name() == only) {
                results.push(Tested::of_property(it, &it.run(&trials, &budget.limits)));
            }
            Ok(results)
        })
    }
}
