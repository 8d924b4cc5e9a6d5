//! Reads a grammar, and checks, derives and verifies the inputs of its first tests.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use rag::{Format, Grammar, Rendering};
use rag_fuzz::{assert_printable, limits, render, seed_with_grammars};

fuzz_target!(init: seed_with_grammars("grammar"), |text: &str| -> Corpus {
    if may_import_a_file(text) {
        return Corpus::Reject;
    }
    match Grammar::parse("fuzz.rag", text) {
        Ok(grammar) => grammar.tests().iter().take(3).for_each(|test| run(&grammar, test.input())),
        Err(error) => assert_printable(&error),
    }
    Corpus::Keep
});

/// A made-up path could name any file on the machine, so only built-in libraries are imported.
fn may_import_a_file(text: &str) -> bool {
    let names_a_library = |rest: &str| {
        rest.strip_prefix(": ").is_some_and(|name| name.starts_with(char::is_alphabetic))
    };
    !text.split("Import").skip(1).all(names_a_library)
}

fn run(grammar: &Grammar, input: &str) {
    let Ok(checked) = grammar.check(input, &limits()) else { return };
    if let Some(failure) = checked.failure() {
        return assert_printable(&failure.report("input", 1));
    }
    let derived = grammar.derive(input, &limits()).unwrap();
    if !(checked.is_complete() && derived.is_complete()) {
        return;
    }
    assert_eq!(checked.values(), derived.values());
    for rendering in [Rendering::new(Format::Json), Rendering::new(Format::Text).quoted(true)] {
        if let Some(text) = render(&derived, &rendering) {
            let verification = grammar.verify("proof", &text, &limits()).unwrap();
            assert!(verification.fault().is_none(), "{verification:?}");
        }
    }
}
