//! Proof trees as indented text.

use std::fmt::Write;
use std::io;

use anstyle::Style;

use super::hidden::Hidden;
use super::line::{Line, paint};
use super::text::widest;
use super::view::{Entry, ProofView};
use super::{Page, Rendering};
use crate::outcome::{Offsets, Outcome};

/// After this many levels, indentation starts again from the margin.
const LEVELS: usize = 16;
/// Each column is as wide as its widest entry, but no wider than this.
const MAX_LABEL_WIDTH: usize = 64;
const MAX_TEXT_WIDTH: usize = 24;

pub(super) fn write(
    outcome: &Outcome,
    rendering: &Rendering,
    hidden: &Hidden,
    page: &mut Page,
) -> io::Result<()> {
    for (index, derivation) in outcome.derivations().iter().enumerate() {
        if !page.has_room()? {
            break;
        }
        page.text.push_str(if index > 0 { "\n" } else { "" });
        write_tree(
            &ProofView::new(derivation, rendering, hidden),
            &outcome.offsets,
            rendering,
            page,
        )?;
    }
    Ok(())
}

fn write_tree(
    view: &ProofView,
    offsets: &Offsets,
    rendering: &Rendering,
    page: &mut Page,
) -> io::Result<()> {
    /// The entries that are looked at to find the widest.
    const MEASURED: usize = 2000;
    let measured = || view.entries.iter().take(MEASURED);
    let span = |entry: &Entry| entry.place(offsets);
    let mut guides = Guides::default();
    let label_widths =
        measured().map(|entry| guides.next(entry).chars().count() + view.label(entry).width());
    let label_width = widest(label_widths, MAX_LABEL_WIDTH);
    let text_width = widest(measured().map(|entry| view.text(entry).width()), MAX_TEXT_WIDTH);
    let span_width = view.entries.iter().map(|entry| span(entry).len()).max().unwrap_or(0);

    let (dim, color) = (rendering.dim(), rendering.color.then(Style::new));
    let column = |line: Line, width: usize, out: &mut String| {
        paint(&line.0, color, out);
        _ = write!(out, "{:1$}  ", "", width.saturating_sub(line.width()));
    };
    for entry in &view.entries {
        if !page.has_room()? {
            break;
        }
        let (out, guide) = (&mut page.text, guides.next(entry));
        _ = write!(out, "{dim}{guide}{dim:#}");
        column(view.label(entry), label_width.saturating_sub(guide.chars().count()), out);
        _ = write!(out, "{dim}{:span_width$}{dim:#}  ", span(entry));
        column(view.text(entry), text_width, out);
        _ = writeln!(out, "{dim}{}{dim:#}", view.citation(entry));
    }
    Ok(())
}

/// For each level down to the last entry, whether a sibling is still to come there.
#[derive(Default)]
struct Guides(Vec<bool>);

impl Guides {
    /// The lines that lead to `entry`, which follows the last one in its view or is the root.
    fn next(&mut self, entry: &Entry) -> String {
        let Some(above) = entry.depth.checked_sub(1) else { return String::new() };
        self.0.truncate(above);
        let hidden = above - above % LEVELS;
        let mut guide = if hidden > 0 { format!("+{hidden} ") } else { String::new() };
        guide.extend(self.0[hidden..].iter().map(|&goes_on| if goes_on { "│  " } else { "   " }));
        self.0.push(!entry.is_last);
        guide + if entry.is_last { "└─ " } else { "├─ " }
    }
}
