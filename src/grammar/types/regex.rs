//! From the notation of the `regex` crate to codes.

use regex_syntax::hir::{self, Hir, HirKind};
use regex_syntax::{Error, ast};
use rustc_hash::FxHashMap;

use super::{Class, Code, EMPTY, Type};
use crate::syntax::Mistake;

/// The longest regex, in bytes.
const MAX_LENGTH: usize = 10_000;
/// How deep a regex may nest.
const MAX_NESTING: u32 = 100;
/// The most parts a regex may have once its counted repetitions are written out.
const MAX_PARTS: usize = 100_000;

const LOOKAHEAD: &str =
    "look ahead in the rule's body instead: `&x ~/a/` reads &x unless an a comes next";
const BOUNDARY: &str =
    r"for the end of a word, put `~/\w/` after it in the rule's body; a token needs neither";
const ENDS: &str = "leave it out; for the end of the input, put `~/(?s:.)/` in the rule's body";

/// What a regex is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To say which texts are members. Whether a quantifier is lazy makes no difference to that.
    Membership,
    /// To say where a token or a piece of layout ends, which is after the longest member.
    Lexing,
}

impl Type {
    /// Reads `regex`. A mistake's span is within it.
    pub fn new(name: &str, regex: &str, purpose: Purpose) -> Result<Self, Mistake> {
        let all = |message: String| Mistake::new(0..regex.len(), message);
        if regex.len() > MAX_LENGTH {
            return Err(all(format!("this regex is longer than the limit of {MAX_LENGTH} bytes")));
        }
        let mut parser = regex_syntax::ParserBuilder::new().nest_limit(MAX_NESTING).build();
        let hir = parser.parse(regex).map_err(|error| {
            let (span, cause, help) = match &error {
                Error::Parse(error) => {
                    let looks = *error.kind() == ast::ErrorKind::UnsupportedLookAround;
                    (error.span(), error.kind().to_string(), looks.then_some(LOOKAHEAD))
                }
                Error::Translate(error) => (error.span(), error.kind().to_string(), None),
                _ => return all(error.to_string()),
            };
            let span = span.start.offset..span.end.offset;
            Mistake { span, message: format!("in this regex: {cause}"), help }
        })?;
        let anchors = hir.properties().look_set();
        if !anchors.is_empty() {
            let cause = "a type takes no anchor such as ^, $ or \\b: it describes whole members";
            return Err(all(cause.to_owned()).help(if anchors.contains_word() {
                BOUNDARY
            } else {
                ENDS
            }));
        }
        let parts = parts(&hir);
        if parts > MAX_PARTS {
            return Err(all(format!(
                "written out, this regex has more than the limit of {MAX_PARTS} parts"
            )));
        }
        let mut builder = Builder { codes: vec![Code::Empty], ..Builder::default() };
        let whole = builder.code(&hir, EMPTY);
        let is_run = matches!(hir.kind(), HirKind::Repetition(repetition)
            if repetition.max.is_none() && lengths(&repetition.sub) == (1, 1));
        let ((shortest, longest), name) = (lengths(&hir), name.to_owned());
        let Builder { codes, classes, .. } = builder;
        let lengths = shortest..=longest;
        let read = Self { name, codes, classes, whole, endings: 1, lengths, is_run, parts };
        if purpose == Purpose::Membership || !has_lazy_quantifier(&hir) {
            return Ok(read);
        }
        read.leftmost_first(MAX_PARTS).ok_or_else(|| {
            all(format!(
                "with its lazy quantifiers worked out, this regex has more than the limit of {MAX_PARTS} parts"
            ))
            .help("make its counted repetitions shorter, or say what a lazy one may not pass, as in [^;]*;")
        })
    }
}

fn has_lazy_quantifier(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || hir.kind().subs().iter().any(has_lazy_quantifier)
}

fn literal(literal: &hir::Literal) -> impl DoubleEndedIterator<Item = char> {
    // The parser refuses any regex that could match bytes which are not UTF-8.
    std::str::from_utf8(&literal.0).unwrap_or_default().chars()
}

fn parts(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(text) => literal(text).count(),
        HirKind::Repetition(repetition) => {
            let copies = repetition.max.unwrap_or(repetition.min.saturating_add(1));
            parts(&repetition.sub).saturating_mul(copies as usize).saturating_add(1)
        }
        kind => kind.subs().iter().map(parts).fold(1, usize::saturating_add),
    }
}

/// Bounds on the length, in terminals, of what `hir` matches.
fn lengths(hir: &Hir) -> (u32, u32) {
    let subs = hir.kind().subs().iter().map(lengths);
    match hir.kind() {
        HirKind::Literal(text) => (literal(text).count() as u32, literal(text).count() as u32),
        HirKind::Class(_) => (1, 1),
        HirKind::Repetition(repetition) => {
            let (shortest, longest) = lengths(&repetition.sub);
            let most = repetition.max.unwrap_or(u32::MAX);
            (shortest.saturating_mul(repetition.min), longest.saturating_mul(most))
        }
        HirKind::Alternation(_) => subs.fold((u32::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1))),
        _ => subs.fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1))),
    }
}

/// Makes the same choices, in the same order, as the `regex` crate's automaton has.
#[derive(Default)]
struct Builder {
    codes: Vec<Code>,
    classes: Vec<Class>,
    /// The class made for each node of the regex, which repetition visits many times.
    made: FxHashMap<*const Hir, usize>,
    /// That of each single terminal.
    terminals: FxHashMap<char, usize>,
}

impl Builder {
    fn add(&mut self, code: Code) -> u32 {
        self.codes.push(code);
        self.codes.len() as u32 - 1
    }

    /// The code for `hir · then`, unless that matches nothing.
    fn code(&mut self, hir: &Hir, then: u32) -> Option<u32> {
        match hir.kind() {
            HirKind::Literal(text) => Some(literal(text).rev().fold(then, |then, c| {
                let class = *self.terminals.entry(c).or_insert_with(|| {
                    self.classes.push(vec![c..=c]);
                    self.classes.len() - 1
                });
                self.add(Code::Terminal { class, then })
            })),
            HirKind::Class(class) if class.is_empty() => None,
            HirKind::Class(class) => {
                let class = *self.made.entry(hir).or_insert_with(|| {
                    self.classes.push(ranges(class));
                    self.classes.len() - 1
                });
                Some(self.add(Code::Terminal { class, then }))
            }
            HirKind::Alternation(subs) => {
                let codes: Vec<u32> = subs.iter().filter_map(|sub| self.code(sub, then)).collect();
                (!codes.is_empty()).then(|| self.add(Code::Either(codes)))
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, then),
            kind => kind.subs().iter().try_rfold(then, |then, sub| self.code(sub, then)),
        }
    }

    fn repetition(&mut self, repetition: &hir::Repetition, then: u32) -> Option<u32> {
        let &hir::Repetition { min, max, greedy, ref sub } = repetition;
        let choice = |again: Option<u32>| {
            let ways = if greedy { [again, Some(then)] } else { [Some(then), again] };
            Code::Either(ways.into_iter().flatten().collect())
        };
        let (tail, copies) = match max {
            Some(max) => {
                let optional = (min..max).fold(then, |later, _| {
                    let again = self.code(sub, later);
                    self.add(choice(again))
                });
                (optional, min)
            }
            None => {
                let after = self.add(Code::Empty);
                let again = self.code(sub, after);
                self.codes[after as usize] = choice(again);
                match min {
                    // `x*` is `(x+)?` here, so that an empty `x` leaves the loop in its turn.
                    0 if lengths(sub).0 == 0 => (self.add(choice(again)), 0),
                    0 => (after, 0),
                    _ => (again?, min - 1),
                }
            }
        };
        (0..copies).try_fold(tail, |then, _| self.code(sub, then))
    }
}

fn ranges(class: &hir::Class) -> Class {
    match class {
        hir::Class::Unicode(class) => {
            class.iter().map(|range| range.start()..=range.end()).collect()
        }
        hir::Class::Bytes(class) => {
            class.iter().map(|range| range.start().into()..=range.end().into()).collect()
        }
    }
}
