//! Which message speaks, and what it points at.

use rag::{Expectation, Grammar, Verdict, format_grammar};
use serde_json::Value;

use super::{assert_errors, recovered};
use crate::support::{json_lines, limits, load, parse, values};

const TOKENS: &str = "Layout: /\\s+/\nName ::= /[a-z]+/\nImport: Lists\n";

fn with_tokens(rules: &str) -> Grammar {
    parse(&format!("{TOKENS}{rules}"))
}

#[test]
fn the_cases_give_their_errors_and_the_first_without_recovery() {
    for case in json_lines("tests/cases/messages/expected.jsonl") {
        let grammar = load(format!("tests/cases/messages/{}", case["grammar"].as_str().unwrap()));
        let (input, wanted) = (case["input"].as_str().unwrap(), case["errors"].as_array().unwrap());
        let json =
            |outcome: rag::Outcome| serde_json::from_str::<Value>(&outcome.to_json()).unwrap();
        let (all, first) =
            (json(recovered(&grammar, input)), json(grammar.check(input, &limits()).unwrap()));
        let errors = all["errors"].as_array().unwrap();
        assert_eq!((errors.len(), first.get("errors")), (wanted.len(), None), "{input}");
        for (error, wanted) in errors.iter().zip(wanted).chain([(&first["failure"], &wanted[0])]) {
            match wanted["contains"].as_str() {
                Some(part) => {
                    assert_eq!(error["span"][0], wanted["start"], "{input}");
                    assert!(error["message"].as_str().unwrap().contains(part), "{input}: {error}");
                }
                None => assert_eq!(
                    (&error["span"], &error["message"]),
                    (&wanted["span"], &wanted["message"])
                ),
            }
        }
    }
}

#[test]
fn the_deepest_premise_with_a_message_speaks() {
    let grammar = with_tokens(
        "<S, #> -> <Name, &x> <Outer[&x] ! 'outer'>
         <Outer[&x], #> -> <Middle[&x]>
         <Middle[&x], #> -> <Contains[Item['a'] Item['b'], &x] ! 'inner ' &x> <Last[&x]>
         <Last['a'], #> -> #",
    );
    assert_errors(&grammar, " «b»  ", &["outer"]);
    assert_eq!(grammar.check("c", &limits()).unwrap().failure().unwrap().message(), "inner c");
}

#[test]
fn of_rules_that_get_as_far_one_with_a_message_is_meant() {
    let grammar = with_tokens(
        "<S, #> -> <Name, &x> <Known[&x]>
         <Known[&x], #> -> <Contains[Item['a'], &x]>
         <Known[&x], #> -> <Global[&x]>
         &x != 'c' ! 'not this one'; <Global[&x], #> -> <Contains[Item['b'] Item['c'], &x] ! 'unknown'>",
    );
    assert_errors(&grammar, "«d»", &["unknown"]);
    assert_errors(&grammar, "«c»", &["not this one"]);
}

#[test]
fn a_guard_points_at_what_its_rule_read_last() {
    let grammar = with_tokens(
        "<S, #> -> `(` <Words, &all> `!`? <Distinct[&all] ! 'twice'> `)` (<Contains[&all, 'z'] ! 'no z'> `.`)?
         <Words, &all> -> <Item[Name], &all>+",
    );
    assert_errors(&grammar, "( «a b  a» )", &["twice"]);
    assert_errors(&grammar, "( a a «!» )", &["twice"]);
    assert_errors(&grammar, "( a «)» .", &["no z"]);
}

#[test]
fn equal_values_point_at_their_own_places() {
    let grammar = with_tokens(
        "<S, #> -> <Use, &uses>* <All[&uses]>
         <Use, Use[&x]> -> `use` <Name, &x>
         <All[#], #> -> #
         <All[&use &rest], #> -> <Same[&use], Use[&x]> <Known[&x]> <Whole[&use]> <All[&rest]>
         <Same[&x], &x> -> #
         &x != 'y' ! 'text' @ &x; <Known[&x], #> -> #
         &use != Use['z'] ! 'node ' &use @ &use; <Whole[&use], #> -> #",
    );
    let messages = ["text", "node Use['z']", "text", "node Use['z']"];
    assert_errors(&grammar, "use «y» use a «use z» use «y» «use z» ", &messages);
}

#[test]
fn a_pair_that_reads_speaks_only_if_it_has_no_value_that_fits() {
    let grammar = with_tokens(
        "<S, #> -> `begin` <Name, &x> `=` <Sum ! 'a sum follows'> `end` <Name, &x ! 'this ends ' &x>
         <Sum, #> -> (<Name> | `(` <Sum> `)`) ++ `+`",
    );
    assert_errors(&grammar, "begin a = «end» a", &["a sum follows"]);
    assert_errors(&grammar, "begin a = (b + «)» end a", &["a sum follows: expected"]);
    let outcome = assert_errors(&grammar, "begin a = b + «end» a", &["expected"]);
    assert!(!outcome.errors()[0].message().contains("sum"));
    let outcome = assert_errors(&grammar, "begin a = b end «c» ", &["this ends a"]);
    assert_eq!(outcome.repair().unwrap().edits(), []);
}

#[test]
fn a_message_speaks_without_tokens_and_for_an_environment() {
    let tags = parse("<S, #> -> '<' </[a-z]+/, &x> '></' <&x ! 'close ' &x> <'>' ! 'no bracket'>");
    assert_errors(&tags, "<ab></a«c»>", &["close ab"]);
    assert_errors(&tags, "<ab></ab«»", &["no bracket"]);
    let names = parse(
        "Import: Maps\nStart: S[Entry['tea', #]]\nName ::= /[a-z]+/
         <S[&s], #> -> '(' <Bound[&s] ! 'an unknown name'> ')'",
    );
    assert_errors(&names, "(te«n»)", &["an unknown name"]);
}

#[test]
fn a_message_inside_a_forward_reference_speaks() {
    let grammar = load("tests/cases/recovery/labels.rag");
    assert_errors(&grammar, "goto a; goto «x»; goto «y»; labels a", &["no label x", "no label y"]);
    let broken = recovered(&grammar, "goto a goto a; labels a");
    assert_eq!((broken.errors().len(), broken.repair().is_none()), (1, true));
}

#[test]
fn a_description_stands_for_all_that_its_operator_starts_with() {
    let grammar = load("tests/cases/messages/scopes.rag");
    let outcome = grammar.check("let a = ;", &limits()).unwrap();
    let failure = outcome.failure().unwrap();
    assert_eq!(failure.expected(), ["an expression"]);
    let kind = |name: &str| Expectation::Kind(name.to_owned());
    assert_eq!(
        failure.expectations(),
        [Expectation::Text("(".to_owned()), kind("Name"), kind("Number")]
    );
    // What goes on with an expression does not begin one.
    assert_eq!(
        grammar.check("let a = (1", &limits()).unwrap().failure().unwrap().expected(),
        ["`)`", "`+`"]
    );
}

#[test]
fn a_failure_is_an_error_with_bytes_and_input_stays_text() {
    let grammar = parse("&x != 'é\\n\\u{1b}[m{}' ! 'bad ' &x; <S, #> -> 'ü\\n' </[^;]*/, &x> ';'");
    let input = "ü\né\n\u{1b}[m{};";
    let outcome = grammar.check(input, &limits()).unwrap();
    let failure = outcome.failure().unwrap();
    assert_eq!(
        (failure.message(), &input[failure.byte_span()]),
        ("bad é\n\u{1b}[m{}", "é\n\u{1b}[m{}")
    );
    assert_eq!((failure.span(), failure.place()), (2..9, (2, 1)));
    let error: &dyn std::error::Error = failure;
    assert_eq!(error.to_string(), r"2:1: bad é\n\u{1b}[m{}");
    for report in [failure.report("in", 1), failure.brief_report("in", 1)] {
        assert!(report.lines().next().unwrap().ends_with(r"bad é\n\u{1b}[m{}"), "{report}");
    }
}

#[test]
fn messages_cost_an_accepted_input_nothing() {
    let text = std::fs::read_to_string("tests/cases/messages/scopes.rag").unwrap();
    let bare = regex::Regex::new(r" ! [^>;]*").unwrap().replace_all(&text, "");
    let input = "let a = 1; let b = (a + 2) + a; let c = b;";
    let [with, without] = [&text, &*bare].map(|text| parse(text).check(input, &limits()).unwrap());
    let recovering = parse(&text).run().recover(true).limits(&limits()).check(input).unwrap();
    assert_eq!((with.verdict(), with.values()), (Verdict::Accept, without.values()));
    assert_eq!([with.steps(), recovering.steps()], [without.steps(); 2]);
    assert!(recovering.errors().is_empty() && recovering.repair().is_none());
}

#[test]
fn the_expansion_and_the_formatter_keep_messages() {
    let text = "Describe: S 'a list'\n&x != 'a' ! 'no' @ &x; <S, &x> -> <'a' | 'b', &x ! 'letter'> (<'c' ! 'after ' &x> ',')*\n";
    assert_eq!(format_grammar("it", &text.replace(" ! ", "!").replace("@ ", "@")).unwrap(), text);
    let expanded = parse(&parse(text).expand());
    assert_eq!(values(&expanded, "bc,"), ["'b'"]);
    assert_errors(&expanded, "«a»", &["no"]);
    assert_errors(&expanded, "bc,«,»", &["after b"]);
}

#[test]
fn mistakes_in_messages_are_named() {
    for (text, cause) in [
        ("<S, #> -> <S, &x ! &x>", "this message needs &x, which is not known yet"),
        ("&x != 'a' ! &y; <S, #> -> <S, &x> <S, &y>", "this message needs &y"),
        ("<S, #> -> <S ! 'a' @ &x>", "nothing binds &x"),
        ("<S, #> -> (<S ! &x>)? <S, &x>", "needs &x, which is not known before it"),
        ("<S, #> -> <S ! (S ? #)>", "a message cannot hold a query"),
        ("<S, #> -> <S ! *>", "a message cannot hold `*`"),
        ("<S, #> -> <S !>", "expected a message"),
        ("<S, # ! 'a'> -> #", "a message ends a pair of a body or a condition"),
        ("<Sum, #> -> #\nDescribe: Sun 'a'", "did you mean Sum?"),
        ("<S, #> -> #\nDescribe: S 'a'\nDescribe: S 'b'", "a second description of S"),
        ("<S, #> -> #\nDescribe: S ''", "this description is empty"),
        ("<S[&x], #> -> #\nDescribe: S[*] 'a'", "a name without arguments"),
    ] {
        let error = Grammar::parse("it.rag", text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn lua_and_xml_speak_in_their_own_words() {
    let lua = load("grammars/languages/lua.rag");
    let program = "goto «a»; local x <const> = 1; «x» = 2; «break»; ::b:: ::«b»:: f(«,») g() y «z» function f() return «...» end";
    let messages = [
        "no visible label",
        "constant",
        "outside a loop",
        "twice",
        "an expression",
        "expected `=`",
        "no ...",
    ];
    assert_errors(&lua, program, &messages);
    assert_errors(&lua, "goto a; local x; ::«a»:: f()", &["the scope of a local"]);
    let xml = load("grammars/languages/xml.rag");
    let messages = ["given twice", "the entity e", "no character", "should be </b>"];
    assert_errors(&xml, "<a x='1' «x»='2'><b>&«e»; &#«1»;</«c»></a>", &messages);
}
