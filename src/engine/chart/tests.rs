//! No fast path changes a result.

#[allow(dead_code, reason = "the suite's oracles use the rest")]
#[path = "../../../tests/suite/random/grammars/mod.rs"]
mod grammars;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::watch::Shortcuts;
use super::{Program, Rewrites, Watch};
use crate::engine::{Compiled, Engine, Loaded, Runner};
use crate::grammar::{Definition, Root, Timing};
use crate::limits::{Budget, Limits};
use crate::outcome::Outcome;

/// How many times the steps of the default a search may take without its fast paths.
const SLOWDOWN: u64 = 20;

/// One way to run the chart: watched with some shortcuts, or else as `check` does with some rewrites.
#[derive(Clone, Copy, Debug)]
enum Setting {
    Watched(Shortcuts),
    Rewritten(#[allow(dead_code, reason = "a failure prints it")] Rewrites),
}

/// `all`, `all` with each switch off, and with every one off.
fn variants<T: Copy>(all: T, switches: fn(&mut T) -> Vec<&mut bool>) -> Vec<T> {
    let mut none = all;
    let mut variants = vec![all; 1 + switches(&mut none).len()];
    for (place, variant) in variants[1..].iter_mut().enumerate() {
        *switches(variant)[place] = false;
        *switches(&mut none)[place] = false;
    }
    variants.push(none);
    variants
}

/// Each setting, with its program for the grammar of `runner`.
fn settings(runner: &Runner) -> Vec<(Setting, Program)> {
    // No `..` here, so that a new switch has to be listed.
    let watched = variants(
        Shortcuts::default(),
        |Shortcuts { lookahead, links, untabled_calls, rare_compaction }| {
            vec![lookahead, links, untabled_calls, rare_compaction]
        },
    );
    let rewritten = variants(Rewrites::ALL, |rewrites| {
        let Rewrites {
            inline_tokens,
            specialize,
            loop_left_recursion,
            share_starts,
            read_runs,
            narrow_choices,
            index_heads,
        } = rewrites;
        vec![
            inline_tokens,
            specialize,
            loop_left_recursion,
            share_starts,
            read_runs,
            narrow_choices,
            index_heads,
        ]
    });
    let plans = runner.compiled.plans(Timing::Late).unwrap();
    let program = |rewrites| Program::new(&runner.compiled.definition, plans, rewrites);
    let watched = watched
        .into_iter()
        .map(|shortcuts| (Setting::Watched(shortcuts), program(Rewrites::FAITHFUL)));
    watched
        .chain(
            rewritten.into_iter().map(|rewrites| (Setting::Rewritten(rewrites), program(rewrites))),
        )
        .collect()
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

fn check_with(
    (setting, program): &(Setting, Program),
    runner: &Runner,
    input: &str,
    limits: &Limits,
) -> Outcome {
    let Loaded { work, start, input } =
        runner.load(Timing::Late, input, Budget::new(limits)).unwrap();
    let search = match *setting {
        Setting::Watched(shortcuts) => {
            super::watch(program, work, Watch { shortcuts, ..Watch::default() }, start, input).0
        }
        Setting::Rewritten(_) => super::search(program, work, start, input),
    };
    runner.conclude(Ok(search), limits, |_, _, _| Ok(()))
}

/// Asserts that no setting changes the values of `input`, and says whether all of them finished.
/// One may not, since a fast path can skip a part of the search that has no end.
fn agrees(runner: &Runner, settings: &[(Setting, Program)], input: &str, steps: u64) -> bool {
    let expected = runner.check(input, &within(steps));
    let finishes = |setting| {
        let limits = within(steps + SLOWDOWN * expected.steps());
        let outcome = check_with(setting, runner, input, &limits);
        let context = (&runner.compiled.definition.name, input, setting.0);
        if outcome.is_complete() {
            assert_eq!(outcome.values(), expected.values(), "{context:?}");
        }
        let is_expected = |value| expected.values().binary_search(value).is_ok();
        assert!(outcome.values().iter().all(is_expected), "{context:?}");
        outcome.is_complete()
    };
    expected.is_complete() && settings.iter().map(finishes).filter(|done| !done).count() == 0
}

#[test]
fn no_shortcut_changes_the_values_under_a_random_grammar() {
    let mut compared = 0;
    let count = grammars::for_each_grammar(200, |rules, inputs| {
        let runner = runner(Path::new("random.rag"), Some(&grammars::tree::source(rules)));
        let settings = settings(&runner);
        compared +=
            inputs.iter().take_while(|input| agrees(&runner, &settings, input, 10_000)).count()
                as u64;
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
            let settings = settings(&runner);
            for case in &runner.compiled.definition.cases {
                cases += 1;
                compared += usize::from(agrees(&runner, &settings, &case.input, 200_000));
            }
        }
    }
    assert!(compared > cases * 9 / 10, "only {compared} of {cases} finished under every setting");
}
