//! What a grammar says without an input: its tests and properties, its sentences and its rules.

use rag::{Counterexample, Property, Test, Trials};
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use crate::running::{spelled, summary};
use crate::{Document, INPUT, Reply, name_of};

#[wasm_bindgen]
impl Document {
    /// Its tests and its properties. None is run.
    pub fn claims(&self) -> Reply {
        let test = |it: &Test| {
            json!({
                "line": it.line(),
                "input": it.input(),
                "isQuery": it.is_query(),
                "verdict": it.verdict().to_string(),
                "values": it.values().map(spelled),
            })
        };
        let property = |it: &Property| {
            json!({
                "line": it.line(),
                "file": it.inherited_from().map(|path| path.to_string_lossy()),
                "kind": it.kind().to_string(),
                "name": it.name(),
            })
        };
        let grammar = self.grammar()?;
        let tests = Json::from_iter(grammar.tests().iter().map(test));
        let properties = Json::from_iter(grammar.properties().iter().map(property));
        Ok(json!({"tests": tests, "properties": properties}).to_string())
    }

    /// Runs the test at `index`.
    pub fn test(&self, index: usize) -> Reply {
        let (grammar, limits) = (self.grammar()?, self.limits.clone().max_values(usize::MAX));
        let test = nth(grammar.tests(), index)?;
        let outcome = test.run(grammar, &limits)?;
        let (mut reply, passed) = (summary(&outcome), test.is_met_by(&outcome));
        let failure = if passed == Some(false) { outcome.failure() } else { None };
        reply["passed"] = passed.into();
        reply["report"] = failure.map(|it| it.report(INPUT, 1)).into();
        Ok(reply.to_string())
    }

    /// Tries the property at `index`.
    pub fn property(&self, index: usize, seed: u32) -> Reply {
        let counterexample = |it: &Counterexample| {
            let values = if it.is_shown() { &[] } else { it.values() };
            json!({"input": it.input(), "values": spelled(values), "explanation": it.explanation()})
        };
        let property = nth(self.grammar()?.properties(), index)?;
        let limits = self.limits.clone().max_values(usize::MAX);
        let finding = property.run(&Trials::default().seed(seed.into()), &limits);
        let reply = json!({
            "passed": finding.passed(),
            "cases": finding.cases(),
            "undecided": finding.undecided(),
            "limit": name_of(finding.limit()),
            "counterexample": finding.counterexample().map(counterexample),
        });
        Ok(reply.to_string())
    }

    /// Up to `count` random sentences.
    pub fn sentences(&self, seed: u32, count: usize) -> Reply {
        let mut sentences = self.grammar()?.random_sentences(seed.into(), &self.limits)?;
        let (mut all, mut limit) = (Vec::new(), None);
        for sentence in sentences.by_ref().take(count) {
            match sentence {
                Ok(it) => all.push(json!({"text": it.text(), "values": spelled(it.values())})),
                Err(cause) => limit = Some(cause),
            }
        }
        Ok(json!({"all": all, "limit": name_of(limit), "misread": sentences.misread()}).to_string())
    }

    /// The rules that go by `names`, or all, as inference rules.
    pub fn rules(&self, names: &str) -> Reply {
        let names = Vec::from_iter(names.split([' ', ',']).filter(|name| !name.is_empty()));
        let figure = self.grammar()?.rules(&names, &self.limits)?;
        let (text, latex) =
            figure.as_ref().map(|it| (it.to_string(), it.to_latex())).unwrap_or_default();
        let lines = Vec::from_iter(text.lines().map(rag::reveal));
        Ok(json!({"text": lines.join("\n"), "latex": latex, "limit": name_of(figure.err())})
            .to_string())
    }
}

fn nth<T>(items: Vec<T>, index: usize) -> Result<T, JsError> {
    items.into_iter().nth(index).ok_or_else(|| JsError::new("the grammar has no such line"))
}
