//! Proof trees as a graph for Graphviz.

use std::fmt::Write;
use std::io;

use super::hidden::Hidden;
use super::line::{Line, runs};
use super::view::{Entry, ProofView};
use super::{Page, Rendering};
use crate::algebra::Role;
use crate::outcome::{Offsets, Outcome};

const OPENING: &str = r##"digraph proof {
  graph [ordering=out, nodesep=0.25, ranksep=0.35, pad=0.15, fontname="Helvetica", fontsize=12];
  node [shape=box, style="rounded,filled", color="#c4c9d1", fillcolor="#f7f8fa", margin="0.14,0.07",
        fontname="monospace", fontsize=12, fontcolor="#22272e"];
  edge [color="#8a919c", arrowhead=none];
"##;
const QUERY: &str = r##", color="#d0a53c", fillcolor="#fff6dc""##;

pub(super) fn write(
    outcome: &Outcome,
    rendering: &Rendering,
    hidden: &Hidden,
    page: &mut Page,
) -> io::Result<()> {
    page.text.push_str(OPENING);
    let count = outcome.derivations().len();
    for (derivation, tree) in outcome.derivations().iter().zip(1..) {
        if !page.has_room()? {
            break;
        }
        if count > 1 {
            let frame = format!(r##"label="{tree} of {count}"; color="#c4c9d1"; style=rounded;"##);
            _ = writeln!(page.text, "  subgraph cluster_{tree} {{\n  {frame}");
        }
        let view = ProofView::new(derivation, rendering, hidden);
        for (index, entry) in view.entries.iter().enumerate() {
            if !page.has_room()? {
                break;
            }
            let (look, edge) = if entry.is_query { (QUERY, " [style=dashed]") } else { ("", "") };
            _ = writeln!(
                page.text,
                "  n{tree}_{index} [label=<{}>{look}];",
                label(&view, entry, &outcome.offsets)
            );
            if index > 0 {
                _ = writeln!(page.text, "  n{tree}_{} -> n{tree}_{index}{edge};", entry.parent);
            }
        }
        page.text.push_str(if count > 1 { "  }\n" } else { "" });
    }
    page.text.push_str("}\n");
    Ok(())
}

/// The pair or query, and under it in small type its span, text and rules.
fn label(view: &ProofView, entry: &Entry, offsets: &Offsets) -> String {
    let mut label = r#"<table border="0" cellspacing="0" cellpadding="1"><tr><td>"#.to_owned();
    write_line(&view.label(entry), &mut label);
    label.push_str(r##"</td></tr><tr><td><font point-size="9" color="#59616c">"##);
    let mut remark = Line::default();
    remark.punctuation(&(entry.place(offsets) + " "));
    remark.0.extend(view.text(entry).0);
    remark.punctuation(&format!(" {}", view.citation(entry)));
    write_line(&remark, &mut label);
    label + "</font></td></tr></table>"
}

fn write_line(line: &Line, out: &mut String) {
    for (role, text) in runs(&line.0) {
        let text = escape(&text);
        _ = match role {
            Role::Terminal | Role::Shown => write!(out, r##"<font color="#116b39">{text}</font>"##),
            Role::Operator => write!(out, r##"<font color="#1d4fb8">{text}</font>"##),
            Role::Punctuation | Role::Variable => write!(out, "{text}"),
        };
    }
}

/// `text` for an HTML-like label, which is read as XML and then has `\N` and the like replaced.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            '\\' => escaped.push_str(r"\\"),
            // Graphviz refuses some labels that have one as it is.
            ']' => escaped.push_str("&#93;"),
            _ => escaped.push(c),
        }
    }
    escaped
}
