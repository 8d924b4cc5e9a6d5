//! A reduction as text, as JSON and as a graph.

use std::fmt::{self, Write};

use super::{Reduction, Step};
use crate::algebra::{abridge, reveal};
use crate::derivation::json::write_string;

/// The most terms that people are shown, and the most of a reduction that was cut short.
pub(super) const MAX_SHOWN: usize = 2_000;
const MAX_UNFINISHED: usize = 50;
/// The most characters of a term in text, of one in a graph, and of the rules on a step.
pub(super) const MAX_TERM: usize = 10_000;
const MAX_LABEL: usize = 400;
const MAX_RULES: usize = 100;

impl Reduction {
    /// One JSON object on one line, with `terms`, `steps`, `normal` and `complete`.
    pub fn to_json(&self) -> String {
        fn list<T>(
            items: impl IntoIterator<Item = T>,
            out: &mut String,
            each: impl Fn(T, &mut String),
        ) {
            out.push('[');
            for (index, item) in items.into_iter().enumerate() {
                out.push_str(if index > 0 { "," } else { "" });
                each(item, out);
            }
            out.push(']');
        }
        let mut json = r#"{"terms":"#.to_owned();
        list(&self.terms, &mut json, |term, out| write_string(term.as_str(), out));
        json.push_str(r#","steps":"#);
        list(&self.steps, &mut json, |Step { from, to, rules }, out| {
            _ = write!(out, r#"{{"from":{from},"to":{to},"rules":"#);
            list(rules, out, |rule, out| write_string(rule, out));
            out.push('}');
        });
        json.push_str(r#","normal":"#);
        list(&self.normal, &mut json, |place, out| _ = write!(out, "{place}"));
        _ = write!(json, r#","complete":{}"#, self.limit.is_none());
        self.limit.iter().for_each(|limit| _ = write!(json, r#","limit":"{limit}""#));
        json + "}"
    }

    /// A graph for Graphviz, in which each normal form has a double border.
    pub fn to_dot(&self) -> String {
        let label = |text: &str| {
            format!("\"{}\"", abridge(text, MAX_LABEL).replace('\\', r"\\").replace('"', "\\\""))
        };
        let mut dot = r##"digraph reduction {
  node [shape=box, style="rounded,filled", color="#8a919c", fillcolor="#f7f8fa", fontname="monospace", fontsize=12];
  edge [color="#59616c", fontname="Helvetica", fontsize=10];
"##.to_owned();
        let count = self.count_shown();
        for place in 0..count {
            let border = if self.is_normal(place) { ", peripheries=2" } else { "" };
            _ = writeln!(dot, "  t{place} [label={}{border}];", label(&self.show(place)));
        }
        if count < self.terms.len() {
            _ = writeln!(
                dot,
                "  t{count} [label=\"and {} more\", shape=plain, style=\"\"];",
                self.terms.len() - count
            );
        }
        for step in self.steps.iter().take_while(|step| step.from < count) {
            _ = writeln!(
                dot,
                "  t{} -> t{} [label={}];",
                step.from,
                step.to.min(count),
                label(&format!(" {}", step.label()))
            );
        }
        dot + "}\n"
    }

    fn count_shown(&self) -> usize {
        let is_unfinished = self.limit.is_some_and(|limit| limit != crate::Limit::Values);
        self.terms.len().min(if is_unfinished { MAX_UNFINISHED } else { MAX_SHOWN })
    }

    fn show(&self, place: usize) -> String {
        match self.shown.get(place) {
            Some(Some(shown)) => abridge(shown, MAX_TERM),
            _ => reveal(&abridge(self.terms[place].as_str(), MAX_TERM)),
        }
    }

    fn is_normal(&self, place: usize) -> bool {
        self.normal.binary_search(&place).is_ok()
    }
}

impl Step {
    fn label(&self) -> String {
        abridge(&self.rules.join(", "), MAX_RULES)
    }
}

/// Each term with its number, under it the steps that it takes, and at the end what came of it all.
impl fmt::Display for Reduction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, mut steps) = (self.count_shown(), self.steps.iter().peekable());
        let width = count.saturating_sub(1).to_string().len();
        for place in 0..count {
            writeln!(f, "{place:>width$}  {}", self.show(place))?;
            while let Some(step) = steps.next_if(|step| step.from == place) {
                let by = if step.rules.is_empty() { "" } else { " by " };
                writeln!(f, "{:width$}    ⟶ {}{by}{}", "", step.to, step.label())?;
            }
        }
        if count < self.terms.len() {
            writeln!(f, "and {} more terms, which JSON lists", self.terms.len() - count)?;
        }
        let normal = Vec::from_iter(self.normal.iter().take(MAX_UNFINISHED).map(usize::to_string))
            .join(", ");
        match (&self.normal[..], self.limit) {
            ([], None) => writeln!(
                f,
                "no normal form: every term has a step, so the steps go round in a circle"
            ),
            ([], Some(_)) => writeln!(f, "no normal form so far"),
            ([_], _) => writeln!(f, "normal form: {normal}"),
            (all, _) => writeln!(
                f,
                "normal forms: {normal}{}",
                if all.len() > MAX_UNFINISHED { " and more" } else { "" }
            ),
        }
    }
}
