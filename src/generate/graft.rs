//! Variations on a grammar's own `Accept:` lines, for languages whose sentences a draw seldom hits.
//!
//! An interpreter that is written as a grammar may refuse nearly every string of tokens, and only
//! at its end. One of its examples with a part of the proof replaced has a far better chance.

use std::ops::Range;

use super::draw::{Aim, Drawer};
use super::{MAX_TRIAL_STEPS, share};
use crate::algebra::{Operator, Token};
use crate::engine::Runner;
use crate::limits::{Budget, Limit};
use crate::outcome::Outcome;

/// The most examples that are used, and the most bytes in one.
const MAX_EXAMPLES: usize = 32;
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
            pending.extend(node.premises().rev());
        }
        Ok(branches)
    }

    /// Whether the text of `other` is a proper part of its own.
    pub fn holds(&self, other: &Self) -> bool {
        let (own, other) = (&self.span, &other.span);
        own != other && own.start <= other.start && other.end <= own.end
    }
}

pub(super) struct Examples(Vec<(String, Vec<Branch>)>);

impl Examples {
    /// The inputs of the grammar's tests that `runner` accepts.
    pub fn new(runner: &Runner, budget: &mut Budget) -> Result<Self, Limit> {
        let cases = runner.compiled.definition.cases.iter();
        let inputs = cases.filter(|it| it.accept && it.query.is_empty()).map(|it| &it.input);
        let mut examples = Vec::new();
        for text in inputs.filter(|text| text.len() <= MAX_LENGTH).take(MAX_EXAMPLES) {
            let outcome = runner.prove(text, &share(budget, MAX_TRIAL_STEPS).max_values(1));
            budget.draw(outcome.steps(), 0)?;
            let branches = Branch::all(text, &outcome, budget)?;
            examples.extend((!branches.is_empty()).then(|| (text.clone(), branches)));
        }
        Ok(Self(examples))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An example in which one pair has a new text, or that of the same operator in some example.
    pub fn vary(&self, drawer: &mut Drawer, budget: &mut Budget) -> Result<Option<String>, Limit> {
        let (text, branches) = &self.0[drawer.dice.below(self.0.len())];
        let Branch { span, answer, operator } = &branches[drawer.dice.below(branches.len())];
        let part = if drawer.dice.one_in(2) {
            let (other, branches) = &self.0[drawer.dice.below(self.0.len())];
            let kin = Vec::from_iter(branches.iter().filter(|it| it.operator == *operator));
            drawer.dice.pick(&kin).map(|it| other[it.span.clone()].to_owned())
        } else {
            let size = 1 + drawer.dice.below(PART_SIZE);
            drawer.draw(Aim { answer, value: None, size, max_length: MAX_LENGTH }, budget)?
        };
        let (before, after) = (&text[..span.start], &text[span.end..]);
        let needs_space = |part: &str| !after.is_empty() && !part.ends_with(&drawer.space());
        let space = |part: &str| if needs_space(part) { drawer.space() } else { String::new() };
        Ok(part.map(|part| format!("{before}{part}{}{after}", space(&part))))
    }
}
