//! What a run comes to.

mod derive;
mod evaluate;
mod failure;
#[cfg(test)]
mod fast_path_tests;

pub use failure::{Failure, Guard};

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::algebra::{Answer, Operators, Speller, Store, Style, Value};
use crate::derivation::log::Entry;
use crate::derivation::proof::Proof;
use crate::derivation::{Context, Derivation};
use crate::engine::{Activity, Engine, Recording, Runner, Search, Tracer};
use crate::grammar::Timing;
use crate::limits::{Budget, Limit, Limits};

/// Once a limit has struck, the bytes of values, or of derivations, that are given after the first.
const SALVAGED: usize = 1 << 20;

/// Whether an input is in the language. It displays as its name in JSON, such as `accept`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It has a value.
    Accept,
    /// It has none, and the search is over.
    Reject,
    /// A limit stopped the search before any value was found.
    Undecided,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Accept => "accept",
            Self::Reject => "reject",
            Self::Undecided => "undecided",
        })
    }
}

/// The verdict on one input, with its values, or why it has none.
#[derive(Clone)]
pub struct Outcome {
    pub(crate) runner: Runner,
    verdict: Verdict,
    values: Vec<Answer>,
    derivations: Vec<Derivation>,
    limit: Option<Limit>,
    activity: Option<String>,
    steps: u64,
    /// What was left of the limits when the run ended.
    pub(crate) remainder: Limits,
    /// The input, if it is rejected or derived.
    pub(crate) input: Option<String>,
    pub(crate) limits: Limits,
    failure: OnceLock<Failure>,
}

impl Outcome {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The input's values, each once, in order. If a limit struck, there may be others.
    pub fn values(&self) -> &[Answer] {
        &self.values
    }

    /// The derivations that were asked for, in the order of their values.
    pub fn derivations(&self) -> &[Derivation] {
        &self.derivations
    }

    /// The limit that cut the run short, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// Whether the run went to its end, so that nothing is missing.
    pub fn is_complete(&self) -> bool {
        self.limit.is_none()
    }

    /// What the run was doing when a limit struck, in lines for a person to read.
    pub fn activity(&self) -> Option<&str> {
        self.activity.as_deref()
    }

    /// The steps that the run took, as [`Limits::max_steps`] counts them.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Where and why a rejected input goes wrong. The first call runs the grammar again to find out.
    pub fn failure(&self) -> Option<&Failure> {
        let input = self.input.as_ref().filter(|_| self.verdict == Verdict::Reject)?;
        Some(self.failure.get_or_init(|| self.runner.diagnose(input, &self.limits, self.steps)))
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Outcome");
        fields
            .field("verdict", &self.verdict)
            .field("values", &self.values)
            .field("limit", &self.limit);
        fields.finish_non_exhaustive()
    }
}

/// The values that were spelled, in order, each with its entry in the log.
type Spelled = Vec<(Answer, Entry)>;

/// Proofs, each with the place of its value among the [`Spelled`].
type Proofs = Vec<(usize, Proof)>;

impl Runner {
    pub fn check(&self, input: &str, limits: &Limits) -> Outcome {
        self.outcome(input, limits, Recording::Nothing, None, |_, _, _| Ok(()))
    }

    /// Checks `input` with the schema engine, and hands `tracer` its candidate sets.
    pub fn trace(&self, input: &str, limits: &Limits, tracer: Tracer) -> Outcome {
        let runner = Self { engine: Engine::Schema, ..self.clone() };
        runner.outcome(input, limits, Recording::Nothing, Some(tracer), |_, _, _| Ok(()))
    }

    /// Searches, spells the values, and lets `prove` add proofs of them.
    fn outcome(
        &self,
        input: &str,
        limits: &Limits,
        recording: Recording,
        tracer: Option<Tracer>,
        prove: impl FnOnce(&mut Search, (Value, &Spelled), &mut Proofs) -> Result<(), Limit>,
    ) -> Outcome {
        let loaded = self.load(Timing::Late, input, Budget::new(limits));
        let start = loaded.as_ref().map_or(Value::EMPTY, |(_, question)| question.meta);
        let search =
            loaded.and_then(|(work, question)| self.search(work, question, recording, tracer));
        let mut outcome = self.conclude(search, limits, |search, spelled, proofs| {
            prove(search, (start, spelled), proofs)
        });
        if outcome.verdict == Verdict::Reject || recording != Recording::Nothing {
            outcome.input = Some(input.to_owned());
        }
        outcome
    }

    fn conclude(
        &self,
        search: Result<Search, Limit>,
        limits: &Limits,
        prove: impl FnOnce(&mut Search, &Spelled, &mut Proofs) -> Result<(), Limit>,
    ) -> Outcome {
        let mut outcome = Outcome {
            runner: self.clone(),
            verdict: Verdict::Undecided,
            values: Vec::new(),
            derivations: Vec::new(),
            limit: search.as_ref().err().copied(),
            activity: None,
            steps: 0,
            remainder: limits.clone(),
            input: None,
            limits: limits.clone(),
            failure: OnceLock::new(),
        };
        let Ok(mut search) = search else { return outcome };
        outcome.verdict = match (search.values.is_empty(), search.limit) {
            (false, _) => Verdict::Accept,
            (true, None) => Verdict::Reject,
            (true, Some(_)) => Verdict::Undecided,
        };
        let mut room = limits.size;
        if search.limit.is_some() {
            outcome.activity = self.describe(&search.activity, &search.work.store);
            outcome.steps = search.work.budget.spent();
            let grace = Limits::default().timeout(limits.grace()).max_size(limits.size);
            let memory = limits.memory.saturating_add(limits.memory / 4);
            (search.work.budget, room) =
                (Budget::new(&grace.max_memory(memory)), SALVAGED.min(room));
        }
        let (mut spelled, mut proofs) = (Vec::new(), Vec::new());
        let unspelled = spell_values(&mut search, &self.operators, room, &mut spelled).err();
        spelled.sort_unstable();
        let unproved = prove(&mut search, &spelled, &mut proofs).err();
        outcome.limit = search.limit.or(unspelled).or(unproved);
        if search.limit.is_none() {
            outcome.steps = search.work.budget.spent();
            let doing = unspelled.map(|_| "the search was over; the values were being written out");
            outcome.activity = doing
                .or(unproved.map(|_| "the search was over; a derivation was being laid out"))
                .map(String::from);
        }
        outcome.remainder = search.work.budget.remainder();
        self.compiled.recycle(search.work.automata);
        let (definition, operators) =
            (Arc::clone(&self.compiled.definition), Arc::clone(&self.operators));
        let context = Arc::new(Context { definition, operators, store: search.work.store });
        proofs.sort_by_key(|&(value, _)| value);
        let derivation = |(value, proof): (usize, _)| Derivation {
            context: Arc::clone(&context),
            proof,
            value: spelled[value].0.clone(),
        };
        outcome.derivations = proofs.into_iter().map(derivation).collect();
        outcome.values = spelled.into_iter().map(|(answer, _)| answer).collect();
        outcome
    }

    fn describe(&self, activity: &Activity, store: &Store) -> Option<String> {
        if activity.unsupported.is_some() {
            return activity.unsupported.clone();
        }
        let mut samples: Vec<_> = activity.samples.iter().collect();
        samples.sort_by_key(|&(rule, count)| (std::cmp::Reverse(count), rule));
        let most = samples.first().map_or(0, |(_, count)| **count);
        let busiest = samples.iter().take(3).filter(|(_, count)| **count >= most / 4);
        let mut lines: Vec<String> = busiest
            .map(|(rule, _)| format!("busiest: {}", self.compiled.definition.describe(**rule)))
            .collect();
        if let Some((meta, input, depth)) = activity.query {
            let [meta, input] =
                [meta, input].map(|operand| store.glimpse(operand, &self.operators, 40));
            lines.push(format!("running: ({meta} ? {input}), at query depth {depth}"));
        }
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

/// Spells the search's values, shortest first, until they take more than `room` bytes.
fn spell_values(
    search: &mut Search,
    operators: &Operators,
    room: usize,
    spelled: &mut Spelled,
) -> Result<(), Limit> {
    /// The bytes that are spelled in the time of this many steps.
    const STRIDE: (usize, u64) = (1 << 14, 1 << 8);
    let (store, budget) = (&search.work.store, &mut search.work.budget);
    search.values.sort_by_key(|(value, _)| value.len());
    let mut total = 0;
    for &(value, entry) in &search.values {
        let most = if spelled.is_empty() { budget.limits.size } else { room.saturating_sub(total) };
        let (mut text, mut audit_at) = (String::new(), STRIDE.0.min(most));
        let mut speller = Speller::new(operators, Style::QUOTED);
        store.walk_runs(value, |run| {
            speller.run(run, &mut text);
            if text.len() <= audit_at {
                return Ok(());
            }
            audit_at = (text.len() + STRIDE.0).min(most);
            budget.draw(STRIDE.1, store.memory() + total + text.len())?;
            if text.len() > most { Err(Limit::Size) } else { Ok(()) }
        })?;
        speller.finish(&mut text);
        total += text.len();
        spelled.push((Answer(text), entry));
    }
    Ok(())
}
