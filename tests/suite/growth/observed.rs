//! What is linear for `check` stays so where a proof is made or a rejection explained.

use rag::{Format, Grammar, Rendering};

use super::{REGULAR, workloads};
use crate::support::{limits, load, parse, render};

/// Asserts that four times the size takes at most five times the steps to prove, and that both verify.
fn assert_proof_is_linear(name: &str, grammar: &Grammar, input: impl Fn(usize) -> String) {
    let [small, large] = [300, 1200].map(|size| {
        let outcome = grammar.prove(&input(size), &limits()).unwrap();
        let proof = render(&outcome, Rendering::new(Format::Proof));
        let verification = grammar.verify("proof", &proof, &limits()).unwrap();
        assert!(verification.is_valid() && verification.claims().len() == 1, "{name}");
        outcome.steps()
    });
    assert!(large <= 5 * small, "{name} takes {small} steps, then {large}");
}

fn regular_workloads() -> impl Iterator<Item = workloads::Workload> {
    let names = ["words", "blanks", "lines", "letters"];
    workloads::EVERYDAY.into_iter().filter(move |workload| names.contains(&workload.name))
}

#[test]
fn a_regular_language_is_proved_in_linear_time_however_it_is_written() {
    for rules in REGULAR {
        assert_proof_is_linear(rules, &parse(rules), |size| "a".repeat(size) + ";");
    }
    for workload in regular_workloads() {
        let grammar = load(workload.grammar);
        assert_proof_is_linear(workload.name, &grammar, |size| workload.case(size).input);
    }
}

#[test]
fn a_dropped_tree_with_typed_variables_and_loops_in_loops_is_retraced() {
    let grammar = parse(
        "&NUMBER ::= /[0-9]+/
         <S, #> -> <Sum, &dropped> <Sum, &dropped_too>
         <Sum, Plus[&a, &b]> -> <Sum, &a> '+' <Product, &b>   <Sum, &a> -> <Product, &a>
         &n : &NUMBER; <Product, Times[&a, &n]> -> <Product, &a> '*' &n
         &n : &NUMBER; <Product, Number[&n]> -> &n",
    );
    assert_proof_is_linear("sums", &grammar, |size| "12*3*456+7+".repeat(size) + "89");
}

/// An explanation has a thousand steps for each character, so one that is whole here is not quadratic.
#[test]
fn a_long_regular_stretch_is_explained_whole() {
    for workload in regular_workloads() {
        let (grammar, mut input) = (load(workload.grammar), workload.case(100_000).input);
        input.insert(90_000, '`');
        let outcome = grammar.check(&input, &limits()).unwrap();
        let failure = outcome.failure().unwrap();
        assert_eq!((failure.offset(), failure.limit()), (90_000, None), "{}", workload.name);
    }
    let outcome = parse(REGULAR[0]).check(&("a".repeat(100_000) + "b"), &limits()).unwrap();
    assert_eq!(outcome.failure().unwrap().expected(), ["';'", "'a'"]);
}

#[test]
fn a_short_stretch_that_is_cubic_by_its_rules_is_explained_whole() {
    let grammar = parse(
        "<S, #> -> <Bs> '.'  <Bs, #> -> #  <Bs, #> -> <Bs> <Ws>
                         &w : &WORD; <Ws, #> -> &w  &w : &WORD; <Ws, #> -> &w <Ws>",
    );
    let outcome = grammar.check(&("a".repeat(390) + "!"), &limits().max_steps(1000)).unwrap();
    let failure = outcome.failure().unwrap();
    assert_eq!((failure.offset(), failure.limit()), (390, None));
}

#[test]
fn a_rule_that_began_long_before_a_rejection_is_still_named_with_its_start() {
    let grammar = parse(
        "Import: Combinators
         <S, &v> -> 'go' <Blanks> <Sum, &v> '.'
         <Sum, Plus[&a, &b]> -> <Sum, &a> <Blanks> '+' <Blanks> <Atom, &b>
         <Sum, &a> -> <Atom, &a>
         <Atom, X> -> 'x'
         <Atom, Round[&v]> -> '(' <Sum, &v> ')'
         <Atom, Pair[&a, &b]> -> '(' <Sum, &a> ',' <Sum, &b> ')'
         <Blanks, #> -> <Star[' '], &dropped>",
    );
    for terms in [1, 1000] {
        let input = format!("go ({0}x,{0}x + !", "x + ".repeat(terms));
        let outcome = grammar.check(&input, &limits()).unwrap();
        let failure = outcome.failure().unwrap();
        assert_eq!(failure.offset(), input.len() - 1);
        assert_eq!(failure.expected(), ["' '", "'('", "'x'"]);
        let open = failure.open().iter().map(|it| (it.rule().number(), it.offset()));
        let open: Vec<_> = open.filter(|&(_, start)| start < input.len() - 2).collect();
        // The sum after the comma, the pair, and the whole.
        assert_eq!(open[..2], [(2, 4 + 4 * terms + 2), (6, 3)], "{terms}");
        assert_eq!(open.last(), Some(&(1, 0)), "{terms}");
    }
}
