//! A context-free grammar whose language holds all of a RAG's sentences, and usually more.
//!
//! It keeps the text of the rules and drops their values, conditions and queries. An operator gives
//! one nonterminal for each [shape](super::shape) of arguments that it is used with, so `Token['if']`
//! is still `if`. An answer of which nothing is known generates any text.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::{Alphabet, KindId};
use super::shape::{self, Bindings, Piece, Shape};
use crate::algebra::Operator;
use crate::engine::Runner;
use crate::grammar::Definition;
use crate::grammar::analysis::{Textless, textless};
use crate::grammar::rule::Element;
use crate::grammar::types::{Codes, Type, TypeId};
use crate::limits::{Budget, Limit, bytes_of};

/// The length of the shortest text, where there is none.
pub(super) const NEVER: usize = usize::MAX;
/// The most shapes of arguments that are told apart for one operator.
const MAX_SHAPES: usize = 200;
/// Past this many nonterminals, no more shapes are told apart.
const MAX_NONTERMINALS: usize = 10_000;

pub(super) type Nonterminal = usize;

/// The nonterminal of the start answer.
pub(super) const START: Nonterminal = 0;
/// The nonterminal that generates every text.
pub(super) const ANYTHING: Nonterminal = 1;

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
#[derive(Clone, PartialEq, Eq, Hash)]
enum Meaning {
    Start,
    Anything,
    Apply(Operator, Vec<Shape>),
    /// What a code of a type matches.
    Code(TypeId, u32),
    Member(TypeId),
}

type Production = (Nonterminal, Vec<Next>);

struct Builder<'a> {
    definition: &'a Definition,
    textless: &'a Textless,
    alphabet: &'a Alphabet,
    meanings: IndexSet<Meaning, FxBuildHasher>,
    /// How many nonterminals each operator has.
    uses: FxHashMap<Operator, usize>,
    sets: IndexSet<Vec<KindId>, FxBuildHasher>,
}

impl Skeleton {
    pub fn new(runner: &Runner, alphabet: &Alphabet, budget: &mut Budget) -> Result<Self, Limit> {
        let mut builder = Builder {
            definition: &runner.compiled.definition,
            textless: &Textless::new(&runner.compiled.definition),
            alphabet,
            meanings: IndexSet::from_iter([Meaning::Start, Meaning::Anything]),
            uses: FxHashMap::default(),
            sets: IndexSet::default(),
        };
        let (mut productions, mut symbols, mut count) = (Vec::new(), 0, 0);
        while let Some(meaning) = builder.meanings.get_index(count).cloned() {
            for body in builder.bodies(&meaning, runner) {
                symbols += 1 + body.len();
                budget.draw(1 + body.len() as u64, symbols * size_of::<Dot>())?;
                productions.push((count, body));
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
    let callee = |item: &Next| if let Next::Call(callee) = *item { Some(callee) } else { None };
    let items = productions.iter().flat_map(|(of, body)| body.iter().map(|it| (*of, callee(it))));
    let is_textless = textless(count, items);
    for (_, body) in productions {
        body.retain(|item| callee(item).is_none_or(|callee| !is_textless[callee]));
    }
}

impl Builder<'_> {
    fn bodies(&mut self, meaning: &Meaning, runner: &Runner) -> Vec<Vec<Next>> {
        let (definition, textless) = (self.definition, self.textless);
        match *meaning {
            Meaning::Start => vec![self.run(shape::of_answer(&mut &*runner.start, 0))],
            Meaning::Anything => {
                let any = self.read((0..self.alphabet.kinds.len()).collect());
                vec![Vec::new(), vec![self.call(Meaning::Anything), any]]
            }
            Meaning::Apply(operator, ref arguments) => {
                let rules = definition.rules_of(operator).iter().map(|&id| &definition.rules[id]);
                let body = |rule| {
                    let bindings = Bindings::new(textless, rule, arguments)?;
                    self.body(rule.body.as_deref()?, &bindings)
                };
                rules.filter_map(body).collect()
            }
            Meaning::Member(of) => self.one_of(of, definition.types[of].start(), None),
            Meaning::Code(of, code) => {
                let (codes, type_) = ([code], &definition.types[of]);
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

    /// `None` if it holds an operator as text, which no input does.
    fn body(&mut self, elements: &[Element], bindings: &Bindings) -> Option<Vec<Next>> {
        let mut shape = Shape::new();
        for element in elements {
            match element {
                Element::Pair { left, .. } => shape.extend(bindings.shape(left)),
                Element::Text(part) => {
                    let text = bindings.shape(std::slice::from_ref(part));
                    if text.iter().any(|piece| matches!(piece, Piece::Apply(..))) {
                        return None;
                    }
                    shape.extend(text);
                }
            }
        }
        Some(self.run(shape))
    }

    /// What an answer of `shape` generates.
    fn run(&mut self, shape: Shape) -> Vec<Next> {
        let symbol = |piece| match piece {
            Piece::Terminal(terminal) => self.read(vec![self.alphabet.kind_of(terminal)]),
            Piece::Apply(operator, arguments) => self.apply(operator, &arguments),
            Piece::Member(of) => self.call(Meaning::Member(of)),
            Piece::Unknown => self.call(Meaning::Anything),
        };
        shape.into_iter().map(symbol).collect()
    }

    fn apply(&mut self, operator: Operator, arguments: &[Shape]) -> Next {
        let clipped = arguments.iter().map(|argument| shape::clipped(argument));
        let mut meaning = Meaning::Apply(operator, clipped.collect());
        if !self.meanings.contains(&meaning) {
            let uses = self.uses.entry(operator).or_default();
            *uses += 1;
            if *uses > MAX_SHAPES || self.meanings.len() > MAX_NONTERMINALS {
                meaning = Meaning::Apply(operator, vec![vec![Piece::Unknown]; arguments.len()]);
            }
        }
        self.call(meaning)
    }

    fn call(&mut self, meaning: Meaning) -> Next {
        Next::Call(self.meanings.insert_full(meaning).0)
    }

    fn read(&mut self, kinds: Vec<KindId>) -> Next {
        Next::Read(self.sets.insert_full(kinds).0)
    }
}
