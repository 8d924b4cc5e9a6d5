//! The atoms of a shared term, by their places in it.

use super::{Shape, Term, Terms};
use crate::limits::{Budget, Limit};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Atom {
    Terminal(char),
    /// Equal applications are one term.
    Application(Term),
}

#[derive(Clone, Copy)]
struct Stretch {
    term: Term,
    start: u64,
}

/// The way down a term to the atom that was asked for last. However the term is bracketed, a walk
/// along it passes each concatenation only a few times.
pub(crate) struct Finger {
    whole: Term,
    path: Vec<Stretch>,
}

impl Finger {
    pub fn on(whole: Term) -> Self {
        Self { whole, path: Vec::new() }
    }

    /// The atom at `at`, unless the term ends before it.
    pub fn atom(
        &mut self,
        at: u64,
        terms: &Terms,
        budget: &mut Budget,
    ) -> Result<Option<Atom>, Limit> {
        let holds = |it: &Stretch| (it.start..it.start + terms.len(it.term)).contains(&at);
        let whole = Stretch { term: self.whole, start: 0 };
        if !holds(&whole) {
            return Ok(None);
        }
        while self.path.pop_if(|last| !holds(last)).is_some() {}
        loop {
            budget.draw(1, 0)?;
            let Stretch { term, start } = self.path.last().copied().unwrap_or(whole);
            match *terms.shape(term) {
                Shape::Text(ref text) => {
                    let terminal = terms.characters[text.start + (at - start) as usize];
                    return Ok(Some(Atom::Terminal(terminal)));
                }
                Shape::Apply(..) => return Ok(Some(Atom::Application(term))),
                Shape::Concat(front, back) => {
                    let middle = start + terms.len(front);
                    self.path.push(match at < middle {
                        true => Stretch { term: front, start },
                        false => Stretch { term: back, start: middle },
                    });
                }
            }
        }
    }
}
