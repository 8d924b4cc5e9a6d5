//! `Extend:`.

use rag::Grammar;

use crate::support::{Folder, assert_verifies, limits, load, values};

const BASE: &str = "Layout: / +/
&DIGIT ::= /[0-1]/
Word ::= /[a-z]+/
@Digit &d : &DIGIT; <S, &d> -> &d
@Word <S, &v> -> <Word, &w> <Kind[&w], &v>
@One <Kind['one'], One> -> #
otherwise; <Kind[*], Other> -> #
Accept: 'two' => Other
Unique: S
";

fn folder(extension: &str) -> Folder {
    Folder::with(&[("base.rag", BASE), ("it.rag", &format!("Extend: 'base.rag'\n{extension}"))])
}

fn extended(extension: &str) -> Grammar {
    load(folder(extension).path("it.rag"))
}

#[test]
fn added_rules_count_as_above_the_otherwise_of_the_base() {
    let grammar = extended("<Kind['two'], Two> -> #  otherwise; <Kind['t' *], T> -> #");
    for (input, value) in [("one", "One"), ("two", "Two"), ("ten", "T"), (" six ", "Other")] {
        assert_eq!(values(&grammar, input), [value]);
        assert_verifies(&grammar, &grammar.derive(input, &limits()).unwrap());
    }
    assert_eq!(values(&extended("otherwise; <Kind[*], Mine> -> #"), "six"), ["Mine"]);
}

#[test]
fn a_named_rule_is_replaced_or_removed() {
    let replaced = extended("@One <Kind['uno'], One> -> #");
    assert_eq!([values(&replaced, "uno"), values(&replaced, "one")], [["One"], ["Other"]]);
    assert_eq!(values(&extended("@One <Kind[*], #> -> {}"), "one"), ["Other"]);
}

#[test]
fn what_is_declared_again_holds_in_the_rules_of_the_base() {
    let grammar = extended("&DIGIT ::= /[0-9]/  Word ::= /[A-Z]+/  Layout: /_/");
    for (input, count) in [("7", 1), ("_A_", 1), ("a", 0), (" A", 0)] {
        assert_eq!(values(&grammar, input).len(), count, "{input}");
    }
    assert!(grammar.lint().is_empty(), "{:?}", grammar.lint());
}

#[test]
fn extensions_stack_and_combine() {
    let folder = Folder::with(&[
        ("base.rag", BASE),
        ("a.rag", "Extend: 'base.rag' @A <Kind['a'], A> -> # &DIGIT ::= /2/"),
        ("b.rag", "Extend: 'base.rag' <Kind['b'], B> -> #"),
        ("both.rag", "Extend: 'a.rag' Extend: 'b.rag' @A <Kind['aa'], A> -> # &DIGIT ::= /3/"),
    ]);
    let grammar = load(folder.path("both.rag"));
    for (input, value) in [("a", "Other"), ("aa", "A"), ("b", "B"), ("3", "'3'")] {
        assert_eq!(values(&grammar, input), [value]);
    }
    assert_eq!(grammar.properties().len(), 1);
}

#[test]
fn the_properties_of_the_base_are_tried_and_its_tests_are_not() {
    let (status, printed, _) = folder("<Kind['two'], Two> -> #").rag(&["test", "it.rag"]);
    assert!(status == 0 && printed.contains("line 9 of base.rag: holds"), "{printed}");
    let (status, _, report) = folder("<S, Zero> -> '0'").rag(&["test", "it.rag"]);
    assert!(status == 1 && report.starts_with("base.rag:9:1: failed"), "{report}");
}

#[test]
fn mistakes_in_extending_are_named() {
    for (extension, said) in [
        ("@Wrod <S, #> -> {}", "the base has no rule @Wrod to remove"),
        ("Extend: 'it.rag'", "cannot extend itself"),
        ("Import: Numbers <Add[*, *], #> -> #", "has rules in both"),
    ] {
        let (status, _, report) = folder(extension).rag(&["check", "it.rag", "0"]);
        assert!(status == 2 && report.contains(said), "{report}");
    }
}
