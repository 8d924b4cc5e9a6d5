//! Terms as serde's data, so that a value becomes a tree of the caller's own types. The type leads:
//! each of its requests is answered from the term, or is a [`Mismatch`].

mod access;
mod cursor;
mod mismatch;
mod spanned;

use std::cell::Cell;
use std::fmt::Display;
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::{DeserializeOwned, Deserializer, Error, IntoDeserializer, Visitor};

pub use mismatch::Mismatch;
pub use spanned::Spanned;

use super::{Application, Term};
use access::{Entries, Spans, Tagged, Variant, visit_fields, visit_items};
use cursor::{Cursor, Shape, wrong_arity};

type Names = &'static [&'static str];

impl Term<'_> {
    pub(crate) fn to_typed<T: DeserializeOwned>(self) -> Result<T, Mismatch> {
        access::read(PhantomData, Cursor::new(self))
    }
}

impl<'a> Cursor<'a> {
    /// Lets `read` take the [content](Self::content).
    fn read<T>(self, read: impl FnOnce(&Self) -> Result<T, Mismatch>) -> Result<T, Mismatch> {
        self.content().map_err(|variant| self.place(wrong_arity(variant, 1)))?.enter(read)
    }

    fn text(&self, wanted: &str) -> Result<&str, Mismatch> {
        match &self.shape {
            Shape::Text(text) => Ok(text),
            _ => Err(self.expected(wanted)),
        }
    }

    fn parse<T: FromStr<Err: Display>>(&self, wanted: &str) -> Result<T, Mismatch> {
        self.text(wanted)?.parse().map_err(|cause| {
            Mismatch::custom(format_args!("{}: {cause}", self.expected(wanted).message()))
        })
    }

    /// The operator of a variant, if the struct `name` that fills the variant is to be all of it.
    fn whole_variant(&self, name: &str) -> Option<Application<'a>> {
        let Shape::Operator(operator) = self.shape else { return None };
        let is_whole = operator.name() == name || operator.arguments().len() != 1;
        (self.is_in_variant && is_whole).then(|| {
            self.took_variant.inspect(|took| took.set(true));
            operator
        })
    }

    /// Lets `read` take the operator that the struct `name` stands for.
    fn read_struct<T>(
        self,
        name: &str,
        read: impl FnOnce(&Self, Application<'a>) -> Result<T, Mismatch>,
    ) -> Result<T, Mismatch> {
        if let Some(operator) = self.whole_variant(name) {
            return self.enter(|here| read(here, operator));
        }
        self.read(|here| match here.shape {
            Shape::Operator(operator) if operator.name() == name => read(here, operator),
            _ => Err(here.expected(format_args!("the operator {name}"))),
        })
    }

    fn visit_parts<'de, V: Visitor<'de>>(&self, visitor: V) -> Result<V::Value, Mismatch> {
        visit_items(self.parts(), visitor, |left| {
            self.expected(format_args!("a sequence of {}", self.parts().count() - left))
        })
    }

    fn visit_spanned<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        if self.root.spans.is_none() {
            return Err(Mismatch::custom("`Spanned` needs spans; ask for them with `Run::spans`"));
        }
        let took_variant = &Cell::new(false);
        self.enter(|cursor| visitor.visit_seq(Spans { cursor, took_variant, given: 0 }))
    }
}

macro_rules! parse_text {
    ($($method:ident $visit:ident $wanted:literal,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
            self.read(|here| visitor.$visit(here.parse($wanted)?))
        }
    )*};
}

impl<'de> Deserializer<'de> for Cursor<'_> {
    type Error = Mismatch;

    parse_text! {
        deserialize_i8 visit_i8 "an i8",
        deserialize_i16 visit_i16 "an i16",
        deserialize_i32 visit_i32 "an i32",
        deserialize_i64 visit_i64 "an i64",
        deserialize_i128 visit_i128 "an i128",
        deserialize_u8 visit_u8 "a u8",
        deserialize_u16 visit_u16 "a u16",
        deserialize_u32 visit_u32 "a u32",
        deserialize_u64 visit_u64 "a u64",
        deserialize_u128 visit_u128 "a u128",
        deserialize_f32 visit_f32 "an f32",
        deserialize_f64 visit_f64 "an f64",
        deserialize_char visit_char "one character",
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| {
            let word = match &here.shape {
                Shape::Operator(it) if it.arguments().len() == 0 => it.name(),
                _ => here.text("true or false")?,
            };
            match word {
                "true" | "True" => visitor.visit_bool(true),
                "false" | "False" => visitor.visit_bool(false),
                _ => Err(here.expected("true or false")),
            }
        })
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| visitor.visit_str(here.text("text")?))
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_str(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_str(visitor)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| {
            let text = here.text("bytes")?;
            if !here.root.context.input.is_bytes() {
                return visitor.visit_bytes(text.as_bytes());
            }
            let bytes = text.chars().map(u8::try_from).collect::<Result<_, _>>();
            visitor.visit_byte_buf(bytes.map_err(|_| here.expected("bytes"))?)
        })
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| match here.is_empty() {
            true => visitor.visit_none(),
            false => visitor.visit_some(here.clone()),
        })
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(
            |here| if here.is_empty() { visitor.visit_unit() } else { Err(here.expected("#")) },
        )
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.read_struct(name, |_, operator| match operator.arguments().len() {
            0 => visitor.visit_unit(),
            _ => Err(wrong_arity(operator, 0)),
        })
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        // Text cannot be mistaken for the operator, so `struct Name(String)` takes it bare too.
        if let Ok(text @ Cursor { shape: Shape::Text(_), .. }) = self.content() {
            return text.enter(|here| visitor.visit_newtype_struct(here.clone()));
        }
        self.read_struct(name, |here, _| {
            let argument = here.in_variant().content().map_err(|it| wrong_arity(it, 1))?;
            visitor.visit_newtype_struct(argument)
        })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.deserialize_struct(name, &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: Names,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        if name == spanned::NAME {
            return self.visit_spanned(visitor);
        }
        self.read_struct(name, |here, operator| visit_fields(here, operator, visitor))
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.content().unwrap_or(self).enter(|here| match here.shape {
            Shape::Operator(it) if len != 1 || here.is_in_variant => {
                visit_fields(here, it, visitor)
            }
            _ => here.visit_parts(visitor),
        })
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| here.visit_parts(visitor))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| visitor.visit_map(Entries { parts: here.parts(), value: None }))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: Names,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.read(|cursor| match &cursor.shape {
            &Shape::Operator(operator) => {
                let is_other = !variants.contains(&operator.name());
                visitor.visit_enum(Variant { cursor, operator, is_other })
            }
            Shape::Text(text) if !text.is_empty() || variants.contains(&"") => {
                visitor.visit_enum((&**text).into_deserializer())
            }
            _ => Err(cursor.expected(format_args!("one {name}"))),
        })
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        self.read(|here| match &here.shape {
            _ if here.is_empty() => visitor.visit_unit(),
            Shape::Text(text) => visitor.visit_str(text),
            Shape::Operator(it) if it.arguments().len() == 0 => visitor.visit_str(it.name()),
            &Shape::Operator(operator) => {
                visitor.visit_map(Tagged { cursor: here.untyped(), operator, is_named: false })
            }
            Shape::Sequence(_) => here.visit_parts(visitor),
        })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }
}

macro_rules! from_the_top {
    ($($method:ident($($name:ident: $type:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $type,)* visitor: V) -> Result<V::Value, Mismatch> {
            Cursor::new(self).$method($($name,)* visitor)
        }
    )*};
}

/// See [typed trees](Term#typed-trees).
impl<'de> Deserializer<'de> for Term<'_> {
    type Error = Mismatch;

    from_the_top! {
        deserialize_any() deserialize_ignored_any() deserialize_bool() deserialize_char()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_str() deserialize_string()
        deserialize_identifier() deserialize_bytes() deserialize_byte_buf()
        deserialize_option() deserialize_unit() deserialize_seq() deserialize_map()
        deserialize_tuple(len: usize)
        deserialize_unit_struct(name: &'static str)
        deserialize_newtype_struct(name: &'static str)
        deserialize_tuple_struct(name: &'static str, len: usize)
        deserialize_struct(name: &'static str, fields: Names)
        deserialize_enum(name: &'static str, variants: Names)
    }
}
