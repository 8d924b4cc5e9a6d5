//! Types that are made of others: the lexer's, that of any amount of layout, and those of operators.

use std::collections::BTreeMap;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashMap;

use super::{Class, Code, EMPTY, Type};

/// Makes the codes of a type from its end to its start. They need not all match something.
pub(crate) struct Composer {
    codes: Vec<Code>,
    classes: Vec<Class>,
    endings: u32,
    /// The class of each single terminal.
    terminals: FxHashMap<char, usize>,
    ranges: usize,
}

impl Composer {
    /// The code that follows a whole member.
    pub const END: u32 = EMPTY;

    pub fn new(endings: u32) -> Self {
        let (classes, terminals, ranges) = Default::default();
        Self {
            codes: (0..endings).map(|_| Code::Empty).collect(),
            classes,
            endings,
            terminals,
            ranges,
        }
    }

    /// How much room the type takes, in codes and ranges.
    pub fn size(&self) -> usize {
        self.codes.len() + self.ranges
    }

    fn add(&mut self, code: Code) -> u32 {
        self.codes.push(code);
        self.codes.len() as u32 - 1
    }

    fn class(&mut self, class: Class) -> usize {
        self.ranges += class.len();
        self.classes.push(class);
        self.classes.len() - 1
    }

    /// A code that matches whatever is [offered](Self::offer) to it.
    pub fn choice(&mut self) -> u32 {
        self.add(Code::Either(Vec::new()))
    }

    pub fn offer(&mut self, choice: u32, code: u32) {
        if let Code::Either(codes) = &mut self.codes[choice as usize] {
            codes.push(code);
        }
    }

    /// The code for `terminal · then`.
    pub fn terminal(&mut self, terminal: char, then: u32) -> u32 {
        let known = self.terminals.get(&terminal).copied();
        let class = known.unwrap_or_else(|| self.class(vec![terminal..=terminal]));
        self.terminals.insert(terminal, class);
        self.add(Code::Terminal { class, then })
    }

    /// The number that the next code will have. Those of an included type are moved up by it.
    pub fn next_code(&self) -> u32 {
        self.codes.len() as u32
    }

    /// The code for `other · then`.
    pub fn include(&mut self, other: &Type, then: u32) -> u32 {
        let (first_code, first_class) = (self.next_code(), self.classes.len());
        let moved = |code: u32| if code == EMPTY { then } else { first_code + code };
        other.classes.iter().for_each(|class| _ = self.class(class.clone()));
        self.codes.extend(other.codes.iter().map(|code| match code {
            Code::Empty => Code::Empty,
            &Code::Terminal { class, then } => {
                Code::Terminal { class: first_class + class, then: moved(then) }
            }
            Code::Either(codes) => Code::Either(codes.iter().copied().map(moved).collect()),
        }));
        other.whole.map_or_else(|| self.choice(), moved)
    }

    pub fn finish(self, name: &str, whole: u32) -> Type {
        let Self { codes, classes, endings, .. } = self;
        let (name, whole, lengths) = (name.to_owned(), Some(whole), 0..=u32::MAX);
        let mut made =
            Type { name, codes, classes, whole, endings, lengths, is_run: false, parts: 0 };
        let is_last = |&code: &u32| matches!(made.codes[code as usize], Code::Terminal { then, .. } if made.unfold(vec![then]) == [EMPTY]);
        if made.start().iter().all(is_last) {
            made.lengths = 1..=1;
        }
        made
    }
}

impl Type {
    /// One of some `characters`, or one that is none of them.
    pub fn of_characters(characters: impl Iterator<Item = char>, is_negated: bool) -> Self {
        let mut set = ClassUnicode::new(characters.map(|it| ClassUnicodeRange::new(it, it)));
        if is_negated {
            set.negate();
        }
        let mut composer = Composer::new(1);
        let class = composer.class(set.iter().map(|range| range.start()..=range.end()).collect());
        let whole = composer.add(Code::Terminal { class, then: EMPTY });
        composer.finish("a set of characters", whole)
    }

    /// Any number of members of this type.
    pub fn repeated(&self) -> Self {
        let mut composer = Composer::new(1);
        let choice = composer.choice();
        let again = composer.include(self, choice);
        composer.offer(choice, again);
        composer.offer(choice, EMPTY);
        composer.finish(&self.name, choice)
    }

    /// The union of some types and texts, each with an ending of its own. The texts share their
    /// prefixes, so that a state has few codes however many of them there are.
    pub fn union(alternatives: Vec<Result<&Self, &str>>) -> Self {
        let mut composer = Composer::new(alternatives.len() as u32);
        let root = composer.choice();
        let mut children = BTreeMap::<(u32, char), u32>::new();
        for (ending, alternative) in (0..).zip(alternatives) {
            let node =
                alternative.err().unwrap_or_default().chars().fold(root, |node, terminal| {
                    *children.entry((node, terminal)).or_insert_with(|| {
                        let child = composer.choice();
                        let step = composer.terminal(terminal, child);
                        composer.offer(node, step);
                        child
                    })
                });
            let rest = alternative.map_or(ending, |of| composer.include(of, ending));
            composer.offer(node, rest);
        }
        composer.finish("a token", root)
    }
}
