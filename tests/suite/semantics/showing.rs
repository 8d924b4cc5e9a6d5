//! `Show:` lines in inference rules, proof trees and counterexamples.

use super::{LAMBDA, SYSTEM_F, rag, read};
use crate::support::{limits, load, parse};

/// The premises and the conclusion of the rule called `name`.
fn rule(grammar: &rag::Grammar, name: &str) -> Vec<String> {
    let figure = grammar.rules(&[name], &limits()).unwrap().unwrap().to_string();
    assert!(figure.contains(&format!("─ {name}\n")), "{figure}");
    figure
        .lines()
        .filter(|it| !it.starts_with('─'))
        .flat_map(|it| it.trim().split("    "))
        .map(String::from)
        .collect()
}

#[test]
fn rules_are_set_in_the_syntax_with_their_variables_as_names() {
    let lambda = load(LAMBDA);
    assert_eq!(rule(&lambda, "T-Lam"), ["g, x:s ⊢ m : t", "g ⊢ λx:s. m : s -> t"]);
    assert_eq!(rule(&lambda, "Beta"), ["⟨Substitute[m, x, n], r⟩", "(λx:_. m) n ⟶ r"]);
    let system_f = load(SYSTEM_F);
    assert_eq!(rule(&system_f, "E-App1"), ["t₁ ⟶ t₁'", "t₁ t₂ ⟶ t₁' t₂"]);
    assert_eq!(rule(&system_f, "T-TAbs"), ["X ∉ Γ", "Γ, X ⊢ t : T", "Γ ⊢ ΛX. t : ∀X. T"]);
}

#[test]
fn without_a_show_line_a_rule_is_spelled_with_its_conditions_and_its_text() {
    let grammar = parse(
        "@R &c : &LETTER; &c != 'a'; <S[&n], P[&c, (F ? &v)]> -> '(' &c <S[&n], &v> <G[&n], #>",
    );
    assert_eq!(
        rule(&grammar, "R"),
        ["⟨S[n], v⟩ ⇒ w₁", "⟨G[n], #⟩", "c ∈ LETTER", "c ≠ 'a'", "⟨S[n], P[c, (F ? v)]⟩ ⇒ ( c w₁"]
    );
}

#[test]
fn the_command_takes_operators_and_names_and_refuses_others() {
    let bars = |names: &[&str]| {
        rag("rules", &read(LAMBDA), names).1.lines().filter(|it| it.starts_with('─')).count()
    };
    assert_eq!([bars(&[]), bars(&["TypeOf"]), bars(&["Beta", "Step", "T-App"])], [16, 4, 5]);
    let (status, _, err) = rag("rules", &read(LAMBDA), &["Betta"]);
    assert!(status == 2 && err.contains("did you mean Beta?"), "{err}");
}

#[test]
fn a_proof_tree_shows_judgments_and_keeps_its_spelling_if_it_is_quoted() {
    let start = "TypeOf[#, Lam['x', One, Lam['y', Arrow[One, One], Var['x']]]]";
    let tree = |more: &[&str]| {
        rag("derive", &read(LAMBDA), &[&["", "--format", "tree", "--start", start], more].concat())
            .1
    };
    let shown = tree(&[]);
    assert!(shown.starts_with("⊢ λx:1. λy:1 -> 1. x : 1 -> (1 -> 1) -> 1 "), "{shown}");
    assert!(
        shown.contains("x:1, y:1 -> 1 ⊢ x : 1 ")
            && tree(&["--quoted"]).starts_with("<TypeOf[#, Lam['x', One,"),
        "{shown}"
    );
}

#[test]
fn what_the_syntax_cannot_write_is_shown_by_a_pattern_or_spelled() {
    let grammar = format!(
        "{}\nShow: Loc[&n] => '@' &n   <Step[Var['a']], App[Loc['7'], Var['no name']]> -> #   <Step[Var['a']], App[Odd['x'], Unit]> -> #",
        read(LAMBDA)
    );
    let (_, out, _) = rag("reduce", &grammar, &["a", "--by", "Step"]);
    assert!(out.contains("  @7 no name\n") && out.contains("  App[Odd['x'], *]\n"), "{out}");
}

#[test]
fn a_message_shows_its_operators() {
    let rules = "<S, #> -> <Term, &m> <TypeOf[#, &m], &t> <IsOne[&t] ! &m ' is a ' &t>  <IsOne[One], #> -> #";
    let (status, _, err) =
        rag("check", &format!("{}\n{rules}", read(LAMBDA)), &["λx:1.(x)", "--start", "S"]);
    assert!(status == 1 && err.contains("λx:1. x is a 1 -> 1"), "{err}");
}
