//! `derive --all`.

use std::collections::BTreeSet;

use assert_cmd::cargo::cargo_bin_cmd;
use rag::{Derivation, Engine, Grammar};

use crate::support::{assert_verifies, limits, load, parse};

/// The derivations of `input`, each of which is new and verifies.
fn derivations(grammar: &Grammar, input: &str, most: usize) -> BTreeSet<Vec<String>> {
    let outcome = grammar.derive_all(input, most, &limits()).unwrap();
    assert_verifies(grammar, &outcome);
    let steps = |derivation: &Derivation| derivation.steps().map(|step| step.to_quoted()).collect();
    let distinct: BTreeSet<_> = outcome.derivations().iter().map(steps).collect();
    assert_eq!(distinct.len(), outcome.derivations().len(), "{grammar:?} {input}");
    distinct
}

#[test]
fn an_ambiguous_input_has_a_catalan_number_of_derivations() {
    let grammar = load("benches/grammars/ambiguous.rag");
    for (length, catalan) in (1..).zip([1, 1, 2, 5, 14, 42, 132]) {
        assert_eq!(derivations(&grammar, &"a".repeat(length), 999).len(), catalan);
    }
    assert_eq!(derivations(&grammar, &"a".repeat(30), 7).len(), 7);
}

#[test]
fn both_engines_find_the_same_derivations() {
    // Trees of pairs again, but in a form without left recursion.
    let trees = parse("<S, #> -> 'a'   <S, #> -> 'a' <S, &a> <S, &b>");
    let compositions = parse("<S, #> -> #   <S, #> -> 'a' <S, &v>   <S, #> -> 'aa' <S, &v>");
    for (grammar, input, count) in [
        (trees, "aaaaaaa", 5),
        (compositions, "aaaaaa", 13),
        // Two rules apply, but they give the very same steps.
        (load("grammars/thesis/boolean.rag"), "T|T", 1),
        (load("tests/cases/language/types.rag"), "aabc", 2),
    ] {
        let by_chart = derivations(&grammar, input, 99);
        assert_eq!(by_chart.len(), count, "{input}");
        assert_eq!(by_chart, derivations(&grammar.with_engine(Engine::Schema), input, 99));
    }
}

#[test]
fn a_cyclic_grammar_gives_as_many_derivations_as_are_asked_for() {
    for (name, input) in [("cycles", "x"), ("nullable-repeat", "k"), ("nullable-repeat", "mmk")] {
        let grammar = load(format!("tests/cases/language/{name}.rag"));
        for most in [1, 2, 25] {
            assert_eq!(derivations(&grammar, input, most).len(), most, "{name} {input}");
        }
    }
}

#[test]
fn the_command_prints_the_five_derivations_of_aaaa_and_verifies_them() {
    let grammar = "benches/grammars/ambiguous.rag";
    let options = ["aaaa", "--all", "99", "--format", "json", "--timeout", "600"];
    let json = cargo_bin_cmd!("rag").args(["derive", grammar]).args(options).unwrap().stdout;
    let exported: serde_json::Value = serde_json::from_slice(&json).unwrap();
    assert_eq!(exported["results"].as_array().unwrap().len(), 5);
    let verify = ["verify", grammar, "-", "--timeout", "600"];
    cargo_bin_cmd!("rag").args(verify).write_stdin(json).assert().success();
}

#[test]
fn derivations_that_differ_only_in_unused_values_stay_apart() {
    let grammar =
        parse("<S, #> -> <A, &x> <A, &y> <A, &z> '.' <A, &w>  <A, 'p'> -> 'a'  <A, 'q'> -> 'aa'");
    let outcome = grammar.derive_all("aaaa.a", 9, &limits()).unwrap();
    // The one `aa` can stand in any of the first three pairs.
    assert_eq!(outcome.derivations().len(), 3);
    assert_verifies(&grammar, &outcome);
}

#[test]
fn proofs_that_read_alike_count_once_and_do_not_multiply() {
    for rules in [
        "&x : &LETTER; <S, #> -> &x <S, #>  <S, #> -> 'a' <S, #>  <S, #> -> #",
        "<S, 'a' &v> -> <Or['a', 'a'], &a> <S, &v>  <S, #> -> #  <Or[&a, &b], &v> -> <&a, &v>  <Or[&a, &b], &v> -> <&b, &v>",
        "<S, #> -> #  <S, #> -> 'a' <F['xy'], #> <S, #>  <F[&a &b], #> -> #",
    ] {
        let outcome =
            parse(rules).derive_all(&"a".repeat(60), 2, &limits().max_steps(100_000)).unwrap();
        assert_eq!((outcome.derivations().len(), outcome.limit()), (1, None), "{rules}");
    }
}
