//! Decides one text against a property, and says why it fails.

use std::fmt::Write;
use std::sync::Arc;

use super::{Counterexample, Coverage};
use crate::algebra::{Answer, Token, abridge};
use crate::engine::{Compiled, Engine, Runner};
use crate::fast_path::FastPaths;
use crate::generate::share;
use crate::grammar::Definition;
use crate::grammar::rule::open_term;
use crate::grammar::statement::{Claim, Statement};
use crate::limits::{Budget, Limit, Limits};
use crate::outcome::{Outcome, Term, Verdict};

/// The steps that one run gets: so many, and so many more for each character of the sentence. It
/// never gets more than one part in `SHARES` of a limit.
const BASE_STEPS: u64 = 50_000;
const STEPS_PER_CHARACTER: u64 = 1_000;
const SHARES: u64 = 10;
/// Finding a proof may take this many times the steps that finding a value may.
const PROOF_FACTOR: u64 = 10;
/// The most values of one sentence that are tried.
const MAX_VALUES: usize = 64;
/// The characters of a pair that an explanation shows.
const WIDTH: usize = 100;

pub(super) enum Judged {
    /// It is no sentence, or no value of it matches the pattern.
    Irrelevant,
    Undecided,
    /// With the property's pairs as an answer, for each way in which a value matches.
    Holds(Vec<Vec<Token>>),
    Fails(Breach),
}

pub(super) struct Breach {
    pub values: Vec<Answer>,
    /// The property's pairs as an answer.
    pairs: Vec<Token>,
}

pub(super) struct Examiner<'a> {
    claim: &'a Claim,
    /// It starts from the property's subject, and has the property's rules.
    pub runner: Runner,
}

impl<'a> Examiner<'a> {
    pub fn new(definition: &Definition, statement: &'a Statement) -> Self {
        let rules = statement.conditional().into_iter().flat_map(|it| [&it.given, &it.then]);
        let extended = Arc::new(definition.with_rules(rules.cloned()));
        let opening = definition.lexicon.opening.map(Token::Constant);
        let runner = Runner {
            compiled: Arc::new(Compiled::new(extended, FastPaths::ALL)),
            operators: Arc::clone(&definition.operators),
            start: opening.into_iter().chain(open_term(&statement.subject)).collect(),
            engine: Engine::Chart,
        };
        Self { claim: &statement.claim, runner }
    }

    fn from(&self, start: &[Token]) -> Runner {
        Runner { start: start.into(), ..self.runner.clone() }
    }

    /// The limits for one run about `text`.
    fn limits(text: &str, factor: u64, budget: &Budget) -> Limits {
        let steps = factor * (BASE_STEPS + STEPS_PER_CHARACTER * text.len() as u64);
        share(budget, steps.min(budget.limits.steps / SHARES)).max_values(MAX_VALUES)
    }

    /// Counts the steps of `outcome`, and fails if the property's own limits have been reached.
    fn charge(outcome: Outcome, budget: &mut Budget) -> Result<Outcome, Limit> {
        _ = budget.spend(1 + outcome.steps());
        budget.enforce_limits(0).map(|()| outcome)
    }

    /// A proof of `text` for each of a few values.
    pub fn prove(&self, text: &str, budget: &mut Budget) -> Result<Outcome, Limit> {
        Self::charge(self.runner.prove(text, &Self::limits(text, PROOF_FACTOR, budget)), budget)
    }

    pub fn judge(&self, text: &str, budget: &mut Budget) -> Result<Judged, Limit> {
        let limits = Self::limits(text, 1, budget);
        let (Claim::Always(conditional) | Claim::Never(conditional)) = self.claim else {
            let outcome = Self::charge(self.runner.check(text, &limits.max_values(2)), budget)?;
            return Ok(match outcome.values() {
                values @ [_, _] => {
                    Judged::Fails(Breach { values: values.into(), pairs: Vec::new() })
                }
                _ if !outcome.is_complete() => Judged::Undecided,
                [] => Judged::Irrelevant,
                _ => Judged::Holds(Vec::new()),
            });
        };
        let outcome = Self::charge(self.runner.check(text, &limits), budget)?;
        let (mut is_open, mut held) = (!outcome.is_complete(), Vec::new());
        let breaking =
            if matches!(self.claim, Claim::Always(_)) { Verdict::Reject } else { Verdict::Accept };
        for value in outcome.terms() {
            let Some(tokens) = tokens_of(value, budget) else { return Ok(Judged::Undecided) };
            let given =
                [&[Token::Operator(conditional.given.operator)], &tokens[..], &[Token::Close]];
            let all = limits.clone().max_values(usize::MAX);
            let ways = Self::charge(self.from(&given.concat()).check("", &all), budget)?;
            is_open |= !ways.is_complete();
            for way in ways.terms() {
                let Some(pairs) = tokens_of(way, budget) else { return Ok(Judged::Undecided) };
                match Self::charge(self.from(&pairs).recognize("", &limits), budget)?.verdict() {
                    Verdict::Undecided => is_open = true,
                    verdict if verdict == breaking => {
                        return Ok(Judged::Fails(Breach {
                            values: vec![value.to_answer()],
                            pairs,
                        }));
                    }
                    _ => held.push(pairs),
                }
            }
        }
        Ok(match (is_open, held.is_empty()) {
            (true, _) => Judged::Undecided,
            (false, true) => Judged::Irrelevant,
            (false, false) => Judged::Holds(held),
        })
    }

    /// Counts the rules in the proofs of `text`, and of the pairs that `held` for it.
    pub fn cover(
        &self,
        (text, held): (&str, &[Vec<Token>]),
        coverage: &mut Coverage,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        coverage.add_proofs(&self.prove(text, budget)?);
        for pairs in held.iter().filter(|_| matches!(self.claim, Claim::Always(_))) {
            let limits = Self::limits(text, PROOF_FACTOR, budget);
            coverage.add_proofs(&Self::charge(self.from(pairs).prove("", &limits), budget)?);
        }
        Ok(())
    }

    pub fn explain(&self, input: String, breach: Breach, limits: &Limits) -> Counterexample {
        let limits = limits.clone().max_values(1);
        let explanation = match self.claim {
            Claim::Always(it) => {
                self.why_not(self.runner.operators.name(it.then.operator), &breach.pairs, &limits)
            }
            Claim::Never(_) => self.why(&breach.pairs, &limits),
            Claim::Unique => self.where_readings_part(&input, &limits),
        };
        Counterexample {
            input,
            values: breach.values,
            explanation: explanation.unwrap_or_default(),
        }
    }

    fn why_not(&self, name: &str, pairs: &[Token], limits: &Limits) -> Option<String> {
        let query = format!("({} ? #)", Answer::new(pairs, &self.runner.operators));
        let report = self.runner.evaluate(&query, limits).ok()?.failure()?.report("", 1);
        // The report speaks of the rule that the property was made into, which has the number 0.
        let is_own = |line: &&str| !line.trim_start().starts_with(name);
        let lines =
            Vec::from_iter(report.trim_start_matches(": rejected: ").lines().filter(is_own));
        let report = lines
            .join("\n")
            .replace("for that, rule 0 ", "rule 0 ")
            .replace("rule 0", "the property");
        Some(report.trim_start_matches("a guard fails: ").to_owned())
    }

    fn why(&self, pairs: &[Token], limits: &Limits) -> Option<String> {
        let (outcome, mut lines) =
            (self.from(pairs).prove("", limits), "the pairs hold:".to_owned());
        for pair in outcome.derivations().first()?.tree().premises().filter(|it| !it.is_query()) {
            let [answer, value] =
                [pair.answer(), pair.value()].map(|it| abridge(&format!("{it:?}"), WIDTH));
            _ = write!(lines, "\n  <{answer}, {value}>");
            pair.rules().take(1).for_each(|rule| _ = write!(lines, ", by rule {rule}"));
        }
        Some(lines)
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

/// The tokens of `term`, unless it has more than one run could look at.
fn tokens_of(term: Term, budget: &mut Budget) -> Option<Vec<Token>> {
    /// Those that are written in one step.
    const PER_STEP: usize = 16;
    let mut tokens = Vec::new();
    let written = term.context.store.walk(term.value, |token| {
        tokens.push(token);
        if tokens.len() > BASE_STEPS as usize * PER_STEP { Err(()) } else { Ok(()) }
    });
    _ = budget.spend((tokens.len() / PER_STEP) as u64);
    written.ok().map(|()| tokens)
}
