//! Chooses the proofs that a run hands out as derivations.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use super::{Outcome, Proofs, SALVAGED, Spelled};
use crate::algebra::{Token, Value};
use crate::derivation::json::weight;
use crate::derivation::log::{Entry, Selection};
use crate::derivation::proof::{NODE_BYTES, Proof};
use crate::derivation::reading::reading;
use crate::derivation::steps::Steps;
use crate::engine::{Recording, Runner, Search};
use crate::grammar::Timing;
use crate::grammar::Workspace;
use crate::limits::{Limit, Limits, bytes_of};

/// At least the bytes that a step takes in JSON besides its term and text.
const STEP_BYTES: usize = 80;
/// At least those that a rule cited in it takes.
const CITATION_BYTES: usize = 24;

impl Runner {
    /// Checks `input`, and finds one derivation for each value, or else up to `most` distinct ones.
    pub fn derive(&self, input: &str, most: Option<usize>, limits: &Limits) -> Outcome {
        let recording = if most.is_some() { Recording::AllProofs } else { Recording::OneProof };
        self.outcome(input, limits, recording, None, |search, (start, spelled), proofs| {
            self.choose(search, start, spelled, most.unwrap_or(spelled.len()), proofs)
        })
    }

    /// Checks `input`, and finds one proof for each value, whose steps are not rehearsed.
    pub fn prove(&self, input: &str, limits: &Limits) -> Outcome {
        self.outcome(
            input,
            limits,
            Recording::OneProof,
            None,
            |search, (start, spelled), proofs| {
                let mut held = search.log.memory();
                for (value, &(_, entry)) in spelled.iter().enumerate() {
                    let proof = self.build(search, start, entry, &mut Selection::default())?;
                    held += proof.nodes.len() * NODE_BYTES;
                    search.work.budget.audit(held + search.work.store.memory())?;
                    proofs.push((value, proof));
                }
                Ok(())
            },
        )
    }

    /// The proof that `selection` picks from `entry`.
    fn build(
        &self,
        Search { work, log, .. }: &mut Search,
        start: Value,
        entry: Entry,
        selection: &mut Selection,
    ) -> Result<Proof, Limit> {
        let plans = self.compiled.plans(Timing::Late)?.plans.as_slice();
        let instances = log.read(entry, selection, &mut work.budget)?;
        Proof::build((&self.compiled.definition, plans), (log, &instances), start, work)
    }

    /// Takes the values in turns, so that each has one derivation before any has two.
    fn choose(
        &self,
        search: &mut Search,
        start: Value,
        spelled: &Spelled,
        most: usize,
        proofs: &mut Proofs,
    ) -> Result<(), Limit> {
        let mut turns: VecDeque<_> =
            (0..spelled.len()).map(|value| (value, Selection::default())).collect();
        let mut seen: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
        let (mut room, mut held) = (search.work.budget.limits.size, search.log.memory());
        let grammar =
            (&*self.compiled.definition, self.compiled.plans(Timing::Late)?.plans.as_slice());
        // A search that was cut short may have found no end of values.
        let enough = search.limit.map_or(0, |_| room.saturating_sub(SALVAGED));
        while proofs.len() < most
            && room >= enough
            && let Some((value, mut selection)) = turns.pop_front()
        {
            let proof = self.build(search, start, spelled[value].1, &mut selection)?;
            let Search { work, log, .. } = search;
            let (bytes, hash) = self.rehearse(&proof, room, held, work)?;
            // Most proofs that read alike are pruned from the log, but not all.
            let alike = seen.entry(hash).or_default();
            if !alike.iter().any(|&other| self.read_alike(&proof, &proofs[other].1, work)) {
                alike.push(proofs.len());
                (room, held) = (room - bytes, held + proof.nodes.len() * NODE_BYTES);
                proofs.push((value, proof));
            }
            let mut read = 0;
            let reading = |log: &_, instance| {
                let term = reading(grammar, log, instance, &work.store)?;
                read += bytes_of(&term);
                work.budget.draw(1 + term.len() as u64 / 64, held + read).map(|()| term)
            };
            if proofs.len() < most && log.advance(&mut selection, reading)? {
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
            let memory = held + work.store.memory() + proof.nodes.len() * NODE_BYTES;
            work.budget.draw(1 + step.term.len() as u64 / 64, memory)?;
            let cited =
                step.rules().iter().map(|rule| CITATION_BYTES + rule.import().map_or(0, str::len));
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
