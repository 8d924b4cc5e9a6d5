//! Whether a term matches an expression whose variables are bound, and whose `*`s are all different.

use super::{Atom, Finger, Shape, Term, Terms};
use crate::grammar::rule::{Kind, Part};
use crate::limits::{Budget, Limit};

/// It recurses only as deep as a rule nests.
pub(crate) struct Matching<'a> {
    pub terms: &'a Terms,
    pub variables: &'a [Term],
    pub budget: &'a mut Budget,
}

impl Matching<'_> {
    pub fn matches(&mut self, pattern: &[Part], subject: Term) -> Result<bool, Limit> {
        if let [Part { kind: Kind::Variable(variable), .. }] = pattern {
            return Ok(self.terms.equal(self.variables[*variable], subject));
        }
        let (len, finger) = (self.terms.len(subject), &mut Finger::on(subject));
        let mut pieces = pattern.split(|part| matches!(part.kind, Kind::Wildcard));
        let first = pieces.next().unwrap_or_default();
        let mut at = self.width(first);
        let Some(last) = pieces.next_back() else {
            return Ok(at == len && self.stands_at(first, finger, 0)?);
        };
        let Some(end) = len.checked_sub(self.width(last)).filter(|&end| at <= end) else {
            return Ok(false);
        };
        if !self.stands_at(first, finger, 0)? || !self.stands_at(last, finger, end)? {
            return Ok(false);
        }
        // A piece between two `*`s leaves most room for the others where it first fits.
        for piece in pieces {
            let width = self.width(piece);
            while width <= end - at && !self.stands_at(piece, finger, at)? {
                at += 1;
            }
            if width > end - at {
                return Ok(false);
            }
            at += width;
        }
        Ok(true)
    }

    /// The atoms of whatever matches `piece`, which has a `*` only within arguments.
    fn width(&self, piece: &[Part]) -> u64 {
        let atoms = |part: &Part| match &part.kind {
            Kind::Terminals(text) => text.chars().count() as u64,
            Kind::Variable(variable) => self.terms.len(self.variables[*variable]),
            Kind::Operator(..) | Kind::Query { .. } | Kind::Wildcard => 1,
        };
        piece.iter().map(atoms).fold(0, u64::saturating_add)
    }

    /// Whether the atoms from `at` on start with a match of such a `piece`.
    pub fn stands_at(&mut self, piece: &[Part], text: &mut Finger, at: u64) -> Result<bool, Limit> {
        let (terms, mut at) = (self.terms, at);
        let mut next = |budget: &mut Budget| {
            at += 1;
            text.atom(at - 1, terms, budget)
        };
        for part in piece {
            match &part.kind {
                Kind::Terminals(wanted) => {
                    for terminal in wanted.chars() {
                        if next(self.budget)? != Some(Atom::Terminal(terminal)) {
                            return Ok(false);
                        }
                    }
                }
                Kind::Variable(variable) => {
                    let wanted = self.variables[*variable];
                    let mut finger = Finger::on(wanted);
                    for place in 0..terms.len(wanted) {
                        if next(self.budget)? != finger.atom(place, terms, self.budget)? {
                            return Ok(false);
                        }
                    }
                }
                Kind::Operator(operator, patterns) => {
                    let Some(Atom::Application(found)) = next(self.budget)? else {
                        return Ok(false);
                    };
                    let arguments = match terms.shape(found) {
                        Shape::Apply(applied, arguments) if applied == operator => arguments,
                        _ => return Ok(false),
                    };
                    let arguments = &terms.arguments[arguments.clone()];
                    for (pattern, &argument) in patterns.iter().zip(arguments) {
                        if !self.matches(pattern, argument)? {
                            return Ok(false);
                        }
                    }
                }
                Kind::Query { .. } | Kind::Wildcard => return Ok(false),
            }
        }
        Ok(true)
    }
}
