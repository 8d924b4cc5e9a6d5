//! Where a deserializer stands in a term, and how it goes further in.
//!
//! Serde recurses, and so does the code that frees its tree. So the depth has a limit, and below it the
//! stack grows on the heap as it is needed.

use std::cell::Cell;
use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use serde::de::Error;

use super::Mismatch;
use crate::algebra::{abridge, quote};
use crate::outcome::{Application, Atom, Term};

/// The stack that each level has at least, which is enough to free a tree after an error beside it.
const SPARE_STACK: usize = 1 << 20;
const MORE_STACK: usize = 8 << 20;
/// The levels that one counts as where the type says nothing of itself. Serde may then walk what it
/// has read a second time, on the stack that it has.
const UNTYPED_LEVELS: usize = 16;
/// The types such as `Option` that may stand around one term. Only one that holds itself has more.
const MAX_WRAPPERS: u8 = 32;
/// The characters of a term that a message shows.
const WIDTH: usize = 60;

#[derive(Clone)]
pub(super) enum Shape<'a> {
    /// It is empty for `#`.
    Text(Rc<str>),
    Operator(Application<'a>),
    /// Two or more of the others.
    Sequence(Term<'a>),
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    pub shape: Shape<'a>,
    /// The term that is being deserialized.
    pub root: Term<'a>,
    /// The operator that this is an argument of, or a part of one.
    around: Option<Application<'a>>,
    /// Whether the operator here has been read as a newtype variant, whose field is now wanted. That
    /// is either its one argument, or a struct of all its arguments.
    pub is_in_variant: bool,
    /// Tells a `Spanned` field of such a variant that it has turned out to be the latter.
    pub took_variant: Option<&'a Cell<bool>>,
    depth: usize,
    /// Whether some of that depth is of [`UNTYPED_LEVELS`].
    is_untyped: bool,
    wrappers: u8,
}

impl<'a> Shape<'a> {
    fn of(term: Term<'a>) -> Self {
        (term.as_operator().map(Self::Operator))
            .or_else(|| term.to_text().map(|text| Self::Text(text.into())))
            .unwrap_or(Self::Sequence(term))
    }

    /// The operators of `term`, and the runs of terminals between them.
    fn parts(term: Term<'a>) -> impl Iterator<Item = Self> {
        let mut atoms = term.atoms().peekable();
        std::iter::from_fn(move || {
            let mut text = String::new();
            while let Some(&Atom::Terminal(terminal)) = atoms.peek() {
                text.push(terminal);
                atoms.next();
            }
            match atoms.next_if(|_| text.is_empty()) {
                Some(Atom::Operator(operator)) => Some(Self::Operator(operator)),
                _ => (!text.is_empty()).then(|| Self::Text(text.into())),
            }
        })
    }
}

impl<'a> Cursor<'a> {
    pub fn new(root: Term<'a>) -> Self {
        Self {
            shape: Shape::of(root),
            root,
            around: None,
            is_in_variant: false,
            took_variant: None,
            depth: 0,
            is_untyped: false,
            wrappers: 0,
        }
    }

    fn at(&self, shape: Shape<'a>) -> Self {
        Self { shape, is_in_variant: false, took_variant: None, ..*self }
    }

    pub fn is_empty(&self) -> bool {
        matches!(&self.shape, Shape::Text(text) if text.is_empty())
    }

    /// Its runs of text and its operators.
    pub fn parts(&self) -> impl Iterator<Item = Self> {
        let (sole, several) = match &self.shape {
            Shape::Sequence(term) => (None, Some(Shape::parts(*term))),
            sole => ((!self.is_empty()).then(|| sole.clone()), None),
        };
        sole.into_iter().chain(several.into_iter().flatten()).map(|part| self.at(part))
    }

    /// The arguments of `operator`, which is the one here.
    pub fn arguments(&self, operator: Application<'a>) -> impl ExactSizeIterator<Item = Self> {
        let depth = self.depth + 1;
        let inside = move |it| Self { around: Some(operator), depth, wrappers: 0, ..it };
        operator.arguments().map(move |argument| inside(self.at(Shape::of(argument))))
    }

    /// This operator, for the field of its newtype variant.
    pub fn in_variant(&self) -> Self {
        Self { is_in_variant: true, ..self.clone() }
    }

    /// The term that a type is to be read from, unless that is a struct of a variant's arguments.
    /// It fails with a variant that has not just one.
    pub fn content(&self) -> Result<Self, Application<'a>> {
        let (&Shape::Operator(operator), true) = (&self.shape, self.is_in_variant) else {
            return Ok(self.clone());
        };
        self.arguments(operator).next().filter(|_| operator.arguments().len() == 1).ok_or(operator)
    }

    /// This, for a type that says nothing of itself.
    pub fn untyped(&self) -> Self {
        Self { depth: self.depth + UNTYPED_LEVELS - 1, is_untyped: true, ..self.clone() }
    }

    pub fn span(&self) -> Option<Range<usize>> {
        match (&self.shape, self.around) {
            (Shape::Operator(operator), _) => operator.span(),
            (Shape::Sequence(term), _) => (term.operators().filter_map(Application::span))
                .reduce(|all, one| all.start.min(one.start)..all.end.max(one.end)),
            (Shape::Text(_), Some(around)) => around.span(),
            (Shape::Text(_), None) => {
                self.root.spans.map(|_| 0..self.root.context.input.text.chars().count())
            }
        }
    }

    /// Lets `read` take what is here. An error from it that has no place yet gets this one.
    pub fn enter<T>(self, read: impl FnOnce(&Self) -> Result<T, Mismatch>) -> Result<T, Mismatch> {
        let (here, most) =
            (Self { wrappers: self.wrappers + 1, ..self }, self.root.context.max_depth);
        let result = if here.depth > most {
            let most = if here.is_untyped { most / UNTYPED_LEVELS } else { most };
            let whose = if here.is_untyped { " for a type such as an untagged enum" } else { "" };
            Err(Mismatch::custom(format!("this is nested deeper than the limit of {most}{whose}")))
        } else if here.wrappers > MAX_WRAPPERS {
            Err(here.expected("an end to a type that holds only itself"))
        } else {
            stacker::maybe_grow(SPARE_STACK, MORE_STACK, || read(&here))
        };
        result.map_err(|error| here.place(error))
    }

    #[cold]
    pub fn place(&self, error: Mismatch) -> Mismatch {
        error.at(|| self.span(), &self.root.context.input)
    }

    /// The error that `wanted` is not here.
    #[cold]
    pub fn expected(&self, wanted: impl Display) -> Mismatch {
        let found = match &self.shape {
            Shape::Text(text) => quote(&String::from_iter(text.chars().take(WIDTH))),
            Shape::Operator(operator) => outline(*operator),
            Shape::Sequence(term) => format!("the sequence {term:?}"),
        };
        Mismatch::custom(format_args!("expected {wanted}, found {}", abridge(&found, WIDTH)))
    }
}

pub(super) fn wrong_arity(operator: Application, fields: usize) -> Mismatch {
    let plural = if fields == 1 { "" } else { "s" };
    let (name, found) = (operator.name(), outline(operator));
    Mismatch::custom(format_args!("expected {name} with {fields} argument{plural}, found {found}"))
}

/// `Name`, or `Name[_, _]` with its arity showing.
fn outline(operator: Application) -> String {
    let store = &operator.context.store;
    operator.context.operators.outline(store.operator(operator.index))
}
