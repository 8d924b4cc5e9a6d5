//! No fast path changes a result. Each is switched off in the very run that `check` makes.

#[allow(dead_code, reason = "the suite's oracles use the rest")]
#[path = "../../tests/suite/random/grammars/mod.rs"]
mod grammars;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::{JsonFields, Outcome};
use crate::algebra::Token;
use crate::derivation::verify::{Claim, verify};
use crate::engine::{Compiled, Engine, Runner};
use crate::fast_path::{FastPath, FastPaths};
use crate::grammar::{Definition, Root};
use crate::limits::{Limit, Limits};
use crate::render::{Format, Rendering};

/// How many times the steps of the default a search may take without its fast paths.
const SLOWDOWN: u64 = 20;

/// Steps do not count what these spare on short inputs. The first three are taken by nearly every run, and
/// `tests/suite/growth.rs` reaches the last.
const COST_NO_STEPS: [FastPath; 4] =
    [FastPath::UnrecordedResults, FastPath::Skim, FastPath::RecentLeaves, FastPath::OverlapTable];

/// Each fast path alone, and then all of them together.
fn switched_off() -> impl Iterator<Item = &'static [FastPath]> {
    FastPath::EACH.chunks(1).chain([FastPath::EACH])
}

/// One grammar with every fast path, and with those of [`switched_off`] off.
struct Runners {
    usual: Runner,
    others: Vec<Runner>,
}

impl Runners {
    fn new(path: &Path, text: Option<&str>) -> Self {
        let usual = runner(path, text);
        Self { others: switched_off().map(|off| without(&usual, off)).collect(), usual }
    }
}

fn runner(path: &Path, text: Option<&str>) -> Runner {
    let definition = Arc::new(Definition::load(Root { path, text, encoding: None }).unwrap());
    let opening = definition.lexicon.opening.map(Token::Constant);
    Runner {
        operators: Arc::clone(&definition.operators),
        start: opening.into_iter().chain(definition.start.iter().flatten().copied()).collect(),
        compiled: Arc::new(Compiled::new(definition, FastPaths::ALL)),
        engine: Engine::Chart,
    }
}

fn without(usual: &Runner, off: &[FastPath]) -> Runner {
    let paths = off.iter().fold(FastPaths::ALL, |paths, &path| paths.without(path));
    let compiled = Compiled::new(Arc::clone(&usual.compiled.definition), paths);
    Runner { compiled: Arc::new(compiled), ..usual.clone() }
}

fn within(steps: u64) -> Limits {
    Limits::default().timeout(Duration::MAX).max_steps(steps).max_size(1 << 18)
}

/// How many inputs there were, and for each of [`switched_off`], on how many both runs finished. One
/// may not, since a fast path can skip a part of the search that has no end.
#[derive(Default)]
struct Tally {
    inputs: usize,
    compared: Vec<usize>,
    /// For each of those, on how many the two runs took different steps.
    differed: Vec<usize>,
}

impl Tally {
    /// Asserts that no switch changes the values of `input`.
    fn compare(&mut self, runners: &Runners, input: &str, steps: u64) {
        self.inputs += 1;
        self.compared.resize(runners.others.len(), 0);
        self.differed.resize(runners.others.len(), 0);
        let expected = runners.usual.check(input, &within(steps));
        if !expected.is_complete() {
            return;
        }
        let limits = within(steps + SLOWDOWN * expected.steps());
        let settings = runners.others.iter().zip(switched_off());
        for (place, (runner, off)) in settings.enumerate() {
            let outcome = runner.check(input, &limits);
            let context = (&runner.compiled.definition.name, input, off);
            if outcome.is_complete() {
                assert_eq!(outcome.values(), expected.values(), "{context:?}");
                self.compared[place] += 1;
            }
            self.differed[place] += usize::from(outcome.steps() != expected.steps());
            let is_expected = |value| expected.values().binary_search(value).is_ok();
            assert!(outcome.values().iter().all(is_expected), "{context:?}");
        }
    }

    fn assert_compared(&self, percent: usize) {
        println!("{} inputs; compared with each switch off: {:?}", self.inputs, self.compared);
        for (compared, off) in self.compared.iter().zip(switched_off()) {
            assert!(compared * 100 >= self.inputs * percent, "too little was tested: {off:?}");
        }
    }
}

#[test]
fn no_fast_path_changes_the_values_under_a_random_grammar() {
    let mut tally = Tally::default();
    grammars::for_each_grammar(200, |sample, inputs| {
        let runners = Runners::new(Path::new("random.rag"), Some(&sample.to_string()));
        inputs.iter().for_each(|input| tally.compare(&runners, input, 3000));
    });
    tally.assert_compared(94);
    // A switch that changes no run's steps is not reached, and then the comparison shows nothing.
    for (differed, off) in tally.differed.iter().zip(switched_off()) {
        assert!(*differed > 0 || COST_NO_STEPS.contains(&off[0]), "no input reaches {off:?}");
    }
}

#[test]
fn the_proofs_that_are_read_off_a_forest_verify() {
    let mut verified = 0;
    let count = grammars::for_each_grammar(200, |sample, inputs| {
        let usual = runner(Path::new("random.rag"), Some(&sample.to_string()));
        let forest = without(&usual, &[FastPath::BuildValuesAtOnce]);
        for input in inputs {
            let outcome = forest.prove(input, &within(20_000).max_values(6));
            if outcome.derivations().is_empty()
                || outcome.limit().is_some_and(|it| it != Limit::Values)
            {
                continue;
            }
            let mut proof = Vec::new();
            outcome.write_derivations(&Rendering::new(Format::Proof), &mut proof).unwrap();
            let (text, limits) = (String::from_utf8(proof).unwrap(), within(u64::MAX));
            let verification =
                verify(&forest.compiled.definition, "proof", &text, &limits).unwrap();
            assert!(verification.is_valid(), "on {input:?}");
            assert!(
                verification.claims().iter().map(Claim::value).eq(outcome.values()),
                "on {input:?}"
            );
            verified += 1;
        }
    });
    assert!(verified >= 3 * count, "too little was tested");
}

#[test]
fn no_scanner_changes_what_can_be_proved() {
    let mut compared = 0;
    let count = grammars::for_each_grammar(200, |sample, inputs| {
        let usual = runner(Path::new("random.rag"), Some(&sample.to_string()));
        let by_rules = without(&usual, &[FastPath::RegularOperators]);
        for input in inputs {
            let [own, other] = [&usual, &by_rules].map(|it| it.prove(input, &within(3000)));
            if own.is_complete() && other.is_complete() {
                assert_eq!(own.values(), other.values(), "on {input:?}");
                compared += 1;
            }
        }
    });
    assert!(compared >= 8 * count, "too little was tested");
}

#[test]
fn no_scanner_changes_where_a_rejection_points_or_what_it_expects() {
    let mut compared = 0;
    let count = grammars::for_each_grammar(200, |sample, inputs| {
        let usual = runner(Path::new("random.rag"), Some(&sample.to_string()));
        let by_rules = without(&usual, &[FastPath::RegularOperators]);
        for input in inputs {
            let [own, other] = [&usual, &by_rules].map(|runner| {
                let outcome = runner.check(input, &within(3000));
                let failure = outcome.failure().filter(|it| it.limit().is_none())?;
                Some((failure.offset(), failure.expected().to_vec()))
            });
            if own.is_some() && other.is_some() {
                assert_eq!(own, other, "on {input:?}");
                compared += 1;
            }
        }
    });
    assert!(compared >= 5 * count, "too little was tested");
}

/// The terms of `input` with their spans, from the search and from proofs, if it has one derivation.
fn spans(runners: [&Runner; 2], input: &str, steps: u64) -> Option<[String; 2]> {
    let outcomes = runners.map(|it| it.locate(input, &within(steps)));
    let [own, other] = Some(&outcomes).filter(|all| all.iter().all(Outcome::is_complete))?;
    assert_eq!(own.values(), other.values(), "on {input:?}");
    let is_unique = own.values().len() == 1 && own.ambiguities().is_ok_and(<[_]>::is_empty);
    let has_spans = own.terms().any(|term| term.operators().next().is_some());
    let json = |it: &Outcome| it.to_json_with(JsonFields::default().terms(true));
    (is_unique && has_spans).then(|| outcomes.each_ref().map(json))
}

#[test]
fn the_search_gives_the_spans_that_proofs_give_under_a_random_grammar() {
    let mut compared = 0;
    let count = grammars::for_each_grammar(400, |sample, inputs| {
        let usual = runner(Path::new("random.rag"), Some(&sample.to_string()));
        let by_proof = without(&usual, &[FastPath::BuildValuesAtOnce]);
        for (input, [own, other]) in
            inputs.iter().filter_map(|it| Some((it, spans([&usual, &by_proof], it, 5000)?)))
        {
            assert_eq!(own, other, "on {input:?}");
            compared += 1;
        }
    });
    println!("{compared} values compared");
    assert!(10 * compared >= 9 * count, "too little was tested");
}

#[test]
fn the_search_gives_the_spans_that_proofs_give_in_the_corpus() {
    let mut compared = 0;
    for path in corpus() {
        let usual = runner(&path, None);
        let by_proof = without(&usual, &[FastPath::BuildValuesAtOnce]);
        for case in usual.compiled.definition.cases.iter().filter(|case| case.query.is_empty()) {
            if let Some([own, other]) = spans([&usual, &by_proof], &case.input, 200_000) {
                assert_eq!(own, other, "{path:?} on {:?}", case.input);
                compared += 1;
            }
        }
    }
    println!("{compared} values compared");
    assert!(compared >= 100, "too little was tested");
}

fn corpus() -> impl Iterator<Item = PathBuf> {
    let entries =
        ["grammars", "benches/grammars", "tests/cases"].into_iter().flat_map(walkdir::WalkDir::new);
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "rag"))
}

#[test]
fn no_fast_path_changes_the_values_of_a_case_in_the_corpus() {
    let mut tally = Tally::default();
    for path in corpus() {
        let runners = Runners::new(&path, None);
        let cases = &runners.usual.compiled.definition.cases;
        for case in cases.iter().filter(|case| case.query.is_empty()) {
            tally.compare(&runners, &case.input, 200_000);
        }
    }
    tally.assert_compared(98);
}
