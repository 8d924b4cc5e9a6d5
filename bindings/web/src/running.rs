//! Running the grammar on the input.

use rag::{Ambiguity, Answer, Failure, Format, JsonFields, Outcome, Rendering, Verdict};
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use crate::tree::Tree;
use crate::{Document, INPUT, Offsets, Reply, name_of};

#[wasm_bindgen]
impl Document {
    /// The verdict on `input`, with its values and the tree of the first, or all its errors.
    pub fn check(&self, input: &str) -> Reply {
        let (outcome, offsets) = (self.outcome(input)?, Offsets::of_characters(input));
        let error = |it: &Failure| {
            json!({
                "span": offsets.span(&it.span()),
                "place": it.place(),
                "message": rag::reveal(it.plain_message()),
                "report": it.report(INPUT, 1),
            })
        };
        let mut reply = summary(&outcome);
        reply["errors"] = outcome.errors().iter().map(error).collect();
        let is_unfinished = outcome.verdict() == Verdict::Reject && outcome.repair().is_none();
        reply["mayHaveMoreErrors"] = is_unfinished.into();
        let tree = Tree::of_value(&outcome, 0, &offsets);
        Ok(serde_json::to_string(&(reply, tree))?)
    }

    /// The tree of the value at `index`.
    #[wasm_bindgen(js_name = valueTree)]
    pub fn value_tree(&self, input: &str, index: usize) -> Reply {
        let tree = Tree::of_value(&self.outcome(input)?, index, &Offsets::of_characters(input));
        Ok(serde_json::to_string(&tree)?)
    }

    /// The pairs that read `input`, in a proof of the value at `index`.
    #[wasm_bindgen(js_name = parseTree)]
    pub fn parse_tree(&self, input: &str, index: usize) -> Reply {
        let outcome = self.grammar()?.prove(input, &self.limits)?;
        let tree = Tree::of_proof(&outcome, index, &Offsets::of_characters(input));
        Ok(serde_json::to_string(&tree)?)
    }

    /// The stretches of `input` that can be read in more than one way.
    pub fn ambiguities(&self, input: &str) -> Reply {
        let offsets = Offsets::of_characters(input);
        let ambiguity = |it: &Ambiguity| {
            json!({
                "span": offsets.span(&it.span()),
                "answer": rag::reveal(it.answer().as_str()),
                "report": it.report(INPUT, 1),
            })
        };
        let outcome = self.grammar()?.check(input, &self.limits)?;
        let found = outcome.ambiguities();
        let all = Json::from_iter(found.unwrap_or_default().iter().map(ambiguity));
        Ok(json!({"all": all, "limit": name_of(found.err())}).to_string())
    }

    /// What `rag check --format json --spans --recover` prints.
    #[wasm_bindgen(js_name = checkJson)]
    pub fn check_json(&self, input: &str) -> Reply {
        let object = self.outcome(input)?.to_json_with(JsonFields::default().terms(true));
        Ok(json!(format!("{{\"input\":{},{}\n", json!(input), &object[1..])).to_string())
    }

    /// What `rag derive --format html` prints.
    #[wasm_bindgen(js_name = derivationPage)]
    pub fn derivation_page(&self, input: &str) -> Reply {
        written(&self.grammar()?.prove(input, &self.limits)?, Format::Html)
    }

    /// What `rag derive --format json` prints.
    #[wasm_bindgen(js_name = derivationJson)]
    pub fn derivation_json(&self, input: &str) -> Reply {
        written(&self.grammar()?.derive(input, &self.limits)?, Format::Json)
    }

    /// What `rag derive --format proof` prints.
    #[wasm_bindgen(js_name = proofJson)]
    pub fn proof_json(&self, input: &str) -> Reply {
        written(&self.grammar()?.prove(input, &self.limits)?, Format::Proof)
    }
}

impl Document {
    fn outcome(&self, input: &str) -> Result<Outcome, JsError> {
        Ok(self.grammar()?.run().spans(true).recover(true).limits(&self.limits).check(input)?)
    }
}

pub fn spelled(values: &[Answer]) -> Json {
    values.iter().map(Answer::as_str).collect()
}

pub fn summary(outcome: &Outcome) -> Json {
    json!({
        "verdict": outcome.verdict().to_string(),
        "values": spelled(outcome.values()),
        "limit": name_of(outcome.limit()),
        "activity": outcome.activity(),
    })
}

fn written(outcome: &Outcome, format: Format) -> Reply {
    let mut text = Vec::new();
    let cut = outcome.write_derivations(&Rendering::new(format), &mut text)?;
    let reply = json!({
        "verdict": outcome.verdict().to_string(),
        "text": String::from_utf8(text)?,
        "count": outcome.derivations().len(),
        "limit": name_of(cut.or(outcome.limit())),
    });
    Ok(reply.to_string())
}
