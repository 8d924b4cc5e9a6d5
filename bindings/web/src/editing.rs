//! What the grammar's editor asks.

use std::path::Path;

use rag::unstable_editor::{Files, Fix, Problem, Project, Severity, check};
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{Document, GRAMMAR, Offsets, Reply};

#[wasm_bindgen]
impl Document {
    /// The class of each lexeme, in the order of the text.
    pub fn highlights(&self) -> Reply {
        let offsets = Offsets::of_bytes(self.text());
        let project = Project::read(Path::new(GRAMMAR), &self.files());
        let all = project.map(|project| project.highlights()).unwrap_or_default();
        let all = all.iter().map(|it| (offsets.span(&it.span), format!("{:?}", it.class)));
        Ok(serde_json::to_string(&Vec::from_iter(all))?)
    }

    /// Its errors, or else its warnings.
    pub fn problems(&self) -> String {
        let offsets = Offsets::of_bytes(self.text());
        // The editor's functions look on the disk for a file that they were not given.
        let no_disk = std::fs::metadata("").err().map(|it| it.to_string()).unwrap_or_default();
        let fix =
            |it: &Fix| json!({"title": it.title, "span": offsets.span(&it.span), "text": it.text});
        let problem = |it: &Problem| {
            json!({
                "span": offsets.span(&it.span),
                "severity": if it.severity == Severity::Error { "error" } else { "warning" },
                "message": it.message.replace(&no_disk, "the playground has no such file"),
                "fixes": Vec::from_iter(it.fixes.iter().map(fix)),
            })
        };
        let problems = check(Path::new(GRAMMAR), &self.files()).problems;
        serde_json::Value::from_iter(problems.iter().map(problem)).to_string()
    }

    /// Its text as `rag fmt` lays it out.
    pub fn format(&self) -> Reply {
        Ok(json!(rag::format_grammar(GRAMMAR, self.text())?).to_string())
    }
}

impl Document {
    fn files(&self) -> Files {
        let mut files = Files::new(None, self.limits.clone());
        for (path, text) in &self.sources {
            files.insert(Path::new(path), text.as_str().into());
        }
        files
    }
}
