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

/// How `pair` is set as the conclusion of a rule, in System F with some more `Show:` lines.
fn shown(lines: &str, pair: &str) -> String {
    rule(&parse(&format!("{}\n{lines}\n@It {pair} -> #", read(SYSTEM_F))), "It").concat()
}

#[test]
fn a_compound_part_that_no_sign_sets_off_is_in_parentheses() {
    let lines = "Show: <Sub[&t, &x, &s], &r> => '[' &x ' ↦ ' &s '] ' &t ' = ' &r
                 Show: <At[&f, &x], &r> => &f '(' &x ') = ' &r";
    for (pair, expected) in [
        ("<Sub[Arrow[&X, &X], &X, Nat], Arrow[Nat, Nat]>", "[X ↦ Nat] (X -> X) = Nat -> Nat"),
        ("<Sub[&X, &X, Arrow[Nat, Nat]], &X>", "[X ↦ Nat -> Nat] X = X"),
        ("<Sub[Odd['(', &X], &X, Nat], Nat>", "[X ↦ Nat] Odd['(', X] = Nat"),
        ("<At[&Γ Entry[&x, Nat], &x], Nat>", "(Γ, x:Nat)(x) = Nat"),
        ("<At[#, &x], #>", "∅(x) = ∅"),
    ] {
        assert_eq!(shown(lines, pair), expected);
    }
}

#[test]
fn terms_that_patterns_show_keep_their_grouping() {
    let lines = "Show: <Is[&t]> => &t   Show: Sum[&a, &b] => &a '+' &b   Show: Fst[&p] => 'fst(' &p ')'
                 Show: Sub[&x, &s, &t] => '[' &x ' ↦ ' &s '] ' &t   Show: Let[&x, &t] => &x ' = ' &t";
    for (term, expected) in [
        ("Sum[Sum[&a, &b], &c]", "(a+b)+c"),
        ("Sum[&a, Sum[&b, &c]]", "a+(b+c)"),
        ("Sum[App[&f, &x], Fst[Sum[&a, &b]]]", "(f x)+fst(a+b)"),
        ("Sub[&X, Nat, Arrow[&X, &X]]", "[X ↦ Nat] (X -> X)"),
        ("Arrow[Sub[&X, Nat, &X], &X]", "([X ↦ Nat] X) -> X"),
        ("TApp[&t, Sub[&X, Nat, &X]]", "t[[X ↦ Nat] X]"),
        ("Let[Let[&a, &b], Let[&c, &d]]", "(a = b) = c = d"),
    ] {
        assert_eq!(shown(lines, &format!("<Is[{term}], #>")), expected);
    }
}

#[test]
fn a_value_that_a_premise_drops_is_a_blank() {
    let grammar = parse(
        "Show: <F[&x], &y> => 'f(' &x ') = ' &y   Show: <Ok[&x], #> => &x ' ok'
         @R <G[&x], #> -> <F[&x]> <Ok[&x]>",
    );
    assert_eq!(rule(&grammar, "R"), ["f(x) = _", "x ok", "⟨G[x], #⟩"]);
}

/// The explanation for the first property of `grammar`, without the places and the quoted lines.
fn explained(grammar: &str) -> Vec<String> {
    let finding = parse(grammar).properties()[0].run(&rag::Trials::default().cases(20), &limits());
    let is_place = |word: &&str| word.split(':').count() > 2;
    let lines =
        finding.counterexample().unwrap().explanation().lines().filter(|it| !it.contains('|'));
    lines
        .map(|it| Vec::from_iter(it.split_whitespace().filter(|it| !is_place(it))).join(" "))
        .collect()
}

#[test]
fn the_premises_under_a_counterexample_are_shown() {
    let rules = "Layout: / +/   Import: Maps
        <E, Not[&e]> -> `not` <E, &e>   <E, Var['x']> -> `x`   <E, Zero> -> `0`   <E, Call[&e]> -> `call` <E, &e>
        <Of[&g, Not[&e]], Bool> -> <Of[&g, &e], Bool>
        <Of[&g, Call[&e]], &b> -> <Of[&g, &e], Fun[&a, &b]>
        <Of[&g, Var[&x]], &t> -> <Get[&g, &x], &t>
        <Of[&g, Zero], Nat> -> #
        Show: E   Show: Fun[&a, &b] => &a ' → ' &b
        Show: <Of[&g, &e], &t> => &g ' ⊢ ' &e ' : ' &t   Show: <Get[&g, &x], &t> => &x ':' &t ' ∈ ' &g";
    let of = |term| {
        explained(&format!("{rules}  <S, {term}> -> `s`  Always: <S, &e> => <Of[#, &e], &t>"))
    };
    assert_eq!(
        of("Not[Var['x']]"),
        [
            "but not ⊢ not x : t",
            "x:_ ∈ ∅ does not hold",
            "the property needs ⊢ not x : _",
            "for that, rule 5 needs ⊢ x : Bool",
            "note: for that, rule 7 needs x:_ ∈ ∅",
        ]
    );
    assert_eq!(of("Not[Zero]")[1], "⊢ 0 : Nat, but rule 5 needs Bool");
    assert_eq!(of("Call[Zero]")[1], "⊢ 0 : Nat, but rule 6 needs _ → _");
    let long = format!("{}Zero{}", "Not[".repeat(45), "]".repeat(45));
    assert!(!of(&long).concat().contains("Not["));
}

#[test]
fn the_text_of_a_counterexample_is_not_taken_for_the_words_of_its_report() {
    let lines = explained("<S, 'rule 0'> -> 's'  <Ok['a'], #> -> #  Always: <S, &v> => <Ok[&v]>");
    assert!(lines[0].starts_with("Ok['rule 0'] has no value"), "{lines:?}");
    assert_eq!(lines[1], "note: the property needs Ok['rule 0']");
}

#[test]
fn a_claim_that_needs_text_says_so() {
    let rules = "<S, 'a'> -> 's'  <Reads[&x], #> -> &x";
    let of = |property| explained(&format!("{rules}  Always: {property}"));
    assert_eq!(of("<S, &v> => &v"), ["the property it has to read some text"]);
    let lines = of("<S, &v> => <Reads[&v]>");
    assert_eq!(lines[0], "Reads['a'] has no value");
    assert_eq!(lines.last().unwrap(), "rule 2 it has to read some text");
}
