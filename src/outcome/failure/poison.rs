//! Tells the failures that only follow from an earlier error.
//!
//! What a guard would have bound is *poison* once that has been passed over. A check that fails on
//! poison might have held for the real value, so it is passed over in its turn, and not reported.

use super::judge::Judge;
use super::replay::{Failed, Halt};
use crate::algebra::{Atom, Token, Value};
use crate::engine::{Misfit, Needed, Obstacle};

/// The most parts of a value that are looked at.
const MAX_PARTS: usize = 4096;

impl Judge<'_> {
    fn is_poison(&self, atom: Atom) -> bool {
        atom.application()
            .is_some_and(|it| Some(self.evaluator.work.store.operator(it)) == self.poison)
    }

    /// Whether one of the atoms of `value` is poison.
    fn has_poison(&self, value: Value) -> bool {
        self.evaluator.work.store.atoms_of(value).any(|atom| self.is_poison(atom))
    }

    /// Whether there is poison at any depth in `value`, as far as a message would show.
    pub(super) fn shows_poison(&self, value: Value) -> bool {
        let mut count = 0;
        let found = self.evaluator.work.store.walk(value, |token| {
            count += 1;
            let is_poison = matches!(token, Token::Constant(it) if Some(it) == self.poison);
            if is_poison || count > MAX_PARTS { Err(is_poison) } else { Ok(()) }
        });
        found == Err(true)
    }

    /// Whether two values differ only where one of them has poison.
    fn could_be_equal(&self, a: Value, b: Value) -> bool {
        let (store, mut pending) = (&self.evaluator.work.store, vec![(a, b)]);
        for _ in 0..MAX_PARTS {
            let Some((a, b)) = pending.pop() else { return true };
            if self.has_poison(a) || self.has_poison(b) {
                continue;
            } else if a.len() != b.len() {
                return false;
            }
            for (a, b) in store.atoms_of(a).zip(store.atoms_of(b)).filter(|(a, b)| a != b) {
                let both = a.application().zip(b.application());
                let Some((a, b)) = both.filter(|&(a, b)| store.operator(a) == store.operator(b))
                else {
                    return false;
                };
                let [a, b] = [a, b].map(|it| store.all_arguments(it).iter().copied());
                pending.extend(a.zip(b));
            }
        }
        false
    }

    fn misfits_by_poison(&self, Misfit { part, needed }: Misfit) -> bool {
        match needed {
            Needed::Value(needed) => self.could_be_equal(part, needed),
            _ => self.has_poison(part),
        }
    }

    /// Whether `answer` is poison, or applies an operator to some.
    pub(super) fn runs_poison(&self, answer: Value) -> bool {
        let store = &self.evaluator.work.store;
        let arguments =
            store.sole_application(answer).map_or(&[][..], |it| store.all_arguments(it));
        self.poison.is_some() && arguments.iter().chain([&answer]).any(|&it| self.has_poison(it))
    }

    /// Whether a rule has stopped at poison. A premise that is looked into leaves that to its own rules.
    pub(super) fn is_poisoned(&self, halt: Halt) -> bool {
        match halt {
            _ if self.poison.is_none() => false,
            Halt::Head { misfit, .. }
            | Halt::Obstacle(Obstacle::Mismatch { misfit, .. })
            | Halt::Premise(Failed { unfit: Some((_, misfit)), .. }) => {
                self.misfits_by_poison(misfit)
            }
            Halt::Obstacle(Obstacle::Condition(_, value)) => self.has_poison(value),
            Halt::Premise(Failed { goal, .. }) => {
                self.own_key(goal).is_none()
                    && (self.runs_poison(goal.meta) || self.has_poison(goal.input))
            }
            _ => false,
        }
    }
}
