//! Slips that are planted in some models are found within a count of cases, and shrunk.

use std::ops::Range;

use rag::Trials;

use super::planted::slips_in;
use crate::support::{limits, load, parse};

fn assert_found(model: &str, seeds: Range<u64>, cases: usize) {
    for (property, grammar, slip, shown_by) in slips_in(model) {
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
    assert_found("stlc", 1..6, 5_000);
}

#[test]
fn the_slips_of_the_imperative_language_are_found() {
    assert_found("while", 1..2, 3_000);
}

#[test]
fn the_slips_of_system_f_and_of_the_list_machine_are_found() {
    assert_found("systemf", 1..3, 3_000);
    assert_found("list-machine", 1..3, 1_000);
}

#[test]
fn the_slips_in_fresh_names_and_free_variables_are_found() {
    assert_found("fresh", 1..2, 10_000);
}

/// Nothing in the syntax suggests the name `tmp7x`, and the slip shows with no other.
#[test]
fn a_name_that_a_rule_makes_is_tried_in_the_sentence() {
    let grammar = parse(
        "Import: Lists   Import: Numbers   Layout: / /   Name ::= /[a-z][a-z0-9]*/
         <Names, Item[&x] &rest> -> <Name, &x> <Names, &rest>   <Names, #> -> #
         <Temporary[*], 'tmp' &n 'x'> -> <Add['3', '4'], &n>
         Always: <Names, &all> => <Temporary[&all], &name> <Excludes[&all, &name]>",
    );
    let finding = grammar.properties()[0].run(&Trials::default().cases(1_000), &limits());
    assert_eq!(finding.counterexample().unwrap().input(), "tmp7x");
}

/// An item of a list is two rules below the call, and its neighbours have to stay.
#[test]
fn a_counterexample_is_shrunk_within_lists_and_to_plain_names() {
    let grammar = parse(
        "Layout: / /   Name ::= /[a-z]+/
         <E, Var[&x]> -> <Name, &x>   <E, Call[&f, &all]> -> <E, &f> `(` <E, &all> ** `,` `)`
         <Deep[Call[*, * Call[*, Var[&x] Var[&y] *]]], Pair[&x, &y]> -> #
         Never: &x != &y; <E, &e> <Deep[&e], Pair[&x, &y]>",
    );
    let finding = grammar.properties()[0].run(&Trials::default(), &limits());
    assert_eq!(finding.counterexample().unwrap().input(), "a(a(a,b))");
}

/// No rule of `Sum` stands for a text alone, so there is no sum to put in the place of the whole.
#[test]
fn a_counterexample_loses_the_operands_that_play_no_part() {
    let grammar = parse(
        "Layout: / /   Text ::= /'[a-z]*'/   <Atom, Zero> -> `0`   <Atom, Text[&t]> -> <Text, &t>
         <Sum, &a> -> <Atom, &a>   <Sum, &a &b> -> <Sum, &a> `+` <Atom, &b>
         Never: <Sum, &all> => <Has[&all]>   <Has[* Text[\"'slip'\"] *], #> -> #
         Accept: \"0 + 0 + 'slip' + 0\"",
    );
    let finding = grammar.properties()[0].run(&Trials::default().cases(10), &limits());
    assert_eq!(finding.counterexample().unwrap().input(), "'slip'");
}

#[test]
fn the_sound_lambda_calculus_passes_and_every_rule_of_it_is_used() {
    let property = &load("tests/cases/properties/stlc.rag").properties()[0];
    let finding = property.run(&Trials::default().cases(2_000), &limits());
    assert_eq!((finding.passed(), finding.cases(), finding.undecided()), (Some(true), 2_000, 0));
    assert_eq!(finding.coverage().unused().count(), 0, "{finding:?}");
}
