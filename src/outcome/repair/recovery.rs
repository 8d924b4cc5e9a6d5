//! From one error to the next.

use std::sync::{Arc, OnceLock};

use super::reparse::{Reparse, Setup};
use super::search::{Change, Search};
use super::units::plain_length;
use super::value::Recipe;
use super::{Edit, Repair};
use crate::engine::{Runner, Waivers};
use crate::input::Alignment;
use crate::limits::{Budget, Limit};
use crate::outcome::failure::{Diagnosis, Leniency, Passage};
use crate::outcome::{Failure, OnError, Outcome};
use crate::sorting::Order;

/// The most errors that are reported.
const MAX_ERRORS: usize = 100;
/// A text whose errors come faster than it can be read is not in the language at all. An edit adds doubt by the
/// number of its units, with one more after a different edit on the same line. Each unit that is read takes one away.
const DOUBT: [usize; 4] = [3, 15, 27, 39];
const MAX_DOUBT: usize = 72;
/// The errors that are then kept, of those since a stretch was read that is long enough to end all doubt.
const DOUBTFUL_ERRORS: usize = 3;

/// All that is wrong with a rejected input.
#[derive(Clone)]
pub(in crate::outcome) struct Recovery {
    /// From left to right.
    pub errors: Vec<Failure>,
    pub repair: Option<Repair>,
    pub limit: Option<Limit>,
}

/// What follows on the parse of one text.
enum Next {
    /// The text has changed, or what is known of its queries.
    Again,
    Accepted,
    GivenUp,
}

struct Recoverer<'a> {
    setup: Setup<'a>,
    input: &'a str,
    /// The input with the edits so far.
    text: String,
    edits: Vec<Edit>,
    alignment: Alignment,
    waivers: Waivers,
    errors: Vec<Failure>,
    /// The offset in the text of the last guard that has been passed over.
    passed: usize,
    doubt: usize,
    /// How many errors come before the last such stretch.
    undoubted: usize,
    /// Whether no syntax error can be left before the next error.
    is_mended: bool,
}

impl Recovery {
    /// That of `outcome`, which has rejected `input`. Its `first` failure has been found since `clock` started.
    pub fn new(outcome: &Outcome, input: &Arc<str>, first: &Failure, clock: &Budget) -> Self {
        let mut operators = (*outcome.runner.operators).clone();
        let mut name = "Error".to_owned();
        while operators.iter().any(|it| operators.name(it) == name) {
            name.push('_');
        }
        let poison = operators.intern(&name, 0);
        let runner = Runner { operators: Arc::new(operators), ..outcome.runner.clone() };
        let (edits, alignment, waivers, errors, passed, doubt, undoubted) = Default::default();
        let (watched, timing, text) = (runner.watched(), first.timing, input.to_string());
        let mut recoverer = Recoverer {
            setup: Setup { runner: &watched, timing, poison },
            input,
            text,
            edits,
            alignment,
            waivers,
            errors,
            passed,
            doubt,
            undoubted,
            is_mended: true,
        };
        let mut budget = Budget::new(&clock.remainder().max_steps(outcome.limits.steps));
        let end = loop {
            match recoverer.parse(&mut budget) {
                Ok(Next::Again) => {}
                end => break end,
            }
        };
        let Recoverer { text, edits, alignment, waivers, mut errors, is_mended, .. } = recoverer;
        let repair =
            (matches!(end, Ok(Next::Accepted)) && is_mended && !errors.is_empty()).then(|| {
                let time = budget.remainder().time.max(outcome.limits.grace());
                let input = (Arc::clone(input), outcome.context.input.is_bytes());
                let has_spans = outcome.on_error == OnError::Recover { has_spans: true };
                let recipe = Recipe {
                    runner,
                    timing,
                    text,
                    waivers,
                    alignment,
                    input,
                    has_spans,
                    limits: outcome.limits.clone().timeout(time),
                };
                Repair { edits, recipe, outcome: OnceLock::new() }
            });
        // The first error is the one that is reported without recovery, even where its place is a guess.
        if first.limit().is_none() || errors.is_empty() {
            errors.splice(..errors.len().min(1), [first.clone()]);
        }
        errors.order_by_key(|error| error.span().start);
        errors.dedup_by(|a, b| (a.span(), a.message()) == (b.span(), b.message()));
        errors.truncate(MAX_ERRORS);
        Self { errors, repair, limit: end.err() }
    }
}

impl Recoverer<'_> {
    /// Parses the text, up to the first error that takes more than to pass over a guard.
    fn parse(&mut self, budget: &mut Budget) -> Result<Next, Limit> {
        let mut parse = Reparse::new(self.setup, &self.text, &self.waivers, budget.clone())?;
        let next = loop {
            if let Some(next) = self.step(&mut parse)? {
                break next;
            }
        };
        let (work, observer) = parse.run.parts();
        self.waivers.clear();
        for (waiver, values) in
            observer.watches.waivers.iter().filter(|(it, _)| it.end <= self.passed)
        {
            let terms = values.iter().map(|&value| work.store.tokens(value));
            self.waivers.push((*waiver, terms.collect::<Result<_, _>>()?));
        }
        let work = work.lend();
        self.setup.runner.compiled.recycle(work.automata);
        *budget = work.budget;
        Ok(next)
    }

    /// Deals with the next error. It is `None` if the same parse can go on.
    fn step(&mut self, parse: &mut Reparse) -> Result<Option<Next>, Limit> {
        let Some(diagnosis) = parse.next_error()? else { return Ok(Some(Next::Accepted)) };
        diagnosis.limit().map_or(Ok(()), Err)?;
        if let Some(is_in_query) = self.pass(parse, &diagnosis, true)? {
            let is_full = self.errors.len() > MAX_ERRORS;
            return Ok(is_full.then_some(Next::GivenUp).or(is_in_query.then_some(Next::Again)));
        }
        let failure = parse.judge(|judge, watches| {
            let follows = diagnosis.follows_from_error(judge);
            (!follows).then(|| diagnosis.failure(&self.text, judge, watches)).transpose()
        })?;
        // A guard that has been passed over stays as it is, unless nothing can go on from its poison.
        let follows = failure.is_none();
        let floor = self.alignment.end().max(if follows { 0 } else { self.passed });
        // An error right after an edit is the one that the edit was for.
        let error = (diagnosis.at - parse.run.origin()) as usize;
        self.report(failure.filter(|_| self.edits.is_empty() || error != self.alignment.end()));
        if self.errors.len() > MAX_ERRORS || error < floor {
            return Ok(Some(Next::GivenUp));
        }
        let mut search = Search::new(parse, (error, diagnosis.wants()), floor)?;
        // Such a construct is best dropped, since any other reading of it would have errors of its own.
        let change = match if follows { search.skipping(false)? } else { search.simple()? } {
            None => search.skipping(true)?,
            found => found,
        };
        let change = match change {
            // A guard without a message is passed over only if no edit near it helps.
            None if self.pass(parse, &diagnosis, false)?.is_some() => {
                self.is_mended &= !diagnosis.is_deferred();
                return Ok(Some(if self.errors.len() > MAX_ERRORS {
                    Next::GivenUp
                } else {
                    Next::Again
                }));
            }
            None => Search::new(parse, (error, diagnosis.wants()), floor)?.last_resort()?,
            found => found,
        };
        Ok(Some(change.map_or(Next::GivenUp, |change| self.apply(change, &parse.text))))
    }

    /// Passes over a guard that is to blame, if there is one, and says whether that is inside a query.
    fn pass(
        &mut self,
        parse: &mut Reparse,
        diagnosis: &Diagnosis,
        needs_message: bool,
    ) -> Result<Option<bool>, Limit> {
        let leniency = Leniency {
            errors: (MAX_ERRORS + 1).saturating_sub(self.errors.len()).max(1),
            needs_message,
        };
        let passed = parse.judge(|judge, watches| {
            let Some(passage) = diagnosis.passage(judge, watches, leniency)? else {
                return Ok(None);
            };
            let failures = diagnosis.failures_in(&passage, &self.text, judge, watches)?;
            let Passage { visit, values, is_in_query, .. } = passage;
            let waiver = watches.waiver(visit.point, (visit.start, visit.at));
            let is_new = watches.waivers.insert(waiver, values).is_none();
            Ok(is_new.then_some((failures, waiver.end, is_in_query)))
        })?;
        Ok(passed.map(|(failures, end, is_in_query)| {
            let is_given = |it: &Failure| !self.alignment.is_new(&it.span());
            let failures = Vec::from_iter(failures.into_iter().filter(is_given));
            self.report(failures);
            self.passed = self.passed.max(end);
            is_in_query
        }))
    }

    fn report(&mut self, failures: impl IntoIterator<Item = Failure>) {
        let given = failures
            .into_iter()
            .map(|it| it.in_input(self.input, |span| self.alignment.in_input(span)));
        self.errors.extend(given);
    }

    /// Makes `change` to the text, whose characters are `old`.
    fn apply(&mut self, Change { span, text, cost, .. }: Change, old: &[char]) -> Next {
        let since = &old[self.alignment.end()..span.start];
        let (mut rest, mut read) = (since, 0);
        while !rest.is_empty() && read < MAX_DOUBT {
            read += usize::from(!rest[0].is_whitespace());
            rest = &rest[plain_length(rest)..];
        }
        self.doubt = self.doubt.saturating_sub(read);
        if read == MAX_DOUBT || self.edits.is_empty() {
            self.undoubted = self.errors.len().saturating_sub(1);
        }
        let is_crowded =
            !since.contains(&'\n') && self.edits.last().is_some_and(|last| last.text != text);
        self.doubt += DOUBT[(cost.max(1) + usize::from(is_crowded)).min(DOUBT.len()) - 1];
        if self.doubt > MAX_DOUBT {
            self.errors.truncate(self.undoubted + DOUBTFUL_ERRORS);
        }
        let (before, after) = (old[..span.start].iter().copied(), old[span.end..].iter().copied());
        self.text = before.chain(text.chars()).chain(after).collect();
        self.passed = self.passed.min(span.start);
        self.edits.push(Edit { span: self.alignment.replace(span, text.chars().count()), text });
        if self.doubt > MAX_DOUBT || self.edits.len() > 2 * MAX_ERRORS {
            Next::GivenUp
        } else {
            Next::Again
        }
    }
}
