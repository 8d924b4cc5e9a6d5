//! From a value to a text.

use rag::{Answer, Grammar, Limit, Verdict};

use super::{LAMBDA, rag, read};
use crate::slips;
use crate::support::{grammars_in, limits, load, parse};

const LUA: &str = "grammars/languages/lua.rag";
const JSON: &str = "grammars/languages/json.rag";

fn value_of(grammar: &Grammar, text: &str) -> Answer {
    grammar.check(text, &limits()).unwrap().values()[0].clone()
}

fn print(grammar: &Grammar, value: &Answer, steps: u64) -> Result<Option<String>, Limit> {
    grammar.print(value, &limits().max_steps(steps)).unwrap()
}

/// The text that is printed for the value of `text`. It has that value, and its cost is in proportion to that.
fn reprint(grammar: &Grammar, text: &str) -> String {
    let value = value_of(grammar, text);
    let printed = print(grammar, &value, 200_000 + 150 * value.as_str().len() as u64);
    let printed =
        printed.ok().flatten().unwrap_or_else(|| panic!("{grammar:?} does not print {text:.300}"));
    assert!(
        grammar.check(&printed, &limits()).unwrap().values().contains(&value),
        "{printed:.300}"
    );
    printed
}

#[test]
fn a_text_has_the_fewest_brackets_and_plain_spacing() {
    assert_eq!(
        reprint(&load(LAMBDA), "((λ f : (1->1)->(1) . ((f a) (b c))) (*))"),
        "(λf:(1 -> 1) -> 1. f a (b c)) *"
    );
    assert_eq!(
        reprint(&load(LUA), "t . x=- a+b ; return { 1,2 }"),
        "t.x = -a + b; return { 1, 2 }"
    );
    let words = parse(
        "Import: Combinators  &W ::= /[a-z]+/  &w : &W; <S, Let[&w]> -> <Token['let']> &w <Spaces> '!'",
    );
    assert_eq!(reprint(&words, "let   x  !"), "let x!");
}

#[test]
fn every_accepted_test_of_lua_and_of_the_grammars_with_trees_is_printed() {
    let languages = ["lua", "json", "system-f", "mini-ml", "featherweight-java", "stlc-lists"];
    let paths = languages.map(|name| format!("grammars/languages/{name}.rag").into());
    for path in paths
        .into_iter()
        .chain(["tests/cases/lua", "tests/cases/properties"].into_iter().flat_map(grammars_in))
    {
        let grammar = load(&path);
        for test in
            grammar.tests().iter().filter(|it| it.verdict() == Verdict::Accept && !it.is_query())
        {
            reprint(&grammar, test.input());
        }
    }
}

#[test]
fn a_text_that_only_a_judgment_sees_is_taken_from_it() {
    let rules = "Layout: / +/  Name ::= /[a-z]+/  <S, Done> -> <Name, &x> <Is[&x]>";
    assert_eq!(reprint(&parse(&format!("{rules}  <Is['version'], #> -> #")), "version"), "version");
    reprint(&load("tests/cases/recovery/typedefs.rag"), "typedef int size; size * n; n * n;");
}

#[test]
fn long_and_deep_values_take_steps_in_proportion() {
    let (lua, json, count) = (load(LUA), load(JSON), 3_000);
    reprint(&json, &read(".ci/package-lock.json"));
    reprint(&json, &format!("[{}0]", "[1],".repeat(count)));
    reprint(&json, &format!("{}{}", "[".repeat(count), "]".repeat(count)));
    reprint(&lua, &"local a = f(b) do goto c ::c:: end ".repeat(count / 3));
    reprint(&lua, &format!("return 1{}", " - x".repeat(count)));
    reprint(&lua, &format!("{}{}", "f(function() ".repeat(count / 10), " end)".repeat(count / 10)));
    reprint(&lua, &format!("return [=[{}]=]", "text] ".repeat(count)));
    let pairs = parse("<S, Both[&a, &b]> -> (</[ab]/, &a> ':' </[01]/, &b>)*");
    reprint(&pairs, &"a:1b:0".repeat(count / 3));
}

#[test]
#[ignore = "needs the Lua of three Debian packages"]
fn real_lua_files_are_printed() {
    let lua = load(LUA);
    let programs = slips::packaged(slips::LUA).into_iter();
    let accepted =
        programs.filter(|it| lua.recognize(it, &limits()).unwrap().verdict() == Verdict::Accept);
    assert!(Vec::from_iter(accepted.map(|program| reprint(&lua, &program))).len() > 100);
}

#[test]
fn a_value_without_a_text_is_told_from_one_that_was_not_found() {
    let lua = load(LUA);
    for value in [
        "Chunk[Break]",
        "Chunk[Return[Var['end']]]",
        "Chunk[Goto['nowhere']]",
        "Chunk[Local[Const['a'], Nil] Assign[Var['a'], Nil]]",
        "Chunk[Return[Binary['+', Nil]]]",
    ] {
        assert_eq!(print(&lua, &value.parse().unwrap(), 1_000_000), Ok(None), "{value}");
    }
    let computed = parse("Import: Numbers  <S, &m> -> </[0-9]+/, &n> <Mul[&n, '2'], &m>");
    assert_eq!(print(&computed, &Answer::from_text("14"), 1_000_000), Ok(Some("7".to_owned())));
    assert_eq!(print(&computed, &Answer::from_text("15"), 300_000), Err(Limit::Steps));
}

#[test]
fn the_command_takes_spellings_and_json_terms() {
    let term = r#"[{"op":"Array","span":[0,6],"args":[[{"op":"True","args":[]}]]}]"#;
    assert_eq!(
        rag("print", &read(JSON), &["Null", term]),
        (0, "null\n[true]\n".to_owned(), String::new())
    );
    for (value, status, report) in [
        ("Nothing", 1, "no text has this value"),
        ("Array[", 2, "<input>:1:"),
        ("[1]", 2, "no JSON term"),
    ] {
        let (found, out, err) = rag("print", &read(JSON), &[value, "True"]);
        assert!(found == status && out == "true\n" && err.contains(report), "{value}: {err}");
    }
}
