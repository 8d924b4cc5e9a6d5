//! Derivations as lines of text.

use std::fmt::Write;
use std::io;

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use super::line::{Spelled, paint};
use super::{Page, Rendering};
use crate::algebra::{reveal, spell};
use crate::derivation::Step;
use crate::outcome::Outcome;

/// Reasons line up after the widest step, but no further right than this.
const MAX_COLUMN: usize = 72;
/// The steps that are looked at to find the widest.
const MEASURED: usize = 2000;
/// How the part that a step rewrote is marked.
const MARK: Style = Style::new().bold().underline();

pub(super) fn write(outcome: &Outcome, rendering: &Rendering, page: &mut Page) -> io::Result<()> {
    let arrow = if rendering.style.unicode { "⇒" } else { "=>" };
    let width = |step: &Step| match step.term.len() {
        0..=MAX_COLUMN => {
            spell(&step.term, &step.operators, rendering.style).width().min(MAX_COLUMN)
        }
        _ => MAX_COLUMN,
    };
    for (index, derivation) in outcome.derivations().iter().enumerate() {
        if !page.may_begin(index)? {
            break;
        }
        page.text.push_str(if index > 0 { "\n" } else { "" });
        let measured = derivation.steps().take(if rendering.explain { MEASURED } else { 0 });
        let widths = measured.map(|step| width(&step));
        let column = widest(widths, MAX_COLUMN);
        let mut steps = derivation.flatten();
        while let Some(step) = page.next_step(&mut steps)? {
            let (out, arrow) = (&mut page.text, step.reason.as_ref().map(|_| arrow));
            if rendering.color {
                write_in_color(arrow, &step, rendering, out);
            } else {
                out.extend(arrow.into_iter().flat_map(|arrow| [arrow, " "]));
                out.push_str(&spell(&step.term, &step.operators, rendering.style));
            }
            if let Some(reason) = step.reason.as_ref().filter(|_| rendering.explain) {
                let (gap, dim) = (column.saturating_sub(width(&step)), rendering.dim());
                let reason = reveal(&reason.to_string());
                _ = write!(out, "{:gap$}  {dim}// {reason}{dim:#}", "");
            }
            out.push('\n');
        }
    }
    Ok(())
}

/// The greatest of `widths`, up to `most`, at which it stops looking.
pub(super) fn widest(widths: impl Iterator<Item = usize>, most: usize) -> usize {
    let mut widest = 0;
    for width in widths {
        if width >= most {
            return most;
        }
        widest = widest.max(width);
    }
    widest
}

fn write_in_color(arrow: Option<&str>, step: &Step, rendering: &Rendering, out: &mut String) {
    let spelled = Spelled::new(&step.term, &step.operators, rendering.style);
    let (cells, marked) = (&spelled.line.0, spelled.extent(&step.rewritten));
    if let Some(arrow) = arrow {
        // Colour never changes the text, so where a step leaves nothing to mark, its arrow is marked.
        let style = if marked.is_empty() { MARK } else { Style::new() };
        _ = write!(out, "{style}{arrow}{style:#} ");
    }
    paint(&cells[..marked.start], Some(Style::new()), out);
    paint(&cells[marked.clone()], Some(MARK), out);
    paint(&cells[marked.end..], Some(Style::new()), out);
}
