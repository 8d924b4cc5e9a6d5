//! Generating the sentences that have a value.

use std::collections::BTreeSet;

use rag::{Grammar, Sentences};

use super::{drawn, generate, line, listed, small_grammars, texts};
use crate::support::{limits, load, parse, values};

/// The first text for `value`, in far fewer steps than a list of all shorter sentences would take.
fn print(grammar: &Grammar, value: &str) -> String {
    let sentences = grammar.sentences(&limits().max_steps(2_000_000)).unwrap();
    line(sentences.with_value(value).unwrap().next().unwrap()).0
}

fn reprint(grammar: &Grammar, text: &str) -> String {
    print(grammar, &values(grammar, text)[0])
}

#[test]
fn a_list_for_a_value_is_the_whole_list_without_the_others() {
    for grammar in small_grammars() {
        let sentences = grammar.sentences(&limits().max_steps(200_000)).unwrap();
        let all = Vec::from_iter(sentences.take(30).filter(Result::is_ok).map(line));
        let value = &all[all.len() / 2].1[0];
        let wanted =
            Vec::from_iter(all.iter().filter(|(_, values)| values.contains(value)).cloned());
        let found = listed(&grammar).with_value(value).unwrap().take(wanted.len()).map(line);
        assert_eq!(Vec::from_iter(found), wanted, "{grammar:?} {value}");
    }
}

#[test]
fn a_tree_of_json_gives_its_document_back() {
    let document = r#"{"name":"rag","tags":["grammar","parser","semantics"],"version":[0,1,0],"nested":{"a":[1,-2.5e3,{"b":null}],"c":{},"d":[[],[true,false]]},"text":"a \"quoted\" word, and λ","more":[[[1]]],"last":12345678}"#;
    assert!(document.len() > 200);
    assert_eq!(
        reprint(&load("grammars/languages/json.rag"), &document.replace(":[", " : [ ")),
        document
    );
}

#[test]
fn a_tree_of_lua_gives_its_program_back_with_only_the_spaces_that_it_needs() {
    let program = "local function fib(n)
          if n < 2 then return n end
          return fib(n - 1) + fib(n - 2)
        end
        local t <const> = {1, 2, x = 'three', [4] = -(-4)}
        for i = 1, #t do
          if i % 2 == 0 then goto skip end
          print(i, fib(t[i]) .. 'x', - -i, 1 .. 2)
          ::skip::
        end";
    let shortest = "local function fib(n)if n<2 then return n end return fib(n-1)+fib(n-2)end \
        local t<const> ={1,2,x='three',[4]=-(-4)}for i=1,#t do if i%2==0 then goto skip end \
        print(i,fib(t[i])..'x',- -i,1 ..2)::skip::end";
    assert_eq!(reprint(&load("grammars/languages/lua.rag"), program), shortest);
}

#[test]
fn a_printer_puts_in_only_the_brackets_that_precedence_needs() {
    let grammar = load("tests/cases/properties/while.rag");
    let program = "var a : int = ((1 - 2) - (3 - (4))) + fst (5, (true));";
    assert_eq!(reprint(&grammar, program), "var a:int=1-2-(3-4)+fst(5,true);");
}

#[test]
fn a_printer_takes_a_longer_phrase_where_a_lookahead_refuses_the_shortest() {
    let grammar = parse(
        "Layout: / +/   <S, X> -> `x`   <S, &s> -> `{` <S, &s> `}`
         <S, If[&s]> -> `if` <S, &s> ~`else`   <S, If[&s, &t]> -> `if` <S, &s> `else` <S, &t>",
    );
    assert_eq!(print(&grammar, "If[If[X, X]]"), "ififxelsex");
    assert_eq!(print(&grammar, "If[If[X], X]"), "if{ifx}elsex");
}

#[test]
fn a_printer_does_not_let_two_tokens_open_a_comment() {
    let rules = "<S, #> -> `*`   <S, 'n' &n> -> `(` <S, &n>";
    let by_rules = "Layout: B   <B, #> -> ~/ |\\(\\*/   <B, #> -> ' ' <B>   <B, #> -> '(*)' <B>";
    for layout in ["Layout: / +|\\(\\*.*/", by_rules] {
        assert_eq!(print(&parse(&format!("{rules}   {layout}")), "'nn'"), "(( *", "{layout}");
    }
}

#[test]
fn a_tree_that_is_built_in_an_argument_is_printed_too() {
    let grammar = parse(
        "&NAME ::= /[a-z]+/
         <Sum, &tree> -> <Atom, &first> <More[&first], &tree>
         <More[&tree], &tree> -> #
         <More[&left], &tree> -> '+' <Atom, &right> <More[Add[&left, &right]], &tree>
         <More[&left], &tree> -> '-' <Atom, &right> <More[Sub[&left, &right]], &tree>
         &x : &NAME; <Atom, Var[&x]> -> &x
         <Atom, &tree> -> '(' <Sum, &tree> ')'",
    );
    assert_eq!(reprint(&grammar, "((one+two)-(three-(four)))+five"), "one+two-(three-four)+five");
}

#[test]
fn a_value_that_no_sentence_has_gives_none() {
    let grammar = load("grammars/languages/json.rag");
    for value in ["Number['01']", "Array[Member['\"a\"', Null]]", "Unheard[*]"] {
        assert_eq!(texts(listed(&grammar).with_value(value).unwrap()), [""; 0], "{value}");
    }
}

#[test]
fn a_pattern_steers_both_lists_and_draws() {
    let grammar = load("tests/cases/properties/stlc.rag");
    let of_type = |sentences: Sentences| sentences.with_value("Typed[*, Arrow[&t, &t]]").unwrap();
    assert_eq!(texts(of_type(listed(&grammar)).take(2)), ["tl", "(+ 0)"]);
    let lines = Vec::from_iter(of_type(drawn(&grammar, 1)).take(100).map(line));
    let types = lines.iter().map(|(_, values)| {
        let outcome = grammar.evaluate(&values[0], &limits()).unwrap();
        let typed = outcome.terms().next().unwrap().as_operator().unwrap();
        let arrow = typed.arguments().nth(1).unwrap().as_operator().unwrap();
        let sides = Vec::from_iter(arrow.arguments().map(|side| side.to_string()));
        assert_eq!(sides[0], sides[1]);
        sides[0].clone()
    });
    assert!(BTreeSet::from_iter(types).len() >= 3);
}

#[test]
fn the_command_prints_one_text_for_a_whole_value_and_refuses_what_is_no_pattern() {
    let json = "grammars/languages/json.rag --format raw --value";
    assert_eq!(generate(&format!("{json} Array[True]")), (0, "[true]\n".to_owned(), String::new()));
    assert_eq!(generate(&format!("{json} Array[*] -n 2")).1, "[]\n\t[]\n");
    for (pattern, cause) in [("Array[", "--value:1:"), ("(a?#)", "cannot hold a query")] {
        let (status, _, err) = generate(&format!("{json} {pattern}"));
        assert!(status == 2 && err.contains(cause), "{err}");
    }
}

fn printed(grammar: &Grammar, value: &str) -> Option<String> {
    grammar.print(&value.parse().unwrap(), &limits().max_steps(2_000_000)).unwrap().unwrap()
}

#[test]
fn a_token_of_which_only_a_part_is_known_is_printed_whole() {
    let grammar = parse(
        "Layout: / +/   Name ::= /[a-z]+/   &X ::= /x/   <S, Keyword> -> `if`
         &x : &X; <S, Ending> -> <Name, 'if' &x>   &x : &X; <S, Within[&a]> -> <Name, &x &a &x> `;`",
    );
    assert_eq!(printed(&grammar, "Ending").unwrap(), "ifx");
    assert_eq!(printed(&grammar, "Within['yz']").unwrap(), "xyzx;");
    assert_eq!(print(&grammar, "Ending"), "ifx");
}

#[test]
fn a_number_that_is_computed_from_its_numeral_is_printed() {
    let grammar = load("grammars/languages/proto3.rag");
    let file = r#"syntax = "proto3"; message M { int32 a = 12; } enum E { A = 0; B = -345; }"#;
    let spelled = file.replace("12", "0xC").replace("345", "0531");
    assert_eq!(printed(&grammar, &values(&grammar, &spelled)[0]).unwrap(), file);
}

#[test]
fn a_guess_that_leads_nowhere_does_not_hide_the_text() {
    let grammar = parse(
        "Import: Numbers   &N ::= /[0-9]/
         &n : &N; <S, &size> -> &n <Size[&n], &size> <Compare[&n, '5'], Greater>
         <Size[&n], &n> -> #   <Size['7'], '1'> -> #",
    );
    assert_eq!(printed(&grammar, "'1'").unwrap(), "7");
    assert_eq!(printed(&grammar, "'2'"), None);
}
