//! A part of a typed tree, with its place in the input.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};

/// The struct that a [`Spanned`] asks a deserializer for. No operator has this name.
pub(super) const NAME: &str = "rag::Spanned";

/// A `T` with the [span](crate::Application::span) of the operator that it was made from.
///
/// For a sequence, the span reaches over all its operators. Text and `#` have no span of their own,
/// so they get that of the operator around them, or else all of the input.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Spanned<T> {
    /// What is there.
    pub value: T,
    /// In characters, from 0.
    pub span: Range<usize>,
    /// In bytes, so that `&input[byte_span]` is its text.
    pub byte_span: Range<usize>,
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Spanned<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Spanned<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(NAME, &["value", "span", "byte_span"], Fields(PhantomData))
    }
}

struct Fields<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Fields<T> {
    type Value = Spanned<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a term with its span, which `untagged` and `flatten` do not pass on")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        let missing = |found| de::Error::invalid_length(found, &self);
        let value = fields.next_element()?.ok_or_else(|| missing(0))?;
        let span = fields.next_element()?.ok_or_else(|| missing(1))?;
        let byte_span = fields.next_element()?.ok_or_else(|| missing(2))?;
        Ok(Spanned { value, span, byte_span })
    }
}
