//! The errors that stop a grammar from loading, as a user reads them.

use insta::assert_snapshot;
use rag::Grammar;

use crate::support::{Folder, gallery};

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
        ("BNF nonterminal", "<S> -> <A>"),
        ("BNF arrow", "<S, #> ::= 'a'"),
        ("long arrow", "<S, #> --> 'a'"),
        ("alternatives in a value", "<S, 'a' | 'b'> -> #"),
        ("repetition", "<S, #> -> *'a'"),
        ("class", "<S, #> -> [a-z]"),
        ("regex in a pattern", "<S, #> -> <A, /[a-z]/>"),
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
        ("definition without a name", "::= /[0-9]+/"),
        ("definition with =", "&N = /[0-9]+/"),
        ("definition without slashes", "&N ::= [0-9]+"),
    ]));
}

#[test]
fn slips_in_patterns_lookaheads_and_tokens_get_advice() {
    assert_snapshot!(errors(&[
        ("wildcard as a value", "<S, F[*]> -> #"),
        ("wildcard that is run", "<S, #> -> <A*, #>"),
        ("wildcard in a test", "Accept: 'a' => F[*]"),
        ("open short pair", "<S, #> -> <A\n<A, #> -> #"),
        ("three components", "<S, #> -> <A, #, #>"),
        ("nothing ahead", "<S, #> -> 'a' ~\n&x : &WORD; <T, &x> -> &x"),
        ("negated pair", "<S, #> -> ~<A, #>"),
        ("negated query", "<S, #> -> ~(A ? 'a')"),
        ("operator ahead", "<S, #> -> ~F['a']"),
        ("lookahead in a pair", "<S, #> -> <~'a', #>"),
        ("lookahead as in a PEG", "<S, #> -> !'a'"),
        ("open regex ahead", "<S, #> -> ~/a"),
        ("open token", "<S, #> -> `while' 'a'"),
        ("backquote escaped in a string", r"<S, #> -> '\`'"),
        ("token with arguments", "<S, #> -> `f`['a']"),
        ("defined fixed token", "If ::= `if`"),
        ("kind in backquotes", "`name` ::= /[a-z]+/"),
        ("kind without slashes", "Number ::= [0-9]"),
        ("flags after a regex", "Select ::= /select/i"),
        ("no layout", "Layout:\n<S, #> -> 'a'"),
        ("layout without slashes", "Layout: [a-z]"),
    ]));
}

#[test]
fn what_tokens_layout_and_lookaheads_cannot_be_is_named() {
    assert_snapshot!(errors(&[
        ("empty kind", "Word ::= /[a-z]*/"),
        ("kind declared twice", "Word ::= /[a-z]+/\nWord ::= /[A-Z]+/"),
        ("kind with rules", "Word ::= /[a-z]+/\n<Word, #> -> '_'"),
        ("fixed token with rules", "<`if`, #> -> 'IF'"),
        ("two layouts", "Layout: / +/\nLayout: /#.*/"),
        ("variable in the layout", "Layout: Gap[&depth]"),
        ("empty token ahead", "<S, #> -> ~``"),
        ("operator ahead", "<S, #> -> ~Digit\n<Digit, #> -> '0'"),
        ("misspelt kind ahead", "Word ::= /[a-z]+/\n<S, #> -> ~Wrod"),
        ("type ahead", "&DIGIT ::= /[0-9]/\n<S, #> -> 'a' ~&DIGIT"),
        ("later variable ahead", "<S, &v> -> ~&v <A, &v>"),
        ("bad regex ahead", "<S, #> -> ~/[a-/"),
        ("word boundary", r"If ::= /if\b/"),
        ("lookahead in a regex", "&IF ::= /if(?![a-z])/"),
        ("variable in a test's query", "Accept: (A ? &x)"),
        ("wildcard in a test's query", "Accept: (A[*] ? 'a')"),
    ]));
}

#[test]
fn slips_in_names_tests_and_properties_get_advice() {
    assert_snapshot!(errors(&[
        ("no name", "@ App <S, #> -> #"),
        ("name of two words", "@T App <S, #> -> #"),
        ("name with a colon", "@App: <S, #> -> #"),
        ("name after a type", "&x : &WORD; @Var <S, &x> -> &x"),
        ("name of nothing", "<S, #> -> # @App"),
        ("variable with @", "<S, @v> -> #"),
        ("pair as a test", "Accept: <A, 'a'>"),
        ("query without ?", "Reject: (A 'a')"),
        ("property of an answer", "Always: S => <A, #>"),
        ("arrow in a property", "Always: <S, #> -> <A, #>"),
        ("half a property", "Always: <S, Bad>\n<S, #> -> #"),
        ("nothing follows", "Always: <S, &v> =>\n<S, #> -> #"),
        ("unique pair", "Unique: <S, &v>"),
    ]));
}

#[test]
fn a_diagnostic_has_a_range_in_characters_and_its_help_apart() {
    let error = error("\u{feff}// é\r\n<S, 'λ'> -> (A ?\n 'é')");
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    assert_eq!(diagnostic.range(), Some(18..28));
    assert_eq!((diagnostic.position(), diagnostic.end_position()), (Some((2, 13)), Some((3, 6))));
    let help = diagnostic.help_text().unwrap();
    assert!(help.starts_with("a query may stand") && error.to_string().ends_with(help));

    let unplaced = &Grammar::load("no such file").unwrap_err().diagnostics()[0].clone();
    assert_eq!(
        (unplaced.range(), unplaced.end_position(), unplaced.help_text()),
        (None, None, None)
    );
}

#[test]
fn only_the_command_names_its_options() {
    let text = "<\0S\0";
    assert!(!error(text).to_string().contains("--"));
    let (_, _, report) = Folder::with(&[("g.rag", text)]).rag(&["lint", "g.rag"]);
    assert!(report.ends_with("name its encoding with --encoding\n"), "{report}");
}

#[test]
fn a_token_in_an_answer_has_one_spelling() {
    let answer: rag::Answer = r"F[`\'\u{41}\`\\\u{a}`,``]".parse().unwrap();
    assert_eq!(answer.as_str(), r"F[`'A\`\\\n`, ``]");
    assert_eq!(answer.as_str().parse(), Ok(answer.clone()));
    assert!("`f`['a']".parse::<rag::Answer>().is_err());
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
        ("in a condition", "&t != V[&m]; <F[&t, &n], #> -> #"),
        ("beside letters that are in use", "<F[&n], &a &n> -> #"),
        ("beside a letter that nothing reads", "<S, &a> -> <A, &b>"),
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
        ("definition without &", "N ::= /[0-9]+/\n&x : &N; <S, &x> -> &x"),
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
