//! Chooses the proofs that a run hands out as derivations.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use super::Outcome;
use super::conclusion::{Conclusion, SALVAGED};
use crate::algebra::Token;
use crate::derivation::json::weight;
use crate::derivation::log::{Entry, Selection};
use crate::derivation::proof::Proof;
use crate::derivation::reading::reading;
use crate::derivation::steps::Steps;
use crate::engine::{Recording, Runner, Search};
use crate::grammar::Timing;
use crate::grammar::Workspace;
use crate::limits::{Budget, Limit, Limits, bytes_of};

/// At least the bytes that a step takes in JSON besides its term and text.
const STEP_BYTES: usize = 80;
/// At least those that a rule cited in it takes.
const CITATION_BYTES: usize = 24;

/// Which derivations a [`Run`](crate::Run) finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Derivations {
    /// None at all.
    #[default]
    None,
    /// One for each value.
    OneEach,
    /// Up to this many distinct ones in all. Each value has one before any has two.
    UpTo(usize),
    /// One for each value, without first making sure that its steps can be written within the
    /// limits. Their text is quadratic, so this goes much further for the formats that show only the
    /// proof tree, such as [`Format::Proof`](crate::Format::Proof).
    Proofs,
}

impl Runner {
    /// Checks `input`, and finds the derivations that are `wanted`. Any `spans` are read off proofs.
    pub fn find_derivations(
        &self,
        input: &str,
        wanted: Derivations,
        spans: bool,
        limits: &Limits,
    ) -> Outcome {
        let recording = match wanted {
            Derivations::UpTo(most) => Recording::Proofs { most },
            _ => Recording::OneProof,
        };
        let search = self.find_values(input, recording, Budget::new(limits));
        self.conclude(Some(input), search, limits, |conclusion| {
            let located =
                if spans { self.give_spans(conclusion, Default::default()) } else { Ok(()) };
            located.and(match wanted {
                Derivations::None => Ok(()),
                Derivations::OneEach => self.choose(conclusion, conclusion.listed.len()),
                Derivations::UpTo(most) => self.choose(conclusion, most),
                Derivations::Proofs => self.prove_each(conclusion),
            })
        })
    }

    /// Checks `input`, and finds one proof for each value, whose steps are not rehearsed.
    pub fn prove(&self, input: &str, limits: &Limits) -> Outcome {
        self.find_derivations(input, Derivations::Proofs, false, limits)
    }

    fn prove_each(&self, conclusion: &mut Conclusion) -> Result<(), Limit> {
        let Conclusion { search, listed, proofs, .. } = conclusion;
        let mut held = search.log.memory();
        for (value, listed) in listed.iter().enumerate() {
            let proof = self.build(search, listed.entry, &mut Selection::default())?;
            held += proof.memory();
            search.work.enforce_limits(held)?;
            proofs.push((value, proof));
        }
        Ok(())
    }

    /// The proof that `selection` picks from `entry`.
    pub(super) fn build(
        &self,
        search: &mut Search,
        entry: Entry,
        selection: &mut Selection,
    ) -> Result<Proof, Limit> {
        let instances = self.instances(search, entry, selection)?;
        let Search { work, log, question, .. } = search;
        let plans = self.compiled.plans(Timing::Late, &work.budget)?.plans.as_slice();
        Proof::build((&self.compiled.definition, plans), (log, &instances), question.meta, work)
    }

    /// Takes the values in turns, so that each has one derivation before any has two.
    fn choose(
        &self,
        Conclusion { search, listed, proofs, .. }: &mut Conclusion,
        most: usize,
    ) -> Result<(), Limit> {
        let mut turns: VecDeque<_> =
            (0..listed.len()).map(|value| (value, Selection::default())).collect();
        let mut seen: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        let (mut room, mut held) = (search.work.budget.limits.size, search.log.memory());
        let plans = self.compiled.plans(Timing::Late, &search.work.budget)?;
        let grammar = (&*self.compiled.definition, plans.plans.as_slice());
        // A search that was cut short may have found no end of values.
        let enough = if search.is_cut_short() { room.saturating_sub(SALVAGED) } else { 0 };
        let wants_others = most > search.values.len();
        while proofs.len() < most
            && room >= enough
            && let Some((value, mut selection)) = turns.pop_front()
        {
            let proof = self.build(search, listed[value].entry, &mut selection)?;
            let Search { work, log, .. } = search;
            let (bytes, hash) = self.rehearse(&proof, room, held, work)?;
            // Most proofs that read alike are pruned from the log, but not all.
            let alike = seen.entry(hash).or_default();
            if !alike.iter().any(|&other| self.read_alike(&proof, &proofs[other].1, work)) {
                alike.push(proofs.len());
                (room, held) = (room - bytes, held + proof.memory());
                proofs.push((value, proof));
            }
            let mut read = 0;
            let reading = |log: &_, instance| {
                let term = reading(grammar, log, instance, &work.store)?;
                read += bytes_of(&term);
                work.budget.draw(1 + term.len() as u64 / 64, held + read).map(|()| term)
            };
            if wants_others && proofs.len() < most && log.advance(&mut selection, reading)? {
                turns.push_back((value, selection));
            }
        }
        Ok(())
    }

    /// Runs through a derivation without writing it, so that one which is too large is refused
    /// before any of it is printed. Returns a bound on its size as text or JSON, and its hash.
    fn rehearse(
        &self,
        proof: &Proof,
        room: usize,
        held: usize,
        work: &mut Workspace,
    ) -> Result<(usize, u64), Limit> {
        let mut steps = Steps::new(&self.compiled.definition, &self.operators, &work.store, proof);
        let (mut bytes, mut hasher) = (0, DefaultHasher::new());
        while let Some(step) = steps.next()? {
            let memory = held + work.store.memory() + proof.memory();
            work.budget.draw(1 + step.term.len() as u64 / 64, memory)?;
            let cited = step.rules().iter().map(|rule| CITATION_BYTES + rule.to_string().len());
            let term: usize = step.term.iter().map(|&token| weight(token, &self.operators)).sum();
            // The start and the value stand again in the export's fields, and so does the input.
            let is_repeated = step.reason.is_none()
                || step.term.iter().all(|token| matches!(token, Token::Terminal(_)));
            let copies = if is_repeated { 2 } else { 1 };
            bytes += copies * (STEP_BYTES + term) + cited.sum::<usize>();
            if bytes > room {
                return Err(Limit::Size);
            }
            // A sample is enough, since derivations that hash alike are compared in full.
            let sample = step.term.iter().step_by(1 + step.term.len() / 64);
            (step.term.len(), term).hash(&mut hasher);
            sample.for_each(|token| token.hash(&mut hasher));
        }
        Ok((bytes, hasher.finish()))
    }

    /// Whether two rehearsed proofs give the same configurations.
    fn read_alike(&self, a: &Proof, b: &Proof, work: &Workspace) -> bool {
        let terms = |proof| {
            let mut steps =
                Steps::new(&self.compiled.definition, &self.operators, &work.store, proof);
            std::iter::from_fn(move || steps.next().ok().flatten().map(|step| step.term))
        };
        terms(a).eq(terms(b))
    }
}
