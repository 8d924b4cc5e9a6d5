//! Says why a sentence breaks a property.

use std::convert::Infallible;
use std::fmt::Write;

use super::Counterexample;
use super::examiner::{Breach, Examiner};
use crate::algebra::{Token, abridge, term};
use crate::derivation::Derivation;
use crate::grammar::lexicon::Layout;
use crate::grammar::rule::{Element, Kind, write_term};
use crate::grammar::statement::Claim;
use crate::limits::Limits;
use crate::outcome::{Inquiry, ProofNode, Term};
use crate::show::Shower;

/// The characters of a pair that an explanation shows.
const WIDTH: usize = 160;

struct Explainer<'a> {
    examiner: &'a Examiner<'a>,
    shower: Shower,
    limits: &'a Limits,
    lines: String,
}

impl Examiner<'_> {
    pub fn explain(&self, input: String, breach: Breach, limits: &Limits) -> Counterexample {
        let explanation = match self.statement.claim {
            Claim::Unique => self.where_readings_part(&input, limits),
            _ => Shower::new(&self.runner, limits).ok().map(|shower| {
                let mut explainer =
                    Explainer { examiner: self, shower, limits, lines: String::new() };
                explainer.hypotheses(&input, &breach.claim);
                match self.statement.claim {
                    Claim::Always => explainer.why_not(&breach.claim),
                    _ => explainer.why(&breach.claim),
                };
                explainer.lines.trim_end().to_owned()
            }),
        };
        let is_shown = !self.runner.compiled.definition.shows.is_empty()
            && self.statement.claim != Claim::Unique;
        Counterexample {
            input,
            values: breach.values,
            explanation: explanation.unwrap_or_default(),
            is_shown,
        }
    }

    fn where_readings_part(&self, input: &str, limits: &Limits) -> Option<String> {
        let outcome = self.runner.recognize(input, &limits.clone().max_values(usize::MAX));
        let all = outcome.ambiguities().ok()?;
        let differs = |it: &&crate::Ambiguity| {
            it.readings().zip(it.readings().skip(1)).any(|((_, a), (_, b))| a != b)
        };
        Some(all.iter().find(differs).or(all.first())?.report("<input>", 1))
    }
}

fn tokens(term: Term) -> Option<Vec<Token>> {
    term.context.store.tokens(term.value).ok()
}

impl Explainer<'_> {
    fn pair(&mut self, sides: [&[Token]; 2], names: &[String]) -> Option<String> {
        let mut text = String::new();
        self.shower.pair(sides, names, false, &mut text).ok()?;
        Some(abridge(&text, WIDTH))
    }

    /// Adds a line for each of `pairs`, with the rule that proves it.
    fn list<'a>(&mut self, lead: &str, pairs: impl Iterator<Item = ProofNode<'a>>) -> Option<()> {
        for pair in pairs.filter(|it| !it.is_query()) {
            let shown = self.pair([&tokens(pair.answer())?, &tokens(pair.value())?], &[])?;
            let rule = pair.rules().next().map(|rule| format!(", by rule {rule}"));
            _ = writeln!(self.lines, "{lead}{shown}{}", rule.unwrap_or_default());
        }
        Some(())
    }

    /// The hypotheses that read no text, in the way that gives `claim`.
    fn hypotheses(&mut self, input: &str, claim: &[Token]) -> Option<()> {
        let outcome = self.examiner.runner.prove(input, self.limits);
        let is_it = |it: &&Derivation| tokens(it.tree().value()).is_some_and(|it| it == claim);
        let pairs = outcome.derivations().iter().find(is_it)?.tree().premises();
        // The empty token before the start has a premise if the layout has rules.
        let layout = &self.examiner.runner.compiled.definition.lexicon.layout;
        let pairs = pairs.skip(1 + usize::from(matches!(layout, Some(Layout::Answer(_)))));
        self.list("given ", pairs.filter(|it| it.span().is_empty()))
    }

    fn why(&mut self, claim: &[Token]) -> Option<()> {
        let outcome = self.examiner.from(claim).prove("", &self.limits.clone().max_values(1));
        let pairs = outcome.derivations().first()?.tree().premises();
        self.lines += if pairs.len() > 0 { "the pairs hold:\n" } else { "" };
        self.list("  ", pairs)
    }

    fn why_not(&mut self, claim: &[Token]) -> Option<()> {
        let (runner, limits) = (&self.examiner.runner, self.limits);
        let has_shows = !runner.compiled.definition.shows.is_empty();
        if has_shows {
            self.wanted(claim);
        }
        let inquiry = Inquiry::new(runner, limits, 0, limits.time);
        self.lines += &inquiry.of_claim(claim, has_shows.then_some(&mut self.shower)).ok()?;
        Some(())
    }

    /// The pairs of `claim`, with what the hypotheses have bound.
    fn wanted(&mut self, claim: &[Token]) -> Option<()> {
        let (definition, Token::Operator(operator)) =
            (&self.examiner.runner.compiled.definition, claim[0])
        else {
            return None;
        };
        let rule = &definition.rules[*definition.rules_of(operator).first()?];
        let (mut values, mut start) = (vec![None; rule.variables.len()], 1);
        for argument in &rule.arguments {
            let end = term::operand_end(claim, start);
            if let Kind::Variable(variable) = argument[0].kind {
                values[variable] = Some(&claim[start..end]);
            }
            start = end + 1;
        }
        let filled = |expression| {
            let mut term = Vec::new();
            let Ok(()) = write_term::<Infallible>(expression, &mut term, &mut |kind, term| {
                let value = if let Kind::Variable(it) = *kind { values[it] } else { None };
                Ok(value.map(|value| term.extend(value)).is_some())
            });
            term
        };
        let pairs = rule
            .elements()
            .iter()
            .filter(|it| matches!(it, Element::Pair { .. }))
            .map(Element::sides);
        let shown = pairs
            .map(|(left, right)| self.pair([&filled(left), &filled(right)], &rule.shown_names()));
        let shown = shown.collect::<Option<Vec<_>>>()?;
        writeln!(self.lines, "but not {}", shown.join(" and ")).ok()
    }
}
