//! An [`Outline`] spelled out down to kinds of characters, with the length of each shortest text.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::alphabet::{Alphabet, KindId};
use super::outline::{GoalId, Outline, Symbol};
use crate::grammar::Definition;
use crate::grammar::analysis::textless;
use crate::grammar::types::{Codes, Type, TypeId};
use crate::id::id;
use crate::limits::{Budget, Limit, bytes_of};

/// The length of the shortest text, where there is none.
pub(super) const NEVER: usize = usize::MAX;

id! {
    /// A nonterminal's place in its [`Skeleton`].
    Nonterminal
}

/// The nonterminal of the start answer.
pub(super) const START: Nonterminal = Nonterminal(0);
/// The nonterminal that generates every text.
pub(super) const ANYTHING: Nonterminal = Nonterminal(1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    /// One character of a set of kinds, by the set's place in [`Skeleton::sets`].
    Read(usize),
    Call(Nonterminal),
    End,
}

/// A point in a production.
pub(super) struct Dot {
    pub of: Nonterminal,
    pub next: Next,
    /// The length of the shortest text from here to the production's end.
    pub rest: usize,
}

pub(super) struct Skeleton {
    /// Those of one production follow each other.
    pub dots: Vec<Dot>,
    /// The first dot of each of a nonterminal's productions.
    pub productions: Vec<Vec<usize>>,
    /// The length of each nonterminal's shortest text.
    pub shortest: Vec<usize>,
    pub sets: IndexSet<Vec<KindId>, FxBuildHasher>,
}

/// What a nonterminal generates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Goal(GoalId),
    Anything,
    /// What a code of a type matches.
    Code(TypeId, u32),
    Member(TypeId),
}

type Production = (Nonterminal, Vec<Next>);

struct Builder<'a> {
    definition: &'a Definition,
    alphabet: &'a Alphabet,
    meanings: IndexSet<Meaning, FxBuildHasher>,
    sets: IndexSet<Vec<KindId>, FxBuildHasher>,
}

impl Skeleton {
    pub fn new(
        outline: &Outline,
        definition: &Definition,
        alphabet: &Alphabet,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let mut builder = Builder {
            definition,
            alphabet,
            meanings: IndexSet::from_iter([Meaning::Goal(GoalId::START), Meaning::Anything]),
            sets: IndexSet::default(),
        };
        let (mut productions, mut symbols, mut count) = (Vec::new(), 0, 0);
        while let Some(&meaning) = builder.meanings.get_index(count) {
            for body in builder.bodies(meaning, outline) {
                symbols += 1 + body.len();
                budget.draw(1 + body.len() as u64, symbols * size_of::<Dot>())?;
                productions.push((Nonterminal::new(count), body));
            }
            count += 1;
        }
        let shortest = shortest_texts(&productions, count, budget)?;
        productions.retain(|(_, body)| length(body, &shortest) != NEVER);
        drop_textless_calls(&mut productions, count);
        let (dots, sets) = (Vec::new(), builder.sets);
        let mut skeleton = Self { dots, productions: vec![Vec::new(); count], shortest, sets };
        productions.into_iter().for_each(|production| skeleton.add(production));
        Ok(skeleton)
    }

    fn add(&mut self, (of, body): Production) {
        self.productions[of].push(self.dots.len());
        let mut rest = length(&body, &self.shortest);
        for next in body.into_iter().chain([Next::End]) {
            self.dots.push(Dot { of, next, rest });
            rest -= length(&[next], &self.shortest);
        }
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.dots) + bytes_of(&self.productions) + bytes_of(&self.shortest)
    }
}

fn length(body: &[Next], shortest: &[usize]) -> usize {
    let lengths = body.iter().map(|symbol| match *symbol {
        Next::Read(_) => 1,
        Next::Call(callee) => shortest[callee],
        Next::End => 0,
    });
    lengths.fold(0, usize::saturating_add)
}

/// A callee is mostly newer than its caller, so going backwards takes few rounds.
fn shortest_texts(
    productions: &[Production],
    count: usize,
    budget: &mut Budget,
) -> Result<Vec<usize>, Limit> {
    let (mut shortest, mut has_changed) = (vec![NEVER; count], true);
    while std::mem::take(&mut has_changed) {
        budget.draw(productions.len() as u64, 0)?;
        for (of, body) in productions.iter().rev() {
            let own = length(body, &shortest);
            has_changed |= own < shortest[*of];
            shortest[*of] = own.min(shortest[*of]);
        }
    }
    Ok(shortest)
}

/// Takes out the calls that generate no text but the empty one, as those that only compute do.
fn drop_textless_calls(productions: &mut [Production], count: usize) {
    let callee =
        |item: &Next| if let Next::Call(callee) = *item { Some(callee.index()) } else { None };
    let items =
        productions.iter().flat_map(|(of, body)| body.iter().map(|it| (of.index(), callee(it))));
    let is_textless = textless(count, items);
    for (_, body) in productions {
        body.retain(|item| callee(item).is_none_or(|callee| !is_textless[callee]));
    }
}

impl Builder<'_> {
    fn bodies(&mut self, meaning: Meaning, outline: &Outline) -> Vec<Vec<Next>> {
        match meaning {
            Meaning::Goal(goal) => {
                outline.productions[goal].iter().map(|it| self.body(&it.symbols)).collect()
            }
            Meaning::Anything => {
                let any = self.read(KindId::below(self.alphabet.kinds.len()).collect());
                vec![Vec::new(), vec![self.call(Meaning::Anything), any]]
            }
            Meaning::Member(of) => self.one_of(of, self.definition.types[of].start(), None),
            Meaning::Code(of, code) => {
                let (codes, type_) = ([code], &self.definition.types[of]);
                let Some(class) = type_.first(&codes).next() else { return vec![Vec::new()] };
                let read = self.read(self.alphabet.kinds_in(class));
                self.one_of(of, type_.rest(*class[0].start(), &codes), Some(read))
            }
        }
    }

    /// A body for each of a type's `codes`, which comes after `first`.
    fn one_of(&mut self, of: TypeId, codes: Codes, first: Option<Next>) -> Vec<Vec<Next>> {
        let body = |code| {
            let rest = (!Type::is_final(&[code])).then(|| self.call(Meaning::Code(of, code)));
            first.into_iter().chain(rest).collect()
        };
        codes.into_iter().map(body).collect()
    }

    fn body(&mut self, symbols: &[Symbol]) -> Vec<Next> {
        let mut body = Vec::new();
        for symbol in symbols {
            match *symbol {
                Symbol::Text(ref text) => {
                    body.extend(text.chars().map(|c| self.read(vec![self.alphabet.kind_of(c)])));
                }
                Symbol::Member(of) => body.push(self.call(Meaning::Member(of))),
                Symbol::Anything => body.push(self.call(Meaning::Anything)),
                Symbol::Goal(goal) => body.push(self.call(Meaning::Goal(goal))),
                Symbol::Not(_) => {}
            }
        }
        body
    }

    fn call(&mut self, meaning: Meaning) -> Next {
        Next::Call(Nonterminal::new(self.meanings.insert_full(meaning).0))
    }

    fn read(&mut self, kinds: Vec<KindId>) -> Next {
        Next::Read(self.sets.insert_full(kinds).0)
    }
}
