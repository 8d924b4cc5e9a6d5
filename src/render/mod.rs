//! Writing outcomes and their derivations.

mod dot;
mod glimpse;
mod hidden;
mod html;
mod json;
mod latex;
mod line;
mod proof;
mod rules;
mod text;
mod tree;
mod view;

use std::io::{self, Write};
use std::time::Duration;

use crate::algebra::Style;
use crate::derivation::Step;
use crate::derivation::steps::Steps;
use crate::diagnostic::Error;
use crate::limits::{Budget, Limit};
use crate::outcome::Outcome;
pub(crate) use hidden::Hidden;
pub use rules::Figure;

/// A way to write derivations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One configuration on each line.
    #[default]
    Text,
    /// One JSON object on one line, which [`Grammar::verify`](crate::Grammar::verify) reads.
    Json,
    /// The proof tree, with one pair or query on each line.
    Tree,
    /// The proof tree as a graph for Graphviz.
    Dot,
    /// An `align*` block that needs only the `amsmath` package.
    Latex,
    /// A page that steps through the derivation, in one file that loads nothing.
    /// [`Grammar::prove`](crate::Grammar::prove) is enough for it.
    Html,
    /// The proof tree as one flat JSON object of linear size, which
    /// [`Grammar::verify`](crate::Grammar::verify) reads. [`Grammar::prove`](crate::Grammar::prove)
    /// is enough for it.
    Proof,
    /// The proof tree as LaTeX inference rules, split into parts that fit a page. It needs only the
    /// `amsmath` package, and [`Grammar::prove`](crate::Grammar::prove) is enough for it.
    Inference,
}

/// A [`Format`] and its options, all of which start off.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rendering {
    format: Format,
    style: Style,
    explain: bool,
    color: bool,
    layout: bool,
}

impl Rendering {
    /// Writes in `format`.
    pub fn new(format: Format) -> Self {
        Self { format, ..Self::default() }
    }

    /// Puts terminals in quotes, so that the text can be read back.
    #[must_use]
    pub fn quoted(self, quoted: bool) -> Self {
        Self { style: Style { quoted, ..self.style }, ..self }
    }

    /// Writes `⟨ ⟩ λ ⇒` for `< > # =>`.
    #[must_use]
    pub fn unicode(self, unicode: bool) -> Self {
        Self { style: Style { unicode, ..self.style }, ..self }
    }

    /// Gives the axiom and rules beside each step.
    #[must_use]
    pub fn explain(self, explain: bool) -> Self {
        Self { explain, ..self }
    }

    /// Colours what is meant for a terminal.
    #[must_use]
    pub fn color(self, color: bool) -> Self {
        Self { color, ..self }
    }

    /// In a tree, shows how layout by rules is derived, and the empty token before the start answer.
    #[must_use]
    pub fn layout(self, layout: bool) -> Self {
        Self { layout, ..self }
    }

    /// The style of remarks on a terminal.
    fn dim(&self) -> anstyle::Style {
        if self.color { anstyle::Style::new().dimmed() } else { anstyle::Style::new() }
    }
}

impl Outcome {
    /// Writes the derivations to `out`, one step at a time, within what is left of the run's limits.
    /// Returns the limit that cut the output short, if one did. The output is well-formed even
    /// then. Without a derivation it is empty, except in the two JSON formats.
    ///
    /// # Errors
    ///
    /// If writing fails.
    pub fn write_derivations(
        &self,
        rendering: &Rendering,
        mut out: impl Write,
    ) -> io::Result<Option<Limit>> {
        self.render(rendering, &Hidden::default(), &mut out)
    }

    /// As [`Self::write_derivations`], with a leaf for each pair or query of the operators that
    /// `names` has. The name of an imported library or file stands for all its operators. This
    /// changes [`Format::Tree`], [`Format::Dot`], [`Format::Html`] and [`Format::Inference`].
    ///
    /// # Errors
    ///
    /// The outer one if no rule of the grammar goes by one of the names, and the inner one if
    /// writing fails.
    pub fn write_derivations_hiding(
        &self,
        rendering: &Rendering,
        names: &[impl AsRef<str>],
        mut out: impl Write,
    ) -> Result<io::Result<Option<Limit>>, Error> {
        let names = names.iter().map(AsRef::as_ref).collect();
        let hidden = Hidden::new(names, &self.runner.compiled.definition)?;
        Ok(self.render(rendering, &hidden, &mut out))
    }

    fn render(
        &self,
        rendering: &Rendering,
        hidden: &Hidden,
        out: &mut dyn Write,
    ) -> io::Result<Option<Limit>> {
        let time = self.remainder.time;
        let mut page = Page {
            text: String::new(),
            out,
            budget: Budget::new(
                &self.remainder.clone().timeout(time.saturating_add(self.limits.grace())),
            ),
            time,
            limit: None,
            written: 0,
        };
        let revealed = !matches!(rendering.format, Format::Json | Format::Proof);
        let rendering = &Rendering { style: Style { revealed, ..rendering.style }, ..*rendering };
        match rendering.format {
            Format::Json => json::write(self, rendering, &mut page)?,
            Format::Proof => proof::write(self, &mut page)?,
            _ if self.derivations().is_empty() => {}
            Format::Text => text::write(self, rendering, &mut page)?,
            Format::Tree => tree::write(self, rendering, hidden, &mut page)?,
            Format::Dot => dot::write(self, rendering, hidden, &mut page)?,
            Format::Latex => latex::write(self, rendering, &mut page)?,
            Format::Html => html::write(self, rendering, hidden, &mut page)?,
            Format::Inference => latex::inference::write(self, rendering, hidden, &mut page)?,
        }
        page.out.write_all(page.text.as_bytes())?;
        Ok(page.limit)
    }
}

/// Output that is sent on as it grows, and that counts against the limits.
struct Page<'a> {
    /// What has not been sent yet.
    text: String,
    out: &'a mut dyn Write,
    /// It allows some grace, for finishing the derivation in hand.
    budget: Budget,
    /// The time after which no other derivation is begun.
    time: Duration,
    limit: Option<Limit>,
    written: usize,
}

impl Page<'_> {
    /// Sends the text on, and then `more`.
    fn send(&mut self, more: &str) -> io::Result<()> {
        for text in [&self.text, more] {
            self.budget.pause(|| self.out.write_all(text.as_bytes()))?;
            self.written += text.len();
        }
        self.text.clear();
        Ok(())
    }

    /// Sends the text on if there is enough of it, and says whether the limits allow more.
    /// If not, the writer should close what it has open, so that the output stays well-formed.
    fn has_room(&mut self) -> io::Result<bool> {
        if self.text.len() >= 1 << 15 {
            self.send("")?;
            let too_large = (self.written > self.budget.limits.size).then_some(Limit::Size);
            self.limit = self.limit.or(too_large).or(self.budget.enforce_limits(0).err());
        }
        Ok(self.limit.is_none())
    }

    /// Counts work on `symbols` that writes nothing, and says whether the limits allow more.
    fn draw(&mut self, symbols: usize) -> bool {
        self.limit = self.limit.or(self.budget.draw(symbols as u64, 0).err());
        self.limit.is_none()
    }

    /// As [`Self::has_room`], for beginning the derivation at `index`.
    fn may_begin(&mut self, index: usize) -> io::Result<bool> {
        self.limit =
            self.limit.or((index > 0 && self.budget.elapsed() > self.time).then_some(Limit::Time));
        self.has_room()
    }

    /// The next of `steps`, if there is one and the limits allow it.
    fn next_step(&mut self, steps: &mut Steps) -> io::Result<Option<Step>> {
        if !self.has_room()? {
            return Ok(None);
        }
        let step = steps.next();
        self.limit = step.as_ref().err().copied();
        Ok(step.ok().flatten())
    }
}
