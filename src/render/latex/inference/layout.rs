//! Where to split a proof tree so that each part fits the page.
//!
//! Sizes are in points of 10-point type, and are never less than TeX will find.

use std::ops::Range;

/// The text block of a 10-point `article` as `\footnotesize` sees it, less room for a part's name.
pub(super) const PAGE: Size = Size { width: 355.0, height: 520.0 };
/// A row of a conclusion, or the name of a part.
pub(super) const LINE_HEIGHT: f32 = 12.0;
const NAME: Size = Size { width: 36.0, height: LINE_HEIGHT };
/// Between two premises, and between two rows of them.
pub(super) const GAP: Size = Size { width: 11.0, height: 8.0 };
/// A rule's line, with the room around it.
const BAR_HEIGHT: f32 = 4.0;
/// So many premises fit one row, if need be as names.
const FEW_PREMISES: usize = 5;
/// So many premises fit a page, if need be as names. More are gathered in lists.
const MAX_PREMISES: usize = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub width: f32,
    pub height: f32,
}

/// An inference with all that stands over it, or else a bare list of premises.
#[derive(Default)]
pub(super) struct Figure {
    /// The entry of the view that it concludes. A list has none.
    pub entry: Option<usize>,
    /// By their places among the figures.
    pub premises: Vec<usize>,
    /// Whether it is set apart, so that its name stands for it.
    pub is_part: bool,
    size: Size,
}

/// Each figure comes after its premises.
#[derive(Default)]
pub(super) struct Layout(pub Vec<Figure>);

impl Layout {
    /// Adds the inference of `entry` from `premises`, of which it sets apart as few as it can.
    pub fn add(
        &mut self,
        entry: usize,
        mut premises: Vec<usize>,
        conclusion: Size,
        label: f32,
    ) -> usize {
        while premises.len() > MAX_PREMISES {
            premises = premises.chunks(MAX_PREMISES).map(|some| self.add_list(some)).collect();
        }
        let below = conclusion.height + BAR_HEIGHT;
        let above =
            self.fit(&premises, Size { width: PAGE.width - label, height: PAGE.height - below });
        let size =
            Size { width: above.width.max(conclusion.width) + label, height: above.height + below };
        self.0.push(Figure { entry: Some(entry), premises, is_part: false, size });
        self.0.len() - 1
    }

    fn add_list(&mut self, premises: &[usize]) -> usize {
        let size = self.fit(premises, PAGE);
        self.0.push(Figure { entry: None, premises: premises.to_vec(), is_part: true, size });
        self.0.len() - 1
    }

    /// What `figure` takes where it is a premise.
    fn size(&self, figure: usize) -> Size {
        if self.0[figure].is_part { NAME } else { self.0[figure].size }
    }

    /// Sets premises apart until they fit in `room`, and returns what they then take.
    fn fit(&mut self, premises: &[usize], room: Size) -> Size {
        loop {
            let rows = self.rows(premises, room.width);
            let size = self.measure(premises, &rows);
            let whole = premises.iter().copied().filter(|&figure| !self.0[figure].is_part);
            let figures = &self.0;
            let largest = |of: fn(Size) -> f32| {
                move |a: &usize, b: &usize| of(figures[*a].size).total_cmp(&of(figures[*b].size))
            };
            // Under another row a tree seems to follow from it, so rows are only for many axioms.
            let may_stack = |figure: usize| {
                premises.len() > FEW_PREMISES && figures[figure].premises.is_empty()
            };
            let misplaced = whole.clone().filter(|&figure| rows.len() > 1 && !may_stack(figure));
            let apart = if size.width > room.width {
                whole.max_by(largest(|size| size.width))
            } else if size.height > room.height {
                whole.max_by(largest(|size| size.height))
            } else {
                misplaced.max_by(largest(|size| size.width))
            };
            let Some(apart) = apart else { return size };
            self.0[apart].is_part = true;
        }
    }

    /// The stretches of `premises` that make rows of at most `width`.
    pub fn rows(&self, premises: &[usize], width: f32) -> Vec<Range<usize>> {
        let (mut rows, mut used) = (Vec::<Range<usize>>::new(), 0.0);
        for (place, &premise) in premises.iter().enumerate() {
            let own = self.size(premise).width;
            used += GAP.width + own;
            match rows.last_mut() {
                Some(row) if used <= width => row.end += 1,
                _ => {
                    rows.push(place..place + 1);
                    used = own;
                }
            }
        }
        rows
    }

    fn measure(&self, premises: &[usize], rows: &[Range<usize>]) -> Size {
        // Over an axiom's line there is room for its label, or for the dots of a fold.
        let mut all =
            Size { width: 0.0, height: if rows.is_empty() { LINE_HEIGHT } else { -GAP.height } };
        for row in rows {
            let sizes = premises[row.clone()].iter().map(|&premise| self.size(premise));
            let width = sizes.clone().map(|size| size.width + GAP.width).sum::<f32>() - GAP.width;
            all.width = all.width.max(width);
            all.height += GAP.height + sizes.map(|size| size.height).fold(0.0, f32::max);
        }
        all
    }
}
