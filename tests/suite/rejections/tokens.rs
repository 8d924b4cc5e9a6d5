//! Rejections by grammars with tokens, and by those of whole languages.

use insta::assert_snapshot;

use super::{IMP, rejected};
use crate::support::{gallery, load, parse};

#[test]
fn a_rejection_speaks_of_tokens_and_never_of_layout() {
    let tokens = load("tests/cases/notation/tokens.rag");
    let comments = load("tests/cases/notation/nested-comments.rag");
    let lookahead = load("tests/cases/notation/lookahead.rag");
    let slashes = parse("Layout: / |\\/\\*([^*]|\\*+[^*\\/])*\\*+\\//\n<S, #> -> `a` `/` `b`");
    assert_snapshot!(gallery([
        ("keyword for a name", rejected(&tokens, "x = # why\n  then;").1),
        ("longest match", rejected(&tokens, "x = a orb;").1),
        ("no token", rejected(&tokens, "x = $;").1),
        ("lone CR", rejected(&tokens, "x = (1\ror 2\r;").1),
        ("comment by rules", rejected(&comments, "1 (* a\n(* b *)\nc").1),
        ("comment by regex", rejected(&slashes, "a /* b\nc").1),
        ("after a closer", rejected(&lookahead, "[[a]]]").1),
    ]));
}

#[test]
fn slips_in_lua_are_named() {
    let lua = load("grammars/languages/lua.rag");
    for (input, place, cause, second) in [
        (
            "function f()\n  if x then\n    y()\n  end\n",
            "5:1",
            "expected `end` or a statement",
            Some("1:11"),
        ),
        ("repeat\r  x = 1\r)", "3:1", "expected `until`, ", Some("1:1")),
        ("f(1,\n  2 3)", "2:5", "expected `)`, `,`, ", Some("1:2")),
        ("x )", "1:3", "expected `=`, `,`, ", None),
        ("x = \"abc\ny = 2", "1:5", "String is not closed before the end of the line", None),
        ("x = 'a\\qb'", "1:5", "String cannot go on with 'q'", Some("1:8")),
        ("x = 1 --[[ a]\nb", "2:2", "found the end of input", Some("1:9")),
        ("x = [==[ a]]\nb", "2:2", "found the end of input", Some("1:5")),
        ("local x <const> = 1\nx = 2", "2:1", "x is a constant, and cannot be assigned to", None),
        ("do break end", "1:4", "break is outside a loop", None),
    ] {
        let (_, report) = rejected(&lua, input);
        let headline = report.lines().next().unwrap();
        assert!(
            headline.starts_with(&format!("input:{place}: ")) && headline.contains(cause),
            "{report}"
        );
        let note =
            report.lines().nth(3).and_then(|line| line.strip_prefix("input:")?.split_once(": "));
        assert_eq!(note.map(|(place, _)| place), second, "{report}");
    }
}

#[test]
fn the_first_line_names_a_type_error_or_an_unbound_name() {
    let (lambda, imp) = (load("grammars/languages/typed-lambda.rag"), load(IMP));
    for (grammar, input, cause) in [
        (&lambda, "x", "unknown Name 'x'"),
        (&lambda, r"(\x:Bool.x) x", "unknown Name 'x'"),
        (&lambda, r"\x:Bool.xy", "1:9: rejected: unknown Name 'xy'"),
        (
            &lambda,
            r"\flag:Bool.if flat then true else false",
            "1:15: rejected: unknown Name 'flat'",
        ),
        (&lambda, r"\flag:Bool.fla", "1:12: rejected: unknown Name 'fla'"),
        (&lambda, "true false", "gives Bool, but rule 7 @T-App needs Arrow[*, *]"),
        (&lambda, r"\f:Bool->Bool.f f", "gives Arrow[Bool, Bool], but rule 7 @T-App needs Bool"),
        (
            &lambda,
            r"if \x:Bool.x then true else false",
            "gives Arrow[Bool, Bool], but rule 6 @T-If needs Bool",
        ),
        (
            &lambda,
            r"if true then true else \x:Bool.x",
            "gives Arrow[Bool, Bool], but rule 6 @T-If needs Bool",
        ),
        (&imp, "x := y", "Get[#, 'y'] has no value"),
        (&imp, "x := 1; y := x + z + 2", "Get[Entry['x', '1'], 'z'] has no value"),
        (&imp, "i := 0; while i <= n do i := i + 1 end", "Get[Entry['i', '0'], 'n'] has no value"),
        (&imp, "i := 0; while i <= 3 do s := s + i end", "Get[Entry['i', '0'], 's'] has no value"),
    ] {
        let (_, report) = rejected(grammar, input);
        assert!(report.lines().next().unwrap().contains(cause), "{report}");
    }
}

#[test]
fn a_syntax_error_is_not_blamed_on_a_type() {
    let lambda = load("grammars/languages/typed-lambda.rag");
    for (input, cause) in [
        ("true )", "expected end of input, found `)`"),
        ("(true", "expected `)`, found the end of input"),
        ("if true else", "expected `then`, found `else`"),
        (r"\x:Bool.x)", "expected end of input, found `)`"),
    ] {
        let (_, report) = rejected(&lambda, input);
        assert!(report.lines().next().unwrap().ends_with(cause), "{report}");
    }
}

#[test]
fn plain_text_before_layout_gets_a_hint_to_write_a_token() {
    let rules = r"Name ::= /[a-z]+/  <S, #> -> <Name> '+=' <Name>  <S, #> -> '\n' <Name> '=' '!'";
    for layout in ["Layout: / +/", "Layout: Gap  <Gap, #> -> ~' '  <Gap, #> -> ' ' <Gap>"] {
        let grammar = crate::support::parse(&format!("{rules}  {layout}"));
        let hint = |input| {
            let outcome = grammar.check(input, &crate::support::limits()).unwrap();
            let report = outcome.failure().unwrap().report("input", 1);
            report.split_once("help: ").map(|(_, hint)| hint.to_owned())
        };
        let expected =
            "'+=' is plain text, which skips no layout after it; for a token, write `+=`";
        assert_eq!(hint("a += b").as_deref(), Some(expected));
        assert_eq!([hint("a +=!"), hint("\n a"), hint("\na= !")], [None, None, None]);
    }
}

#[test]
fn a_word_that_another_environment_generates_is_not_unknown() {
    let grammar = crate::support::parse(
        "Start: S  Layout: / */  CHARACTER ::= /(?s:.)/  PAIRS ::= /(ab)+/
        <S, &v> -> <Main, &v> `a`
        <Main, &v> -> <Star[Either[Star[Either[Skip[Plus['b']], Star[Either['a', 'a']]]], Star[Skip[Plus[`a`]]]]], &v>
        <Star[*], #> -> #
        <Star[&a], &v &w> -> <Star[&a], &v> <&a, &w>
        <Plus[&a], &v> -> <&a, &v>
        <Plus[&a], &v &w> -> <Plus[&a], &v> <&a, &w>
        <Either[&a, *], &v> -> <&a, &v>
        <Either[*, &b], &v> -> <&b, &v>
        <Skip[&a], #> -> <&a>
        <Skip[&a], #> -> '(' <Skip[&a]> ')'",
    );
    let (_, report) = rejected(&grammar, "bab");
    assert!(report.starts_with("input:1:4: rejected: expected "), "{report}");
}
