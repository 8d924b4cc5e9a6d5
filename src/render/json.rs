//! The JSON of `check` and `derive`.

use std::fmt::Write;
use std::io;

use super::{Page, Rendering};
use crate::algebra::{spell, term};
use crate::derivation::Step;
use crate::derivation::json::{FORMAT, citation, write_string, write_term};
use crate::limits::Limit;
use crate::outcome::{Failure, Outcome};

impl Outcome {
    /// The outcome as one JSON object: `verdict`, `complete`, `values`, and `failure` or `limit`
    /// where they apply.
    pub fn to_json(&self) -> String {
        let mut out = format!(
            r#"{{"verdict":"{}","complete":{},"values":"#,
            self.verdict(),
            self.is_complete()
        );
        write_list(self.values(), &mut out, |value, out| write_string(value.as_str(), out));
        write_ending(self, self.limit(), &mut out);
        out
    }
}

fn write_list<T>(items: &[T], out: &mut String, write: impl Fn(&T, &mut String)) {
    out.push('[');
    for (index, item) in items.iter().enumerate() {
        out.push_str(if index > 0 { "," } else { "" });
        write(item, out);
    }
    out.push(']');
}

fn write_ending(outcome: &Outcome, limit: Option<Limit>, out: &mut String) {
    if let Some(limit) = limit {
        _ = write!(out, r#","limit":"{limit}""#);
    }
    if let Some(failure) = outcome.failure() {
        write_failure(failure, out);
    }
    out.push('}');
}

fn write_failure(failure: &Failure, out: &mut String) {
    let (offset, line, column) = (failure.offset(), failure.line(), failure.column());
    _ = write!(
        out,
        r#","failure":{{"offset":{offset},"line":{line},"column":{column},"expected":"#
    );
    write_list(failure.expected(), out, |expected, out| write_string(expected, out));
    if failure.limit().is_some() {
        out.push_str(r#","complete":false"#);
    }
    if !failure.guards().is_empty() {
        out.push_str(r#","guards":"#);
        write_list(failure.guards(), out, |guard, out| {
            _ = write!(out, r#"{{"rule":{},"text":"#, citation(guard.rule()));
            write_string(guard.text(), out);
            out.push('}');
        });
    }
    out.push('}');
}

fn write_step(step: &Step, rendering: &Rendering, out: &mut String) {
    out.push_str(r#"{"text":"#);
    write_string(&spell(&step.term, &step.operators, rendering.style), out);
    out.push_str(r#","term":"#);
    write_term(&step.term, &step.operators, out);
    if let Some(reason) = &step.reason {
        _ = write!(out, r#","axiom":{},"rules":"#, reason.axiom);
        write_list(&reason.rules, out, |rule, out| _ = write!(out, "{}", citation(rule)));
        _ = write!(out, r#","inverted":{}"#, reason.inverted);
    }
    out.push('}');
}

pub(super) fn write(outcome: &Outcome, rendering: &Rendering, page: &mut Page) -> io::Result<()> {
    let (runner, out) = (&outcome.runner, &mut page.text);
    _ = write!(out, r#"{{"format":{FORMAT},"grammar":"#);
    write_string(&runner.compiled.definition.name, out);
    out.push_str(r#","start":"#);
    write_term(&runner.start, &runner.operators, out);
    out.push_str(r#","input":"#);
    write_string(outcome.input.as_deref().unwrap_or_default(), out);
    _ = write!(out, r#","verdict":"{}","results":["#, outcome.verdict());
    for (index, derivation) in outcome.derivations().iter().enumerate() {
        if !page.may_begin(index)? {
            break;
        }
        let mut steps = derivation.flatten();
        let Some(start) = page.next_step(&mut steps)? else { break };
        page.text.push_str(if index > 0 { r#",{"value":"# } else { r#"{"value":"# });
        write_string(derivation.value().as_str(), &mut page.text);
        page.text.push_str(r#","term":"#);
        write_term(term::operands(&start.term).1, &start.operators, &mut page.text);
        page.text.push_str(r#","steps":["#);
        write_step(&start, rendering, &mut page.text);
        while let Some(step) = page.next_step(&mut steps)? {
            page.text.push(',');
            write_step(&step, rendering, &mut page.text);
        }
        page.text.push_str(if page.limit.is_some() { r#"],"complete":false}"# } else { "]}" });
    }
    // This comes last, since a limit can strike while the steps are written.
    let limit = outcome.limit().or(page.limit);
    _ = write!(page.text, r#"],"complete":{}"#, limit.is_none());
    write_ending(outcome, limit, &mut page.text);
    page.text.push('\n');
    Ok(())
}
