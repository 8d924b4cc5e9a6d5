//! A verdict does not wait for its values, and no value, however large, escapes the limits.

use std::collections::BTreeSet;
use std::time::Duration;

use rag::{Grammar, Limit, Outcome, Verdict};

use crate::support::{Folder, assert_verifies, limits, parse, values};

/// Each `a;` can be read in two ways.
pub const TWO_READINGS: &str = "<S, #> -> #  <S, &x &rest> -> <Item, &x> ';' <S, &rest>
    <Item, Name> -> 'a'  <Item, Keyword> -> 'a'  <Item, Other> -> 'b'";
/// The same, by left recursion and as a tree.
const LEFT_READINGS: &str = "<S, Nil> -> #  <S, Snoc[&rest, &x]> -> <S, &rest> <Item, &x> ';'
    <Item, Name> -> 'a'  <Item, Keyword> -> 'a'";
/// The same, where one symbol of lookahead cannot tell the end of the list.
const UNDECIDED_END: &str = "Import: Combinators  <S, &all> -> <Star[Item Skip[';']], &all> 'a;'
    <Item, Name> -> 'a'  <Item, Keyword> -> 'a'";
pub const SUMS: &str = "<E, N> -> 'n'  <E, Add[&a, &b]> -> <E, &a> '+' <E, &b>
    <E, Mul[&a, &b]> -> <E, &a> '*' <E, &b>  <E, &a> -> '(' <E, &a> ')'";
/// The empty text before the x has endless values.
const STARVED: &str = "<S, &a 'x'> -> <As, &a> 'x'  <As, #> -> #  <As, A &a> -> <As, &a>";
const HUGE_VALUE: &str = "<S, 'x'> -> #  <S, P[&v, &v]> -> 'a' <S, &v>";

fn sum(operands: usize) -> String {
    vec!["n"; operands].join("+")
}

fn summary(outcome: &Outcome) -> (Verdict, Option<Limit>, usize) {
    (outcome.verdict(), outcome.limit(), outcome.values().len())
}

/// Asserts that four times the size takes no more steps than `degree` allows, with a quarter to
/// spare: to accept, to reject, and to give three values with their proofs.
fn assert_grows(grammar: &Grammar, degree: u32, size: usize, input: impl Fn(usize) -> String) {
    let [small, large] = [size, 4 * size].map(|size| {
        let (input, limits) = (input(size), limits());
        let accepted = grammar.recognize(&input, &limits).unwrap();
        assert_eq!(summary(&accepted), (Verdict::Accept, None, 0));
        let rejected = grammar.check(&format!("{input}!"), &limits).unwrap();
        assert_eq!(summary(&rejected), (Verdict::Reject, None, 0));
        assert_eq!(rejected.failure().unwrap().offset(), input.len());
        let proved = grammar.prove(&input, &limits.max_values(3)).unwrap();
        assert_eq!(summary(&proved), (Verdict::Accept, Some(Limit::Values), 3));
        assert_eq!(proved.derivations().len(), 3);
        [accepted, rejected, proved].map(|outcome| outcome.steps())
    });
    for (small, large) in small.into_iter().zip(large) {
        assert!(large <= small * 4u64.pow(degree) * 5 / 4, "{small} steps, then {large}");
    }
}

#[test]
fn local_ambiguities_take_linear_time() {
    for grammar in [TWO_READINGS, LEFT_READINGS, UNDECIDED_END] {
        assert_grows(&parse(grammar), 1, 1000, |size| "a;".repeat(size));
    }
}

#[test]
fn trees_of_every_shape_take_cubic_time() {
    assert_grows(&parse(SUMS), 3, 20, sum);
    let five = "<S, Node[&a, &b, &c, &d, &e]> -> <S, &a> <S, &b> <S, &c> <S, &d> <S, &e>
        <S, One> -> 'a'  <S, Two> -> 'aa'";
    // A stretch of fewer than five letters holds no node, so four do not count.
    assert_grows(&parse(five), 3, 15, |size| "a".repeat(size + 4));
    let words = "&a : &WORD; &b : &WORD; &c : &WORD; &d : &WORD; &e : &WORD; &f : &WORD;
        <S, Six[&a, &b, &c, &d, &e, &f]> -> &a &b &c &d &e &f";
    assert_grows(&parse(words), 3, 30, |size| "a".repeat(size));
}

#[test]
fn values_that_are_only_built_inside_a_query_do_not_count_either() {
    let grammar = parse(&format!(
        "&w : &TEXT; <Top, Got[(S ? &w)]> -> &w  &TEXT ::= /[a;]*/  {TWO_READINGS}"
    ));
    assert_grows(&grammar, 1, 500, |size| "a;".repeat(size));
}

#[test]
fn values_that_a_rule_drops_are_never_built() {
    let grammar = parse(&format!("<Top, Done> -> <S, &dropped>  {TWO_READINGS}"));
    assert_eq!(values(&grammar, &"a;".repeat(200)), ["Done"]);
}

#[test]
fn all_values_are_still_listed() {
    // The trees with 9 leaves are counted by the eighth Catalan number.
    assert_eq!(values(&parse(SUMS), &sum(9)).len(), 1430);
    let word = |bits: u32, place: u32| if bits >> place & 1 == 1 { "Name" } else { "Keyword" };
    let spelled = |bits| (0..10).map(|place| word(bits, place)).collect::<Vec<_>>().join(" ");
    let expected: BTreeSet<String> = (0..1024).map(spelled).collect();
    assert_eq!(values(&parse(TWO_READINGS), &"a;".repeat(10)), Vec::from_iter(expected));
}

#[test]
fn a_limit_on_values_says_whether_there_may_be_more() {
    let grammar = parse(SUMS);
    // There are 429 trees with 8 leaves.
    for (most, limit, count) in
        [(428, Some(Limit::Values), 428), (429, None, 429), (430, None, 429)]
    {
        let outcome = grammar.check(&sum(8), &limits().max_values(most)).unwrap();
        assert_eq!(summary(&outcome), (Verdict::Accept, limit, count));
    }
    let only = grammar.check("n+n", &limits().max_values(1)).unwrap();
    assert_eq!(summary(&only), (Verdict::Accept, None, 1));
}

#[test]
fn the_derivations_of_some_among_countless_values_verify() {
    for (grammar, input) in
        [(TWO_READINGS, "a;".repeat(40)), (SUMS, sum(30)), (STARVED, "x".into())]
    {
        let grammar = parse(grammar);
        let outcome = grammar.derive(&input, &limits().max_values(5)).unwrap();
        assert_eq!(outcome.derivations().len(), 5);
        assert_verifies(&grammar, &outcome);
    }
}

#[test]
fn readings_whose_values_mostly_coincide_are_not_tried_one_by_one() {
    let grammar = parse(
        "<S, #> -> #  <S, &x &rest> -> <Bit, &x> <S, &rest>  <Bit, #> -> 'a'  <Bit, '1'> -> 'a'",
    );
    let outcome = grammar.check(&"a".repeat(200), &limits().max_steps(2_000_000)).unwrap();
    assert_eq!(summary(&outcome), (Verdict::Accept, None, 201));
}

#[test]
fn endless_values_starve_no_verdict() {
    let (grammar, limits) = (parse(STARVED), limits().max_steps(20_000));
    let outcome = grammar.check("x", &limits).unwrap();
    assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Accept, Some(Limit::Steps)));
    assert_eq!(outcome.values()[..2], ["'x'", "A 'x'"].map(|value| value.parse().unwrap()));
    assert_eq!(summary(&grammar.check("xx", &limits).unwrap()), (Verdict::Reject, None, 0));
}

#[test]
fn a_few_values_of_a_search_without_end_come_at_once() {
    let grammar =
        parse("<S, &v> -> 'x' <N[#], &v>  <N[&a], &a> -> #  <N[&a], &v> -> <N[&a 'a'], &v>");
    let outcome = grammar.check("x", &limits().max_steps(5_000_000).max_values(500)).unwrap();
    assert_eq!(summary(&outcome), (Verdict::Accept, Some(Limit::Values), 500));
}

#[test]
fn a_huge_value_is_measured_and_not_spelled() {
    let doubling_text = "<S, 'x'> -> #  <S, &v &v> -> 'a' <S, &v>";
    for grammar in [HUGE_VALUE, doubling_text].map(parse) {
        let (input, limits) = ("a".repeat(40), limits().max_steps(5000).max_memory(1 << 20));
        assert_eq!(
            summary(&grammar.recognize(&input, &limits).unwrap()),
            (Verdict::Accept, None, 0)
        );
        let outcome = grammar.check(&input, &limits).unwrap();
        assert_eq!(summary(&outcome), (Verdict::Accept, Some(Limit::Size), 0));
    }
}

#[test]
fn the_limits_hold_while_many_values_are_written() {
    let grammar = parse(
        "<S, &x &t> -> <X, &x> <T, &t>  <X, #> -> #  <X, N[#] &x> -> 'x' <X, &x>
         <T, #> -> #  <T, L &t> -> 'a' <T, &t>  <T, R &t> -> 'a' <T, &t>",
    );
    let input = "x".repeat(2500) + &"a".repeat(15);
    let outcome = grammar.check(&input, &limits().max_memory(64 << 20)).unwrap();
    assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Accept, Some(Limit::Memory)));
    let written: usize = outcome.values().iter().map(|value| value.as_str().len()).sum();
    assert!(written > 0 && written < 32 << 20, "{written}");
}

#[test]
fn a_count_of_steps_does_not_depend_on_earlier_inputs() {
    let mut rng = fastrand::Rng::with_seed(1);
    let input: String = (0..3000).map(|_| if rng.bool() { 'a' } else { 'b' }).collect();
    for rule in ["<S, #> -> &w", "&x : &WORD; <S, #> -> &x <Is[&x], #>  &w : &T; <Is[&w], #> -> #"]
    {
        let typed = if rule.starts_with('<') { "&w : &T;" } else { "" };
        let grammar = parse(&format!("&T ::= /[ab]*a[ab]{{9}}/  {typed} {rule}"));
        let steps = [(); 3].map(|()| grammar.check(&input, &limits()).unwrap().steps());
        assert_eq!(steps, [steps[0]; 3]);
    }
}

#[test]
fn a_rule_with_thousands_of_pairs_compiles_and_heeds_the_clock() {
    let each = |write: fn(usize) -> String| (0..2000).map(write).collect::<String>();
    let (value, body) = (each(|it| format!(" &v{it}")), each(|it| format!(" <A, &v{it}>")));
    let grammar = parse(&format!("<S,{value}> ->{body}  <A, X> -> 'a'  <A, Y> -> 'b'"));
    let late = grammar.check("a", &limits().timeout(Duration::ZERO)).unwrap();
    assert_eq!(summary(&late), (Verdict::Undecided, Some(Limit::Time), 0));
    assert_eq!(values(&grammar, &"ab".repeat(1000)), [vec!["X Y"; 1000].join(" ")]);
}

#[test]
fn the_commands_take_a_limit_on_values() {
    let folder = Folder::with(&[("two.rag", TWO_READINGS)]);
    let input = "a;".repeat(30);
    assert_eq!(folder.rag(&["check", "two.rag", &input, "-q"]), (0, String::new(), String::new()));
    for (command, list) in [("check", "values"), ("derive", "results")] {
        let (status, out, _) =
            folder.rag(&[command, "two.rag", &input, "--max-values=2", "--format=json"]);
        let json: serde_json::Value = serde_json::from_str(&out).unwrap();
        assert_eq!((status, json[list].as_array().unwrap().len()), (0, 2));
        assert_eq!((&json["complete"], &json["limit"]), (&false.into(), &"values".into()));
    }
    let (status, out, _) =
        folder.rag(&["generate", "two.rag", "-n3", "--max-values=1", "--format=json"]);
    let cut: Vec<bool> = out.lines().map(|line| line.contains(r#""limit":"values""#)).collect();
    assert_eq!((status, cut), (0, vec![false, true, false]));
}
