//! Values as trees of the caller's types, through serde.

use std::collections::BTreeMap;
use std::fmt::Debug;

use rag::{Limits, Mismatch, ParseError, Run, Spanned};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::support::{limits, parse};

/// A grammar whose value is its input, read as a spelling in which text stands between double quotes.
/// It has only the operators that `outlines` lists, as in `Nil Cons/2`.
fn echo(outlines: &str) -> Run {
    let mut text = String::from(
        r#"Layout: /\s+/
        <Term, &parts> -> <Part, &parts>+ | `#`
        <Part, &text> -> '"' </[^"]+/, &text> '"' ``
        "#,
    );
    for outline in outlines.split(' ') {
        let (name, arity) = outline.split_once('/').unwrap_or((outline, "0"));
        let variables = Vec::from_iter((0..arity.parse().unwrap()).map(|it: u8| format!("&v{it}")));
        let terms =
            Vec::from_iter(variables.iter().map(|it| format!("<Term, {it}>"))).join(" `,` ");
        text += &match variables.join(", ").as_str() {
            "" => format!("<Part, {name}> -> `{name}`\n"),
            all => format!("<Part, {name}[{all}]> -> `{name}` `[` {terms} `]`\n"),
        };
    }
    parse(&text).run().limits(&limits())
}

#[track_caller]
fn tree<T: DeserializeOwned>(run: &Run, input: &str) -> T {
    run.parse(input).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn mismatch<T: DeserializeOwned + Debug>(run: &Run, input: &str) -> Mismatch {
    match run.parse::<T>(input) {
        Err(ParseError::Mismatch(mismatch)) => mismatch,
        other => panic!("{other:?}"),
    }
}

#[derive(Debug, Deserialize, PartialEq)]
enum Expr {
    Nil,
    Num(u8),
    Neg(Box<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Call { name: String, arguments: Vec<Expr> },
    Return(Option<Box<Expr>>),
}

const EXPR: &str = "Nil Num/1 Neg/1 Add/2 Call/2 Return/1 Mul/2";

#[test]
fn an_operator_is_a_variant_and_its_arguments_are_the_fields() {
    use Expr::*;
    let run = echo(EXPR);
    let sum = Add(Box::new(Num(7)), Box::new(Neg(Box::new(Nil))));
    assert_eq!(tree::<Expr>(&run, r#"Add[Num["7"], Neg[Nil]]"#), sum);
    let call = |arguments| Call { name: "f".into(), arguments };
    assert_eq!(tree::<Expr>(&run, r#"Call["f", #]"#), call(vec![]));
    assert_eq!(tree::<Expr>(&run, r#"Call["f", Nil]"#), call(vec![Nil]));
    assert_eq!(tree::<Expr>(&run, r#"Call["f", Nil Num["1"]]"#), call(vec![Nil, Num(1)]));
    assert_eq!(tree::<Expr>(&run, "Return[#]"), Return(None));
    assert_eq!(tree::<Expr>(&run, "Return[Nil]"), Return(Some(Box::new(Nil))));
}

#[test]
fn text_is_a_string_a_number_a_truth_value_or_a_variant() {
    #[derive(Debug, Deserialize, PartialEq)]
    enum Sign {
        #[serde(rename = "+")]
        Plus,
        #[serde(other)]
        Other,
    }
    let run = echo("All/6 True Neg/1");
    let all: (String, i128, f64, char, bool, bool) =
        tree(&run, r#"All[#, "-12", "2.5e3", "é", "false", True]"#);
    assert_eq!(all, (String::new(), -12, 2500.0, 'é', false, true));
    let signs: Vec<Sign> = tree(&run, r#""+" Neg["1"] "-""#);
    assert_eq!(signs, [Sign::Plus, Sign::Other, Sign::Other]);
}

#[test]
fn a_struct_is_the_operator_with_its_name() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Name(String);
    #[derive(Debug, Deserialize, PartialEq)]
    struct End;
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename = "Let")]
    struct Binding {
        names: Vec<Name>,
        bare: Name,
        end: End,
    }
    let run = echo("Let/3 Name/1 End Var/1");
    let name = |text: &str| Name(text.into());
    assert_eq!(
        tree::<Binding>(&run, r#"Let[Name["a"] Name["b"], "c", End]"#),
        Binding { names: vec![name("a"), name("b")], bare: name("c"), end: End }
    );
    let wrong = mismatch::<Binding>(&run, r#"Let[Var["a"], "c", End]"#);
    assert_eq!(wrong.message(), "expected the operator Name, found Var[_]");
}

#[test]
fn a_variant_that_holds_a_struct_gives_it_all_the_arguments() {
    #[derive(Debug, Deserialize, PartialEq)]
    struct Assignment(String, u8);
    #[derive(Debug, Deserialize, PartialEq)]
    struct Block(Vec<Statement>);
    #[derive(Debug, Deserialize, PartialEq)]
    enum Statement {
        Set(Assignment),
        Pair((u8, u8)),
        Block(Block),
        Loop(Block),
    }
    let run = echo("Set/2 Pair/2 Block/1 Loop/1");
    let block = |statements| Statement::Block(Block(statements));
    assert_eq!(
        tree::<Vec<Statement>>(
            &run,
            r#"Set["x", "1"] Pair["2", "3"] Block[Block[#]] Loop[Block[#]]"#
        ),
        [
            Statement::Set(Assignment("x".into(), 1)),
            Statement::Pair((2, 3)),
            block(vec![block(vec![])]),
            Statement::Loop(Block(vec![]))
        ]
    );
}

#[test]
fn a_map_is_a_sequence_of_keys_with_their_values() {
    let map: BTreeMap<String, u8> = tree(&echo("Is/2"), r#"Is["b", "2"] Is["a", "1"]"#);
    assert_eq!(map, BTreeMap::from([("a".into(), 1), ("b".into(), 2)]));
}

#[test]
fn a_type_that_says_nothing_of_itself_gets_variants_as_serde_holds_them() {
    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(untagged)]
    enum Content {
        Expr(Expr),
        Text(String),
    }
    let run = echo(EXPR);
    let value: serde_json::Value = tree(&run, r#"Call["f", Neg[Nil] Return[#]]"#);
    assert_eq!(value, json!({"Call": ["f", [{"Neg": "Nil"}, {"Return": null}]]}));
    let mixed: Vec<Content> = tree(&run, r#""a" Neg[Nil]"#);
    assert_eq!(mixed, [Content::Text("a".into()), Content::Expr(Expr::Neg(Box::new(Expr::Nil)))]);
}

#[test]
fn a_spanned_value_has_its_place_in_characters_and_in_bytes() {
    #[derive(Debug, Deserialize)]
    struct Print(Spanned<String>);
    #[derive(Debug, Deserialize)]
    enum Node {
        Nil,
        List(Spanned<Vec<Spanned<Node>>>),
        Print(Spanned<Print>),
    }
    let input = r#" List[Print["żółć"]  Nil ] "#;
    let list: Spanned<Node> = tree(&echo("Nil List/1 Print/1"), input);
    assert_eq!(&input[list.byte_span.clone()], input.trim());
    let Node::List(items) = &*list else { panic!("{list:?}") };
    assert_eq!(&input[items.byte_span.clone()], r#"Print["żółć"]  Nil"#);
    assert_eq!((items[1].span.clone(), items[1].byte_span.clone()), (21..24, 25..28));
    let Node::Print(print) = &*items[0] else { panic!("{items:?}") };
    assert_eq!((print.span.clone(), print.0.span.clone()), (6..19, 6..19));

    #[derive(Debug, Deserialize)]
    struct Not(#[expect(dead_code)] Expr);
    #[derive(Debug, Deserialize)]
    enum Unary {
        Not(Spanned<Not>),
        Neg(Spanned<Expr>),
    }
    let both: Vec<Unary> = tree(&echo("Nil Not/1 Neg/1"), "Not[Nil] Neg[Nil]");
    let [Unary::Not(whole), Unary::Neg(argument)] = &both[..] else { panic!("{both:?}") };
    assert_eq!((whole.span.clone(), argument.span.clone()), (0..8, 13..16));
}

#[test]
fn a_mismatch_points_at_the_innermost_operator() {
    let run = echo("Nil Nil/1 Num/1 Neg/1 Neg/2 Add/1 Add/2 Add/3 Call/2 Mul/2");
    for (part, message) in [
        (r#"Num["256"]"#, "expected a u8, found '256': number too large to fit in target type"),
        ("Mul[Nil, Nil]", "unknown variant `Mul`, expected one of `Nil`, `Num`,"),
        ("Nil[Nil]", "expected Nil with 0 arguments, found Nil[_]"),
        ("Neg[Nil, Nil]", "expected Neg with 1 argument, found Neg[_, _]"),
        ("Add[Nil, Nil, Nil]", "expected Add with 2 arguments, found Add[_, _, _]"),
        ("Add[Nil]", "expected tuple variant Expr::Add with 2 elements, found 1"),
        ("Neg[#]", "expected one Expr, found #"),
        ("Nil Nil", "expected one Expr, found the sequence Nil Nil"),
    ] {
        let input = format!("Call[\"é\",\n Neg[{part}]]");
        let wrong = mismatch::<Expr>(&run, &input);
        assert!(wrong.message().starts_with(message), "{wrong}");
        assert_eq!(&input[wrong.byte_span().unwrap()], part);
        assert_eq!(wrong.span(), Some(15..15 + part.len()));
        assert_eq!(wrong.position(), Some((2, 6)));
    }
    assert_eq!(
        mismatch::<Expr>(&run, "Neg[Num[Nil]]").report("a.txt", 9),
        "a.txt:9:9: error: expected a u8, found Nil\n  9 | Neg[Num[Nil]]\n    |         ^^^"
    );
}

#[test]
fn an_error_of_the_type_itself_has_a_place_too() {
    #[derive(Debug, Deserialize)]
    #[serde(try_from = "u8")]
    struct Even;
    impl TryFrom<u8> for Even {
        type Error = &'static str;
        fn try_from(number: u8) -> Result<Self, Self::Error> {
            if number.is_multiple_of(2) { Ok(Self) } else { Err("it is odd") }
        }
    }
    let run = echo("Is/2");
    let wrong = mismatch::<Vec<(String, Even)>>(&run, r#"Is["a", "2"] Is["b", "3"]"#);
    assert_eq!((wrong.message(), wrong.span()), ("it is odd", Some(13..25)));
    assert_eq!(mismatch::<Even>(&run, r#""3""#).span(), Some(0..3));
}

#[test]
fn without_spans_a_tree_is_made_but_has_no_places() {
    let run = echo(EXPR).spans(false);
    let outcome = run.check("Neg[Nil]").unwrap();
    assert_eq!(Expr::deserialize(outcome.value().unwrap()), Ok(Expr::Neg(Box::new(Expr::Nil))));
    assert_eq!(mismatch::<Expr>(&run, "Neg[#]").span(), None);
    assert!(mismatch::<Spanned<Expr>>(&run, "Nil").message().contains("Run::spans"));
}

#[test]
fn bytes_come_back_as_they_were_given() {
    let run = parse(r"<S, &all> -> </[^\x00]+/, &all>").run();
    let bytes: std::ffi::CString = run.parse_bytes(b"a\xff\xc3").unwrap();
    assert_eq!(bytes.as_bytes(), b"a\xff\xc3");
    assert_eq!(tree::<std::ffi::CString>(&run, "é").as_bytes(), "é".as_bytes());
}

/// Runs `test` on a stack that is smaller than any thread's usual one.
fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}

fn negations(depth: usize) -> String {
    format!("{}Nil{}", "Neg[".repeat(depth), "]".repeat(depth))
}

#[test]
fn deep_input_is_a_tree_up_to_the_limit_and_then_an_error() {
    on_a_small_stack(|| {
        let run = echo(EXPR);
        assert!(matches!(tree(&run, &negations(2000)), Expr::Neg(_)));
        let wrong = mismatch::<Expr>(&run, &negations(200_000));
        assert_eq!(wrong.message(), "this is nested deeper than the limit of 2000");
        assert_eq!(wrong.span().unwrap().start, 4 * 2001);
        let wrong = mismatch::<serde_json::Value>(&run, &negations(200_000));
        assert_eq!(wrong.span().unwrap().start, 4 * (2000 / 16 + 1));
        assert!(wrong.message().contains("limit of 125 for a type"), "{wrong}");
        // The deep tree on the left is freed when the error on the right is found.
        mismatch::<Expr>(&run, &format!("Add[{}, #]", negations(1999)));
    });
}

#[test]
fn with_a_higher_limit_a_tree_of_any_depth_is_made() {
    on_a_small_stack(|| {
        let run = echo(EXPR).limits(&limits().max_depth(usize::MAX));
        let (mut tree, mut depth) = (tree(&run, &negations(200_000)), 0);
        while let Expr::Neg(inner) = tree {
            (tree, depth) = (*inner, depth + 1);
        }
        assert_eq!(depth, 200_000);
    });
}

#[test]
fn a_type_that_holds_only_itself_is_an_error() {
    #[derive(Debug, Deserialize)]
    #[serde(transparent)]
    struct Lists(#[expect(dead_code)] Vec<Lists>);
    let run = echo("Nil").limits(&Limits::default().max_depth(usize::MAX));
    assert!(mismatch::<Lists>(&run, "Nil").message().contains("holds only itself"));
}
