//! Spelled text that remembers what each character stands for, which every format shows in its own way.

use std::fmt::Write;
use std::ops::Range;

use anstyle::AnsiColor;
use unicode_width::UnicodeWidthChar;

use crate::algebra::{Operators, Role, Sink, Speller, Style, Token};

/// One character of a [`Line`].
pub(super) type Cell = (Role, char);

#[derive(Clone, Default)]
pub(super) struct Line(pub Vec<Cell>);

impl Sink for Line {
    fn put(&mut self, role: Role, text: &str) {
        self.0.extend(text.chars().map(|c| (role, c)));
    }
}

impl Line {
    pub fn punctuation(&mut self, text: &str) {
        self.put(Role::Punctuation, text);
    }

    /// The columns that it takes on a terminal.
    pub fn width(&self) -> usize {
        self.0.iter().filter_map(|(_, c)| c.width()).sum()
    }
}

/// The longest stretches of `cells` that have one role.
pub(super) fn runs(cells: &[Cell]) -> impl Iterator<Item = (Role, String)> {
    let runs = cells.chunk_by(|a, b| a.0 == b.0);
    runs.map(|run| (run[0].0, run.iter().map(|&(_, c)| c).collect()))
}

/// Appends `cells` for a terminal: in `style` and the colours of their roles, or else bare.
pub(super) fn paint(cells: &[Cell], style: Option<anstyle::Style>, out: &mut String) {
    for (role, text) in runs(cells) {
        let color = match role {
            Role::Terminal | Role::Shown => Some(AnsiColor::Green.into()),
            Role::Operator => Some(AnsiColor::Blue.into()),
            Role::Punctuation | Role::Variable => None,
        };
        let style = style.map(|style| style.fg_color(color)).unwrap_or_default();
        _ = write!(out, "{style}{text}{style:#}");
    }
}

/// A term as a line, and where its tokens are in that.
#[derive(Default)]
pub(super) struct Spelled {
    pub line: Line,
    extents: Vec<Range<usize>>,
}

impl Spelled {
    pub fn new(term: &[Token], operators: &Operators, style: Style) -> Self {
        let (mut spelled, mut speller) = (Self::default(), Speller::new(operators, style));
        for &token in term {
            speller.separate(token, &mut spelled.line);
            spelled.attach_quote();
            let start = spelled.line.0.len();
            speller.write(token, &mut spelled.line);
            spelled.extents.push(start..spelled.line.0.len());
        }
        speller.finish(&mut spelled.line);
        spelled.attach_quote();
        spelled
    }

    /// Counts a closing quote as part of the terminal before it.
    fn attach_quote(&mut self) {
        if let Some(last) = self.extents.last_mut()
            && let Some((Role::Terminal, _)) = self.line.0.get(last.end)
        {
            last.end += 1;
        }
    }

    /// The cells that spell `tokens`. For no tokens, that is the `#` in their place, if there is one.
    pub fn extent(&self, tokens: &Range<usize>) -> Range<usize> {
        if !tokens.is_empty() {
            return self.extents[tokens.start].start..self.extents[tokens.end - 1].end;
        }
        let at = self.extents[..tokens.start].last().map_or(0, |before| before.end);
        let is_spelled = matches!(self.line.0.get(at), Some((Role::Punctuation, '#' | 'λ')));
        at..at + usize::from(is_spelled)
    }
}
