//! The errors that stop a grammar from loading, as a user reads them.

use insta::assert_snapshot;
use rag::Grammar;

use crate::support::gallery;

fn error(text: &str) -> rag::Error {
    Grammar::parse("test.rag", text).expect_err(text)
}

fn errors(cases: &[(&str, &str)]) -> String {
    gallery(cases.iter().map(|(title, text)| (*title, error(text).to_string())))
}

fn lines(text: &str) -> Vec<usize> {
    error(text).diagnostics().iter().map(|error| error.position().unwrap().0).collect()
}

#[test]
fn unreadable_text_is_named() {
    assert_snapshot!(errors(&[
        ("open string", "<S, #> -> 'it's'"),
        ("open regex", "&N ::= /[0-9]+"),
        ("bad escape", r"<S, #> -> 'a\d'"),
        ("surrogate", r"<S, #> -> '\u{d800}'"),
        ("unquoted digit", "<S, #> -> 0"),
        ("unquoted sign", "<S, #> -> 'a' % 'b'"),
        ("nameless variable", "<S, & v> -> #"),
        ("control character", "<S, #> -> \u{1b}[0m"),
        ("UTF-16 without a mark", "<\0S\0"),
    ]));
}

#[test]
fn habits_from_other_notations_get_advice() {
    assert_snapshot!(errors(&[
        ("bare nonterminal", "S -> 'a'"),
        ("bare nonterminal after a line", "Start: S\nS ::= 'a'"),
        ("BNF nonterminal", "<S, #> -> <A>"),
        ("BNF arrow", "<S, #> ::= 'a'"),
        ("long arrow", "<S, #> --> 'a'"),
        ("alternatives", "<S, #> -> 'a' | 'b'"),
        ("repetition", "<S, #> -> 'a'*"),
        ("class", "<S, #> -> [a-z]"),
        ("regex in a body", "<S, #> -> /[a-z]/"),
        ("semicolon", "<S, #> -> 'a';"),
        ("commas", "<S, #> -> <A, #>, <B, #>"),
        ("call", "<S, F('a', 'b')> -> #"),
        ("bare query", "<S, A ? 'x'> -> #"),
        ("braces", "<S, #> -> { 'a' }"),
        ("dollar", "<S, $v> -> <A, $v>"),
        ("hyphen", "<my-rule, #> -> 'a'"),
        ("hash comment", "# it's a comment"),
        ("block comment", "/* a comment */"),
    ]));
}

#[test]
fn slips_in_keywords_types_and_conditions_get_advice() {
    assert_snapshot!(errors(&[
        ("unknown keyword", "start: S"),
        ("no colon", "Start S"),
        ("no start", "Start:\n<S, #> -> 'a'"),
        ("name of two words", "Name: My Grammar\n<S, #> -> 'a'"),
        ("unquoted path", "Import: lib.rag"),
        ("two imports", "Import: Lists, Maps"),
        ("unquoted input", "Accept: a"),
        ("arrow in a test", "Accept: 'a' -> #"),
        ("value of a rejection", "Reject: 'a' => #"),
        ("no semicolon", "&x : &LETTER\n<S, &x> -> &x"),
        ("two variables", "&x, &y : &LETTER; <S, &x> -> &x &y"),
        ("type without &", "&x : LETTER; <S, &x> -> &x"),
        ("definition without &", "N ::= /[0-9]+/"),
        ("definition with =", "&N = /[0-9]+/"),
        ("definition without slashes", "&N ::= [0-9]+"),
    ]));
}

#[test]
fn one_run_reports_every_broken_rule() {
    let text = "<A, &v> -> <B, &v\n<B, #> -> 'b'\n<C #> -> 'c'\n<D, F[&x> -> 'd'\n<E, &y> -> 'e'\n<F, #> -> 'f";
    assert_eq!(lines(text), [1, 3, 4, 5, 6]);
    assert_snapshot!(error(text));
}

#[test]
fn lines_are_counted_alike_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(lines(&["<A, #> -> 'a'", "<B> -> 'b'", "", "<C> -> 'c'"].join(end)), [2, 4]);
    }
}

#[test]
fn what_stands_in_the_wrong_place_is_named() {
    assert_snapshot!(errors(&[
        ("terminal as a head", "<'a', #> -> 'a'"),
        ("query in a head", "<F[(A ? 'a')], #> -> #"),
        ("query as a pattern", "<S, #> -> <A, (A ? 'a')>"),
        ("query as text", "<S, #> -> (A ? 'a')"),
        ("query in a condition", "&x != (A ? 'a'); <F[&x], #> -> #"),
        ("variable in the start", "Start: F[&x]"),
        ("variable in a test", "Accept: 'a' => &x"),
        ("two starts", "Start: A\nStart: B"),
    ]));
}

#[test]
fn a_variable_that_is_never_known_is_explained() {
    assert_snapshot!(errors(&[
        ("unbound", "<S, &v> -> 'a'"),
        ("misspelt", "<S, &vlaue> -> <A, &value>"),
        ("too wide to range over", "&w : &WORD; <S, &w> -> 'a'"),
        ("circle", "<S, #> -> <F[&a], &b> <F[&b], &c> <F[&c], &a>"),
        ("text too early", "<S, &v> -> &v <A, &v>"),
        ("forgotten arrow", "<S, &v> -> <F['a'], &v>\n<F[&x], &x> 'a'"),
    ]));
}

#[test]
fn errors_in_types_point_into_the_regex() {
    assert_snapshot!(errors(&[
        ("misspelt", "&x : &letter; <S, &x> -> &x"),
        ("undefined", "&x : &NUMBER; <S, &x> -> &x"),
        ("defined twice", "&N ::= /a/\n&N ::= /b/"),
        ("bad regex", "&N ::= /x[0-9+/"),
        ("unknown class", r"&N ::= /\p{Digits}/"),
        ("anchor", "&N ::= /^a$/"),
    ]));
}

#[test]
fn each_limit_on_a_grammar_is_named() {
    let many_types: String = (0..30).map(|n| format!("&T{n} ::= /(a{{300}}){{300}}/\n")).collect();
    assert_snapshot!(errors(&[
        ("nesting", &format!("<S, {}#{}> -> #", "F[".repeat(10_000), "]".repeat(10_000))),
        ("length of a rule", &format!("<S, #> -> {}", "'a' ".repeat(30_000))),
        ("size of a grammar", &" ".repeat(5 << 20)),
        ("length of a regex", &format!("&N ::= /{}/", "a".repeat(10_001))),
        ("nesting of a regex", &format!("&N ::= /{}a{}/", "(".repeat(200), ")".repeat(200))),
        ("repetition in a regex", "&N ::= /(a{1000}){1000}/"),
        ("size of all types", &many_types),
    ]));
}

#[test]
fn a_flood_of_errors_is_cut_off() {
    for line in ["%\n", "<S> -> #\n", "<S, &v> -> #\n"] {
        assert_eq!(lines(&line.repeat(1000)), Vec::from_iter(1..=50), "for {line}");
    }
}
