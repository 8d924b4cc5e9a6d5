//! Running a grammar with chained options, on text and on bytes, from answers that are built.

use std::panic::{RefUnwindSafe, UnwindSafe};

use proptest::prelude::*;
use rag::{Answer, Application, Derivations, Limit, Limits, ParseError, Term, Verdict};

use crate::support::{assert_verifies, limits, parse, seeded};

const WORDS: &str = r"<Words, &words> -> <Word, &words> ** ' '
    <Word, Word[&w]> -> </[^ !]+/, &w>";
const SUMS: &str = "<E, Add[&a, &b]> -> <E, &a> '+' <E, &b>  <E, N> -> 'é'";

fn spans(term: Term) -> Vec<Option<std::ops::Range<usize>>> {
    term.operators().map(Application::span).collect()
}

#[test]
fn spans_and_derivations_can_be_asked_for_together() {
    let grammar = parse(WORDS);
    for derivations in [Derivations::OneEach, Derivations::UpTo(3), Derivations::Proofs] {
        let run = grammar.run().values(false).spans(true).derivations(derivations);
        let outcome = run.limits(&limits()).check("to be to").unwrap();
        assert_eq!(spans(outcome.value().unwrap()), [Some(0..2), Some(3..5), Some(6..8)]);
        assert_eq!(outcome.derivations().len(), 1);
        assert_verifies(&grammar, &outcome);
    }
}

#[test]
fn the_one_value_is_given_only_when_it_is_sure() {
    let run = parse(SUMS).run().limits(&limits());
    let error = |run: &rag::Run, input: &str| run.check(input).unwrap().value().unwrap_err();
    assert_eq!(run.check("é+é").unwrap().value().unwrap().to_string(), "Add[N, N]");
    assert!(matches!(error(&run, "é+"), ParseError::Rejected(it) if it[0].offset() == 2));
    let ParseError::Ambiguous(found) = error(&run, "é+é+é") else { panic!() };
    assert_eq!((found[0].span(), found[0].byte_span()), (0..5, 0..8));
    let first = run.clone().limits(&limits().max_values(1));
    assert!(matches!(error(&first, "é+é+é"), ParseError::Undecided(Limit::Values)));
    let short = run.clone().limits(&limits().max_steps(1));
    assert!(matches!(error(&short, "é+é"), ParseError::Undecided(Limit::Steps)));
    assert!(matches!(error(&run.values(false), "é"), ParseError::Grammar(_)));
}

#[test]
fn a_parse_stops_at_the_second_of_countless_values() {
    let run = parse(SUMS).run().limits(&limits().max_steps(10_000_000));
    let error = run.parse::<serde::de::IgnoredAny>(&["é"; 40].join("+")).unwrap_err();
    assert!(error.to_string().starts_with("<input>:1:1: ambiguous: E derives"), "{error}");
}

#[test]
fn a_grammar_without_a_start_is_an_error_until_one_is_given() {
    let run = parse("<Is[&w], Yes> -> <&w>").run();
    assert!(matches!(run.parse::<()>("a"), Err(ParseError::Grammar(_))));
    let start = Answer::operator("Is", [Answer::from_text("a")]).unwrap();
    assert_eq!(run.start(&start).check("a").unwrap().to_string(), "accept Yes");
}

#[test]
fn a_byte_of_binary_input_is_one_character() {
    let run = parse(WORDS).run().spans(true);
    let outcome = run.check_bytes(b"\xff\xfe a").unwrap();
    let words = Vec::from_iter(outcome.value().unwrap().operators());
    assert_eq!(words[0].arguments().next().unwrap().to_text().unwrap(), "\u{ff}\u{fe}");
    assert_eq!((words[1].span(), words[1].byte_span()), (Some(3..4), Some(3..4)));
}

#[test]
fn a_function_can_cancel_a_run() {
    let endless =
        parse("Start: Grow[#]  <Grow[&a], &v> -> <Grow[&a 'a'], &v>  <Grow['b'], #> -> #");
    let asked = std::sync::atomic::AtomicUsize::new(0);
    let is_late = move || asked.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 50;
    let outcome = endless.run().limits(&limits().cancelled_when(is_late)).check("").unwrap();
    assert_eq!((outcome.verdict(), outcome.limit()), (Verdict::Undecided, Some(Limit::Cancelled)));
}

#[test]
fn what_a_run_takes_and_gives_can_cross_threads() {
    fn is_shared<T: Send + Sync + 'static>() {}
    fn is_unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}
    is_shared::<(rag::Run, rag::Outcome, ParseError)>();
    is_unwind_safe::<Limits>();
}

#[test]
fn an_operator_needs_a_name_that_a_grammar_could_write() {
    for name in ["", "two words", "1st", "A[B]", "#", "λ", "'a'"] {
        let error = Answer::operator(name, []).unwrap_err();
        assert!(error.to_string().contains("is not the name of an operator"), "{name}");
    }
    assert_eq!(Answer::operator("`if`", []), "`if`".parse());
    assert!(Answer::operator("`if`", [Answer::default()]).is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_byte_span_slices_out_the_text(words in prop::collection::vec("[aé€😀]{1,40}", 1..9)) {
        let input = words.join(" ");
        let outcome = parse(WORDS).run().spans(true).check(&input).unwrap();
        let found = outcome.value().unwrap().operators().map(|it| &input[it.byte_span().unwrap()]);
        prop_assert_eq!(Vec::from_iter(found), words);
    }

    #[test]
    fn a_built_answer_is_the_one_that_its_parts_spell(
        parts in prop::collection::vec((any::<bool>(), r"[a'\\\n#]{0,2}"), 0..6)
    ) {
        let parts = Vec::from_iter(parts.iter().map(|(is_wrapped, text)| match is_wrapped {
            true => Answer::operator("Of", [Answer::from_text(text), Answer::default()]).unwrap(),
            false => Answer::from_text(text),
        }));
        let spelled = parts.iter().fold("#".to_owned(), |all, part| format!("{all} {part}"));
        prop_assert_eq!(Answer::from_iter(parts), spelled.parse().unwrap());
    }
}
