//! Sentences that are made from others, by putting another proof in the place of a branch.
//!
//! An interpreter that is written as a grammar may refuse nearly every string of tokens, and only
//! at its end. A mutant of one of its `Accept:` lines has a far better chance. So has a mutant of a
//! sentence that reached a rare rule, if a slip near that rule is looked for.

use std::ops::Range;

use crate::algebra::{Operator, Token};
use crate::engine::Runner;
use crate::generate::{Aim, Dice, Drawer, MAX_TRIAL_STEPS, share};
use crate::limits::{Budget, Limit};
use crate::outcome::Outcome;
use crate::syntax::is_token_name;

/// The most tests that are used, and the most bytes in a sentence that is mutated.
const MAX_TESTS: usize = 32;
const MAX_LENGTH: usize = 400;
/// The most size of a new part.
const PART_SIZE: usize = 6;

/// A pair in a proof that reads some text.
pub(crate) struct Branch {
    /// In bytes.
    pub span: Range<usize>,
    pub answer: Vec<Token>,
    pub operator: Option<Operator>,
}

impl Branch {
    /// Those in the first two proofs of `text` in `outcome`, each before the ones within it.
    pub fn all(text: &str, outcome: &Outcome, budget: &mut Budget) -> Result<Vec<Self>, Limit> {
        let bytes = Vec::from_iter(text.char_indices().map(|(at, _)| at).chain([text.len()]));
        let trees = outcome.derivations().iter().take(2).map(|it| it.tree());
        let (mut pending, mut branches, mut memory) = (Vec::from_iter(trees), Vec::new(), 0);
        while let Some(node) = pending.pop() {
            if node.is_query() || node.span().is_empty() {
                continue;
            }
            let (answer, span) = (node.answer(), node.span());
            let store = &answer.context.store;
            let operator = store.sole_application(answer.value).map(|it| store.operator(it));
            let answer = store.tokens(answer.value)?;
            memory += size_of_val(&answer[..]);
            budget.draw(1 + answer.len() as u64 / 16, memory)?;
            branches.push(Self { span: bytes[span.start]..bytes[span.end], answer, operator });
            // What is within a token is its layout.
            let is_token = node.rules().all(|rule| rule.token().is_some());
            pending.extend(node.premises().rev().filter(|_| !is_token));
        }
        Ok(branches)
    }

    /// Whether the text of `other` is a proper part of its own.
    pub fn holds(&self, other: &Self) -> bool {
        let (own, other) = (&self.span, &other.span);
        own != other && own.start <= other.start && other.end <= own.end
    }
}

/// Some short inputs of the grammar's `Accept:` lines.
pub(crate) fn tests_of(runner: &Runner) -> impl Iterator<Item = &str> {
    let cases = runner.compiled.definition.cases.iter();
    let inputs = cases.filter(|it| it.accept && it.query.is_empty()).map(|it| it.input.as_str());
    inputs.filter(|text| text.len() <= MAX_LENGTH).take(MAX_TESTS)
}

/// A sentence with its proof.
pub(crate) struct Specimen {
    text: String,
    /// Those that may have other texts.
    branches: Vec<Branch>,
}

impl Specimen {
    /// `text` with its proof in `outcome`, unless it is of no use.
    pub fn new(text: &str, outcome: &Outcome, budget: &mut Budget) -> Result<Option<Self>, Limit> {
        let mut branches =
            if text.len() > MAX_LENGTH { Vec::new() } else { Branch::all(text, outcome, budget)? };
        branches.retain(|it| {
            it.operator.is_some_and(|it| !is_token_name(outcome.runner.operators.name(it)))
        });
        Ok((!branches.is_empty()).then(|| Self { text: text.to_owned(), branches }))
    }

    /// The grammar's tests that `runner` accepts.
    pub fn of_tests(runner: &Runner, budget: &mut Budget) -> Result<Vec<Self>, Limit> {
        let mut specimens = Vec::new();
        for text in tests_of(runner) {
            let outcome = runner.prove(text, &share(budget, MAX_TRIAL_STEPS).max_values(1));
            budget.draw(outcome.steps(), 0)?;
            specimens.extend(Self::new(text, &outcome, budget)?);
        }
        Ok(specimens)
    }

    /// One of the branches that are `wanted`.
    fn pick(&self, dice: &mut Dice, wanted: impl Fn(&Branch) -> bool) -> Option<&Branch> {
        dice.pick(&Vec::from_iter(self.branches.iter().filter(|it| wanted(it)))).copied()
    }

    fn text_of(&self, branch: &Branch) -> &str {
        self.text[branch.span.clone()].trim_end()
    }

    /// Its text with another for one branch, which may come from `other`. Some later branches that
    /// are the same may get that too, as the uses of a name do with its binder.
    pub fn mutant(
        &self,
        other: &Self,
        drawer: &mut Drawer,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let Some(first) = self.pick(&mut drawer.dice, |_| true) else { return Ok(None) };
        let Some(part) = self.part(first, other, drawer, budget)? else { return Ok(None) };
        let part = part.trim_end_matches(drawer.space()).to_owned() + drawer.space();
        let around = self.pick(&mut drawer.dice, |it| it.holds(first));
        let end = around.filter(|_| drawer.dice.one_in(2)).unwrap_or(first).span.end;
        let (mut text, mut done) = (self.text[..first.span.start].to_owned(), first.span.start);
        for branch in self.branches.iter().filter(|it| it.operator == first.operator) {
            if done <= branch.span.start
                && branch.span.end <= end
                && self.text_of(branch) == self.text_of(first)
            {
                text.extend([&self.text[done..branch.span.start], &part]);
                done = branch.span.end;
            }
        }
        Ok(Some((text + &self.text[done..]).trim_end_matches(drawer.space()).to_owned()))
    }

    /// A new text for `branch`: one that is drawn, that of a branch of its kind here or in `other`, or
    /// the latter with `branch` in the place of one within it.
    fn part(
        &self,
        branch: &Branch,
        other: &Self,
        drawer: &mut Drawer,
        budget: &mut Budget,
    ) -> Result<Option<String>, Limit> {
        let dice = &mut drawer.dice;
        if dice.one_in(2) {
            let size = 1 + dice.below(PART_SIZE).min(dice.below(PART_SIZE));
            return drawer
                .draw(Aim { max_length: MAX_LENGTH, ..Aim::new(&branch.answer, size) }, budget);
        }
        let other = if dice.one_in(3) { self } else { other };
        let Some(outer) = other.pick(dice, |it| it.operator == branch.operator) else {
            return Ok(None);
        };
        let is_inner = |it: &Branch| it.operator == branch.operator && outer.holds(it);
        let Some(inner) = other.pick(dice, is_inner).filter(|_| !dice.one_in(3)) else {
            return Ok(Some(other.text[outer.span.clone()].to_owned()));
        };
        let (before, after) = (outer.span.start..inner.span.start, inner.span.end..outer.span.end);
        let kept = self.text[branch.span.clone()].trim_end_matches(drawer.space());
        Ok(Some([&other.text[before], kept, drawer.space(), &other.text[after]].concat()))
    }
}
