//! The store of values: answers that are shared, never copied.
//!
//! A [`Value`] is a slice of the store's atoms, one operator atom held inline, or a join of two
//! values (see `rope.rs`). Applications of operators are interned, so two atoms are equal exactly
//! when their numbers are, and comparing values never descends into arguments.

use hashbrown::HashTable;

use super::hash::spread;
use super::overlap::Overlaps;
use super::rope::Join;
use super::{Operator, Operators, Speller, Style, Token, abridge};
use crate::limits::{Limit, Limits, bytes_of};

/// Marks an atom, and a value's `at`, as an application. Slices start below it.
pub(super) const APPLICATION: u32 = 1 << 30;
/// Marks a value's `at` as a join.
pub(super) const JOIN: u32 = 1 << 31;

/// A terminal, or an operator applied to answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Atom(pub u32);

impl Atom {
    #[inline]
    pub fn terminal(self) -> Option<char> {
        char::from_u32(self.0)
    }

    /// The atom's number among the store's applications, unless it is a terminal.
    #[inline]
    pub fn application(self) -> Option<usize> {
        self.0.checked_sub(APPLICATION).map(|index| index as usize)
    }
}

/// An answer in a [`Store`]. `==` means the same handle; [`Store::equal`] compares the answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Value(u64);

impl Value {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub(super) const fn new(at: u32, len: u32) -> Self {
        Self((len as u64) << 32 | at as u64)
    }

    /// The store's atoms from `start` up to `end`.
    #[inline]
    pub fn slice(start: u32, end: u32) -> Self {
        if start == end { Self::EMPTY } else { Self::new(start, end - start) }
    }

    #[inline]
    pub(super) fn at(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn len(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Where a [flat](Store::flatten) value starts and ends among the store's atoms.
    #[inline]
    pub fn bounds(self) -> (u32, u32) {
        (self.at(), self.at().wrapping_add(self.len()))
    }

    #[inline]
    pub fn to_word(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn from_word(word: u64) -> Self {
        Self(word)
    }

    #[inline]
    pub(super) fn is_slice(self) -> bool {
        self.at() < APPLICATION
    }
}

/// What a walk over a value meets.
pub(crate) enum Run<'a> {
    /// At least one.
    Terminals(&'a [Atom]),
    Token(Token),
}

/// An end of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Front,
    Back,
}

#[derive(Clone, Copy)]
struct Application {
    operator: Operator,
    /// Where its arguments start. They end where the next application's start.
    arguments: u32,
    /// The first application whose newest argument this is, or 0. The others are in `interned`.
    first_built_on: u32,
}

/// The atoms, joins and applications that values refer to. Nothing is freed until it is dropped.
#[derive(Clone)]
pub(crate) struct Store {
    pub(super) atoms: Vec<Atom>,
    pub(super) joins: Vec<Join>,
    applications: Vec<Application>,
    arguments: Vec<Value>,
    /// Hashes, each with its application.
    interned: HashTable<(u32, u32)>,
    pub(super) overlaps: Overlaps,
    /// Hashes of ever longer prefixes of `atoms`, filled on demand.
    pub(super) checkpoints: Vec<u64>,
    pub(super) max_len: u32,
    max_memory: usize,
    /// Steps' worth of work since the engine last drew on its budget.
    pub effort: u64,
}

impl Default for Store {
    fn default() -> Self {
        Self {
            atoms: Vec::new(),
            joins: Vec::new(),
            applications: Vec::new(),
            arguments: Vec::new(),
            interned: HashTable::new(),
            overlaps: Overlaps::default(),
            checkpoints: vec![0],
            max_len: APPLICATION,
            max_memory: usize::MAX,
            effort: 0,
        }
    }
}

impl Store {
    /// A copy for one run, in which this store's values keep their meaning.
    pub fn fork(&self, limits: &Limits) -> Self {
        let max_len = limits.size.min(APPLICATION as usize) as u32;
        Self { max_len, max_memory: limits.memory, effort: 0, ..self.clone() }
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.atoms)
            + bytes_of(&self.joins)
            + bytes_of(&self.applications)
            + bytes_of(&self.arguments)
            + bytes_of(&self.checkpoints)
            + self.interned.allocation_size()
            + self.overlaps.memory()
    }

    /// Makes sure that `atoms` more atoms fit.
    pub(super) fn admit(&self, atoms: usize) -> Result<(), Limit> {
        let fits = self.atoms.len() + atoms < APPLICATION as usize
            && self.memory() + atoms * size_of::<Atom>() <= self.max_memory;
        if fits { Ok(()) } else { Err(Limit::Memory) }
    }

    #[inline]
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    /// `text` as a flat value.
    pub fn text(&mut self, text: &str) -> Result<Value, Limit> {
        self.admit(text.len())?;
        let start = self.atoms.len() as u32;
        if text.is_ascii() {
            self.atoms.extend(text.bytes().map(|byte| Atom(byte.into())));
        } else {
            self.atoms.extend(text.chars().map(|c| Atom(c.into())));
        }
        Ok(Value::slice(start, self.atoms.len() as u32))
    }

    /// The one atom `operator[arguments]`.
    ///
    /// The first application that is built on another is kept by that one, and needs no hashing. In a
    /// tree or a list that is nearly every one, which spares a large table its cache misses.
    pub fn apply(&mut self, operator: Operator, arguments: &[Value]) -> Result<Value, Limit> {
        let mut effort = 0;
        let mut is_it = |store: &Self, index: u32| {
            let application = store.applications[index as usize];
            let own = store.arguments[application.arguments as usize..].iter();
            application.operator == operator
                && own.zip(arguments).all(|(&a, &b)| store.same_atoms(a, b, &mut effort))
        };
        let newest = arguments.iter().filter_map(|&argument| self.sole_application(argument)).max();
        let index = match newest.map(|newest| (newest, self.applications[newest].first_built_on)) {
            Some((newest, 0)) => {
                let index = self.add_application(operator, arguments)?;
                self.applications[newest].first_built_on = index;
                index
            }
            Some((_, index)) if is_it(self, index) => index,
            _ => {
                let hash = (self.hash_key(operator.0.into(), arguments) >> 32) as u32;
                match self
                    .interned
                    .find(spread(hash), |&(other, index)| other == hash && is_it(self, index))
                {
                    Some(&(_, index)) => index,
                    None => {
                        let index = self.add_application(operator, arguments)?;
                        self.interned
                            .insert_unique(spread(hash), (hash, index), |&(hash, _)| spread(hash));
                        index
                    }
                }
            }
        };
        self.effort += effort;
        Ok(Value::new(APPLICATION | index, 1))
    }

    #[inline]
    fn add_application(&mut self, operator: Operator, arguments: &[Value]) -> Result<u32, Limit> {
        if self.applications.len().max(self.arguments.len()) >= APPLICATION as usize {
            return Err(Limit::Memory);
        }
        self.applications.push(Application {
            operator,
            arguments: self.arguments.len() as u32,
            first_built_on: 0,
        });
        arguments.iter().for_each(|&argument| self.arguments.push(argument));
        Ok(self.applications.len() as u32 - 1)
    }

    /// The operator of an application.
    #[inline]
    pub fn operator(&self, application: usize) -> Operator {
        self.applications[application].operator
    }

    /// The `arity` arguments of an application.
    #[inline]
    pub fn arguments(&self, application: usize, arity: usize) -> &[Value] {
        let start = self.applications[application].arguments as usize;
        &self.arguments[start..start + arity]
    }

    /// The arguments of an application whose arity is not known.
    #[inline]
    pub fn all_arguments(&self, application: usize) -> &[Value] {
        let start = self.applications[application].arguments as usize;
        let next = self.applications.get(application + 1);
        &self.arguments[start..next.map_or(self.arguments.len(), |next| next.arguments as usize)]
    }

    /// The application that `value` is, if it is one atom and no terminal.
    #[inline]
    pub fn sole_application(&self, value: Value) -> Option<usize> {
        if value.len() == 1 { self.leaf_atom(value, 0).application() } else { None }
    }

    /// The value of `answer`, a term without pairs, queries or inverses.
    pub fn intern(&mut self, answer: &[Token]) -> Result<Value, Limit> {
        let mut open: Vec<(Operator, Value, usize)> = Vec::new();
        let mut arguments = Vec::new();
        let mut value = Value::EMPTY;
        for &token in answer {
            let atom = match token {
                Token::Terminal(terminal) => self.text(terminal.encode_utf8(&mut [0; 4]))?,
                Token::Constant(operator) => self.apply(operator, &[])?,
                Token::Operator(operator) => {
                    open.push((operator, std::mem::take(&mut value), arguments.len()));
                    continue;
                }
                Token::Next => {
                    arguments.push(std::mem::take(&mut value));
                    continue;
                }
                _ => {
                    let (operator, before, first) = open.pop().expect("an answer is balanced");
                    arguments.push(std::mem::replace(&mut value, before));
                    let atom = self.apply(operator, &arguments[first..])?;
                    arguments.truncate(first);
                    atom
                }
            };
            value = self.concat(value, atom)?;
        }
        Ok(value)
    }

    /// Hands the tokens of `value` to `visit`, until that fails.
    #[inline]
    pub fn walk<E>(
        &self,
        value: Value,
        mut visit: impl FnMut(Token) -> Result<(), E>,
    ) -> Result<(), E> {
        self.walk_runs(value, |run| match run {
            Run::Token(token) => visit(token),
            Run::Terminals(atoms) => atoms
                .iter()
                .filter_map(|atom| atom.terminal())
                .map(Token::Terminal)
                .try_for_each(&mut visit),
        })
    }

    /// As [`Self::walk`], with terminals that lie side by side handed over together.
    #[inline]
    pub fn walk_runs<E>(
        &self,
        value: Value,
        mut visit: impl FnMut(Run) -> Result<(), E>,
    ) -> Result<(), E> {
        /// The longest run, so that a visitor which wants only a few terminals pays for few.
        const LONGEST: usize = 256;
        // No real value is empty yet starts elsewhere than at 0.
        const NEXT: Value = Value::new(1, 0);
        const CLOSE: Value = Value::new(2, 0);
        let mut pending = vec![value];
        while let Some(mut value) = pending.pop() {
            while let Some(join) = self.join(value) {
                pending.push(join.back);
                value = join.front;
            }
            let application = match value {
                Value::EMPTY => continue,
                NEXT | CLOSE => {
                    visit(Run::Token(if value == NEXT { Token::Next } else { Token::Close }))?;
                    continue;
                }
                _ if value.is_slice() => {
                    let (atoms, (start, end)) = (self.slice_atoms(value), value.bounds());
                    let run =
                        atoms.iter().take(LONGEST).take_while(|atom| atom.0 < APPLICATION).count();
                    if run.max(1) < atoms.len() {
                        pending.push(Value::slice(start + run.max(1) as u32, end));
                    }
                    if run > 0 {
                        visit(Run::Terminals(&atoms[..run]))?;
                        continue;
                    }
                    atoms[0].0 - APPLICATION
                }
                _ => value.at() - APPLICATION,
            } as usize;
            let arguments = self.all_arguments(application);
            visit(Run::Token(Token::applying(self.operator(application), arguments.len())))?;
            for (index, &argument) in arguments.iter().rev().enumerate() {
                pending.extend([if index == 0 { CLOSE } else { NEXT }, argument]);
            }
        }
        Ok(())
    }

    /// Appends the tokens of `value` to `term`, which may not grow past the limits.
    pub fn write_tokens(&self, value: Value, term: &mut Vec<Token>) -> Result<(), Limit> {
        self.walk(value, |token| {
            term.push(token);
            self.admit_term(term.len())
        })
    }

    pub fn tokens(&self, value: Value) -> Result<Vec<Token>, Limit> {
        let mut term = Vec::new();
        self.write_tokens(value, &mut term).map(|()| term)
    }

    /// Makes sure that a term of `tokens` tokens is within the limits.
    #[inline]
    pub fn admit_term(&self, tokens: usize) -> Result<(), Limit> {
        if tokens > self.max_len as usize {
            Err(Limit::Size)
        } else if tokens > super::term::max_tokens(self.max_memory) {
            Err(Limit::Memory)
        } else {
            Ok(())
        }
    }

    /// The spelling of `value`, cut to `width` characters.
    pub fn glimpse(&self, value: Value, operators: &Operators, width: usize) -> String {
        let mut text = String::new();
        let mut speller = Speller::new(operators, Style::QUOTED);
        let whole = self.walk(value, |token| {
            speller.token(token, &mut text);
            if text.len() > 4 * width + 4 { Err(()) } else { Ok(()) }
        });
        if whole.is_ok() {
            speller.finish(&mut text);
        }
        abridge(&text, width)
    }
}
