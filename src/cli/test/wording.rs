//! What `rag test` says about one test, one property or a grammar's coverage, to a person and in JSON.

use std::fmt::{self, Write};

use rag::{Answer, Coverage, Finding, Outcome, Property, PropertyKind, RuleUse, Test, Verdict};

use crate::cli::check::json_string;
use crate::cli::console::{glimpse, shortened};
use crate::cli::input::name_of;
use crate::cli::limits::LimitOptions;
use crate::cli::report;

/// The characters of values, and of a query, that a report shows.
const VALUES_WIDTH: usize = 2000;
const QUERY_WIDTH: usize = 200;
/// The most unused rules that the line of a property names.
const MAX_UNUSED: usize = 16;

/// Where a test or a property stands.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: usize,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:1", self.file, self.line)
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn failed_test(test: &Test, outcome: &Outcome) -> String {
    let list = |values: &[Answer]| {
        shortened(&values.iter().map(Answer::as_str).collect::<Vec<_>>().join(" | "), VALUES_WIDTH)
    };
    let (input, name, should) = match test.is_query() {
        true => {
            (shortened(test.input(), QUERY_WIDTH), "<query>", "should have a value, but has none")
        }
        false => (glimpse(test.input()), "<input>", "should be accepted"),
    };
    let found = list(outcome.values());
    match (outcome.failure(), test.values()) {
        (Some(failure), _) => format!("{input} {should}\n{}", failure.report(name, 1)),
        _ if outcome.verdict() == Verdict::Reject => format!("{input} {should}"),
        (None, Some(expected)) => {
            format!("{input} has other values\n  expected: {}\n  found:    {found}", list(expected))
        }
        (None, None) => format!("{input} should be rejected\n  found: {found}"),
    }
}

pub fn failed_property(place: Place, property: &Property, finding: &Finding, seed: u64) -> String {
    let it = property.name().unwrap_or("this property");
    let Some(counterexample) = finding.counterexample() else {
        let matching = if property.kind() == PropertyKind::Unique {
            ""
        } else {
            " for which its hypotheses hold"
        };
        return format!("{place}: failed: no sentence{matching} was found to try {it} on");
    };
    let input = shortened(Answer::from_text(counterexample.input()).as_str(), VALUES_WIDTH);
    let what = if property.kind() == PropertyKind::Unique {
        "has two values".to_owned()
    } else {
        format!("breaks {it}")
    };
    let mut report = format!("{place}: failed: {input} {what}");
    for value in counterexample.values().iter().filter(|_| !counterexample.is_shown()) {
        _ = write!(report, "\n  value: {}", shortened(value.as_str(), VALUES_WIDTH));
    }
    counterexample.explanation().lines().for_each(|line| _ = write!(report, "\n  {line}"));
    _ = write!(
        report,
        "\n  found after {}, with --seed {seed}",
        counted(finding.cases(), "sentence")
    );
    if let Some(limit) = finding.limit() {
        _ = write!(report, "; the {limit} limit cut the shrinking short");
    }
    report
}

pub fn open_property(place: Place, finding: &Finding, options: &LimitOptions) -> String {
    let tried = counted(finding.cases(), "sentence");
    let Some(limit) = finding.limit() else {
        return format!(
            "{place}: undecided: each of the {tried} that were tried took too long to decide"
        );
    };
    let activity = format!("none of {tried} had broken the property; --cases asks for fewer");
    report::cut_short(&place.to_string(), Verdict::Undecided, limit, Some(&activity), options)
}

pub fn passed_property(property: &Property, finding: &Finding) -> String {
    let held = counted(finding.cases() - finding.undecided(), "sentence");
    let base = property.inherited_from().map(|base| format!(" of {}", name_of(base)));
    let (number, base) = (property.line(), base.unwrap_or_default());
    let name = property.name().map(|name| format!("{name} ")).unwrap_or_default();
    let mut line = format!("     line {number}{base}: {name}holds for {held}");
    if finding.undecided() > 0 {
        _ = write!(line, ", and {} more took too long to decide", finding.undecided());
    }
    let mut unused = Vec::from_iter(finding.coverage().unused().map(|rule| rule.to_string()));
    let rules = if unused.len() == 1 { "rule" } else { "rules" };
    if unused.len() > MAX_UNUSED {
        let others = unused.drain(MAX_UNUSED..).count();
        unused.push(format!("and {others} more"));
    }
    if !unused.is_empty() {
        _ = write!(line, "; they never used {rules} {}", unused.join(", "));
    }
    rag::reveal(&line) + "\n"
}

pub fn coverage(coverage: &Coverage) -> String {
    let rules = Vec::from_iter(coverage.rules());
    let used = rules.iter().filter(|rule| rule.uses() > 0).count();
    let mut table = format!("     coverage: {used} of {}\n", counted(rules.len(), "rule"));
    for rule in rules {
        let uses = if rule.uses() == 0 { "never".to_owned() } else { rule.uses().to_string() };
        _ = writeln!(table, "     {uses:>9}  {}", rag::reveal(rule.description()));
    }
    table
}

fn json_list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", Vec::from_iter(items).join(","))
}

fn json_values(values: &[Answer]) -> String {
    json_list(values.iter().map(|value| json_string(value.as_str())))
}

/// The fields that every test and property has, with the object left open.
fn opening(Place { file, line }: Place, kind: impl fmt::Display, passed: Option<bool>) -> String {
    let (file, passed) = (json_string(file), passed.map_or("null".to_owned(), |it| it.to_string()));
    format!(r#"{{"file":{file},"line":{line},"kind":"{kind}","passed":{passed}"#)
}

pub fn test_json(place: Place, test: &Test, outcome: &Outcome) -> String {
    let passed = test.is_met_by(outcome);
    let mut json = opening(place, test.verdict(), passed);
    if passed != Some(true) {
        let (input, values) = (json_string(test.input()), json_values(outcome.values()));
        _ = write!(json, r#","input":{input},"verdict":"{}","values":{values}"#, outcome.verdict());
        outcome.limit().into_iter().for_each(|limit| _ = write!(json, r#","limit":"{limit}""#));
    }
    json + "}\n"
}

pub fn property_json(place: Place, property: &Property, finding: &Finding, seed: u64) -> String {
    let mut json = opening(place, property.kind(), finding.passed());
    property.name().iter().for_each(|name| _ = write!(json, r#","name":{}"#, json_string(name)));
    _ = write!(json, r#","cases":{},"undecided":{}"#, finding.cases(), finding.undecided());
    if let Some(found) = finding.counterexample() {
        let value = found.values().first().map_or("", Answer::as_str);
        let [input, value, why] = [found.input(), value, found.explanation()].map(json_string);
        _ = write!(json, r#","counterexample":{{"input":{input},"value":{value}"#);
        if property.kind() == PropertyKind::Unique {
            _ = write!(json, r#","values":{}"#, json_values(found.values()));
        }
        _ = write!(json, r#","explanation":{why}}}"#);
    }
    if finding.passed() == Some(true) {
        _ = write!(json, r#","unused":{}"#, unused_json(finding.coverage()));
    }
    finding.limit().into_iter().for_each(|limit| _ = write!(json, r#","limit":"{limit}""#));
    format!("{json},\"seed\":{seed}}}\n")
}

/// The numbers of the file's own rules that were never used.
fn unused_json(coverage: &Coverage) -> String {
    let own = coverage.unused().filter(|rule| rule.import().is_none());
    json_list(own.map(|rule| rule.number().to_string()))
}

pub fn coverage_json(file: &str, coverage: &Coverage) -> String {
    let entry = |it: RuleUse| {
        let import = it.rule().import().map(|name| format!(r#""import":{},"#, json_string(name)));
        format!(
            r#"{{{}"rule":{},"uses":{}}}"#,
            import.unwrap_or_default(),
            it.rule().number(),
            it.uses()
        )
    };
    let (file, unused, rules) =
        (json_string(file), unused_json(coverage), json_list(coverage.rules().map(entry)));
    format!("{{\"file\":{file},\"kind\":\"coverage\",\"unused\":{unused},\"rules\":{rules}}}\n")
}
