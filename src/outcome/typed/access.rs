//! What serde's visitors are handed: the items of a list, the entries of a map, and a variant.

use std::cell::Cell;

use serde::de::value::{SeqAccessDeserializer, SeqDeserializer};
use serde::de::{
    DeserializeSeed, EnumAccess, Error, IntoDeserializer, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

use super::Mismatch;
use super::cursor::{Cursor, Shape, wrong_arity};
use crate::outcome::Application;

/// Also places an error that a type finds only once it has read its term, as `try_from` does.
pub(super) fn read<'de, S: DeserializeSeed<'de>>(
    seed: S,
    cursor: Cursor,
) -> Result<S::Value, Mismatch> {
    seed.deserialize(cursor.clone()).map_err(|error| cursor.place(error))
}

struct Items<I>(I);

impl<'de, 'a, I: Iterator<Item = Cursor<'a>>> SeqAccess<'de> for Items<I> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        self.0.next().map(|item| read(seed, item)).transpose()
    }
}

/// Gives `visitor` the `items`, all of which it has to take.
pub(super) fn visit_items<'de, 'a, V: Visitor<'de>>(
    items: impl Iterator<Item = Cursor<'a>>,
    visitor: V,
    too_many: impl FnOnce(usize) -> Mismatch,
) -> Result<V::Value, Mismatch> {
    let mut items = Items(items);
    let value = visitor.visit_seq(&mut items)?;
    match items.0.count() {
        0 => Ok(value),
        left => Err(too_many(left)),
    }
}

/// Gives `visitor` the arguments of `operator` as its fields.
pub(super) fn visit_fields<'de, 'a, V: Visitor<'de>>(
    cursor: &Cursor<'a>,
    operator: Application<'a>,
    visitor: V,
) -> Result<V::Value, Mismatch> {
    visit_items(cursor.arguments(operator), visitor, |left| {
        wrong_arity(operator, operator.arguments().len() - left)
    })
}

/// Operators with two arguments, as keys and values.
pub(super) struct Entries<'a, I> {
    pub parts: I,
    pub value: Option<Cursor<'a>>,
}

impl<'de, 'a, I: Iterator<Item = Cursor<'a>>> MapAccess<'de> for Entries<'a, I> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        let Some(entry) = self.parts.next() else { return Ok(None) };
        match entry.shape {
            Shape::Operator(operator) if operator.arguments().len() == 2 => {
                let mut arguments = entry.arguments(operator);
                let key = arguments.next();
                self.value = arguments.next();
                key.map(|key| read(seed, key)).transpose()
            }
            _ => Err(entry.place(entry.expected("an operator with a key and a value"))),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        read(seed, self.value.take().ok_or_else(|| Mismatch::custom("a value has no key"))?)
    }
}

/// An operator as an enum's variant.
pub(super) struct Variant<'a, 'c> {
    pub cursor: &'c Cursor<'a>,
    pub operator: Application<'a>,
    /// Whether the enum has no variant of this name, so that only `#[serde(other)]` can take it.
    pub is_other: bool,
}

impl<'de> EnumAccess<'de> for Variant<'_, '_> {
    type Error = Mismatch;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Mismatch> {
        seed.deserialize(self.operator.name().into_deserializer()).map(|name| (name, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_, '_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<(), Mismatch> {
        let fits = self.is_other || self.operator.arguments().len() == 0;
        if fits { Ok(()) } else { Err(wrong_arity(self.operator, 0)) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mismatch> {
        read(seed, self.cursor.in_variant())
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        visit_fields(self.cursor, self.operator, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visit_fields(self.cursor, self.operator, visitor)
    }
}

/// An operator with arguments as a map from its name to them, which is how serde holds a variant
/// for a type that says nothing of itself.
pub(super) struct Tagged<'a> {
    pub cursor: Cursor<'a>,
    pub operator: Application<'a>,
    pub is_named: bool,
}

impl<'de> MapAccess<'de> for Tagged<'_> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        let name = (!std::mem::replace(&mut self.is_named, true)).then(|| self.operator.name());
        name.map(|name| seed.deserialize(name.into_deserializer())).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        let mut arguments = self.cursor.arguments(self.operator).peekable();
        match arguments.next_if(|_| self.operator.arguments().len() == 1) {
            Some(sole) => read(seed, sole),
            None => seed.deserialize(SeqAccessDeserializer::new(Items(arguments))),
        }
    }
}

/// The fields of a [`Spanned`](super::Spanned): what is there, and then its two spans.
pub(super) struct Spans<'a> {
    pub cursor: &'a Cursor<'a>,
    pub took_variant: &'a Cell<bool>,
    pub given: usize,
}

impl<'de> SeqAccess<'de> for Spans<'_> {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Mismatch> {
        let Self { cursor, took_variant, given } = *self;
        self.given += 1;
        if given == 0 {
            let mut value = cursor.clone();
            value.took_variant = Some(took_variant);
            return read(seed, value).map(Some);
        }
        let content = cursor.content().ok().filter(|_| !took_variant.get());
        let span = content.as_ref().unwrap_or(cursor).span().unwrap_or_default();
        let span = if given == 1 { span } else { cursor.root.context.input.byte_span(span) };
        seed.deserialize(SeqDeserializer::new([span.start, span.end].into_iter())).map(Some)
    }
}
