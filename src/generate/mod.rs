//! The sentences of a grammar, shortest first or at random.
//!
//! [`listing`] and [`random`] only propose texts. The recogniser decides each one and gives its
//! values, so a sentence is never wrong. That the listing misses none rests on three facts:
//!
//! - a prefix is extended by every character that some candidate of the chart can read next;
//! - it is put off only while the [`skeleton`], whose language holds the grammar's, has no sentence
//!   that is short enough;
//! - swapping two characters of one kind of the [`alphabet`] turns sentences into sentences.

mod alphabet;
mod dice;
mod earley;
mod estimate;
mod listing;
mod random;
mod shape;
mod skeleton;

use std::fmt;
use std::iter::FusedIterator;

use rustc_hash::FxHashSet;

use crate::algebra::Answer;
use crate::engine::{Engine, Runner};
use crate::limits::{Budget, Limit, Limits};
use crate::outcome::Outcome;
use listing::{Listing, Progress};
use random::Proposer;

/// The steps after which a run that is only a guess, or only saves work, is given up.
const MAX_TRIAL_STEPS: u64 = 1_000_000;
/// How many random tries may fail in a row before the listing is asked too, at the least and the most.
const MIN_MISSES: u32 = 8;
const MAX_MISSES: u32 = 256;
/// The steps that the listing takes between two random tries.
const TURN: u32 = 200;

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
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Sentences {
    runner: Runner,
    /// What is left of the limits, or `None` once it has ended.
    limits: Option<Limits>,
    max_length: usize,
    seed: Option<u64>,
    /// These two are made when they are first needed, since that counts against the limits.
    listing: Option<Listing>,
    proposer: Option<Proposer>,
    /// The texts that were decided, if they come at random. The listing never repeats itself.
    seen: FxHashSet<String>,
    seen_bytes: usize,
    /// How many random tries may fail now. It falls while the listing is what finds the sentences.
    misses: u32,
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
            listing: None,
            proposer: None,
            seen: FxHashSet::default(),
            seen_bytes: 0,
            misses: MAX_MISSES,
            is_sampled: false,
            undecided: None,
        }
    }

    /// Leaves out the sentences of more than this many characters.
    #[must_use]
    pub fn max_length(self, characters: usize) -> Self {
        Self { max_length: characters, ..self }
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

    fn find(&mut self, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        if let (Some(seed), None) = (self.seed, &self.proposer) {
            self.proposer = Some(Proposer::new(&self.runner, seed, budget)?);
        }
        let mut misses = if self.proposer.is_some() { self.misses } else { 0 };
        loop {
            if let Some(sentence) = self.try_at_random(budget)? {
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

    fn list(&mut self, budget: &mut Budget) -> Result<Progress, Limit> {
        let listing = match &mut self.listing {
            Some(listing) => listing,
            none => none.insert(Listing::new(&self.runner, budget)?),
        };
        listing.step(self.max_length, budget)
    }

    /// Checks a text of the listing, which may not be skipped however much that costs.
    fn decide(&mut self, text: String, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        let is_sample = self.listing.as_ref().is_some_and(|listing| listing.is_sample(&text));
        if self.seen.contains(&text) {
            self.is_sampled |= is_sample;
            return Ok(None);
        }
        let outcome = self.runner.check(&text, &share(budget, u64::MAX));
        if let Some(limit) = cut_short(&outcome) {
            self.undecided = Some(text);
            return Err(limit);
        }
        _ = budget.spend(outcome.steps());
        let sentence = self.conclude(text, &outcome);
        self.is_sampled |= is_sample && sentence.is_some();
        Ok(sentence)
    }

    fn try_at_random(&mut self, budget: &mut Budget) -> Result<Option<Sentence>, Limit> {
        let Some(proposer) = &mut self.proposer else { return Ok(None) };
        let proposal = proposer.propose(&self.runner, self.max_length, budget);
        budget.audit(self.seen_bytes)?;
        let Some(text) = proposal else { return Ok(None) };
        if self.seen.contains(&text) {
            proposer.reach_further();
            return Ok(None);
        }
        let outcome = self.runner.check(&text, &share(budget, MAX_TRIAL_STEPS));
        _ = budget.spend(outcome.steps());
        Ok(if cut_short(&outcome).is_none() { self.conclude(text, &outcome) } else { None })
    }

    fn conclude(&mut self, text: String, outcome: &Outcome) -> Option<Sentence> {
        if outcome.values().is_empty() {
            return None;
        }
        if self.proposer.is_some() {
            self.seen_bytes += text.len() + 2 * size_of::<String>();
            self.seen.insert(text.clone());
        }
        Some(Sentence {
            text,
            values: outcome.values().to_vec(),
            is_complete: outcome.is_complete(),
        })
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

/// What is left of `budget`, for a run of at most `steps` steps.
fn share(budget: &Budget, steps: u64) -> Limits {
    budget.remainder().max_steps(steps.min(budget.limits.steps.saturating_sub(budget.spent())))
}
