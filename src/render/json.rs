//! The JSON of `derive`, step by step.

use std::fmt::Write;
use std::io;

use super::{Page, Rendering};
use crate::algebra::{spell, term};
use crate::derivation::Step;
use crate::derivation::json::{FORMAT, citation, write_string, write_term};
use crate::outcome::{Outcome, write_list};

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
    outcome.write_ending(limit, &mut page.text);
    page.text.push('\n');
    Ok(())
}
