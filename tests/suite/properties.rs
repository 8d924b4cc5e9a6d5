//! `Always:`, `Never:` and `Unique:`.

mod command;
mod planted;
mod slips;

use rag::{Finding, Grammar, Limit, Trials};

use crate::support::{grammars_in, limits, load, parse};

/// Lists of digits, with each as an item.
const DIGITS: &str =
    "&DIGIT ::= /[0-9]/   <L, #> -> #   &d : &DIGIT; <L, D[&d] &rest> -> &d <L, &rest>
    <Same[&x, &x], #> -> #\n";

fn run(grammar: &Grammar, cases: usize) -> Finding {
    grammar.properties()[0].run(&Trials::default().cases(cases), &limits())
}

/// The counterexample to the one property in `text`, if there is one.
fn broken_by(text: &str) -> Option<String> {
    let finding = run(&parse(text), 300);
    assert_eq!(finding.passed(), Some(finding.counterexample().is_none()), "{text}");
    finding.counterexample().map(|it| it.input().to_owned())
}

#[test]
fn every_property_of_every_grammar_holds() {
    let mut count = 0;
    for path in ["grammars", "tests/cases"].into_iter().flat_map(grammars_in) {
        // That one is there to fail, which another test sees to.
        for property in load(&path).properties().iter().filter(|_| !path.ends_with("bogus.rag")) {
            let finding = property.run(&Trials::default().cases(150), &limits());
            assert_eq!(finding.passed(), Some(true), "{}: {finding:?}", path.display());
            count += 1;
        }
    }
    assert!(count >= 15);
}

#[test]
fn each_way_in_which_a_value_matches_is_tried() {
    let broken = |property: &str| broken_by(&format!("{DIGITS}{property}"));
    assert_eq!(broken("Always: <L, * D[&a] D[&b] *> => <Same[&a, &b]>").unwrap(), "01");
    assert_eq!(broken("Never: <L, D[&a] D[*] * D[&b] D[*] *> => <Same[&a, &b]>").unwrap(), "0000");
    assert_eq!(broken("Always: <L, * D[&a] * D[&a] *> => <Same[&a, &a]>"), None);
}

#[test]
fn each_value_of_a_sentence_is_tried() {
    let rules = "<S, A> -> 'a'   <S, B> -> 'a'   <Good[A], #> -> #\n";
    let finding = run(&parse(&format!("{rules}Always: <S, &v> => <Good[&v]>")), 10);
    assert_eq!(finding.counterexample().unwrap().values()[0].as_str(), "B");
}

#[test]
fn the_pairs_bind_more_variables_and_may_refer_forwards() {
    let rules = format!("{DIGITS}<Last[* D[&d]], &d> -> #\n");
    let broken = |pairs: &str| broken_by(&format!("{rules}Always: <L, D[&a] &rest> => {pairs}"));
    assert_eq!(broken("<Last[D[&a] &rest], &z> <Same[&a, &z]>").unwrap(), "01");
    assert_eq!(broken("<Same[&z, &z]> <Last[D[&a] &rest], &z>"), None);
}

#[test]
fn unique_is_about_values_and_not_about_derivations() {
    assert_eq!(broken_by("<S, #> -> 'a'   <S, #> -> <S> <S>   Unique: S"), None);
    let finding = run(&parse("<S, N> -> 'a'   <S, P[&a, &b]> -> <S, &a> <S, &b>   Unique: S"), 50);
    let found = finding.counterexample().unwrap();
    assert_eq!((found.input(), found.values().len()), ("aaa", 2));
    assert!(found.explanation().contains("S derives this in more than one way"));
}

#[test]
fn a_finite_language_is_tried_whole_and_one_without_sentences_does_not_pass() {
    let finding = run(&parse("<S, A> -> 'a'   <S, B> -> 'bb'   Unique: S"), 1000);
    assert_eq!((finding.passed(), finding.cases()), (Some(true), 2));
    for text in [
        "<S, #> -> 'a' <S>   Unique: S",
        "<S, A> -> 'a'   <S, A> -> 'a' <S>   Never: <S, B> => <S>",
    ] {
        let finding = run(&parse(text), 1000);
        assert_eq!((finding.passed(), finding.cases()), (Some(false), 0), "{text}");
    }
}

#[test]
fn a_sentence_that_takes_too_long_is_passed_over_and_proves_nothing() {
    let rules =
        "<S, A> -> 'a'   <S, B> -> 'b'   <Ends[A], #> -> #   <Ends[B &n], #> -> <Ends[B '|' &n]>
        <Ends[B Never], #> -> #\n";
    let tried = |property: &str| {
        let finding = run(&parse(&format!("{rules}{property}")), 10);
        (finding.passed(), finding.cases(), finding.undecided())
    };
    assert_eq!(tried("Always: <S, &v> => <Ends[&v]>"), (Some(true), 2, 1));
    assert_eq!(tried("Always: <S, B> => <Ends[B]>"), (None, 1, 1));
    assert_eq!(tried("Never: <S, B> => <Ends[B]>"), (None, 1, 1));
}

#[test]
fn the_limits_are_for_the_whole_property() {
    let property = &load("tests/cases/properties/stlc.rag").properties()[0];
    let mut told = Vec::new();
    let limits = limits().max_steps(100_000);
    let finding = property.run_with_progress(&Trials::default(), &limits, |cases| told.push(cases));
    assert_eq!((finding.passed(), finding.limit()), (None, Some(Limit::Steps)));
    assert!(finding.cases() > 0 && told.into_iter().eq(1..=finding.cases()));
}

#[test]
fn a_property_adds_no_token_and_moves_no_rule() {
    let grammar = parse(
        "Never: <S, &x> => <`if`> <Property[&x]>
         Name ::= /[a-z]+/   <S, &x> -> <Name, &x>   <Property[*], #> -> #",
    );
    let outcome = grammar.prove("if", &limits()).unwrap();
    assert_eq!(outcome.derivations()[0].tree().rules().next().unwrap().number(), 1);
    assert_eq!(run(&grammar, 20).passed(), Some(true));
}

#[test]
fn each_mistake_in_a_property_is_reported_once() {
    for (property, message) in [
        ("Always: <L, &v> => <Same[&v, &other]>", "nothing binds &other"),
        ("Always: <&a, &v> => <Same[&v, &v]>", "a property's subject cannot hold a variable"),
        ("Never: <L, (L ? #)> => <L>", "a pair's right component cannot hold a query"),
        ("Unique: L[*]", "a property's subject cannot hold `*`"),
    ] {
        let error = Grammar::parse("test.rag", &format!("{DIGITS}{property}")).unwrap_err();
        assert_eq!(Vec::from_iter(error.diagnostics().iter().map(|it| it.message())), [message]);
    }
}

#[test]
fn lint_reaches_what_a_property_runs_and_sees_a_slip_in_it() {
    let warnings = |property: &str| parse(&format!("Start: L   {DIGITS}{property}")).lint();
    assert_eq!(warnings("").len(), 1);
    assert_eq!(warnings("Always: <L, &v> => <Same[&v, &v]>").len(), 0);
    let slip = warnings("Never: <L, &v> => <Same[&v, &v]> <Sane[&v, #]>");
    assert!(slip.iter().any(|warning| warning.message().contains("Sane")), "{slip:?}");
}

#[test]
fn sentences_that_differ_only_in_layout_count_once() {
    let by_rules =
        "Layout: Gap  <Gap, #> -> ~/[ %]/  <Gap, #> -> ' ' <Gap>  <Gap, #> -> '%()' <Gap>";
    for layout in [r"Layout: /\s+/", by_rules] {
        for (rules, count) in [
            ("<S, Unit> -> `(` `)`", 1),
            ("<S, Unit> -> `(` `)`  <S, Unit> -> `a` `b`  <S, Unit> -> `ab`", 3),
            ("<S, Unit> -> '( (' `)`  <S, Unit> -> '((' `)`", 2),
        ] {
            for claim in ["Always: <S, &v> => <Fine[&v]>", "Unique: S"] {
                let text = format!("{rules}  <Fine[Unit], #> -> #  {layout}  {claim}");
                let finding = run(&parse(&text), 50);
                assert_eq!((finding.passed(), finding.cases()), (Some(true), count), "{text}");
            }
        }
    }
}

#[test]
fn a_claim_is_about_every_way_in_which_the_hypotheses_hold() {
    let finding = run(&load("tests/cases/semantics/bogus.rag"), 1_000);
    let found = finding.counterexample().unwrap();
    assert!(found.input().chars().count() <= 16, "{}", found.input());
    assert!(
        found.explanation().contains(" ⟶ *, by rule 1 @Bogus\nbut not ⊢ * : 1 -> 1"),
        "{}",
        found.explanation()
    );
}

#[test]
fn only_the_sentences_for_which_the_hypotheses_hold_are_counted() {
    let rules = "<S, &c> -> </[a-e]/, &c>   <Next['a'], 'b'> -> #   <Next['b'], 'c'> -> #   <Next['b'], 'd'> -> #\n";
    let tried = |property: &str| {
        let finding = run(&parse(&format!("{rules}{property}")), 100);
        (
            finding.passed(),
            finding.counterexample().map_or(finding.cases().to_string(), |it| it.input().into()),
        )
    };
    for (property, passed, cases_or_input) in [
        ("Always: <S, &x> <Next[&x]> => <Next[&x]>", true, "2"),
        ("Always: &x != 'a'; <S, &x> <Next[&x], &y> &y != 'c'; => <Next[&y]>", false, "b"),
        ("Always: <S, &x> <Next[&x], 'e'> => <Next[&x]>", false, "0"),
        ("Never: <S, &x> <Next[&x], &x>", true, "5"),
        ("Never: &y != &z; <S, &x> <Next[&x], &y> <Next[&x], &z>", false, "b"),
        ("Never: <S, &x> <S, &y> <Next[&y], &x>", false, "ba"),
        ("Never: <S, &x> <Next[&x], &x>  &x != 'z'; <Next[&x 'z'], #> -> #", true, "5"),
    ] {
        assert_eq!(tried(property), (Some(passed), cases_or_input.to_owned()), "{property}");
    }
}

#[test]
fn a_condition_may_be_about_what_only_the_claim_binds() {
    let rules = "<S, &c> -> </[a-c]/, &c>   <Next['a'], 'b'> -> #   <Next['b'], 'c'> -> #   <Next['c'], 'c'> -> #\n";
    let property = "Always: &x != &y; <S, &x> => <Next[&x], &y>";
    assert_eq!(broken_by(&format!("{rules}{property}")).unwrap(), "c");
    let early = format!("{rules}Always: <S, &x> <Next[&y]> => <Next[&x], &y>");
    let error = Grammar::parse("test.rag", &early).unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "nothing binds &y");
}
