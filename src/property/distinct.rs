//! Sentences that differ only in their layout count as one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::examiner::Examiner;
use crate::algebra::Token;
use crate::derivation::Derivation;
use crate::derivation::proof::{NodeId, Piece};
use crate::grammar::rule::{Element, Maker};
use crate::limits::{Budget, Limit};

/// A sentence's characters, with one `None` for the layout after each token, even if that is empty.
type Bare = Vec<Option<char>>;

/// It takes a proof to say what is layout, so only sentences with the same values are compared.
#[derive(Default)]
pub(super) struct Distinct {
    /// By a hash of the pairs that held for it, the first sentence, until there is a second.
    firsts: FxHashMap<u64, Option<String>>,
    compared: FxHashSet<Bare>,
}

impl Distinct {
    /// Whether `text`, for which the pairs `held`, differs in more than layout from all before it.
    pub fn admits(
        &mut self,
        (text, held): (&str, &[Vec<Token>]),
        examiner: &Examiner,
        budget: &mut Budget,
    ) -> Result<bool, Limit> {
        if examiner.runner.compiled.definition.lexicon.layout.is_none() {
            return Ok(true);
        }
        let key = FxBuildHasher.hash_one(held);
        let Some(first) = self.firsts.get_mut(&key).map(Option::take) else {
            self.firsts.insert(key, Some(text.to_owned()));
            return Ok(true);
        };
        let mut is_new = true;
        for text in first.as_deref().into_iter().chain([text]) {
            let proved = examiner.prove(text, budget)?;
            is_new =
                proved.derivations().first().is_none_or(|it| self.compared.insert(bare(text, it)));
        }
        Ok(is_new)
    }
}

fn bare(text: &str, Derivation { proof, context, .. }: &Derivation) -> Bare {
    let mut is_layout = vec![false; text.chars().count()];
    let mut ends_token = vec![false; is_layout.len() + 1];
    let mut pending = vec![(NodeId::ROOT, 0)];
    while let Some((node, mut at)) = pending.pop() {
        for piece in &proof.nodes[node].pieces {
            let bound = match piece {
                Piece::Rule(bound) => bound,
                Piece::Terminals(text) => {
                    at += text.len() as usize;
                    continue;
                }
            };
            let rule = &context.definition.rules[bound.rule];
            for (place, length) in proof.lengths(bound, rule).enumerate() {
                let start = at;
                at += length as usize;
                match (rule.maker, place, &rule.elements()[place]) {
                    (Maker::Written, _, Element::Pair { .. }) => {
                        pending.push((bound.pairs[place], start))
                    }
                    (Maker::Written, ..) | (Maker::Token(_), 0, _) => {}
                    _ => {
                        ends_token[start] = true;
                        is_layout[start..at].fill(true);
                    }
                }
            }
        }
    }
    let marked = text
        .chars()
        .enumerate()
        .flat_map(|(at, c)| [ends_token[at].then_some(None), (!is_layout[at]).then_some(Some(c))]);
    marked.flatten().chain(ends_token[is_layout.len()].then_some(None)).collect()
}
