//! An [`Outline`] spelled out down to kinds of characters, with the length of each shortest text.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::alphabet::{Alphabet, KindId};
use super::outline::{self, Outline, Symbol};
use crate::grammar::Definition;
use crate::grammar::analysis::shortest;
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
    Goal(outline::Nonterminal),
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
            meanings: IndexSet::from_iter([
                Meaning::Goal(outline::Nonterminal::START),
                Meaning::Anything,
            ]),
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
        let costs = productions.iter().map(|(of, body): &Production| {
            let reads = body.iter().filter(|next| matches!(next, Next::Read(_))).count();
            let callee =
                |next: &Next| if let Next::Call(it) = *next { Some(it.index()) } else { None };
            (of.index(), reads, body.iter().filter_map(callee))
        });
        let shortest =
            Vec::from_iter(shortest(count, costs).iter().map(|it| it.map_or(NEVER, |it| it.0)));
        productions.retain(|(_, body)| length(body, &shortest) != NEVER);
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
                Symbol::Call(goal) => body.push(self.call(Meaning::Goal(goal))),
                Symbol::Not(_) | Symbol::Foreign(_) => {}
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
