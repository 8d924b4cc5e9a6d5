//! Messages change no result, and recovery ends with a text that gets further.

use rag::{Engine, Outcome, Verdict};

use super::grammars::for_each_grammar;
use super::{STEPS, load, outcomes, within};
use crate::support::parse;

/// `grammar` with a message for each pair in a body.
fn with_messages(grammar: &str) -> String {
    let pieces = regex::Regex::new(r"'(\\.|[^'\\])*'|`(\\.|[^`\\])*`|/(\\.|[^/\\])*/|>").unwrap();
    let line = |line: &str| {
        let Some((head, body)) = line.split_once("> -> ") else { return format!("{line}\n") };
        let marked =
            |it: &regex::Captures| if &it[0] == ">" { " ! 'wrong'>" } else { &it[0] }.to_owned();
        format!("{head}> -> {}\n", pieces.replace_all(body, marked))
    };
    grammar.lines().map(line).collect()
}

#[test]
fn recovery_starts_at_the_failure_and_its_repair_has_its_value() {
    let (mut rejected, mut repaired, mut accepted) = (0, 0, 0);
    for_each_grammar(150, |sample, inputs| {
        let (plain, spoken) = (load(sample), parse(&with_messages(&sample.to_string())));
        for (input, outcome) in outcomes(&plain, inputs).filter(|(_, it)| it.is_complete()).take(6)
        {
            let offset = |it: &Outcome| {
                it.failure().filter(|it| it.limit().is_none()).map(rag::Failure::offset)
            };
            for grammar in [&plain, &spoken] {
                let own = grammar
                    .run()
                    .recover(true)
                    .spans(true)
                    .limits(&within(5 * STEPS))
                    .check(input)
                    .unwrap();
                assert_eq!((own.verdict(), own.values()), (outcome.verdict(), outcome.values()));
                let Some((offset, own_offset)) = offset(&outcome).zip(offset(&own)) else {
                    continue;
                };
                // Which stretch a forward reference is likeliest to take is a guess, and the schema engine has none.
                let by_schemas =
                    plain.with_engine(Engine::Schema).check(input, &within(STEPS)).unwrap();
                assert!(offset == own_offset || !by_schemas.is_complete(), "{input:?}");
                assert!(own.errors().iter().all(|it| it.span().end <= input.chars().count()));
                assert!(own.errors().is_sorted_by_key(|it| it.span().start));
                assert!(own.errors().iter().any(|it| it.offset() == own_offset), "{input:?}");
                serde_json::from_str::<serde_json::Value>(
                    &own.to_json_with(rag::JsonFields::default().terms(true)),
                )
                .unwrap();
                rejected += 1;
                let Some(repair) = own.repair() else { continue };
                let again = grammar.check(repair.text(), &within(STEPS)).unwrap();
                repaired += 1;
                accepted += usize::from(again.verdict() == Verdict::Accept);
                if let Some(value) = repair
                    .value()
                    .filter(|_| again.verdict() == Verdict::Accept && again.is_complete())
                {
                    assert!(again.values().contains(&value.to_answer()), "{input:?}");
                }
            }
        }
    });
    println!("{rejected} rejected, {repaired} repaired, {accepted} accepted then");
    assert!(2 * repaired > rejected && 2 * accepted > repaired);
}
