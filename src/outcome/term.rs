//! Answers as trees to walk. A walk spells nothing, and takes no room on the stack.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use crate::algebra::{Answer, Value};
use crate::derivation::Context;
use crate::derivation::spans::{Margin, Spans};

/// An answer that a run has found: a sequence of [`Atom`]s. It displays in its spelling.
///
/// Parts are shared, so a term can be far larger than the memory that it takes.
///
/// # Typed trees
///
/// A term is a serde [`Deserializer`](serde::Deserializer), so `T::deserialize(term)` makes a tree of
/// your own types from it. [`Run::parse`](crate::Run::parse) does that for an input.
///
/// | type | takes |
/// |---|---|
/// | an enum | the operator with a variant's name, whose arguments are the fields in order; or text that is the name of a variant without fields |
/// | a struct | the operator with its name, whose arguments are the fields in order |
/// | `String`, `char`, a number | text, which is read as [`str::parse`] reads it |
/// | `bool` | `True` or `False`, or such text |
/// | `Vec<T>`, a set | a sequence, with an item for each operator and each run of text |
/// | `Option<T>` | `#` as `None` |
/// | a tuple | the arguments of any one operator, or else the items of a sequence |
/// | a map | a sequence of operators that each have a key and a value |
/// | [`Spanned<T>`](crate::Spanned) | what `T` takes, with its span |
///
/// A variant that holds only a struct, as in `Let(Let)`, gives it all the operator's arguments. Use
/// `#[serde(rename = "…")]` where a name differs from the operator's. A term that does not fit, or is
/// nested deeper than [`Limits::max_depth`](crate::Limits::max_depth), gives a
/// [`Mismatch`](crate::Mismatch).
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub(crate) context: &'a Context,
    pub(crate) value: Value,
    /// Those of the value that it is a part of, and the margin of the operator around it.
    pub(super) spans: Option<(&'a Spans, Margin)>,
}

/// A terminal, or an operator applied to its arguments.
#[derive(Clone, Copy, Debug)]
pub enum Atom<'a> {
    /// One character.
    Terminal(char),
    /// Such as `Nil` or `Cons['a', Nil]`.
    Operator(Application<'a>),
}

/// An operator with its arguments.
#[derive(Clone, Copy)]
pub struct Application<'a> {
    pub(super) context: &'a Context,
    pub(super) index: usize,
    spans: Option<(&'a Spans, Margin)>,
}

impl<'a> Term<'a> {
    pub(crate) fn new(context: &'a Context, value: Value) -> Self {
        Self { context, value, spans: None }
    }

    pub(super) fn with_spans(self, spans: Option<&'a Spans>) -> Self {
        Self { spans: spans.map(|spans| (spans, Margin::default())), ..self }
    }

    /// The number of its atoms, not counting those in arguments.
    pub fn len(self) -> usize {
        self.value.len() as usize
    }

    /// Whether it is `#`.
    pub fn is_empty(self) -> bool {
        self.value.is_empty()
    }

    /// Its atoms, in order.
    pub fn atoms(self) -> impl FusedIterator<Item = Atom<'a>> + Clone {
        let Self { context, spans, .. } = self;
        context.store.atoms_of(self.value).map(move |atom| match atom.application() {
            Some(index) => Atom::Operator(Application { context, index, spans }),
            None => Atom::Terminal(atom.terminal().unwrap_or_default()),
        })
    }

    /// Those of its atoms that are operators, in order.
    pub fn operators(self) -> impl FusedIterator<Item = Application<'a>> + Clone {
        self.atoms().filter_map(|atom| match atom {
            Atom::Operator(application) => Some(application),
            Atom::Terminal(_) => None,
        })
    }

    /// Its one atom, if it is just an operator with its arguments.
    pub fn as_operator(self) -> Option<Application<'a>> {
        let index = self.context.store.sole_application(self.value)?;
        Some(Application { context: self.context, index, spans: self.spans })
    }

    /// Its bare text, if it is all terminals.
    pub fn to_text(self) -> Option<String> {
        self.context.store.atoms_of(self.value).map(|atom| atom.terminal()).collect()
    }

    /// It, spelled. That takes as long as the spelling is.
    pub fn to_answer(self) -> Answer {
        Answer(self.to_string())
    }
}

impl<'a> Application<'a> {
    /// The operator's name.
    pub fn name(self) -> &'a str {
        self.context.operators.name(self.context.store.operator(self.index))
    }

    /// Its arguments, in order.
    pub fn arguments(
        self,
    ) -> impl ExactSizeIterator<Item = Term<'a>> + DoubleEndedIterator + Clone {
        let (context, spans) = (self.context, self.located().map(|(_, inner)| inner));
        context.store.all_arguments(self.index).iter().map(move |&value| Term {
            context,
            value,
            spans,
        })
    }

    /// The characters of the input, from 0, that were read by the rule which built it. For a
    /// judgment, and inside a query, that is the nearest rule around it which read some.
    ///
    /// Terms have spans only if [`Run::spans`](crate::Run::spans) asked for them.
    pub fn span(self) -> Option<Range<usize>> {
        self.located().map(|(span, _)| span)
    }

    /// Its [span](Self::span) in bytes, so that `&input[byte_span]` is its text.
    pub fn byte_span(self) -> Option<Range<usize>> {
        self.span().map(|span| self.context.input.byte_span(span))
    }

    /// Its span, and what those of its arguments depend on.
    fn located(self) -> Option<(Range<usize>, (&'a Spans, Margin))> {
        let (spans, outer) = self.spans?;
        let (span, margin) = spans.of(self.context.store.place_of(self.index), outer);
        Some((span, (spans, margin)))
    }
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.context.store.write(self.value, &self.context.operators, f)
    }
}

/// The characters of a term that `{:?}` shows.
const DEBUG_WIDTH: usize = 200;

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Context { store, operators, .. } = self.context;
        f.write_str(&store.glimpse(self.value, operators, DEBUG_WIDTH))
    }
}

impl fmt::Debug for Application<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple(self.name());
        self.arguments().fold(&mut tuple, |tuple, argument| tuple.field(&argument)).finish()
    }
}
