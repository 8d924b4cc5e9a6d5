//! Stored grammars and derivations keep opening, and the example languages are what they were.
//!
//! `tests/samples/languages-1` has them as they were written without tokens, each with a derivation.

use std::collections::BTreeSet;
use std::fs::read_to_string;

use fastrand::Rng;
use rag::{Grammar, Limit};
use regex::Regex;

use crate::errors::assert_errors;
use crate::support::{json_lines, limits, load};

const OLD: &str = "tests/samples/languages-1";
const MUTANTS_OF_EACH: usize = 8;
/// A mutant of a program may run for ever.
const MAX_STEPS: u64 = 200_000;

/// Asserts that the grammar passes its tests, and that `stored` proves `value` by it.
fn assert_still_opens(grammar: &str, stored: &str, value: &str) {
    let grammar = load(grammar);
    assert!(!grammar.tests().is_empty());
    for test in grammar.tests() {
        let outcome = test.run(&grammar, &limits()).unwrap();
        assert_eq!(test.is_met_by(&outcome), Some(true), "{}:{}", grammar.name(), test.line());
    }
    let verification = grammar.verify(stored, &read_to_string(stored).unwrap(), &limits()).unwrap();
    assert!(verification.is_valid(), "{stored}: {:?}", verification.fault());
    assert_eq!(verification.claims()[0].value().as_str(), value);
}

#[test]
fn the_old_languages_still_pass_their_tests_and_their_derivations_verify() {
    for (name, value) in [
        ("typed-lambda", "'Bool->Bool'"),
        ("extensible", "'7'"),
        ("snobol4", "'0'"),
        ("valued-reduction", "'7'"),
        ("llang", "#"),
        ("xml", "Element['a', Attribute['b', 'c'], #]"),
    ] {
        assert_still_opens(&format!("{OLD}/{name}.rag"), &format!("{OLD}/{name}.json"), value);
    }
}

#[test]
fn the_samples_with_tokens_still_open_and_verify() {
    let sample = |name| format!("tests/samples/notation-1/{name}");
    for stored in ["exported.json", "exported.txt", "proof.jsonl"] {
        let value = "If['a', Text['b']] Entry['x', 'y']";
        assert_still_opens(&sample("notation.rag"), &sample(stored), value);
    }
}

#[test]
fn the_sample_with_messages_still_opens_and_speaks() {
    let sample = |name| format!("tests/samples/messages-1/{name}");
    assert_still_opens(&sample("messages.rag"), &sample("exported.json"), "Item['a'] Item['b']");
    let messages = ["no self", "a is listed twice", "expected a name", "close the list"];
    assert_errors(&load(sample("messages.rag")), "(«self», a, «a», «,» b, c, d«»", &messages);
}

#[test]
fn the_sample_with_binders_still_opens_and_verifies() {
    let sample = |name| format!("tests/samples/semantics-1/{name}");
    assert_still_opens(&sample("binders.rag"), &sample("proof.jsonl"), "Lam['y1', Var['y']]");
    let grammar = load(sample("binders.rag"));
    assert_eq!(grammar.properties()[0].name(), Some("Closed"));
}

#[test]
fn the_samples_with_short_forms_still_open_and_verify() {
    let sample = |name| format!("tests/samples/short-1/{name}");
    for stored in ["exported.json", "exported.txt", "proof.jsonl"] {
        let value = "Sub[Sub['a', Neg[Call['f', 'b' Zero]]], Pow['c', Text['xy']]]";
        assert_still_opens(&sample("short.rag"), &sample(stored), value);
    }
}

/// `pieces` with one dropped, doubled, replaced, or put after a new one.
fn mutant(rng: &mut Rng, pieces: &[&str], spares: &[&str]) -> String {
    let mut pieces = [pieces, &[""]].concat();
    let (at, spare) = (rng.usize(..pieces.len()), spares[rng.usize(..spares.len())]);
    match rng.u8(..4) {
        0 => pieces[at] = "",
        1 => pieces.insert(at, pieces[at]),
        2 => pieces[at] = spare,
        _ => pieces.insert(at, spare),
    }
    pieces.concat()
}

/// `sentences`, and mutants of them by whole words and by single characters.
fn with_mutants(sentences: &[String]) -> BTreeSet<String> {
    let (mut all, rng) = (BTreeSet::from_iter(sentences.to_vec()), &mut Rng::with_seed(0));
    for piece in [r"\w+|\s+|.", r"(?s)."].map(|piece| Regex::new(piece).unwrap()) {
        let cut = |text| Vec::from_iter(piece.find_iter(text).map(|found| found.as_str()));
        let sentences: Vec<_> = sentences.iter().map(|text| cut(text.as_str())).collect();
        let spares = sentences.concat();
        for pieces in &sentences {
            all.extend((0..MUTANTS_OF_EACH / 2).map(|_| mutant(rng, pieces, &spares)));
        }
    }
    all
}

/// The old grammar called `name`, and today's.
struct Editions {
    old: Grammar,
    new: Grammar,
}

impl Editions {
    fn of(name: &str) -> Self {
        let from = |folder| load(format!("{folder}/{name}.rag"));
        Self { old: from(OLD), new: from("grammars/languages") }
    }

    /// The inputs of their tests, `given`, `drawn` random sentences, and mutants of all those.
    fn inputs(&self, drawn: usize, given: &[String]) -> BTreeSet<String> {
        let random = self.old.random_sentences(0, &limits()).unwrap().max_length(120).take(drawn);
        let mut sentences: Vec<_> = random.map(|one| one.unwrap().text().to_owned()).collect();
        assert_eq!(sentences.len(), drawn);
        let tests = self.old.tests().into_iter().chain(self.new.tests());
        sentences.extend(tests.filter(|test| !test.is_query()).map(|test| test.input().to_owned()));
        sentences.extend_from_slice(given);
        with_mutants(&sentences)
    }

    fn assert_agree_on(&self, inputs: BTreeSet<String>) {
        let (mut accepted, mut rejected) = (0, 0);
        for input in inputs {
            let old = self.old.check(&input, &limits().max_steps(MAX_STEPS)).unwrap();
            if old.limit() == Some(Limit::Steps) {
                continue;
            }
            let new = self.new.check(&input, &limits().max_steps(10 * MAX_STEPS)).unwrap();
            assert!(old.is_complete() && new.is_complete(), "on {input:?}");
            assert_eq!(new.values(), old.values(), "on {input:?}");
            *(if old.values().is_empty() { &mut rejected } else { &mut accepted }) += 1;
        }
        println!("{}: {accepted} accepted, {rejected} rejected", self.new.name());
        assert!(accepted >= 100 && rejected >= 100, "{accepted} accepted, {rejected} rejected");
    }
}

fn assert_unchanged(name: &str, drawn: usize, given: &[String]) {
    let editions = Editions::of(name);
    editions.assert_agree_on(editions.inputs(drawn, given));
}

fn recorded(path: &str) -> Vec<String> {
    json_lines(path).iter().map(|case| case["input"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn typed_lambda_is_unchanged() {
    let given = [r"\Bool:Bool.Bool", r"\x:Bool->Bool.\x':Bool.x x'", r"\i:Bool.if i then i else i"];
    assert_unchanged("typed-lambda", 300, &given.map(String::from));
}

#[test]
fn extensible_is_unchanged() {
    let given = ["infix5infix=infixl=infix;1=2", "infixr 1 a==ab=ab-a;1==2==3", "infixl0a_b=b;1_2"];
    assert_unchanged("extensible", 200, &given.map(String::from));
}

#[test]
fn snobol4_is_unchanged() {
    assert_unchanged("snobol4", 200, &recorded("tests/cases/snobol4.jsonl"));
}

#[test]
fn valued_reduction_is_unchanged() {
    assert_unchanged("valued-reduction", 150, &[]);
}

#[test]
fn xml_is_unchanged() {
    assert_unchanged("xml", 100, &recorded("tests/cases/xml/documents.jsonl"));
}

/// Hardly any random text is a program. Only the reading of tokens has changed, so every short run of
/// the characters that can fuse is put where it may mean something.
#[test]
fn llang_is_unchanged() {
    const FUSING: [&str; 6] = ["m", "0", "1", ".", "-", " "];
    let longer = |runs: Vec<String>, _| {
        runs.iter().flat_map(|run| FUSING.map(|next| format!("{run}{next}"))).collect()
    };
    let runs: Vec<String> = (0..3).fold(vec![String::new()], longer);
    let uses = runs.iter().map(|run| format!("let m=[[1;2;];];_prim_print(m.0.{run})"));
    let sums = runs.iter().map(|run| format!("_prim_print(1{run})"));
    let programs = recorded("tests/cases/llang.jsonl").into_iter().filter(|text| text.len() < 200);
    let editions = Editions::of("llang");
    let mut inputs = editions.inputs(0, &Vec::from_iter(programs));
    inputs.extend(uses.chain(sums));
    editions.assert_agree_on(inputs);
}
