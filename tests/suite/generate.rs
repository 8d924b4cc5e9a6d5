//! Sentence generation, against brute force with `check`.

mod draws;
mod tokens;
mod values;

use std::collections::BTreeSet;

use assert_cmd::cargo::cargo_bin_cmd;
use rag::{Grammar, Limit, Limits, Sentence, Sentences, Verdict};

use crate::support::{grammars_in, limits, load, parse, values};

/// A text and the spellings of its values.
type Line = (String, Vec<String>);

fn line(sentence: Result<Sentence, Limit>) -> Line {
    let sentence = sentence.unwrap();
    (sentence.text().to_owned(), sentence.values().iter().map(ToString::to_string).collect())
}

/// Enough for every list here, so that a fault fails a test and does not hang it.
fn ample() -> Limits {
    limits().max_steps(50_000_000)
}

fn listed(grammar: &Grammar) -> Sentences {
    grammar.sentences(&ample()).unwrap()
}

fn drawn(grammar: &Grammar, seed: u64) -> Sentences {
    grammar.random_sentences(seed, &ample()).unwrap()
}

fn texts(sentences: impl Iterator<Item = Result<Sentence, Limit>>) -> Vec<String> {
    sentences.map(|sentence| line(sentence).0).collect()
}

/// The sentences among all strings over `alphabet`, shortest first and then by code points.
fn brute_force(grammar: &Grammar, alphabet: &BTreeSet<char>, max_length: usize) -> Vec<Line> {
    let longer = |texts: &Vec<String>| {
        Some(
            texts
                .iter()
                .flat_map(|text| alphabet.iter().map(move |c| format!("{text}{c}")))
                .collect(),
        )
    };
    let all =
        std::iter::successors(Some(vec![String::new()]), longer).take(max_length + 1).flatten();
    let lines = all.map(|text| (text.clone(), values(grammar, &text)));
    lines.filter(|(_, values)| !values.is_empty()).collect()
}

fn assert_equals_brute_force(grammar: &Grammar, alphabet: &str, max_length: usize) {
    let alphabet: BTreeSet<char> = alphabet.chars().collect();
    let lines = listed(grammar).max_length(max_length).map(line);
    let lines: Vec<Line> =
        lines.filter(|(text, _)| text.chars().all(|c| alphabet.contains(&c))).collect();
    assert!(!lines.is_empty(), "{grammar:?} has nothing to compare");
    assert_eq!(lines, brute_force(grammar, &alphabet, max_length), "{grammar:?}");
}

fn small_grammars() -> impl Iterator<Item = Grammar> {
    ["grammars/thesis", "benches/grammars", "tests/cases/language", "tests/cases/forward"]
        .into_iter()
        .flat_map(grammars_in)
        .map(load)
}

#[test]
fn the_thesis_grammars_list_what_brute_force_accepts() {
    for (name, alphabet, max_length) in [
        ("abc-operators", "abc", 7),
        ("abc-queries", "abc", 7),
        ("abc-values", "abc", 7),
        ("boolean", "TF|&¬()", 5),
        ("equal", "abzB-", 2),
        ("or", "TF∨", 4),
        ("peano-add-direct", "s0+", 7),
        ("peano-add", "s0+", 7),
        ("peano-increment", "s0", 8),
        ("postfix", "ab+*()", 5),
        ("triple-abc", "abc", 7),
        ("triple-left", "abZ", 6),
        ("triple", "abZ", 6),
    ] {
        assert_equals_brute_force(
            &load(format!("grammars/thesis/{name}.rag")),
            alphabet,
            max_length,
        );
    }
}

#[test]
fn queries_conditions_left_recursion_and_forward_references_list_what_brute_force_accepts() {
    for (name, alphabet, max_length) in [
        ("forward/count-last", "ab#|", 5),
        ("language/all-values", "n-", 9),
        ("language/conditions", "ifx,", 3),
        ("language/cycles", "xy", 4),
        ("language/empty-at-end", "km", 6),
        ("language/head-splits", "answpy", 4),
        ("language/hidden-left-recursion", "_bx", 7),
        ("language/late-caller", "dz", 4),
        ("language/left-recursion-by-value", "n+", 9),
        ("language/nested-repeats", "h!", 7),
        ("language/nullable-repeat", "km", 7),
        ("language/operators-as-syntax", "(.)", 7),
        ("language/types", "abc'λ\n", 4),
        ("language/unused-value", "ab", 3),
        ("language/value-patterns", "01,=", 4),
    ] {
        assert_equals_brute_force(&load(format!("tests/cases/{name}.rag")), alphabet, max_length);
    }
}

/// Where sentences are too long for brute force, it is still tried around each of them.
#[test]
fn no_sentence_is_missing_within_one_edit_of_a_listed_one() {
    for grammar in small_grammars() {
        let mut sentences = grammar.sentences(&limits().max_steps(500_000)).unwrap();
        let texts = texts(sentences.by_ref().take(120).filter(Result::is_ok));
        let key = |text: &str| (text.chars().count(), text.to_owned());
        assert!(texts.is_sorted_by(|a, b| key(a) < key(b)), "{grammar:?}");
        let tests = grammar.tests().into_iter().filter(|test| test.verdict() == Verdict::Accept);
        let mut others: BTreeSet<String> = tests.map(|test| test.input().to_owned()).collect();
        let alphabet: BTreeSet<char> = others.iter().flat_map(|text| text.chars()).collect();
        for text in texts.iter().take(6) {
            for at in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
                let (front, back) = text.split_at(at);
                let rest: String = back.chars().skip(1).collect();
                others.extend(
                    alphabet
                        .iter()
                        .flat_map(|c| [format!("{front}{c}{back}"), format!("{front}{c}{rest}")]),
                );
            }
        }
        let last = key(texts.last().unwrap());
        // Of a class that is too large to list, one renaming of a sentence stands for the others.
        let repeats =
            |text: &str| Vec::from_iter(text.chars().map(|c| text.chars().position(|it| it == c)));
        let is_renamed = |other: &str| {
            sentences.is_sampled() && texts.iter().any(|text| repeats(text) == repeats(other))
        };
        for other in others.iter().filter(|other| key(other) <= last) {
            let is_sentence = !values(&grammar, other).is_empty();
            assert_eq!(
                texts.contains(other) || (is_sentence && is_renamed(other)),
                is_sentence,
                "{grammar:?} {other:?}"
            );
        }
    }
}

#[test]
fn the_number_of_sentences_is_what_counting_gives() {
    for (path, max_length, count) in [
        // The trees with up to three `add`s, with one of three digits at each leaf.
        ("grammars/thesis/small-step-mod3.rag", 22, 3 + 9 + 2 * 27 + 5 * 81),
        ("grammars/thesis/triple.rag", 8, 1 + 52 + 52 * 52),
        // `True`, `False`, and `get` of a name of up to one letter.
        ("grammars/thesis/big-step-store.rag", 6, 2 + 1 + 52),
        ("benches/grammars/declare.rag", 9, 1 + 26 + 26 * 26),
        ("tests/cases/forward/goto.rag", 10, 26),
    ] {
        assert_eq!(texts(listed(&load(path)).max_length(max_length)).len(), count, "{path}");
    }
}

#[test]
fn a_long_shortest_sentence_is_found_without_trying_every_name_on_the_way() {
    let grammar = parse(
        "&NAME ::= /[a-z]+/
         &name : &NAME; <Program, &name> -> <Word['program'], #> &name <Twice[Word[' begin nothing end']], #>
         <Word[&text], #> -> &text
         <Twice[&a], #> -> <&a &a, #>",
    );
    let sentences = grammar.sentences(&limits().max_steps(1_000_000)).unwrap();
    assert_eq!(texts(sentences.take(27))[26], "programaa begin nothing end begin nothing end");
}

#[test]
fn a_finite_or_empty_language_ends_without_a_limit() {
    for (text, expected) in [
        ("<S, #> -> 'b'  <S, #> -> 'a' 'a'", vec!["b", "aa"]),
        ("<S, #> -> 'a' <S, #>", vec![]),
        ("<S, #> -> {}", vec![]),
        ("Start: 'fixed'", vec!["fixed"]),
        (
            "Start: Down['||'] <Down[#], #> -> '.'  <Down['|' &n], #> -> 'x' <Down[&n], #>",
            vec!["xx."],
        ),
        (
            "<S, ('a' ? &c)> -> <C, &c> <Ending[&c], #>  &c : &LETTER; <C, &c> -> &c
          <Ending['a'], #> -> #  <Ending['b'], #> -> 'b' <Ending['b'], #>",
            vec!["a"],
        ),
    ] {
        let grammar = parse(text);
        assert_eq!(texts(listed(&grammar)), expected, "{text}");
        let all = BTreeSet::from_iter(texts(drawn(&grammar, 0)));
        assert_eq!(all, expected.into_iter().map(String::from).collect(), "{text}");
    }
}

#[test]
fn a_prefix_whose_run_is_cut_short_is_still_extended() {
    // Without lookahead, the run after `a` never ends. With it, `Grow` is never entered.
    let grammar = parse(
        "<S, #> -> 'a' <Grow[#], #>   <S, #> -> 'ab'
         <Grow[&n], #> -> <Grow[&n '|'], #> 'x'   <Grow[No], #> -> 'y'",
    );
    let mut sentences = listed(&grammar).max_length(2);
    assert_eq!(sentences.next().map(line), Some(("ab".to_owned(), vec!["#".to_owned()])));
}

/// `(Loop[#] ? #)` never ends.
const LOOP: &str = "<Loop[&n], #> -> <Loop[&n '|'], #>   <Loop[Never], #> -> #";

#[test]
fn a_query_that_never_ends_if_run_early_does_not_stop_the_list() {
    let grammar = parse(&format!("<S, (Loop[#] ? #)> -> 'abc'   <S, #> -> 'ab'   {LOOP}"));
    assert_eq!(texts(listed(&grammar).max_length(2)), ["ab"]);
}

#[test]
fn a_text_that_cannot_be_decided_ends_the_list_with_a_limit() {
    let grammar =
        parse(&format!("<S, #> -> 'a'   <S, (Loop[#] ? #)> -> 'b'   <S, #> -> 'c'   {LOOP}"));
    let mut sentences = grammar.sentences(&limits().max_steps(5_000_000)).unwrap();
    assert_eq!(line(sentences.next().unwrap()).0, "a");
    assert_eq!(sentences.next(), Some(Err(Limit::Steps)));
    assert_eq!(sentences.undecided(), Some("b"));
    assert_eq!(sentences.next(), None);
}

#[test]
fn a_large_class_shows_each_way_of_being_equal_and_what_the_grammar_mentions() {
    let grammar = parse(r"&ANY ::= /./  &a : &ANY; &b : &ANY; <S, #> -> &a &b   <S, 'é'> -> {}");
    let mut sentences = listed(&grammar);
    assert_eq!(texts(sentences.by_ref()), ["aa", "ab", "aé", "éa", "éé"]);
    assert!(sentences.is_sampled());

    let different = parse(
        r"&L ::= /\p{Han}/  &a : &L; &b : &L; &c : &L; &a != &b; &b != &c; &a != &c; <S, #> -> &a &b &c",
    );
    let [text] = &texts(listed(&different))[..] else { panic!("there is one way to differ") };
    assert_eq!(BTreeSet::from_iter(text.chars()).len(), 3);
}

#[test]
fn a_class_of_256_is_listed_whole() {
    let mut sentences = listed(&parse(r"&BYTE ::= /[\x00-\xff]/  &b : &BYTE; <S, #> -> &b"));
    assert_eq!(texts(sentences.by_ref()), Vec::from_iter(('\0'..='\u{ff}').map(String::from)));
    assert!(!sentences.is_sampled());
}

#[test]
fn the_start_answer_tells_characters_apart_however_deep_it_is() {
    let grammar = parse(
        "<Not[Not[&c]], #> -> <Not[&c], #>   &c : &LETTER; &d : &LETTER; &d != &c; <Not[&c], #> -> &d",
    );
    let start = format!("{}'q'{}", "Not[".repeat(500), "]".repeat(500));
    let letters = texts(listed(&grammar.with_start(&start.parse().unwrap())));
    assert_eq!((letters.len(), letters.contains(&"q".to_owned())), (51, false));
}

#[test]
fn random_sentences_are_distinct_short_enough_and_have_all_their_values() {
    for grammar in small_grammars() {
        let lines: Vec<Line> = drawn(&grammar, 3).max_length(14).take(10).map(line).collect();
        assert!(!lines.is_empty(), "{grammar:?}");
        assert_eq!(BTreeSet::from_iter(&lines).len(), lines.len(), "{grammar:?}");
        for (text, found) in lines {
            assert!(text.chars().count() <= 14, "{grammar:?} {text:?}");
            assert_eq!(found, values(&grammar, &text), "{grammar:?} {text:?}");
        }
    }
}

#[test]
fn random_sentences_reach_what_the_listing_would_not() {
    for (path, mark) in [
        ("benches/grammars/declare.rag", " = "),
        ("grammars/thesis/big-step-store.rag", "if("),
        ("grammars/languages/json.rag", ":"),
        ("tests/cases/forward/goto.rag", "goto"),
        ("grammars/thesis/triple.rag", ""),
    ] {
        let texts = texts(drawn(&load(path), 1).take(40));
        assert!(texts.iter().any(|text| text.len() > 20 && text.contains(mark)), "{path}");
        assert!(BTreeSet::from_iter(texts.iter().map(String::len)).len() >= 8, "{path}");
    }
}

#[test]
fn a_seed_fixes_the_sentences() {
    let grammar = load("grammars/languages/json.rag");
    let [first, other, again] = [7, 8, 7].map(|seed| texts(drawn(&grammar, seed).take(30)));
    assert_eq!(first, again);
    assert_ne!(first, other);
}

/// The exit status, standard output and standard error of `rag generate`.
fn generate(arguments: &str) -> (i32, String, String) {
    let mut command = cargo_bin_cmd!("rag");
    let output =
        command.args(["generate", "--timeout", "600"]).args(arguments.split(' ')).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[test]
fn the_command_prints_text_and_json() {
    let (status, out, err) = generate("tests/cases/language/all-values.rag --count 3");
    assert_eq!((status, err.as_str()), (0, ""));
    assert_eq!(out, "'n' => 'n'\n'n-n' => '(n-n)'\n'n-n-n' => '((n-n)-n)' | '(n-(n-n))'\n");
    let (_, out, _) = generate("grammars/thesis/triple-abc.rag --count 2 --format json");
    assert_eq!(
        out,
        "{\"input\":\"\",\"values\":[\"#\"]}\n{\"input\":\"aaa\",\"values\":[\"'a'\"]}\n"
    );
}

#[test]
fn the_command_stops_at_twenty_unless_it_lists_up_to_a_length() {
    for (options, count) in [("", 20), (" --max-length 3", 53), (" --random --max-length 9", 20)] {
        let (status, out, err) = generate(&format!("grammars/thesis/triple.rag{options}"));
        assert_eq!((status, out.lines().count()), (0, count), "{options}");
        assert_eq!(err.contains("--count asks for more"), count == 20, "{options}");
    }
}

#[test]
fn the_command_keeps_what_it_found_and_exits_3_at_a_limit() {
    let (status, out, err) =
        generate("tests/cases/language/operators-as-syntax.rag --max-steps 100000");
    assert_eq!((status, out.as_str()), (3, "'.' => 'flat'\n'(.)' => 'one'\n"));
    assert!(err.contains("undecided: the limit of 100000 steps was reached"), "{err}");
}

#[test]
fn the_command_says_when_sampling_left_sentences_out() {
    let is_noted = |length| {
        generate(&format!("grammars/languages/json.rag --max-length {length}"))
            .2
            .contains("the list is partial")
    };
    assert_eq!([2, 3].map(is_noted), [false, true]);
}

#[test]
fn the_command_names_the_seed_that_it_chose() {
    let (_, out, err) = generate("grammars/thesis/postfix.rag --random --count 5");
    let seed = err.split("--seed ").nth(1).unwrap().split(' ').next().unwrap();
    let again = generate(&format!("grammars/thesis/postfix.rag --random --count 5 --seed {seed}"));
    assert_eq!(again, (0, out, String::new()));
}
