//! What Definitions 19 and 21 allow, and the near misses that they do not.

use rag::Grammar;

use super::{assert_fault, assert_valid};
use crate::support::parse;

fn letters() -> Grammar {
    parse(
        "<S, (B ? &x)> -> <A, &x>
         <A, 'b'> -> 'a'
         <B, 'c'> -> 'b'
         <E, #> -> #
         <Never, #> -> {}
         <Run, &v> -> <(A ? 'a'), &v>
         <Both, &x &y> -> <A, &x> <B, &y>",
    )
}

#[test]
fn axiom_1_rewrites_a_pair_to_the_body_of_a_rule_with_that_head_and_value() {
    assert_valid(&letters(), "<A, 'b'> => 'a'");
    assert_fault(&letters(), "<A, 'b'> => 'b'", 1, "no rule rewrites <A, 'b'> to 'b'");
    for wrong in [
        "<A, 'c'> => 'a'",
        "<A, 'bb'> => 'a'",
        "<A, 'b'> => 'aa'",
        "<A, 'b'> => #",
        "<B, 'b'> => 'a'",
        "<A[#], 'b'> => 'a'",
        "<Unheard, #> => #",
        "<Never, #> => #",
    ] {
        assert_fault(&letters(), wrong, 1, "no rule rewrites");
    }
}

#[test]
fn axiom_2_rewrites_one_pair_at_a_time_and_leaves_the_rest_alone() {
    let start = "<Both, 'bc'> => <A, 'b'> <B, 'c'>";
    assert_valid(&letters(), &format!("{start} => 'a' <B, 'c'> => 'ab'"));
    assert_valid(&letters(), &format!("{start} => <A, 'b'> 'b' => 'ab'"));
    for wrong in ["'ab'", "'a' <B, 'x'>", "<B, 'c'> 'a'", "'a'"] {
        assert_fault(&letters(), &format!("{start} => {wrong}"), 2, "step 2 is wrong");
    }
    assert_fault(&letters(), &format!("{start} => <A, 'b'> <B, 'c'>"), 2, "it repeats");
}

#[test]
fn axiom_3_runs_a_step_backwards_under_an_inverse_and_only_there() {
    let start = "<Run, 'b'> => <(A ? 'a'), 'b'>";
    let asked = format!("{start} => <(A ? !(<A, 'b'>)), 'b'>");
    assert_valid(&letters(), &format!("{asked} => <'b', 'b'> => 'b'"));
    assert_fault(&letters(), &format!("{start} => <(A ? <A, 'b'>), 'b'>"), 2, "step 2");
    assert_fault(&letters(), &format!("{asked} => <(A ? 'a'), 'b'>"), 3, "step 3");
    assert_fault(&letters(), "<A, 'b'> => 'a' => <A, 'b'> => 'a'", 2, "step 2");
}

#[test]
fn axiom_4_needs_the_same_answer_on_both_sides_and_gives_the_value_of_the_pair() {
    let start = "<Run, 'b'> => <(A ? 'a'), 'b'>";
    assert_fault(&letters(), &format!("{start} => <'b', 'b'>"), 2, "Axiom 4 takes");
    let asked = format!("{start} => <(A ? !(<A, 'b'>)), 'b'>");
    assert_fault(&letters(), &format!("{asked} => <'x', 'b'>"), 3, "Axiom 4 takes");
    let other = format!("{start} => <(A ? !(<'a', 'a'>)), 'b'> => <'a', 'b'>");
    assert_fault(&letters(), &other, 3, "Axiom 4 takes");
    let more = format!("{asked} => <(A ? !(<A, 'b'>) !(<E, #>)), 'b'> => <'b', 'b'>");
    assert_fault(&letters(), &more, 4, "does not make this change");
}

#[test]
fn a_query_in_a_value_is_grown_under_an_inverse_before_its_rule_applies() {
    let grown = "<S, 'c'> => <S, !((B ? !(<B, 'c'>)))>";
    assert_valid(&letters(), &format!("{grown} => <S, !((B ? 'b'))> => <A, 'b'> => 'a'"));
    assert_fault(&letters(), "<S, 'c'> => <A, 'b'> => 'a'", 1, "no rule rewrites");
    assert_fault(&letters(), "<S, 'c'> => <S, !((B ? 'b'))>", 1, "Axiom 4 takes");
    assert_fault(&letters(), "<S, 'c'> => <S, (B ? !(<B, 'c'>))>", 1, "step 1");
    assert_fault(&letters(), &format!("{grown} => <A, !(<B, 'c'>)>"), 2, "step 2");
    assert_fault(&letters(), &format!("{grown} => <S, (B ? 'b')>"), 2, "step 2");
}

#[test]
fn a_fault_blames_the_smallest_pair_or_query_that_changed() {
    let text = "<Run, 'b'> => <(A ? 'a'), 'b'> => <(A ? !(<A, 'x'>)), 'b'>";
    assert_fault(&letters(), text, 2, "no rule rewrites <A, 'x'> to 'a'");
}

#[test]
fn a_rule_does_not_apply_while_only_part_of_its_value_is_under_an_inverse() {
    let grammar = parse("<S, 'x' (A ? 'a')> -> 's'  <A, 'v'> -> 'a'");
    let whole = "<S, 'xv'> => <S, !('x' (A ? !(<A, 'v'>)))> => <S, !('x' (A ? 'a'))> => 's'";
    assert_valid(&grammar, whole);
    let part = "<S, 'xv'> => <S, 'x' !((A ? !(<A, 'v'>)))> => <S, 'x' !((A ? 'a'))> => 's'";
    assert_fault(&grammar, part, 3, "to be all under `!`");
}

#[test]
fn a_variable_stands_for_an_answer_and_never_for_a_query() {
    let grammar = parse(
        "<S, &v> -> <Id[(A ? 'a')], &v>  <Id[&x], #> -> #  <T, &x> -> <A, &x>  <A, #> -> 'a'",
    );
    assert_fault(&grammar, "<S, #> => <Id[(A ? 'a')], #> => #", 2, "must be evaluated");
    let grown = "<T, #> => <T, !((A ? !(<A, #>)))> => <T, !((A ? 'a'))>";
    assert_fault(&grammar, &format!("{grown} => <A, (A ? 'a')>"), 3, "step 3");
}

#[test]
fn inverses_cancel_in_twos_and_around_answers() {
    assert_valid(&letters(), "!(!(<A, !('b')>)) => !('a')");
    assert_valid(
        &letters(),
        "<Both, 'bc'> => !(!(<A, 'b'> <B, 'c'>)) => 'a' !(#) <B, 'c'> => 'ab'",
    );
    assert_fault(&letters(), "!(<A, 'b'>) => 'a'", 0, "starts with one pair");
    assert_fault(&letters(), "<Both, 'bc'> => !(<A, 'b'>) <B, 'c'>", 1, "step 1");
    assert_fault(&letters(), "<A, 'b'> => 'a' => !('a')", 2, "it repeats");
}

#[test]
fn inverses_may_meet_and_cancel_when_what_stood_beside_one_vanishes() {
    // `<A, 'b'>` is `!(!(<A, 'b'>))`, and `<E, #> => #` runs backwards between the two inverses.
    let grown = "<A, 'b'> => !(<E, #> !(<A, 'b'>))";
    assert_fault(&letters(), &format!("{grown} => !(<E, #> 'a')"), 2, "ends here");
    assert_fault(&letters(), &format!("{grown} => <A, 'b'> => 'a'"), 2, "step 2");
}

#[test]
fn a_left_component_of_several_atoms_takes_one_rule_for_each_in_one_step() {
    assert_valid(&letters(), "<A 'x' E B, 'bxc'> => 'axb' // Axiom 1, rules 2 4 3");
    assert_valid(&letters(), "<'xy', 'xy'> => 'xy'");
    assert_valid(&letters(), "<#, #> => #");
    assert_valid(
        &letters(),
        "<Both A, 'bcb'> => <A, 'b'> <B, 'c'> 'a' => 'a' <B, 'c'> 'a' => 'aba'",
    );
    for wrong in [
        "<'xy', 'xy'> => <'x', 'x'> <'y', 'y'>",
        "<A B, 'bc'> => 'a' <B, 'c'>",
        "<A B, 'cb'> => 'ab'",
        "<A B, 'bc'> => 'ba'",
        "<A B, 'b'> => 'a'",
        "<A Never, 'b'> => 'a'",
        "<'x', 'y'> => 'x'",
        "<#, 'x'> => #",
        "<#, #> => 'x'",
    ] {
        assert_fault(&letters(), wrong, 1, "no rule rewrites");
    }
}

#[test]
fn a_variable_has_one_value_in_a_rule_and_another_in_the_next_atom() {
    let grammar = parse("&x : &WORD; <W, &x> -> &x '=' &x  <Cut[&a &b], &b> -> &a");
    assert_valid(&grammar, "<W W, 'abc'> => 'a=abc=bc'");
    assert_valid(&grammar, "<Cut['xyz'], 'z'> => 'xy'");
    for wrong in ["<W, 'a'> => 'a=b'", "<W, 'b'> => 'a=a'", "<Cut['xyz'], 'z'> => 'x'"] {
        assert_fault(&grammar, wrong, 1, "no rule rewrites");
    }
}

#[test]
fn a_type_holds_wherever_its_variable_is_bound() {
    let grammar = parse(
        "&BIT ::= /[01]/
         &b : &BIT; <Text, #> -> &b
         &b : &BIT; <Head[&b], #> -> #
         &b : &BIT; <Free, &b> -> #
         &b : &BIT; <Value, #> -> <'2', &b>",
    );
    for right in ["<Text, #> => '1'", "<Head['0'], #> => #", "<Free, '1'> => #"] {
        assert_valid(&grammar, right);
    }
    for wrong in [
        "<Text, #> => '01'",
        "<Text, #> => #",
        "<Head['2'], #> => #",
        "<Head['0' Text], #> => #",
        "<Free, '2'> => #",
        "<Value, #> => <'2', '2'> => '2'",
    ] {
        assert_fault(&grammar, wrong, 1, "which is not in &BIT");
    }
    assert_fault(&grammar, "<Text Text, #> => '21'", 1, "step 1");
}

#[test]
fn a_condition_holds_for_some_value_of_the_variables_that_only_it_mentions() {
    let grammar = parse(
        "&BIT ::= /[01]/  &NONE ::= /[a&&b]/
         &a != Box[&b]; <Differ[&a, &b], #> -> #
         &c : &BIT; &c != &a; &c != &b; <Third[&a, &b], #> -> #
         &n : &NONE; <Empty, #> -> #",
    );
    assert_valid(&grammar, "<Differ['x', 'x'], #> => #");
    assert_fault(&grammar, "<Differ[Box['x'], 'x'], #> => #", 1, "its condition on &a fails");
    assert_fault(&grammar, "<Differ[Box[#], #] 'x', 'x'> => 'x'", 1, "its condition on &a fails");
    assert_valid(&grammar, "<Third['0', '0'], #> => #");
    assert_fault(&grammar, "<Third['0', '1'], #> => #", 1, "its condition on &c fails");
    assert_fault(&grammar, "<Empty, #> => #", 1, "has no members");
}

#[test]
fn a_derivation_runs_from_one_pair_of_answers_to_terminals() {
    for wrong in
        ["'a'", "<A, 'b'> <A, 'b'>", "'x' <A, 'b'>", "<(A ? 'a'), 'b'>", "<S, !((B ? 'b'))>"]
    {
        assert_fault(&letters(), wrong, 0, "starts with one pair of two answers");
    }
    assert_fault(&letters(), "<A, 'b'>", 0, "ends here");
    assert_fault(&letters(), "<Both, 'bc'> => <A, 'b'> <B, 'c'>", 1, "ends here");
    assert_fault(&parse("<S, #> -> Leaf"), "<S, #> => Leaf", 1, "ends here");
}
