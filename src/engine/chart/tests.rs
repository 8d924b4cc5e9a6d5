//! No fast path changes a result.

#[allow(dead_code, reason = "the suite's oracles use the rest")]
#[path = "../../../tests/suite/random/grammars/mod.rs"]
mod grammars;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::Watch;
use super::watch::Shortcuts;
use crate::engine::{Compiled, Engine, Loaded, Outcome, Runner};
use crate::grammar::{Definition, Root, Timing};
use crate::limits::{Budget, Limits};

/// How many times the steps of the default a search may take without its fast paths.
const SLOWDOWN: u64 = 20;

/// Every fast path on, each one off, and all of them off.
fn settings() -> Vec<Shortcuts> {
    // No `..` here, so that a new switch has to be listed.
    fn switches(shortcuts: &mut Shortcuts) -> Vec<&mut bool> {
        let Shortcuts { lookahead, links, untabled_calls, rare_compaction } = shortcuts;
        vec![lookahead, links, untabled_calls, rare_compaction]
    }
    let mut none = Shortcuts::default();
    let mut settings = vec![none; 1 + switches(&mut none).len()];
    for (place, setting) in settings[1..].iter_mut().enumerate() {
        *switches(setting)[place] = false;
        *switches(&mut none)[place] = false;
    }
    settings.push(none);
    settings
}

fn runner(path: &Path, text: Option<&str>) -> Runner {
    let definition = Definition::load(Root { path, text, encoding: None }).unwrap();
    Runner {
        operators: Arc::clone(&definition.operators),
        start: definition.start.as_deref().unwrap_or_default().into(),
        compiled: Arc::new(Compiled::new(definition)),
        engine: Engine::Chart,
    }
}

fn within(steps: u64) -> Limits {
    Limits::default().timeout(Duration::MAX).max_steps(steps).max_size(1 << 18)
}

fn check_with(shortcuts: Shortcuts, runner: &Runner, input: &str, limits: &Limits) -> Outcome {
    let Loaded { work, start, input } =
        runner.load(Timing::Late, input, Budget::new(limits)).unwrap();
    let (_, program) = runner.compiled.get(Timing::Late).unwrap();
    let watch = Watch { shortcuts, ..Watch::default() };
    let (search, _) = super::watch(program, work, watch, start, input);
    runner.conclude(Ok(search), limits, |_, _, _| Ok(()))
}

/// Asserts that no setting changes the values of `input`, and says whether all of them finished.
/// One may not, since a fast path can skip a part of the search that has no end.
fn agrees(runner: &Runner, input: &str, steps: u64) -> bool {
    let expected = runner.check(input, &within(steps));
    let finishes = |shortcuts| {
        let limits = within(steps + SLOWDOWN * expected.steps());
        let outcome = check_with(shortcuts, runner, input, &limits);
        let context = (&runner.compiled.definition.name, input, shortcuts);
        if outcome.is_complete() {
            assert_eq!(outcome.values(), expected.values(), "{context:?}");
        }
        let is_expected = |value| expected.values().binary_search(value).is_ok();
        assert!(outcome.values().iter().all(is_expected), "{context:?}");
        outcome.is_complete()
    };
    expected.is_complete() && settings().into_iter().map(finishes).filter(|done| !done).count() == 0
}

#[test]
fn no_shortcut_changes_the_values_under_a_random_grammar() {
    let mut compared = 0;
    let count = grammars::for_each_grammar(200, |rules, inputs| {
        let runner = runner(Path::new("random.rag"), Some(&grammars::tree::source(rules)));
        compared += inputs.iter().take_while(|input| agrees(&runner, input, 10_000)).count() as u64;
    });
    println!("shortcuts, {count} grammars: {compared} inputs compared");
    assert!(compared >= count, "too little was tested");
}

#[test]
fn no_shortcut_changes_the_values_of_a_case_in_the_corpus() {
    let (mut cases, mut compared) = (0, 0);
    let folders = ["grammars", "benches/grammars", "tests/cases"];
    for path in folders.into_iter().flat_map(walkdir::WalkDir::new) {
        let path = path.unwrap().into_path();
        if path.extension().is_some_and(|ending| ending == "rag") {
            let runner = runner(&path, None);
            for case in &runner.compiled.definition.cases {
                cases += 1;
                compared += usize::from(agrees(&runner, &case.input, 200_000));
            }
        }
    }
    assert!(compared > cases * 9 / 10, "only {compared} of {cases} finished under every setting");
}
