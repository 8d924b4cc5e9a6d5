//! Which sentences a property is tried on: the shortest, the grammar's tests, and then random ones and their mutants.

use rustc_hash::FxHashSet;

use super::distinct::Distinct;
use super::examiner::{Breach, Examiner, Judged};
use super::features::Features;
use super::guide::Guide;
use super::shrink::Shrinker;
use super::{Coverage, Finding, Property, Trials};
use crate::generate::{Aim, Listing, Outline, Precision, Progress};
use crate::grammar::rule::{Kind, Part};
use crate::grammar::statement::Claim;
use crate::limits::{Budget, Limit, Limits};
use crate::sentences::{Proposer, Size, tests_of};

/// A search ends at so many cases, or after so many steps.
#[derive(Clone, Copy)]
struct Effort {
    cases: usize,
    steps: u64,
}

/// That where no number of cases is given. Two readings show in far fewer sentences than a slip in a semantics.
const USUAL_EFFORT: Effort = Effort { cases: 10_000, steps: 10_000_000 };
const EFFORT_FOR_UNIQUE: Effort = Effort { cases: 1_000, steps: 1_000_000 };
/// The most sentences that come from the listing first, and the steps that it has for them.
const SHORTEST: usize = 100;
const SHORTEST_STEPS: u64 = 50_000;
/// The steps that it has in all. It fills in where draws give nothing new.
const LISTING_STEPS: u64 = 1_000_000;
/// After how many draws in a row without a new sentence it does, and after how many the search ends.
const FEW_MISSES: usize = 32;
const MAX_MISSES: usize = 512;
/// The size of draws starts at the first, and grows by one for so many cases up to the second.
const SIZES: std::ops::RangeInclusive<usize> = 4..=32;
const CASES_PER_SIZE: usize = 25;
/// How much it may grow besides, when sentences repeat.
const MAX_STRETCH: usize = 100;
/// The most rules of other judgments that a hypothesis leads a draw by.
pub(super) const MAX_LEADS: usize = 8;
/// What making a mutant counts as.
const MUTANT_STEPS: u64 = 50;

struct Search<'a> {
    examiner: &'a Examiner<'a>,
    trials: &'a Trials,
    effort: Effort,
    progress: &'a mut dyn FnMut(usize),
    budget: Budget,
    finding: Finding,
    seen: FxHashSet<String>,
    seen_bytes: usize,
    distinct: Distinct,
    guide: Guide,
    proposer: Proposer,
    /// The steps that have gone to the listing, and to mutants.
    listing_steps: u64,
    mutant_steps: u64,
    /// The smallest sentence so far that breaks the property.
    failure: Option<(String, Breach)>,
}

pub(super) fn run(
    property: &Property,
    trials: &Trials,
    limits: &Limits,
    progress: &mut dyn FnMut(usize),
) -> Finding {
    let (definition, statement) = (&property.definition, property.statement());
    let examiner = Examiner::new(definition, statement);
    let coverage = Coverage::for_property(definition, statement);
    let time = limits.time.saturating_add(trials.duration.unwrap_or_default());
    let finding = Finding { cases: 0, undecided: 0, limit: None, counterexample: None, coverage };
    let mut budget = Budget::new(&limits.clone().timeout(time));
    let mut proposer = match Proposer::new(&examiner.runner, trials.seed, MAX_STRETCH, &mut budget)
    {
        Ok(proposer) => proposer,
        Err(limit) => return Finding { limit: Some(limit), ..finding },
    };
    proposer.drawer.is_testing = true;
    let mut search = Search {
        examiner: &examiner,
        trials,
        effort: match trials.cases {
            Some(cases) => Effort { cases, steps: u64::MAX },
            None if trials.duration.is_some() => Effort { cases: usize::MAX, steps: u64::MAX },
            None if statement.claim == Claim::Unique => EFFORT_FOR_UNIQUE,
            None => USUAL_EFFORT,
        },
        progress,
        budget,
        finding,
        seen: FxHashSet::default(),
        seen_bytes: 0,
        distinct: Distinct::default(),
        guide: Guide::default(),
        proposer,
        listing_steps: 0,
        mutant_steps: 0,
        failure: None,
    };
    let limit = search.run().err();
    // A counterexample that was found just in time is still explained.
    let limits = search.budget.remainder();
    let limits = limits.clone().timeout(limits.time.max(search.budget.limits.grace()));
    let counterexample =
        search.failure.map(|(text, breach)| examiner.explain(text, breach, &limits));
    Finding { limit, counterexample, ..search.finding }
}

impl Search<'_> {
    fn is_over(&self) -> bool {
        let Effort { cases, steps } = self.effort;
        let is_late = self.trials.duration.is_some_and(|time| self.budget.elapsed() > time);
        self.failure.is_some()
            || self.finding.cases >= cases
            || self.budget.spent() > steps
            || is_late
    }

    fn run(&mut self) -> Result<(), Limit> {
        let runner = &self.examiner.runner;
        // A pattern that says nothing would only make the outline work for nothing.
        let precision = match self.examiner.statement.subject().1 {
            [Part { kind: Kind::Variable(_), .. }] => Precision::Syntax,
            _ => Precision::Values,
        };
        let outline = Outline::new(runner, (None, precision), &mut self.budget)?;
        let mut listing = Listing::new(runner, &outline, &mut self.budget)?;
        let shortest = SHORTEST.min(self.effort.cases.div_ceil(2));
        let mut goes_on = self.list(&mut listing, shortest, SHORTEST_STEPS)?;
        let (mut misses, is_listed) = (0, self.failure.is_some());
        for text in tests_of(runner) {
            if goes_on && !self.is_over() {
                self.try_on(text.to_owned())?;
            }
        }
        while goes_on && !self.is_over() && misses < MAX_MISSES {
            let (before, spent) = (self.finding.cases, self.budget.spent());
            if self.mutant_steps
                < self.guide.allowance(spent - self.listing_steps - self.mutant_steps)
            {
                let mutant =
                    self.guide.mutant(runner, &mut self.proposer.drawer, &mut self.budget)?;
                mutant.map(|text| self.try_on(text)).transpose()?;
                self.budget.draw(MUTANT_STEPS, 0)?;
                self.mutant_steps += self.budget.spent() - spent;
            } else if self.draw()? {
                misses += 1;
                goes_on = misses % FEW_MISSES != 0
                    || self.list(&mut listing, before + 1, LISTING_STEPS)?;
            }
            misses = if self.finding.cases > before { 0 } else { misses };
        }
        match &mut self.failure {
            Some(best) if !is_listed => {
                Shrinker::new(self.examiner, &mut self.proposer.drawer, best, &mut self.budget)
                    .run()
            }
            _ => Ok(()),
        }
    }

    /// Tries what `proposer` gives, and says whether that was a draw.
    fn draw(&mut self) -> Result<bool, Limit> {
        let proposer = &mut self.proposer;
        let (starts, dice) = (&self.examiner.starts, &mut proposer.drawer.dice);
        let most = (SIZES.start() + self.finding.cases / CASES_PER_SIZE).min(*SIZES.end());
        // Most slips show in small sentences, which cost far less.
        let size = Size::UpTo((most >> dice.below(3)).max(*SIZES.start()));
        let has_judgments = self.examiner.statement.hypotheses > 1;
        let leads = if has_judgments && !dice.one_in(6) {
            1 + dice.below(MAX_LEADS).max(dice.below(MAX_LEADS))
        } else {
            0
        };
        let aim = Aim { leads, ..Aim::new(&starts[dice.below(starts.len())], 0) };
        if let Some(text) = proposer.propose(aim, size, &mut self.budget)? {
            let is_repeat = self.seen.contains(&text);
            proposer.note(is_repeat);
            if !is_repeat && !self.try_on(text)? {
                self.proposer.refuse();
            }
        }
        Ok(self.proposer.was_drawn)
    }

    /// Tries listed sentences until there have been so many `cases`, or the listing has taken so
    /// many `steps`. It is `false` once every sentence has been tried.
    fn list(&mut self, listing: &mut Listing, cases: usize, steps: u64) -> Result<bool, Limit> {
        while !self.is_over() && self.finding.cases < cases && self.listing_steps < steps {
            let before = self.budget.spent();
            match listing.step(usize::MAX, &mut self.budget)? {
                Progress::Working => {}
                Progress::Found(text) => _ = self.try_on(text)?,
                // It leaves out only sentences that the grammar cannot tell from listed ones.
                Progress::Ended => return Ok(false),
            }
            self.listing_steps += self.budget.spent() - before;
        }
        Ok(true)
    }

    /// Says whether `text` is new, and a sentence that the property is about.
    fn try_on(&mut self, text: String) -> Result<bool, Limit> {
        if !self.seen.insert(text.clone()) {
            return Ok(false);
        }
        self.seen_bytes += text.len() + 2 * size_of::<String>();
        self.budget.enforce_limits(self.seen_bytes + self.guide.memory)?;
        let judged = self.examiner.judge(&text, &mut self.budget)?;
        match judged {
            Judged::Irrelevant => return Ok(false),
            Judged::Undecided => self.finding.undecided += 1,
            Judged::Fails(breach) => self.failure = Some((text, breach)),
            Judged::Holds(held) => {
                let is_guided = self.examiner.statement.claim != Claim::Unique;
                if is_guided || self.trials.counts_uses || self.finding.coverage.has_unused() {
                    let mut features = Features::default();
                    self.examiner.survey((&text, &held), &mut self.budget, |survey| {
                        let coverage = &mut self.finding.coverage;
                        survey.instances().for_each(|(rule, _)| coverage.add_use(rule));
                        if is_guided {
                            features.add(survey, &self.proposer.drawer);
                        }
                    })?;
                    self.guide.note(&text, features);
                }
                if !self.distinct.admits((&text, &held), self.examiner, &mut self.budget)? {
                    return Ok(true);
                }
            }
        }
        self.finding.cases += 1;
        (self.progress)(self.finding.cases);
        Ok(true)
    }
}
