//! Occurrences: applications that know where in the input they come from.
//!
//! An occurrence has a [`Place`] as one more argument, so two of one answer are different atoms, and each
//! keeps its place wherever it is passed. They are still the same answer: [`Store::equal`] looks past places,
//! by comparing the values [without them](Store::unplaced).

use super::store::Store;
use super::value::{APPLICATION, Atom, JOIN, PLACE, Value};
use crate::limits::Limit;

/// Positions are among the store's atoms. In a slot or an argument, a place is a [`Value`] that is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// What a rule has read, with the layout after its last token.
    Stretch { start: u32, end: u32 },
    /// That of a rule which was still reading when it came to the operation `site` at position `at`.
    Pending { site: u32, at: u32 },
    /// All of the input.
    Whole,
    /// One that the search cannot tell.
    Unknown,
}

impl Place {
    /// Positions leave the two highest bits free.
    const NUMBER: u32 = APPLICATION - 1;

    /// That of a rule which has read from `start` to `end`. If it `must_read`, an empty stretch tells nothing.
    #[inline]
    pub fn of_rule(start: u32, end: u32, must_read: bool) -> Self {
        if start < end || !must_read { Self::Stretch { start, end } } else { Self::Unknown }
    }

    #[inline]
    pub fn to_value(self) -> Value {
        let (kind, first, second) = match self {
            Self::Stretch { start, end } => (0, start, end),
            Self::Pending { site, at } => (1, site, at),
            Self::Whole => (2, 0, 0),
            Self::Unknown => (3, 0, 0),
        };
        Value::new(JOIN | (kind >> 1) << 30 | first, PLACE | (kind & 1) << 30 | second)
    }

    #[inline]
    pub fn of(value: Value) -> Option<Self> {
        let (first, second) = (value.at() & Self::NUMBER, value.len() & Self::NUMBER);
        value.is_place().then(|| match (value.at() >> 30 & 1, value.len() >> 30 & 1) {
            (0, 0) => Self::Stretch { start: first, end: second },
            (0, _) => Self::Pending { site: first, at: second },
            (_, 0) => Self::Whole,
            _ => Self::Unknown,
        })
    }
}

impl Store {
    /// The place of an application, if it is an occurrence.
    #[inline]
    pub fn place_of(&self, application: usize) -> Option<Place> {
        Place::of(*self.parts(application).last()?)
    }

    /// `value`, with each of its atoms that is an operator at `place`.
    pub fn moved_to(&mut self, value: Value, place: Value) -> Result<Value, Limit> {
        let (mut atoms, mut arguments) = (Vec::from_iter(self.atoms_of(value)), Vec::new());
        for atom in &mut atoms {
            let elsewhere = atom.application().filter(|&it| self.parts(it).last() != Some(&place));
            if let Some(application) = elsewhere {
                self.all_arguments(application).clone_into(&mut arguments);
                arguments.push(place);
                *atom = Atom(self.apply(self.operator(application), &arguments)?.at());
            }
        }
        self.sequence(&atoms, value)
    }

    /// The value of `atoms`. That is `like`, if it has the same.
    fn sequence(&mut self, atoms: &[Atom], like: Value) -> Result<Value, Limit> {
        self.count_scan(atoms.len() as u32);
        if self.atoms_of(like).eq(atoms.iter().copied()) {
            return Ok(like);
        } else if let [only] = atoms {
            return Ok(Value::new(only.0, 1));
        }
        self.admit(atoms.len())?;
        self.atoms.extend_from_slice(atoms);
        Ok(Value::new((self.atoms.len() - atoms.len()) as u32, like.len()))
    }

    /// The answer that `value` is an occurrence of.
    #[inline(always)]
    pub fn unplaced(&mut self, value: Value) -> Value {
        if !self.has_places {
            return value;
        }
        self.strip(value).unwrap_or_else(|limit| {
            self.lapse = Some(limit);
            value
        })
    }

    /// The limit that has kept two occurrences from being compared, after which no result is sure.
    pub fn lapse(&self) -> Option<Limit> {
        self.lapse
    }

    #[inline(never)]
    fn strip(&mut self, value: Value) -> Result<Value, Limit> {
        let is_text = |atoms: &[Atom]| atoms.iter().all(|atom| atom.application().is_none());
        if value.is_place() || self.as_slice(value).is_some_and(is_text) {
            return Ok(value);
        }
        self.stripped.resize(self.applications.len(), Atom(0));
        let mut pending = Vec::new();
        while !self.list_unstripped(&[value], &mut pending) {
            while let Some(&application) = pending.last() {
                if self.stripped[application] != Atom(0) {
                    pending.pop();
                } else if self.list_unstripped(self.all_arguments(application), &mut pending) {
                    let arguments = self.all_arguments(application).to_vec().into_iter();
                    let arguments = arguments.map(|it| self.with_stripped_atoms(it));
                    let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                    let plain = self.apply(self.operator(application), &arguments)?;
                    self.stripped[application] = Atom(plain.at());
                    self.work += 1;
                }
            }
        }
        self.with_stripped_atoms(value)
    }

    /// Appends the atoms of `values` that have yet to be stripped, and says whether there are none.
    fn list_unstripped(&self, values: &[Value], pending: &mut Vec<usize>) -> bool {
        let (before, atoms) = (pending.len(), values.iter().flat_map(|&it| self.atoms_of(it)));
        pending
            .extend(atoms.filter_map(Atom::application).filter(|&it| self.stripped[it] == Atom(0)));
        pending.len() == before
    }

    fn with_stripped_atoms(&mut self, value: Value) -> Result<Value, Limit> {
        let stripped = |atom: Atom| atom.application().map_or(atom, |it| self.stripped[it]);
        self.sequence(&Vec::from_iter(self.atoms_of(value).map(stripped)), value)
    }

    /// Whether two values of one length, whose atoms differ, are occurrences of one answer.
    #[inline(never)]
    pub(super) fn differ_in_places(&mut self, a: Value, b: Value) -> bool {
        let operator = |store: &mut Self, value| {
            store.first_atom(value)?.application().map(|it| store.operator(it))
        };
        if operator(self, a) != operator(self, b) {
            return false;
        }
        let (a, b) = (self.unplaced(a), self.unplaced(b));
        self.identical(a, b)
    }
}
