//! How the chart's work grows with its input, counted in steps so that no clock is needed.

#[path = "../../benches/peers/workloads.rs"]
#[allow(dead_code, reason = "the benchmark uses the rest")]
pub mod workloads;

mod collection;
mod environments;
mod observed;

use rag::{Grammar, Verdict};

use crate::support::{limits, load, parse, values};

/// Asserts that four times the size takes no more steps than `degree` allows, with a quarter to spare.
fn assert_grows(
    name: &str,
    grammar: &Grammar,
    degree: u32,
    size: usize,
    input: impl Fn(usize) -> String,
) {
    let [small, large] = [size, 4 * size].map(|size| {
        let outcome = grammar.check(&input(size), &limits()).unwrap();
        assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Accept, None), "{name}");
        outcome.steps()
    });
    assert!(large <= small * 4u64.pow(degree) * 5 / 4, "{name} takes {small} steps, then {large}");
}

#[test]
fn each_workload_has_its_value_and_grows_as_stated() {
    for workload in workloads::FIRST.into_iter().chain(workloads::EVERYDAY) {
        let (grammar, size) =
            (load(workload.grammar), [3000, 150, 30][workload.degree as usize - 1]);
        let case = workload.case(size);
        assert_eq!(values(&grammar, &case.input), [case.value], "{}", workload.name);
        assert_grows(workload.name, &grammar, workload.degree, size, |size| {
            workload.case(size).input
        });
    }
}

#[test]
fn right_recursion_is_linear_behind_arguments() {
    let grammar = parse(
        "<S, Both[&a, &b]> -> <List[Letter], &a> <List[Digit], &b>
         <List[&item], Nil> -> #
         <List[&item], Cons[&h, &t]> -> <&item, &h> <List[&item], &t>
         &c : &LETTER; <Letter, &c> -> &c
         <Digit, '1'> -> '1'",
    );
    assert_grows("lists", &grammar, 1, 1000, |size| "a".repeat(size) + &"1".repeat(size));
}

#[test]
fn mutual_right_recursion_is_linear_where_lookahead_cannot_decide() {
    let grammar = parse(
        "<S, &v> -> <A, &v> 'ab!'
         <A, #> -> #
         <A, '(' &v ')'> -> 'a' <B, &v>
         <B, &v> -> <C, &v>
         <C, &v 'b'> -> 'b' <A, &v>",
    );
    assert_grows("mutual", &grammar, 1, 1000, |size| "ab".repeat(size) + "!");
}

#[test]
fn a_query_in_a_left_component_does_not_run_for_each_prefix() {
    let input = |size| ["a", "b", "c"].map(|letter| letter.repeat(size)).concat();
    assert_grows("abc-queries", &load("grammars/thesis/abc-queries.rag"), 1, 1000, input);
}

#[test]
fn a_copy_is_checked_in_linear_time_even_in_text_that_repeats_itself() {
    for (name, period) in [("triple", "a"), ("triple-left", "ab"), ("triple-abc", "aab")] {
        let grammar = load(format!("grammars/thesis/{name}.rag"));
        assert_grows(name, &grammar, 1, 3000, |size| period.repeat(3 * size));
        let word = period.repeat(2000) + "c";
        assert_eq!(values(&grammar, &word.repeat(3)), [format!("'{word}'")]);
    }
}

#[test]
fn calls_that_read_nothing_are_not_repeated_exponentially_often() {
    let chain: String =
        (0..60).map(|level| format!("<A{level}, #> -> <A{0}, #> <A{0}, #>\n", level + 1)).collect();
    let by_argument = format!(
        "Start: F['{}']  <F[#], #> -> #  <F['|'], #> -> #  <F['||' &n], #> -> <F['|' &n], #> <F[&n], #>",
        "|".repeat(90)
    );
    for grammar in [chain + "<A60, #> -> #", by_argument] {
        assert_eq!(
            parse(&grammar).check("", &limits().max_steps(200_000)).unwrap().verdict(),
            Verdict::Accept
        );
    }
}

#[test]
fn a_judgment_that_fills_a_table_takes_few_steps_for_each_cell() {
    let grammar = parse(
        "Import: Numbers  Start: Choose['200', '100']
         <Choose[&n, '0'], '1'> -> #
         &k != '0'; <Choose['0', &k], '0'> -> #
         &n != '0'; &k != '0'; <Choose[&n, &k], &sum> -> <Sub[&n, '1'], &m> <Sub[&k, '1'], &j>
             <Choose[&m, &k], &without> <Choose[&m, &j], &with> <Add[&without, &with], &sum>",
    );
    let outcome = grammar.check("", &limits().max_steps(200 * 100 * 50)).unwrap();
    let ways = (1..=100).fold(num_bigint::BigInt::from(1), |ways, k| ways * (100 + k) / k);
    assert_eq!(outcome.values(), [rag::Answer::from_text(&ways.to_string())]);
}

#[test]
fn indirect_left_recursion_is_linear() {
    let grammar = parse("<A, &v 'x'> -> <B, &v> 'a'  <A, #> -> #  <B, &v> -> <A, &v> 'b'");
    assert_grows("indirect", &grammar, 1, 1000, |size| "ba".repeat(size));
}

#[test]
fn a_long_ambiguous_body_is_no_worse_than_cubic() {
    let grammar =
        parse("<S, #> -> <S, &a> <S, &b> <S, &c> <S, &d> <S, &e>  <S, #> -> 'a'  <S, #> -> 'aa'");
    assert_grows("five pairs", &grammar, 3, 60, |size| "a".repeat(size));
}

#[test]
fn peeling_a_typed_value_is_linear() {
    let grammar = parse(
        "&w : &WORD; <S, #> -> &w '=' <Same[&w], #>
         <Same[#], #> -> #
         &c : &LETTER; &rest : &WORD; <Same[&c &rest], #> -> &c <Same[&rest], #>",
    );
    assert_grows("typed", &grammar, 1, 1000, |size| format!("{0}={0}", "ab".repeat(size)));
}

#[test]
fn a_value_serves_as_a_queue_and_is_peeled_at_both_ends() {
    let grammar = parse(
        "<S, #> -> <Fill[#], &all> <Drain[&all], #>
         <Fill[&q], &q> -> '.'
         <Fill[&q], &all> -> 'a' <Fill[&q One[&q]], &all>
         <Drain[#], #> -> #
         <Drain[One[&a] &middle One[&b]], #> -> <Drain[&middle], #>",
    );
    assert_grows("both ends", &grammar, 1, 1000, |size| "aa".repeat(size) + ".");
}

#[test]
fn a_check_frees_what_no_candidate_can_reach() {
    // The input takes 4 bytes for each character.
    for workload in workloads::FIRST
        .iter()
        .filter(|workload| ["triple", "triple-left", "abc"].contains(&workload.name))
    {
        let outcome = load(workload.grammar)
            .check(&workload.case(600_000).input, &limits().max_memory(4 << 20))
            .unwrap();
        assert_eq!(
            (outcome.verdict(), outcome.limit()),
            (Verdict::Accept, None),
            "{}",
            workload.name
        );
    }
}

#[test]
fn a_long_computation_that_reads_nothing_keeps_no_table_of_its_steps() {
    let (ones, zeros) = ("1".repeat(300), "0".repeat(300));
    // A copy of the library is run by its rules.
    let numbers = "Import: 'grammars/std/numbers.rag'";
    let grammar = parse(&format!("{numbers}  Start: Mul['{ones}', '{}']", "9".repeat(300)));
    let outcome = grammar.check("", &limits().max_memory(16 << 20)).unwrap();
    // It is the ones times a power of ten, less the ones.
    let [shifted, ones] =
        [ones.clone() + &zeros, ones].map(|digits| digits.parse::<num_bigint::BigInt>().unwrap());
    assert_eq!(outcome.values(), [rag::Answer::from_text(&(shifted - ones).to_string())]);
}

#[test]
fn a_derivation_needs_far_less_memory_than_its_text() {
    let input = workloads::FIRST[0].case(3000).input;
    let outcome =
        load("grammars/thesis/triple.rag").derive(&input, &limits().max_memory(3 << 20)).unwrap();
    assert_eq!(outcome.limit(), None);
    // The start pair, S, three steps for each letter of the word, the empty W, and the two copies.
    assert_eq!(outcome.derivations()[0].steps().count(), 1 + 1 + 3 * 1000 + 1 + 2);
}

/// Each has a run of `a` and then `;` among its sentences, and in very many ways.
const REGULAR: [&str; 4] = [
    "<S, #> -> <Ws> ';'  <Ws, #> -> #  <Ws, #> -> <Ws> <W>  <W, #> -> 'a'  <W, #> -> <W> 'a'",
    "Import: Combinators  <S, &all> -> <Star[Plus[Optional[' '] OneOf['ab']]], &all> ';'",
    "Import: Combinators  Start: Skip[Star[Star[NoneOf[';']]]] ';'",
    "<S, Tree[&text]> -> <A, &text> ';'  <A, #> -> #  <A, 'a' &v> -> 'a' <B, &v>
     <B, &v> -> <A, &v>  <B, &v &w> -> <C, &v> <A, &w>  <C, 'a' &v> -> 'a' <C, &v>  <C, #> -> #",
];

#[test]
fn a_regular_language_is_linear_however_it_is_written() {
    for rules in REGULAR {
        assert_grows(rules, &parse(rules), 1, 2000, |size| "a".repeat(size) + ";");
    }
}

#[test]
fn a_scan_that_finds_no_end_is_not_made_again_from_each_place() {
    let grammar = parse(
        "<S, #> -> #  <S, A &rest> -> 'a' <S, &rest>  <S, Word &rest> -> <Letters> '!' <S, &rest>
         <Letters, #> -> #  <Letters, #> -> 'a' <Letters>",
    );
    assert_grows("dead ends", &grammar, 1, 2000, |size| "a".repeat(size));
}

#[test]
fn nor_is_a_token_a_stretch_of_layout_or_a_lookahead_that_fails_late() {
    for items in [
        "A ::= /a/  B ::= /a+b/  <S, #> -> <A> <S>",
        "A ::= /a/  Layout: /a+b/  <S, #> -> <A> <S>",
        "<S, #> -> ~/a+b/ 'a' <S>",
    ] {
        assert_grows(items, &parse(&format!("<S, #> -> #  {items}")), 1, 4000, |size| {
            "a".repeat(size)
        });
    }
}

/// Each level may have white space before its sign, and that is not regular.
#[test]
fn levels_of_precedence_do_not_each_read_the_same_white_space() {
    let steps = |levels: u8| {
        let level = |n: u8| {
            let (next, sign) = (n + 1, char::from(b'a' + n));
            format!(
                "<L{n}, #> -> <L{next}>  <L{n}, #> -> <Op{n}>  <Op{n}, #> -> <L{next}> <Gap> '{sign}' <Gap> <L{n}>\n"
            )
        };
        let gap = "<Gap, #> -> #  <Gap, #> -> <Gap> <Blank>  <Blank, #> -> ' '  <Blank, #> -> '{' <Gap> '}'";
        let rules: String = (0..levels).map(level).collect();
        let grammar =
            parse(&format!("{rules} <L{levels}, #> -> '0'  <L{levels}, #> -> '(' <L0> ')' {gap}"));
        let outcome = grammar.check(&("0    a ".repeat(1000) + "0 {{ }} b0"), &limits()).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Accept);
        outcome.steps()
    };
    assert!(steps(20) <= steps(3) * 3 / 2, "{} steps, then {}", steps(3), steps(20));
}

#[test]
fn an_operand_costs_few_steps_however_many_levels_of_precedence_lie_above_it() {
    let steps = |levels: u8| {
        let level = |n: u8| {
            let (next, sign) = (n + 1, char::from(b'A' + n));
            format!(
                "<L{n}, &v> -> <L{next}, &v>  <L{n}, Op[&a, &b]> -> <L{n}, &a> '{sign}' <L{next}, &b>\n"
            )
        };
        let rules: String = (0..levels).map(level).collect();
        let grammar =
            parse(&format!("{rules} <L{levels}, X> -> 'x'  <L{levels}, &v> -> '(' <L0, &v> ')'"));
        grammar.check(&("xA".repeat(1000) + "x"), &limits()).unwrap().steps()
    };
    assert!(steps(20) <= steps(3) * 5 / 4, "{} steps, then {}", steps(3), steps(20));
}

#[test]
fn an_argument_that_doubles_in_each_of_many_short_rules_is_not_written_out() {
    let rule = |n: usize| format!("<A{n}[&a], &v> -> <A{}[Two[&a, &a]], &v>\n", n + 1);
    let rules: String = (0..70).map(rule).collect();
    let grammar = parse(&format!(
        "&c : &LETTER; <S, &v> -> &c <A0[&c], &v> {rules} <A70[Two[*, *]], Done> -> #"
    ));
    assert_eq!(values(&grammar, "a"), ["Done"]);
}
