//! Random texts for a caller that wants many different sentences: which sizes, and from what source.

use super::mutation::{mutant, proof_of, tests_of};
use crate::engine::Runner;
use crate::generate::{Aim, Drawer, PartialProof};
use crate::limits::{Budget, Limit};

/// How many of the last 16 draws must have failed before the grammar's examples are mutated too.
const MANY_FAILURES: u32 = 8;
/// Then there are this many mutants for each draw.
const MUTANTS: usize = 31;
/// Each time that so many draws in a row have failed, the sizes may be halved once more.
const FAILURES_PER_HALVING: u32 = 4;

/// How large a proof should be.
#[derive(Clone, Copy)]
pub(crate) enum Size {
    /// About so many rules that generate text.
    Rules(usize),
    /// Up to so many of the grammar's usual steps of growth, and more often few than many.
    UpTo(usize),
}

pub(crate) struct Proposer {
    runner: Runner,
    pub drawer: Drawer,
    /// The grammar's own, once they are needed.
    examples: Option<Vec<PartialProof>>,
    /// A bit for each of the latest draws, the last lowest, which is set if it failed.
    failures: u16,
    /// How much sizes have been raised because texts came again, and the most that they may be.
    stretch: usize,
    max_stretch: usize,
    /// Whether the last try was a draw, and no mutant.
    pub was_drawn: bool,
}

impl Proposer {
    pub fn new(
        runner: &Runner,
        seed: u64,
        max_stretch: usize,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let (drawer, runner) = (Drawer::new(runner, seed, budget)?, runner.clone());
        Ok(Self {
            runner,
            drawer,
            examples: None,
            failures: 0,
            stretch: 0,
            max_stretch,
            was_drawn: false,
        })
    }

    /// A text that may well be a sentence, unless this try fails.
    pub fn propose(
        &mut self,
        aim: Aim,
        size: Size,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let drawer = &mut self.drawer;
        if self.failures.count_ones() >= MANY_FAILURES && !drawer.dice.one_in(MUTANTS + 1) {
            let examples = match &mut self.examples {
                Some(examples) => examples,
                none => {
                    let proofs =
                        tests_of(&self.runner).map(|it| proof_of(it, &self.runner, drawer, budget));
                    none.insert(proofs.collect::<Result<_, _>>()?)
                }
            };
            if let Some(example) = drawer.dice.pick(examples) {
                self.was_drawn = false;
                return mutant(example, aim, drawer, budget);
            }
        }
        let size = match size {
            Size::Rules(rules) => {
                drawer.size_for(rules).saturating_add(drawer.dice.below(self.stretch / 4))
            }
            Size::UpTo(strides) => {
                let most = strides * drawer.stride() + self.stretch;
                let halvings = drawer.dice.below(3);
                1 + drawer.dice.below(most >> halvings)
            }
        };
        let failed = self.failures.trailing_ones();
        let size = size >> drawer.dice.below(1 + (failed / FAILURES_PER_HALVING) as usize);
        let text = drawer.draw(Aim { size, ..aim }, budget)?;
        (self.failures, self.was_drawn) = (self.failures << 1 | u16::from(text.is_none()), true);
        Ok(text)
    }

    /// Notes whether the last text had come before.
    pub fn note(&mut self, is_repeat: bool) {
        if self.was_drawn {
            let raised = self.max_stretch.min(self.stretch + 1);
            self.stretch = if is_repeat { raised } else { self.stretch.saturating_sub(1) };
        }
    }

    /// Notes that the last text was of no use.
    pub fn refuse(&mut self) {
        self.failures |= u16::from(self.was_drawn);
    }
}
