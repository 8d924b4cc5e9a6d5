//! An outcome as the JSON that `check` prints.

use std::fmt::Write;

use super::json_term::write_term;
use super::{Ambiguity, Failure, Guard, Offsets, OpenRule, Outcome, Repair};
use crate::algebra::Answer;
use crate::derivation::json::{citation, write_string};
use crate::limits::{Budget, Limit};

/// The fields that [`Outcome::to_json_with`] adds, all of which start off.
#[derive(Clone, Copy, Debug, Default)]
pub struct JsonFields {
    terms: bool,
    ambiguities: bool,
}

impl JsonFields {
    /// Each value as a term, whose operators have their spans if those were found.
    #[must_use]
    pub fn terms(self, terms: bool) -> Self {
        Self { terms, ..self }
    }

    /// [`Outcome::ambiguities`].
    #[must_use]
    pub fn ambiguities(self, ambiguities: bool) -> Self {
        Self { ambiguities, ..self }
    }
}

impl Outcome {
    /// The outcome as one JSON object: `verdict`, `complete`, `values`, and `failure` or `limit`
    /// where they apply.
    pub fn to_json(&self) -> String {
        self.to_json_with(JsonFields::default())
    }

    /// As [`Self::to_json`], with more `fields`. A value whose term cannot be written within the
    /// limits is left out, and the object says so.
    pub fn to_json_with(&self, fields: JsonFields) -> String {
        let head = |values, limit: Option<Limit>| {
            let (verdict, is_complete) = (self.verdict(), limit.is_none());
            let mut head = format!(r#"{{"verdict":"{verdict}","complete":{is_complete},"values":"#);
            write_list(values, &mut head, |value: &Answer, out| write_string(value.as_str(), out));
            head
        };
        let (mut values, mut limit) = (self.values(), self.limit());
        let mut out = head(values, limit);
        let head_end = out.len();
        if fields.terms {
            out.push_str(r#","terms":["#);
            let (count, cut) = self.write_terms(&mut out);
            (values, limit) = (&values[..count], cut.or(limit));
            out.push(']');
        }
        match fields.ambiguities.then(|| self.ambiguities()) {
            Some(Ok(all)) => {
                out.push_str(r#","ambiguities":"#);
                write_list(all, &mut out, |it, out| write_ambiguity(it, &self.offsets, out));
            }
            Some(Err(cut)) => limit = Some(cut),
            None => {}
        }
        if (values.len(), limit) != (self.values().len(), self.limit()) {
            out.replace_range(..head_end, &head(values, limit));
        }
        if let Some(recovery) = self.recovery() {
            out.push_str(r#","errors":"#);
            write_list(&recovery.errors, &mut out, |it, out| write_error(it, &self.offsets, out));
            recovery.repair.iter().for_each(|repair| self.write_repair(repair, fields, &mut out));
        }
        self.write_ending(limit, &mut out);
        out
    }

    fn write_repair(&self, repair: &Repair, fields: JsonFields, out: &mut String) {
        out.push_str(r#","repair":{"edits":"#);
        write_list(repair.edits(), out, |edit, out| {
            let span = self.offsets.of_span(&edit.span());
            _ = write!(out, r#"{{"span":[{},{}],"text":"#, span.start, span.end);
            write_string(edit.text(), out);
            out.push('}');
        });
        if let Some((value, term)) = repair.outcome().values().first().zip(repair.value()) {
            out.push_str(r#","value":"#);
            write_string(value.as_str(), out);
            let start = out.len();
            out.push_str(r#","term":"#);
            if !fields.terms
                || write_term(term, &self.offsets, (out, start), &mut self.budget_to_write())
                    .is_err()
            {
                out.truncate(start);
            }
        }
        out.push('}');
    }

    fn budget_to_write(&self) -> Budget {
        let time = self.remainder.time.saturating_add(self.limits.grace());
        Budget::new(&self.remainder.clone().timeout(time))
    }

    /// Appends as many whole terms as the limits allow. Says how many, and which limit stopped them.
    fn write_terms(&self, out: &mut String) -> (usize, Option<Limit>) {
        let (budget, first) = (&mut self.budget_to_write(), out.len());
        for (count, term) in self.terms().take(self.values().len()).enumerate() {
            let start = out.len();
            out.push_str(if count > 0 { "," } else { "" });
            if let Err(limit) = write_term(term, &self.offsets, (out, first), budget) {
                out.truncate(start);
                return (count, Some(limit));
            }
        }
        (self.values().len(), None)
    }

    /// Appends `limit` and `failure` where they apply, and closes the object.
    pub(crate) fn write_ending(&self, limit: Option<Limit>, out: &mut String) {
        if let Some(limit) = limit {
            _ = write!(out, r#","limit":"{limit}""#);
        }
        if let Some(failure) = self.failure() {
            write_failure(failure, &self.offsets, out);
        }
        out.push('}');
    }
}

fn write_ambiguity(ambiguity: &Ambiguity, offsets: &Offsets, out: &mut String) {
    let (span, readings) =
        (offsets.of_span(&ambiguity.span()), Vec::from_iter(ambiguity.readings()));
    _ = write!(out, r#"{{"span":[{},{}],"answer":"#, span.start, span.end);
    write_string(ambiguity.answer().as_str(), out);
    out.push_str(r#","rules":"#);
    write_list(&readings, out, |(rule, _), out| _ = write!(out, "{}", citation(rule)));
    out.push_str(r#","values":"#);
    write_list(&readings, out, |(_, value), out| write_string(value.as_str(), out));
    out.push('}');
}

fn write_message(failure: &Failure, offsets: &Offsets, out: &mut String) {
    let span = offsets.of_span(&failure.span());
    _ = write!(out, r#""span":[{},{}],"message":"#, span.start, span.end);
    write_string(failure.message(), out);
}

fn write_error(error: &Failure, offsets: &Offsets, out: &mut String) {
    let (line, column) = error.place();
    _ = write!(out, r#"{{"line":{line},"column":{column},"#);
    write_message(error, offsets, out);
    out.push('}');
}

fn write_failure(failure: &Failure, offsets: &Offsets, out: &mut String) {
    let (offset, line, column) = (offsets.of(failure.offset()), failure.line(), failure.column());
    _ = write!(out, r#","failure":{{"offset":{offset},"line":{line},"column":{column},"#);
    write_message(failure, offsets, out);
    out.push_str(r#","expected":"#);
    write_list(failure.expected(), out, |expected, out| write_string(expected, out));
    out.push_str(r#","open":"#);
    write_list(failure.open(), out, |open, out| write_open_rule(open, offsets, out));
    if failure.limit().is_some() {
        out.push_str(r#","complete":false"#);
    }
    if !failure.guards().is_empty() {
        out.push_str(r#","guards":"#);
        write_list(failure.guards(), out, write_guard);
    }
    out.push('}');
}

fn write_open_rule(open: &OpenRule, offsets: &Offsets, out: &mut String) {
    let (rule, offset) = (citation(open.rule()), offsets.of(open.offset()));
    let (line, column) = (open.line(), open.column());
    _ = write!(out, r#"{{"rule":{rule},"offset":{offset},"line":{line},"column":{column}}}"#);
}

fn write_guard(guard: &Guard, out: &mut String) {
    _ = write!(out, r#"{{"rule":{},"text":"#, citation(guard.rule()));
    write_string(guard.text(), out);
    out.push_str(r#","because":"#);
    write_list(guard.because(), out, |premise, out| {
        _ = write!(out, r#"{{"rule":{},"text":"#, citation(premise.rule()));
        write_string(premise.text(), out);
        if premise.omitted() > 0 {
            _ = write!(out, r#","omitted":{}"#, premise.omitted());
        }
        out.push('}');
    });
    out.push('}');
}

pub(crate) fn write_list<T>(items: &[T], out: &mut String, write: impl Fn(&T, &mut String)) {
    out.push('[');
    for (index, item) in items.iter().enumerate() {
        out.push_str(if index > 0 { "," } else { "" });
        write(item, out);
    }
    out.push(']');
}
