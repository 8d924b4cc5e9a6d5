//! What the tests share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use proptest::test_runner::{Config, RngSeed};
use rag::{Format, Grammar, Limit, Limits, Outcome, Rendering};

/// The default limits without the clock, so that a slow machine fails no test.
pub fn limits() -> Limits {
    Limits::default().timeout(Duration::MAX)
}

/// Makes a property test try the same cases on every run.
pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

/// The grammar at `path`, from the top of the project.
pub fn load(path: impl AsRef<Path>) -> Grammar {
    Grammar::load(path).unwrap_or_else(|error| panic!("{error}"))
}

pub fn parse(text: &str) -> Grammar {
    Grammar::parse("test.rag", text).unwrap_or_else(|error| panic!("{error}"))
}

/// The `.rag` files anywhere in `folder`.
pub fn grammars_in(folder: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let found: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|ending| ending == "rag")).collect();
    assert!(!found.is_empty(), "no grammars in {folder}");
    found
}

/// The spellings of all values of `input`.
pub fn values(grammar: &Grammar, input: &str) -> Vec<String> {
    let outcome = grammar.check(input, &limits()).unwrap();
    assert_eq!(outcome.limit(), None, "on {input:?}");
    outcome.values().iter().map(ToString::to_string).collect()
}

pub fn render(outcome: &Outcome, rendering: Rendering) -> String {
    let mut out = Vec::new();
    assert_eq!(outcome.write_derivations(&rendering, &mut out).unwrap(), None);
    String::from_utf8(out).unwrap()
}

/// Asserts that `outcome` has derivations, and that they verify both as JSON and as text.
pub fn assert_verifies(grammar: &Grammar, outcome: &Outcome) {
    assert!(matches!(outcome.limit(), None | Some(Limit::Values)), "{:?}", outcome.limit());
    for rendering in
        [Rendering::new(Format::Json), Rendering::new(Format::Text).quoted(true).explain(true)]
    {
        let verification = grammar.verify("proof", &render(outcome, rendering), &limits()).unwrap();
        assert!(
            verification.is_valid(),
            "{}: {:?}",
            grammar.name(),
            verification.fault().map(ToString::to_string)
        );
        let proved = verification.claims().iter().map(rag::Claim::value);
        assert!(proved.eq(outcome.derivations().iter().map(rag::Derivation::value)));
    }
}

/// The objects in a file of JSON lines.
pub fn json_lines(path: &str) -> Vec<serde_json::Value> {
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Reports under their titles, for a snapshot.
pub fn gallery<'a>(reports: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let entry = |(title, report): (&str, String)| {
        assert!(!report.is_empty(), "there is no report for {title}");
        format!("==== {title}\n{}\n", report.trim_end())
    };
    reports.into_iter().map(entry).collect::<Vec<_>>().join("\n")
}

/// A temporary folder of files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The exit status, standard output and standard error of the command, run in this folder.
    pub fn rag(&self, arguments: &[&str]) -> (i32, String, String) {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_rag"));
        command.current_dir(self.0.path()).args(arguments).args(["--color", "never"]);
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
    }
}

/// Runs the tests that `grammar` holds, which stands at `place`, and gives their outcomes.
#[track_caller]
pub fn assert_tests_pass(grammar: &Grammar, place: &Path) -> Vec<rag::Outcome> {
    let mut outcomes = Vec::new();
    for test in grammar.tests() {
        let outcome = test.run(grammar, &limits()).unwrap();
        let (place, line, input) = (place.display(), test.line(), test.input());
        assert_eq!(test.is_met_by(&outcome), Some(true), "{place}:{line}: {input:?}: {outcome:?}");
        outcomes.push(outcome);
    }
    outcomes
}
