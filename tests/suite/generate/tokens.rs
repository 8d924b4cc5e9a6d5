//! Generating with tokens, layout and lookahead.

use super::{assert_equals_brute_force, drawn, texts};
use crate::support::{limits, load, parse};

const WORDS: &str = "Layout: / +|--.*/   Name ::= /[ab]+/
    <S, &x> -> <Name, &x> ~`-`   <S, Not[&e]> -> `-` <S, &e>   <S, If[&x, &e]> -> `ab` <Name, &x> <S, &e>";

#[test]
fn the_listing_is_what_brute_force_accepts() {
    assert_equals_brute_force(&parse(WORDS), "ab -", 5);
    let nested = parse(
        "Layout: Blank   <S, #> -> `*`   <S, #> -> `(` <S>
         <Blank, #> -> ~'(*'   <Blank, #> -> '(*' <Blank> ')' <Blank>",
    );
    assert_equals_brute_force(&nested, "(*)", 6);
    let longest = parse(
        "&W ::= /[ab]+/   <S, #> -> ~/(?s:.)/   <S, &r> -> ' ' <S, &r>
         &w : &W; <S, Word[&w] &r> -> ~'ba' &w ~/[ab]/ <S, &r>",
    );
    assert_equals_brute_force(&longest, "ab ", 5);
}

#[test]
fn drawn_tokens_have_one_space_between_them() {
    for name in ["tokens", "nested-comments"] {
        let texts = texts(drawn(&load(format!("tests/cases/notation/{name}.rag")), 1).take(40));
        assert!(texts.iter().any(|text| text.split(' ').count() > 10), "{name}");
        for text in texts.iter().filter(|text| !text.is_empty()) {
            assert!(
                text.split(' ').all(|it| !it.is_empty() && !it.contains(char::is_whitespace)),
                "{text:?}"
            );
        }
    }
}

#[test]
fn layout_that_has_no_space_still_keeps_drawn_tokens_apart() {
    let grammar = parse(
        "Layout: /_/   Name ::= /[a-z]+/   <S, &x> -> <Name> <Name, &x>   <S, &x> -> <Name> <S, &x>",
    );
    let texts = texts(drawn(&grammar, 1).size(12).take(10));
    assert!(texts.iter().all(|text| text.contains('_') && !text.contains("__")), "{texts:?}");
}

#[test]
fn a_kind_that_is_asked_for_one_text_is_tried_with_no_other() {
    let grammar = parse(
        "Start: File   Layout: / /   Name ::= /[a-z]+/   <Word[&w], #> -> <Name, &w>
         <File, &x> -> <Name, 'syntax'> `;` <Word['message']> `{` <Name, &x> `}`",
    );
    let sentences = grammar.sentences(&limits().max_steps(1_000_000)).unwrap();
    let expected = ['a', 'b', 'c'].map(|name| format!("syntax;message{{{name}}}"));
    assert_eq!(texts(sentences.take(3)), expected);
}

#[test]
fn no_text_has_a_value_in_which_a_name_is_a_keyword() {
    for (value, why) in
        [("'ab'", Some("'ab' is no Name, since it is the keyword `ab`")), ("'ba'", None)]
    {
        for pattern in [format!("Not[{value}]"), format!("If[{value}, *]")] {
            let all = parse(WORDS).sentences(&limits().max_steps(1_000_000)).unwrap();
            let mut sentences = all.with_value(&pattern).unwrap();
            assert_eq!(sentences.next().transpose().unwrap().is_none(), why.is_some(), "{pattern}");
            assert_eq!(sentences.misread(), why);
        }
    }
}
