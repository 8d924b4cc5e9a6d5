//! Decides one text against a property.

use std::ops::Range;
use std::sync::Arc;

use crate::algebra::{Answer, Store, Token, Value};
use crate::derivation::log::{Instance, Selection};
use crate::engine::{Compiled, Engine, Recording, Runner, Search};
use crate::fast_path::FastPaths;
use crate::generate::share;
use crate::grammar::analysis::Textless;
use crate::grammar::plan::Plan;
use crate::grammar::rule::open_term;
use crate::grammar::statement::{Claim, Statement};
use crate::grammar::{Definition, RuleId, Timing};
use crate::limits::{Budget, Limit, Limits};
use crate::outcome::{Outcome, Term, Verdict};

/// The steps that one run gets: so many, and so many more for each character of the sentence. It
/// never gets more than one part in `SHARES` of a limit.
const BASE_STEPS: u64 = 50_000;
const STEPS_PER_CHARACTER: u64 = 1_000;
const SHARES: u64 = 10;
/// Finding a proof may take this many times the steps that finding a value may.
const PROOF_FACTOR: u64 = 10;
/// The most ways in which the hypotheses hold that are tried for one sentence, and that are proved.
const MAX_WAYS: usize = 256;
const PROVED_WAYS: usize = 3;
/// The most pairs of a `Never:` that steer a draw.
const MAX_STEERING: usize = 8;

pub(super) enum Judged {
    /// The hypotheses do not hold for it.
    Irrelevant,
    Undecided,
    /// With the claim as an answer, for each way in which they do.
    Holds(Vec<Vec<Token>>),
    Fails(Breach),
}

pub(super) struct Breach {
    pub values: Vec<Answer>,
    /// The claim as an answer.
    pub claim: Vec<Token>,
}

/// The instances of rules in some proofs. They cost far less than the proofs' trees.
pub(super) struct Survey<'a> {
    search: &'a Search,
    plans: &'a [Plan],
    instances: Vec<Instance>,
    pub proofs: usize,
}

impl Survey<'_> {
    pub fn store(&self) -> &Store {
        &self.search.work.store
    }

    /// Each rule with its variables. One that the search had no need of may be empty.
    pub fn instances(&self) -> impl Iterator<Item = (RuleId, impl Iterator<Item = Value>)> {
        let log = &self.search.log;
        self.instances.iter().filter_map(|&it| {
            let (rule, slots) = (log.rule(it)?, log.slots(it));
            Some((rule, self.plans[rule].variables.iter().map(|&slot| slots[slot])))
        })
    }
}

pub(super) struct Examiner<'a> {
    pub statement: &'a Statement,
    /// It has the property's rules, and starts from its hypotheses.
    pub runner: Runner,
    /// The starts that draws may take. That of the runner is the first, and any others have more pairs.
    pub starts: Vec<Arc<[Token]>>,
}

impl<'a> Examiner<'a> {
    pub fn new(definition: &Definition, statement: &'a Statement) -> Self {
        let (mut operators, mut rules) = ((*definition.operators).clone(), Vec::new());
        let opening = definition.lexicon.opening.map(Token::Constant);
        let starts = Vec::from_iter(Self::cuts(definition, statement).map(|count| {
            if statement.claim == Claim::Unique {
                return opening.into_iter().chain(open_term(statement.subject().0)).collect();
            }
            let name = format!("{}_{count}", operators.name(statement.whole.operator));
            let given = operators.intern(&name, 0);
            rules.extend(statement.cut(count, given, |arity| operators.intern(&name, arity)));
            opening.into_iter().chain([Token::Constant(given)]).collect::<Arc<[Token]>>()
        }));
        let operators = Arc::new(operators);
        let mut extended = definition.clone();
        extended.operators = Arc::clone(&operators);
        let compiled =
            Arc::new(Compiled::new(Arc::new(extended.with_rules(rules)), FastPaths::ALL));
        let runner =
            Runner { compiled, operators, start: Arc::clone(&starts[0]), engine: Engine::Chart };
        Self { statement, runner, starts }
    }

    /// How many elements each start has. Hypotheses that are to hold for no sentence cannot say which
    /// ones count, so there all but those that read text are the claim, and steer only some draws.
    fn cuts(definition: &Definition, statement: &Statement) -> Range<usize> {
        let (elements, textless) = (statement.whole.elements(), Textless::new(definition));
        if statement.hypotheses < elements.len() || statement.claim != Claim::Never {
            return statement.hypotheses..statement.hypotheses + 1;
        }
        let given = 1 + elements.iter().rposition(|it| !textless.element(it)).unwrap_or(0);
        given..elements.len().clamp(given + 1, given + MAX_STEERING)
    }

    pub fn from(&self, start: &[Token]) -> Runner {
        Runner { start: start.into(), ..self.runner.clone() }
    }

    /// The limits for one run about `text`.
    fn limits(text: &str, factor: u64, budget: &Budget) -> Limits {
        let steps = factor * (BASE_STEPS + STEPS_PER_CHARACTER * text.len() as u64);
        share(budget, steps.min(budget.limits.steps / SHARES)).max_values(MAX_WAYS)
    }

    /// Counts the steps of `outcome`, and fails if the property's own limits have been reached.
    fn charge(outcome: Outcome, budget: &mut Budget) -> Result<Outcome, Limit> {
        _ = budget.spend(1 + outcome.steps());
        budget.enforce_limits(0).map(|()| outcome)
    }

    /// A proof of `text`, and of one way in which the hypotheses hold.
    pub fn prove(&self, text: &str, budget: &mut Budget) -> Result<Outcome, Limit> {
        let limits = Self::limits(text, PROOF_FACTOR, budget).max_values(1);
        Self::charge(self.runner.prove(text, &limits), budget)
    }

    /// Shows `visit` the proofs of a few ways in which the hypotheses hold for `text`, and then those
    /// of some claims that `held` for it.
    pub fn survey(
        &self,
        (text, held): (&str, &[Vec<Token>]),
        budget: &mut Budget,
        mut visit: impl FnMut(&Survey),
    ) -> Result<(), Limit> {
        let claims =
            held.iter().take(PROVED_WAYS).filter(|_| self.statement.claim == Claim::Always);
        let claims = claims.map(|claim| (self.from(claim), ""));
        for (runner, input) in [(self.runner.clone(), text)].into_iter().chain(claims) {
            let share =
                Budget::new(&Self::limits(text, PROOF_FACTOR, budget).max_values(PROVED_WAYS));
            let plans = &runner.compiled.plans(Timing::Late, budget)?.plans;
            let Ok(mut search) = runner.find_values(input, Recording::OneProof, share) else {
                continue;
            };
            let entries = Vec::from_iter(search.values.iter().take(PROVED_WAYS).map(|it| it.1));
            let proofs = entries
                .iter()
                .map(|&it| runner.instances(&mut search, it, &mut Selection::default()));
            let instances = proofs.flatten().flatten().collect();
            visit(&Survey { search: &search, plans, instances, proofs: entries.len() });
            _ = budget.spend(1 + runner.leave(search).spent());
        }
        budget.enforce_limits(0)
    }

    pub fn judge(&self, text: &str, budget: &mut Budget) -> Result<Judged, Limit> {
        let limits = Self::limits(text, 1, budget);
        let breaking = match self.statement.claim {
            Claim::Always => Verdict::Reject,
            Claim::Never => Verdict::Accept,
            Claim::Unique => {
                let outcome = Self::charge(self.runner.check(text, &limits.max_values(2)), budget)?;
                return Ok(match outcome.values() {
                    values @ [_, _] => {
                        Judged::Fails(Breach { values: values.into(), claim: Vec::new() })
                    }
                    _ if !outcome.is_complete() => Judged::Undecided,
                    [] => Judged::Irrelevant,
                    _ => Judged::Holds(Vec::new()),
                });
            }
        };
        let ways = Self::charge(self.runner.check(text, &limits), budget)?;
        let (mut is_open, mut held) = (!ways.is_complete(), Vec::new());
        for way in ways.terms() {
            let Some(claim) = tokens_of(way, budget) else { return Ok(Judged::Undecided) };
            match Self::charge(self.from(&claim).recognize("", &limits), budget)?.verdict() {
                Verdict::Undecided => is_open = true,
                verdict if verdict == breaking => {
                    let value = way.as_operator().and_then(|it| it.arguments().next());
                    let values = Vec::from_iter(value.map(Term::to_answer));
                    return Ok(Judged::Fails(Breach { values, claim }));
                }
                _ => held.push(claim),
            }
        }
        Ok(match (is_open, held.is_empty()) {
            (true, _) => Judged::Undecided,
            (false, true) => Judged::Irrelevant,
            (false, false) => Judged::Holds(held),
        })
    }
}

/// The tokens of `term`, unless it has more than one run could look at.
fn tokens_of(term: Term, budget: &mut Budget) -> Option<Vec<Token>> {
    /// Those that are written in one step.
    const PER_STEP: usize = 16;
    let most = BASE_STEPS as usize * PER_STEP;
    let tokens = term.context.store.tokens_up_to(term.value, most);
    _ = budget.spend((tokens.as_ref().map_or(most, Vec::len) / PER_STEP) as u64);
    tokens
}
