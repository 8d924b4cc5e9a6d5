//! Proof trees as inference rules, split into named parts that fit the page.

mod layout;

use std::collections::VecDeque;
use std::fmt::Write;
use std::io;

use super::glyph::{self, Font, Glyph};
use super::{as_formula, row_length, typeset};
use crate::grammar::Citation;
use crate::outcome::Outcome;
use crate::render::hidden::Hidden;
use crate::render::line::{Cell, Line};
use crate::render::rules::Inference;
use crate::render::view::{Entry, ProofView};
use crate::render::{Figure, Page, Rendering};
use layout::{GAP, LINE_HEIGHT, Layout, PAGE, Size};

const OPENING: &str = r"% Needs \usepackage{amsmath}.
\begingroup\footnotesize
% \raginfer{label}{premises}{conclusion}. Define it beforehand to set rules in another way.
\providecommand{\raginfer}[3]{\vbox{\offinterlineskip\ialign{\hfil$##$\hfil&##\hfil\cr
  #2\cr\noalign{\kern1pt}\omit\hrulefill&\smash{\lower2pt\hbox{$\,#1$}}\cr\noalign{\kern1pt}\strut#3\cr}}}
\providecommand{\ragrows}[1]{\begin{array}[b]{@{}c@{}}#1\end{array}}
";
/// The points that a label may take.
const LABEL_WIDTH: f32 = 90.0;
/// Between a rule's line and its label.
const LABEL_GAP: f32 = 2.0;
/// TeX holds a whole paragraph in memory.
const PARAGRAPH_PARTS: usize = 16;

pub(in crate::render) fn write(
    outcome: &Outcome,
    rendering: &Rendering,
    hidden: &Hidden,
    page: &mut Page,
) -> io::Result<()> {
    page.text.push_str(OPENING);
    let mut named = 0;
    for derivation in outcome.derivations() {
        let view = ProofView::new(derivation, &rendering.unicode(true), hidden);
        let Some(layout) = lay_out(&view, page) else { break };
        let mut tree = Tree { view: &view, layout: &layout, parts: VecDeque::new(), named };
        tree.write(page)?;
        named = tree.named;
    }
    page.text.push_str("\\endgroup\n");
    Ok(())
}

/// The figures of `view`, whose root is the last, unless a limit strikes.
fn lay_out(view: &ProofView, page: &mut Page) -> Option<Layout> {
    // The figures whose conclusions are yet to be met, each with its parent. The leftmost is last.
    let (mut layout, mut waiting) = (Layout::default(), Vec::<(usize, usize)>::new());
    for (place, entry) in view.entries.iter().enumerate().rev() {
        let judgment = judgment(view, entry);
        if !page.draw(judgment.0.len()) {
            return None;
        }
        let label = width(&label(view, entry));
        let conclusion =
            rows(&judgment, PAGE.width - label).fold(Size::default(), |size, row| Size {
                width: size.width.max(row.iter().map(|cell| glyph::of_cell(cell).width).sum()),
                height: size.height + LINE_HEIGHT,
            });
        let premises = std::iter::from_fn(|| waiting.pop_if(|(_, parent)| *parent == place));
        let premises = premises.map(|(figure, _)| figure).collect();
        let figure = layout.add(place, premises, conclusion, label);
        waiting.push((figure, entry.parent));
    }
    Some(layout)
}

/// `⟨a, v⟩ ⇒ text`, or for a query `(a?s) ⇒ v`. A pair that reads nothing stands alone.
fn judgment(view: &ProofView, entry: &Entry) -> Line {
    if let Some(shown) = view.judgment(entry).or_else(|| view.membership(entry)) {
        return as_formula(shown);
    }
    let mut line = view.label(entry);
    if !entry.is_query && !entry.span.is_empty() {
        line.punctuation(" ⇒ ");
        line.0.extend(view.spell_text(entry, view.style).0);
    }
    as_formula(line)
}

fn rows(line: &Line, width: f32) -> impl Iterator<Item = &[Cell]> {
    let mut rest = line.0.as_slice();
    std::iter::from_fn(move || {
        (!rest.is_empty()).then(|| rest.split_off(..row_length(rest, width)))?
    })
}

/// `line`, in as many rows as it takes to fit in `room`.
fn formula(line: &Line, room: f32) -> String {
    stacked(&Vec::from_iter(rows(line, room).map(|row| typeset(row.iter().map(glyph::of_cell)))))
}

fn stacked(rows: &[String]) -> String {
    match rows {
        [] | [_] => rows.concat(),
        _ => format!(r"\ragrows{{{}}}", rows.join(r" \\{} ")),
    }
}

/// The rules of a grammar, which flow as words do, with a paragraph for each operator.
pub(in crate::render) fn figure(figure: &Figure) -> String {
    let mut out = format!("{OPENING}\\begin{{center}}\\lineskip=14pt\\lineskiplimit=14pt\n");
    for group in &figure.groups {
        for (index, Inference { name, premises, conclusion }) in group.iter().enumerate() {
            let label = abridged(name);
            let (room, mut rows, mut used) =
                (PAGE.width - width(&label), Vec::<String>::new(), 0.0);
            for premise in premises.iter().cloned().map(as_formula) {
                let own: f32 = premise.0.iter().map(|cell| glyph::of_cell(cell).width).sum();
                used += GAP.width + own;
                match rows.last_mut().filter(|_| used <= room) {
                    Some(row) => _ = write!(row, r" \quad {}", formula(&premise, room)),
                    None => {
                        rows.push(formula(&premise, room));
                        used = own;
                    }
                }
            }
            let (label, conclusion) =
                (typeset(label.into_iter()), formula(&as_formula(conclusion.clone()), room));
            let gap = if index > 0 { "\\hskip2.5em\n" } else { "" };
            _ = writeln!(
                out,
                r"{gap}\mbox{{$\raginfer{{{label}}}{{{}}}{{{conclusion}}}$}}%",
                stacked(&rows)
            );
        }
        out.push_str("\\par\\medskip\n");
    }
    out + "\\end{center}\n\\endgroup\n"
}

/// The rules of `entry`, by name if they have one. A token needs no label, since the conclusion
/// spells it. If they are too wide their middle is left out, which keeps a rule's number.
fn label(view: &ProofView, entry: &Entry) -> Vec<Glyph> {
    let rules = view.citations(entry).into_iter().filter(|rule| rule.token().is_none());
    let name = |rule: Citation| rule.name().map_or_else(|| rule.to_string(), str::to_owned);
    let labels = Vec::from_iter(rules.map(name)).join(", ");
    abridged(if view.is_side_condition(entry) { "" } else { &labels })
}

fn abridged(label: &str) -> Vec<Glyph> {
    let mut glyphs: Vec<Glyph> = label.chars().map(|c| glyph::of(c, Font::Roman)).collect();
    if width(&glyphs) > LABEL_WIDTH {
        let dots = glyph::of('…', Font::Roman);
        let half = (LABEL_WIDTH - LABEL_GAP - dots.width) / 2.0;
        let front = glyph::fitting(glyphs.iter().map(|glyph| glyph.width), half);
        let back = glyph::fitting(glyphs.iter().rev().map(|glyph| glyph.width), half);
        glyphs.splice(front..glyphs.len() - back, [dots]);
    }
    glyphs
}

fn width(label: &[Glyph]) -> f32 {
    LABEL_GAP + label.iter().map(|glyph| glyph.width).sum::<f32>()
}

struct Tree<'a> {
    view: &'a ProofView<'a>,
    layout: &'a Layout,
    /// The figures that have been named and not yet written, each with its number.
    parts: VecDeque<(usize, usize)>,
    /// How many names the document has.
    named: usize,
}

impl Tree<'_> {
    /// Writes the root's part, and then the others in the order in which they are named.
    fn write(&mut self, page: &mut Page) -> io::Result<()> {
        page.text.push_str("\\begin{center}\\lineskip=18pt\\lineskiplimit=18pt\n\\mbox{$");
        self.write_figure(self.layout.0.len() - 1, 0, &mut page.text);
        page.text.push_str("$}\n");
        let mut written = 0;
        while page.has_room()?
            && let Some((figure, number)) = self.parts.pop_front()
        {
            let gap = if written % PARAGRAPH_PARTS == 0 { r"\par" } else { r"\hskip2em" };
            _ = write!(page.text, "{gap}\n\\mbox{{$\\mathcal{{D}}_{{{number}}} = ");
            page.text.push_str(r"\;\vcenter{\hbox{$");
            self.write_figure(figure, 0, &mut page.text);
            page.text.push_str("$}}$}\n");
            written += 1;
        }
        page.text.push_str("\\end{center}\n");
        Ok(())
    }

    /// It recurses only as deep as a part is high, and a part fits a page.
    fn write_figure(&mut self, figure: usize, depth: usize, out: &mut String) {
        let figure = &self.layout.0[figure];
        let Some(entry) = figure.entry.map(|place| &self.view.entries[place]) else {
            return self.write_premises(&figure.premises, PAGE.width, depth, out);
        };
        let label = label(self.view, entry);
        let room = PAGE.width - width(&label);
        if self.view.is_side_condition(entry) {
            return out.push_str(&formula(&judgment(self.view, entry), room));
        }
        _ = write!(out, r"\raginfer{{{}}}{{", typeset(label.into_iter()));
        out.push_str(if self.view.is_marked_folded(entry) { r"\vdots" } else { "" });
        self.write_premises(&figure.premises, room, depth, out);
        _ = write!(out, "}}{{{}}}", formula(&judgment(self.view, entry), room));
    }

    fn write_premises(&mut self, premises: &[usize], width: f32, depth: usize, out: &mut String) {
        let rows = self.layout.rows(premises, width);
        out.push_str(if rows.len() > 1 { r"\ragrows{" } else { "" });
        for (place, &premise) in premises.iter().enumerate() {
            out.push_str(match place {
                0 => "",
                _ if rows.iter().any(|row| row.start == place) => r" \\\noalign{\kern6pt}",
                _ => r" \quad",
            });
            _ = write!(out, "\n{:1$}", "", 2 * (depth + 1));
            if self.layout.0[premise].is_part {
                self.named += 1;
                self.parts.push_back((premise, self.named));
                _ = write!(out, r"\mathcal{{D}}_{{{}}}", self.named);
            } else {
                self.write_figure(premise, depth + 1, out);
            }
        }
        out.push_str(if rows.len() > 1 { "}" } else { "" });
        if !premises.is_empty() {
            _ = write!(out, "\n{:1$}", "", 2 * depth);
        }
    }
}
