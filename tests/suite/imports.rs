//! `Import:` lines.

use insta::assert_snapshot;

use crate::support::{Folder, gallery, load, values};

/// The values of `input` under the first of `files`.
fn values_in(files: &[(&str, &str)], input: &str) -> Vec<String> {
    values(&load(Folder::with(files).path(files[0].0)), input)
}

#[test]
fn a_path_is_relative_to_the_file_that_names_it() {
    let files = [
        ("top/main.rag", "Import: 'lib/a.rag'  <S, &v> -> <A, &v>"),
        ("top/lib/a.rag", "Import: '../../b.rag'  <A, 'a' &v> -> <B, &v>"),
        ("b.rag", "<B, 'b'> -> 'x'"),
        ("top/b.rag", "<B, 'wrong'> -> 'x'"),
    ];
    assert_eq!(values_in(&files, "x"), ["'ab'"]);
}

#[test]
fn files_may_import_each_other_and_themselves() {
    let files = [
        (
            "even.rag",
            "Import: 'odd.rag'  Import: 'even.rag'  <Even, 'e'> -> #  <Even, &v> -> 'x' <Odd, &v>",
        ),
        ("odd.rag", "Import: 'even.rag'  <Odd, &v> -> 'x' <Even, &v>"),
    ];
    assert_eq!(values_in(&files, "xxxx"), ["'e'"]);
    assert_eq!(values_in(&files, "xxx"), [""; 0]);
}

#[test]
fn a_file_is_read_once_however_it_is_named() {
    let files = [
        (
            "main.rag",
            "Import: 'a.rag'  Import: 'lib/b.rag'  Import: Lists  &d : &D; <S, &d> -> <A, #> &d",
        ),
        ("a.rag", "&D ::= /[0-9]/  <A, #> -> 'a'"),
        ("lib/b.rag", "Import: '../lib/../a.rag'  Import: Lists"),
    ];
    assert_eq!(values_in(&files, "a1"), ["'1'"]);
}

#[test]
fn an_imported_name_start_and_tests_do_not_count() {
    let folder = Folder::with(&[
        ("main.rag", "Import: 'a.rag'  <S, #> -> <A, #>"),
        ("bare.rag", "Import: 'a.rag'"),
        ("a.rag", "Name: Other  Start: A  <A, #> -> 'a'  Accept: 'a'"),
    ]);
    let grammar = load(folder.path("main.rag"));
    assert_eq!((grammar.name(), grammar.start().unwrap().as_str()), ("main", "S"));
    assert!(grammar.tests().is_empty());
    assert_eq!(load(folder.path("bare.rag")).start(), None);
}

#[test]
fn a_files_own_type_wins_within_that_file() {
    let files = [
        (
            "main.rag",
            "Import: 'a.rag'  Import: 'b.rag'  &T ::= /m/  &t : &T; <S, &t &v> -> &t <A, &v>",
        ),
        ("a.rag", "&T ::= /a/  &UNUSED ::= /a/  &t : &T; <A, &t> -> &t"),
        ("b.rag", "&T ::= /b/  &UNUSED ::= /b/"),
    ];
    assert_eq!(values_in(&files, "ma"), ["'ma'"]);
    assert_eq!(values_in(&files, "mm"), [""; 0]);
    assert_eq!(values_in(&files, "aa"), [""; 0]);
}

#[test]
fn errors_point_into_the_file_that_has_them() {
    let cases = [
        ("absent file", "Import: 'absent.rag'"),
        ("folder", "Import: 'lib'"),
        ("misspelt library", "Import: Number"),
        ("unknown library", "Import: Parsers"),
        ("library in quotes", "Import: 'Lists'"),
        ("errors in both files", "Import: 'lib/broken.rag'\n<S, &v> -> #"),
        ("clash of rules", "Import: 'a.rag'\n<A[&x], #> -> 'mine'"),
        ("type imported twice", "Import: 'a.rag'\nImport: 'b.rag'\n&t : &T; <S, #> -> &t"),
    ];
    let reports = gallery(cases.map(|(title, text)| {
        let folder = Folder::with(&[
            ("main.rag", text),
            ("a.rag", "&T ::= /a/\n<A[&x], #> -> 'a'"),
            ("b.rag", "&T ::= /b/"),
            ("lib/broken.rag", "<B> -> 'b'\nImport: 'absent.rag'"),
        ]);
        let (status, _, errors) = folder.rag(&["check", "main.rag", "x"]);
        assert_eq!(status, 2, "for {title}");
        (title, errors)
    }));
    // Systems word this, and part a path, each in their own way.
    let not_found = std::fs::File::open("absent.rag").unwrap_err().to_string();
    assert_snapshot!(reports.replace(&not_found, "[not found]").replace('\\', "/"));
}

#[test]
fn imports_with_one_stem_are_cited_apart() {
    let folder = Folder::with(&[
        ("main.rag", "Import: 'c.rag' Import: 'sub/c.rag' Import: 'Maps.rag' <S, #> -> <A B C, #>"),
        ("c.rag", "<A, #> -> #"),
        ("sub/c.rag", "<B, #> -> #"),
        ("Maps.rag", "<C, #> -> #"),
    ]);
    let out = folder.rag(&["derive", "main.rag", "", "--explain"]).1;
    assert!(out.ends_with("rules c:1 c~2:1 Maps~2:1\n"), "{out}");
}
