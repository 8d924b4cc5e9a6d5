//! The store of values: answers that are shared, never copied.
//!
//! Applications of operators are interned, so two atoms are equal exactly when their numbers are, and
//! comparing values never descends into arguments.

use hashbrown::HashTable;

use super::Operator;
use super::overlap::Overlaps;
use super::value::{APPLICATION, Atom, Join, Value, spread};
use crate::fast_path::{FastPath, FastPaths};
use crate::limits::{Limit, Limits, bytes_of};

/// How many applications to one atom are kept at hand.
const LEAVES: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Application {
    pub operator: Operator,
    /// Where its arguments start. They end where the next application's start.
    pub arguments: u32,
    /// The first application whose newest argument this is, or 0. The others are in `interned`.
    pub first_built_on: u32,
}

/// The atoms, joins and applications that values refer to. Only a collection frees any.
#[derive(Clone)]
pub(crate) struct Store {
    pub(super) atoms: Vec<Atom>,
    pub(super) joins: Vec<Join>,
    pub(super) applications: Vec<Application>,
    pub(super) arguments: Vec<Value>,
    /// Hashes, each with its application.
    pub(super) interned: HashTable<(u32, u32)>,
    /// Some applications to one atom that were asked for lately.
    pub(super) leaves: Vec<Option<(Operator, Atom, Value)>>,
    pub(super) overlaps: Overlaps,
    /// Hashes of ever longer prefixes of `atoms`, filled on demand.
    pub(super) checkpoints: Vec<u64>,
    pub(super) max_len: u32,
    pub(super) max_memory: usize,
    /// Steps' worth of copying and comparing since that was last asked for.
    pub(super) work: u64,
    /// Whether it may hold [occurrences](super::place).
    pub(super) has_places: bool,
    /// For each application, the same without places, or 0 until that is asked for.
    pub(super) stripped: Vec<Atom>,
    pub(super) lapse: Option<Limit>,
    pub fast_paths: FastPaths,
}

impl Default for Store {
    fn default() -> Self {
        Self {
            atoms: Vec::new(),
            joins: Vec::new(),
            applications: Vec::new(),
            arguments: Vec::new(),
            interned: HashTable::new(),
            leaves: Vec::new(),
            overlaps: Overlaps::default(),
            checkpoints: vec![0],
            max_len: APPLICATION,
            max_memory: usize::MAX,
            work: 0,
            has_places: false,
            stripped: Vec::new(),
            lapse: None,
            fast_paths: FastPaths::ALL,
        }
    }
}

impl Store {
    /// A copy for one run, in which this store's values keep their meaning.
    pub fn fork(&self, limits: &Limits) -> Self {
        let max_len = limits.size.min(APPLICATION as usize) as u32;
        Self { max_len, max_memory: limits.memory, work: 0, ..self.clone() }
    }

    /// From now on, values that differ only in their places are equal.
    pub fn allow_places(&mut self) {
        self.has_places = true;
    }

    pub fn has_places(&self) -> bool {
        self.has_places
    }

    #[inline(always)]
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Its work so far, for a budget to count.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// Counts work on `atoms` atoms.
    #[inline]
    pub fn count_scan(&mut self, atoms: u32) {
        self.work += u64::from(atoms / 8);
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.atoms)
            + bytes_of(&self.joins)
            + bytes_of(&self.applications)
            + bytes_of(&self.arguments)
            + bytes_of(&self.checkpoints)
            + bytes_of(&self.stripped)
            + self.interned.allocation_size()
            + self.overlaps.memory()
    }

    /// Makes sure that `atoms` more atoms fit.
    pub(super) fn admit(&self, atoms: usize) -> Result<(), Limit> {
        let fits = self.atoms.len() + atoms < APPLICATION as usize
            && self.memory() + atoms * size_of::<Atom>() <= self.max_memory;
        if fits { Ok(()) } else { Err(Limit::Memory) }
    }

    /// Makes sure that a value may have so many atoms.
    pub fn admit_length(&self, atoms: usize) -> Result<(), Limit> {
        if atoms > self.max_len as usize { Err(Limit::Size) } else { Ok(()) }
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

    /// As [`Self::text`], for a few bytes of ASCII, whose memory can wait for the next check of the limits.
    #[inline]
    pub fn short_ascii(&mut self, text: &str) -> Result<Value, Limit> {
        let start = self.atoms.len();
        if start + text.len() >= APPLICATION as usize {
            return Err(Limit::Memory);
        }
        self.atoms.extend(text.bytes().map(|byte| Atom(byte.into())));
        Ok(Value::slice(start as u32, self.atoms.len() as u32))
    }

    /// The one atom `operator[arguments]`.
    ///
    /// The first application that is built on another is kept by that one, and needs no hashing. In a
    /// tree or a list that is nearly every one, which spares a large table its cache misses.
    #[inline]
    pub fn apply(&mut self, operator: Operator, arguments: &[Value]) -> Result<Value, Limit> {
        match *arguments {
            [only] if only.len() == 1 && only.is_slice() => self.apply_to_atom(operator, only),
            _ => self.intern_application(operator, arguments),
        }
    }

    /// Published grammars wrap each character that they read, so the same few come again and again.
    #[inline(always)]
    fn apply_to_atom(&mut self, operator: Operator, argument: Value) -> Result<Value, Limit> {
        let atom = self.atoms[argument.at() as usize];
        let place = (atom.0 as usize).wrapping_add(operator.index().wrapping_mul(97)) % LEAVES;
        match self.leaves.get(place) {
            Some(&Some((own, held, value))) if (own, held) == (operator, atom) => Ok(value),
            _ => self.add_leaf(place, operator, argument),
        }
    }

    #[inline(never)]
    fn add_leaf(&mut self, place: usize, operator: Operator, atom: Value) -> Result<Value, Limit> {
        let value = self.intern_application(operator, &[atom])?;
        if self.fast_paths.takes(FastPath::RecentLeaves) {
            self.leaves.resize(LEAVES, None);
            self.leaves[place] = Some((operator, self.leaf_atom(atom, 0), value));
        }
        Ok(value)
    }

    /// `operator[a]` for each atom `a` of a slice, side by side.
    pub fn apply_to_each(&mut self, operator: Operator, slice: Value) -> Result<Value, Limit> {
        self.admit_length(slice.len() as usize)?;
        self.admit(slice.len() as usize)?;
        let (top, (start, end)) = (self.atoms.len() as u32, slice.bounds());
        for at in start..end {
            let application = self.apply_to_atom(operator, Value::new(at, 1))?;
            self.atoms.push(Atom(application.at()));
        }
        Ok(Value::slice(top, top + slice.len()))
    }

    fn intern_application(
        &mut self,
        operator: Operator,
        arguments: &[Value],
    ) -> Result<Value, Limit> {
        let mut work = 0;
        let mut is_it = |store: &Self, index: u32| {
            let own = store.parts(index as usize);
            store.operator(index as usize) == operator
                && own.len() == arguments.len()
                && own.iter().zip(arguments).all(|(&a, &b)| store.same_atoms(a, b, &mut work))
        };
        let newest = self.newest(arguments);
        let index = match newest.map(|newest| (newest, self.applications[newest].first_built_on)) {
            Some((newest, 0)) => {
                let index = self.add_application(operator, arguments)?;
                self.applications[newest].first_built_on = index;
                index
            }
            Some((_, index)) if is_it(self, index) => index,
            _ => {
                let hash = self.hash_application(operator, arguments);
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
        self.work += work;
        Ok(Value::new(APPLICATION | index, 1))
    }

    /// The newest application that is one of `arguments`.
    #[inline]
    pub(super) fn newest(&self, arguments: &[Value]) -> Option<usize> {
        arguments.iter().filter_map(|&argument| self.sole_application(argument)).max()
    }

    #[inline]
    pub(super) fn hash_application(&mut self, operator: Operator, arguments: &[Value]) -> u32 {
        (self.hash_key(operator.0.into(), arguments) >> 32) as u32
    }

    pub fn application_count(&self) -> usize {
        self.applications.len()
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

    #[inline(always)]
    pub fn argument(&self, application: usize, index: usize) -> Value {
        self.arguments[self.applications[application].arguments as usize + index]
    }

    /// The arguments of an application whose arity is not known.
    #[inline]
    pub fn all_arguments(&self, application: usize) -> &[Value] {
        match self.parts(application) {
            [arguments @ .., last] if last.is_place() => arguments,
            arguments => arguments,
        }
    }

    /// The arguments of an application, and then its place if it has one.
    #[inline]
    pub(super) fn parts(&self, application: usize) -> &[Value] {
        let start = self.applications[application].arguments as usize;
        let next = self.applications.get(application + 1);
        &self.arguments[start..next.map_or(self.arguments.len(), |next| next.arguments as usize)]
    }

    /// The application that `value` is, if it is one atom and no terminal.
    #[inline(always)]
    pub fn sole_application(&self, value: Value) -> Option<usize> {
        match value.at().wrapping_sub(APPLICATION) {
            inline @ ..APPLICATION => Some(inline as usize),
            _ if value.len() == 1 => self.atoms[value.at() as usize].application(),
            _ => None,
        }
    }
}
