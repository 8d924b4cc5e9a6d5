//! From the end of a search to an [`Outcome`]: which values are given, and in what order.

use std::sync::{Arc, OnceLock};

use super::advice::advice;
use super::{OnError, Outcome, Verdict};
use crate::algebra::{Answer, Measure, Operators, Store, Value};
use crate::derivation::log::Entry;
use crate::derivation::proof::Proof;
use crate::derivation::spans::Spans;
use crate::derivation::{Context, Derivation};
use crate::engine::{Activity, Recording, Runner, Search, Tracer};
use crate::grammar::analysis::Textless;
use crate::input::Input;
use crate::limits::{Budget, Limit, Limits};
use crate::sorting::Order;

/// Once a limit has struck, the bytes of values, or of derivations, that are given after the first.
pub(super) const SALVAGED: usize = 1 << 20;
/// A spelling is counted as this many copies against memory, since its caller will make a line of it.
const COPIES: usize = 2;
/// A spelling that is at most this many times the store takes no longer than the search did.
const QUICK_TO_SPELL: usize = 8;

/// A value that can be spelled within the limits.
pub(super) struct Listed {
    pub value: Value,
    pub entry: Entry,
    size: usize,
    spelling: Option<Answer>,
}

/// A search whose values are being made ready for its caller.
pub(super) struct Conclusion {
    pub search: Search,
    /// In order.
    pub listed: Vec<Listed>,
    /// Those that were found but are too large.
    pub unlisted: Vec<(Value, Entry)>,
    /// Each with the place of its value among the listed.
    pub proofs: Vec<(usize, Proof)>,
    /// Those of the listed values, and then of the others.
    pub spans: Vec<Spans>,
}

impl Runner {
    pub fn recognize(&self, input: &str, limits: &Limits) -> Outcome {
        let search = self.find_verdict(input, Budget::new(limits));
        self.conclude(Some(input), search, limits, |_| Ok(()))
    }

    pub fn check(&self, input: &str, limits: &Limits) -> Outcome {
        let search = self.find_values(input, Recording::Nothing, Budget::new(limits));
        self.conclude(Some(input), search, limits, |_| Ok(()))
    }

    /// Checks `input` with the schema engine, and hands `tracer` its candidate sets.
    pub fn trace(&self, input: &str, limits: &Limits, tracer: Tracer) -> Outcome {
        let search = self.find_traced(input, Budget::new(limits), tracer);
        self.conclude(Some(input), search, limits, |_| Ok(()))
    }

    /// Lists the values of `search`, and lets `prove` add what else is wanted of them.
    pub(super) fn conclude(
        &self,
        input: Option<&str>,
        search: Result<Search, Limit>,
        limits: &Limits,
        prove: impl FnOnce(&mut Conclusion) -> Result<(), Limit>,
    ) -> Outcome {
        let input: Option<Arc<str>> = input.map(Arc::from);
        let context = |store, spans| {
            let (definition, operators) = (&self.compiled.definition, &self.operators);
            let (definition, operators) = (Arc::clone(definition), Arc::clone(operators));
            let (input, max_depth) = (Input::new(input.clone().unwrap_or_default()), limits.depth);
            Arc::new(Context { definition, operators, store, spans, input, max_depth })
        };
        let mut outcome = Outcome {
            runner: self.clone(),
            context: context(Store::default(), Vec::new()),
            verdict: Verdict::Undecided,
            terms: Vec::new(),
            sizes: Vec::new(),
            values: OnceLock::new(),
            derivations: Vec::new(),
            limit: search.as_ref().err().copied(),
            activity: None,
            steps: 0,
            reach: search.as_ref().ok().and_then(|search| search.reach),
            remainder: limits.clone(),
            input: input.clone(),
            limits: limits.clone(),
            failed_query: None,
            failure: OnceLock::new(),
            on_error: OnError::Stop,
            recovery: OnceLock::new(),
            ambiguities: OnceLock::new(),
            offsets: Default::default(),
        };
        let Ok(mut search) = search else { return outcome };
        outcome.verdict = match (search.is_accepted, search.limit) {
            (true, _) => Verdict::Accept,
            (false, None) => Verdict::Reject,
            (false, Some(_)) => Verdict::Undecided,
        };
        search.values.order_by_key(|(value, _)| value.len());
        if search.values.len() > limits.values {
            search.values.truncate(limits.values);
            search.limit = search.limit.or(Some(Limit::Values));
        }
        let (is_cut_short, mut room) = (search.is_cut_short(), limits.size);
        if is_cut_short {
            outcome.activity = self.describe(&search.activity, &search.work.store);
            (outcome.steps, room) = (search.work.budget.start_grace().spent(), SALVAGED.min(room));
        }
        let (listed, unlisted, proofs, spans) = Default::default();
        let mut conclusion = Conclusion { search, listed, unlisted, proofs, spans };
        let too_large = conclusion.list(&self.operators, room).err();
        let unproved = prove(&mut conclusion).err();
        let Conclusion { search, listed, unlisted, mut proofs, spans } = conclusion;
        outcome.limit =
            search.limit.filter(|_| is_cut_short).or(too_large).or(unproved).or(search.limit);
        if !is_cut_short {
            outcome.steps = search.work.budget.spent();
            let doing = too_large.map(|_| "the search was over; the values were being written out");
            let doing =
                doing.or(unproved.map(|_| "the search was over; a derivation was being laid out"));
            outcome.activity = doing.map(String::from);
        }
        outcome.remainder = search.work.budget.remainder();
        self.compiled.recycle(search.work.automata);
        outcome.context = context(search.work.store, spans);
        let others = unlisted.iter().map(|&(value, _)| value);
        outcome.terms = listed.iter().map(|listed| listed.value).chain(others).collect();
        outcome.sizes = listed.iter().map(|listed| listed.size).collect();
        if let Some(spellings) =
            listed.into_iter().map(|it| it.spelling).collect::<Option<Vec<_>>>()
        {
            outcome.values = spellings.into();
        }
        proofs.order_by_key(|&(value, _)| value);
        let derivation = |(value, proof): (usize, _)| Derivation {
            context: Arc::clone(&outcome.context),
            proof,
            value: outcome.values()[value].clone(),
        };
        outcome.derivations = proofs.into_iter().map(derivation).collect();
        outcome
    }

    fn describe(&self, activity: &Activity, store: &Store) -> Option<String> {
        if activity.is_listing {
            return Some("the verdict is sure; its values were being listed".to_owned());
        }
        if activity.unsupported.is_some() {
            return activity.unsupported.clone();
        }
        let mut samples: Vec<_> = activity.samples.iter().collect();
        samples.order_by_key(|&(rule, count)| (std::cmp::Reverse(count), rule));
        let most = samples.first().map_or(0, |(_, count)| **count);
        let busiest = samples.iter().take(3).filter(|(_, count)| **count >= most / 4);
        let (definition, mut lines) = (&self.compiled.definition, Vec::new());
        let (plans, textless) = (self.compiled.known_plans(), Textless::new(definition));
        for &(&id, _) in busiest {
            let line = format!("busiest: {}", definition.describe(id));
            if lines.contains(&line) {
                continue;
            }
            lines.push(line);
            let rule = Some(&definition.rules[id])
                .filter(|it| definition.files[it.file].path.is_some())
                .filter(|it| definition.written_operator(it.operator) == it.operator);
            let advice =
                rule.zip(plans).and_then(|(rule, plans)| advice(rule, &plans[id], &textless));
            lines.extend(advice.map(|advice| format!("  {advice}")));
        }
        if let Some((meta, input, depth)) = activity.query {
            let [meta, input] =
                [meta, input].map(|operand| store.glimpse(operand, &self.operators, 40));
            lines.push(format!("running: ({meta} ? {input}), at query depth {depth}"));
        }
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

impl Conclusion {
    /// Takes the search's values, shortest first, until their spellings would be more than `room`
    /// bytes. A sole value is left unspelled, unless spelling it could overrun the time limit.
    fn list(&mut self, operators: &Operators, room: usize) -> Result<(), Limit> {
        let Search { work, values, .. } = &mut self.search;
        if values.is_empty() {
            return Ok(());
        }
        let (store, budget) = (&work.store, &mut work.budget);
        let (mut measure, mut total) = (Measure::new(store, operators), 0usize);
        if let [(value, entry)] = values[..]
            && let Ok(Some(bound)) = measure.bound(value, budget)
            && bound <= room.min(QUICK_TO_SPELL * store.memory()) as u64
            && store.memory() + COPIES * bound as usize <= budget.limits.memory
        {
            self.listed.push(Listed {
                value,
                entry,
                size: value.len() as usize + 2,
                spelling: None,
            });
            return Ok(());
        }
        let listing = values.iter().try_for_each(|&(value, entry)| {
            let size = measure.bytes(value, budget)?.try_into().unwrap_or(usize::MAX);
            let room = if self.listed.is_empty() { budget.limits.size } else { room };
            total = Some(total.saturating_add(size)).filter(|&it| it <= room).ok_or(Limit::Size)?;
            if store.memory().saturating_add(total.saturating_mul(COPIES)) > budget.limits.memory {
                return Err(Limit::Memory);
            }
            let can_wait = values.len() == 1 && size <= QUICK_TO_SPELL * store.memory();
            let spelling = match can_wait {
                true => None,
                false => Some(Answer(store.spell_within(value, operators, size, budget)?)),
            };
            self.listed.push(Listed { value, entry, size, spelling });
            Ok(())
        });
        self.unlisted = values[self.listed.len()..].to_vec();
        self.listed.order_by(|a, b| a.spelling.cmp(&b.spelling));
        listing
    }
}
