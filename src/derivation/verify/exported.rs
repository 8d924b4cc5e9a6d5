//! Derivations as `derive --format json` exports them.
//!
//! serde_json skips over a raw value without recursion, so terms are kept raw and read one by one.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Annotation, Stop, Verifier, fault};
use crate::algebra::{Style, Token, spell, term};
use crate::derivation::json::{FORMAT, read_citation, read_term};
use crate::diagnostic::Diagnostic;

#[derive(Deserialize)]
struct Version {
    format: u64,
}

#[derive(Deserialize)]
struct Export<'a> {
    #[serde(borrow)]
    start: &'a RawValue,
    input: String,
    verdict: Option<String>,
    results: Vec<&'a RawValue>,
}

#[derive(Deserialize)]
struct Derivation<'a> {
    value: String,
    #[serde(borrow)]
    term: &'a RawValue,
    steps: Vec<&'a RawValue>,
    complete: Option<bool>,
}

#[derive(Deserialize)]
struct Step<'a> {
    text: Option<String>,
    #[serde(borrow)]
    term: &'a RawValue,
    axiom: Option<u64>,
    rules: Option<Vec<serde_json::Value>>,
    inverted: Option<bool>,
}

impl<'a> Verifier<'a> {
    pub(super) fn read_exported(&mut self) -> Result<(), Stop> {
        let (name, text) = self.file;
        for raw in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
            let raw = raw.map_err(|error| {
                Stop::Unreadable(Diagnostic::about(name, format!("this is not JSON: {error}")))
            })?;
            let Version { format } = self.parse(raw)?;
            if format != FORMAT {
                return Err(self.unreadable(
                    raw,
                    &format!("this is format {format}, and this version reads format {FORMAT}"),
                ));
            }
            let export: Export = self.parse(raw)?;
            let start = self.term(export.start)?;
            for derivation in &export.results {
                self.read_derivation(derivation, &start, &export)?;
            }
        }
        Ok(())
    }

    /// Where `raw`, which was borrowed from the file, starts in it.
    fn offset(&self, raw: &RawValue) -> usize {
        raw.get().as_ptr().addr() - self.file.1.as_ptr().addr()
    }

    fn unreadable(&self, raw: &RawValue, cause: &str) -> Stop {
        let message =
            format!("this is not an exported derivation: {}", crate::algebra::abridge(cause, 160));
        Stop::Unreadable(Diagnostic::at(self.file.0, self.file.1, self.offset(raw), message))
    }

    fn parse<T: Deserialize<'a>>(&self, raw: &'a RawValue) -> Result<T, Stop> {
        serde_json::from_str(raw.get()).map_err(|error| {
            // Its line and column count from `raw`, not from the start of the file.
            let cause = error.to_string();
            self.unreadable(raw, cause.rsplit_once(" at line ").map_or(&cause, |(cause, _)| cause))
        })
    }

    fn term(&mut self, raw: &RawValue) -> Result<Vec<Token>, Stop> {
        let most = self.max_tokens();
        read_term(raw.get(), &mut self.operators, most)
            .map_err(|cause| self.unreadable(raw, &cause))
    }

    fn read_derivation(
        &mut self,
        raw: &'a RawValue,
        start: &[Token],
        export: &Export,
    ) -> Result<(), Stop> {
        let derivation: Derivation = self.parse(raw)?;
        let value = self.term(derivation.term)?;
        (self.step, self.span.start) = (0, self.offset(raw));
        if derivation.steps.is_empty() {
            return fault("the derivation has no steps");
        }
        if export.verdict.as_ref().is_some_and(|verdict| verdict != "accept") {
            return fault("an input with a derivation has the verdict `accept`");
        }
        if derivation.value != spell(&value, &self.operators, Style::QUOTED) {
            return fault(format!(
                "`value` is not the spelling of `term`, which is {}",
                self.show(&value)
            ));
        }
        for (number, raw) in derivation.steps.into_iter().enumerate() {
            (self.step, self.span.start) = (number, self.offset(raw));
            let (configuration, annotation) = self.read_step(raw)?;
            if number > 0 {
                self.advance(&configuration, &annotation)?;
                continue;
            }
            self.begin(&configuration)?;
            let stated = term::binary(Token::Pair, start, &value);
            if self.last != stated {
                return fault(format!(
                    "it is not the pair of the stated start and value, {}",
                    self.show(&stated)
                ));
            }
            if annotation != Annotation::default() {
                return fault("the start pair is not reached by any axiom");
            }
        }
        if derivation.complete == Some(false) && !term::is_answer(&self.last) {
            return fault("a limit cut the derivation short here, while it was being exported");
        }
        if term::text(&self.last).is_some_and(|text| text != export.input) {
            return fault(format!(
                "the derivation ends at {}, which is not the stated input",
                self.show(&self.last)
            ));
        }
        self.end()
    }

    fn read_step(&mut self, raw: &'a RawValue) -> Result<(Vec<Token>, Annotation), Stop> {
        let Step { text, term, axiom, rules, inverted } = self.parse(raw)?;
        let term = self.term(term)?;
        let styles = [false, true]
            .into_iter()
            .flat_map(|unicode| [false, true].map(|quoted| Style { quoted, unicode }));
        if text.is_some_and(|text| {
            !styles.into_iter().any(|style| spell(&term, &self.operators, style) == text)
        }) {
            return fault(format!(
                "its `text` is not a spelling of its `term`, which is {}",
                self.show(&term)
            ));
        }
        match rules.map(|rules| rules.iter().map(read_citation).collect()) {
            Some(None) => fault("its `rules` are not numbers of rules"),
            rules => Ok((term, Annotation { axiom, rules: rules.flatten(), inverted })),
        }
    }
}
