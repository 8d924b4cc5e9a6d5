//! Which sentences are worth mutating, after Lampropoulos, Hicks and Pierce, *Coverage Guided,
//! Property Based Testing* (2019).
//!
//! A slip in substitution shows only where a rare rule meets just the right names. So the search keeps
//! each sentence that is among the first or the smallest with some [feature](super::features), and mutates
//! the one whose features are rarest for its size. Its mutants make those features common, and then
//! another has its turn.

use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::features::{Feature, Features};
use crate::engine::Runner;
use crate::generate::{Aim, Drawer, PartialProof};
use crate::limits::{Budget, Limit, bytes_of};
use crate::sentences::{MAX_LENGTH, mutant, proof_of};

/// The most features that are told apart, and the most names that a specimen keeps.
const MAX_FEATURES: usize = 20_000;
const MAX_NAMES: usize = 64;
/// About what a specimen's text, names and proof take.
const BYTES_PER_CHARACTER: usize = 32;
/// How many of the first sentences with a feature are kept, whatever their sizes.
const FIRSTS: u64 = 3;
/// After so many mutants a specimen is worth half, even if none of them was a sentence.
const HALF_LIFE: u64 = 32;
/// The steps that each specimen earns for mutants, up to so many times those of the draws.
const STEPS_PER_SPECIMEN: u64 = 20_000;
const MAX_SHARE: u64 = 11;

struct Specimen {
    text: String,
    /// It is read when it is first needed.
    proof: Option<PartialProof>,
    /// Those that came up in the proofs about it.
    names: Vec<Rc<str>>,
    /// The places of its features.
    features: Vec<usize>,
    size: usize,
    mutants: u64,
}

#[derive(Default)]
pub(super) struct Guide {
    /// How many sentences have had each feature, and the size of the smallest.
    features: IndexMap<Feature, (u64, usize), FxBuildHasher>,
    specimens: Vec<Specimen>,
    /// The place of each specimen, with a worth that it once had. A worth can only fall.
    queue: BinaryHeap<(u64, usize)>,
    /// About the bytes that the specimens take.
    pub memory: usize,
}

impl Guide {
    pub fn note(&mut self, text: &str, Features { all, names, size, .. }: Features) {
        let (mut features, mut is_kept) = (Vec::new(), false);
        for feature in all {
            if self.features.len() < MAX_FEATURES || self.features.contains_key(&feature) {
                let entry = self.features.entry(feature);
                features.push(entry.index());
                let (count, smallest) = entry.or_insert((0, size));
                is_kept |= *count < FIRSTS || size < *smallest;
                (*count, *smallest) = (*count + 1, size.min(*smallest));
            }
        }
        if is_kept && text.len() <= MAX_LENGTH {
            self.memory += bytes_of(&features) + BYTES_PER_CHARACTER * text.len();
            let (text, names) = (text.to_owned(), names.into_iter().take(MAX_NAMES).collect());
            self.queue.push((u64::MAX, self.specimens.len()));
            self.specimens.push(Specimen { text, proof: None, names, features, size, mutants: 0 });
        }
    }

    /// The steps that mutants may have taken when draws have taken `drawn`. They get as many, and
    /// while they keep giving new specimens, far more.
    pub fn allowance(&self, drawn: u64) -> u64 {
        let earned = STEPS_PER_SPECIMEN * self.specimens.len() as u64;
        if earned == 0 { 0 } else { (drawn + earned).min(MAX_SHARE * drawn) }
    }

    fn worth(&self, Specimen { features, size, mutants, .. }: &Specimen) -> u64 {
        let counts = features.iter().filter_map(|&it| self.features.get_index(it));
        let rarity: u64 =
            counts.map(|(feature, (count, _))| (feature.weight() << 40) / count).sum();
        rarity / ((1 + *size as u64) * (mutants + HALF_LIFE))
    }

    pub fn mutant(
        &mut self,
        runner: &Runner,
        drawer: &mut Drawer,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let Specimen { text, proof, names, mutants, .. } = loop {
            budget.draw(1, 0)?;
            let Some((old, place)) = self.queue.pop() else { return Ok(None) };
            let worth = self.worth(&self.specimens[place]);
            self.queue.push((worth, place));
            if worth == old {
                break &mut self.specimens[place];
            }
        };
        *mutants += 1;
        let proof = match proof {
            Some(proof) => proof,
            none => none.insert(proof_of(text, runner, drawer, budget)?),
        };
        mutant(proof, Aim { names, ..Aim::new(&runner.start, 0) }, drawer, budget)
    }
}
