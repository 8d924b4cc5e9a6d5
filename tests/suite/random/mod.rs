//! Properties of random grammars, against oracles that share no code with the library.

mod derivations;
mod engines;
mod failures;
mod formatting;
mod grammars;
mod lexer;
mod naive;
mod positions;
mod proof;
mod recovery;
mod sentences;
mod spelling;
mod steps;

use grammars::Sample;
use rag::{Grammar, Limits, Outcome};

use crate::support::{limits, parse};

/// The steps in which nearly every search that ends at all does end.
const STEPS: u64 = 20_000;

fn within(steps: u64) -> Limits {
    limits().max_steps(steps).max_size(1 << 18)
}

fn load(sample: &Sample) -> Grammar {
    parse(&sample.to_string())
}

/// Each of `inputs` with the chart's outcome, up to the second that runs away.
fn outcomes<'a>(
    grammar: &'a Grammar,
    inputs: &'a [String],
) -> impl Iterator<Item = (&'a str, Outcome)> {
    inputs.iter().scan(0, |runaways, input| {
        let outcome = (*runaways < 2).then(|| grammar.check(input, &within(STEPS)).unwrap())?;
        *runaways += usize::from(!outcome.is_complete());
        Some((input.as_str(), outcome))
    })
}
