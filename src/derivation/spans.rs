//! From the [`Place`] of an operator in a value to its span: the characters that its rule read, less the
//! layout at their end.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::algebra::{Floor, Place, Store, Value};
use crate::input::Alignment;

/// What a derivation passes that the places in its value depend on.
#[derive(Clone, Copy)]
pub(crate) enum Landmark {
    /// Layout, from one position to another.
    Layout(u32, u32),
    /// A pending place, and the one that it has turned out to be.
    Resolved(Value, Value),
}

/// The spans of one value.
pub(crate) struct Spans {
    /// Where the input lies among the store's atoms.
    input: (u32, u32),
    /// The end and the start of each stretch of layout, in order.
    layouts: Vec<(u32, u32)>,
    resolved: FxHashMap<Value, Value>,
    /// If the text that was read is a repair, the way back to the input.
    pub alignment: Option<Alignment>,
}

/// The layout at the end of an operator's stretch, as positions. A part of that operator which has read
/// nothing there stands before the layout.
pub(crate) type Margin = (u32, u32);

impl Spans {
    pub fn new(input: (u32, u32), landmarks: impl IntoIterator<Item = Landmark>) -> Self {
        let (mut layouts, mut resolved) = (Vec::new(), FxHashMap::default());
        for landmark in landmarks {
            match landmark {
                Landmark::Layout(start, end) => layouts.push((end, start)),
                // Rules that are nested by left recursion may share what they built before they read.
                Landmark::Resolved(pending, place) => {
                    let known = resolved.entry(pending).or_insert(place);
                    *known = if *known == place { place } else { Place::Unknown.to_value() };
                }
            }
        }
        layouts.sort_unstable();
        Self { input, layouts, resolved, alignment: None }
    }

    pub fn memory(&self) -> usize {
        size_of_val(&self.layouts[..]) + 4 * self.resolved.len() * size_of::<Value>()
    }

    fn resolve(&self, place: Place) -> Option<Place> {
        match place {
            Place::Pending { .. } => Place::of(*self.resolved.get(&place.to_value())?),
            _ => Some(place),
        }
        .filter(|&place| place != Place::Unknown)
    }

    /// Whether each operator in `value` has a span.
    pub fn cover(&self, value: Value, store: &Store) -> bool {
        let marks = store.mark(Floor::default(), |marks| marks.reach(value));
        marks.applications().all(|it| store.place_of(it).and_then(|it| self.resolve(it)).is_some())
    }

    /// The span of what is at `place`, as a part of an operator with the margin `outer`; and its own margin.
    #[inline]
    pub fn of(&self, place: Option<Place>, outer: Margin) -> (Range<usize>, Margin) {
        let (span, margin) = self.in_text(place, outer);
        (self.alignment.as_ref().map_or(span.clone(), |it| it.in_input(span)), margin)
    }

    #[inline]
    fn in_text(&self, place: Option<Place>, outer: Margin) -> (Range<usize>, Margin) {
        let (first, last) = self.input;
        let Some(Place::Stretch { start, end }) = place.and_then(|it| self.resolve(it)) else {
            return (0..(last - first) as usize, outer);
        };
        let mut text_end = end;
        while start < text_end
            && let Some(&(own_end, own_start)) =
                self.layouts.get(self.layouts.partition_point(|it| it.0 < text_end))
            && own_end == text_end
        {
            text_end = own_start.max(start);
        }
        let (start, margin) = match start == text_end && outer.0 < start && end <= outer.1 {
            true => (outer.0, outer),
            false => (start, (text_end, end)),
        };
        ((start - first) as usize..(margin.0 - first) as usize, margin)
    }
}
