//! The models in tests/cases/properties, each with slips to plant in it. The benchmarks use this too.

use rag::{Grammar, Limits, Property};
use serde::Deserialize;

#[derive(Deserialize)]
struct Slip {
    slip: String,
    replace: Vec<(String, String)>,
    shown_by: String,
}

/// For each slip, the property that it breaks, the model with it, its name, and a small sentence that shows it.
pub fn slips_in(model: &str) -> Vec<(Property, Grammar, String, String)> {
    let read = |ending| std::fs::read_to_string(format!("tests/cases/properties/{model}{ending}"));
    let slips: Vec<Slip> = serde_json::from_str(&read("-slips.json").unwrap()).unwrap();
    let plant = |Slip { slip, replace, shown_by }| {
        let text = replace.iter().fold(read(".rag").unwrap(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, new)
        });
        let grammar = Grammar::parse("model.rag", &text).unwrap();
        // A slip about readings is for the model's last property, and any other for its first.
        let is_ambiguous = grammar.check(&shown_by, &Limits::default()).unwrap().values().len() > 1;
        (grammar.properties()[usize::from(is_ambiguous)].clone(), grammar, slip, shown_by)
    };
    slips.into_iter().map(plant).collect()
}
