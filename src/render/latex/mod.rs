//! Derivations as `align*` blocks, in the typography of the thesis's section 4.3.3.
//!
//! TeX breaks no line in a display and holds a whole block in memory, so wide configurations are
//! broken into rows here, and long derivations into blocks.

mod glyph;
pub(super) mod inference;

use std::fmt::Write;
use std::io;

use super::line::{Cell, Line, Spelled};
use super::{Page, Rendering};
use crate::algebra::{Role, Style};
use crate::derivation::{Derivation, Step};
use crate::outcome::Outcome;
use glyph::{Font, Glyph};

/// The points that a row's configuration may take on the page of a 10-point `article`, beside a
/// step's number.
const WIDTH: f32 = 290.0;
/// The same, beside its reason too.
const EXPLAINED_WIDTH: f32 = 205.0;
/// The points of a reason on one row, before it is made smaller.
const REASON_WIDTH: f32 = 90.0;
const BLOCK_ROWS: usize = 400;

pub(super) fn write(outcome: &Outcome, rendering: &Rendering, page: &mut Page) -> io::Result<()> {
    page.text.push_str("% Needs \\usepackage{amsmath}.\n\\begingroup\\allowdisplaybreaks\n");
    for derivation in outcome.derivations() {
        write_derivation(derivation, rendering, page)?;
    }
    page.text.push_str("\\endgroup\n");
    Ok(())
}

fn write_derivation(
    derivation: &Derivation,
    rendering: &Rendering,
    page: &mut Page,
) -> io::Result<()> {
    let style = Style { unicode: true, ..rendering.style };
    let width = if rendering.explain { EXPLAINED_WIDTH } else { WIDTH };
    let (mut steps, mut number, mut rows) = (derivation.flatten(), 0, 0);
    while let Some(step) = page.next_step(&mut steps)? {
        let line = tokens_as_text(Spelled::new(&step.term, &step.operators, style).line);
        let (mut rest, mut remarks) = (line.0.as_slice(), remarks(&step, rendering));
        let (mut lead, mut tag) = match number {
            0 => ("", String::new()),
            _ => (r"\Rightarrow ", format!(" & {number}")),
        };
        while (!rest.is_empty() || !remarks.is_empty()) && page.has_room()? {
            page.text.push_str(match rows {
                0 => "\\begin{align*}\n",
                _ if rows % BLOCK_ROWS == 0 => "\n\\end{align*}\n\\begin{align*}\n",
                _ => " \\\\\n",
            });
            let row;
            (row, rest) = rest.split_at(row_length(rest, width));
            _ = write!(page.text, "& {lead}{}{tag}", typeset(row.iter().map(glyph::of_cell)));
            if let Some(remark) = remarks.pop() {
                let glyphs = remark.iter().map(remark_glyph);
                let gap = if tag.is_empty() { "&&" } else { "&" };
                _ = write!(page.text, r" {gap} \quad {}", typeset(glyphs));
            }
            (lead, tag, rows) = (r"\qquad ", String::new(), rows + 1);
        }
        number += 1;
    }
    page.text.push_str(if rows > 0 { "\n\\end{align*}\n" } else { "" });
    Ok(())
}

/// `line` with its fixed tokens as terminals, backquotes and all, so that they are set in teletype.
fn tokens_as_text(mut line: Line) -> Line {
    let (mut is_inside, mut is_escaped) = (false, false);
    for (role, c) in line.0.iter_mut().filter(|(role, _)| *role == Role::Operator) {
        let is_delimiter = *c == '`' && !is_escaped;
        is_escaped = is_inside && *c == '\\' && !is_escaped;
        if is_inside || is_delimiter {
            *role = Role::Terminal;
        }
        is_inside ^= is_delimiter;
    }
    line
}

/// `line` with what `Show:` has made of it as a paper would have that: arrows as one sign, and a word
/// of one letter as a variable.
fn as_formula(Line(mut cells): Line) -> Line {
    const SIGNS: [([char; 2], char); 5] = [
        (['-', '>'], '→'),
        (['=', '>'], '⇒'),
        (['|', '-'], '⊢'),
        (['<', '='], '≤'),
        (['>', '='], '≥'),
    ];
    cells.dedup_by(|next, first| {
        let is_shown = first.0 == Role::Shown && next.0 == Role::Shown;
        let sign = SIGNS.iter().find(|(both, _)| is_shown && *both == [first.1, next.1]);
        sign.map(|&(_, sign)| first.1 = sign).is_some()
    });
    let is_letter = |&(role, c): &Cell| role == Role::Shown && c.is_ascii_alphabetic();
    for word in cells.chunk_by_mut(|a, b| is_letter(a) && is_letter(b)) {
        if let [only] = word
            && is_letter(only)
        {
            only.0 = Role::Variable;
        }
    }
    tokens_as_text(Line(cells))
}

fn remark_glyph(&(role, c): &Cell) -> Glyph {
    glyph::of(c, if role == Role::Terminal { Font::Teletype } else { Font::Roman })
}

/// The rows of a step's reason, if that is wanted, from the last to the first.
fn remarks(step: &Step, rendering: &Rendering) -> Vec<Vec<Cell>> {
    const COMMA: Cell = (Role::Operator, ',');
    const SPACE: Cell = (Role::Operator, ' ');
    let reason = step.reason.as_ref().filter(|_| rendering.explain).map(ToString::to_string);
    let reason = reason.unwrap_or_default();
    let reason = tokens_as_text(Line(reason.chars().map(|c| (Role::Operator, c)).collect()));
    let (mut rows, mut rest) = (Vec::new(), reason.0.as_slice());
    while !rest.is_empty() {
        let most = glyph::fitting(rest.iter().map(|cell| remark_glyph(cell).width), REASON_WIDTH);
        // A word is broken only if it is wider than a row, as a file's name can be.
        let space = rest.get(..=most).and_then(|row| {
            let comma = row.windows(2).rposition(|cells| cells == [COMMA, SPACE]);
            comma.map(|comma| comma + 1).or_else(|| row.iter().rposition(|&cell| cell == SPACE))
        });
        rows.push(rest[..space.unwrap_or(most)].to_vec());
        rest = &rest[space.map_or(most, |space| space + 1)..];
    }
    rows.reverse();
    rows
}

/// How many of `cells` go on a row of `width` points. If there is a choice, the row ends where a
/// pair, a query, an inverse or an arrow starts, or else after the outermost space.
fn row_length(cells: &[Cell], width: f32) -> usize {
    let most = glyph::fitting(cells.iter().map(|cell| glyph::of_cell(cell).width), width);
    if most == cells.len() {
        return most;
    }
    let choices = || (most / 2 + 1..=most).rev();
    let starts_item = |&at: &usize| {
        matches!(cells[at], (Role::Punctuation, '⟨' | '(' | '!' | '⇒'))
            && !matches!(cells[at - 1], (Role::Punctuation, '!' | '('))
    };
    let changes_role = |&at: &usize| cells[at - 1].0 != cells[at].0;
    (choices().find(starts_item))
        .or_else(|| outermost_space(&cells[..most]))
        .or_else(|| choices().find(changes_role))
        .unwrap_or(most)
}

/// The place after a space that is not near the start of `row`, under as few brackets as can be.
fn outermost_space(row: &[Cell]) -> Option<usize> {
    let (mut depth, mut spaces) = (0, Vec::new());
    for (at, &(role, c)) in row.iter().enumerate() {
        match (role, c) {
            (Role::Punctuation, '[') => depth += 1,
            (Role::Punctuation, ']') => depth -= 1,
            // An answer that is cut leaves its brackets open.
            (Role::Punctuation, '…') => depth -= row.len() as isize,
            (Role::Shown, '(') => depth += 1,
            (Role::Shown, ')') => depth -= 1,
            (Role::Punctuation | Role::Shown, ' ') if at > row.len() / 3 => {
                spaces.push((depth, at + 1))
            }
            _ => {}
        }
    }
    spaces.into_iter().rev().min_by_key(|&(depth, _)| depth).map(|(_, after)| after)
}

/// `glyphs` as a formula, each run in the command of its font.
fn typeset(glyphs: impl Iterator<Item = Glyph>) -> String {
    let glyphs: Vec<Glyph> = glyphs.collect();
    let mut formula = String::new();
    for run in glyphs.chunk_by(|a, b| a.font == b.font) {
        let source: String = run.iter().map(|glyph| &*glyph.source).collect();
        _ = match run[0].font {
            Font::Math => write!(formula, "{source}"),
            Font::Teletype => write!(formula, r"\texttt{{{source}}}"),
            Font::Italic => write!(formula, r"\textit{{{source}}}"),
            Font::Sans => write!(formula, r"\textsf{{{source}}}"),
            Font::MathItalic if source.len() == 1 => write!(formula, " {source}"),
            Font::MathItalic => write!(formula, r"\mathit{{{source}}}"),
            Font::Roman => write!(formula, r"\text{{\footnotesize {source}}}"),
        };
    }
    formula.truncate(formula.trim_end().len());
    formula
}
