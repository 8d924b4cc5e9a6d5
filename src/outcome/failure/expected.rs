//! What could have come next: all of it for JSON, and what matters most for a person.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Atom, Store, Value, abridge, quote};
use crate::engine::{Expected, Rank, Runner, Wants};
use crate::grammar::lexicon::Spelling;
use crate::grammar::types::{Class, Codes, TypeId};
use crate::sorting::Order;

/// The characters of one expectation that a report shows.
const WIDTH: usize = 32;
/// A report lists so many, or all if there are at most two more.
const SHOWN: usize = 8;
/// The fewest characters that are shown as a range.
const SHORTEST_RANGE: usize = 3;
/// The most characters that are listed in the place of a library's type.
const MAX_CHARACTERS: usize = 128;
const END: &str = "end of input";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Character(char),
    /// A type of which a member has begun.
    Begun,
    /// Whatever is only white space, a character too.
    White,
    /// What the author calls some expectations.
    Description,
    Other,
}

/// Something that could have come where an input goes wrong.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Expectation {
    /// Just this text: a fixed token, or plain text.
    Text(String),
    /// Any text of a kind of token, of a type or of a set of characters, by its name.
    Kind(String),
    /// The end of the input.
    End,
}

/// Each expectation by what it is called, and all that those stand for.
pub(super) struct Expectations {
    called: BTreeMap<String, (Rank, Sort)>,
    each: BTreeSet<Expectation>,
}

impl Expectations {
    pub fn new(wants: &Wants, runner: &Runner, store: &Store) -> Self {
        let (definition, mut called, mut each) =
            (&runner.compiled.definition, BTreeMap::new(), BTreeSet::new());
        let mut call = |spelling, rank: Rank, sort| {
            let (best, _) = called.entry(spelling).or_insert((rank, sort));
            *best = rank.min(*best);
        };
        for (expected, &rank) in &wants.expected {
            let token = if let Expected::Token(token) = *expected {
                Some(&definition.lexicon.tokens[token])
            } else {
                None
            };
            let description = token.and_then(|(operator, _)| definition.description(*operator));
            for (spelling, sort) in spell(expected, runner, store) {
                each.insert(match (expected, token, sort) {
                    (Expected::End, ..) => Expectation::End,
                    (_, Some((_, Spelling::Fixed(text))), _) => Expectation::Text(text.clone()),
                    (Expected::Literal(text), ..) => Expectation::Text(
                        store.atoms_of(*text).filter_map(Atom::terminal).collect(),
                    ),
                    (.., Sort::Character(c)) | (&Expected::Terminal(c), ..) => {
                        Expectation::Text(c.into())
                    }
                    _ => Expectation::Kind(spelling.clone()),
                });
                match description {
                    _ if !wants.undescribed.contains(expected) => {}
                    Some(description) => call(description.to_owned(), rank, Sort::Description),
                    None => call(spelling, rank, sort),
                }
            }
        }
        for (&operator, &rank) in &wants.described {
            call(
                definition.description(operator).unwrap_or_default().to_owned(),
                rank,
                Sort::Description,
            );
        }
        Self { called, each }
    }

    pub fn each(&self) -> Vec<Expectation> {
        self.each.iter().cloned().collect()
    }

    pub fn is_empty(&self) -> bool {
        self.called.is_empty()
    }

    /// In byte order.
    pub fn all(&self) -> Vec<String> {
        self.called.keys().cloned().collect()
    }

    /// Where the innermost rule began that cannot end here, if there is one.
    pub fn unfinished(&self) -> Option<u32> {
        self.called
            .values()
            .map(|(rank, _)| rank.start)
            .min()
            .filter(|_| !self.called.contains_key(END))
    }

    /// A short list, such as `']', ',', 'a'..'z' or 12 more`.
    pub fn summary(&self) -> String {
        let only_white = self.called.values().all(|(_, sort)| *sort == Sort::White);
        let (mut items, mut characters) = (Vec::new(), BTreeMap::new());
        for (spelling, &(rank, sort)) in self.called.iter().filter(|(spelling, _)| *spelling != END)
        {
            match sort {
                Sort::White if !only_white => {}
                Sort::Character(c) if c.is_alphanumeric() || !c.is_ascii() => {
                    characters.insert(c, rank);
                }
                Sort::Description => items.push((rank, spelling.clone())),
                Sort::Begun => items.push((rank, format!("more of {}", abridge(spelling, WIDTH)))),
                _ => items.push((rank, abridge(spelling, WIDTH))),
            }
        }
        let characters = Vec::from_iter(characters);
        let show = |c: char| abridge(&quote(&c.to_string()), WIDTH);
        for run in characters.chunk_by(|(a, _), (b, _)| u32::from(*a) + 1 == u32::from(*b)) {
            match run.iter().map(|&(_, rank)| rank).min().filter(|_| run.len() >= SHORTEST_RANGE) {
                Some(rank) => items
                    .push((rank, format!("{}..{}", show(run[0].0), show(run[run.len() - 1].0)))),
                None => items.extend(run.iter().map(|&(c, rank)| (rank, show(c)))),
            }
        }
        items.order();
        let count = if items.len() > SHOWN + 2 { SHOWN } else { items.len() };
        let others = items.len() - count;
        let mut shown: Vec<String> = items.into_iter().take(count).map(|(_, it)| it).collect();
        shown.extend(self.called.contains_key(END).then(|| END.to_owned()));
        shown.extend((others > 0).then(|| format!("{others} more")));
        match shown.split_last() {
            Some((last, others @ [_, ..])) => format!("{} or {last}", others.join(", ")),
            _ => shown.concat(),
        }
    }
}

fn character(c: char) -> (String, Sort) {
    (quote(&c.to_string()), if c.is_whitespace() { Sort::White } else { Sort::Character(c) })
}

fn spell(expected: &Expected, runner: &Runner, store: &Store) -> Vec<(String, Sort)> {
    let terminals = |text: Value| store.atoms_of(text).filter_map(Atom::terminal);
    let whole = |text: Value| store.spell_up_to(text, &runner.operators, usize::MAX / 8);
    let white_if = |is_white| if is_white { Sort::White } else { Sort::Other };
    match *expected {
        Expected::Terminal(terminal) => vec![character(terminal)],
        Expected::OneOf(text) => terminals(text).map(character).collect(),
        Expected::Literal(text) if text.len() == 1 => terminals(text).map(character).collect(),
        Expected::Literal(text) => {
            vec![(whole(text), white_if(terminals(text).all(char::is_whitespace)))]
        }
        Expected::NoneOf(Value::EMPTY) => vec![("any character".to_owned(), Sort::Other)],
        Expected::NoneOf(text) => vec![(format!("any character but {}", whole(text)), Sort::Other)],
        Expected::Type(of, ref codes) => spell_type(of, codes, runner),
        Expected::Class(ref class) => spell_class(class),
        Expected::Token(token) => {
            let (operator, _) = &runner.compiled.definition.lexicon.tokens[token];
            vec![(runner.operators.name(*operator).to_owned(), Sort::Other)]
        }
        // A deferred pair takes anything, and says what is wrong with it later, as a guard.
        Expected::Anything => Vec::new(),
        Expected::End => vec![(END.to_owned(), Sort::Other)],
    }
}

/// A type by its name, or if that is a library's own, by the characters that it could go on with.
fn spell_type(id: TypeId, codes: &Codes, runner: &Runner) -> Vec<(String, Sort)> {
    let definition = &runner.compiled.definition;
    let of = &definition.types[id];
    let next = of.next_terminals(codes);
    let mut libraries = definition.files.iter().skip(1).filter(|file| file.path.is_none());
    let is_inner = libraries.any(|file| file.types.iter().any(|(own, _)| *own == id));
    match next.len() {
        0 => Vec::new(),
        _ if is_inner => spell_class(&next),
        _ if of.classes().iter().flatten().cloned().flatten().all(char::is_whitespace) => {
            vec![(of.name.clone(), Sort::White)]
        }
        _ => vec![(of.name.clone(), if *codes == of.start() { Sort::Other } else { Sort::Begun })],
    }
}

fn spell_class(class: &Class) -> Vec<(String, Sort)> {
    let next: Vec<char> = class.iter().cloned().flatten().take(MAX_CHARACTERS + 1).collect();
    match next.len() {
        ..=MAX_CHARACTERS => next.into_iter().map(character).collect(),
        _ => vec![("a character".to_owned(), Sort::Other)],
    }
}
