//! Derivations in the quoted spelling, as `derive --quoted` prints them or a person types them.

use super::{Annotation, Stop, Verifier, fault};
use crate::algebra::{Answer, reveal, term};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Citation, File};
use crate::syntax::{Reader, is_operator};

impl Verifier<'_> {
    pub(super) fn read_typed(&mut self) -> Result<(), Stop> {
        let (name, text) = self.file;
        let mut reader = Reader::new(text, self.max_tokens());
        let mut is_open = false;
        while let Some(next) = reader.configuration(self.operators_mut()).map_err(|mistake| {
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
    let rules = if rules == "terminals" { Some(Vec::new()) } else { read_citations(rules, files) };
    Some(Annotation { axiom: Some(axiom.parse().ok()?), rules, inverted })
}

const SEPARATORS: [char; 2] = [' ', ','];

/// The rules in a list such as ``rules 3 @While Numbers:12, token `do` ``.
fn read_citations(mut list: &str, files: &[File]) -> Option<Vec<Citation>> {
    let (mut rules, mut are_tokens, mut may_be_heading) = (Vec::new(), None, true);
    while !list.is_empty() {
        // A kind of token may itself be called `rule`, so a heading is only looked for after a comma.
        match list.split_once(' ').filter(|_| may_be_heading) {
            Some(("rule" | "rules", rest)) => (are_tokens, list) = (Some(false), rest),
            Some(("token" | "tokens", rest)) => (are_tokens, list) = (Some(true), rest),
            _ => {}
        }
        let (cited, rest) = if are_tokens? { read_token(list) } else { read_rule(list, files) }?;
        rules.push(cited);
        (may_be_heading, list) = (rest.starts_with(','), rest.trim_start_matches(SEPARATORS));
    }
    Some(rules).filter(|rules| !rules.is_empty())
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(SEPARATORS).unwrap_or(text.len()))
}

/// The token that `list` starts with, and what follows it.
fn read_token(list: &str) -> Option<(Citation, &str)> {
    let mut is_escaped = false;
    let closes = |c: char| {
        let is_end = c == '`' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    };
    let (token, rest) = match list.strip_prefix('`') {
        Some(inside) => list.split_at(inside.find(closes)? + "``".len()),
        None => split_word(list),
    };
    // A token is cited with escapes for what cannot be seen, and named without them.
    let token = token.parse::<Answer>().ok().filter(|name| is_operator(name.as_str(), 0))?;
    Some((Citation::of_token(token.as_str()), rest))
}

/// The rule that `list` starts with, and what follows it.
fn read_rule<'a>(list: &'a str, files: &[File]) -> Option<(Citation, &'a str)> {
    // A file's name may hold separators, so those that the grammar has are looked for first.
    let known = files.iter().find_map(|File { label, .. }| {
        let rest = list.strip_prefix(&*reveal(label))?.strip_prefix(':')?;
        Some((label.as_str(), rest))
    });
    let (word, rest) = split_word(known.map_or(list, |(_, rest)| rest));
    let cited = known.map(|(label, _)| (label, word)).or(word.rsplit_once(':'));
    let number = cited.map_or(word, |(_, number)| number).parse().ok()?;
    let rule = Citation::of_rule(cited.map(|(import, _)| import.to_owned()), number);
    Some(match rest.strip_prefix(" @").map(split_word) {
        Some((name, rest)) => (Citation { name: Some(name.to_owned()), ..rule }, rest),
        None => (rule, rest),
    })
}
