//! Answers that share their parts, as those of a flat proof do. They are never written out to be compared.

mod finger;
mod fingerprint;
mod pattern;

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::algebra::{Operator, Token, term};
use crate::limits::{Budget, Limit, bytes_of};
pub(super) use finger::{Atom, Finger};
use fingerprint::{Fingerprint, Point};
pub(super) use pattern::Matching;

/// A place in [`Terms`]. Equal answers may have several.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Term(usize);

impl Term {
    pub const EMPTY: Self = Self(0);
}

pub(crate) enum Shape {
    /// Of [`Terms::characters`].
    Text(Range<usize>),
    /// Neither half is empty.
    Concat(Term, Term),
    /// With its stretch of [`Terms::arguments`].
    Apply(Operator, Range<usize>),
}

struct Entry {
    shape: Shape,
    fingerprint: Fingerprint,
    /// Its atoms at any depth, or `u64::MAX` if there are more.
    size: u64,
    is_text: bool,
}

pub(crate) struct Terms {
    point: Point,
    entries: Vec<Entry>,
    pub characters: Vec<char>,
    arguments: Vec<Term>,
    /// Each application once, so that its place can stand for it in fingerprints.
    applications: HashTable<Term>,
}

impl Terms {
    pub fn new() -> Self {
        let (shape, fingerprint) = (Shape::Text(0..0), Fingerprint::EMPTY);
        Self {
            point: Point::random(),
            entries: vec![Entry { shape, fingerprint, size: 0, is_text: true }],
            characters: Vec::new(),
            arguments: Vec::new(),
            applications: HashTable::new(),
        }
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.entries)
            + bytes_of(&self.characters)
            + bytes_of(&self.arguments)
            + self.applications.allocation_size()
    }

    pub fn shape(&self, term: Term) -> &Shape {
        &self.entries[term.0].shape
    }

    /// Its atoms, not counting those in arguments.
    pub fn len(&self, term: Term) -> u64 {
        self.entries[term.0].fingerprint.len
    }

    /// Its atoms at any depth.
    pub fn size(&self, term: Term) -> u64 {
        self.entries[term.0].size
    }

    pub fn is_text(&self, term: Term) -> bool {
        self.entries[term.0].is_text
    }

    pub fn equal(&self, a: Term, b: Term) -> bool {
        self.entries[a.0].fingerprint == self.entries[b.0].fingerprint
    }

    fn add(&mut self, entry: Entry) -> Term {
        self.entries.push(entry);
        Term(self.entries.len() - 1)
    }

    pub fn text(&mut self, text: &str) -> Result<Term, Limit> {
        let (start, mut fingerprint) = (self.characters.len(), Fingerprint::EMPTY);
        for terminal in text.chars() {
            self.characters.push(terminal);
            fingerprint = fingerprint.then(self.point.atom(terminal.into()))?;
        }
        let shape = Shape::Text(start..self.characters.len());
        Ok(self.add(Entry { shape, fingerprint, size: fingerprint.len, is_text: true }))
    }

    pub fn concat(&mut self, front: Term, back: Term) -> Result<Term, Limit> {
        let (first, second) = (&self.entries[front.0], &self.entries[back.0]);
        Ok(match (first.size, second.size) {
            (0, _) => back,
            (_, 0) => front,
            _ => self.add(Entry {
                shape: Shape::Concat(front, back),
                fingerprint: first.fingerprint.then(second.fingerprint)?,
                size: first.size.saturating_add(second.size),
                is_text: first.is_text && second.is_text,
            }),
        })
    }

    /// The one atom `operator[arguments]`. An operator has one arity.
    pub fn apply(&mut self, operator: Operator, arguments: &[Term]) -> Term {
        let hash = hash_application(&self.entries, operator, arguments);
        let is_it = |&known: &Term| {
            let (other, own) = application(&self.entries, &self.arguments, known);
            other == operator && own.iter().zip(arguments).all(|(&a, &b)| self.equal(a, b))
        };
        if let Some(&known) = self.applications.find(hash, is_it) {
            return known;
        }
        let (start, code) =
            (self.arguments.len(), u64::from(char::MAX) + self.entries.len() as u64);
        self.arguments.extend_from_slice(arguments);
        let term = self.add(Entry {
            shape: Shape::Apply(operator, start..self.arguments.len()),
            fingerprint: self.point.atom(code),
            size: arguments.iter().fold(1, |size, &it| size.saturating_add(self.size(it))),
            is_text: false,
        });
        self.applications.insert_unique(hash, term, |&known| {
            let (operator, arguments) = application(&self.entries, &self.arguments, known);
            hash_application(&self.entries, operator, arguments)
        });
        term
    }

    /// The term of the answer `tokens`.
    pub fn answer(&mut self, tokens: &[Token], budget: &mut Budget) -> Result<Term, Limit> {
        struct Open {
            operator: Operator,
            before: Term,
            arguments: Vec<Term>,
        }
        let (mut open, mut operand) = (Vec::new(), Term::EMPTY);
        for run in
            tokens.chunk_by(|a, b| matches!((a, b), (Token::Terminal(_), Token::Terminal(_))))
        {
            budget.draw(run.len() as u64, self.memory())?;
            let atoms = match run[0] {
                Token::Constant(operator) => self.apply(operator, &[]),
                Token::Operator(operator) => {
                    let before = std::mem::replace(&mut operand, Term::EMPTY);
                    open.push(Open { operator, before, arguments: Vec::new() });
                    continue;
                }
                end @ (Token::Next | Token::Close) => {
                    let mut last = open.pop().expect("an answer is balanced");
                    last.arguments.push(std::mem::replace(&mut operand, Term::EMPTY));
                    if end == Token::Next {
                        open.push(last);
                        continue;
                    }
                    operand = last.before;
                    self.apply(last.operator, &last.arguments)
                }
                _ => self.text(&term::text(run).unwrap_or_default())?,
            };
            operand = self.concat(operand, atoms)?;
        }
        Ok(operand)
    }

    /// The operators without arguments that are anywhere in `term`, each once.
    pub fn constants(&self, term: Term) -> Vec<Token> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match self.shape(term) {
                _ if !seen.insert(term) => {}
                Shape::Text(_) => {}
                Shape::Concat(front, back) => pending.extend([back, front]),
                Shape::Apply(operator, arguments) => {
                    found.extend(arguments.is_empty().then_some(Token::Constant(*operator)));
                    pending.extend(&self.arguments[arguments.clone()]);
                }
            }
        }
        found
    }

    /// The tokens of `term`, each found when it is asked for.
    pub fn tokens(&self, term: Term) -> Tokens<'_> {
        Tokens { terms: self, terminals: &[], next: Some(term), pending: Vec::new() }
    }
}

fn application<'a>(entries: &[Entry], arguments: &'a [Term], term: Term) -> (Operator, &'a [Term]) {
    match &entries[term.0].shape {
        Shape::Apply(operator, stretch) => (*operator, &arguments[stretch.clone()]),
        _ => unreachable!("only applications are interned"),
    }
}

fn hash_application(entries: &[Entry], operator: Operator, arguments: &[Term]) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    operator.hash(&mut hasher);
    for argument in arguments {
        entries[argument.0].fingerprint.hash(&mut hasher);
    }
    hasher.finish()
}

enum Pending {
    Term(Term),
    Token(Token),
}

pub(crate) struct Tokens<'a> {
    terms: &'a Terms,
    /// What is left comes in this order, with the last of `pending` first.
    terminals: &'a [char],
    next: Option<Term>,
    pending: Vec<Pending>,
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            if let Some(&terminal) = self.terminals.split_off_first() {
                return Some(Token::Terminal(terminal));
            }
            let term = match self.next.take().map(Pending::Term).or_else(|| self.pending.pop())? {
                Pending::Term(term) => term,
                Pending::Token(token) => return Some(token),
            };
            match self.terms.shape(term) {
                Shape::Text(stretch) => self.terminals = &self.terms.characters[stretch.clone()],
                Shape::Concat(front, back) => {
                    self.next = Some(*front);
                    self.pending.push(Pending::Term(*back));
                }
                Shape::Apply(operator, stretch) => {
                    let arguments = self.terms.arguments[stretch.clone()].iter().rev();
                    for (from_last, &argument) in arguments.enumerate() {
                        let after = if from_last == 0 { Token::Close } else { Token::Next };
                        self.pending.extend([Pending::Token(after), Pending::Term(argument)]);
                    }
                    return Some(Token::applying(*operator, stretch.len()));
                }
            }
        }
    }
}
