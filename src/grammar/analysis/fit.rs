//! Whether a pattern matches an answer of which only something is known.

use crate::algebra::Operator;
use crate::grammar::rule::{Expression, Kind, Part};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    /// It depends on something that is not worked out, such as a key in a map.
    Maybe,
    Yes,
}

/// What a [`Subject`] starts with.
pub(crate) enum Front<Arguments> {
    Terminal(char),
    Operator(Operator, Arguments),
    /// Any number of atoms.
    Unknown,
}

/// What is known of an answer.
pub(crate) trait Subject: Copy {
    /// Takes off its front, unless it is empty.
    fn take(&mut self) -> Option<Front<impl Iterator<Item = Self> + use<Self>>>;
}

/// An expression of a rule, whose variables and queries are unknown.
#[derive(Clone, Copy)]
pub(crate) struct Written<'a> {
    terminals: &'a str,
    parts: &'a [Part],
}

impl<'a> Written<'a> {
    pub fn new(parts: &'a [Part]) -> Self {
        Self { terminals: "", parts }
    }
}

impl<'a> Subject for Written<'a> {
    fn take(&mut self) -> Option<Front<impl Iterator<Item = Self> + use<'a>>> {
        if self.terminals.is_empty() {
            match &self.parts.split_off_first()?.kind {
                Kind::Terminals(text) => self.terminals = text,
                Kind::Operator(operator, arguments) => {
                    let written = |argument: &'a Expression| Self::new(argument);
                    return Some(Front::Operator(*operator, arguments.iter().map(written)));
                }
                _ => return Some(Front::Unknown),
            }
        }
        let mut rest = self.terminals.chars();
        let first = rest.next()?;
        self.terminals = rest.as_str();
        Some(Front::Terminal(first))
    }
}

/// Matches from the front, for as long as there is just one way to. `bind` is told of a variable
/// that takes all the rest of an answer, and says how that fits.
pub(crate) fn fit<S: Subject>(
    pattern: &[Part],
    mut subject: S,
    bind: &mut impl FnMut(usize, S) -> Fit,
) -> Fit {
    let (front, last) = match pattern {
        [front @ .., Part { kind: Kind::Variable(last), .. }] => (front, Some(*last)),
        _ => (pattern, None),
    };
    match (fit_prefix(front, &mut subject, bind), last) {
        (Err(fit), _) => fit,
        (Ok(fit), Some(last)) => fit.min(bind(last, subject)),
        (Ok(mut fit), None) => {
            while let Some(front) = subject.take() {
                let Front::Unknown = front else { return Fit::No };
                fit = Fit::Maybe;
            }
            fit
        }
    }
}

/// Takes what `pattern` matches off `subject`. It is an `Err` if it could not be followed to its end.
pub(crate) fn fit_prefix<'a, S: Subject>(
    pattern: impl IntoIterator<Item = &'a Part>,
    subject: &mut S,
    bind: &mut impl FnMut(usize, S) -> Fit,
) -> Result<Fit, Fit> {
    let mut so_far = Fit::Yes;
    for part in pattern {
        match &part.kind {
            Kind::Terminals(text) => {
                for wanted in text.chars() {
                    match subject.take() {
                        Some(Front::Terminal(found)) if found == wanted => {}
                        Some(Front::Unknown) => return Err(Fit::Maybe),
                        _ => return Err(Fit::No),
                    }
                }
            }
            Kind::Operator(wanted, patterns) => match subject.take() {
                Some(Front::Operator(found, arguments)) if found == *wanted => {
                    for (pattern, argument) in patterns.iter().zip(arguments) {
                        so_far = so_far.min(fit(pattern, argument, bind));
                    }
                    if so_far == Fit::No {
                        return Err(Fit::No);
                    }
                }
                Some(Front::Unknown) => return Err(Fit::Maybe),
                _ => return Err(Fit::No),
            },
            _ => return Err(Fit::Maybe),
        }
    }
    Ok(so_far)
}
