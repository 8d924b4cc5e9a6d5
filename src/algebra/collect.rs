//! Frees the values that nothing can reach, by marking and sliding.
//!
//! Only what was made after some [`Floor`] is looked at, so that older values keep their handles.
//! Sliding keeps the order of things: slices stay whole, and arguments older than their applications.

use super::kept::Kept;
use super::store::{Application, Store};
use super::value::{APPLICATION, Atom, JOIN, Join, Value, spread};

/// How much a store held at some time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Floor {
    atoms: usize,
    joins: usize,
    pub applications: usize,
    arguments: usize,
}

/// What can be reached above a floor.
pub(crate) struct Marks {
    floor: Floor,
    atoms: Kept,
    joins: Kept,
    applications: Kept,
    /// Joins and applications that have yet to be looked into.
    pending: Vec<Value>,
    /// For each block of atoms from the floor on: itself, or if it is all marked, a later block.
    unmarked: Vec<u32>,
}

/// The atoms in a block. Long slices may overlap many times over, so marked blocks are skipped.
const BLOCK: usize = 64;

impl Marks {
    /// Notes that `value` can be reached.
    #[inline]
    pub fn reach(&mut self, value: Value) {
        let is_new = match value.at() {
            _ if value.is_place() => false,
            at @ JOIN.. => self.joins.keep((at - JOIN) as usize),
            at @ APPLICATION.. => self.applications.keep((at - APPLICATION) as usize),
            at => (at + value.len()) as usize > self.floor.atoms,
        };
        self.pending.extend(is_new.then_some(value));
    }

    fn next_unmarked(&mut self, mut block: usize) -> usize {
        while self.unmarked[block] as usize != block {
            self.unmarked[block] = self.unmarked[self.unmarked[block] as usize];
            block = self.unmarked[block] as usize;
        }
        block
    }

    fn mark_slice(&mut self, slice: Value, atoms: &[Atom]) {
        let (base, (start, end)) = (self.floor.atoms, slice.bounds());
        let (mut from, end) = ((start as usize).saturating_sub(base), end as usize - base);
        loop {
            let block = self.next_unmarked(from / BLOCK);
            from = from.max(block * BLOCK);
            let to = end.min((block + 1) * BLOCK);
            for (place, atom) in
                (base + from..).zip(&atoms[(base + from).min(base + to)..base + to])
            {
                if self.atoms.keep(place) && atom.application().is_some() {
                    self.reach(Value::new(atom.0, 1));
                }
            }
            if to >= end {
                return;
            }
            self.unmarked[block] += u32::from(to - from == BLOCK);
            from = to;
        }
    }

    /// Those above the floor that can be reached.
    pub fn applications(&self) -> impl Iterator<Item = usize> {
        self.applications.iter()
    }

    /// About the bytes above the floor that can be reached.
    pub fn bytes(&self) -> usize {
        Floor {
            atoms: self.atoms.count(),
            joins: self.joins.count(),
            applications: self.applications.count(),
            arguments: 2 * self.applications.count(),
        }
        .bytes()
    }

    /// What `value` is once the store is swept.
    #[inline]
    pub fn moved(&self, value: Value) -> Value {
        let at = match value.at() {
            at if value.is_empty() || value.is_place() => at,
            at @ JOIN.. => JOIN | self.joins.place(at - JOIN),
            at @ APPLICATION.. => APPLICATION | self.applications.place(at - APPLICATION),
            at => self.atoms.place(at),
        };
        Value::new(at, value.len())
    }
}

impl Floor {
    fn bytes(self) -> usize {
        self.atoms * size_of::<Atom>()
            + self.joins * size_of::<Join>()
            + self.applications * size_of::<Application>()
            + self.arguments * size_of::<Value>()
    }

    /// The bytes below it that a collection has to look through.
    pub fn overhead(self) -> usize {
        Self { atoms: 0, ..self }.bytes()
    }
}

impl Store {
    #[inline]
    pub fn floor(&self) -> Floor {
        let (atoms, joins) = (self.atoms.len(), self.joins.len());
        Floor {
            atoms,
            joins,
            applications: self.applications.len(),
            arguments: self.arguments.len(),
        }
    }

    pub fn bytes_above(&self, floor: Floor) -> usize {
        self.floor().bytes() - floor.bytes()
    }

    /// What the values below `floor` and those that `roots` [reaches](Marks::reach) lead to.
    pub fn mark(&self, floor: Floor, roots: impl FnOnce(&mut Marks)) -> Marks {
        let mut marks = Marks {
            floor,
            atoms: Kept::new(floor.atoms, self.atoms.len()),
            joins: Kept::new(floor.joins, self.joins.len()),
            applications: Kept::new(floor.applications, self.applications.len()),
            pending: Vec::new(),
            unmarked: (0..((self.atoms.len() - floor.atoms) / BLOCK + 2) as u32).collect(),
        };
        // Joins are reshaped in place, so an old one may hold new values.
        self.joins[..floor.joins]
            .iter()
            .flat_map(|join| [join.front, join.back])
            .for_each(|half| marks.reach(half));
        roots(&mut marks);
        while let Some(value) = marks.pending.pop() {
            match (self.join(value), Atom(value.at()).application()) {
                (Some(join), _) => {
                    [join.front, join.back].into_iter().for_each(|half| marks.reach(half))
                }
                (_, Some(application)) => {
                    self.all_arguments(application).iter().for_each(|&it| marks.reach(it))
                }
                _ => marks.mark_slice(value, &self.atoms),
            }
        }
        marks
    }

    /// Frees all that is not marked. Each handle above the floor must then be [moved](Marks::moved).
    pub fn sweep(&mut self, marks: &mut Marks) {
        [&mut marks.atoms, &mut marks.joins, &mut marks.applications]
            .into_iter()
            .for_each(Kept::close);
        let floor = marks.floor;
        slide(&mut self.atoms, floor.atoms, &marks.atoms, |atom| match atom.application() {
            Some(_) => Atom(marks.moved(Value::new(atom.0, 1)).at()),
            None => atom,
        });
        slide(&mut self.joins, floor.joins, &marks.joins, |join| Join { hash: 0, ..join });
        for join in &mut self.joins {
            (join.front, join.back) = (marks.moved(join.front), marks.moved(join.back));
        }
        let (mut count, mut arguments) = (floor.applications, floor.arguments);
        for old in marks.applications.iter() {
            let (application, arity) = (self.applications[old], self.parts(old).len());
            for offset in 0..arity {
                self.arguments[arguments + offset] =
                    marks.moved(self.arguments[application.arguments as usize + offset]);
            }
            self.applications[count] =
                Application { arguments: arguments as u32, first_built_on: 0, ..application };
            (count, arguments) = (count + 1, arguments + arity);
        }
        self.applications.truncate(count);
        self.arguments.truncate(arguments);
        (self.leaves, self.overlaps, self.stripped) = Default::default();
        self.forget_prefixes(floor.atoms);
        self.intern_again(floor.applications as u32);
    }

    /// Hashes depend on the numbers of applications, and those from `first` on have changed.
    fn intern_again(&mut self, first: u32) {
        let old = self.applications[..first as usize].iter_mut();
        old.filter(|it| it.first_built_on >= first).for_each(|it| it.first_built_on = 0);
        self.interned.retain(|&mut (_, index)| index < first);
        let mut arguments = Vec::new();
        for index in first..self.applications.len() as u32 {
            self.parts(index as usize).clone_into(&mut arguments);
            match self
                .newest(&arguments)
                .map(|newest| &mut self.applications[newest].first_built_on)
            {
                Some(first_built_on @ 0) => *first_built_on = index,
                _ => {
                    let hash = self.hash_application(self.operator(index as usize), &arguments);
                    self.interned
                        .insert_unique(spread(hash), (hash, index), |&(hash, _)| spread(hash));
                }
            }
        }
    }
}

fn slide<T: Copy>(items: &mut Vec<T>, floor: usize, kept: &Kept, change: impl Fn(T) -> T) {
    let mut count = floor;
    for old in kept.iter() {
        items[count] = change(items[old]);
        count += 1;
    }
    items.truncate(count);
}
