//! LLang, as `grammars/languages/llang.rag` defines it.

use std::fmt::Display;
use std::sync::LazyLock;

use rag::Grammar;

use crate::support::{json_lines, load, values};

static LLANG: LazyLock<Grammar> = LazyLock::new(|| load("grammars/languages/llang.rag"));

/// What the programs below may use beside the initial state.
const PRELUDE: &str = "
    let print = _prim_print;
    fun size (l) { _prim_len l _reg_out }
    fun rest (l) { _prim_tail l _reg_out }
    fun kind (x) { _prim_type x _reg_out }
";

/// Asserts that the one value of `program` is `output`, or that it is rejected if there is none.
#[track_caller]
fn assert_output(program: &str, output: Option<&str>) {
    let spelling = output.map(|text| match text {
        "" => "#".to_owned(),
        _ => format!("'{}'", text.replace('\n', "\\n")),
    });
    assert_eq!(values(&LLANG, program), Vec::from_iter(spelling), "{program}");
}

#[track_caller]
fn assert_prints(program: &str, lines: &[impl Display]) {
    let output: String = lines.iter().map(|line| format!("{line}\n")).collect();
    assert_output(&format!("{PRELUDE}{program}"), Some(&output));
}

/// Asserts what each expression prints, after the statements in `setup`.
#[track_caller]
fn assert_evaluates(setup: &str, cases: &[(&str, &str)]) {
    for (expression, line) in cases {
        assert_prints(&format!("{setup} print ({expression});"), &[line]);
    }
}

#[track_caller]
fn assert_rejects(programs: &[&str]) {
    for program in programs {
        assert_output(&format!("{PRELUDE}{program}"), None);
    }
}

/// The LLang list of `items`.
fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| format!("{item}; ")).collect::<String>())
}

#[test]
fn programs_print_what_the_authors_interpreter_printed() {
    let cases = json_lines("tests/cases/llang.jsonl");
    assert_eq!(cases.len(), 24);
    for case in cases {
        assert_output(case["input"].as_str().unwrap(), case["output"].as_str());
    }
}

#[test]
fn a_program_that_prints_nothing_has_the_empty_value() {
    for program in ["", " \t\n", ";;;", "{ }", "let x = 1;"] {
        assert_output(program, Some(""));
    }
}

#[test]
fn tokens_are_as_long_as_they_can_be() {
    assert_prints("let letter=1;let if2=20;let a1b=300;print(letter+if2+a1b)", &[321]);
    assert_rejects(&["print (2*-3);", "let x=-1;", "let l = [1;]; print (l.-0);", "print 1 ? 2;"]);
}

#[test]
fn part_of_a_token_is_never_run() {
    // `down 1` would not end.
    assert_prints("fun down (n) { if n { down (n - 2) } { print n; } } down 10", &[0]);
}

#[test]
fn decimal_literals_are_exact() {
    assert_evaluates(
        "",
        &[
            ("1.5 * 2", "3"),
            ("0.1 + 0.2 == 0.3", "1"),
            ("007.250", "7.25"),
            ("2. == 2.0", "1"),
            ("-0.5 - 10.25", "-10.75"),
            ("1 / 3", "0.333333333333"),
            ("if 0.0 { 1 } { 2 }", "2"),
        ],
    );
}

#[test]
fn every_comparison_gives_one_or_zero() {
    for (a, b) in [(-3, 2), (10, 10), (10, 9)] {
        let program = ["<", "<=", "==", "!=", ">=", ">"].map(|op| format!("print ({a} {op} {b});"));
        let truths = [a < b, a <= b, a == b, a != b, a >= b, a > b];
        assert_prints(&program.concat(), &truths.map(u8::from));
    }
}

#[test]
fn operators_work_on_lists_and_products_and_keep_their_type() {
    assert_evaluates(
        "",
        &[
            ("[1; 2;] != [1;] @ [2;]", "0"),
            ("(1, [2;]) == (1, [3;])", "0"),
            ("(1, 2) @ (3, 4)", "[1, 2, 3, 4]"),
            ("kind ([1;] == [1;]) == (List Num)", "1"),
            ("- [1;] == [1;]", "-1"),
            ("1 < 2, 2 * 3 - 1, -4", "[1, 5, -4]"),
        ],
    );
    assert_rejects(&["print ([] @ [1;]);", "print (([1;] == [1;]) + 1);", "print ([1;] + [2;]);"]);
}

#[test]
fn a_term_waits_for_a_neighbour_that_does_not_suit_it_yet() {
    assert_evaluates(
        "let l = [4; 0;];",
        &[
            ("-l.0", "-4"),
            ("- size l", "-2"),
            ("if l.1 { 1 } { 2 }", "2"),
            ("if size l { 1 } { 2 }", "1"),
            ("_prim_len rest l _reg_out", "1"),
            ("List kind 1 == kind l", "1"),
        ],
    );
}

#[test]
fn application_is_tightest_and_goes_left_to_right() {
    assert_evaluates(
        "fun square (x) { (x * x) }",
        &[("square 3 - 1", "8"), ("rest [1; 2;].0", "2"), ("2 * square 3", "18")],
    );
    assert_rejects(&["fun f (x) { x } print (f -1);", "print 1 + 2;", "print size [1;];"]);
}

#[test]
fn an_index_counts_from_zero_and_drops_its_fraction() {
    assert_evaluates(
        "let m = [[1; 2;]; [3; 4; 5;];];",
        &[("m.1.2", "5"), ("m.(0).(1)", "2"), ("m.(3 / 2)", "[3, 4, 5]"), ("m.0.0 + 0.5", "1.5")],
    );
    assert_rejects(&["print ([1;].1);", "print ([1;].(-1));", "print ((1, 2).0);"]);
}

#[test]
fn an_indexed_let_writes_a_copy_to_the_innermost_frame() {
    assert_prints("let l = [1; 2;]; { let l.1 = 5; print l; } print l;", &["[1, 5]", "[1, 2]"]);
    assert_prints("let p = (1, [2; 3;]); let p.(1).(0) = 7; print p;", &["[1, [7, 3]]"]);
    assert_rejects(&["let l = [1;]; let l.1 = 2;", "let n = 1; let n.0 = 2;", "let unset.0 = 2;"]);
}

#[test]
fn any_token_can_be_bound() {
    assert_prints("{ let 2 = 3; let if = 4; print (2 + if); } print 2;", &[7, 2]);
}

#[test]
fn parameters_match_nested_products() {
    assert_prints(
        "fun turn (((a, b), c), d) { (a, (b, (c, d))) } print (turn (((1, 2), 3), [4;]));
         fun whole (a (b)) { b } print (whole (1, (2, 3)));
         fun seven () { 7 } print (seven () + seven 0);",
        &["[1, [2, [3, [4]]]]", "[2, 3]", "14"],
    );
    for argument in ["1", "[1; 2;]", "(1, 2, 3)"] {
        assert_rejects(&[&format!("fun first (a, b) {{ a }} print (first {argument});")]);
    }
}

#[test]
fn a_call_opens_a_frame_and_a_branch_does_not() {
    assert_prints(
        "let x = 1; fun set (y) { let x = y; print x; } set 2; print x;
         if x { let x = 3; { let x = 4; } } { } print x;",
        &[2, 1, 3],
    );
}

#[test]
fn a_closure_keeps_the_frames_back_to_the_last_call() {
    assert_prints(
        "fun outer (a) { let b = 20; { let c = 300; fun inner (d) { (a + b + c + d) } inner } }
         { { let f = outer 1; let a = 0; let c = 0; print (f 4000); } }",
        &[4321],
    );
}

#[test]
fn a_name_that_was_not_captured_is_sought_at_the_call() {
    assert_prints(
        "fun even (n) { if n { odd (n - 1) } { 1 } } fun odd (n) { if n { even (n - 1) } { 0 } }
         print (even 10, even 7, odd 7);
         fun peek (x) { hidden } fun hide (hidden) { peek 0 } print (hide 5);",
        &["[1, 0, 1]", "5"],
    );
    assert_rejects(&["fun peek (x) { hidden } print (peek 0);"]);
}

#[test]
fn what_remains_of_a_body_is_spliced_in_without_brackets() {
    assert_evaluates(
        "fun next (x) { x + 1 } fun pair (x) { x, x } fun minus (x) { x - }",
        &[
            ("10 * next 2", "21"),
            ("pair 1, 2", "[1, 1, 2]"),
            ("minus 5 3", "2"),
            ("if 1 { 2 + 3 } { 0 } * 4", "14"),
        ],
    );
}

#[test]
fn a_body_that_ends_in_a_semicolon_leaves_the_lowest_priority() {
    let f = "fun f (x) { x + 1; }";
    assert_prints(&format!("{f} let r = f 2; print r;"), &[3]);
    assert_rejects(&[&format!("{f} print (f 2)"), &format!("{f} print ((f 2) * 10);")]);
    // A `;` brings any term down to that priority, even the closing bracket.
    assert_prints(&format!("{f} print (f 2);"), &[3]);
}

#[test]
fn primitives_leave_their_result_in_the_innermost_frame() {
    assert_prints(
        "_prim_len [1; 2;]; { _prim_len []; } print _reg_out; print _reg_out;",
        &["2", ""],
    );
    assert_rejects(&["print _reg_out;", "_prim_tail [];", "_prim_len 3;"]);
}

#[test]
fn every_form_of_type_can_be_written() {
    let pairs = [
        ("[]", "List"),
        ("[[1;];]", "(List (List Num))"),
        ("size", "Closure"),
        ("Num", "(Type Num)"),
        ("(size, (1, Num))", "(Product (Closure, Product (Num, Type Num)))"),
        ("(1 : Closure)", "Closure"),
        ("(rest [1;])", "(List Num)"),
    ];
    for (value, written) in pairs {
        assert_prints(&format!("print (kind {value} == {written});"), &[1]);
    }
    assert_rejects(&["print (Num == Closure);", "let t = Num Num;", "let t = Product (1, 2);"]);
}

#[test]
fn a_stuck_program_is_rejected() {
    assert_rejects(&[
        "print [1; 2];",
        "print [1; [2;];];",
        "print (1 / 0);",
        "print 1);",
        "if 1 { print 1; }",
        "if [1;] { } { }",
        "if 1 < 2 { } { }",
        "fun f (x) { x",
        "let x = 1",
        "1 + 2;",
    ]);
}

#[test]
fn recursion_computes_fibonacci_numbers_and_factorials() {
    let (fibonacci, _) = (0..12).fold((0, 1), |(a, b), _| (b, a + b));
    assert_prints(
        "fun fib (n) { if (n < 2) { n } { (fib (n - 1) + fib (n - 2)) } } print (fib 12);
         fun fact (n) { if n { (n * fact (n - 1)) } { 1 } } print (fact 30);",
        &[fibonacci, (1..=30).product::<u128>()],
    );
}

#[test]
fn quicksort_sorts() {
    let mut numbers: Vec<i32> = (1..=16).map(|i| i * i * 7 % 23 - 9).collect();
    let program = format!(
        "{} print (sort {});",
        "fun filter (keep, l) {
             if (size l) {
                 let others = filter (keep, rest l);
                 if (keep (l.0)) { ([l.0;] @ others) } { others }
             } { l }
         }
         fun sort (l) {
             if (size l) {
                 fun below (x) { (x < l.0) }
                 fun above (x) { (x >= l.0) }
                 (sort (filter (below, rest l)) @ [l.0;] @ sort (filter (above, rest l)))
             } { l }
         }",
        list(&numbers),
    );
    numbers.sort_unstable();
    assert_prints(&program, &[format!("{numbers:?}")]);
}

#[test]
fn lists_of_lists_hold_pascals_triangle() {
    let choose = |n: u32, k: u32| (1..=k).fold(1, |product, i| product * (n + 1 - i) / i);
    let rows: Vec<Vec<u32>> = (0..8).map(|n| (0..=n).map(|k| choose(n, k)).collect()).collect();
    assert_prints(
        "fun sums (row) { if (size row > 1) { ([row.0 + row.1;] @ sums (rest row)) } { row } }
         fun rows (row, n) { if n { ([row;] @ rows ([1;] @ sums row, n - 1)) } { [row;] } }
         print (rows ([1;], 7));",
        &[format!("{rows:?}")],
    );
}
