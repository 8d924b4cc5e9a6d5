//! All characters, sorted into kinds whose members a grammar cannot tell apart.
//!
//! A character that a rule or the start answer mentions is a kind of its own. Two others are of one
//! kind if each class of each type holds both or neither. A rule can still ask whether two of them
//! are equal, so what matters in a text is where a character is repeated, but not which it is.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use crate::algebra::{Operator, Token};
use crate::engine::Runner;
use crate::grammar::rule::{Ahead, open_term};
use crate::grammar::types::{Class, MAX_MEMBERS, TypeId, holds};
use crate::id::id;
use crate::limits::{Budget, Limit};

id! {
    /// A kind's place in its [`Alphabet`].
    KindId
}

pub(super) struct Kind {
    /// Its [`plainest`] members.
    pub members: Vec<char>,
    /// Whether it has more than those.
    pub is_large: bool,
}

pub(super) struct Alphabet {
    pub kinds: Vec<Kind>,
    /// The first character of each run of one kind, in order.
    runs: Vec<(char, KindId)>,
}

impl Alphabet {
    /// The characters of `value` count as mentioned.
    pub fn new(runner: &Runner, value: &[Token], budget: &mut Budget) -> Result<Self, Limit> {
        let (mut terminals, classes) = mentions(runner);
        terminals.extend(value.iter().filter_map(|token| match *token {
            Token::Terminal(terminal) => Some(terminal),
            _ => None,
        }));
        let ranges = classes.iter().flat_map(|class| class.iter().cloned());
        let ranges = ranges.chain(terminals.iter().map(|&c| c..=c));
        let edges =
            ranges.flat_map(|range| [Some(*range.start()), (*range.end()..=char::MAX).nth(1)]);
        let starts: Vec<char> = Vec::from_iter(BTreeSet::from_iter(edges.flatten().chain(['\0'])));
        let mut kinds = IndexMap::<_, Class>::new();
        let mut runs = Vec::new();
        for (index, &start) in starts.iter().enumerate() {
            budget.draw(classes.len() as u64 / 4, kinds.len() * classes.len())?;
            let end = starts.get(index + 1).and_then(|&next| (start..next).next_back());
            let memberships: Vec<bool> = classes.iter().map(|class| holds(class, start)).collect();
            let kind = kinds.entry((terminals.get(&start), memberships));
            runs.push((start, KindId::new(kind.index())));
            kind.or_default().push(start..=end.unwrap_or(char::MAX));
        }
        let kind = |class: Class| Kind {
            members: plainest(&class),
            is_large: class.into_iter().flatten().nth(MAX_MEMBERS).is_some(),
        };
        Ok(Self { kinds: kinds.into_values().map(kind).collect(), runs })
    }

    pub fn kind_of(&self, terminal: char) -> KindId {
        self.runs[self.runs.partition_point(|&(start, _)| start <= terminal) - 1].1
    }
}

/// Up to [`MAX_MEMBERS`] members of `class`, those that are easiest to read first.
pub(super) fn plainest(class: &Class) -> Vec<char> {
    let ascii = ['a'..='z', 'A'..='Z', '0'..='9', '!'..='/', ':'..='@', '['..='`', '{'..='~'];
    let others = [' '..=' ', '¡'..=char::MAX, '\0'..='\x1f', '\x7f'..='\u{a0}'];
    let members = ascii.into_iter().chain(others).flat_map(|part| {
        let within = move |range: &std::ops::RangeInclusive<char>| {
            *range.start().max(part.start())..=*range.end().min(part.end())
        };
        class.iter().flat_map(within)
    });
    members.take(MAX_MEMBERS).collect()
}

/// The terminals and classes of the start answer, and of every rule that it can lead to.
fn mentions(runner: &Runner) -> (BTreeSet<char>, IndexSet<&Class>) {
    let definition = &runner.compiled.definition;
    let (mut terminals, mut types) = (BTreeSet::new(), BTreeSet::<TypeId>::new());
    let mut operators = BTreeSet::<Operator>::new();
    let mut pending = runner.start.to_vec();
    // Any token can keep the lexer from reading another.
    pending.extend(definition.lexicon.tokens.iter().map(|&(token, _)| Token::Constant(token)));
    while let Some(token) = pending.pop() {
        match token {
            Token::Terminal(terminal) => _ = terminals.insert(terminal),
            Token::Constant(operator) | Token::Operator(operator) if operators.insert(operator) => {
                for rule in definition.rules_of(operator).iter().map(|&id| &definition.rules[id]) {
                    pending.extend(
                        [rule.head_term(), open_term(&rule.value), rule.body_term()].concat(),
                    );
                    pending
                        .extend(rule.conditions.iter().flat_map(|differ| open_term(&differ.other)));
                    for lookahead in &rule.lookaheads {
                        match &lookahead.ahead {
                            Ahead::Text(text) => pending.extend(open_term(text)),
                            Ahead::Type(of) => _ = types.insert(*of),
                            Ahead::Token(_) => {}
                        }
                    }
                    types.extend(rule.variables.iter().flat_map(|variable| &variable.types));
                }
            }
            _ => {}
        }
    }
    (terminals, types.into_iter().flat_map(|of| definition.types[of].classes()).collect())
}
