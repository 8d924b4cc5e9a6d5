//! `rag test`.

mod wording;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Arg, Args, ValueEnum};
use rag::{Coverage, Grammar, Property, Test, Trials, Verdict};

use super::console::{Console, Status, Stop};
use super::input::name_of;
use super::limits::seconds;
use super::options::{Searching, grammar_files};
use super::report;
use wording::Place;

/// Run the tests and the properties of grammars
///
/// The tests are the Accept: and Reject: lines. A property, which is an Always:, Never: or Unique:
/// line, is tried on the shortest sentences and then on random ones. If one breaks it, that is shrunk
/// and explained.
#[derive(Args)]
#[command(
    mut_args(limits_are_for_each_line),
    after_help = "\
Examples:
  rag test grammars
  rag test grammars/languages/stlc-lists.rag --cases 500 --seed 7 --coverage
  rag test grammars/languages/system-f.rag --only Preservation --duration 2"
)]
pub struct TestGrammars {
    /// Grammars, or folders to search for .rag files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Try each property on this many sentences [default: 10000, or 1000 for Unique:; fewer if they are costly]
    #[arg(long, value_name = "N")]
    cases: Option<NonZeroUsize>,
    /// Try each property for this long, and not on the usual number of sentences
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    duration: Option<Duration>,
    /// Try only the property with this name, and no test
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Try them on other sentences; one seed gives the same ones on every run
    #[arg(long, value_name = "N", default_value_t = Trials::DEFAULT_SEED)]
    seed: u64,
    /// Show how often each rule is used in the proofs of the tests and properties
    #[arg(long)]
    coverage: bool,
    /// How to print the results
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    searching: Searching,
}

fn limits_are_for_each_line(option: Arg) -> Arg {
    let is_limit = option.get_help_heading().is_some_and(|heading| heading.starts_with("Limits"));
    if is_limit { option.help_heading("Limits, for each test or property") } else { option }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A line for each grammar, and one for each property that passes
    Text,
    /// One object for each test or property, on one line
    Json,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    passed: usize,
    failed: usize,
    undecided: usize,
}

impl Tally {
    fn count(&mut self, passed: Option<bool>) {
        match passed {
            Some(true) => self.passed += 1,
            Some(false) => self.failed += 1,
            None => self.undecided += 1,
        }
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} passed, {} failed", self.passed, self.failed)?;
        if self.undecided > 0 { write!(f, ", {} undecided", self.undecided) } else { Ok(()) }
    }
}

/// All that has been run so far.
#[derive(Default)]
struct Totals {
    tally: Tally,
    /// The tests, and the sentences that properties were tried on.
    cases: usize,
    grammars: usize,
    /// Those of the properties that `--only` has passed over.
    names: BTreeSet<String>,
}

/// The run of one grammar's tests and properties.
struct FileRun<'a> {
    options: &'a TestGrammars,
    grammar: &'a Grammar,
    name: &'a str,
    console: &'a mut Console,
    totals: &'a mut Totals,
    tally: Tally,
    coverage: Option<Coverage>,
    /// What goes under the grammar's line.
    details: String,
}

impl TestGrammars {
    pub fn run(self, console: &mut Console) -> Result<(), Stop> {
        let (mut totals, mut broken) = (Totals::default(), 0);
        console.begin_progress("testing");
        for file in grammar_files(&self.paths) {
            if let Err(stop) = file.and_then(|file| self.test_file(&file, &mut totals, console)) {
                broken += 1;
                console.survive(stop)?;
            }
        }
        console.end_progress();
        if let (Some(name), 0) = (&self.only, totals.grammars + broken) {
            let names = Vec::from_iter(totals.names).join(", ");
            let help = if names.is_empty() {
                "name one as in `@Sound Always: …`".to_owned()
            } else {
                format!("there are {names}")
            };
            return Err(Stop::Error(format!(
                "rag: error: no property is named {name}\n  help: {help}"
            )));
        }
        let unread = if broken > 0 {
            format!("; {broken} of the grammars could not be run")
        } else {
            String::new()
        };
        match self.format {
            Format::Text => console.print(&format!("{}{unread}\n", totals.tally)),
            Format::Json => Ok(()),
        }
    }

    fn test_file(
        &self,
        path: &Path,
        totals: &mut Totals,
        console: &mut Console,
    ) -> Result<(), Stop> {
        let (grammar, name) = (&self.searching.load(path)?, &name_of(path));
        let (coverage, (tally, details)) =
            (self.coverage.then(|| Coverage::new(grammar)), Default::default());
        let mut run =
            FileRun { options: self, grammar, name, console, totals, tally, coverage, details };
        let (mut tests, mut properties) = (grammar.tests(), grammar.properties());
        if let Some(only) = &self.only {
            run.totals.names.extend(properties.iter().filter_map(|it| Some(it.name()?.to_owned())));
            tests.clear();
            properties.retain(|it| it.name() == Some(only.trim_start_matches('@')));
            if properties.is_empty() {
                return Ok(());
            }
        }
        run.totals.grammars += 1;
        let is_own = |property: &Property| property.inherited_from().is_none();
        // A `Never:` whose pair is misspelt would pass without a word.
        let lint = || grammar.lint_within(&self.searching.limits.limits()).unwrap_or_default();
        for warning in if properties.is_empty() { Vec::new() } else { lint() } {
            let is_at = |line| warning.position().is_some_and(|(own, _)| own == line);
            if warning.file() == name && properties.iter().any(|it| is_own(it) && is_at(it.line()))
            {
                run.console.report(&warning.to_string());
            }
        }
        let mut properties = properties.iter().peekable();
        for test in &tests {
            while let Some(property) =
                properties.next_if(|it| is_own(it) && it.line() < test.line())
            {
                run.property(property)?;
            }
            run.test(test)?;
        }
        properties.try_for_each(|property| run.property(property))?;
        run.finish()
    }
}

impl FileRun<'_> {
    fn test(&mut self, test: &Test) -> Result<(), Stop> {
        let (options, place) =
            (&self.options.searching.limits, Place { file: self.name, line: test.line() });
        let outcome = test.run(self.grammar, &options.limits())?;
        let passed = test.is_met_by(&outcome);
        let report = match (passed, outcome.limit()) {
            (Some(true), _) => None,
            (None, Some(limit)) => {
                let (place, activity) = (place.to_string(), outcome.activity());
                Some(report::cut_short(&place, Verdict::Undecided, limit, activity, options))
            }
            _ => Some(format!("{place}: failed: {}", wording::failed_test(test, &outcome))),
        };
        self.totals.cases += 1;
        self.record(passed, report, || wording::test_json(place, test, &outcome))?;
        if let (Some(coverage), Some(true)) = (&mut self.coverage, passed)
            && let Some(limit) = coverage.add_test(test, self.grammar, &options.limits())?
        {
            let activity = Some("its proof was being found, so the coverage lacks it");
            self.console.report(&report::cut_short(
                &place.to_string(),
                Verdict::Accept,
                limit,
                activity,
                options,
            ));
        }
        Ok(())
    }

    fn property(&mut self, property: &Property) -> Result<(), Stop> {
        let TestGrammars { cases, duration, seed, coverage, ref searching, .. } = *self.options;
        let trials = Trials::default().seed(seed).count_uses(coverage);
        let trials = cases.into_iter().fold(trials, |trials, cases| trials.cases(cases.get()));
        let trials = duration.into_iter().fold(trials, Trials::duration);
        let progress = |cases| self.console.count_progress(self.totals.cases + cases);
        let finding = property.run_with_progress(&trials, &searching.limits.limits(), progress);
        self.totals.cases += finding.cases();
        self.coverage.iter_mut().for_each(|coverage| coverage.add(finding.coverage()));
        let base = property.inherited_from().map(name_of);
        let place = Place { file: base.as_deref().unwrap_or(self.name), line: property.line() };
        let report = match finding.passed() {
            Some(true) => None,
            Some(false) => Some(wording::failed_property(place, property, &finding, seed)),
            None => Some(wording::open_property(place, &finding, &searching.limits)),
        };
        if report.is_none() {
            self.details += &wording::passed_property(property, &finding);
        }
        self.record(finding.passed(), report, || {
            wording::property_json(place, property, &finding, seed)
        })
    }

    fn record(
        &mut self,
        passed: Option<bool>,
        report: Option<String>,
        json: impl FnOnce() -> String,
    ) -> Result<(), Stop> {
        self.tally.count(passed);
        self.totals.tally.count(passed);
        self.console.count_progress(self.totals.cases);
        self.console.record(match passed {
            Some(true) => Status::Success,
            Some(false) => Status::Failure,
            None => Status::Undecided,
        });
        if self.options.format == Format::Json {
            self.console.print(&json())?;
        }
        report.iter().for_each(|report| self.console.report(report));
        Ok(())
    }

    fn finish(self) -> Result<(), Stop> {
        let (word, summary) = match self.tally {
            Tally { failed: 1.., .. } => ("FAIL", self.tally.to_string()),
            Tally { undecided: 1.., .. } => ("OPEN", self.tally.to_string()),
            Tally { passed: 1.., .. } => ("ok", self.tally.to_string()),
            _ => ("ok", "no tests".to_owned()),
        };
        let (name, coverage) = (self.name, self.coverage.as_ref());
        self.console.print(&match self.options.format {
            Format::Text => {
                let coverage = coverage.map(wording::coverage).unwrap_or_default();
                format!("{word:<4} {name}: {summary}\n{}{coverage}", self.details)
            }
            Format::Json => coverage.map(|it| wording::coverage_json(name, it)).unwrap_or_default(),
        })?;
        self.console.flush()
    }
}
