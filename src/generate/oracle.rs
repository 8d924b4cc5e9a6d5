//! Hands what has no unknowns left to the chart, which is far quicker at it and knows every kind of recursion.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clause::Query;
use super::share;
use super::terms::{Term, Terms};
use super::unify::Split;
use crate::algebra::{Operator, Store, Value};
use crate::engine::{Demand, Question, Runner};
use crate::grammar::types::Automata;
use crate::grammar::{Definition, Workspace};
use crate::limits::{Budget, Limit};

/// The steps that the chart gets for one question.
const STEPS: u64 = 20_000;

pub(super) struct Oracle {
    runner: Runner,
    /// By the operands and the text after them.
    answers: FxHashMap<Value, Option<Rc<[Value]>>>,
}

impl Oracle {
    pub fn new(runner: &Runner) -> Self {
        Self { runner: runner.clone(), answers: FxHashMap::default() }
    }
}

impl Terms {
    /// Goes back to an earlier `store`, which frees all the values that have been made since.
    pub fn reset_store(&mut self, store: &Store) {
        self.work.store.clone_from(store);
        self.work.automata.forget_store();
        self.oracle.answers.clear();
    }

    /// The values of `(meta ? input)` before the text `following`, unless they take too long.
    pub fn ask(&mut self, operands: [Value; 3]) -> Result<Option<Rc<[Value]>>, Limit> {
        let key = self.work.store.apply(Operator::tuple(operands.len()), &operands)?;
        if let Some(values) = self.oracle.answers.get(&key) {
            return Ok(values.clone());
        }
        let [meta, input, following] = operands.map(|it| self.work.store.flatten(it));
        let question =
            Question { following: following?, ..Question::new(meta?, input?, Demand::Values) };
        let Workspace { store, automata, budget } = &mut self.work;
        let lent = Workspace {
            store: std::mem::take(store),
            automata: std::mem::replace(automata, Automata::new(&Arc::default())),
            budget: Budget::new(&share(budget, STEPS)),
        };
        let search = self.oracle.runner.ask(lent, question)?;
        (*store, *automata) = (search.work.store, search.work.automata);
        self.draw(search.work.budget.spent(), 0)?;
        if search.limit.is_some() {
            // A question that had less than its share is not to be remembered as too hard.
            self.work.enforce_limits(0)?;
        }
        let values = search.values.iter().map(|&(value, _)| value);
        let values = search.limit.is_none().then(|| values.collect());
        self.oracle.answers.insert(key, values.clone());
        Ok(values)
    }

    /// The ways in which a query without unknowns holds, unless they take too long to find.
    pub fn solve(&mut self, query: Query) -> Result<Option<Split>, Limit> {
        let operands = self.value_of(query.meta)?.zip(self.value_of(query.input)?);
        let Some((meta, input)) = operands else { return Ok(None) };
        let Some(values) = self.ask([meta, input, Value::EMPTY])? else { return Ok(None) };
        let Some(term) = query.value else {
            let ways = Vec::from_iter(values.first().map(|_| Term::EMPTY));
            return Ok(Some(Split { term: Term::EMPTY, ways }));
        };
        let ways = values.iter().map(|&value| self.known(value)).collect::<Result<_, _>>()?;
        Ok(Some(Split { term, ways }))
    }
}

/// Whether `operator` is built in and works on typed text, as those of `Numbers` and of binders do.
/// Unification would only guess at its operands character by character.
pub(super) fn is_computation(operator: Operator, definition: &Definition) -> bool {
    definition.rules_of(operator).first().is_some_and(|&rule| {
        let file = &definition.files[definition.rules[rule].file];
        file.path.is_none() && !file.types.is_empty()
    })
}
