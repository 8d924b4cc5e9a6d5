//! What random sentences are like.

use std::collections::BTreeSet;

use rag::{Grammar, ProofNode};

use super::{ample, drawn, line, texts};
use crate::support::{Folder, limits, load, parse};

fn share(texts: &[String], is_counted: impl Fn(&str) -> bool) -> usize {
    100 * texts.iter().filter(|text| is_counted(text)).count() / texts.len()
}

#[test]
fn most_typed_terms_have_an_application_and_many_a_variable_or_a_shadowed_name() {
    let terms = texts(drawn(&load("tests/cases/properties/stlc.rag"), 1).take(300));
    let binders = |term: &str| Vec::from_iter(term.split('\\').skip(1).map(|it| it.chars().next()));
    let is_variable = |word: &str| word.len() == 1 && word.as_bytes()[0].is_ascii_lowercase();
    assert!(share(&terms, |term| term.contains(' ')) > 70);
    assert!(share(&terms, |term| term.split(['(', ')', ' ', '.']).any(is_variable)) > 20);
    assert!(share(&terms, |it| BTreeSet::from_iter(binders(it)).len() < binders(it).len()) > 10);
}

#[test]
fn a_type_that_the_start_asks_for_steers_the_draw() {
    let grammar = load("tests/cases/generation/typed.rag");
    let sentences = grammar.random_sentences(1, &limits().max_steps(1_000_000)).unwrap();
    assert_eq!(texts(sentences.take(200)).len(), 200);
}

#[test]
fn a_checker_that_is_written_apart_from_the_syntax_steers_it_too() {
    let grammar = load("tests/cases/properties/while.rag");
    let programs =
        texts(grammar.random_sentences(1, &limits().max_steps(1_000_000)).unwrap().take(200));
    for mark in ["fst", "snd", "and", "==", "<", "+", "-", "while", "else"] {
        assert!(share(&programs, |program| program.contains(mark)) >= 3, "{mark}");
    }
}

#[test]
fn numbers_that_have_nothing_to_do_with_each_other_mostly_differ() {
    let triples = texts(drawn(&load("tests/cases/generation/three-numbers.rag"), 1).take(100));
    assert!(share(&triples, |triple| BTreeSet::from_iter(triple.split(',')).len() == 3) > 90);
}

#[test]
fn sentences_with_dozens_of_values_are_passed_over_unless_the_values_are_limited() {
    let grammar = load("tests/cases/generation/sums.rag");
    let sentences = Vec::from_iter(drawn(&grammar, 1).take(20).map(Result::unwrap));
    assert!(sentences.iter().all(|it| it.is_complete() && it.values().len() < 24));
    assert!(sentences.iter().any(|it| it.values().len() > 1));
    let mut cut = grammar.random_sentences(1, &ample().max_values(30)).unwrap().size(40).take(20);
    assert!(cut.any(|sentence| !sentence.unwrap().is_complete()));
}

#[test]
fn white_space_is_plain_and_short() {
    let grammar = parse(
        r"&SPACE ::= /\s*/   &s : &SPACE; <List, #> -> &s 'x'   &s : &SPACE; <List, #> -> <List> &s ',' <List>",
    );
    for text in texts(drawn(&grammar, 1).take(50)) {
        assert!(text.chars().all(|c| " x,".contains(c)) && !text.contains("  "), "{text:?}");
    }
}

#[test]
fn most_programs_of_an_interpreter_that_refuses_nearly_everything_print_something() {
    let lines = drawn(&load("grammars/languages/llang.rag"), 1).take(20).map(line);
    assert!(lines.filter(|(_, values)| values != &["#"]).count() >= 10);
}

fn rules_in(grammar: &Grammar, text: &str) -> usize {
    let outcome = grammar.prove(text, &limits()).unwrap();
    let (mut pending, mut count) = (vec![outcome.derivations()[0].tree()], 0);
    while let Some(node) = pending.pop() {
        count += node.rules().count();
        pending.extend(node.premises().filter(|it: &ProofNode| !it.span().is_empty()));
    }
    count
}

#[test]
fn proofs_are_about_as_large_as_was_asked() {
    for path in [
        "tests/cases/properties/stlc.rag",
        "grammars/languages/json.rag",
        "tests/cases/properties/while.rag",
    ] {
        let grammar = load(path);
        for size in [20, 150] {
            let texts = texts(drawn(&grammar, 1).size(size).take(20));
            let mean =
                texts.iter().map(|text| rules_in(&grammar, text)).sum::<usize>() / texts.len();
            assert!((size / 2..=size * 2).contains(&mean), "{path}: {mean} for {size}");
        }
    }
}

#[test]
fn raw_sentences_are_lines_or_else_bytes() {
    let folder = Folder::with(&[("g.rag", r"<S, #> -> 'a\u{ff}'")]);
    assert_eq!(folder.rag(&["generate", "g.rag", "--format", "raw"]).1, "aÿ\n");
    let mut command = assert_cmd::cargo::cargo_bin_cmd!("rag");
    command.arg("generate").arg(folder.path("g.rag")).args([
        "--format",
        "raw",
        "--encoding",
        "bytes",
    ]);
    assert_eq!(command.unwrap().stdout, b"a\xff");
}

#[test]
#[ignore = "needs luac5.4"]
fn luac_accepts_every_random_program() {
    let programs = texts(drawn(&load("grammars/languages/lua.rag"), 1).take(1_000));
    assert!(share(&programs, |program| program.contains("end")) > 20);
    let folder = Folder::with(&[]);
    for program in programs {
        // A byte-order mark that is drawn as its three bytes must reach the file as those.
        let rest = program.strip_prefix("\u{ef}\u{bb}\u{bf}");
        let text = rest.map_or(program.clone(), |rest| format!("\u{feff}{rest}"));
        std::fs::write(folder.path("it.lua"), text).unwrap();
        let luac =
            std::process::Command::new("luac5.4").arg("-p").arg(folder.path("it.lua")).output();
        assert!(luac.unwrap().status.success(), "{program:?}");
    }
}
