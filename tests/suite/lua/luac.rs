//! The grammar against `luac5.4 -p`. These try a seeded part; set `RAG_LUA_FULL` for the whole.

use std::process::Command;

use fastrand::Rng;
use rag::{Grammar, Verdict};

use super::programs::{Slip, random_block, random_spelling};
use super::{CORNERS, lua};
use crate::slips::{LUA, packaged};
use crate::support::{Folder, limits, load, values};

/// The most bytes in a file that slips are made in.
const SMALL: usize = 4000;

fn count(part: usize, whole: usize) -> usize {
    if std::env::var_os("RAG_LUA_FULL").is_some() { whole } else { part }
}

/// The line at which luac refuses `program`, if it does.
fn refusal(program: &str) -> Option<usize> {
    let folder = Folder::with(&[("it.lua", program)]);
    let mut luac = Command::new("luac5.4");
    let output = luac.current_dir(folder.path("")).args(["-p", "it.lua"]).output().unwrap();
    (!output.status.success()).then(|| {
        let message = String::from_utf8_lossy(&output.stderr);
        let line = message.split(':').nth(2).and_then(|line| line.parse().ok());
        line.unwrap_or_else(|| panic!("no line in {message}"))
    })
}

/// Asserts that each program has one tree if luac takes it and none if not. Says how many it takes.
fn assert_agrees(lua: &Grammar, programs: impl Iterator<Item = String>) -> usize {
    let (mut valid, mut all) = (0, 0);
    for program in programs {
        let trees = usize::from(refusal(&program).is_none());
        assert_eq!(values(lua, &program).len(), trees, "{program:?}");
        (valid, all) = (valid + trees, all + 1);
    }
    println!("{valid} of {all} programs are valid");
    valid
}

fn slips(seed: u64) -> impl Iterator<Item = Slip> {
    let (mut files, mut rng) = (packaged(LUA), Rng::with_seed(seed));
    files.retain(|file| file.len() <= SMALL);
    let slip = move || Slip::in_program(rng.choice(&files).unwrap(), &mut rng);
    std::iter::repeat_with(slip).flatten()
}

#[test]
#[ignore = "needs luac5.4"]
fn luac_confirms_the_verdict_of_each_corner_and_example() {
    let tests = load(CORNERS).tests().into_iter().chain(lua().tests());
    for test in tests.filter(|test| !test.is_query()) {
        let is_valid = refusal(test.input()).is_none();
        assert_eq!(is_valid, test.verdict() == Verdict::Accept, "{:?}", test.input());
    }
}

#[test]
#[ignore = "needs luac5.4, neovim-runtime, lua-penlight and luarocks"]
fn it_agrees_on_real_files() {
    let mut files = packaged(LUA);
    Rng::with_seed(0).shuffle(&mut files);
    assert!(assert_agrees(&lua(), files.into_iter().take(count(30, usize::MAX))) > 0);
}

#[test]
#[ignore = "needs luac5.4, neovim-runtime, lua-penlight and luarocks"]
fn it_agrees_on_real_files_with_a_slip() {
    let count = count(150, 1000);
    let valid = assert_agrees(&lua(), slips(1).take(count).map(|slip| slip.program));
    assert!((1..count).contains(&valid));
}

#[test]
#[ignore = "needs luac5.4"]
fn it_agrees_on_random_jumps_and_scopes() {
    let (count, mut rng) = (count(300, 5000), Rng::with_seed(2));
    let blocks = std::iter::repeat_with(|| random_block(3, &mut rng));
    let valid = assert_agrees(&lua(), blocks.filter(|block| !block.is_empty()).take(count));
    assert!((1..count).contains(&valid));
}

#[test]
#[ignore = "needs luac5.4"]
fn it_agrees_on_random_spellings() {
    let (count, mut rng) = (count(300, 5000), Rng::with_seed(3));
    let valid = assert_agrees(&lua(), (0..count).map(|_| random_spelling(&mut rng)));
    assert!((1..count).contains(&valid));
}

#[test]
#[ignore = "needs luac5.4, neovim-runtime, lua-penlight and luarocks"]
fn a_rejection_points_at_the_line_that_luac_does_or_nearer_the_slip() {
    let (lua, mut as_good) = (lua(), 0);
    let refused = slips(4).filter_map(|slip| Some((refusal(&slip.program)?, slip)));
    for (theirs, slip) in refused.take(50) {
        let ours = lua.check(&slip.program, &limits()).unwrap().failure().unwrap().line();
        let is_nearer = ours.abs_diff(slip.line) < theirs.abs_diff(slip.line);
        as_good += usize::from(ours == theirs || is_nearer);
    }
    println!("{as_good} of 50 lines are as good");
    assert!(as_good >= 45, "only {as_good} of 50");
}
