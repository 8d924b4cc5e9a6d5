//! Derivations as lines of text.

use std::fmt::Write;
use std::io;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use super::{Page, Rendering};
use crate::algebra::{Role, Sink, Speller, spell};
use crate::derivation::Step;
use crate::engine::Outcome;

/// Reasons line up after the widest step, but no further right than this.
const MAX_COLUMN: usize = 72;
/// The steps that are looked at to find the widest.
const MEASURED: usize = 2000;

pub(super) fn write(outcome: &Outcome, rendering: &Rendering, page: &mut Page) -> io::Result<()> {
    let arrow = if rendering.style.unicode { "⇒ " } else { "=> " };
    let width = |step: &Step| match step.term.len() {
        0..=MAX_COLUMN => {
            spell(&step.term, &step.operators, rendering.style).width().min(MAX_COLUMN)
        }
        _ => MAX_COLUMN,
    };
    for (index, derivation) in outcome.derivations().iter().enumerate() {
        page.text.push_str(if index > 0 { "\n" } else { "" });
        let measured = derivation.steps().take(if rendering.explain { MEASURED } else { 0 });
        let column = measured.map(|step| width(&step)).max().unwrap_or_default();
        for step in derivation.steps() {
            if !page.has_room()? {
                return Ok(());
            }
            page.text.push_str(if step.reason.is_some() { arrow } else { "" });
            match rendering.color {
                true => paint(&step, rendering, &mut page.text),
                false => page.text.push_str(&spell(&step.term, &step.operators, rendering.style)),
            }
            if let Some(reason) = step.reason.as_ref().filter(|_| rendering.explain) {
                let (gap, dim) = (column.saturating_sub(width(&step)), Style::new().dimmed());
                let style = if rendering.color { dim } else { Style::new() };
                _ = write!(page.text, "{:gap$}  {style}// {reason}{style:#}", "");
            }
            page.text.push('\n');
        }
    }
    Ok(())
}

/// Writes text in the colour of its role.
pub(super) struct Painter<'a> {
    pub out: &'a mut String,
    /// Whether the text is part of what a step rewrote.
    pub is_marked: bool,
    current: Style,
}

impl<'a> Painter<'a> {
    pub fn new(out: &'a mut String) -> Self {
        Self { out, is_marked: false, current: Style::new() }
    }

    pub fn switch(&mut self, style: Style) {
        if style != self.current {
            _ = write!(self.out, "{:#}{style}", self.current);
            self.current = style;
        }
    }
}

impl Sink for Painter<'_> {
    fn put(&mut self, role: Role, text: &str) {
        let style = match role {
            Role::Terminal => AnsiColor::Green.on_default(),
            Role::Operator => AnsiColor::Blue.on_default(),
            Role::Punctuation => Style::new(),
        };
        if !text.is_empty() {
            self.switch(if self.is_marked { style.bold().underline() } else { style });
            self.out.push_str(text);
        }
    }
}

fn paint(step: &Step, rendering: &Rendering, out: &mut String) {
    let (mut speller, mut painter) =
        (Speller::new(&step.operators, rendering.style), Painter::new(out));
    for (index, &token) in step.term.iter().enumerate() {
        let is_marked = step.rewritten.contains(&index);
        painter.is_marked &= is_marked;
        speller.separate(token, &mut painter);
        painter.is_marked = is_marked;
        speller.write(token, &mut painter);
    }
    speller.finish(&mut painter);
    painter.switch(Style::new());
}
