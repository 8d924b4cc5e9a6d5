//! Regular types, against the `regex` crate.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use rag::{Answer, Grammar, Verdict};
use regex::Regex;

use crate::support::{assert_verifies, limits, parse, seeded, values};

/// With the Kelvin sign, which folds to `k`, and the scalars on both sides of the surrogates.
const ALPHABET: &str = "aaaaabbbbkK\u{212a}é/\nβ7٣😀\u{d7ff}\u{e000}";
#[rustfmt::skip]
const ATOMS: &[&str] = &[
    "a", "a", "a", "b", "b", "ab", "[ab]", "[^a]", ".", "(?s:.)", "(?:)", "[a&&b]", "é", r"\/", r"\n",
    "😀", "(?i:k)", r"\d", r"\p{Greek}", "[[:alpha:]--b]", r"[\u{d7ff}-\u{e000}]",
];
const REPEATS: &[&str] = &["*", "*", "+", "?", "*?", "??", "{2}", "{0}", "{1,3}", "{2,}"];

const LAZY: &[&str] = &["*?", "*?", "+?", "??", "{1,3}?", "{2,}?", "*", "+", "?", "{0,2}"];
/// Few enough for the threads of a regex to compete.
const RIVALS: &[&str] = &["a", "a", "b", "ab", "[ab]", ".", "(?:)"];

fn regex(
    atoms: &'static [&'static str],
    repeats: &'static [&'static str],
) -> impl Strategy<Value = String> {
    select(atoms).prop_map(String::from).prop_recursive(4, 12, 3, move |inner| {
        prop_oneof![
            vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
            vec(inner.clone(), 2..4).prop_map(|parts| format!("({})", parts.join("|"))),
            (inner, select(repeats)).prop_map(|(inner, repeat)| format!("({inner}){repeat}")),
        ]
    })
}

fn texts() -> impl Strategy<Value = Vec<String>> {
    let letter = select(ALPHABET.chars().collect::<Vec<_>>());
    vec(vec(letter, 0..9).prop_map(String::from_iter), 4)
}

fn whole(regex: &str) -> Regex {
    Regex::new(&format!(r"\A(?:{regex})\z")).unwrap()
}

/// Each way to cut `text` into a front, a member of a type, and a back.
fn cuts<'a>(of: &Regex, text: &'a str) -> Vec<[&'a str; 3]> {
    let places = || (0..=text.len()).filter(|&at| text.is_char_boundary(at));
    let spans =
        places().flat_map(|from| places().filter(move |&to| to >= from).map(move |to| (from, to)));
    let cuts = spans.map(|(from, to)| [&text[..from], &text[from..to], &text[to..]]);
    cuts.filter(|[_, member, _]| of.is_match(member)).collect()
}

/// Rules whose value is `Cut[front, member]`, and whether the front and the back may hold anything.
const USES: [(&str, bool, bool); 8] = [
    ("&b : &ANY; <Prefix, Cut[#, &x]> -> &x &b", false, true),
    ("&b : &ANY; <Left, Cut[#, &v]> -> <&x, &v> &b", false, true),
    ("&f : &ANY; &b : &ANY; <Inside, Cut[&f, &x]> -> &f &x &b", true, true),
    ("<Value, Cut[&f, &x]> -> <Text, &f &x &b>", true, true),
    ("<Head[&x], Cut[#, &x]> -> #", false, false),
    ("<Head[&x &b], Cut[#, &x]> -> #", false, true),
    ("<Head[&f &x], Cut[&f, &x]> -> #", true, false),
    ("<Head[&f &x &b], Cut[&f, &x]> -> #", true, true),
];

/// A grammar in which `rule` gives `&x` the type `regex`, and is handed the whole input.
fn using(regex: &str, rule: &str) -> Grammar {
    let start = match rule.contains("<Head") {
        true => "<S, &v> -> <Text, &text> <Head[&text], &v>",
        false => "",
    };
    parse(&format!(
        "&T ::= /{regex}/  &ANY ::= /(?s).*/  {start}
         &x : &T; {rule}
         &text : &ANY; <Text, &text> -> &text"
    ))
}

/// All strings of `a`, `b` and `é` up to `length`.
fn strings(length: usize) -> Vec<String> {
    let longer = |strings: &Vec<String>| {
        Some(strings.iter().flat_map(|it| ['a', 'b', 'é'].map(|c| format!("{it}{c}"))).collect())
    };
    std::iter::successors(Some(vec![String::new()]), longer).take(length + 1).flatten().collect()
}

fn ranging_over(regex: &str) -> Result<Grammar, rag::Error> {
    Grammar::parse("test.rag", &format!("&T ::= /{regex}/  &x : &T; <S, &x> -> #"))
}

/// A regex that surely has a lazy quantifier, and cannot match the empty text.
fn lazy_regex() -> impl Strategy<Value = String> {
    let any = || prop_oneof![regex(ATOMS, LAZY), regex(RIVALS, LAZY)];
    let lazy = (select(&RIVALS[..6]), select(&LAZY[..6]));
    (any(), lazy, any(), any(), 0..3).prop_map(|(a, (atom, repeat), b, c, shape)| match shape {
        0 => format!(".{a}({atom}){repeat}{b}"),
        1 => format!("[ab]({a}|({atom}){repeat}{b}){c}"),
        _ => format!("[ab]({a}({atom}){repeat}|{b})*"),
    })
}

/// What `regex` matches at the start of `text`.
fn first_match<'a>(regex: &str, text: &'a str) -> Option<&'a str> {
    Regex::new(&format!(r"\A(?:{regex})")).unwrap().find(text).map(|found| found.as_str())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_lazy_token_is_what_the_regex_crate_matches(regex in lazy_regex(), texts in texts()) {
        let grammar = parse(&format!("K ::= /{regex}/ &ANY ::= /(?s).*/ &r : &ANY; <S, &k> -> <K, &k> &r"));
        for text in texts.iter().flat_map(|text| [text.clone(), text.replace(|c| c > 'b', "a")]) {
            let expected = first_match(&regex, &text);
            let spelled = expected.map(|token| Answer::from_text(token).to_string());
            prop_assert_eq!(values(&grammar, &text), Vec::from_iter(spelled), "on {:?}", text);
            for (token, rest) in (1..=text.len()).filter_map(|end| text.split_at_checked(end)) {
                let [k, r, all] = [token, rest, &text].map(Answer::from_text);
                let proof = format!("<S, {k}> => <K, {k}> {r} => {all}");
                let verification = grammar.verify("proof", &proof, &limits()).unwrap();
                prop_assert_eq!(verification.is_valid(), expected == Some(token), "{}", proof);
            }
        }
    }

    #[test]
    fn lazy_layout_is_what_the_regex_crate_matches_again_and_again(regex in lazy_regex(), texts in texts()) {
        let grammar = parse(&format!("Layout: /{regex}/ &ANY ::= /(?s).*/ &r : &ANY; <S, &r> -> &r"));
        for text in &texts {
            let mut rest = text.as_str();
            while let Some(layout) = first_match(&regex, rest) {
                rest = &rest[layout.len()..];
            }
            prop_assert_eq!(values(&grammar, text), [Answer::from_text(rest).to_string()], "on {:?}", text);
            assert_verifies(&grammar, &grammar.derive(text, &limits()).unwrap());
        }
    }

    #[test]
    fn a_typed_variable_takes_just_the_members_of_its_type_however_it_is_bound(
        regex in regex(ATOMS, REPEATS),
        texts in texts(),
        uses in proptest::sample::subsequence(&USES[..], 3),
    ) {
        let of = whole(&regex);
        for (rule, has_front, has_back) in uses {
            let grammar = using(&regex, rule);
            for text in &texts {
                let expected: BTreeSet<String> = (cuts(&of, text).into_iter())
                    .filter(|[front, _, back]| (has_front || front.is_empty()) && (has_back || back.is_empty()))
                    .map(|[front, member, _]| format!("Cut[{}, {}]", Answer::from_text(front), Answer::from_text(member)))
                    .collect();
                prop_assert_eq!(values(&grammar, text), Vec::from_iter(expected), "{} on {:?}", rule, text);
            }
        }
    }

    #[test]
    fn the_verifier_admits_just_the_members_of_a_type(regex in regex(ATOMS, REPEATS), texts in texts()) {
        let (of, grammar) = (whole(&regex), parse(&format!("&T ::= /{regex}/ &x : &T; <S, #> -> &x")));
        for text in &texts {
            for prefix in (0..=text.len()).filter_map(|end| text.get(..end)) {
                let proof = format!("<S, #> => {}", Answer::from_text(prefix));
                let verification = grammar.verify("proof", &proof, &limits()).unwrap();
                prop_assert_eq!(verification.is_valid(), of.is_match(prefix), "{}", proof);
            }
        }
    }

    #[test]
    fn a_free_variable_ranges_over_its_whole_type(
        regex in regex(&["a", "b", "é", "[ab]", "[abé]", "(?:)", "([a&&b])*"], &["?", "{2}", "{0,3}"]),
    ) {
        // One letter stands in for all, so that the longest member is found quickly.
        let shape = whole(&regex.replace("[a&&b]", "[0&&1]").replace(['b', 'é'], "a"));
        let longest = (0..100).rfind(|&length| shape.is_match(&"a".repeat(length))).unwrap_or(100);
        prop_assume!(longest <= 6);
        let of = whole(&regex);
        let members = strings(longest).into_iter().filter(|text| of.is_match(text));
        let members: BTreeSet<String> = members.map(|it| Answer::from_text(&it).to_string()).collect();
        let found = ranging_over(&regex).ok().map(|grammar| values(&grammar, ""));
        prop_assert_eq!(found, (members.len() <= 256).then(|| Vec::from_iter(members)));
    }
}

#[test]
fn a_free_variable_may_range_over_256_members_and_no_more() {
    assert_eq!(values(&ranging_over("[ab]{8}|a{8}").unwrap(), "").len(), 256);
    for regex in ["[ab]{8}|c", "a*", "."] {
        let error = ranging_over(regex).unwrap_err().to_string();
        assert!(error.contains("more than 256 members"), "{error}");
    }
}

#[test]
fn a_variable_with_two_types_takes_what_is_in_both() {
    let grammar = parse(
        "&EVEN ::= /(..)*/  &SOME ::= /a{1,5}/
         &x : &EVEN; &x : &SOME; <S, Read[&x]> -> &x
         &x : &EVEN; &x : &SOME; <S, Free[&x]> -> '?'",
    );
    assert_eq!(values(&grammar, "aa"), ["Read['aa']"]);
    assert_eq!(values(&grammar, "?"), ["Free['aa']", "Free['aaaa']"]);
    for input in ["", "aaa", "ab", "aaaaaa"] {
        assert!(values(&grammar, input).is_empty(), "{input}");
    }
}

#[test]
fn a_type_with_a_huge_automaton_is_simply_decided() {
    let grammar = parse("&T ::= /(a|b)*a(a|b){40}/  &x : &T; <S, #> -> &x");
    let mut rng = fastrand::Rng::with_seed(0);
    let mut noise = |length| (0..length).map(|_| if rng.bool() { 'a' } else { 'b' }).collect();
    let (front, back): (String, String) = (noise(50_000), noise(40));
    assert_verifies(&grammar, &grammar.derive(&format!("{front}a{back}"), &limits()).unwrap());
    let outcome = grammar.check(&format!("{front}b{back}"), &limits()).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Reject);
}

#[test]
fn a_token_without_a_lazy_quantifier_is_the_longest_match_of_any_alternative() {
    let token = |regex: &str| {
        let text = format!("K ::= /{regex}/ &r : &WORD; <S, &k> -> <K, &k> &r");
        values(&parse(&text), "abc")
    };
    assert_eq!(token("a|ab|x*y"), ["'ab'"]);
    assert_eq!(token("a|ab|x*?y"), ["'a'"]);
    assert_eq!(token("(?U)[a-z]+"), ["'a'"]);
}

#[test]
fn a_lazy_token_with_a_huge_automaton_is_refused() {
    let error = Grammar::parse("test.rag", "K ::= /[ab]*?a[ab]{40}/").unwrap_err().to_string();
    assert!(error.contains("lazy quantifiers worked out"), "{error}");
}

#[test]
fn the_parts_of_one_regex_and_of_all_are_counted_alike() {
    // With the repetition itself, each has 100,000 parts.
    let load = |types: usize, copies: usize| {
        let text = String::from_iter((0..types).map(|n| format!("&T{n} ::= /é{{{copies}}}/\n")));
        Grammar::parse("test.rag", &text).err().map(|error| error.to_string())
    };
    assert_eq!(load(20, 99_999), None);
    assert!(load(21, 99_999).unwrap().contains("limit of 2000000 parts"));
    assert!(load(1, 100_000).unwrap().contains("limit of 100000 parts"));
}
