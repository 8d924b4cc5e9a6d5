//! The library as the playground's worker calls it. Each reply is JSON, whose types are in
//! `page/protocol.ts`, and each place in it counts UTF-16 code units, as JavaScript does.

mod editing;
mod exploring;
mod running;
mod tree;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use rag::{Grammar, Limit, Limits};
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// What messages call the two texts.
const GRAMMAR: &str = "grammar.rag";
const INPUT: &str = "input";

/// JSON, or an error for a person to read.
type Reply = Result<String, JsError>;

/// The text of a grammar, which is loaded when it is first run.
#[wasm_bindgen]
pub struct Document {
    /// By path. The grammar itself is among them.
    sources: BTreeMap<String, String>,
    grammar: OnceCell<Result<Grammar, rag::Error>>,
    limits: Limits,
}

#[wasm_bindgen]
impl Document {
    /// `imports` is a JSON object with the text of each file that it may import.
    #[wasm_bindgen(constructor)]
    pub fn new(text: String, imports: &str) -> Result<Document, JsError> {
        let mut sources: BTreeMap<String, String> = serde_json::from_str(imports)?;
        sources.insert(GRAMMAR.to_owned(), text);
        Ok(Self { sources, grammar: OnceCell::new(), limits: Limits::default() })
    }

    /// Sets what each later call may cost. `memory` and `size` are in MiB.
    pub fn limit(&mut self, seconds: u32, memory: usize, size: usize, values: usize) {
        let limits = Limits::default().timeout(Duration::from_secs(seconds.into()));
        self.limits = limits.max_memory(memory << 20).max_size(size << 20).max_values(values);
    }
}

impl Document {
    fn text(&self) -> &str {
        &self.sources[GRAMMAR]
    }

    fn grammar(&self) -> Result<&Grammar, &rag::Error> {
        self.grammar.get_or_init(|| Grammar::from_sources(GRAMMAR, &self.sources)).as_ref()
    }
}

/// For each unit of a text, and for its end, the number of UTF-16 code units before it.
struct Offsets(Vec<usize>);

impl Offsets {
    fn of_bytes(text: &str) -> Self {
        Self::new(text, char::len_utf8)
    }

    fn of_characters(text: &str) -> Self {
        Self::new(text, |_| 1)
    }

    fn new(text: &str, width: fn(char) -> usize) -> Self {
        let (mut offsets, mut before) = (Vec::new(), 0);
        for character in text.chars() {
            offsets.resize(offsets.len() + width(character), before);
            before += character.len_utf16();
        }
        offsets.push(before);
        Self(offsets)
    }

    fn span(&self, span: &Range<usize>) -> [usize; 2] {
        [span.start, span.end].map(|unit| self.0[unit.min(self.0.len() - 1)])
    }
}

fn name_of(limit: Option<Limit>) -> Json {
    json!(limit.map(|limit| limit.to_string()))
}
