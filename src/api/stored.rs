//! A grammar as serde's data, so that it can be sent to a machine that lacks its files.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Grammar;
use crate::algebra::Answer;
use crate::engine::Engine;
use crate::grammar::Sources;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Grammar")]
struct Stored {
    files: Sources,
    /// The spelling of a start that has replaced the grammar's own.
    start: Option<String>,
    schema_engine: bool,
}

/// A grammar is written as its text and that of all it imports, with its start and its engine.
impl Serialize for Grammar {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = Stored {
            files: Sources::of(&self.loaded.definition.files),
            start: self.start().filter(|_| self.is_restarted).map(|start| start.0),
            schema_engine: self.engine == Engine::Schema,
        };
        stored.serialize(serializer)
    }
}

/// It is loaded again from those texts, and no file is read.
impl<'de> Deserialize<'de> for Grammar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Stored { files, start, schema_engine } = Stored::deserialize(deserializer)?;
        let mut grammar = files.load().map(Self::defined_by).map_err(de::Error::custom)?;
        if let Some(start) = start {
            grammar = grammar.with_start(&start.parse::<Answer>().map_err(de::Error::custom)?);
        }
        Ok(if schema_engine { grammar.with_engine(Engine::Schema) } else { grammar })
    }
}
