//! How soon `rag test` finds the slips that are planted in some models.

use std::time::Instant;

use rag::{Limits, Trials};

use crate::planted::slips_in;

const SEEDS: u64 = 10;

pub fn measure() {
    println!(
        "\n| model | slips | runs that found theirs | easiest slip | median slip | hardest slip |\n|---|--:|--:|--:|--:|--:|"
    );
    for model in ["stlc", "systemf", "list-machine", "while", "fresh"] {
        let (mut medians, mut found) = (Vec::new(), 0);
        for (property, ..) in slips_in(model) {
            let mut times = Vec::from_iter((0..SEEDS).map(|seed| {
                let start = Instant::now();
                let finding = property.run(&Trials::default().seed(seed), &Limits::default());
                found += usize::from(finding.counterexample().is_some());
                finding.counterexample().map_or(f64::INFINITY, |_| start.elapsed().as_secs_f64())
            }));
            times.sort_by(f64::total_cmp);
            medians.push(times[times.len() / 2]);
        }
        medians.sort_by(f64::total_cmp);
        let (slips, runs) = (medians.len(), medians.len() as u64 * SEEDS);
        let [easiest, median, hardest] = [0, slips / 2, slips - 1].map(|place| medians[place]);
        println!(
            "| {model} | {slips} | {found} of {runs} | {easiest:.2} s | {median:.2} s | {hardest:.2} s |"
        );
    }
}
