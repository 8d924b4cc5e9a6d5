//! Flat proofs are linear: in their bytes, and in the steps that it takes to check them.

use rag::{Format, Grammar, Rendering};

use crate::support::{limits, load, parse, render};

/// At most this many steps of the verifier go to each byte of a proof.
const STEPS_PER_BYTE: u64 = 1;

/// The bytes of the proof of `input`, which has to verify.
#[track_caller]
fn bytes(grammar: &Grammar, input: &str) -> usize {
    let outcome = grammar.prove(input, &limits()).unwrap();
    let text = render(&outcome, Rendering::new(Format::Proof));
    let limits = limits().max_steps(STEPS_PER_BYTE * text.len() as u64);
    let verification = grammar.verify("proof", &text, &limits).unwrap();
    assert!(verification.is_valid(), "{:?} {:?}", verification.fault(), verification.limit());
    assert!(verification.claims().iter().map(rag::Claim::value).eq(outcome.values()));
    text.len()
}

/// Ten times the input may take 13 times the bytes, since the indices are a digit longer.
#[track_caller]
fn assert_linear(grammar: &Grammar, small: usize, input: impl Fn(usize) -> String) {
    let [few, many] = [small, 10 * small].map(|size| bytes(grammar, &input(size)));
    assert!(many <= 13 * few, "{few} bytes grew to {many}");
}

/// Letters with no pattern that could be shared.
fn letters(count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..count).map(|_| rng.lowercase()).collect()
}

#[test]
fn lists_that_grow_at_either_end() {
    for rule in [
        "<S, &c &v> -> &c <S, &v>",
        "<S, &v &c> -> &c <S, &v>",
        "<S, &v Item[&c]> -> <S, &v> &c",
        "<S, Item[&c] &v> -> &c <S, &v>",
        "<S, Cons[&c, &v]> -> &c <S, &v>",
    ] {
        assert_linear(&parse(&format!("<S, #> -> #  &c : &LETTER; {rule}")), 400, letters);
    }
}

#[test]
fn text_that_is_peeled_from_either_end() {
    for pattern in ["&c &rest", "&rest &c", "&c &rest &d"] {
        let last = if pattern.ends_with("&d") { "&d : &LETTER;" } else { "" };
        let grammar = parse(&format!(
            "&w : &WORD; <S, #> -> &w <Peel[&w], #>  <Peel[#], #> -> #
             &c : &LETTER; {last} &rest : &WORD; <Peel[{pattern}], #> -> <Peel[&rest], #>"
        ));
        assert_linear(&grammar, 400, letters);
    }
}

#[test]
fn lists_that_are_built_and_then_peeled_or_parsed() {
    for uses in [
        "<S, #> -> <List, &l> '.' <Peel[&l], #>  <Peel[Item[&c] &rest], #> -> <Peel[&rest], #>",
        "<S, #> -> <List, &l> '.' <Peel[&l], #>  <Peel[&rest Item[&c]], #> -> <Peel[&rest], #>",
        "<S, (Again ? &l)> -> <List, &l> '.'  <Again, #> -> #
         &c : &LETTER; <Again, &v> -> <Wrapped, &c> <Again, &v>  <Wrapped, 'a'> -> Item['a']",
    ] {
        let grammar = parse(&format!(
            "{uses}  <Peel[#], #> -> #
             <List, #> -> #  &c : &LETTER; <List, Item[&c] &l> -> &c <List, &l>"
        ));
        let text = |count| if uses.contains("Again") { "a".repeat(count) } else { letters(count) };
        assert_linear(&grammar, 400, |count| text(count) + ".");
    }
}

#[test]
fn an_environment_that_grows_and_is_looked_into() {
    let grammar = parse(
        "Start: S[#]  Import: Maps  <S[&env], #> -> #
         &c : &LETTER; <S[&env], &v> -> &c <Put[&env, &c, #], &more> <Get[&more, &c], #> <S[&more], &v>",
    );
    assert_linear(&grammar, 500, letters);
}

#[test]
fn a_growing_value_that_a_query_copies_in_each_round() {
    for grown in ["&seen &c", "&c &seen"] {
        let grammar = parse(&format!(
            "Start: S[#]  <S[&seen], #> -> #  &w : &WORD; <Word, &w> -> &w
             &c : &LETTER; <S[&seen], &v> -> &c <S[(Word ? {grown})], &v>"
        ));
        assert_linear(&grammar, 300, letters);
    }
}

#[test]
fn a_value_of_2_to_the_40_atoms() {
    let grammar = parse(
        "Start: S['x']  <S[&tree], #> -> #  <S[&tree], &v> -> 'a' <S[Two[&tree, &tree]], &v>",
    );
    assert!(bytes(&grammar, &"a".repeat(40)) < 10_000);
}

#[test]
fn a_json_document() {
    let document = |members: usize| {
        let member = |n: usize| {
            format!(r#"{{"id": {n}, "note": "{}", "tags": [null]}}"#, letters(n % 50 * 6))
        };
        format!("[{}]", Vec::from_iter((0..members).map(member)).join(",\n"))
    };
    assert_linear(&load("grammars/languages/json.rag"), 100, document);
}

#[test]
fn a_loop() {
    let grammar = load("tests/samples/proof-1/imp.rag");
    // The numbers keep their lengths, so each round has as much to prove.
    let program = |rounds| format!("i := 10000; while i <= {} do i := i + 1 end", 10_000 + rounds);
    assert_linear(&grammar, 40, program);
}
