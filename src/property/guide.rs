//! Which sentences are worth mutating, after Lampropoulos, Hicks and Pierce, *Coverage Guided,
//! Property Based Testing* (2019).
//!
//! A slip in substitution shows only where a rare rule meets just the right neighbours. So the search
//! keeps a short sentence for each *feature*, which is a few rules that touch in the proof of a
//! judgment, and mutates those of the features that it has seen least.

use std::hash::BuildHasher;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::holes;
use crate::algebra::Token;
use crate::derivation::Derivation;
use crate::derivation::premises;
use crate::derivation::proof::NodeId;
use crate::generate::{Aim, Drawer};
use crate::limits::{Budget, Limit};
use crate::outcome::Outcome;
use crate::sentences::Specimen;

/// Of so many features, taken at random, the rarest is mutated.
const CONTESTANTS: usize = 16;
/// The most features that are kept, and the most premises of one rule that are looked at.
const MAX_FEATURES: usize = 20_000;
const MAX_PREMISES: usize = 8;
/// The most size that a draw adds in the holes of a value.
const HOLE_SIZE: usize = 8;

/// The hash of some rules and their places. Two that collide only share a record.
type Feature = u64;

/// A sentence, and the claim about it if that is small.
type Kept = (Specimen, Option<Vec<Token>>);

struct Record {
    /// How many sentences have had the feature, and how many mutants have been made for it.
    count: usize,
    /// The length of the shortest of those sentences.
    shortest: usize,
    /// The latest that was not half as long again, so that mutants of mutants wander but stay small.
    specimen: Rc<Kept>,
}

#[derive(Default)]
pub(super) struct Guide(IndexMap<Feature, Record, FxBuildHasher>);

impl Guide {
    /// Counts the features in the `proofs` about `text`, of which the first is its own.
    pub fn note(
        &mut self,
        text: &str,
        proofs: &[Outcome],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (mut features, mut own) = (IndexSet::default(), None);
        proofs.iter().flat_map(Outcome::derivations).for_each(|it| add_features(it, &mut features));
        let claim = || {
            proofs[0]
                .terms()
                .next()
                .and_then(|it| it.context.store.tokens_up_to(it.value, holes::MAX_TOKENS))
        };
        for feature in features {
            let (count, shortest) = match (self.0.len(), self.0.get_mut(&feature)) {
                (_, Some(record)) => {
                    record.count += 1;
                    (record.count, record.shortest.min(text.len()))
                }
                (MAX_FEATURES, None) => continue,
                (_, None) => (1, text.len()),
            };
            if 2 * text.len() <= 3 * shortest {
                let specimen = match &own {
                    Some(specimen) => specimen,
                    None => own.insert(
                        Specimen::new(text, &proofs[0], budget)?.map(|it| Rc::new((it, claim()))),
                    ),
                };
                self.0.extend(
                    specimen
                        .clone()
                        .map(|specimen| (feature, Record { count, shortest, specimen })),
                );
            }
        }
        Ok(())
    }

    /// `start` is that of the hypotheses.
    pub fn mutant(
        &mut self,
        start: &[Token],
        drawer: &mut Drawer,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        if self.0.is_empty() {
            return Ok(None);
        }
        // A short sentence costs less, and more of it is to the point.
        let cost =
            |&place: &usize| self.0[place].count.saturating_mul(self.0[place].shortest.pow(2));
        let [other, contestants @ ..] =
            [(); CONTESTANTS + 1].map(|()| drawer.dice.below(self.0.len()));
        let own = contestants.into_iter().min_by_key(cost).unwrap_or(other);
        self.0[own].count += 1;
        match &*self.0[own].specimen {
            (_, Some(claim)) if !drawer.dice.one_in(3) => {
                let (value, size) =
                    (holes::punch(claim, &mut drawer.dice), drawer.dice.below(HOLE_SIZE));
                drawer.draw(Aim { value: Some(&value), ..Aim::new(start, size) }, budget)
            }
            (specimen, _) => specimen.mutant(&self.0[other].specimen.0, drawer, budget),
        }
    }
}

/// For each rule of a judgment, it with those of two of its premises, and with that of one and of one of that's.
fn add_features(
    Derivation { proof, context, .. }: &Derivation,
    features: &mut IndexSet<Feature, FxBuildHasher>,
) {
    let (definition, nodes) = (&*context.definition, &proof.nodes);
    let rule = |node: NodeId| nodes[node].bound_rules().next().map(|bound| bound.rule.0);
    let premises = Vec::from_iter(NodeId::each(nodes).map(|(id, node)| {
        match node.text.is_empty() {
            true => premises::of_node(definition, nodes, id, 0)
                .iter()
                .take(MAX_PREMISES)
                .map(|it| it.node())
                .collect(),
            false => Vec::new(),
        }
    }));
    for (node, own) in NodeId::each(&premises) {
        for (&first, place) in own.iter().zip(0u8..) {
            let beside =
                own.iter().zip(0u8..).skip(place.into()).map(|(&it, at)| (false, at, rule(it)));
            let above = premises[first].iter().zip(0u8..).map(|(&it, at)| (true, at, rule(it)));
            features.extend(
                beside
                    .chain(above)
                    .map(|second| FxBuildHasher.hash_one((rule(node), place, rule(first), second))),
            );
        }
    }
}
