//! What the built-in libraries promise: their names, their rule numbers, their page, and how they scale.

use std::collections::BTreeSet;
use std::fs::read_to_string;

use rag::{Grammar, Verdict};
use regex::Regex;

use crate::support::{limits, load, parse, values};

/// Each library, with the length and checksum of the [`words`] that have been released.
/// Stored derivations cite rules by number, so a row changes only to take in words added at the end.
const RELEASED: [(&str, usize, u64); 4] = [
    ("Combinators", 1492, 0x10f7_cdad_f30d_3ef8),
    ("Lists", 1516, 0x0e9c_86fe_8a36_deb6),
    ("Maps", 1637, 0x21e4_2edd_3635_1517),
    ("Numbers", 16064, 0x65ca_3719_02d1_faf7),
];

fn libraries() -> impl Iterator<Item = &'static str> {
    RELEASED.into_iter().map(|(library, ..)| library)
}

fn path(library: &str) -> String {
    format!("grammars/std/{}.rag", library.to_lowercase())
}

/// A library's source, without its comments and layout.
fn words(library: &str) -> String {
    let source = read_to_string(path(library)).unwrap();
    let code = source.lines().flat_map(|line| line.split("//").next());
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// FNV-1a, which unlike the standard hasher is the same in every release of Rust.
fn checksum(text: &str) -> u64 {
    let step = |sum: u64, byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// What the first group of `pattern` matches, anywhere in `text`.
fn captured(pattern: &str, text: &str) -> BTreeSet<String> {
    Regex::new(pattern).unwrap().captures_iter(text).map(|found| found[1].to_owned()).collect()
}

/// The operators that a library runs or has rules for, other than those that start with its name.
fn public_operators(library: &str) -> BTreeSet<String> {
    let mut operators = captured(r"<(\w+)", &words(library));
    operators.retain(|operator| !operator.starts_with(&format!("{library}_")));
    assert!(!operators.is_empty());
    operators
}

#[test]
fn the_released_rules_still_begin_each_library() {
    for (library, length, sum) in RELEASED {
        let words = words(library);
        assert_eq!(words.get(..length).map(checksum), Some(sum), "{library} has changed");
        let all = (words.len(), checksum(&words));
        assert_eq!(all, (length, sum), "{library} has grown, so its row is out of date");
    }
}

#[test]
fn a_stored_derivation_that_cites_every_library_still_verifies() {
    let stored = read_to_string("tests/samples/std/all-libraries.json").unwrap();
    assert!(captured(r#""(\w+):\d+""#, &stored).iter().eq(libraries()));
    let grammar = load("tests/samples/std/all-libraries.rag");
    let verification = grammar.verify("stored", &stored, &limits()).unwrap();
    assert!(verification.is_valid(), "{:?}", verification.fault());
    assert_eq!(verification.claims()[0].value().as_str(), "'14'");
}

#[test]
fn the_page_lists_exactly_the_public_operators_and_has_an_example_of_each() {
    let page = read_to_string("docs/standard-library.md").unwrap();
    let examples: String = page.lines().filter(|line| line.starts_with("$ rag check ")).collect();
    let shown = captured(r"(\w+)", &examples);
    for library in libraries() {
        let public = public_operators(library);
        let row = page.lines().find(|line| line.starts_with(&format!("| [`{library}`]"))).unwrap();
        assert_eq!(captured(r" `(\w+)`", row), public);
        let missing: Vec<_> = public.difference(&shown).collect();
        assert!(missing.is_empty(), "no example of {missing:?}");
    }
}

#[test]
fn a_library_has_no_start_no_imports_and_only_types_that_bear_its_name() {
    for library in libraries() {
        let words = words(library);
        assert_eq!(load(path(library)).start(), None);
        assert!(!words.contains("Import:"));
        for name in captured(r"&([A-Z]\w*)", &words) {
            assert!(name.starts_with(&format!("{}_", library.to_uppercase())), "{name}");
        }
    }
}

#[test]
fn a_grammar_may_reuse_a_type_name_or_an_operator_name_at_another_arity() {
    let grammar = parse(
        "Import: Numbers
         &NUMBERS_DIGIT ::= /x/
         &x : &NUMBERS_DIGIT; <Add, &sum> -> &x <Add['19', '23'], &sum>",
    );
    assert_eq!(values(&grammar, "x"), ["'42'"]);
}

#[test]
fn a_grammars_own_rules_for_set_take_the_place_of_the_librarys() {
    let with = |rules: &str| {
        let uses = "<S, &set &put> -> <Set[#, 'k', 'v'], &set> <Put[#, 'a', 'b'], &put>";
        values(&parse(&format!("Import: Maps {uses} {rules}")), "")
    };
    assert_eq!(with("<Set[*, *, *], Own> -> #"), ["Own Entry['a', 'b']"]);
    assert_eq!(with("<Set[*, *], Own> -> #"), ["Entry['k', 'v'] Entry['a', 'b']"]);
}

#[test]
fn the_libraries_add_no_ambiguity() {
    for library in libraries() {
        let grammar = load(format!("grammars/std/tests/{}.rag", library.to_lowercase()));
        // That case repeats something which can be empty, and so has endless derivations.
        let tests = grammar.tests().into_iter().filter(|test| !test.input().starts_with("blanks"));
        for test in tests.filter(|test| test.verdict() == Verdict::Accept) {
            let outcome = grammar.derive_all(test.input(), 5, &limits()).unwrap();
            assert_eq!(outcome.derivations().len(), outcome.values().len(), "{}", test.input());
        }
    }
}

/// Reads [`entries`], and then does `action` with their `&map`, or the `&list` of their keys.
fn with_entries(action: &str) -> Grammar {
    parse(&format!(
        "Import: Combinators Import: Lists Import: Maps
         <S, &v> -> <Separated[Entry[Key, Skip['='] Key], ','], &map> <Items[&map], &list> <{action}, &v>
         <Key, &key> -> <Plus[OneOf['0123456789']], &key>
         <Items[#], #> -> #
         <Items[Entry[&key, &value] &map], Item[&key] &list> -> <Items[&map], &list>"
    ))
}

fn entries(count: usize) -> String {
    (0..count).map(|key| format!("{key}={key}")).collect::<Vec<_>>().join(",")
}

#[test]
fn positions_in_a_list_carry_past_each_power_of_ten() {
    for count in [9, 10, 99, 100, 1001] {
        let input = entries(count);
        assert_eq!(values(&with_entries("Length[&list]"), &input), [format!("'{count}'")]);
        let last = format!("'{}'", count - 1);
        assert_eq!(values(&with_entries(&format!("Nth[&list, {last}]")), &input), [last]);
    }
}

#[test]
fn walking_a_list_or_a_map_takes_steps_in_proportion_to_its_length() {
    for action in [
        "Length[&list]",
        "Excludes[&list, 'x']",
        "Reverse[&list]",
        "Each[&list, Key]",
        "Join[&list, '-']",
        "Get[&map, '0']",
        "Absent[&map, 'x']",
        "Update[&map, '0', 'x']",
        "Remove[&map, '0']",
        "Set[&map, '0', 'x']",
        "Set[&map, 'x', 'x']",
    ] {
        let grammar = with_entries(action);
        let [few, many] = [200, 800].map(|count| {
            let outcome = grammar.check(&entries(count), &limits()).unwrap();
            assert_eq!(outcome.values().len(), 1, "{action}");
            outcome.steps()
        });
        assert!(many < 6 * few, "{action}: {few} steps, then {many}");
    }
}

#[test]
fn the_natives_give_what_the_libraries_own_rules_give() {
    // A library that is imported by its path is a file like any other.
    let [native, by_rules] = [
        "Import: Maps  Import: Numbers",
        "Import: 'grammars/std/maps.rag'  Import: 'grammars/std/numbers.rag'",
    ]
    .map(parse);
    let mut rng = fastrand::Rng::with_seed(1);
    let number = |rng: &mut fastrand::Rng| {
        let piece = |_| {
            *rng.choice(
                &["'0'", "'1'", "'7'", "'99'", "'000000000'", "'123456789'", "'.'", "'-'", "A"][..],
            )
            .unwrap()
        };
        (0..3).map(piece).collect::<Vec<_>>().join(" ")
    };
    let key = |rng: &mut fastrand::Rng| {
        rng.choice(["#", "'a'", "'a' 'b'", "'ab'", "K['a']", "'z'"]).unwrap()
    };
    let mut with_values = 0;
    for round in 0..1200 {
        let entry = |place| match rng.u8(..40) {
            0 => "Junk".to_owned(),
            1..10 => format!("Entry[{}, '{place}']", key(&mut rng)),
            _ => format!("Entry['k{place}', #]"),
        };
        let map = format!("# {}", (0..round % 29).map(entry).collect::<Vec<_>>().join(" "));
        let (a, b, key) = (number(&mut rng), number(&mut rng), key(&mut rng));
        let pair = match [
            "Add", "Sub", "Mul", "Div", "Compare", "Get", "Absent", "Remove", "Update", "Set",
        ][round % 10]
        {
            name @ ("Get" | "Absent" | "Remove") => format!("{name}[{map}, {key}]"),
            name @ ("Update" | "Set") => format!("{name}[{map}, {key}, New]"),
            name => format!("{name}[{a}, {b}]"),
        };
        let [native, by_rules] = [&native, &by_rules]
            .map(|it| it.evaluate(&format!("({pair} ? #)"), &limits()).unwrap());
        assert_eq!((native.values(), native.limit()), (by_rules.values(), None), "{pair}");
        with_values += native.values().len();
    }
    assert!((300..1000).contains(&with_values), "{with_values}");
}
