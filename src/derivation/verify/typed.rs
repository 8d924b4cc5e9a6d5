//! Derivations in the quoted spelling, as `derive --quoted` prints them or a person types them.

use super::{Annotation, Stop, Verifier, fault};
use crate::algebra::term;
use crate::derivation::json::read_citation;
use crate::diagnostic::Diagnostic;
use crate::syntax::Reader;

impl Verifier<'_> {
    pub(super) fn read_typed(&mut self) -> Result<(), Stop> {
        let (name, text) = self.file;
        let mut reader = Reader::new(text, self.max_tokens());
        let mut is_open = false;
        while let Some(next) = reader.configuration(&mut self.operators).map_err(|mistake| {
            let error = Diagnostic::excerpted(name, text, &mistake.span, mistake.message);
            let help = mistake.help.unwrap_or("write configurations as `rag derive --quoted` does");
            Stop::Unreadable(error.help(help))
        })? {
            // Arrows are optional: only a finished derivation is followed by a new one.
            if is_open && !next.follows && term::is_answer(&self.last) {
                self.end()?;
                is_open = false;
            }
            (self.step, self.span) = (if is_open { self.step + 1 } else { 0 }, next.span.clone());
            let annotation = read_annotation(&text[next.span.end..]);
            match std::mem::replace(&mut is_open, true) {
                true => self.advance(&next.term, &annotation)?,
                false if annotation == Annotation::default() => self.begin(&next.term)?,
                false => return fault("the start pair is not reached by any axiom"),
            }
        }
        if is_open { self.end() } else { Ok(()) }
    }
}

/// What the comment that `rest` starts with claims, if it is in the form that `--explain` gives.
fn read_annotation(rest: &str) -> Annotation {
    let read = || {
        let comment = rest
            .trim_start_matches([' ', '\t'])
            .strip_prefix("// Axiom ")?
            .lines()
            .next()?
            .trim_end();
        let (comment, inverted) =
            comment.strip_suffix(", inverted").map_or((comment, None), |rest| (rest, Some(true)));
        let (axiom, rules) = comment.split_once(", ").unwrap_or((comment, ""));
        let cite = |rule: &str| {
            read_citation(&rule.parse::<u64>().map_or_else(|_| rule.into(), Into::into))
        };
        let rules = match rules.split_once(' ') {
            Some(("rule" | "rules", rules)) => {
                Some(rules.split(' ').map(cite).collect::<Option<_>>()?)
            }
            _ => (rules == "terminals").then(Vec::new),
        };
        Some(Annotation { axiom: Some(axiom.parse().ok()?), rules, inverted })
    };
    read().unwrap_or_default()
}
