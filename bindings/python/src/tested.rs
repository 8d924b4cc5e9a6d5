//! What came of a test or a property.

use pyo3::IntoPyObject;
use rag::{Answer, Finding, Outcome, Property, Test};

use crate::errors::INPUT;

/// The fields of a `Result`.
#[derive(IntoPyObject)]
pub struct Tested {
    line: usize,
    kind: String,
    name: Option<String>,
    passed: Option<bool>,
    cases: usize,
    text: Option<String>,
    values: Vec<String>,
    explanation: Option<String>,
}

impl Tested {
    pub fn of_test(test: &Test, outcome: &Outcome) -> Self {
        let passed = test.is_met_by(outcome);
        let explanation =
            (passed == Some(false)).then(|| match (outcome.failure(), test.values()) {
                (Some(failure), _) => failure.report(INPUT, 1),
                (None, Some(values)) => format!("expected: {}", spellings(values).join(" | ")),
                (None, None) => "it should be rejected".to_owned(),
            });
        Self {
            line: test.line(),
            kind: test.verdict().to_string(),
            name: None,
            passed,
            cases: 1,
            text: Some(test.input().to_owned()),
            values: spellings(outcome.values()),
            explanation,
        }
    }

    pub fn of_property(property: &Property, finding: &Finding) -> Self {
        let found = finding.counterexample();
        let explanation = match (found, finding.passed()) {
            (Some(found), _) => Some(found.explanation().to_owned()),
            (None, Some(false)) => Some("no sentence was found to try it on".to_owned()),
            (None, _) => finding.limit().map(|limit| format!("the {limit} limit was reached")),
        };
        Self {
            line: property.line(),
            kind: property.kind().to_string(),
            name: property.name().map(str::to_owned),
            passed: finding.passed(),
            cases: finding.cases(),
            text: found.map(|it| it.input().to_owned()),
            values: found.map(|it| spellings(it.values())).unwrap_or_default(),
            explanation,
        }
    }
}

fn spellings(answers: &[Answer]) -> Vec<String> {
    answers.iter().map(Answer::to_string).collect()
}
