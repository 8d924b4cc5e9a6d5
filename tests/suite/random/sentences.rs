//! Generated sentences are those that `check` accepts.

use std::collections::BTreeSet;

use rag::{Sentence, Verdict};

use super::grammars::for_each_grammar;
use super::{STEPS, load, outcomes, within};

/// Shortest first, then by code points.
fn key(text: &str) -> (usize, &str) {
    (text.chars().count(), text)
}

#[test]
fn the_listing_misses_no_accepted_input_and_drawn_sentences_are_in_it() {
    const MOST: usize = 200;
    let mut found = 0;
    let count = for_each_grammar(100, |sample, inputs| {
        let (grammar, limits) = (load(sample), within(5 * STEPS));
        let mut sentences = grammar.sentences(&limits).unwrap();
        let results: Vec<_> = sentences.by_ref().take(MOST).collect();
        let is_whole = results.len() < MOST && results.iter().all(Result::is_ok);
        let listed: Vec<Sentence> = results.into_iter().flatten().collect();
        let texts: Vec<&str> = listed.iter().map(Sentence::text).collect();
        assert!(texts.is_sorted_by(|a, b| key(a) < key(b)), "{texts:?}");
        if sentences.is_sampled() {
            return;
        }
        let drawn = grammar.random_sentences(0, &limits).unwrap().take(5).flatten();
        let mut others: BTreeSet<String> =
            drawn.map(|sentence| sentence.text().to_owned()).collect();
        others.extend(inputs.iter().cloned());
        for (input, outcome) in outcomes(&grammar, &Vec::from_iter(others)) {
            let is_due = is_whole || texts.last().is_some_and(|last| key(input) <= key(last));
            if is_due && outcome.verdict() == Verdict::Accept {
                let sentence = listed.iter().find(|sentence| sentence.text() == input);
                assert!(sentence.is_some(), "{input:?} is missing");
                assert!(!outcome.is_complete() || sentence.unwrap().values() == outcome.values());
                found += 1;
            }
        }
    });
    println!("listing, {count} grammars: {found} accepted inputs found");
    assert!(found >= count, "too little was tested");
}
