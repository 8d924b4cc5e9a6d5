//! Going on after an error.

use rag::{Grammar, Limit, Outcome, Verdict};

use super::{assert_errors, recovered};
use crate::slips::{LUA, LUA_COMMENT, PROTO, PROTO_COMMENT, packaged, score};
use crate::support::{limits, load, values};

fn case(name: &str) -> Grammar {
    load(format!("tests/cases/{name}.rag"))
}

fn language(name: &str) -> Grammar {
    load(format!("grammars/languages/{name}.rag"))
}

/// As [`assert_errors`], for syntax errors. Its edits give a text that has the repair's value.
#[track_caller]
fn assert_repairs(grammar: &Grammar, marked: &str) -> Outcome {
    let outcome = assert_errors(grammar, marked, &vec![""; marked.matches('«').count()]);
    let (repair, mut text) =
        (outcome.repair().unwrap(), Vec::from_iter(marked.replace(['«', '»'], "").chars()));
    repair.edits().iter().rev().for_each(|edit| _ = text.splice(edit.span(), edit.text().chars()));
    assert_eq!(String::from_iter(text), repair.text());
    assert!(values(grammar, repair.text()).contains(&repair.value().unwrap().to_string()));
    outcome
}

#[test]
fn it_works_with_tokens_and_without() {
    assert_repairs(
        &language("lua"),
        "f(1,«,»2) x = «=» 3; whiel «x» do y() end if x then g({'é' -- open\n«»",
    );
    assert_repairs(
        &language("json"),
        r#"{"a" «1», "b": [1, 2 «3», 4, 5], "c": tru«,» "d": {"e": [null«»"#,
    );
    assert_repairs(&language("xml"), "<a b=«1»><c d='e'«<»f/><g/></c></a>");
    assert_repairs(&language("xml"), "<outer><inner>text«»");
}

#[test]
fn it_works_with_layout_by_rules_and_with_indentation() {
    assert_repairs(
        &case("recovery/comments"),
        "[a, (* x (* y *) , *) b «c»] [a,«,» b] [[a] (* ] *) , d] [a (* open«»",
    );
    let program = "while a:\n    b = c\n      «d» = e\n    f = g\nwhile b«\n»    c = d\nwhile c:\n«d» = e\nf = g\n";
    assert_repairs(&case("recovery/indented"), program);
}

#[test]
fn names_go_on_deciding_the_parse() {
    let grammar = case("recovery/typedefs");
    let program = "typedef int t; t * a; a * «t»; t b «b»; typedef t u «u» * c; c * c;";
    let outcome = assert_errors(&grammar, program, &["t is not a variable", "`;`", "`;`"]);
    let value = outcome.repair().unwrap().value().unwrap();
    let names = Vec::from_iter(value.operators().map(|it| it.name()));
    assert_eq!(names, ["Typedef", "Declare", "Times", "Declare", "Typedef", "Declare", "Times"]);
}

#[test]
fn what_a_guard_would_have_bound_causes_no_further_error() {
    let program = "let a = «zz»; let b = a + first a; let p = (a, 1); let c = first p + p; let «a» = «y» + «y»; let d = first «b»;";
    let messages = ["zz is not declared", "twice", "y is not", "y is not", "no pair"];
    // The type of p holds that of a, so a message that shows it is left out.
    assert_errors(&case("recovery/typed"), program, &messages);
    let program = "let p = (1, 2); let q = «p» + «z»;";
    assert_errors(
        &case("recovery/typed"),
        program,
        &["a value of type Both[Int, Int] cannot", "z is not"],
    );
}

#[test]
fn checks_that_are_made_while_reading_recover_too() {
    let grammar = case("recovery/direct");
    assert_errors(
        &grammar,
        "var a = «zz»; if a; var b = a + 1; if b == a; if «b»;",
        &["unknown zz", "a bool"],
    );
    assert_errors(
        &grammar,
        "var a = «true» + 1; if 1 == «true»;",
        &["left", "compare int and bool"],
    );
    assert_errors(
        &grammar,
        "«goto» x; even «3»; even 4; «goto» y;",
        &["no goto", "3 is odd", "no goto"],
    );
    assert_errors(&grammar, "call «f» 1; var q = «y»;", &["no f", "unknown y"]);
    let outcome = assert_repairs(&grammar, "var a = (1 + 2«;» var b = (3 # open«»");
    assert_eq!(outcome.repair().unwrap().text(), "var a = (1 + 2); var b = (3); # open");
}

#[test]
fn a_name_that_is_put_in_causes_no_error() {
    let grammar = crate::support::parse(
        "Import: Lists\nLayout: / +/\nName ::= /[a-z]+/
         <S, #> -> (`(` <Name, &x> <Contains[Item['secret'], &x] ! 'unknown'> `=` `1` `)`)*",
    );
    assert_errors(&grammar, "(«=» 1) («b» = 1)", &["expected Name", "unknown"]);
}

#[test]
fn spans_of_a_repair_are_in_the_input_as_given() {
    let grammar = case("messages/scopes");
    for input in ["let a = + 1;\nlet b = a + 22;", "let a = é 1 + ;\nlet b = z + 22;"] {
        let outcome = recovered(&grammar, input);
        let last = outcome.repair().unwrap().value().unwrap().operators().last().unwrap();
        let sum = last.arguments().nth(1).unwrap().as_operator().unwrap();
        let number = sum.arguments().nth(1).unwrap().as_operator().unwrap();
        assert_eq!(&input[sum.byte_span().unwrap()], &input[input.len() - 7..input.len() - 1]);
        assert_eq!(&input[number.byte_span().unwrap()], "22");
    }
}

#[test]
fn a_hundred_errors_are_the_most() {
    for statement in ["x = ;\n", "break; "] {
        let outcome = recovered(&language("lua"), &statement.repeat(150));
        let starts =
            Vec::from_iter(outcome.errors().iter().map(|it| it.span().start / statement.len()));
        assert_eq!(starts, Vec::from_iter(0..100));
        assert!(outcome.repair().is_none());
    }
}

#[test]
fn errors_far_into_a_long_text_are_found() {
    let lines = "local t = {a = f(1), 'text'} -- fine\n".repeat(400);
    assert_repairs(&language("lua"), &format!("{lines}x = «=» 1\n{lines}f(«,»)\n{lines}do«»"));
}

#[test]
fn another_language_gets_few_errors() {
    let texts = ["llang.rag", "snobol4.rag"]
        .map(|name| std::fs::read_to_string(format!("tests/samples/languages-1/{name}")).unwrap());
    for (name, text) in ["lua", "json", "xml", "proto3"]
        .iter()
        .flat_map(|name| texts.iter().map(move |it| (name, it)))
    {
        let outcome = recovered(&language(name), text);
        assert_eq!((outcome.verdict(), outcome.recovery_limit()), (Verdict::Reject, None));
        assert!((1..=10).contains(&outcome.errors().len()), "{name}: {}", outcome.errors().len());
    }
}

#[test]
fn a_limit_leaves_the_errors_so_far() {
    let (lua, input) = (language("lua"), "x = = 1\n".repeat(50));
    let outcome =
        lua.run().recover(true).limits(&limits().max_steps(20_000)).check(&input).unwrap();
    assert_eq!(
        (outcome.verdict(), outcome.recovery_limit()),
        (Verdict::Reject, Some(Limit::Steps))
    );
    assert!((1..50).contains(&outcome.errors().len()) && outcome.repair().is_none());
}

#[test]
#[ignore = "needs neovim-runtime, lua-penlight, luarocks and libprotobuf-dev"]
fn slips_in_real_files_are_reported_where_they_would_be_alone() {
    const FILES: usize = 20;
    for (name, corpus, comment) in [("lua", LUA, LUA_COMMENT), ("proto3", PROTO, PROTO_COMMENT)] {
        let files = Vec::from_iter(packaged(corpus).into_iter().filter(|file| file.len() < 8000));
        let score = score(&language(name), (&files, comment), FILES, &limits());
        assert_eq!(score.times.len(), FILES);
        assert!(
            score.found * 100 >= 90 * 3 * FILES
                && score.extra <= FILES
                && score.repaired * 100 >= 85 * FILES,
            "{name}: {score:?}"
        );
    }
}
