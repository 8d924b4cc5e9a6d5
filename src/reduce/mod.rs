//! All the terms that one reduces to, step by step.

mod write;

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::Grammar;
use crate::algebra::{Answer, Operator, Token};
use crate::diagnostic::{Diagnostic, Error, nearest};
use crate::engine::Runner;
use crate::generate::share;
use crate::limits::{Budget, Limit, Limits};
use crate::outcome::ProofNode;
use crate::show::Shower;
use crate::show::Terminals::Quoted;

/// The terms that some reduce to, and the steps between them.
///
/// ```
/// use rag::{Grammar, Limits};
///
/// let grammar = Grammar::parse("down.rag", "@Down <Step[S[&n]], &n> -> #")?;
/// let reduction = grammar.reduce(&["S[S[Z]]".parse()?], "Step", &Limits::default())?;
/// assert_eq!(Vec::from_iter(reduction.terms().map(|term| term.as_str())), ["S[S[Z]]", "S[Z]", "Z"]);
/// assert_eq!((reduction.normal(), reduction.limit()), (&[2][..], None));
/// # Ok::<(), rag::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reduction {
    terms: IndexSet<Answer>,
    /// Each term as it is shown, if the grammar has `Show:` lines.
    shown: Vec<Option<String>>,
    /// In the order of the terms that they are from.
    steps: Vec<Step>,
    normal: Vec<usize>,
    limit: Option<Limit>,
}

#[derive(Clone, Debug)]
struct Step {
    from: usize,
    to: usize,
    /// The named rules of its proof, outermost first.
    rules: Vec<String>,
}

impl Reduction {
    /// Each term once, in the order of their distances from the first.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &Answer> {
        self.terms.iter()
    }

    /// The places of the terms that have no step.
    pub fn normal(&self) -> &[usize] {
        &self.normal
    }

    /// The limit that stopped it while some term may have had more steps, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

impl Grammar {
    /// Takes the values of `by[t]` for each of `terms`, and for each of those values in turn, until
    /// no new term comes. [`Limits::max_values`] limits the terms.
    ///
    /// # Errors
    ///
    /// If `by` is no operator with one argument and some rules.
    pub fn reduce(&self, terms: &[Answer], by: &str, limits: &Limits) -> Result<Reduction, Error> {
        let (by, mut runner) = (self.relation(by)?, self.runner_from(Arc::default()));
        let terms =
            Vec::from_iter(terms.iter().map(|it| it.to_term(Arc::make_mut(&mut runner.operators))));
        let (shower, budget) =
            (Shower::of(&runner.compiled.definition, &runner.operators), Budget::new(limits));
        let (reduction, pending, bytes) = Default::default();
        let mut reducer = Reducer { runner, by, shower, budget, reduction, pending, bytes };
        let limit = reducer.run(terms).err();
        Ok(Reduction { limit, ..reducer.reduction })
    }

    fn relation(&self, name: &str) -> Result<Operator, Error> {
        let definition = &self.compiled.definition;
        let operators = &definition.operators;
        let defined = operators.iter().filter(|&it| !definition.rules_of(it).is_empty());
        let (unary, others): (Vec<_>, Vec<_>) = defined.partition(|&it| operators.arity(it) == 1);
        let named = |all: &[Operator]| all.iter().copied().find(|&it| operators.name(it) == name);
        named(&unary).ok_or_else(|| {
            let help =
                match (named(&others), nearest(name, unary.iter().map(|&it| operators.name(it)))) {
                    (Some(other), _) => format!(
                        "{} takes other arguments; add a rule that packs them into one term",
                        operators.outline(other)
                    ),
                    (_, Some(near)) => format!("did you mean {near}?"),
                    _ => "a step is a rule such as <Step[Not[True]], False> -> #".to_owned(),
                };
            let message = format!(
                "cannot reduce by {name}: no operator of that name has one argument and rules"
            );
            Diagnostic::about(&definition.files[0].source.name, message).help(help).into()
        })
    }
}

struct Reducer {
    runner: Runner,
    by: Operator,
    shower: Option<Shower>,
    budget: Budget,
    reduction: Reduction,
    /// The last terms, whose steps are not known yet.
    pending: VecDeque<Vec<Token>>,
    /// Those of all that will be written.
    bytes: usize,
}

impl Reducer {
    fn run(&mut self, terms: Vec<Vec<Token>>) -> Result<(), Limit> {
        terms.into_iter().try_for_each(|term| self.place_of(term).map(drop))?;
        while let Some(term) = self.pending.pop_front() {
            let from = self.reduction.terms.len() - self.pending.len() - 1;
            self.runner.start =
                [&[Token::Operator(self.by)], &term[..], &[Token::Close]].concat().into();
            let outcome = self.runner.prove("", &share(&self.budget, u64::MAX));
            for derivation in outcome.derivations() {
                let (root, value) = (derivation.tree(), derivation.tree().value());
                let (to, rules) =
                    (self.place_of(value.context.store.tokens(value.value)?)?, named_rules(root));
                self.bytes += size_of::<Step>()
                    + rules.iter().map(|it| it.len() + size_of::<String>()).sum::<usize>();
                self.reduction.steps.push(Step { from, to, rules });
            }
            outcome.limit().map_or(Ok(()), Err)?;
            self.reduction.normal.extend(outcome.derivations().is_empty().then_some(from));
            self.budget.draw(1 + outcome.steps(), self.bytes)?;
        }
        Ok(())
    }

    fn place_of(&mut self, term: Vec<Token>) -> Result<usize, Limit> {
        let (answer, Reduction { terms, shown, .. }) =
            (Answer::new(&term, &self.runner.operators), &mut self.reduction);
        if let Some(place) = terms.get_index_of(&answer) {
            return Ok(place);
        }
        self.bytes += answer.as_str().len();
        let limits = &self.budget.limits;
        if terms.len() >= limits.values || self.bytes > limits.size {
            return Err(if self.bytes > limits.size { Limit::Size } else { Limit::Values });
        }
        _ = self.budget.spend(term.len() as u64 / 16);
        self.budget.enforce_limits(self.bytes + self.pending.len() * size_of_val(&term[..]))?;
        if let Some(shower) = self.shower.as_mut().filter(|_| shown.len() < write::MAX_SHOWN) {
            let mut text = (term.len() <= write::MAX_TERM).then(String::new);
            text.as_mut().map(|text| shower.term(&term, Quoted, &[], text)).transpose()?;
            shown.push(text);
        }
        self.pending.push_back(term);
        Ok(terms.insert_full(answer).0)
    }
}

fn named_rules(root: ProofNode) -> Vec<String> {
    let (mut pending, mut names) = (vec![root], Vec::new());
    while let Some(node) = pending.pop() {
        names.extend(node.rules().filter_map(|rule| rule.name().map(str::to_owned)));
        pending.extend(node.premises().rev());
    }
    names
}
