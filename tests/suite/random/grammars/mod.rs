//! Seeded random grammars, with inputs for them. The chart's unit tests use this module too, so it
//! names nothing of the library.

mod inputs;
mod rules;
pub mod tree;

use std::panic::{AssertUnwindSafe, catch_unwind};

use tree::Rule;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|number| number.parse().expect(name))
}

/// Calls `property` on `usual` grammars, or `RAG_GRAMMARS` of them, with seeds from `RAG_SEED` up.
/// Returns how many there were.
///
/// # Panics
///
/// If `property` does, with as few of that grammar's rules and inputs as it takes.
pub fn for_each_grammar(usual: u64, mut property: impl FnMut(&[Rule], &[String])) -> u64 {
    let first = setting("RAG_SEED").unwrap_or(0);
    let count = setting("RAG_GRAMMARS").unwrap_or(usual);
    for seed in first..first + count {
        let mut rng = fastrand::Rng::with_seed(seed);
        let rules = rules::rules(&mut rng);
        let inputs = inputs::inputs(&rules, &mut rng);
        let mut fails = |rules: &[Rule], inputs: &[String]| {
            catch_unwind(AssertUnwindSafe(|| property(rules, inputs))).is_err()
        };
        if fails(&rules, &inputs) {
            let inputs = shrink(inputs, |inputs| fails(&rules, inputs));
            let rules = shrink(rules, |rules| fails(rules, &inputs));
            panic!(
                "RAG_SEED={seed} fails, as above, on {inputs:?} under\n{}",
                tree::source(&rules)
            );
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
