//! Patterns compiled to matchers that can be resumed for their next way of matching (Brownlee).
//!
//! A matcher is a line of checks on slots. Only [`Check::Cut`] has alternatives, and since a slot is
//! set in one place, trying the next alternative has nothing to undo.

use std::ops::RangeInclusive;

use super::template::Slot;
use super::types::TypeId;
use super::workspace::Workspace;
use crate::algebra::{Operator, Side, Value};
use crate::limits::Limit;

/// How many atoms to peel off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Length {
    Fixed(u32),
    Of(Slot),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(crate) enum Check {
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
    /// These checks, which are about the subject, pass in no way.
    Not {
        subject: Slot,
        checks: Box<[Self]>,
    },
}

impl Check {
    /// The slot whose value it is about.
    pub fn subject(&self) -> Slot {
        let (Self::Is { subject, .. }
        | Self::Same { subject, .. }
        | Self::Member { subject, .. }
        | Self::Open { subject, .. }
        | Self::Strip { subject, .. }
        | Self::Peel { subject, .. }
        | Self::Cut { subject, .. }
        | Self::Not { subject, .. }) = *self;
        subject
    }

    /// Appends the slots that it reads, and those that it sets.
    pub fn slots(&self, reads: &mut Vec<Slot>, sets: &mut Vec<Slot>) {
        reads.push(self.subject());
        match *self {
            Self::Is { .. } | Self::Member { .. } => {}
            Self::Same { other, .. } => reads.push(other),
            Self::Open { first, arity, .. } => sets.extend((0..arity).map(|it| first.plus(it))),
            Self::Strip { rest, .. } => sets.push(rest),
            Self::Peel { length: Length::Of(other), part, rest, .. } => {
                reads.push(other);
                sets.extend([part, rest]);
            }
            Self::Peel { part, rest, .. } | Self::Cut { part, rest, .. } => {
                sets.extend([part, rest])
            }
            Self::Not { ref checks, .. } => checks.iter().for_each(|it| it.slots(reads, sets)),
        }
    }

    /// Puts `place(slot)` for each slot. Those that an [`Self::Open`] sets must stay side by side.
    pub fn rename(&mut self, place: &impl Fn(Slot) -> Slot) {
        let slots: &mut [&mut Slot] = match self {
            Self::Is { subject, .. } | Self::Member { subject, .. } => &mut [subject],
            Self::Same { subject, other }
            | Self::Open { subject, first: other, .. }
            | Self::Strip { subject, rest: other, .. } => &mut [subject, other],
            Self::Peel { subject, length: Length::Of(other), part, rest, .. } => {
                &mut [subject, other, part, rest]
            }
            Self::Peel { subject, part, rest, .. } | Self::Cut { subject, part, rest, .. } => {
                &mut [subject, part, rest]
            }
            Self::Not { subject, checks } => {
                checks.iter_mut().for_each(|check| check.rename(place));
                &mut [subject]
            }
        };
        slots.iter_mut().for_each(|slot| **slot = place(**slot));
    }

    /// Runs the check. `choice` is the length for a cut to try.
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
                work.automata.contains(of, slots[subject], store, &work.budget)?
            }
            Self::Open { subject, operator, first, arity } => {
                match store.sole_application(slots[subject]) {
                    Some(application) if store.operator(application) == operator => {
                        let arguments = store.arguments(application, arity);
                        match (arguments, &mut slots[first.index()..][..arity]) {
                            ([a], [x]) => *x = *a,
                            ([a, b], [x, y]) => (*x, *y) = (*a, *b),
                            ([a, b, c], [x, y, z]) => (*x, *y, *z) = (*a, *b, *c),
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
            Self::Not { ref checks, .. } => never_pass(checks, slots, work)?,
        })
    }
}

/// Out of line, since [`Check::passes`] is in every hot loop.
#[cold]
#[inline(never)]
fn never_pass(checks: &[Check], slots: &mut [Value], work: &mut Workspace) -> Result<bool, Limit> {
    Matcher::passes(checks, slots, work).map(|passes| !passes)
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
    checks: &'a [Check],
    started: bool,
    /// The cuts on the way to the last result, each with the lengths that it has yet to try.
    cuts: Vec<(usize, RangeInclusive<u32>)>,
}

impl<'a> Matcher<'a> {
    pub fn new(checks: &'a [Check]) -> Self {
        Self { checks, started: false, cuts: Vec::new() }
    }

    /// Whether `checks` pass in some way.
    pub fn passes(
        checks: &'a [Check],
        slots: &mut [Value],
        work: &mut Workspace,
    ) -> Result<bool, Limit> {
        let mut matcher = Self::new(checks);
        loop {
            match matcher.resume(slots, work)? {
                Attempt::Failed => work.tick(0)?,
                ending => return Ok(ending == Attempt::Matched),
            }
        }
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
            self.checks[*cut].passes(length, slots, work)?;
            from = *cut + 1;
        }
        for (index, check) in self.checks.iter().enumerate().skip(from) {
            if let Check::Cut { subject, lengths, .. } = check {
                self.cuts
                    .push((index, *lengths.start()..=slots[*subject].len().min(*lengths.end())));
                return Ok(Attempt::Failed);
            }
            if !check.passes(0, slots, work)? {
                return Ok(Attempt::Failed);
            }
        }
        Ok(Attempt::Matched)
    }
}
