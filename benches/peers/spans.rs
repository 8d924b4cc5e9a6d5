//! What spans cost beside the same JSON without them.

use std::path::Path;

use crate::process::{Contender, ROUNDS, race, show};

/// Each of `inputs` is a name, a grammar and a file.
pub fn compare(inputs: &[[&str; 3]], folder: &Path) {
    println!(
        "\n| workload | `--format json` | with `--spans` | times as long | times the memory |"
    );
    println!("|---|--:|--:|--:|--:|");
    for &[name, grammar, file] in inputs {
        let command = ["check", grammar, "--file", file, "--format", "json", "--spans"];
        let contenders = [&command[..6], &command].map(Contender::rag);
        let [plain, spans] = race(&contenders, ROUNDS, folder)[..] else { unreachable!() };
        let (time, memory) = (spans.seconds / plain.seconds, spans.megabytes / plain.megabytes);
        println!("| {name} | {} | {} | {time:.1} | {memory:.1} |", show(plain), show(spans));
    }
}

/// Finds the spans of a file. As tree-sitter's peer does, it prints only a count.
pub fn locate(grammar: &str, file: &str) {
    let (grammar, text) =
        (rag::Grammar::load(grammar).unwrap(), std::fs::read_to_string(file).unwrap());
    let outcome = grammar.locate(&text, &rag::Limits::default()).unwrap();
    let operators = outcome.terms().flat_map(rag::Term::operators);
    println!("{}", operators.filter_map(rag::Application::span).count());
    assert!(outcome.is_complete() && outcome.verdict() == rag::Verdict::Accept);
    std::mem::forget(outcome);
}
