//! From what is expected to texts that can be put in.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::units::is_in_word;
use crate::algebra::{Atom, Store, Value};
use crate::engine::{Expected, Wants, Watches};
use crate::grammar::Definition;
use crate::grammar::lexicon::{Spelling, TokenId};
use crate::grammar::types::{Class, Codes, Type, holds};
use crate::sorting::Order;

/// The most texts for one place.
const MOST: usize = 128;
/// The most states of a type that are searched for a member.
const MAX_STATES: usize = 4096;
/// The longest text that a pattern is offered.
const MAX_KNOWN: u32 = 256;
/// The characters that are taken from a class if it has them.
const PLAIN: [char; 7] = ['x', '1', '0', 'a', 'A', ' ', '\n'];
/// How many of a blank may be missing from an indentation.
const INDENTS: [usize; 4] = [2, 3, 4, 8];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Insertion {
    pub text: String,
    /// Whether layout may stand around it.
    pub is_token: bool,
    /// Whether another text would do as well for the syntax, as for a name.
    pub is_guess: bool,
}

/// A word near an error, and the token that it is.
pub(super) type Word = (String, Option<TokenId>);

fn one_of(class: &Class) -> Option<char> {
    let printable = || class.iter().flat_map(|it| it.clone().take(64)).find(|c| !c.is_control());
    let plain = PLAIN.into_iter().find(|&c| holds(class, c));
    plain.or_else(printable).or(class.first().map(|range| *range.start()))
}

/// A shortest text, but for the empty one, that takes `codes` to the end of a member.
fn completion(of: &Type, codes: Codes) -> Option<String> {
    let (mut pending, mut seen) = (VecDeque::from([(codes, String::new())]), FxHashSet::default());
    while let Some((codes, text)) = pending.pop_front().filter(|_| seen.len() < MAX_STATES) {
        if Type::is_final(&codes) && !text.is_empty() {
            return Some(text);
        }
        let next = one_of(&of.next_terminals(&codes))
            .into_iter()
            .chain(of.first(&codes).filter_map(one_of));
        let steps = next.map(|c| (of.rest(c, &codes), format!("{text}{c}")));
        pending.extend(steps.filter(|(codes, _)| seen.insert(codes.clone())));
    }
    None
}

/// Those that would close the most come first. A name may have to be one that is declared, or one that is
/// used later, so `words` are offered too.
pub(super) fn insertions(
    wants: &Wants,
    words: &[Word],
    definition: &Definition,
    (store, watches): (&Store, &Watches),
) -> Vec<Insertion> {
    let terminals = |text: Value| store.atoms_of(text).filter_map(Atom::terminal);
    let mut ranked = Vec::from_iter(&wants.expected);
    ranked
        .order_by_key(|(expected, rank)| (rank.start, !wants.closing.contains(*expected), **rank));
    // A pair that is about to read may know the text that its pattern needs, as an end tag knows its name.
    let pairs =
        wants.watchpoints.keys().filter_map(|&(point, start)| watches.unfinished(point, start));
    let known = pairs
        .take(1)
        .flat_map(|visit| &visit.values)
        .filter(|it| (1..=MAX_KNOWN).contains(&it.len()));
    let known = Vec::from_iter(
        known.filter_map(|&it| store.atoms_of(it).map(Atom::terminal).collect::<Option<String>>()),
    );
    let (mut first, mut later) = (Vec::new(), Vec::new());
    for (expected, _) in ranked {
        let texts: Vec<String> = match expected {
            Expected::Token(token) => match &definition.lexicon.tokens[*token].1 {
                Spelling::Fixed(text) => vec![text.clone()],
                Spelling::Kind(of) => Vec::from_iter(completion(
                    &definition.types[*of],
                    definition.types[*of].start(),
                )),
            },
            Expected::Literal(text) => vec![terminals(*text).collect()],
            Expected::Terminal(c) => vec![c.to_string()],
            Expected::Type(of, codes) => {
                Vec::from_iter(completion(&definition.types[*of], codes.clone()))
            }
            Expected::Class(class) => Vec::from_iter(one_of(class).map(String::from)),
            Expected::OneOf(set) => terminals(*set).take(PLAIN.len()).map(String::from).collect(),
            Expected::NoneOf(set) => Vec::from_iter(
                PLAIN.into_iter().find(|&c| terminals(*set).all(|it| it != c)).map(String::from),
            ),
            Expected::Anything | Expected::End => Vec::new(),
        };
        // A word among tokens is a soft keyword.
        let is_keyword = |text: Value| terminals(text).all(is_in_word) && text.len() > 1;
        let is_token = matches!(*expected, Expected::Token(_))
            || matches!(*expected, Expected::Literal(text) if is_keyword(text));
        let is_guess = match *expected {
            Expected::Token(token) => {
                matches!(definition.lexicon.tokens[token].1, Spelling::Kind(_))
            }
            _ => matches!(expected, Expected::Type(..)),
        };
        let is_member = |text: &&String| match expected {
            Expected::Type(of, codes) => {
                *codes == definition.types[*of].start() && definition.types[*of].contains(text)
            }
            Expected::Token(token) => {
                matches!(definition.lexicon.tokens[*token].1, Spelling::Kind(of) if definition.types[of].contains(text))
            }
            _ => false,
        };
        first.extend(known.iter().filter(is_member).map(|text| Insertion {
            text: text.clone(),
            is_token,
            is_guess,
        }));
        let fits = |(word, token): &&Word| match expected {
            Expected::Token(kind) => *token == Some(*kind),
            Expected::Terminal(c) => word.starts_with(*c),
            Expected::Type(of, _) => definition.types[*of].contains(word),
            _ => false,
        };
        later.extend(words.iter().filter(fits).map(|(word, _)| Insertion {
            text: word.clone(),
            is_token,
            is_guess,
        }));
        for text in texts {
            let indents = INDENTS.iter().filter(|_| text == " " || text == "\t");
            later.extend(indents.map(|&count| Insertion {
                text: text.repeat(count),
                is_token,
                is_guess,
            }));
            first.push(Insertion { text, is_token, is_guess });
        }
    }
    IndexSet::<_>::from_iter(first.into_iter().chain(later)).into_iter().take(MOST).collect()
}
