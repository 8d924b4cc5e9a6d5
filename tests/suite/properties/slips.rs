//! Slips that are planted in some models are found within a count of cases, and shrunk.

use std::ops::Range;

use rag::{Grammar, Trials};
use serde::Deserialize;

use crate::support::{limits, load, parse};

#[derive(Deserialize)]
struct Slip {
    slip: String,
    replace: Vec<(String, String)>,
    /// A small sentence that shows it.
    shown_by: String,
}

fn slips_in(model: &str) -> Vec<(Grammar, Slip)> {
    let read = |ending| std::fs::read_to_string(format!("tests/cases/properties/{model}{ending}"));
    let slips: Vec<Slip> = serde_json::from_str(&read("-slips.json").unwrap()).unwrap();
    let plant = |slip: Slip| {
        let text = slip.replace.iter().fold(read(".rag").unwrap(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, new)
        });
        (parse(&text), slip)
    };
    slips.into_iter().map(plant).collect()
}

/// A slip about readings is for the model's last property, and any other for its first.
fn assert_found(slips: Vec<(Grammar, Slip)>, seeds: Range<u64>, cases: usize) {
    for (grammar, Slip { slip, shown_by, .. }) in slips {
        let is_ambiguous = grammar.check(&shown_by, &limits()).unwrap().values().len() > 1;
        let property = &grammar.properties()[usize::from(is_ambiguous)];
        for seed in seeds.clone() {
            let finding = property.run(&Trials::default().cases(cases).seed(seed), &limits());
            let found = finding.counterexample().unwrap_or_else(|| panic!("{slip}, seed {seed}"));
            assert!(found.input().len() <= shown_by.len() * 5 / 4, "{slip}: {}", found.input());
            let values = grammar.check(found.input(), &limits()).unwrap();
            assert!(
                values.values().contains(&found.values()[0]) && !found.explanation().is_empty()
            );
        }
    }
}

#[test]
fn the_nine_slips_of_the_lambda_calculus_are_found_on_five_seeds() {
    assert_found(slips_in("stlc"), 1..6, 5_000);
}

#[test]
fn the_slips_of_the_imperative_language_are_found() {
    assert_found(slips_in("while"), 1..2, 3_000);
}

#[test]
fn the_slips_of_system_f_and_of_the_list_machine_are_found() {
    assert_found(slips_in("systemf"), 1..3, 3_000);
    assert_found(slips_in("list-machine"), 1..3, 1_000);
}

/// The others need a rarer meeting of names and types, and take too long to look for here.
#[test]
fn the_slips_in_fresh_names_that_short_terms_show_are_found() {
    let mut slips = slips_in("fresh");
    slips.retain(|(_, it)| it.shown_by.len() < 25);
    assert_eq!(slips.len(), 3);
    assert_found(slips, 1..2, 10_000);
}

#[test]
fn the_sound_lambda_calculus_passes_and_every_rule_of_it_is_used() {
    let property = &load("tests/cases/properties/stlc.rag").properties()[0];
    let finding = property.run(&Trials::default().cases(2_000), &limits());
    assert_eq!((finding.passed(), finding.cases(), finding.undecided()), (Some(true), 2_000, 0));
    assert_eq!(finding.coverage().unused().count(), 0, "{finding:?}");
}
