//! Errors, warnings and failing tests, each with a place in the file that is being edited.

use std::path::Path;

use indexmap::IndexSet;

use super::fixes::{Advised, Fix};
use super::names::mentions;
use super::project::{Files, Origin};
use crate::algebra::{Answer, abridge};
use crate::api::{Grammar, Test};
use crate::diagnostic::{Diagnostic, Error, Span};
use crate::grammar::File;
use crate::limits::{Limit, Limits};
use crate::outcome::{Outcome, Verdict};
use crate::syntax::tree::Item;

/// The most characters of a list of values that a message shows.
const WIDTH: usize = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// A test that a limit has left open.
    Undecided,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub span: Span,
    pub severity: Severity,
    /// Its first line can stand alone.
    pub message: String,
    pub fixes: Vec<Fix>,
}

pub struct Checked {
    pub problems: Vec<Problem>,
    /// The files that it was made from, or `None` if it has errors, which a new file might mend.
    pub sources: Option<Vec<Origin>>,
    pub tests: Option<Tests>,
}

/// The tests of a grammar that loads, each with its place.
pub struct Tests {
    grammar: Grammar,
    spans: Vec<Span>,
}

/// The errors of the grammar at `path`, or else its warnings. No test is run.
pub fn check(path: &Path, files: &Files) -> Checked {
    let failed = |problems| Checked { problems, sources: None, tests: None };
    let loaded = files
        .root(path)
        .open(&files.unsaved, &files.limits)
        .and_then(|opened| Ok((opened.files[0].items.clone(), opened.resolve()?)));
    let (items, (definition, errors)) = match loaded {
        Ok(loaded) => loaded,
        Err(error) => return failed(vec![Problem::of(&error, 0..0)]),
    };
    let sources = definition.files.clone();
    if !errors.is_empty() {
        return failed(problems(Error::new(errors).diagnostics(), &sources, &items));
    }
    let grammar = Grammar::defined_by(definition);
    let tests = items.iter().filter(|(item, _)| matches!(item, Item::Test { .. }));
    let warnings = grammar.lint_within(&files.limits).unwrap_or_else(|limit| {
        let message = format!("the {limit} limit was reached while this grammar was being linted");
        vec![Diagnostic::warning(&sources[0].source, &(0..0), message)]
    });
    Checked {
        problems: problems(&warnings, &sources, &items),
        sources: Some(sources.iter().map(Origin::of).collect()),
        tests: Some(Tests { grammar, spans: tests.map(|(_, span)| span.clone()).collect() }),
    }
}

/// What is wrong in an import stands on the line that leads to it.
fn problems(diagnostics: &[Diagnostic], files: &[File], items: &[(Item, Span)]) -> Vec<Problem> {
    if diagnostics.is_empty() {
        return Vec::new();
    }
    let text = &files[0].source.text;
    let advised = Advised { text, items, mentions: &mentions(text, items) };
    let offsets: Vec<usize> = text.char_indices().map(|(offset, _)| offset).collect();
    let offset = |count: usize| offsets.get(count).copied().unwrap_or(text.len());
    let place = |diagnostic: &Diagnostic| {
        let file = files.iter().position(|file| file.source.name == diagnostic.file());
        if file == Some(0) {
            let range = diagnostic.range().unwrap_or_default();
            let span = offset(range.start)..offset(range.end);
            let fixes = advised.fixes(&span, diagnostic.help_text().unwrap_or_default());
            return Problem { fixes, ..Problem::of(diagnostic, span) };
        }
        let line = file.and_then(|file| line_that_imports(file, files));
        let mut problem = Problem::of(diagnostic, line.unwrap_or_default());
        let (line, column) = diagnostic.position().unwrap_or((1, 1));
        problem.message.insert_str(0, &format!("{}:{line}:{column}: ", diagnostic.file()));
        problem
    };
    diagnostics.iter().map(place).collect()
}

/// The `Import:` line of the first file that leads most directly to `wanted`.
fn line_that_imports(wanted: usize, files: &[File]) -> Option<Span> {
    let mut importers = IndexSet::from([wanted]);
    let mut next = 0;
    while let Some(&imported) = importers.get_index(next) {
        let line = |file: usize| files[file].imports.iter().find(|(index, _)| *index == imported);
        if let Some((_, span)) = line(0) {
            return Some(span.clone());
        }
        importers.extend((1..files.len()).filter(|&file| line(file).is_some()));
        next += 1;
    }
    None
}

impl Problem {
    /// An editor shows the source itself, so the excerpts are left out.
    fn of(diagnostic: &Diagnostic, span: Span) -> Self {
        let is_excerpt = |line: &str| {
            line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|')
        };
        let report = diagnostic.to_string();
        let details = report.lines().skip(1).filter(|line| !is_excerpt(line)).map(str::trim);
        let lines: Vec<&str> = std::iter::once(diagnostic.message()).chain(details).collect();
        let severity = if diagnostic.is_error() { Severity::Error } else { Severity::Warning };
        Self { span, severity, message: lines.join("\n"), fixes: Vec::new() }
    }
}

impl Tests {
    /// Runs one test after another, each within `limits`, and yields those that do not pass. It ends
    /// early if they are cancelled.
    pub fn failures(&self, limits: &Limits) -> impl Iterator<Item = Problem> {
        let runs =
            self.grammar.tests().into_iter().map(|test| (test.run(&self.grammar, limits), test));
        let is_cancelled = |outcome: &Outcome| outcome.limit() == Some(Limit::Cancelled);
        let runs = runs.take_while(move |(run, _)| !run.as_ref().is_ok_and(is_cancelled));
        runs.zip(&self.spans).filter_map(|((run, test), span)| {
            let (severity, message) = match run {
                Ok(outcome) => match test.is_met_by(&outcome) {
                    Some(true) => return None,
                    Some(false) => (Severity::Error, failure(&test, &outcome)),
                    None => (Severity::Undecided, undecided(&outcome)),
                },
                Err(error) => return Some(Problem::of(error.diagnostics().first()?, span.clone())),
            };
            Some(Problem { span: span.clone(), severity, message, fixes: Vec::new() })
        })
    }
}

fn failure(test: &Test, outcome: &Outcome) -> String {
    let values: Vec<&str> = outcome.values().iter().map(Answer::as_str).collect();
    let values = abridge(&values.join(" | "), WIDTH).to_string();
    match outcome.failure() {
        Some(failure) => format!("test failed: {}", failure.report("input", 1)),
        None if outcome.verdict() == Verdict::Reject => "test failed: it has no value".to_owned(),
        None if test.verdict() == Verdict::Reject => {
            format!("test failed: it is accepted, with {values}")
        }
        None => format!("test failed: found {values}"),
    }
}

fn undecided(outcome: &Outcome) -> String {
    let limit = outcome.limit().map(|limit| format!(": the limit on {limit} was reached"));
    let lines = [
        &format!("test undecided{}", limit.unwrap_or_default()),
        outcome.activity().unwrap_or_default(),
        "help: `rag test` runs it with higher limits",
    ];
    lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}
