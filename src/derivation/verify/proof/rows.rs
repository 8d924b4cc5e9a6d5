//! The JSON of a flat proof. Its tables are read a row at a time, within the limits.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

#[derive(Deserialize)]
pub(super) struct Document<'a> {
    pub start: usize,
    #[serde(borrow)]
    pub input: Cow<'a, str>,
    pub verdict: Option<String>,
    #[serde(borrow)]
    pub results: &'a RawValue,
    pub terms: &'a RawValue,
    pub nodes: &'a RawValue,
}

#[derive(Deserialize)]
pub(super) struct ResultRow {
    pub value: usize,
    pub node: usize,
}

pub(super) enum TermRow<'a> {
    Text(String),
    Concat(Vec<usize>),
    Apply(Application<'a>),
}

// `untagged` would first copy the row into a tree, at many times its size.
impl<'a> Deserialize<'a> for TermRow<'a> {
    fn deserialize<D: Deserializer<'a>>(json: D) -> Result<Self, D::Error> {
        struct Shapes;
        impl<'a> Visitor<'a> for Shapes {
            type Value = TermRow<'a>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a term: a string, an array of indices, or an op with its args")
            }

            fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
                Ok(TermRow::Text(text.to_owned()))
            }

            fn visit_seq<S: SeqAccess<'a>>(self, parts: S) -> Result<Self::Value, S::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(parts)).map(TermRow::Concat)
            }

            fn visit_map<M: MapAccess<'a>>(self, fields: M) -> Result<Self::Value, M::Error> {
                Application::deserialize(MapAccessDeserializer::new(fields)).map(TermRow::Apply)
            }
        }
        json.deserialize_any(Shapes)
    }
}

#[derive(Deserialize)]
pub(super) struct Application<'a> {
    #[serde(borrow)]
    pub op: Cow<'a, str>,
    pub args: Vec<usize>,
}

#[derive(Deserialize)]
pub(super) struct NodeRow<'a> {
    #[serde(borrow)]
    pub rule: Option<&'a RawValue>,
    pub span: [u64; 2],
    #[serde(rename = "in")]
    pub within: Option<usize>,
    pub answer: usize,
    pub value: usize,
    #[serde(borrow, default, deserialize_with = "variables")]
    pub variables: Vec<(Name<'a>, usize)>,
    pub children: Vec<usize>,
}

#[derive(Deserialize)]
pub(super) struct Name<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// The entries of an object, in which a repeated key is still there to be refused.
fn variables<'a, D: Deserializer<'a>>(json: D) -> Result<Vec<(Name<'a>, usize)>, D::Error> {
    struct Entries;
    impl<'a> Visitor<'a> for Entries {
        type Value = Vec<(Name<'a>, usize)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object that gives each variable a term")
        }

        fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Self::Value, M::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }
    json.deserialize_map(Entries)
}

/// The rest of a well-formed array.
pub(super) struct Rows<'a>(&'a str);

impl<'a> Rows<'a> {
    /// `None` if `table` is not an array.
    pub fn of(table: &'a RawValue) -> Option<Self> {
        table.get().strip_prefix('[').map(Self)
    }

    /// The next row, with the text from its start on.
    pub fn next<T: Deserialize<'a>>(&mut self) -> Option<(&'a str, serde_json::Result<T>)> {
        let rest = self.0.trim_start_matches([' ', '\n', '\r', '\t', ',']);
        let mut rows = serde_json::Deserializer::from_str(rest).into_iter();
        let row = (rest != "]").then(|| rows.next())??;
        self.0 = &rest[rows.byte_offset()..];
        Some((rest, row))
    }
}
