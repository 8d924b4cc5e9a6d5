//! Wildcards, lookahead, tokens, layout, names of rules and tests of a query, on both engines.

use std::fmt::Write;

use rag::{Engine, Grammar, Verdict};

use crate::support::{Folder, limits, parse, values};

const ENGINES: [Engine; 2] = [Engine::Chart, Engine::Schema];
const WORDS: &str = "Layout: /\\s+|#.*/  Word ::= /[a-z]+/\n";

#[track_caller]
fn assert_passes_on(engines: &[Engine], grammar: &Grammar) {
    assert!(!grammar.tests().is_empty());
    for (engine, test) in
        engines.iter().flat_map(|it| grammar.tests().into_iter().map(move |test| (it, test)))
    {
        let outcome = test.run(&grammar.with_engine(*engine), &limits()).unwrap();
        let found = (engine, test.input(), outcome.values());
        assert_eq!(test.is_met_by(&outcome), Some(true), "{found:?}");
    }
}

#[track_caller]
fn assert_passes(text: &str) {
    assert_passes_on(&ENGINES, &parse(text));
}

#[test]
fn each_wildcard_is_a_variable_of_its_own() {
    assert_passes(
        "Start: F['a', 'b']  <F[*, *], #> -> <Two, P[*, *]> <'c'>  <Two, P['x', 'y']> -> 't'
         Accept: 'tc' => #  Reject: 't'",
    );
}

#[test]
fn a_condition_holds_if_its_pattern_matches_in_no_way() {
    assert_passes(
        "&t != Var[*]; <NoVar[&t], #> -> #  &t != * &c *; <Lacks[&t, &c], #> -> #
         Accept: (NoVar[Num['1']] ? #)  Accept: (NoVar[Var['x'] 'y'] ? #)
         Reject: (NoVar[Var['x']] ? #)  Reject: (NoVar[Var[#]] ? #)
         Accept: (Lacks['abc', 'ac'] ? #)  Reject: (Lacks['abc', 'bc'] ? #)  Reject: (Lacks[#, #] ? #)",
    );
}

#[test]
fn a_lookahead_rules_out_a_string_a_variable_a_regex_or_a_token() {
    assert_passes(
        "Word ::= /[a-z]+/  &ANY ::= /(?s).*/  &x : &ANY; <Rest, &x> -> &x
         <Text, #> -> ~'ab' <Rest>  <Known[&x], #> -> ~&x <Rest>  <Regex, #> -> ~/a+b/ <Rest>
         <Fixed, #> -> ~`if` <Rest>  <Kind, #> -> ~Word <Rest>  <Last, #> -> 'a' ~/(?s:.)/
         Accept: (Text ? 'a')  Reject: (Text ? 'abc')
         Accept: (Known['ab'] ? 'ac')  Reject: (Known['ab'] ? 'abc')  Reject: (Known[#] ? 'a')
         Accept: (Regex ? 'aac')  Reject: (Regex ? 'aabc')
         Accept: (Fixed ? 'iffy')  Reject: (Fixed ? 'if x')
         Accept: (Kind ? 'if')  Reject: (Kind ? 'iffy')
         Accept: (Last Rest ? 'a')  Reject: (Last Rest ? 'a\\n')",
    );
}

#[test]
fn a_lookahead_in_a_query_sees_only_the_querys_text() {
    assert_passes(
        "<S, (A ? 'a')> -> 'ab'  <S, Inline> -> <A> 'b'  <A, Asked> -> 'a' ~'b'  Accept: 'ab' => Asked",
    );
}

#[test]
fn a_forward_reference_sees_the_text_after_its_stretch() {
    let text = "<S, &v> -> <&later, &v> <Pick, &later>  Word ::= /[a-z]+/
        <Pick, NotB> -> 'b'  <Pick, NotB> -> 'c'  <Pick, Word> -> 'd'  <Pick, Word> -> '.'
        <NotB, #> -> 'a' ~'b'
        Accept: 'ac' => #  Reject: 'ab'  Accept: 'aa.' => 'aa'  Reject: 'aad'";
    assert_passes_on(&[Engine::Chart], &parse(text));
    let outcome = parse(text).with_engine(Engine::Schema).check("ab", &limits()).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Undecided);
}

#[test]
fn recursion_with_a_lookahead_means_the_least_solution() {
    let text = "<S, &v> -> ~'b' <S, &v>  <S, &v 'a'> -> <S, &v> 'a' ~'b'  <S, #> -> #  <S, &v> -> <S, &v> 'b'
        Accept: 'baa' => 'aa'  Reject: 'ab'";
    assert_passes_on(&[Engine::Chart], &parse(text));
}

#[test]
fn the_lexer_reads_the_longest_token_then_a_fixed_one_then_the_first_kind() {
    assert_passes(
        "Start: Star[T]  Import: Combinators  Layout: / +/  Select ::= /(?i)select/  Word ::= /[a-zA-Z]+/
         <T, W[&x]> -> <Word, &x>  <T, Query> -> <Select>  <T, If> -> `if`
         <T, Less> -> `<`  <T, Is> -> `=`  <T, AtMost> -> `<=`
         Accept: 'iffy if' => W['iffy'] If  Accept: '<=< =' => AtMost Less Is
         Accept: 'SeLect selects' => Query W['selects']",
    );
}

#[test]
fn a_token_is_an_operator_whose_value_is_its_text_alone() {
    assert_passes(&format!(
        "Start: Separated[Word, `,`] `\\`` ``  Import: Combinators  {WORDS}
         Accept: ' # first\\n a , b # last\\n` ' => 'ab`'  Reject: 'a b`'"
    ));
}

#[test]
fn a_fixed_token_counts_wherever_a_rule_has_it_but_not_in_a_test() {
    assert_passes(&format!(
        "Start: Word  {WORDS}  <Unused, `if`> -> ~`do`
         Reject: 'if'  Reject: 'do'  Accept: 'end' => 'end'  Reject: (`end` ? 'end')"
    ));
}

#[test]
fn layout_is_the_longest_match_again_and_again() {
    assert_passes(
        "Start: `x`  Layout: /a|ab|bc/  Accept: 'abaxbcab' => 'x'  Accept: 'xabbc'  Reject: 'xabc'",
    );
}

#[test]
fn layout_by_rules_is_run_once_and_its_value_is_dropped() {
    assert_passes(
        "Start: `x` `y`  Layout: Gap  <Gap, None> -> #  <Gap, One> -> ' '  <Gap, Other> -> ' '
         Accept: ' x y ' => 'xy'  Reject: 'x  y'",
    );
}

#[test]
fn an_input_may_begin_with_layout_but_a_query_may_not() {
    assert_passes(&format!(
        "Start: Word  {WORDS}  Accept: ' a ' => 'a'  Accept: (Word ? 'a ') => 'a'  Reject: (Word ? ' a')"
    ));
}

#[test]
fn a_soft_keyword_and_half_a_token_can_be_read() {
    assert_passes(&format!(
        "{WORDS}  <S, &x> -> <Word, 'match'> <Word, &x>  <S, Closed> -> `<` '>' `` '>' ``  <S, Shift> -> `<` `>>` `<`
         Accept: 'match match' => 'match'  Reject: 'matches x'
         Accept: '< >> ' => Closed  Accept: '<> >' => Closed  Accept: '<>><' => Shift"
    ));
}

#[test]
fn an_else_goes_with_the_nearest_if() {
    assert_passes(&format!(
        "{WORDS}  <S, &x> -> <Word, &x>  <S, If[&a]> -> `if` <S, &a> ~`else`
         <S, If[&a, &b]> -> `if` <S, &a> `else` <S, &b>
         Accept: 'if if a else b' => If[If['a', 'b']]"
    ));
}

#[test]
fn an_import_brings_its_tokens_and_layout_and_its_kinds_count_where_its_line_stands() {
    let folder = Folder::with(&[("words.rag", &format!("{WORDS} <Loop, #> -> `while`"))]);
    let (import, own) = ("Import: 'words.rag'", "Hex ::= /[0-9a-f]+/");
    for (first, second, winner) in [(import, own, "W"), (own, import, "H")] {
        let text = format!(
            "{first}\n{second}\n<S, W> -> <Word>  <S, H> -> <Hex>  Accept: ' face ' => {winner}  Reject: 'while'"
        );
        assert_passes_on(&ENGINES, &Grammar::parse(folder.path("main.rag"), &text).unwrap());
    }
    let error =
        Grammar::parse(folder.path("main.rag"), &format!("{import} Layout: / /")).unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "this is a second Layout:");
}

#[test]
fn another_start_begins_with_layout_and_adds_its_tokens() {
    for engine in ENGINES {
        let grammar = parse(&format!("Start: Word  {WORDS}")).with_engine(engine);
        let from = |start: &str| grammar.with_start(&start.parse().unwrap());
        assert_eq!(values(&from("Word Word"), " a b"), ["'ab'"]);
        assert_eq!(values(&from("`let` Word"), " let b"), ["'letb'"]);
        assert_eq!(values(&from("`let` Word"), "let let"), [""; 0]);
        assert_eq!(values(&grammar, "let"), ["'let'"]);
    }
}

#[test]
fn a_span_leaves_out_the_layout_after_its_last_token() {
    let by_rules = "Word ::= /[a-z]+/  Layout: Gap  <Gap, #> -> ~' '  <Gap, #> -> ' ' <Gap>";
    for (lexicon, engine) in
        [WORDS, by_rules].into_iter().flat_map(|it| ENGINES.map(|engine| (it, engine)))
    {
        let text = format!(
            "Start: S  {lexicon}  <S, &a &b> -> <Let, &a> <Let, &b>  <Let, L[&x]> -> `let` <Word, &x>"
        );
        let outcome =
            parse(&text).with_engine(engine).locate(" let a  let bc ", &limits()).unwrap();
        let spans = outcome.terms().flat_map(|value| value.operators()).map(|it| it.span());
        assert_eq!(
            spans.collect::<Vec<_>>(),
            [Some(1..6), Some(8..14)],
            "{engine:?} with {lexicon}"
        );
    }
}

#[test]
fn a_derivation_cites_a_token_by_its_spelling_and_a_rule_with_its_name() {
    for engine in ENGINES {
        let grammar = parse("Word ::= /[a-z]+/  @T-App_1 &x != 'b'; <S, &x> -> `(` <Word, &x>");
        let outcome = grammar.with_engine(engine).derive("(a", &limits()).unwrap();
        let cited =
            |step: rag::Step| step.rules().iter().map(ToString::to_string).collect::<Vec<_>>();
        let cited: Vec<String> = outcome.derivations()[0].steps().flat_map(cited).collect();
        assert_eq!(cited, ["1 @T-App_1", "`(`", "Word"]);
    }
}

#[test]
fn a_test_of_a_query_needs_no_start_and_can_fail() {
    let rules = "<Half[&x &y], &x> -> #  <Same[&x], &x> -> #";
    assert_passes(&format!(
        "{rules}  Accept: (Half['a'] ? #) => # | 'a'  Accept: (Same[(Half[#] ? #)] ? #) => #  Reject: (Half[#] ? 'a')"
    ));
    let grammar = parse(&format!(
        "{rules}  Accept: (Half['a'] ? #) => 'a'  Accept: (Half[#] ? 'a')  Reject: (Half[#] ? #)"
    ));
    for test in grammar.tests() {
        assert!(test.is_query());
        assert_eq!(test.is_met_by(&test.run(&grammar, &limits()).unwrap()), Some(false));
    }
}

#[test]
fn maps_sets_a_key_unless_the_file_has_a_set_of_its_own() {
    assert_passes(
        "Import: Maps
         Accept: (Set[Entry['x', '1'], 'x', '2'] ? #) => Entry['x', '2']
         Accept: (Set[Entry['x', '1'], 'y', '2'] ? #) => Entry['x', '1'] Entry['y', '2']",
    );
    assert_passes("Import: Maps  <Set[*, *, *], Own> -> #  Accept: (Set[#, 'x', '2'] ? #) => Own");
}

#[test]
fn a_word_takes_about_as_many_steps_among_5000_keywords_as_among_50() {
    const READ: usize = 200;
    let keyword = |number: usize| -> String {
        format!("{:05}", number * 7).bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
    };
    let steps = |count: usize| {
        let mut text = format!("Start: Star[T]  Import: Combinators  {WORDS}  <T, W> -> <Word>\n");
        (0..count).for_each(|it| _ = writeln!(text, "<T, K{it}> -> `{}`", keyword(it)));
        let input: String = (0..READ).map(|it| keyword(it % 50) + " name ").collect();
        let outcome = parse(&text).check(&input, &limits()).unwrap();
        let expected: Vec<String> = (0..READ).map(|it| format!("K{} W", it % 50)).collect();
        assert_eq!(outcome.values(), [expected.join(" ").parse().unwrap()]);
        outcome.steps()
    };
    let (few, many) = (steps(50), steps(5000));
    assert!(2 * many <= 3 * few, "{few} steps with 50 keywords, and {many} with 5,000");
}

#[test]
fn the_tokens_of_one_start_are_gone_with_it() {
    let grammar = parse("Name ::= /[a-z]+/  <S, &x> -> <Name, &x>");
    let keyword = grammar.with_start(&"`if`".parse().unwrap());
    assert_eq!(crate::support::values(&keyword, "if"), ["'if'"]);
    assert_eq!(crate::support::values(&keyword.with_start(&"S".parse().unwrap()), "if"), ["'if'"]);
}

#[test]
fn a_lookahead_at_the_end_of_a_forward_reference_sees_the_text_after_it() {
    for ahead in ["~/(?s:.)/", "~';'", "~`;`"] {
        let grammar = parse(&format!(
            "<S, #> -> <&early> <Later, &early>  <Later, Early> -> ';'
             <Early, #> -> <End>  <End, #> -> {ahead}  <End, #> -> 'x'"
        ));
        assert!(crate::support::values(&grammar, ";").is_empty(), "{ahead}");
        assert_eq!(crate::support::values(&grammar, "x;"), ["#"], "{ahead}");
    }
}
