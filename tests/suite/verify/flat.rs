//! Flat proofs, of which no field is trusted.

use rag::{Format, Grammar, Limit, Rendering};
use serde_json::{Value as Json, json};

use super::{assert_unreadable, claims};
use crate::support::{grammars_in, limits, load, parse, render};

/// It has a forward reference, a type, a condition, a query and a concatenation.
const RULES: &str = "
    <S, (Q ? &w)> -> <&w Dot, &same> <W, &w>
    &w : &WORD; &w != 'no'; <W, &w> -> &w
    <Dot, #> -> '.'
    <Q, Yes> -> 'ab'
    <Q, Yes> -> {}";

/// Worked out by hand from the rules.
fn proof() -> Json {
    let op = |name| json!({"op": name, "args": []});
    json!({"format": 1, "kind": "proof", "start": 2, "input": "ab.ab", "verdict": "accept",
        "terms": ["", "ab", op("S"), op("W"), op("Dot"), op("Q"), op("Yes"), [1, 4], "a", "b", [8, 0, 9]],
        "nodes": [
            {"span": [0, 2], "answer": 1, "value": 10, "children": []},
            {"rule": 3, "span": [2, 3], "answer": 4, "value": 0, "children": []},
            {"span": [0, 3], "answer": 7, "value": 1, "children": [0, 1]},
            {"rule": 2, "span": [3, 5], "answer": 3, "value": 1, "variables": {"w": 10}, "children": []},
            {"rule": 4, "span": [0, 2], "in": 1, "answer": 5, "value": 6, "children": []},
            {"rule": 1, "span": [0, 5], "answer": 2, "value": 6, "variables": {"w": 1, "same": 1},
             "children": [2, 3, 4]},
        ],
        "results": [{"value": 6, "node": 5}]})
}

/// The proof with `value` at the JSON pointer `place`.
fn with(place: &str, value: Json) -> String {
    let mut proof = proof();
    let (parent, key) = place.rsplit_once('/').unwrap();
    match proof.pointer_mut(place) {
        Some(old) => *old = value,
        None => proof.pointer_mut(parent).unwrap()[key] = value,
    }
    proof.to_string()
}

#[track_caller]
fn assert_refused(grammar: &Grammar, text: &str, why: &str) {
    let verification = grammar.verify("proof", text, &limits()).unwrap();
    let fault = verification.fault().unwrap_or_else(|| panic!("no fault in {text}"));
    assert!(fault.to_string().contains(why), "{fault}\nshould say: {why}");
    let node = why.strip_prefix("node ").and_then(|rest| rest.split(' ').next()?.parse().ok());
    assert_eq!((fault.step(), fault.node(), verification.is_valid()), (None, node, false));
}

#[test]
fn a_proof_by_hand_verifies_in_any_layout() {
    for text in [proof().to_string(), format!("{:#}", proof()).replace("\"w\"", r#""\u0077""#)] {
        assert_eq!(claims(&parse(RULES), &text), ["S: 'ab.ab' => Yes"]);
    }
}

#[test]
fn each_false_field_is_refused_with_its_row_and_cause() {
    let grammar = parse(RULES);
    for (place, value, row, why) in [
        ("/terms/7/0", json!(7), "term 7", "it refers to term 7, which does not come before it"),
        ("/terms/2/args", json!([99]), "term 2", "it refers to term 99"),
        ("/terms/2/op", json!("'s'"), "term 2", "its `op` is not the name of an operator"),
        ("/nodes/2/children/0", json!(2), "node 2", "its child 2 does not come before it"),
        ("/nodes/2/children/0", json!(5), "node 2", "its child 5 does not come before it"),
        ("/nodes/1/value", json!(11), "node 1", "`value` refers to term 11"),
        ("/nodes/1/rule", json!(9), "node 1", "there is no rule 9"),
        ("/nodes/1/rule", json!(4), "node 1", "its answer is Dot, but its rule is for Q"),
        ("/nodes/4/rule", json!(5), "node 4", "its rule generates nothing"),
        ("/nodes/1/rule", Json::Null, "node 1", "its answer Dot needs a rule"),
        ("/nodes/1/span", json!([2, 4]), "node 1", "its span is 2..4, but it derives 2..3"),
        ("/nodes/1/span", json!([6, u64::MAX]), "node 1", "its span 6.."),
        ("/nodes/3/span", json!([0, 2]), "node 5", "its child 3 starts at 0, and not at 3"),
        ("/nodes/3/in", json!(7), "node 3", "its span 3..5 is not within its text, 0..3"),
        ("/nodes/0/value", json!(8), "node 0", "its value is 'a', but its terminals are 'ab'"),
        (
            "/nodes/2/answer",
            json!(1),
            "node 2",
            "its answer is 'ab', but its children make 'ab' Dot",
        ),
        ("/nodes/3/variables/w", json!(4), "node 3", "&w is Dot, which is not in &WORD"),
        ("/nodes/3/variables", json!({}), "node 3", "it gives no term for its rule's &w"),
        ("/nodes/3/variables/x", json!(0), "node 3", "it gives 2 variables, and its rule has 1"),
        (
            "/nodes/5/variables/w",
            json!(8),
            "node 5",
            "the answer of its child 2 is 'ab' Dot, but its rule runs 'a' Dot",
        ),
        (
            "/nodes/5/variables/same",
            json!(0),
            "node 5",
            "the value of its child 2 is 'ab', but its rule wants #",
        ),
        ("/nodes/5/value", json!(1), "node 5", "its value is 'ab', but its rule gives Yes"),
        ("/nodes/5/children", json!([2, 3]), "node 5", "it has fewer children"),
        ("/nodes/5/children", json!([2, 3, 4, 4]), "node 5", "its rule has no pair or query left"),
        ("/nodes/4/in", Json::Null, "node 5", "its child 4 reads in the input, and not in 'ab'"),
        ("/input", json!("ab,ab"), "node 1", "it derives '.' at 2, where the input has ','"),
        ("/input", json!("ab.abc"), "result 0", "node 5 spans 0..5, but the input is 0..6"),
        ("/start", json!(3), "result 0", "the answer of node 5 is S, but the start is W"),
        ("/results/0/value", json!(0), "result 0", "the value of node 5 is Yes, but it states #"),
        ("/results/0/node", json!(6), "result 0", "it refers to node 6"),
        ("/results", json!([]), "node 5", "no result and no other node uses it"),
        ("/verdict", json!("reject"), "result 0", "an input with a proof has the verdict `accept`"),
    ] {
        assert_refused(&grammar, &with(place, value), &format!("{row} is wrong: {why}"));
    }
}

#[test]
fn a_proof_is_refused_under_rules_that_it_breaks() {
    for (old, new, why) in [
        ("'no'", "'a' 'b'", "node 3 is wrong: the condition on &w fails with 'ab' on both sides"),
        ("&WORD", "&LETTER", "node 3 is wrong: &w is 'ab', which is not in &LETTER"),
        (
            "-> 'ab'",
            "-> 'ba'",
            "node 5 is wrong: the text of its child 4 is 'ba', but its query reads 'ab'",
        ),
        ("(Q ?", "(W ?", "node 5 is wrong: the answer of its child 4 is Q, but its query runs W"),
    ] {
        assert_refused(&parse(&RULES.replace(old, new)), &proof().to_string(), why);
    }
}

#[test]
fn what_is_not_a_proof_is_an_error() {
    for (place, value, why) in [
        ("/terms", json!({}), "a table is an array"),
        ("/terms/0", json!(1), "expected a term"),
        ("/terms/0", json!([[0]]), "invalid type"),
        ("/nodes/0/answer", json!(-1), "invalid value"),
        ("/nodes/0", json!({}), "missing field"),
        ("/format", json!(2), "this is format 2"),
    ] {
        assert_unreadable(&parse(RULES), &with(place, value), why);
    }
}

#[test]
fn sequences_that_fool_hashes_modulo_a_power_of_two_are_told_apart() {
    // Terms 2k and 2k + 1 are the Thue–Morse word of length 2^k, and its complement.
    let mut terms = vec![json!("a"), json!("b")];
    for k in 0..40 {
        terms.extend([json!([2 * k, 2 * k + 1]), json!([2 * k + 1, 2 * k])]);
    }
    terms.extend([json!({"op": "F", "args": [80]}), json!({"op": "S", "args": []}), json!("")]);
    let text = |x| {
        let nodes = json!([
            {"rule": 2, "span": [0, 0], "answer": 82, "value": 84, "variables": {"x": x}, "children": []},
        ]);
        json!({"format": 1, "kind": "proof", "start": 82, "input": "", "terms": terms,
               "nodes": nodes, "results": [{"value": 84, "node": 0}]})
        .to_string()
    };
    let grammar = parse("&AB ::= /[ab]*/  <S, #> -> #  &x : &AB; <F[&x], #> -> #");
    let limits = limits().max_steps(10_000);
    assert_eq!(
        grammar.verify("proof", &text(81), &limits).unwrap().fault().unwrap().node(),
        Some(0)
    );
    // The true one passes, and then its start is too long to hand over.
    assert_eq!(grammar.verify("proof", &text(80), &limits).unwrap().limit(), Some(Limit::Size));
}

#[test]
fn the_limits_hold_while_a_proof_is_checked() {
    let grammar = parse("<S, #> -> #  <S, 'a' &v> -> 'a' <S, &v>");
    let text = render(
        &grammar.prove(&"a".repeat(5000), &limits()).unwrap(),
        Rendering::new(Format::Proof),
    );
    for (limits, limit) in
        [(limits().max_steps(1000), Limit::Steps), (limits().max_memory(100_000), Limit::Memory)]
    {
        let verification = grammar.verify("proof", &text, &limits).unwrap();
        assert!(verification.limit() == Some(limit) && verification.fault().is_none());
    }
}

#[test]
fn a_limit_leaves_out_whole_derivations_and_the_rest_verify() {
    let grammar = parse(
        "<S, 'x'> -> <A, #>  <S, 'y'> -> <B, #>
        <A, #> -> #  <A, #> -> 'a' <A, #>  <B, #> -> #  <B, #> -> 'a' <B, #>",
    );
    let input = "a".repeat(100);
    let whole = render(&grammar.prove(&input, &limits()).unwrap(), Rendering::new(Format::Proof));
    assert_eq!(claims(&grammar, &whole).len(), 2);
    let (outcome, mut out) =
        (grammar.prove(&input, &limits().max_size(whole.len() * 3 / 4)).unwrap(), Vec::new());
    let limit = outcome.write_derivations(&Rendering::new(Format::Proof), &mut out).unwrap();
    let cut: Json = serde_json::from_slice(&out).unwrap();
    assert_eq!(
        (limit, &cut["complete"], &cut["limit"]),
        (Some(Limit::Size), &json!(false), &json!("size"))
    );
    assert_eq!(claims(&grammar, &cut.to_string()), [format!("S: '{input}' => 'x'")]);
}

#[test]
fn equal_nodes_are_written_once() {
    let grammar = parse("<S, #> -> <A, #> <A, #>  <A, #> -> <B, #> <B, #>  <B, #> -> #");
    let text = render(&grammar.prove("", &limits()).unwrap(), Rendering::new(Format::Proof));
    assert_eq!(text.parse::<Json>().unwrap()["nodes"].as_array().unwrap().len(), 3);
    assert_eq!(grammar.verify("proof", &text, &limits()).unwrap().claims()[0].steps(), 7);
}

#[test]
fn every_accepted_test_of_every_grammar_has_a_proof_that_verifies() {
    let mut count = 0;
    for path in ["grammars", "tests/cases"].into_iter().flat_map(grammars_in) {
        let grammar = load(&path);
        for test in grammar
            .tests()
            .iter()
            .filter(|it| it.verdict() == rag::Verdict::Accept && !it.is_query())
        {
            let outcome = grammar.prove(test.input(), &limits()).unwrap();
            let text = render(&outcome, Rendering::new(Format::Proof));
            let expected = outcome.values().iter().map(|value| {
                format!(
                    "{}: {} => {value}",
                    grammar.start().unwrap(),
                    rag::Answer::from_text(test.input())
                )
            });
            assert!(expected.eq(claims(&grammar, &text)), "{}:{}", path.display(), test.line());
            count += 1;
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn the_sample_of_format_1_still_verifies() {
    let grammar = load("tests/samples/format-1/notation.rag");
    let sample = std::fs::read_to_string("tests/samples/proof-1/notation.jsonl").unwrap();
    assert_eq!(
        claims(&grammar, &sample),
        [
            "Line['>']: '>twice ab' => Twice['abab']",
            "Line['>']: '>two ab' => Two['a', 'b']",
            "Line['>']: '>toss!' => '0'",
            "Line['>']: '>toss!' => '1'",
            "Line['>']: '>echo x=x x' => 'x=x'",
            "Line['>']: '>cd /é/b' => '/é/b'",
            r#"Line['>']: '>\n\t\r\\\'"😀' => '3'"#,
        ]
    );
}
