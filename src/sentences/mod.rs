//! Sentences: the texts that `generate` proposes, each decided by the recogniser, so that none is wrong.

mod mutation;
mod print;
mod proposer;

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(crate) use mutation::{MAX_LENGTH, mutant, proof_of, tests_of};
pub(crate) use proposer::{Proposer, Size};

use crate::algebra::Answer;
use crate::diagnostic::{Error, Source};
use crate::engine::{Engine, Runner};
use crate::generate::{
    Aim, Listing, MAX_TRIAL_STEPS, Outline, Pattern, Precision, Printed, Progress, Style, share,
};
use crate::grammar::read_pattern;
use crate::limits::{Budget, Limit, Limits};
use crate::outcome::Outcome;
use crate::syntax::read_answer;

/// How many draws may fail in a row before the listing is asked too, at the least and the most.
const MIN_MISSES: u32 = 8;
const MAX_MISSES: u32 = 256;
/// The steps that the listing takes between two draws.
const TURN: u32 = 200;
/// The size of proofs, until their texts start to repeat.
const USUAL_SIZE: Size = Size::UpTo(32);
/// A drawn sentence with more values than this is passed over, unless the limits cut them short.
const MAX_VALUES: usize = 23;

/// A string of a grammar's language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sentence {
    text: String,
    values: Vec<Answer>,
    is_complete: bool,
}

impl Sentence {
    /// The string.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its values, each once, in order.
    pub fn values(&self) -> &[Answer] {
        &self.values
    }

    /// Whether those are all, which they are unless [`Limits::max_values`] was reached.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

/// Sentences of a grammar, each once. It ends when none is left, or with the [`Limit`] that stopped it.
///
/// The limits are for all the sentences together. The clock runs only while one is being looked for.
///
/// ```
/// use rag::{Grammar, Limits};
///
/// let grammar = Grammar::parse("nest.rag", "<S, #> -> #  <S, 's' &n> -> '(' <S, &n> ')'")?;
/// let sentences: Vec<_> = grammar.sentences(&Limits::default())?.max_length(5).collect::<Result<_, _>>()?;
/// assert_eq!(sentences.iter().map(|sentence| sentence.text()).collect::<Vec<_>>(), ["", "()", "(())"]);
/// assert_eq!(sentences[2].values()[0].as_str(), "'ss'");
///
/// let mut printed = grammar.sentences(&Limits::default())?.with_value("'sss'")?;
/// assert_eq!(printed.next().unwrap()?.text(), "((()))");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Sentences {
    runner: Runner,
    /// What is left of the limits, or `None` once it has ended.
    limits: Option<Limits>,
    max_length: usize,
    seed: Option<u64>,
    value: Option<Pattern>,
    size: Size,
    /// These are made when they are first needed, since that counts against the limits.
    outline: Option<Outline>,
    listing: Option<Listing>,
    proposer: Option<Proposer>,
    /// The sentences that did not come from the listing, which never repeats itself, and with a seed, all.
    seen: FxHashSet<String>,
    seen_bytes: usize,
    /// How many draws may fail now. It falls while the listing is what finds the sentences.
    misses: u32,
    /// Whether the outline is known to have no text.
    is_empty: bool,
    is_sampled: bool,
    undecided: Option<String>,
}

impl Sentences {
    /// They come at random if there is a `seed`.
    pub(crate) fn new(runner: Runner, seed: Option<u64>, limits: &Limits) -> Self {
        Self {
            runner: Runner { engine: Engine::Chart, ..runner },
            limits: Some(limits.clone()),
            max_length: usize::MAX,
            seed,
            value: None,
            size: USUAL_SIZE,
            outline: None,
            listing: None,
            proposer: None,
            seen: FxHashSet::default(),
            seen_bytes: 0,
            misses: MAX_MISSES,
            is_empty: false,
            is_sampled: false,
            undecided: None,
        }
    }

    /// Leaves out the sentences of more than this many characters.
    #[must_use]
    pub fn max_length(self, characters: usize) -> Self {
        Self { max_length: characters, ..self }
    }

    /// Leaves out the sentences of which no value matches `pattern`, such as `Typed[*, Int]`. The
    /// pattern steers the search, so with a whole value the first sentence of a list is a shortest
    /// text for it, however many shorter sentences there are.
    ///
    /// # Errors
    ///
    /// If `pattern` is not one.
    pub fn with_value(mut self, pattern: &str) -> Result<Self, Error> {
        let operators = Arc::make_mut(&mut self.runner.operators);
        let pattern = match read_answer(pattern, operators) {
            Ok(value) => Pattern::of_tokens(value),
            Err(_) => Pattern::new(&read_pattern(&Source::new("pattern", pattern), operators)?),
        };
        Ok(Self { value: Some(pattern), ..self })
    }

    /// Aims random sentences at proofs with about this many rules that generate text.
    #[must_use]
    pub fn size(self, rules: usize) -> Self {
        Self { size: Size::Rules(rules), ..self }
    }

    /// Whether the pattern of [`Self::with_value`] is one value, with no `*` or variable in it.
    pub fn has_whole_value(&self) -> bool {
        self.value.as_ref().is_some_and(Pattern::is_whole)
    }

    /// Whether sentences have been passed over because a character class is too large to list. Each
    /// is one that was given, but for a renaming of characters that the grammar cannot tell apart.
    pub fn is_sampled(&self) -> bool {
        self.is_sampled
    }

    /// The text that was being checked when a limit struck, if one was.
    pub fn undecided(&self) -> Option<&str> {
        self.undecided.as_deref()
    }

    /// Why some sentences that the rules allow do not exist, in a line for a person to read: a kind
    /// of token is asked for a text that the lexer reads as another token.
    pub fn misread(&self) -> Option<&str> {
        self.outline.as_ref()?.misread.as_deref()
    }

    fn find(&mut self, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        if let (Some(seed), None) = (self.seed, &self.proposer) {
            self.proposer = Some(Proposer::new(&self.runner, seed, usize::MAX, budget)?);
        }
        if let Some(sentence) = self.print(budget)? {
            return Ok(Some(sentence));
        }
        if self.is_empty {
            return Ok(None);
        }
        let mut misses = if self.proposer.is_some() { self.misses } else { 0 };
        loop {
            if let Some(sentence) = self.draw(budget)? {
                self.misses = MAX_MISSES.min(self.misses * 2);
                return Ok(Some(sentence));
            }
            if misses > 0 {
                misses -= 1;
                continue;
            }
            for _ in 0..TURN {
                match self.list(budget)? {
                    Progress::Working => {}
                    Progress::Ended => return Ok(None),
                    Progress::Found(text) => {
                        if let Some(sentence) = self.decide(text, budget)? {
                            self.misses = MIN_MISSES.max(self.misses / 2);
                            return Ok(Some(sentence));
                        }
                    }
                }
            }
        }
    }

    /// The first sentence of a list for a whole value, where the listing would be slow to place the layout.
    fn print(&mut self, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        let is_first = self.seed.is_none() && self.outline.is_none();
        if !(is_first && self.has_whole_value() && self.runner.compiled.definition.looks_ahead()) {
            return Ok(None);
        }
        let printed = self.print_in(Style::Tight, budget)?;
        self.seen.extend(printed.iter().map(|sentence| sentence.text.clone()));
        Ok(printed)
    }

    /// The printer's text, if it has one and that is a sentence with the value.
    fn print_in(&mut self, style: Style, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        let precision =
            if style == Style::Plain { Precision::Guesses } else { Precision::Solutions };
        let outline = Outline::new(&self.runner, (self.value.as_ref(), precision), budget)?;
        let printed = outline.print(&self.runner, style, budget)?;
        self.outline = Some(outline).filter(|it| !it.has_guessed);
        match printed {
            Printed::Text(text) if text.chars().count() <= self.max_length => {
                return self.decide(text, budget);
            }
            Printed::Nothing => self.is_empty = self.outline.is_some(),
            _ => {}
        }
        Ok(None)
    }

    fn list(&mut self, budget: &mut Budget) -> Result<Progress, Limit> {
        let outline = match &mut self.outline {
            Some(outline) => outline,
            none => {
                let precision = match &self.value {
                    Some(pattern) if pattern.is_whole() => Precision::Solutions,
                    Some(_) => Precision::Values,
                    None => Precision::Syntax,
                };
                none.insert(Outline::new(&self.runner, (self.value.as_ref(), precision), budget)?)
            }
        };
        let listing = match &mut self.listing {
            Some(listing) => listing,
            none => none.insert(Listing::new(&self.runner, outline, budget)?),
        };
        listing.step(self.max_length, budget)
    }

    /// Checks a text that may not be skipped, however much that costs.
    fn decide(&mut self, text: String, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        let is_sample = self.listing.as_ref().is_some_and(|listing| listing.is_sample(&text));
        if self.seen.contains(&text) {
            self.is_sampled |= is_sample;
            return Ok(None);
        }
        let mut outcome = self.check(&text, share(budget, u64::MAX), budget);
        let mut is_wanted = self.is_wanted(&outcome, budget)?;
        if !is_wanted && outcome.limit() == Some(Limit::Values) {
            let all = self.check(&text, share(budget, u64::MAX).max_values(usize::MAX), budget);
            is_wanted = self.is_wanted(&all, budget)?;
            outcome = if is_wanted { outcome } else { all };
        }
        if let Some(limit) = cut_short(&outcome) {
            self.undecided = Some(text);
            return Err(limit);
        }
        self.is_sampled |= is_sample && is_wanted;
        Ok(is_wanted.then(|| self.conclude(text, &outcome)))
    }

    fn draw(&mut self, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        let Some(proposer) = &mut self.proposer else { return Ok(None) };
        let aim = Aim {
            value: self.value.as_ref(),
            max_length: self.max_length,
            ..Aim::new(&self.runner.start, 0)
        };
        let text = proposer.propose(aim, self.size, budget)?;
        budget.enforce_limits(self.seen_bytes)?;
        let Some(text) = text else { return Ok(None) };
        let is_repeat = self.seen.contains(&text);
        proposer.note(is_repeat);
        if is_repeat {
            return Ok(None);
        }
        let (limits, wants_all) =
            (share(budget, MAX_TRIAL_STEPS), budget.limits.values == usize::MAX);
        let limits = if wants_all { limits.max_values(MAX_VALUES + 1) } else { limits };
        let outcome = self.check(&text, limits, budget);
        let has_too_many =
            wants_all && (!outcome.is_complete() || outcome.terms().len() > MAX_VALUES);
        if has_too_many || cut_short(&outcome).is_some() || !self.is_wanted(&outcome, budget)? {
            self.proposer.iter_mut().for_each(Proposer::refuse);
            return Ok(None);
        }
        Ok(Some(self.conclude(text, &outcome)))
    }

    fn check(&self, text: &str, limits: Limits, budget: &mut Budget) -> Outcome {
        let outcome = self.runner.check(text, &limits);
        _ = budget.spend(outcome.steps());
        outcome
    }

    /// Whether `outcome` has a value that is wanted.
    fn is_wanted(&self, outcome: &Outcome, budget: &mut Budget) -> Result<bool, Limit> {
        for term in outcome.terms().take(outcome.values().len()) {
            let Some(pattern) = &self.value else { return Ok(true) };
            if pattern.matches(&term.context.store.tokens(term.value)?, &self.runner, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn conclude(&mut self, text: String, outcome: &Outcome) -> Sentence {
        if self.proposer.is_some() {
            self.seen_bytes += text.len() + 2 * size_of::<String>();
            self.seen.insert(text.clone());
        }
        Sentence { text, values: outcome.values().to_vec(), is_complete: outcome.is_complete() }
    }
}

impl Iterator for Sentences {
    type Item = Result<Sentence, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut budget = Budget::new(&self.limits.take()?);
        let found = self.find(&mut budget).transpose()?;
        self.limits = found.is_ok().then(|| share(&budget, u64::MAX));
        Some(found)
    }
}

impl FusedIterator for Sentences {}

impl fmt::Debug for Sentences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sentences").field("max_length", &self.max_length).finish_non_exhaustive()
    }
}

/// The limit that struck before `outcome` had all the values that were asked for, if one did.
fn cut_short(outcome: &Outcome) -> Option<Limit> {
    outcome.limit().filter(|&limit| limit != Limit::Values)
}
