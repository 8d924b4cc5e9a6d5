//! What each fast path earns: the instructions of `rag check` without it, as Valgrind counts them.

#[allow(dead_code, reason = "only the names are needed")]
#[path = "../../src/fast_path.rs"]
mod fast_path;

use std::path::Path;
use std::process::{Command, Stdio};

use crate::lua;
use crate::workloads::{EVERYDAY, FIRST};
use fast_path::FastPath;

/// Under Valgrind a run takes some twenty times as long, so workloads are so many times smaller.
const SHRINKING: usize = 5;
/// How many of the workloads that gain most are listed.
const LISTED: usize = 3;
/// A smaller gain is noise.
const LEAST: f64 = 1.01;

/// A name, a grammar and the file of an input.
type Run = [String; 3];

/// The instructions of a run without the path that is named, unless it reaches a limit.
fn count([_, grammar, input]: &Run, without: &str, folder: &Path) -> Option<f64> {
    let counts = folder.join("counts");
    let status = Command::new("valgrind")
        .args(["--tool=cachegrind", "--cache-sim=no"])
        .arg(format!("--cachegrind-out-file={}", counts.display()))
        .args([env!("CARGO_BIN_EXE_rag"), "check", grammar, "--file", input, "--timeout", "4"])
        .env("RAG_WITHOUT", without)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .expect("Valgrind is needed");
    let counts = std::fs::read_to_string(counts).unwrap();
    let total = counts.lines().find_map(|line| line.strip_prefix("summary: "))?;
    status.success().then(|| total.trim().parse().unwrap())
}

fn runs(own: &[[&str; 2]], folder: &Path) -> Vec<Run> {
    let run = |name: &str, grammar: &str, input: String| {
        let file = folder.join(name);
        std::fs::write(&file, input).unwrap();
        [name, grammar, file.to_str().unwrap()].map(String::from)
    };
    let workloads = FIRST.iter().chain(&EVERYDAY);
    let mut runs = Vec::from_iter(
        workloads.map(|it| run(it.name, it.grammar, it.case(it.size / SHRINKING).input)),
    );
    runs.push(run("lua", lua::GRAMMAR, lua::functions().into_iter().step_by(SHRINKING).collect()));
    let drawing = std::fs::read_to_string("tests/cases/xml/graphviz.svg").unwrap();
    let element = &drawing[drawing.find("<svg").unwrap()..];
    let document = format!("<all>{}</all>", element.repeat(200_000 / element.len()));
    runs.push(run("xml", "grammars/languages/xml.rag", document));
    runs.extend(own.iter().map(|&[grammar, input]| {
        let name = Path::new(grammar).file_stem().unwrap().to_str().unwrap();
        [name, grammar, input].map(String::from)
    }));
    runs
}

/// `own` is pairs of a grammar and an input for it.
pub fn compare(own: &[[&str; 2]], folder: &Path) {
    let runs = runs(own, folder);
    let usual = Vec::from_iter(runs.iter().map(|run| count(run, "", folder).unwrap()));
    println!("| fast path | times the instructions without it |\n|---|---|");
    // Without one of the rare ones, upkeep is done at every step. That is for tests.
    let paths = FastPath::EACH.iter().map(|path| format!("{path:?}"));
    for path in paths.filter(|path| !path.starts_with("Rare")) {
        let ratio = |(run, usual): (&Run, &f64)| {
            (count(run, &path, folder).map_or(f64::INFINITY, |it| it / usual), run[0].clone())
        };
        let mut ratios = Vec::from_iter(runs.iter().zip(&usual).map(ratio));
        ratios.sort_by(|a, b| b.0.total_cmp(&a.0));
        let shown =
            ratios.iter().take(LISTED).filter(|it| it.0 >= LEAST).map(|(ratio, name)| match ratio
                .is_finite()
            {
                true => format!("{name} {ratio:.2}"),
                false => format!("{name} at a limit"),
            });
        println!("| `{path}` | {} |", Vec::from_iter(shown).join(", "));
    }
}
