//! Grammars whose files the caller holds, and grammars that are sent elsewhere with theirs.

use rag::{Engine, Format, Grammar, Limit, Rendering};

use crate::support::{Folder, limits, load, parse, render, values};

fn sent(grammar: &Grammar) -> Grammar {
    serde_json::from_str(&serde_json::to_string(grammar).unwrap()).unwrap()
}

#[test]
fn imports_are_found_among_the_sources_as_among_files() {
    let sources = [
        ("./main.rag", "Import: 'a/x.rag' Import: 'b/y.rag' <S, &x &y> -> <X, &x> <Y, &y>"),
        ("a/x.rag", "Import: '../b/./y.rag' Import: Numbers <X, X[&y]> -> 'x' <Y, &y>"),
        ("b/y.rag", "\u{feff}Import: '../main.rag' <Y, Y> -> 'y'"),
        ("unused.rag", "<"),
    ];
    let grammar = Grammar::from_sources("main.rag", sources).unwrap();
    assert_eq!(values(&grammar, "xyy"), ["X[Y] Y"]);
    assert_eq!(values(&sent(&grammar), "xyy"), ["X[Y] Y"]);
}

#[test]
fn a_file_on_the_disk_does_not_stand_in_for_a_missing_source() {
    let path = "grammars/thesis/or.rag";
    let error = Grammar::from_sources("main.rag", [("main.rag", format!("Import: '{path}'"))]);
    assert_eq!(
        error.unwrap_err().diagnostics()[0].message(),
        format!("cannot import {path}: it is not among the sources that were given")
    );
    let error = Grammar::from_sources(path, [("other.rag", "")]).unwrap_err();
    assert!(error.to_string().contains("it is not among the sources"), "{error}");
}

#[test]
fn an_error_names_the_source_that_it_is_in() {
    let sources = [("main.rag", "Extend: 'lib/base.rag'"), ("lib/base.rag", "\n<S, &v> -> 'a'")];
    let error = Grammar::from_sources("main.rag", sources).unwrap_err();
    assert!(error.to_string().starts_with("lib/base.rag:2:"), "{error}");
}

#[test]
#[cfg(unix)]
fn a_grammar_that_is_sent_needs_none_of_its_files_or_links() {
    let folder = Folder::with(&[
        ("top/main.rag", "Extend: 'link.rag' Import: '../lib/y.rag' Import: 'y.rag' <S, Z> -> <Z>"),
        ("top/y.rag", "<Z, #> -> 'z'"),
        ("lib/base.rag", "Start: S Import: 'more/../y.rag' <S, &y> -> <Y, &y>"),
        ("lib/y.rag", "<Y, Y> -> 'y'"),
        ("lib/more/.keep", ""),
    ]);
    std::os::unix::fs::symlink(folder.path("lib/base.rag"), folder.path("top/link.rag")).unwrap();
    let grammar = load(folder.path("top/main.rag"));
    drop(folder);
    let copy = sent(&sent(&grammar));
    assert_eq!([values(&copy, "y"), values(&copy, "z")], [["Y"], ["Z"]]);
    for input in ["y", "z"] {
        let proof =
            render(&grammar.derive(input, &limits()).unwrap(), Rendering::new(Format::Json));
        assert!(copy.verify("proof", &proof, &limits()).unwrap().is_valid());
    }
}

#[test]
fn a_grammar_that_is_sent_keeps_its_start_and_its_engine() {
    let grammar = parse("<S, #> -> #  <T, #> -> <T> 'a' | #").with_start(&"T".parse().unwrap());
    assert_eq!(values(&sent(&grammar), "aa"), ["#"]);
    let outcome = sent(&grammar.with_engine(Engine::Schema)).check("aa", &limits()).unwrap();
    assert_eq!(outcome.limit(), Some(Limit::Unsupported));
}
