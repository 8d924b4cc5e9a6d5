//! Where a rejection points, and what it lists there.

use insta::assert_snapshot;
use rag::Grammar;
use serde_json::json;

use super::{at, explained, rejected};
use crate::support::{gallery, parse};

const LISTS: &str = r"Start: File
Import: Combinators
&NAME ::= /\p{L}+/
<File, &v> -> <Spaces, #> <Star[Token[Form]], &v>
<Form, List[&v]> -> '(' <Spaces, #> <Optional[Separated[Form, Space Spaces] Spaces], &v> ')'
&n : &NAME; <Form, Name[&n]> -> &n";

fn headline(grammar: &Grammar, input: &str) -> String {
    let (_, report) = rejected(grammar, input);
    report.lines().next().unwrap().split_once("rejected: ").unwrap().1.to_owned()
}

#[test]
fn a_set_of_characters_fails_at_the_character() {
    let sign = parse("Import: Combinators\n<S, #> -> 'a' <Optional[OneOf['+-']], &sign> ':'");
    let quoted = parse("Import: Combinators\n<S, #> -> '<' <Plus[NoneOf['<>']]> '>'");
    let lines = parse("Import: Combinators\n<S, #> -> 'a' <OneOf['+-']> '\\nb'");
    assert_snapshot!(gallery([
        ("one of", explained(&sign, "a;", at(1, &["'+'", "'-'", "':'"]))),
        ("at the end", explained(&sign, "a", at(1, &["'+'", "'-'", "':'"]))),
        ("after it", explained(&sign, "a+;", at(2, &["':'"]))),
        ("at a line end", explained(&lines, "a\nb", at(1, &["'+'", "'-'"]))),
        ("none of", explained(&quoted, "<a<>", at(2, &["'>'", "any character but '<>'"]))),
    ]));
}

#[test]
fn an_unclosed_bracket_gets_a_second_caret() {
    let lists = parse(LISTS);
    let open = json!({"rule": 2, "offset": 0, "line": 1, "column": 1});
    for rest in ["(b c)\n".repeat(2), "(b c)\n".repeat(400), "b\n".repeat(400)] {
        let (failure, report) = rejected(&lists, &format!("(a\n{rest}"));
        assert_eq!(failure["open"][0], open);
        assert!(report.contains("input:1:1: note: the unfinished Form"), "{report}");
        assert!(!format!("{failure}{report}").contains("COMBINATORS"), "{report}");
    }
    assert_snapshot!(gallery([
        ("outermost", rejected(&lists, "(a\n(b c)\n(b c)").1),
        ("inner", rejected(&lists, "(a\n  (b\n   (c d)\n   e").1),
        ("on the same line", rejected(&lists, "(a\n(b c").1),
        ("nothing is open", rejected(&lists, "(a)\n)").1),
    ]));
}

#[test]
fn open_rules_come_innermost_first_and_have_read_something() {
    let nested = parse("<S, #> -> '(' <T> ')'\n<T, #> -> 'é\\n' <U> '.'\n<U, #> -> 'u'");
    let open = json!([
        {"rule": 2, "offset": 1, "line": 1, "column": 2},
        {"rule": 1, "offset": 0, "line": 1, "column": 1},
    ]);
    assert_eq!(rejected(&nested, "(é\nx").0["open"], open);
    assert_eq!(rejected(&nested, "x").0["open"], json!([]));
}

#[test]
fn a_second_caret_counts_from_the_first_line() {
    let outcome = parse(LISTS).check("(a\nb", &crate::support::limits()).unwrap();
    let report = outcome.failure().unwrap().report("file", 10);
    assert!(report.starts_with("file:11:2: ") && report.contains("\nfile:10:1: note"), "{report}");
}

#[test]
fn white_space_is_expected_only_if_nothing_else_is() {
    let spaced = parse(
        "Import: Combinators\n<S, #> -> 'a' <Space> 'b' <Optional['  ']> <Optional[Gap]> ';'\n\
        &g : &GAP; <Gap, #> -> &g\n&GAP ::= /\\s+/",
    );
    assert_eq!(headline(&spaced, "a b?"), "expected ';', found '?'");
    assert_eq!(rejected(&spaced, "a b?").0["expected"], json!(["&GAP", "' '", "';'"]));
    assert_eq!(headline(&spaced, "a?"), r"expected ' ', '\n', '\r' or '\t', found '?'");
}

#[test]
fn what_cannot_be_seen_is_given_by_its_code_point() {
    let lists = parse(LISTS);
    for c in "\u{a0}\u{200b}\u{feff}\u{2028}\u{202e}\u{2066}\u{301}\u{ad}\u{fe0f}\u{2800}".chars() {
        let (_, report) = rejected(&lists, &format!("(a{c}b)"));
        assert!(report.contains(&format!("found '{}'", c.escape_unicode())), "{report}");
        assert!(!report.contains(c), "{report}");
    }
    let guard = parse("&w : &ANY; <S, #> -> &w <No[&w]>\n<No['a'], #> -> #\n&ANY ::= /.+/");
    assert!(!rejected(&guard, "a\u{202e}b").1.contains('\u{202e}'));
    let error = Grammar::parse("g\u{202e}.rag", "<S, #> -> 'a\u{200b}'\u{a0}\u{202e}").unwrap_err();
    assert!(error.to_string().is_ascii(), "{error}");
    // A mark on a letter can be seen, and a value keeps its spelling.
    assert!(rejected(&guard, "e\u{301}").1.contains("No['e\u{301}']"));
    assert_eq!(rejected(&guard, "\u{a0}").0["guards"][0]["text"], "No['\u{a0}']");
}

#[test]
fn every_kind_of_line_end_counts_once() {
    for end in ["\r", "\n", "\r\n"] {
        let (failure, report) = rejected(&parse(LISTS), &["(a)", "(b)", "(c 1)", "(d)"].join(end));
        assert_eq!((&failure["line"], &failure["column"]), (&json!(3), &json!(4)));
        assert!(report.contains("\n  3 | (c 1)\n    |    ^"), "{report}");
    }
}

#[test]
fn what_closes_or_continues_a_rule_comes_first() {
    let list = "<List, #> -> '[' <Items> ']'\n<Items, #> -> <E>\n<Items, #> -> <E> ',' <Items>\n\
        &d : &DIGIT; <E, #> -> &d <Gap>\n<Gap, #> -> #\n<Gap, #> -> ' ' <Gap>\n&DIGIT ::= /[0-9]/";
    for rule in
        ["<E, #> -> <E> '!N' <E>", "<E, #> -> <E> '!N'", "<E, #> -> <E> <Op>\n<Op, #> -> '!N'"]
    {
        let ways = (0..100).map(|n| format!("\n{}", rule.replace('N', &n.to_string())));
        let grammar = parse(&ways.fold(list.to_owned(), |rules, way| rules + &way));
        let expected =
            "expected ']', ',', '!0', '!1', '!10', '!11', '!12', '!13' or 94 more, found '?'";
        assert_eq!(headline(&grammar, "[1,2 ?"), expected);
        assert_eq!(rejected(&grammar, "[1,2 ?").0["expected"].as_array().unwrap().len(), 103);
    }
    let digits = parse("Import: Combinators\n<S, #> -> <OneOf['0123456789abcdefxy+,-']>");
    let expected = "expected '+', ',', '-', '0'..'9', 'a'..'f', 'x' or 'y', found '?'";
    assert_eq!(headline(&digits, "?"), expected);
}

#[test]
fn a_variable_of_two_types_reads_only_what_both_allow() {
    let both = |first: &str, second: &str| {
        parse(&format!("&A ::= /{first}/\n&B ::= /{second}/\n&x : &A; &x : &B; <S, #> -> &x '.'"))
    };
    for (first, second, input, offset) in [
        ("[a-z]+", "[a-c]+", "abxy.", 2),
        ("[a-c]+", "[a-z]+", "abxy.", 2),
        ("[a-z]+", "[a-z]{2}", "abcd.", 2),
        // Each type could go on, but no member of both starts so.
        ("x|a*b", "x|a*c", "aaab.", 0),
        ("[a-z]+", "[a-z]{3}", "ab.", 2),
    ] {
        assert_eq!(rejected(&both(first, second), input).0["offset"], offset, "{first} {second}");
    }
}

#[test]
fn a_condition_on_a_free_variable_is_run_as_soon_as_it_can_be() {
    let never = parse("&A ::= /a/\n&x : &A; &x != 'a'; <S, &x> -> 'bcd'");
    assert_eq!(rejected(&never, "bcd").0["offset"], 0);
    let later = parse("&A ::= /a/\n&x : &A; &y : &LETTER; &x != &y; <S, &x> -> &y 'bcd'");
    assert_eq!(rejected(&later, "abcd").0["offset"], 1);
}
