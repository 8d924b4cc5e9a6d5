//! Hands what has no unknowns left to the chart, which is far quicker at it and knows every kind of recursion.

use super::share;
use super::terms::{Numbering, Term, Terms};
use crate::algebra::{Operator, Value};
use crate::engine::{Demand, Question, Runner};
use crate::grammar::{Definition, Timing, Workspace};
use crate::limits::{Budget, Limit};

pub(super) struct Oracle {
    runner: Runner,
    /// It is made for the first question, and kept for the next.
    work: Option<Workspace>,
}

impl Oracle {
    pub fn new(runner: &Runner) -> Self {
        Self { runner: runner.clone(), work: None }
    }

    /// Frees the values of the questions so far.
    pub fn forget(&mut self) {
        self.work.take().into_iter().for_each(|work| self.runner.compiled.recycle(work.automata));
    }

    /// The values of `(meta ? input)` before the text `following`, unless they take more than `steps`.
    pub fn ask(
        &mut self,
        [meta, input, following]: [Term; 3],
        steps: u64,
        terms: &mut Terms,
    ) -> Result<Option<Vec<Term>>, Limit> {
        let budget = Budget::new(&share(&terms.budget, steps));
        let mut work = match self.work.take() {
            Some(work) => Workspace { budget, ..work },
            None => self.runner.load(Timing::Late, ("", Demand::Values), budget)?.0,
        };
        let mut tokens = Vec::new();
        let mut intern = |term| -> Result<Value, Limit> {
            tokens.clear();
            terms.export(term, usize::MAX, &mut tokens, &mut Numbering::default())?;
            let value = work.store.intern(&tokens)?;
            work.store.flatten(value)
        };
        let (meta, input, following) = (intern(meta)?, intern(input)?, intern(following)?);
        let question = Question { following, ..Question::new(meta, input, Demand::Values) };
        let search = self.runner.ask(work, question)?;
        let work = self.work.insert(search.work);
        terms.budget.draw(work.budget.spent(), terms.memory() + work.store.memory())?;
        if search.limit.is_some() {
            return Ok(None);
        }
        let mut values = Vec::new();
        for (value, _) in search.values {
            tokens.clear();
            work.store.walk(value, |token| {
                tokens.push(token);
                terms.tick().and_then(|()| work.store.admit_term(tokens.len()))
            })?;
            values.push(terms.import(&tokens));
        }
        Ok(Some(values))
    }
}

/// Whether `operator` belongs to a built-in library that works on typed text, as `Numbers` does.
/// Unification would only guess at its operands digit by digit.
pub(super) fn is_computation(operator: Operator, definition: &Definition) -> bool {
    definition.rules_of(operator).first().is_some_and(|&rule| {
        let file = &definition.files[definition.rules[rule].file];
        file.path.is_none() && !file.types.is_empty()
    })
}
