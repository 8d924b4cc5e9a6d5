//! Seeded random grammars, with inputs for them. The chart's unit tests use this module too, so it
//! names nothing of the library.

pub mod bindings;
mod inputs;
mod reader;
mod rules;
mod sample;
pub mod tree;
pub mod types;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use rules::Notation;
pub use sample::{Layout, Sample};

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|number| number.parse().expect(name))
}

/// [`for_each_grammar_in`] the whole notation.
pub fn for_each_grammar(usual: u64, property: impl FnMut(&Sample, &[String])) -> u64 {
    for_each_grammar_in(Notation::Whole, usual, property)
}

/// Calls `property` on `usual` grammars, or `RAG_GRAMMARS` of them, with seeds from `RAG_SEED` up.
/// Returns how many there were.
///
/// # Panics
///
/// If `property` does, with as few of that grammar's rules and inputs as it takes.
pub fn for_each_grammar_in(
    notation: Notation,
    usual: u64,
    mut property: impl FnMut(&Sample, &[String]),
) -> u64 {
    let first = setting("RAG_SEED").unwrap_or(0);
    let count = setting("RAG_GRAMMARS").unwrap_or(usual);
    for seed in first..first + count {
        let mut rng = fastrand::Rng::with_seed(seed);
        let sample = rules::sample(notation, &mut rng);
        let inputs = inputs::inputs(&sample, &mut rng);
        let mut fails = |sample: &Sample, inputs: &[String]| {
            catch_unwind(AssertUnwindSafe(|| property(sample, inputs))).is_err()
        };
        if fails(&sample, &inputs) {
            let inputs = shrink(inputs, |inputs| fails(&sample, inputs));
            let rules = shrink(sample.rules.clone(), |rules| fails(&sample.with(rules), &inputs));
            panic!("RAG_SEED={seed} fails, as above, on {inputs:?} under\n{}", sample.with(&rules));
        }
    }
    count
}

/// Drops, from the last, each of `items` that a failure does not need.
fn shrink<T>(mut items: Vec<T>, mut fails: impl FnMut(&[T]) -> bool) -> Vec<T> {
    for place in (0..items.len()).rev() {
        let dropped = items.remove(place);
        if items.is_empty() || !fails(&items) {
            items.insert(place, dropped);
        }
    }
    items
}
