//! An item as a row of words, each of which knows how it is joined to the one before.

use unicode_width::UnicodeWidthStr;

use super::{Comment, within};
use crate::diagnostic::{Source, Span};
use crate::sorting::Order;
use crate::syntax::tree::{Element, Item, Repetition, Tree};
use crate::syntax::{KEYWORDS, mark};

/// What a line break before a word would part. A long item breaks at the least joints that it has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Joint {
    /// The brackets that are open.
    pub depth: usize,
    pub before: Before,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Before {
    /// A line that looks like a new item which lacks its `->` or `:`. To tuck it into the rule
    /// above would hide that slip from lint.
    Stray,
    Head,
    Premise,
    /// A body, or `=>`.
    Consequence,
    Message,
    /// An argument, a query's `?` or a test's `|`.
    Operand,
    Part,
    /// Only a comment breaks the line here.
    Inseparable,
}

pub(super) struct Word<'a> {
    pub text: &'a str,
    pub width: usize,
    /// The ASCII form of punctuation, and otherwise empty.
    pub mark: &'static str,
    pub joint: Joint,
    pub is_spaced: bool,
    /// Whether the author began a line with it.
    pub began_line: bool,
    /// The comments between it and the word before.
    pub comments: Vec<Comment<'a>>,
}

impl Word<'_> {
    pub fn must_begin_line(&self) -> bool {
        !self.comments.is_empty() || self.joint.before == Before::Stray
    }
}

pub(super) fn of<'a>(item: &Item, span: &Span, source: &'a Source, tree: &Tree) -> Vec<Word<'a>> {
    let (head, strays) = match item {
        Item::Rule(rule) => {
            // After a dangling arrow, a line is surely meant as the body.
            let later = rule.elements().skip(1);
            let strays = later.filter(|element| is_stray(element, span, source));
            (Some(rule.head.span.start), strays.map(|element| element.span().start).collect())
        }
        _ => (None, Vec::new()),
    };
    let mut words: Vec<Word> = Vec::new();
    let repetitions = repetitions(item);
    let (mut depth, mut end, mut follows_infix, mut follows_suffix) = (0, span.start, false, false);
    for lexeme in within(&tree.lexemes, span) {
        let begun = repetitions.partition_point(|it| it.mark.start <= lexeme.start);
        let repetition = repetitions[..begun].last().filter(|it| lexeme.start < it.mark.end);
        let infix = repetition.filter(|it| it.separator.is_some());
        let is_suffix = repetition.is_some() && infix.is_none();
        // `**` is two lexemes, and one word.
        let lexeme = infix.map_or(lexeme, |it| &it.mark);
        if lexeme.start < end {
            continue;
        }
        let text = &source.text[lexeme.clone()];
        let mark = mark(text).unwrap_or_default();
        let last = words.last().map_or("", |word| word.mark);
        let before = match words.as_slice() {
            _ if strays.binary_search(&lexeme.start).is_ok() => Before::Stray,
            _ if Some(lexeme.start) == head => Before::Head,
            _ if repetition.is_some() || follows_infix => Before::Inseparable,
            _ if text.starts_with(|c: char| c.is_ascii_digit()) => Before::Inseparable,
            [name] if name.text.starts_with('@') => Before::Premise,
            // The `?` of a repetition is not that of a query.
            _ => between(if follows_suffix { "" } else { last }, mark),
        };
        let ends_keyword = mark == ":" && head.is_none() && words.len() <= 2;
        let comments = within(&tree.comments, &(end..lexeme.start)).iter();
        words.push(Word {
            text,
            width: text.width(),
            mark,
            joint: Joint { depth, before },
            is_spaced: !ends_keyword && !is_suffix && !is_glued(last, mark),
            began_line: source.line(end) < source.line(lexeme.start),
            comments: comments.map(|span| Comment::new(source, span, Some(end))).collect(),
        });
        depth = depth + usize::from(opens(mark)) - usize::from(closes(mark));
        (end, follows_infix, follows_suffix) = (lexeme.end, infix.is_some(), is_suffix);
    }
    words
}

/// Those anywhere in `item`, in the order of their marks.
fn repetitions(item: &Item) -> Vec<&Repetition> {
    let mut found =
        Vec::from_iter(item.elements().into_iter().filter_map(|element| match element {
            Element::Repetition(repetition) => Some(&**repetition),
            _ => None,
        }));
    found.order_by_key(|repetition| repetition.mark.start);
    found
}

fn is_stray(element: &Element, rule: &Span, source: &Source) -> bool {
    let span = element.span();
    (matches!(element, Element::Pair(_)) || KEYWORDS.contains(&&source.text[span.clone()]))
        && source.is_unindented(span.start, rule.start)
}

fn opens(mark: &str) -> bool {
    matches!(mark, "<" | "[" | "(" | "{")
}

fn closes(mark: &str) -> bool {
    matches!(mark, ">" | "]" | ")" | "}")
}

/// Whether no space goes between words with these marks.
fn is_glued(last: &str, next: &str) -> bool {
    opens(last) || last == "~" || closes(next) || matches!(next, "," | ";" | "[")
}

fn between(last: &str, next: &str) -> Before {
    match (last, next) {
        _ if is_glued(last, next) => Before::Inseparable,
        (";", _) => Before::Premise,
        ("->", _) | (_, "=>") => Before::Consequence,
        (_, "!") => Before::Message,
        ("!" | "@", _) => Before::Inseparable,
        (",", _) | (_, "?" | "|") => Before::Operand,
        (":" | "::=" | "!=" | "=>" | "|" | "?", _) | (_, ":" | "::=" | "!=" | "->") => {
            Before::Inseparable
        }
        _ => Before::Part,
    }
}

pub(super) fn spell(words: &[Word]) -> String {
    let rest =
        words[1..].iter().flat_map(|word| [if word.is_spaced { " " } else { "" }, word.text]);
    std::iter::once(words[0].text).chain(rest).collect()
}
