//! A printed value reads back as itself, whatever its terminals are.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use rag::Answer;

use super::grammars::tree::{Item, Term, operator, spell, terminals};
use crate::support::{assert_verifies, limits, parse, seeded};

/// Quotes, marks of the notation, controls, line ends, and what is invisible or combines.
const AWKWARD: &str = "'\"\\‘’“”#λ<>⟨⟩[](),?!/=&u{} \n\r\t\0\u{1b}\u{7f}\u{85}\u{a0}\u{200b}\u{2028}\
                       \u{feff}\u{301}\u{202e}😀\u{10ffff}";

fn terminal() -> impl Strategy<Value = char> {
    prop_oneof![4 => select(AWKWARD.chars().collect::<Vec<_>>()), 1 => any::<char>()]
}

fn answer() -> impl Strategy<Value = Term> {
    vec(terminal().prop_map(Item::Terminal), 0..4).prop_recursive(3, 24, 3, |inner| {
        let parts = (select(&["A", "u", "_", "Ω"][..]), vec(inner.clone(), 0..3));
        let applied = parts.prop_map(|(name, operands)| vec![operator(name, operands)]);
        vec(prop_oneof![applied, inner], 0..3).prop_map(|parts| parts.concat())
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_value_reads_back_as_itself_alone_and_in_a_grammar(value in answer()) {
        let spelling = spell(&value);
        let answer: Answer = spelling.parse().unwrap();
        prop_assert_eq!(answer.as_str(), &spelling);
        let grammar = parse(&format!("<S, {spelling}> -> #"));
        let outcome = grammar.derive("", &limits()).unwrap();
        prop_assert_eq!(outcome.values(), [answer]);
        assert_verifies(&grammar, &outcome);
    }

    #[test]
    fn any_input_comes_back_out_of_its_value(input in vec(terminal(), 0..8)) {
        let input = String::from_iter(input);
        let grammar = parse("&ANY ::= /(?s).*/  &x : &ANY; <S, &x> -> &x");
        let outcome = grammar.derive(&input, &limits()).unwrap();
        prop_assert_eq!(outcome.values(), [Answer::from_text(&input)]);
        prop_assert_eq!(outcome.values()[0].as_str(), spell(&terminals(&input)));
        prop_assert_eq!(outcome.values()[0].to_text(), Some(input));
        assert_verifies(&grammar, &outcome);
    }
}
