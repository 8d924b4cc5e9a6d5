//! A long run takes memory for what is live, and freeing the rest changes no value.

use rag::{Grammar, Verdict};

use super::workloads::EVERYDAY;
use crate::support::{limits, load, parse};

/// Far less than these runs would take if they kept all that they make.
const MEMORY: usize = 3 << 20;

fn assert_gives(grammar: &Grammar, input: &str, value: &str) {
    let outcome = grammar.check(input, &limits().max_memory(MEMORY + 4 * input.len())).unwrap();
    assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Accept, None), "{}", grammar.name());
    assert_eq!(outcome.values().iter().map(rag::Answer::as_str).collect::<Vec<_>>(), [value]);
}

#[test]
fn loops_counters_and_queries_are_collected() {
    for (name, size) in [("imp", 30_000), ("counted", 300_000), ("queries", 400_000)] {
        let workload = EVERYDAY.iter().find(|workload| workload.name == name).unwrap();
        let case = workload.case(size);
        assert_gives(&load(workload.grammar), &case.input, &case.value);
    }
}

#[test]
fn so_is_a_loop_inside_a_query_which_keeps_some_of_what_it_makes() {
    let grammar = parse(
        "Import: Numbers  &N ::= /[0-9]+/
         &n : &N; <S, Kept[(Loop[&n, #] ? #)] &n> -> &n
         <Loop['0', &kept], &kept> -> #
         &n != '0'; <Loop[&n, &kept], &all> -> <Note[Box[&n]], &note> <Sub[&n, '1'], &m> <Loop[&m, &kept &note], &all>
         <Note[Box[&n '0000']], Box[&n]> -> #
         &n != * '0000'; <Note[Box[&n]], #> -> #",
    );
    let boxes: Vec<String> = (1..=9).rev().map(|n| format!("Box['{n}']")).collect();
    assert_gives(&grammar, "90000", &format!("Kept[{}] '90000'", boxes.join(" ")));
}

#[test]
fn a_call_that_is_asked_for_twice_is_still_not_worked_out_twice() {
    let grammar = parse(
        "Import: Numbers  Start: F['400']
         <F['0'], #> -> #
         &n != '0'; <F[&n], #> -> <Sub[&n, '1'], &m> <F[&m]> <Waste[&n, '100']> <F[&m]>
         <Waste[*, '0'], #> -> #
         &k != '0'; <Waste[&n, &k], #> -> <Sub[&k, '1'], &j> <Waste[Box[&n], &j]>",
    );
    let outcome = grammar.check("", &limits().max_memory(8 << 20).max_steps(20_000_000)).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Accept);
}
