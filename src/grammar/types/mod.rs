//! Regular types, decided by Park and Lee's `first` and `rest`.
//!
//! A *code* is a regular expression, here always one that is left to match after some prefix of a
//! member. A type has finitely many, so they are numbered once, when its regex is read.

mod automaton;
mod compose;
mod dead_ends;
mod path;
mod priority;
mod regex;

use std::ops::RangeInclusive;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::id::id;
use crate::limits::bytes_of;
use crate::sorting::Order;

pub(crate) use automaton::{Ascii, Automata, Exploration, Extent, State};
pub(crate) use compose::Composer;
pub(crate) use dead_ends::{Checkpoint, STRIDE, Text};
pub(crate) use path::Paths;
pub(crate) use regex::Purpose;

id! {
    /// A type's place in its grammar's list.
    TypeId
}

/// Sorted ranges of terminals that do not touch.
pub(crate) type Class = Vec<RangeInclusive<char>>;

/// The most members of a type over which a variable may range.
pub(crate) const MAX_MEMBERS: usize = 256;

/// The code of the empty string.
const EMPTY: u32 = 0;

#[derive(Debug)]
enum Code {
    Empty,
    /// `d · c`, for each terminal `d` of a class.
    Terminal {
        class: usize,
        then: u32,
    },
    /// The preferred one comes first.
    Either(Vec<u32>),
}

/// A set of strings of terminals. Each of its codes matches something.
#[derive(Debug)]
pub(crate) struct Type {
    /// As messages call it.
    pub name: String,
    codes: Vec<Code>,
    classes: Vec<Class>,
    /// `None` if the type has no members.
    whole: Option<u32>,
    /// How many codes, from the first, are empty. Only a [union](Self::union) has several.
    endings: u32,
    /// No member is shorter, and none is longer. `u32::MAX` stands for no bound.
    pub lengths: RangeInclusive<u32>,
    /// Whether it is one class repeated, so that any stretch of a member that is long enough is one.
    is_run: bool,
    /// What it counts for against the limits on regexes. One that is made of others has none.
    pub parts: usize,
}

/// A set of codes, each of them empty or starting with a terminal, in order.
pub(crate) type Codes = Vec<u32>;

impl Type {
    /// The codes to match at the start of a member.
    pub fn start(&self) -> Codes {
        self.unfold(self.whole.into_iter().collect())
    }

    /// The classes of terminals with which a match of `codes` can start.
    pub fn first<'a>(&'a self, codes: &'a [u32]) -> impl Iterator<Item = &'a Class> {
        codes.iter().filter_map(|&code| match self.codes[code as usize] {
            Code::Terminal { class, .. } => Some(&self.classes[class]),
            _ => None,
        })
    }

    /// All those terminals, as one class.
    pub fn next_terminals(&self, codes: &[u32]) -> Class {
        let ranges = self.first(codes).flatten();
        let all =
            ClassUnicode::new(ranges.map(|it| ClassUnicodeRange::new(*it.start(), *it.end())));
        all.iter().map(|range| range.start()..=range.end()).collect()
    }

    /// The codes left to match once `codes` have matched `terminal`.
    pub fn rest(&self, terminal: char, codes: &[u32]) -> Codes {
        self.unfold(codes.iter().filter_map(|&code| self.after(terminal, code)).collect())
    }

    /// What is left of `code` after `terminal`, if it starts with that.
    fn after(&self, terminal: char, code: u32) -> Option<u32> {
        match self.codes[code as usize] {
            Code::Terminal { class, then } if holds(&self.classes[class], terminal) => Some(then),
            _ => None,
        }
    }

    /// Whether `codes` match the empty string.
    pub fn is_final(codes: &[u32]) -> bool {
        codes.first() == Some(&EMPTY)
    }

    /// The first ending among `codes`, if they match the empty string.
    fn ending(&self, codes: &[u32]) -> Option<u32> {
        codes.first().copied().filter(|&code| code < self.endings)
    }

    /// Replaces each choice by its alternatives. That is how a code which can match the empty
    /// string falls through to what follows it, the case that Park and Lee's rules leave out.
    fn unfold(&self, mut pending: Vec<u32>) -> Codes {
        let mut opened = rustc_hash::FxHashSet::default();
        let mut codes = Vec::with_capacity(pending.len());
        while let Some(code) = pending.pop() {
            match &self.codes[code as usize] {
                Code::Either(codes) if opened.insert(code) => pending.extend(codes),
                Code::Either(_) => {}
                _ => codes.push(code),
            }
        }
        codes.sort_unstable();
        codes.dedup();
        codes
    }

    /// Every class that the type's regex mentions.
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// About the bytes that it takes.
    pub fn memory(&self) -> usize {
        bytes_of(&self.codes) + self.classes.iter().map(|class| bytes_of(class)).sum::<usize>()
    }

    pub fn contains(&self, text: &str) -> bool {
        Self::is_final(&text.chars().fold(self.start(), |codes, c| self.rest(c, &codes)))
    }

    /// The longest prefix of `text` that is a member, and its ending.
    pub fn longest_prefix<'a>(&self, text: &'a str) -> Option<(&'a str, u32)> {
        let (mut codes, mut rest, mut longest) = (self.start(), text.chars(), None);
        loop {
            let prefix = &text[..text.len() - rest.as_str().len()];
            longest = self.ending(&codes).map(|ending| (prefix, ending)).or(longest);
            let Some(next) = rest.next().filter(|_| !codes.is_empty()) else { return longest };
            codes = self.rest(next, &codes);
        }
    }

    /// All members, in order, unless there are more than [`MAX_MEMBERS`].
    pub fn members(&self) -> Option<Vec<String>> {
        let mut members = Vec::new();
        // Prefixes of one length. Each leads to a member of its own, so there cannot be many.
        let mut prefixes = vec![(String::new(), self.start())];
        while !prefixes.is_empty() {
            let mut longer = Vec::new();
            for (prefix, codes) in prefixes {
                let ranges = self.first(&codes).flatten();
                let next: std::collections::BTreeSet<char> =
                    ranges.flat_map(|range| range.clone().take(MAX_MEMBERS + 1)).collect();
                members.extend(Self::is_final(&codes).then(|| prefix.clone()));
                if members.len() + longer.len() + next.len() > MAX_MEMBERS {
                    return None;
                }
                // The last takes the prefix itself, so a long member is not copied for each terminal.
                for (mut prefix, c) in std::iter::repeat_n(prefix, next.len()).zip(next) {
                    prefix.push(c);
                    longer.push((prefix, self.rest(c, &codes)));
                }
            }
            prefixes = longer;
        }
        members.order();
        Some(members)
    }
}

pub(crate) fn holds(class: &Class, terminal: char) -> bool {
    let index = class.partition_point(|range| *range.end() < terminal);
    class.get(index).is_some_and(|range| range.contains(&terminal))
}
