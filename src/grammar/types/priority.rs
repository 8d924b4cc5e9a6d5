//! Lazy quantifiers, for a lexer that knows only the longest match.
//!
//! The `regex` crate runs a regex's codes as threads in order of preference. A thread that matches
//! ends all those after it, and the last match stands (Cox, *Regular Expression Matching: the Virtual
//! Machine Approach*). Each list of threads is a state of an automaton. So the texts at whose end
//! some thread matches are a type, and its longest member at a place is what the crate matches there.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Class, Code, EMPTY, Type, holds};
use crate::sorting::Order;

/// The codes that may be looked at for each part that the result is allowed.
const WORK_PER_PART: usize = 200;

/// Codes that are empty or start with a terminal, the preferred one first. Only the last can be empty.
type Threads = Vec<u32>;

impl Type {
    /// The type of what this one matches leftmost-first, unless that has more than `max_parts`.
    pub(super) fn leftmost_first(self, max_parts: usize) -> Option<Self> {
        let Some(whole) = self.whole else { return Some(self) };
        let (classes, mut work) = (disjoint(&self.classes), 0);
        let mut states = IndexSet::<_, FxBuildHasher>::default();
        states.insert(self.threads(vec![whole], &mut work));
        // For each state, its classes and the states that they lead to.
        let mut rows: Vec<Vec<(usize, usize)>> = Vec::new();
        let mut parts = 0;
        while let Some(threads) = states.get_index(rows.len()).cloned() {
            let mut row = Vec::new();
            for (class, ranges) in classes.iter().enumerate() {
                let rest = threads.iter().filter_map(|&it| self.after(*ranges[0].start(), it));
                let next = self.threads(rest.collect(), &mut work);
                work += threads.len();
                if work > max_parts * WORK_PER_PART {
                    return None;
                }
                row.extend((!next.is_empty()).then(|| (class, states.insert_full(next).0)));
            }
            parts += row.len();
            if parts > max_parts {
                return None;
            }
            rows.push(row);
        }
        // The choice of each state comes first, and then the terminals.
        let code_of = |state: usize| 1 + state as u32;
        let (mut codes, mut terminals) = (vec![Code::Empty], Vec::new());
        for (threads, row) in states.iter().zip(&rows) {
            let first = code_of(states.len() + terminals.len());
            let ending = threads.last().copied().filter(|&code| code == EMPTY);
            codes.push(Code::Either((first..).take(row.len()).chain(ending).collect()));
            terminals.extend(
                row.iter().map(|&(class, next)| Code::Terminal { class, then: code_of(next) }),
            );
        }
        codes.extend(terminals);
        let parts = self.parts.max(parts);
        Some(Self { codes, classes, whole: Some(code_of(0)), is_run: false, parts, ..self })
    }

    /// Replaces each choice among `codes` by its alternatives, up to the first match.
    fn threads(&self, mut codes: Vec<u32>, work: &mut usize) -> Threads {
        let (mut seen, mut threads) = (FxHashSet::default(), Threads::new());
        codes.reverse();
        while let Some(code) = codes.pop().filter(|_| threads.last() != Some(&EMPTY)) {
            *work += 1;
            match &self.codes[code as usize] {
                _ if !seen.insert(code) => {}
                Code::Either(alternatives) => codes.extend(alternatives.iter().rev()),
                _ => threads.push(code),
            }
        }
        threads
    }
}

/// The terminals of `classes`, in as few classes as none of those divides.
fn disjoint(classes: &[Class]) -> Vec<Class> {
    let classes = IndexSet::<_, FxBuildHasher>::from_iter(classes);
    let ranges = classes.iter().copied().flatten();
    let edges = ranges.flat_map(|it| [Some(*it.start()), (*it.end()..=char::MAX).nth(1)]);
    let mut edges = Vec::from_iter(FxHashSet::from_iter(edges.flatten()));
    edges.order();
    let mut by_holders = IndexMap::<Vec<usize>, Class, FxBuildHasher>::default();
    for (place, &start) in edges.iter().enumerate() {
        let end = edges.get(place + 1).and_then(|&next| (start..next).next_back());
        let holders = Vec::from_iter((0..classes.len()).filter(|&it| holds(classes[it], start)));
        if !holders.is_empty() {
            by_holders.entry(holders).or_default().push(start..=end.unwrap_or(char::MAX));
        }
    }
    by_holders.into_values().collect()
}
