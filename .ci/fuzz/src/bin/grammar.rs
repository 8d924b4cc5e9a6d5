//! Reads, lints and formats a grammar, and checks, derives and verifies the inputs of its first tests.

#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use rag::{Format, Grammar, Rendering, Test, format_grammar};
use rag_fuzz::{assert_printable, limits, render, seed_with_grammars};

fuzz_target!(init: seed_with_grammars("grammar"), |text: &str| -> Corpus {
    if may_import_a_file(text) {
        return Corpus::Reject;
    }
    let loaded = Grammar::parse("fuzz.rag", text);
    format(text, loaded.as_ref().ok());
    match loaded {
        Ok(grammar) => {
            grammar.lint().iter().for_each(assert_printable);
            grammar.tests().iter().take(3).for_each(|test| run(&grammar, test));
        }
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

/// Formatting changes only white space, is stable, and keeps what the grammar means.
fn format(text: &str, grammar: Option<&Grammar>) {
    let formatted = match format_grammar("fuzz.rag", text) {
        Ok(formatted) => formatted,
        Err(error) => return assert!(grammar.is_none(), "{error}"),
    };
    let is_visible = |c: &char| !c.is_whitespace() && !matches!(c, '\u{feff}' | '\u{200b}');
    assert!(formatted.chars().filter(is_visible).eq(text.chars().filter(is_visible)));
    assert_eq!(format_grammar("fuzz.rag", &formatted).as_ref(), Ok(&formatted));
    let reloaded = Grammar::parse("fuzz.rag", &formatted).ok();
    assert_eq!(grammar.is_some(), reloaded.is_some());
    let Some((before, after)) = grammar.zip(reloaded) else { return };
    assert_eq!(before.tests().len(), after.tests().len());
    for test in before.tests().iter().take(3) {
        let outcomes = [before, &after].map(|grammar| test.run(grammar, &limits()));
        if let [Ok(before), Ok(after)] = outcomes
            && before.is_complete()
            && after.is_complete()
        {
            assert_eq!(before.values(), after.values());
        }
    }
}

fn run(grammar: &Grammar, test: &Test) {
    let Ok(checked) = test.run(grammar, &limits()) else { return };
    if let Some(failure) = checked.failure() {
        return assert_printable(&failure.report("input", 1));
    }
    assert_printable(&checked);
    if test.is_query() {
        return;
    }
    let derived = grammar.derive(test.input(), &limits()).unwrap();
    if !(checked.is_complete() && derived.is_complete()) {
        return;
    }
    assert_eq!(checked.values(), derived.values());
    let typed = Rendering::new(Format::Text).quoted(true).explain(true);
    for rendering in [Rendering::new(Format::Json), Rendering::new(Format::Proof), typed] {
        if let Some(text) = render(&derived, &rendering) {
            let verification = grammar.verify("proof", &text, &limits()).unwrap();
            assert!(verification.fault().is_none(), "{verification:?}");
        }
    }
}
