//! Patterns compiled to matchers that can be resumed for their next way of matching (Brownlee).
//!
//! A matcher is a line of tests on slots. Only [`Test::Cut`] has alternatives, and since a slot is
//! set in one place, trying the next alternative has nothing to undo.

use std::ops::RangeInclusive;

use super::template::Slot;
use super::types::{Automata, TypeId};
use crate::algebra::{Operator, Side, Store, Value};
use crate::limits::{Budget, Limit};

/// How many atoms to peel off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Fixed(u32),
    Of(Slot),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Test {
    Is {
        subject: Slot,
        value: Value,
    },
    Same {
        subject: Slot,
        other: Slot,
    },
    Member {
        subject: Slot,
        of: TypeId,
    },
    /// The subject is one application of `operator`; its arguments go to the slots from `first`.
    Open {
        subject: Slot,
        operator: Operator,
        first: Slot,
        arity: usize,
    },
    /// The subject starts or ends with `value`.
    Strip {
        subject: Slot,
        side: Side,
        value: Value,
        rest: Slot,
    },
    Peel {
        subject: Slot,
        side: Side,
        length: Length,
        part: Slot,
        rest: Slot,
    },
    /// Peels a front of each length in turn.
    Cut {
        subject: Slot,
        lengths: RangeInclusive<u32>,
        part: Slot,
        rest: Slot,
    },
}

/// What matching works with.
pub(crate) struct Workspace {
    pub store: Store,
    pub automata: Automata,
    pub budget: Budget,
}

impl Workspace {
    /// Charges the effort since the last step to the budget.
    pub fn settle(&mut self) {
        _ = self.budget.spend(std::mem::take(&mut self.store.effort));
    }

    /// Counts a step, and the effort since the last. `memory` is what the caller holds besides.
    pub fn tick(&mut self, memory: usize) -> Result<(), Limit> {
        let steps = 1 + std::mem::take(&mut self.store.effort);
        self.budget.draw(steps, self.store.memory().saturating_add(memory))
    }
}

impl Test {
    /// Appends the slots that it reads, and those that it sets.
    pub fn slots(&self, reads: &mut Vec<Slot>, sets: &mut Vec<Slot>) {
        match *self {
            Self::Is { subject, .. } | Self::Member { subject, .. } => reads.push(subject),
            Self::Same { subject, other } => reads.extend([subject, other]),
            Self::Open { subject, first, arity, .. } => {
                reads.push(subject);
                sets.extend(first..first + arity);
            }
            Self::Strip { subject, rest, .. } => {
                reads.push(subject);
                sets.push(rest);
            }
            Self::Peel { subject, part, rest, .. } | Self::Cut { subject, part, rest, .. } => {
                reads.push(subject);
                if let Self::Peel { length: Length::Of(other), .. } = *self {
                    reads.push(other);
                }
                sets.extend([part, rest]);
            }
        }
    }

    /// Runs the test. `choice` is the length for a cut to try.
    #[inline(always)]
    pub fn passes(
        &self,
        choice: u32,
        slots: &mut [Value],
        work: &mut Workspace,
    ) -> Result<bool, Limit> {
        let store = &mut work.store;
        Ok(match *self {
            Self::Is { subject, value } => store.equal(slots[subject], value),
            Self::Same { subject, other } => store.equal(slots[subject], slots[other]),
            Self::Member { subject, of } => {
                work.automata.contains(of, slots[subject], store, |store| {
                    work.budget.draw(std::mem::take(&mut store.effort), store.memory())
                })?
            }
            Self::Open { subject, operator, first, arity } => {
                match store.sole_application(slots[subject]) {
                    Some(application) if store.operator(application) == operator => {
                        let arguments = store.arguments(application, arity);
                        match (arguments, &mut slots[first..first + arity]) {
                            ([a], [x]) => *x = *a,
                            ([a, b], [x, y]) => (*x, *y) = (*a, *b),
                            (all, slots) => slots.copy_from_slice(all),
                        }
                        true
                    }
                    _ => false,
                }
            }
            Self::Strip { subject, side, value, rest } => {
                value.len() <= slots[subject].len() && {
                    let part;
                    (part, slots[rest]) = store.peel(slots[subject], side, value.len())?;
                    store.equal(part, value)
                }
            }
            Self::Peel { subject, side, length, part, rest } => {
                let count = match length {
                    Length::Fixed(count) => count,
                    Length::Of(other) => slots[other].len(),
                };
                count <= slots[subject].len() && {
                    (slots[part], slots[rest]) = store.peel(slots[subject], side, count)?;
                    true
                }
            }
            Self::Cut { subject, part, rest, .. } => {
                let flat = store.flatten(slots[subject])?;
                (slots[part], slots[rest]) = store.peel(flat, Side::Front, choice)?;
                true
            }
        })
    }
}

/// How one try of a matcher ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attempt {
    Matched,
    Failed,
    Exhausted,
}

/// A match in progress. The caller owns the loop, since the ways can be very many.
pub(crate) struct Matcher<'a> {
    tests: &'a [Test],
    started: bool,
    /// The cuts on the way to the last result, each with the lengths that it has yet to try.
    cuts: Vec<(usize, RangeInclusive<u32>)>,
}

impl<'a> Matcher<'a> {
    pub fn new(tests: &'a [Test]) -> Self {
        Self { tests, started: false, cuts: Vec::new() }
    }

    /// Tries the next way. `slots` must be as the last try left them.
    pub fn resume(&mut self, slots: &mut [Value], work: &mut Workspace) -> Result<Attempt, Limit> {
        let mut from = 0;
        if std::mem::replace(&mut self.started, true) {
            let Some((cut, lengths)) = self.cuts.last_mut() else { return Ok(Attempt::Exhausted) };
            let Some(length) = lengths.next() else {
                self.cuts.pop();
                return Ok(Attempt::Failed);
            };
            self.tests[*cut].passes(length, slots, work)?;
            from = *cut + 1;
        }
        for (index, test) in self.tests.iter().enumerate().skip(from) {
            if let Test::Cut { subject, lengths, .. } = test {
                self.cuts
                    .push((index, *lengths.start()..=slots[*subject].len().min(*lengths.end())));
                return Ok(Attempt::Failed);
            }
            if !test.passes(0, slots, work)? {
                return Ok(Attempt::Failed);
            }
        }
        Ok(Attempt::Matched)
    }
}
