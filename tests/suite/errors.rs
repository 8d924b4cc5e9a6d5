//! The author's messages, and all of an input's errors at once.

mod command;
mod messages;
mod recovery;

use rag::{Grammar, Outcome};

use crate::support::limits;

fn recovered(grammar: &Grammar, input: &str) -> Outcome {
    grammar.run().recover(true).spans(true).limits(&limits()).check(input).unwrap()
}

/// `marked` is an input with « and » around what each error points at. Asserts that those are its errors,
/// that each message holds its part of `messages`, and that one of them is its failure.
#[track_caller]
pub fn assert_errors(grammar: &Grammar, marked: &str, messages: &[&str]) -> Outcome {
    let input = marked.replace(['«', '»'], "");
    let (outcome, mut shown) = (recovered(grammar, &input), input.clone());
    let errors = outcome.errors();
    for span in errors.iter().rev().map(rag::Failure::byte_span) {
        shown.insert(span.end, '»');
        shown.insert(span.start, '«');
    }
    let said = Vec::from_iter(errors.iter().map(rag::Failure::message));
    assert_eq!(shown, marked, "{said:?}");
    assert!(
        said.len() == messages.len()
            && said.iter().zip(messages).all(|(it, part)| it.contains(part)),
        "{said:?}"
    );
    let first = outcome.failure().unwrap();
    assert!(
        errors.iter().any(|it| (it.span(), it.message()) == (first.span(), first.message())),
        "{first}"
    );
    outcome
}
