//! Which sentences a property is tried on: the shortest, and then random ones of growing size.

use rustc_hash::FxHashSet;

use super::distinct::Distinct;
use super::examiner::{Breach, Examiner, Judged};
use super::shrink::Shrinker;
use super::{Coverage, Finding, Property, Trials};
use crate::generate::{Listing, Outline, Pattern, Progress, Proposer, Size};
use crate::limits::{Budget, Limit, Limits};

/// A search ends at so many cases, or after so many steps.
#[derive(Clone, Copy)]
struct Effort {
    cases: usize,
    steps: u64,
}

/// That where no number of cases is given. Two readings show in far fewer sentences than a slip in a semantics.
const USUAL_EFFORT: Effort = Effort { cases: 10_000, steps: 6_000_000 };
const EFFORT_FOR_UNIQUE: Effort = Effort { cases: 1_000, steps: 1_000_000 };
/// The most sentences that come from the listing first, and the steps that it has for them.
const SHORTEST: usize = 100;
const SHORTEST_STEPS: u64 = 200_000;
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

struct Search<'a> {
    examiner: &'a Examiner<'a>,
    pattern: Option<Pattern>,
    trials: &'a Trials,
    effort: Effort,
    progress: &'a mut dyn FnMut(usize),
    budget: Budget,
    finding: Finding,
    seen: FxHashSet<String>,
    seen_bytes: usize,
    distinct: Distinct,
    listing_steps: u64,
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
    let mut search = Search {
        examiner: &examiner,
        pattern: statement.conditional().map(|it| Pattern::new(&it.given.arguments[0])),
        trials,
        effort: match trials.cases {
            Some(cases) => Effort { cases, steps: u64::MAX },
            None if statement.conditional().is_some() => USUAL_EFFORT,
            None => EFFORT_FOR_UNIQUE,
        },
        progress,
        budget: Budget::new(limits),
        finding: Finding { cases: 0, undecided: 0, limit: None, counterexample: None, coverage },
        seen: FxHashSet::default(),
        seen_bytes: 0,
        distinct: Distinct::default(),
        listing_steps: 0,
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
        self.failure.is_some() || self.finding.cases >= cases || self.budget.spent() > steps
    }

    fn run(&mut self) -> Result<(), Limit> {
        let runner = &self.examiner.runner;
        // A pattern that says nothing would only make the outline work for nothing.
        let pattern = self.pattern.clone().filter(|pattern| !pattern.matches_all());
        let outline = Outline::new(runner, pattern.as_ref(), &mut self.budget)?;
        let mut listing = Listing::new(runner, &outline, &mut self.budget)?;
        let shortest = SHORTEST.min(self.effort.cases.div_ceil(2));
        if !self.list(&mut listing, shortest, SHORTEST_STEPS)? || self.failure.is_some() {
            return Ok(());
        }
        let mut proposer = Proposer::new(runner, self.trials.seed, MAX_STRETCH, &mut self.budget)?;
        proposer.drawer.is_hasty = true;
        let mut misses = 0;
        while !self.is_over() && misses < MAX_MISSES {
            let before = self.finding.cases;
            let size = Size::UpTo((SIZES.start() + before / CASES_PER_SIZE).min(*SIZES.end()));
            if let Some(text) =
                proposer.propose((size, usize::MAX), pattern.as_ref(), &mut self.budget)?
            {
                let is_repeat = self.seen.contains(&text);
                proposer.note(is_repeat);
                if !is_repeat && !self.try_on(text)? {
                    proposer.refuse();
                }
            }
            misses += usize::from(proposer.was_drawn);
            let is_stuck = proposer.was_drawn && misses % FEW_MISSES == 0;
            if is_stuck && !self.list(&mut listing, before + 1, LISTING_STEPS)? {
                break;
            }
            misses = if self.finding.cases > before { 0 } else { misses };
        }
        match &mut self.failure {
            Some(best) => Shrinker::new(self.examiner, proposer.drawer, best, &mut self.budget)
                .run(pattern.as_ref()),
            None => Ok(()),
        }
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
        self.budget.enforce_limits(self.seen_bytes)?;
        let coverage = &mut self.finding.coverage;
        match self.examiner.judge(&text, &mut self.budget)? {
            Judged::Irrelevant => return Ok(false),
            Judged::Undecided => self.finding.undecided += 1,
            Judged::Fails(breach) => self.failure = Some((text, breach)),
            Judged::Holds(held) => {
                if self.trials.counts_uses || coverage.has_unused() {
                    self.examiner.cover((&text, &held), coverage, &mut self.budget)?;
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
