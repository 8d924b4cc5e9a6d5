//! Derivations as `derive --format json` exports them.
//!
//! serde_json skips over a raw value without recursion, so terms are kept raw and read one by one.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Annotation, Stop, Verifier, WIDTH, fault};
use crate::algebra::{Style, Token, abridge, spell, term};
use crate::derivation::json::{FORMAT, PROOF, read_citation, read_term};
use crate::diagnostic::Diagnostic;

#[derive(Deserialize)]
struct Heading {
    format: u64,
    kind: Option<String>,
    verdict: Option<String>,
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
            let Heading { format, kind, verdict } = self.parse(raw)?;
            if format != FORMAT {
                return Err(self.unreadable(
                    raw.get(),
                    &format!("this is format {format}, and this version reads format {FORMAT}"),
                ));
            }
            let proved = self.claims.len();
            match kind.as_deref() {
                Some(PROOF) => self.read_proof(raw)?,
                _ => self.read_steps(raw)?,
            }
            let accepts = verdict.is_some_and(|it| it != "reject" && it != "undecided");
            if accepts && self.claims.len() == proved {
                let message =
                    "there is no derivation here, though the input is said to be accepted";
                return Err(Stop::Unproved(Diagnostic::at(
                    name,
                    text,
                    self.offset(raw.get()),
                    message,
                )));
            }
        }
        Ok(())
    }

    fn read_steps(&mut self, raw: &'a RawValue) -> Result<(), Stop> {
        let export: Export = self.parse(raw)?;
        let start = self.term(export.start)?;
        export.results.iter().try_for_each(|result| self.read_derivation(result, &start, &export))
    }

    /// Where `part`, which was borrowed from the file, starts in it.
    pub(super) fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.file.1.as_ptr().addr()
    }

    pub(super) fn unreadable(&self, part: &str, cause: &str) -> Stop {
        let message = format!("this is not an exported derivation: {}", abridge(cause, WIDTH));
        Stop::Unreadable(Diagnostic::at(self.file.0, self.file.1, self.offset(part), message))
    }

    pub(super) fn misshapen(&self, part: &str, error: &serde_json::Error) -> Stop {
        // Its line and column count from `part`, not from the start of the file.
        let cause = error.to_string();
        self.unreadable(part, cause.rsplit_once(" at line ").map_or(&cause, |(cause, _)| cause))
    }

    pub(super) fn parse<T: Deserialize<'a>>(&self, raw: &'a RawValue) -> Result<T, Stop> {
        serde_json::from_str(raw.get()).map_err(|error| self.misshapen(raw.get(), &error))
    }

    fn term(&mut self, raw: &RawValue) -> Result<Vec<Token>, Stop> {
        let most = self.max_tokens();
        read_term(raw.get(), self.operators_mut(), most)
            .map_err(|cause| self.unreadable(raw.get(), &cause))
    }

    fn read_derivation(
        &mut self,
        raw: &'a RawValue,
        start: &[Token],
        export: &Export,
    ) -> Result<(), Stop> {
        let derivation: Derivation = self.parse(raw)?;
        let value = self.term(derivation.term)?;
        (self.step, self.span.start) = (0, self.offset(raw.get()));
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
            (self.step, self.span.start) = (number, self.offset(raw.get()));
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
        let styles = [false, true].into_iter().flat_map(|unicode| {
            [false, true].map(|quoted| Style { quoted, unicode, revealed: false })
        });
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
