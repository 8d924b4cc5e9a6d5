//! People are shown only the rules that they wrote.

use rag::ProofNode;

use crate::support::{Folder, limits, parse};

const GRAMMAR: &str = "Start: S
<S, &es> -> '[' <E, &es> ** ',' ']'
left 1; <E, Add[&a, &b]> -> <E, &a> ('+' | '-') <E, &b>
left 2; <E, Mul[&a, &b]> -> <E, &a> '*' <E, &b>
<E, &x> -> </[a-z]/, &x> (<Is[&x, 'a']> | <Is[&x, 'b']>) | '(' <E, &x> ')'
<Is[&x, &x], #> -> #
<E, Two[&p, &q]> -> '<' <'x', &p>* <'x', &q>* '>'
Accept: '[a+b-a,(b)]'
";

fn output(arguments: &[&str]) -> String {
    let (_, printed, report) = Folder::with(&[("g.rag", GRAMMAR)]).rag(arguments);
    let all = printed + &report;
    let is_made = |rest: &str| {
        rest.trim_start_matches('s')
            .trim()
            .split([' ', ':', '\n'])
            .next()
            .and_then(|it| it.parse().ok())
            > Some(6)
    };
    assert!(!all.contains("E_") && !all.contains("S_") && !all.split("rule").any(is_made), "{all}");
    all
}

fn outline(node: ProofNode) -> String {
    let rules = String::from_iter(node.rules().map(|rule| rule.to_string()));
    let premises = String::from_iter(node.premises().map(|it| format!(" {}", outline(it))));
    format!("({}:{rules}{premises})", node.answer())
}

#[test]
fn a_proof_tree_has_a_node_for_each_written_pair() {
    let outcome = parse(GRAMMAR).derive("[a*b,<>]", &limits()).unwrap();
    let expected = "(S:1 (E:3 (E:4 ('a':) (Is['a', 'a']:5)) (E:4 ('b':) (Is['b', 'b']:5))) (E:6))";
    assert_eq!(outline(outcome.derivations()[0].tree()), expected);
    assert!(output(&["derive", "g.rag", "[a*b+(a)]", "--format", "tree"]).contains("rule 3"));
}

#[test]
fn a_rejection_names_written_rules_and_written_groups() {
    let report = output(&["check", "g.rag", "[a,b,a*(b+]"]);
    assert!(
        report.contains("inside rule 2 for E") && report.contains("inside rule 4 for E"),
        "{report}"
    );
    assert!(output(&["check", "g.rag", "[a,c]"]).contains("Is['c', 'a']"));
    output(&["check", "g.rag", "[a,c]", "--format", "json"]);
    let long = format!("[{}!", "a,".repeat(2000));
    assert!(output(&["check", "g.rag", &long]).contains("inside rule 1 for S"));
}

#[test]
fn an_ambiguity_in_a_group_is_one_of_its_rule() {
    let report = output(&["check", "g.rag", "[a+<x>]", "--ambiguities"]);
    assert!(report.contains("E derives this") && report.contains("rule 6 for E"), "{report}");
}

#[test]
fn coverage_counts_written_rules() {
    let grammar = parse(GRAMMAR);
    let mut coverage = rag::Coverage::new(&grammar);
    coverage.add_test(&grammar.tests()[0], &grammar, &limits()).unwrap();
    assert_eq!(Vec::from_iter(coverage.rules().map(|it| it.uses())), [1, 2, 0, 5, 4, 0]);
}

#[test]
fn a_span_is_that_of_the_written_rule() {
    let outcome = parse(GRAMMAR).locate("[a,a*b+b]", &limits()).unwrap();
    let atoms = outcome.terms().next().unwrap().atoms();
    let spans =
        atoms.filter_map(|it| if let rag::Atom::Operator(it) = it { it.span() } else { None });
    assert!(spans.eq(std::iter::once(3..8)));
}

#[test]
fn lint_warns_once_and_of_what_is_written() {
    assert_eq!(output(&["lint", "g.rag"]), "");
    for (text, said) in [
        ("<S, #> -> <Typo> ++ ','", "Typo is run, but has no rules"),
        ("<S, #> -> ('a'? <T>)+  <T, #> -> /b*/", "a round of this repetition can be empty"),
        ("<S, #> -> ('a' <S>)+", "S can never finish"),
        (
            "Start: S <S, #> -> 'a'  left 1; <E, #> -> <E> '+'+ <E> | 'x'",
            "the rule for E is unreachable",
        ),
    ] {
        let warnings = parse(text).lint();
        assert!(matches!(&warnings[..], [only] if only.message().contains(said)), "{warnings:?}");
    }
    assert!(parse("<S, #> -> /a*/ ++ ',' ('b'?){2}").lint().is_empty());
}
