//! `rag reduce`.

use serde_json::{Value, json};

use super::{UNTYPED, rag};
use crate::support::{limits, parse};

fn reduce(input: &str, options: &str) -> (i32, String, String) {
    rag(
        "reduce",
        UNTYPED,
        &Vec::from_iter([input, "--by", "Step"].into_iter().chain(options.split_whitespace())),
    )
}

fn graph(input: &str, options: &str) -> (i32, Value) {
    let (status, out, _) = reduce(input, &format!("--format json {options}"));
    (status, serde_json::from_str(&out).unwrap())
}

#[test]
fn each_term_comes_once_with_the_named_rules_of_its_steps() {
    let expected = json!({
        "terms": ["App[Lam['x', Var['y']], App[Lam['z', Var['z']], Var['w']]]", "App[Lam['x', Var['y']], Var['w']]", "Var['y']"],
        "steps": [
            {"from": 0, "to": 1, "rules": ["Right", "Beta"]},
            {"from": 0, "to": 2, "rules": ["Beta"]},
            {"from": 1, "to": 2, "rules": ["Beta"]}
        ],
        "normal": [2],
        "complete": true
    });
    assert_eq!(graph(r"(\x.y) ((\z.z) w)", ""), (0, expected));
}

#[test]
fn people_are_shown_the_terms_in_their_syntax() {
    let (status, out, _) = reduce(r"(\x.\y.x y) y", "");
    assert_eq!(
        (status, out.as_str()),
        (0, "0  (\\x. \\y. x y) y\n     ⟶ 1 by Beta\n1  \\y1. y y1\nnormal form: 1\n")
    );
}

#[test]
fn a_circle_is_complete_and_a_term_that_grows_for_ever_meets_a_limit() {
    let (omega, growing) = (r"(\x.x x) (\x.x x)", r"(\x.x x x) (\x.x x x)");
    let (status, circle) = graph(omega, "");
    assert_eq!(
        (status, json!([circle["normal"], circle["complete"], circle["steps"][0]["to"]])),
        (0, json!([[], true, 0]))
    );
    assert!(reduce(omega, "").1.contains("no normal form: every term has a step"));
    let (status, five) = graph(growing, "--max-values 5");
    assert_eq!((status, five["terms"].as_array().unwrap().len()), (0, 5));
    assert_eq!(json!([five["normal"], five["complete"]]), json!([[], false]));
    let (status, out, err) = reduce(growing, "--max-steps 100000");
    assert!(
        status == 3 && out.contains("no normal form so far") && err.contains("may never end"),
        "{err}"
    );
}

#[test]
fn a_huge_term_is_abridged_for_people() {
    let doubling = parse("<S, Leaf> -> #  <Step[&m], Both[&m, &m]> -> #");
    let reduction = doubling.reduce(&["Leaf".parse().unwrap()], "Step", &limits().max_values(14));
    let reduction = reduction.unwrap();
    assert!(reduction.terms().any(|term| term.as_str().len() > 50_000));
    assert!(reduction.to_string().lines().all(|line| line.chars().count() < 11_000));
}

#[test]
fn a_rejected_input_and_an_unknown_relation_are_reported() {
    assert_eq!(reduce("(x", "").0, 1);
    let (status, _, err) = rag("reduce", UNTYPED, &["x", "--by", "Stepp"]);
    assert!(status == 2 && err.contains("did you mean Step?"), "{err}");
}
