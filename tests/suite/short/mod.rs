//! Short forms: groups, levels, `otherwise` and `Extend:`. The corpus runs `tests/cases/short` too.

mod extend;
mod groups;
mod otherwise;
mod precedence;
mod shown;

use rag::{Format, Grammar, Rendering, format_grammar};

use crate::support::{
    Folder, assert_tests_pass, assert_verifies, grammars_in, limits, load, parse, render, values,
};

/// Asserts that `input` has just the `expected` values, by the grammar and by its expansion, and that
/// their derivations verify in every form.
#[track_caller]
fn assert_values([grammar, expanded]: &[Grammar; 2], input: &str, expected: &[String], text: &str) {
    assert_eq!(values(grammar, input), expected, "on {input:?} by\n{text}");
    assert_eq!(values(expanded, input), expected, "on {input:?} by the expansion of\n{text}");
    if !expected.is_empty() {
        let outcome = grammar.derive(input, &limits()).unwrap();
        assert_verifies(grammar, &outcome);
        let flat = render(&outcome, Rendering::new(Format::Proof));
        assert!(
            grammar.verify("proof", &flat, &limits()).unwrap().is_valid(),
            "{input:?} by\n{text}"
        );
    }
}

/// The grammar of `text`, which is formatted first, and its expansion.
fn with_expansion(text: &str) -> [Grammar; 2] {
    let formatted = format_grammar("test.rag", text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(format_grammar("test.rag", &formatted).unwrap(), formatted);
    let grammar = parse(&formatted);
    let expanded = parse(&grammar.expand());
    [grammar, expanded]
}

/// Every text of at most `longest` characters of `alphabet`.
fn texts(alphabet: &str, longest: usize) -> Vec<String> {
    let longer = |texts: &Vec<String>| {
        Some(
            texts
                .iter()
                .flat_map(|text| alphabet.chars().map(move |c| format!("{text}{c}")))
                .collect(),
        )
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(longest + 1).flatten().collect()
}

fn spelled(text: &str) -> String {
    if text.is_empty() { "#".to_owned() } else { format!("'{text}'") }
}

/// Asserts that no derivation of `input` by the grammar `loose` verifies by `strict`.
#[track_caller]
fn assert_refused(loose: &Grammar, strict: &Grammar, input: &str) {
    let outcome = loose.derive(input, &limits()).unwrap();
    assert_verifies(loose, &outcome);
    for rendering in [Rendering::new(Format::Text).quoted(true), Rendering::new(Format::Proof)] {
        assert!(
            !strict.verify("proof", &render(&outcome, rendering), &limits()).unwrap().is_valid()
        );
    }
}

#[test]
fn the_expansion_of_each_grammar_passes_its_tests_and_is_plain() {
    for path in ["grammars/languages", "tests/cases/short"].into_iter().flat_map(grammars_in) {
        let grammar = load(&path);
        let expanded = parse(&grammar.expand());
        assert_eq!(expanded.tests().len(), grammar.tests().len());
        assert_eq!(expanded.properties().len(), grammar.properties().len());
        assert_tests_pass(&expanded, &path);
    }
}

#[test]
fn the_command_prints_the_written_rules_first() {
    let folder = Folder::with(&[("g.rag", "<S, &x> -> <T, &x>? 'b'\n<T, A> -> 'a'\n")]);
    let (status, printed, _) = folder.rag(&["expand", "g.rag"]);
    let rules = printed.lines().filter(|line| line.contains("->"));
    let rules = Vec::from_iter(rules.map(|line| Vec::from_iter(line.split_whitespace()).join(" ")));
    let expected = [
        "<S, &x> -> <S_1_1, &x> 'b'",
        "<T, A> -> 'a'",
        "<S_1_1, #> -> #",
        "<S_1_1, &x> -> <T, &x>",
    ];
    assert_eq!((status, rules), (0, expected.map(String::from).to_vec()));
}

#[test]
fn the_new_words_are_still_names_and_two_stars_two_wildcards() {
    let grammar = parse(
        "<S, left otherwise> -> <left> <otherwise> <none[right 'ab']> <Extend> <S_1_1>
         <left, #> -> 'l'   <otherwise, #> -> 'o'   <Extend, #> -> 'e'   <S_1_1, #> -> 'x'?
         &x != otherwise; &x != left; <none[&x **], #> -> #",
    );
    assert_eq!(values(&grammar, "loe"), ["left otherwise"]);
    assert_eq!(values(&parse("<S, #> -> 'a'? <S_1_1> <S_1_1, #> -> 'b'"), "b"), ["#"]);
}

#[test]
fn the_formatter_spaces_each_form() {
    let text = "left  10 ;<E,#>-><E>( 'a'|/b/ ) *<A|B,&x> { 2 , 4 } ? <E>\nnone 2;<E,F[&x]>-><E>**','<A>+ ++','|'\\x41'{&n}";
    let expected = "left 10; <E, #>     -> <E> ('a' | /b/)* <A | B, &x>{2,4}? <E>\n\
                    none 2;  <E, F[&x]> -> <E> ** ',' <A>+ ++ ',' | '\\x41'{&n}\n";
    assert_eq!(format_grammar("g.rag", text).unwrap(), expected);
}

#[test]
fn each_mistake_is_named_and_told_how_to_mend() {
    let cases = [
        ("left 1; <E, #> -> '(' <E> ')'", "has a level, but no operand"),
        (
            "left 1; <E, #> -> <E> '+' <E> right 1; <E, #> -> <E> '-' <E>",
            "level 1 of E has two sides",
        ),
        ("left 1; right 2; <E, #> -> <E> '+' <E>", "a second level"),
        ("left 99999999999999999999; <E, #> -> <E> '+' <E>", "higher than the limit"),
        ("left; <E, #> -> <E> '+' <E>", "a side, a number and `;`"),
        ("<F[&x], #> -> # otherwise; <F['a'], #> -> #", "can never apply"),
        ("<S, #> -> 'a'{99999999999999999999999}", "larger than the limit"),
        ("<S, #> -> 'a'{3,2}", "{2,3}"),
        ("<S, #> -> 'a'{,2}", "a count follows an item"),
        ("<S, #> -> 'a'+?", "nothing is greedy or lazy"),
        ("<S, #> -> 'a' **", "its separator"),
        ("<S, &x> -> <A, &x> ** <B, &x>", "both an item and its separator bind &x"),
        ("<S, #> -> <&x>* <A, &x>", "needs &x, which is not known before it"),
        ("<S, #> -> 'a'{&n} <A, &n>", "needs &n, which is not known before it"),
        ("<S, &x> -> <A, &x> | <B[&x]>", "needs &x"),
        ("<S, #> -> <A[&x]>*", "nothing binds &x"),
        (r"<S, #> -> '\x4'", "two hex digits"),
        ("Always: <S, &v> => <A[&v]>?", "a property cannot hold a group"),
        ("Extend: Numbers", "a library can only be imported"),
    ];
    for (text, said) in cases {
        let error = Grammar::parse("test.rag", text).expect_err(text).to_string();
        assert!(error.contains(said) && error.contains("help:"), "{error}");
    }
}

#[test]
fn deep_groups_and_large_counts_cost_little() {
    let deep = format!("<S, #> -> {}'a'{}", "(".repeat(250), ")?".repeat(250));
    assert_eq!(values(&parse(&deep), "a"), ["#"]);
    let large = parse("<S, #> -> 'a'{100,99999} (('b'{99999}){99999})?");
    assert!(large.expand().lines().count() < 100);
    for (length, count) in [(99, 0), (100, 1), (101, 1), (1234, 1)] {
        assert_eq!(values(&large, &"a".repeat(length)).len(), count);
    }
    let bounded = parse("<S, #> -> 'a'{0,70}");
    assert_eq!([70, 71].map(|length| values(&bounded, &"a".repeat(length)).len()), [1, 0]);
}

#[test]
fn long_repetitions_take_steps_in_proportion() {
    for body in
        ["(<'a', &x> ',')* <#, &y>", "(<'a', &x> | <',', &y>)+", "<'a', &x> ** <',', &y> ','"]
    {
        let grammar = parse(&format!("<S, Two[&x, &y]> -> {body}"));
        let steps = |count: usize| {
            let outcome = grammar.check(&"a,".repeat(count), &limits()).unwrap();
            assert_eq!(outcome.values().len(), 1);
            outcome.steps()
        };
        assert!(steps(10_000) <= 12 * steps(1000), "{body}");
    }
}
