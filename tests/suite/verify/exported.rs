//! Derivations in JSON, of which no field is trusted.

use rag::{Format, Grammar, Rendering};
use serde_json::{Value as Json, json};

use super::{assert_fault, assert_unreadable, assert_valid, claims};
use crate::support::{assert_verifies, limits, load, parse, render};

fn grammar() -> Grammar {
    parse("<S, (A ? 'a')> -> 's'  <A, 'v'> -> 'a'  <A, 'w'> -> 'a'")
}

/// The keys of a `Json` object are sorted, which is not the order that `derive` writes.
fn export() -> Json {
    let [s, a] = ["S", "A"].map(|name| json!([{"op": name, "args": []}]));
    let asking = |input| json!([{"pair": [s, [{"inverse": [{"query": [a, input]}]}]]}]);
    let steps = json!([
        {"text": "<S, v>", "term": [{"pair": [s, ["v"]]}]},
        {"text": "<S, !((A?!(<A, v>)))>", "term": asking(json!([{"inverse": [{"pair": [a, ["v"]]}]}])),
         "axiom": 4, "rules": [], "inverted": true},
        {"text": "<S, !((A?a))>", "term": asking(json!(["a"])), "axiom": 1, "rules": [2], "inverted": false},
        {"text": "s", "term": ["s"], "axiom": 1, "rules": [1], "inverted": false},
    ]);
    json!({"format": 1, "grammar": "test", "start": s, "input": "s", "verdict": "accept", "complete": true,
           "results": [{"value": "'v'", "term": ["v"], "steps": steps}]})
}

/// The export with `value` at the JSON pointer `place`.
fn with(place: &str, value: Json) -> String {
    let mut export = export();
    *export.pointer_mut(place).unwrap() = value;
    export.to_string()
}

#[test]
fn the_order_of_keys_and_the_layout_do_not_matter() {
    let pretty = format!("\u{feff}\n{:#}\n", export()).replace('\n', "\r\n");
    let escaped = export().to_string().replace(r#""op":"S""#, r#""\u006fp" : "\u0053""#);
    for text in [export().to_string(), pretty, escaped] {
        assert_eq!(claims(&grammar(), &text), ["S: 's' => 'v'"]);
    }
    assert_eq!(claims(&grammar(), &format!("{0}\n{0:#}", export())).len(), 2);
}

#[test]
fn a_false_annotation_is_a_fault_of_its_step() {
    for (step, field, value, why) in [
        (2, "text", json!("<S, !((A?b))>"), "its `text` is not a spelling of its `term`"),
        (0, "text", json!(""), "its `text` is not a spelling of its `term`"),
        (1, "axiom", json!(1), "it follows by Axiom 4, inverted"),
        (1, "axiom", json!(3), "it follows by Axiom 4, inverted"),
        (1, "rules", json!([2]), "it follows by Axiom 4, inverted"),
        (1, "inverted", json!(false), "it follows by Axiom 4, inverted"),
        (2, "axiom", json!(4), "it follows by Axiom 1, rule 2"),
        (2, "axiom", json!(257), "it follows by Axiom 1, rule 2"),
        (2, "inverted", json!(true), "it follows by Axiom 1, rule 2"),
        (2, "rules", json!([3]), "it follows by Axiom 1, rule 2"),
        (2, "rules", json!([99]), "it follows by Axiom 1, rule 2"),
        (2, "rules", json!([]), "it follows by Axiom 1, rule 2"),
        (2, "rules", json!([2, 2]), "it follows by Axiom 1, rule 2"),
        (2, "rules", json!(["test:2"]), "it follows by Axiom 1, rule 2"),
        (2, "rules", json!([-2]), "are not numbers of rules"),
        (2, "rules", json!(["2"]), "are not numbers of rules"),
    ] {
        assert_fault(
            &grammar(),
            &with(&format!("/results/0/steps/{step}/{field}"), value),
            step,
            why,
        );
    }
    let mut export = export();
    export["results"][0]["steps"][0]["axiom"] = json!(1);
    assert_fault(&grammar(), &export.to_string(), 0, "not reached by any axiom");
}

#[test]
fn the_steps_have_to_prove_what_is_stated() {
    let fault = |place, value, step, why| assert_fault(&grammar(), &with(place, value), step, why);
    fault("/start/0/op", json!("A"), 0, "not the pair of the stated start and value");
    fault("/input", json!("ss"), 3, "not the stated input");
    fault("/verdict", json!("reject"), 0, "has the verdict `accept`");
    fault("/results/0/value", json!("'w'"), 0, "`value` is not the spelling of `term`");
    fault("/results/0/term", json!(["w"]), 0, "`value` is not the spelling of `term`");
    fault("/results/0/steps", json!([]), 0, "has no steps");
    let mut result = export()["results"][0].take();
    (result["value"], result["term"]) = (json!("'w'"), json!(["w"]));
    fault("/results/0", result.clone(), 0, "not the pair of the stated start and value");
    fault("/results", json!([export()["results"][0], result]), 0, "of derivation 2");
    let steps = export()["results"][0]["steps"].take();
    fault("/results/0/steps", json!([steps[0], steps[1], steps[2]]), 2, "ends here");
    fault("/results/0/steps", json!([steps[0], steps[2], steps[3]]), 1, "step 1 is wrong");
}

#[test]
fn a_terminal_is_not_the_operator_that_is_spelled_like_it() {
    let place = "/results/0/steps/3/term";
    assert_fault(&grammar(), &with(place, json!([{"op": "s", "args": []}])), 3, "no rule rewrites");
    assert_valid(
        &grammar(),
        &with(place, json!(["", {"inverse": ["s"]}, ""]))
            .replace(r#""text":"s""#, r#""text":"!(s)""#),
    );
}

#[test]
fn what_is_not_an_export_is_an_error() {
    for term in [
        json!("s"),
        json!([["s"]]),
        json!([1]),
        json!([{}]),
        json!([{"op": "S"}]),
        json!([{"op": "S", "args": ["s"]}]),
        json!([{"op": "S", "args": [], "pair": [[], []]}]),
        json!([{"pair": [[]]}]),
        json!([{"query": [[], [], []]}]),
        json!([{"inverse": [[]]}]),
        json!([{"other": []}]),
    ] {
        assert_unreadable(&grammar(), &with("/results/0/steps/3/term", term), "a term is an array");
    }
    assert_unreadable(&grammar(), &with("/start/0/op", json!("'s'")), "an op is a name");
    assert_unreadable(&grammar(), &with("/format", json!(2)), "this is format 2");
    assert_unreadable(&grammar(), r#"{"input": "s"}"#, "missing field `format`");
    let text = export().to_string();
    assert_unreadable(&grammar(), &text[..text.len() - 1], "this is not JSON");
    assert_unreadable(&grammar(), &format!("{text} x"), "this is not JSON");
    assert_unreadable(&grammar(), &text.replacen('{', r#"{"input":"x","#, 1), "duplicate field");
}

#[test]
fn an_export_of_a_rejected_input_holds_no_derivation() {
    let text = render(&grammar().derive("x", &limits()).unwrap(), Rendering::new(Format::Json));
    let verification = grammar().verify("proof", &text, &limits()).unwrap();
    assert!(verification.fault().unwrap().to_string().contains("there is no derivation"));
}

#[test]
fn an_export_deeper_than_serde_json_reads_is_verified() {
    let grammar = load("grammars/thesis/peano-add.rag");
    let outcome = grammar.derive(&format!("0+{}0", "s".repeat(22)), &limits()).unwrap();
    let text = render(&outcome, Rendering::new(Format::Json));
    assert!(serde_json::from_str::<Json>(&text).unwrap_err().to_string().contains("recursion"));
    assert_verifies(&grammar, &outcome);
}
