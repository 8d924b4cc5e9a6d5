//! Derivations in the quoted spelling, as `derive --quoted` prints them or a person types them.

use super::{Annotation, Stop, Verifier, fault};
use crate::algebra::{escape_controls, term};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Citation, File};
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
            let annotation =
                read_annotation(&text[next.span.end..], &self.definition.files).unwrap_or_default();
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
fn read_annotation(rest: &str, files: &[File]) -> Option<Annotation> {
    let comment = rest.trim_start_matches([' ', '\t']).strip_prefix("// Axiom ")?;
    let comment = comment.split(['\n', '\r']).next()?.trim_end();
    let (comment, inverted) =
        comment.strip_suffix(", inverted").map_or((comment, None), |rest| (rest, Some(true)));
    let (axiom, rules) = comment.split_once(", ").unwrap_or((comment, ""));
    let rules = match rules.split_once(' ') {
        Some(("rule" | "rules", list)) => read_citations(list, files),
        _ => (rules == "terminals").then(Vec::new),
    };
    Some(Annotation { axiom: Some(axiom.parse().ok()?), rules, inverted })
}

/// The rules in a list such as `3 Numbers:12`.
fn read_citations(mut list: &str, files: &[File]) -> Option<Vec<Citation>> {
    const SEPARATORS: [char; 2] = [' ', ','];
    let mut rules = Vec::new();
    while !list.is_empty() {
        // A file's name may hold separators, so those that the grammar has are looked for first.
        let known = files.iter().find_map(|File { label, .. }| {
            let rest = list.strip_prefix(&*escape_controls(label))?.strip_prefix(':')?;
            Some((label.as_str(), rest))
        });
        let rest = known.map_or(list, |(_, rest)| rest);
        let (word, rest) = rest.split_once(SEPARATORS).unwrap_or((rest, ""));
        let cited = known.map(|(label, _)| (label, word)).or(word.rsplit_once(':'));
        let number = cited.map_or(word, |(_, number)| number).parse().ok()?;
        rules.push(Citation::of_rule(cited.map(|(import, _)| import.to_owned()), number));
        list = rest.trim_start_matches(SEPARATORS);
    }
    Some(rules)
}
