//! Imports in a grammar that is reached through a symbolic link.

use rag::Grammar;

use super::client::Editor;
use crate::support::{Folder, load, values};

const REAL: (&str, &str) = ("lib/real.rag", "Import: 'part.rag'  <R, &v> -> <P, &v>");

/// `files`, and `link.rag`, which leads to [`REAL`].
fn linked(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(&[&[REAL], files].concat());
    std::os::unix::fs::symlink(REAL.0, folder.path("link.rag")).unwrap();
    folder
}

#[test]
fn a_neighbour_of_the_file_or_of_its_link_is_found_in_any_order_of_imports() {
    for part in ["lib/part.rag", "part.rag"] {
        for imports in [
            "Import: 'link.rag'",
            "Import: 'link.rag'  Import: 'lib/real.rag'",
            "Import: 'lib/real.rag'  Import: 'link.rag'",
            "Import: 'lib/real.rag'  Import: 'late.rag'",
        ] {
            let main = format!("{imports}  Start: R");
            let late = ("late.rag", "Import: 'link.rag'");
            let folder = linked(&[("main.rag", &main), late, (part, "<P, 'p'> -> 'x'")]);
            for root in ["main.rag", "link.rag"] {
                let grammar = load(folder.path(root)).with_start(&"R".parse().unwrap());
                assert_eq!(values(&grammar, "x"), ["'p'"], "{root} with {part} and {imports}");
            }
        }
    }
}

#[test]
fn a_grammar_that_relies_on_the_neighbour_of_a_link_keeps_its_meaning() {
    let folder =
        linked(&[("part.rag", "<P, 'link'> -> 'x'"), ("lib/part.rag", "<P, 'real'> -> 'x'")]);
    for (root, value) in [("link.rag", "'link'"), (REAL.0, "'real'")] {
        let grammar = load(folder.path(root)).with_start(&"R".parse().unwrap());
        assert_eq!(values(&grammar, "x"), [value]);
    }
}

#[test]
fn an_import_that_is_found_late_counts_where_its_line_stands() {
    let folder = Folder::with(&[
        (
            "main.rag",
            "Import: 'lib/real.rag'  Import: 'late.rag'  <S, 'a'> -> <A>  <S, 'b'> -> <B>",
        ),
        ("late.rag", "Import: 'link.rag'"),
        ("lib/real.rag", "Import: 'a.rag'  Import: 'b.rag'"),
        ("a.rag", "A ::= /x/"),
        ("lib/b.rag", "B ::= /x/"),
    ]);
    std::os::unix::fs::symlink("lib/real.rag", folder.path("link.rag")).unwrap();
    let grammar = load(folder.path("main.rag")).with_start(&"S".parse().unwrap());
    assert_eq!(values(&grammar, "x"), ["'a'"]);
}

#[test]
fn a_missing_import_names_both_places() {
    let folder = linked(&[]);
    let error = Grammar::load(folder.path("link.rag")).unwrap_err();
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    assert!(diagnostic.message().contains(&*folder.path("part.rag").to_string_lossy()), "{error}");
    assert!(diagnostic.help_text().unwrap().contains("lib/part.rag"), "{error}");
}

#[test]
fn a_file_that_is_open_through_a_link_stands_in_for_the_real_one() {
    let main = ("main.rag", "Import: 'lib/real.rag'  <S, #> -> <New>");
    let mut editor = Editor::with(&[main, (REAL.0, "")]);
    std::os::unix::fs::symlink(REAL.0, editor.folder.path("link.rag")).unwrap();
    editor.write("link.rag", "\n<New, #> -> #");
    let definition = editor.ask_at("definition", "main.rag", "New");
    assert_eq!(editor.places(&definition), ["link.rag:2 New"]);
}
