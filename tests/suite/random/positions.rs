//! Spans nest, and every position lies within the input as it was given.

use fastrand::Rng;
use rag::{Grammar, JsonFields, Outcome};
use serde_json::Value as Json;

use super::grammars::for_each_grammar;
use super::{STEPS, load, outcomes, within};
use crate::support::parse;

fn json(outcome: &Outcome) -> Json {
    let fields = JsonFields::default().terms(true).ambiguities(true);
    serde_json::from_str(&outcome.to_json_with(fields)).unwrap_or_default()
}

fn span(json: &Json) -> [usize; 2] {
    serde_json::from_value(json["span"].clone()).unwrap()
}

/// Every span in `json`, and every offset as an empty one.
fn positions(json: &Json) -> Vec<[usize; 2]> {
    match json {
        Json::Array(items) => items.iter().flat_map(positions).collect(),
        Json::Object(fields) => {
            let offset = fields.get("offset").map(|it| [it.as_u64().unwrap() as usize; 2]);
            let own = fields.contains_key("span").then(|| span(json)).or(offset);
            own.into_iter().chain(fields.values().flat_map(positions)).collect()
        }
        _ => Vec::new(),
    }
}

/// Asserts that each position lies within `input`, and at the same text of a file that has CRLF for
/// some of its LFs. Says how many there are.
fn assert_within_input(grammar: &Grammar, input: &str, rng: &mut Rng) -> usize {
    let line_end = |c| if c == '\n' && rng.bool() { "\r\n".to_owned() } else { String::from(c) };
    let given = String::from_iter(input.chars().map(line_end));
    let outcome = grammar.locate(input, &within(10 * STEPS).max_values(4)).unwrap();
    let (own, mapped) =
        (positions(&json(&outcome)), positions(&json(&outcome.with_crlf_of(&given))));
    assert_eq!(own.len(), mapped.len());
    let before = |text: &str, at| {
        assert!(at <= text.chars().count(), "{at} is beyond {text:?}");
        String::from_iter(text.chars().take(at)).replace("\r\n", "\n")
    };
    for (own, mapped) in own.iter().zip(mapped) {
        assert!(own[0] <= own[1], "{own:?} in {input:?}");
        assert_eq!(own.map(|at| before(input, at)), mapped.map(|at| before(&given, at)));
    }
    own.len()
}

#[test]
fn every_position_lies_within_the_input() {
    let (mut positions, mut rng) = (0, Rng::with_seed(0));
    let count = for_each_grammar(100, |sample, inputs| {
        let grammar = load(sample);
        for (input, _) in outcomes(&grammar, inputs).filter(|(_, it)| it.is_complete()) {
            positions += assert_within_input(&grammar, input, &mut rng) as u64;
        }
    });
    assert!(positions >= 5 * count, "only {positions} positions");
}

/// A grammar of tokens and plain text, in which each rule's value is a node around those of its pairs.
/// An operator that is handed down would keep its span, and so lie outside.
fn tree_builder(shortest_body: usize, rng: &mut Rng) -> String {
    let layouts = [
        "",
        r"Layout: /\s+/",
        r"Layout: G  <G, #> -> ~/\s/  <G, #> -> ' ' <G>  <G, #> -> '\n' <G>",
    ];
    let mut text = format!("Start: N0  K ::= /é+/  {}\n", rng.choice(layouts).unwrap());
    for rule in 0..9 {
        let (mut body, mut children) = (String::new(), String::new());
        for place in 0..rng.usize(shortest_body..4) {
            // Each operator's last rule ends its recursion.
            if rule < 6 && rng.bool() {
                body += &format!(" <N{}, &v{place}>", rng.usize(rule % 3..3));
                children += &format!(" &v{place}");
            } else {
                body += rng.choice([" `a`", " `,`", " <K>", " '.'", r" ';\n'"]).unwrap();
            }
        }
        text += &format!("<N{}, R{rule}[#{children}]> -> #{body}\n", rule % 3);
    }
    text
}

/// Asserts that the operators of `term` lie within `outer`, and says how many it has at any depth.
fn assert_nested(term: &Json, outer: [usize; 2], context: &str) -> usize {
    let count = |operator: &Json| {
        let own = span(operator);
        assert!(outer[0] <= own[0] && own[1] <= outer[1], "{own:?} is outside {outer:?} {context}");
        1 + assert_nested(&operator["args"][0], own, context)
    };
    term.as_array().unwrap().iter().map(count).sum()
}

fn assert_spans_nest(shortest_body: usize) {
    let mut spans = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let text = tree_builder(shortest_body, rng);
        let grammar = parse(&text);
        let sentences = grammar.random_sentences(seed, &within(10 * STEPS)).unwrap();
        for sentence in sentences.max_length(30).take(6).flatten() {
            let input = sentence.text().replace(' ', rng.choice([" ", "  ", " \n"]).unwrap());
            let input = input + rng.choice(["", " \n"]).unwrap();
            assert_within_input(&grammar, &input, rng);
            let located = json(&grammar.locate(&input, &within(10 * STEPS).max_values(4)).unwrap());
            for term in located["terms"].as_array().into_iter().flatten() {
                spans += assert_nested(
                    term,
                    [0, input.chars().count()],
                    &format!("on {input:?} under\n{text}"),
                );
            }
        }
    }
    assert!(spans >= 500, "only {spans} spans");
}

#[test]
fn every_span_lies_within_its_parents() {
    assert_spans_nest(1);
}

#[test]
fn the_span_of_a_rule_that_reads_nothing_lies_within_its_parents_too() {
    assert_spans_nest(0);
}
