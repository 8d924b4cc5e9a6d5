//! The length of a value's spelling, found in time that is linear in its shared form.

use super::Operators;
use super::spelling::{is_plain, quoted_len};
use super::store::{APPLICATION, Atom, JOIN, Store, Value};
use crate::limits::{Budget, Limit, bytes_of};

/// The spelling of a value that is not empty: its bytes, and whether each end is a terminal.
/// Zero stands for one that is not known, or for nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Extent(u64);

impl Extent {
    const STARTS_QUOTED: u64 = 1;
    const ENDS_QUOTED: u64 = 2;
    /// Far beyond any limit, and small enough that sums do not overflow.
    const MAX_BYTES: u64 = 1 << 56;

    fn new(bytes: u64, ends: u64) -> Self {
        Self(bytes.min(Self::MAX_BYTES) << 2 | ends)
    }

    /// The bytes of an operand, which is spelled `#` if it is empty.
    fn bytes(self) -> u64 {
        (self.0 >> 2).max(1)
    }

    fn then(self, next: Self) -> Self {
        if self.0 == 0 || next.0 == 0 {
            return Self(self.0 | next.0);
        }
        // Two strings lose the quotes between them. Anything else gets a space.
        let strings_meet = self.0 & Self::ENDS_QUOTED != 0 && next.0 & Self::STARTS_QUOTED != 0;
        let apart = self.bytes() + next.bytes();
        let ends = self.0 & Self::STARTS_QUOTED | next.0 & Self::ENDS_QUOTED;
        Self::new(if strings_meet { apart - 2 } else { apart + 1 }, ends)
    }
}

/// The atoms and parts that are looked at between two draws on the budget.
const STRIDE: u64 = 1024;

/// A terminal with its quotes and a space, as `'\u{9f}' ` is.
const MAX_TERMINAL_BYTES: u64 = 9;
const FEW_APPLICATIONS: usize = 64;

/// Measures the values of a store, which must not change meanwhile.
pub(crate) struct Measure<'a> {
    store: &'a Store,
    operators: &'a Operators,
    applications: Vec<Extent>,
    joins: Vec<Extent>,
    /// The joins and applications that wait for their parts.
    pending: Vec<u32>,
    /// The atoms that have been looked at since the budget was last drawn on.
    scanned: u64,
}

impl<'a> Measure<'a> {
    pub fn new(store: &'a Store, operators: &'a Operators) -> Self {
        let applications = vec![Extent::default(); store.application_count()];
        let joins = vec![Extent::default(); store.joins.len()];
        Self { store, operators, applications, joins, pending: Vec::new(), scanned: 0 }
    }

    /// No fewer than the bytes in the spelling of `value`, if that is quick to tell, as it is of text.
    pub fn bound(&mut self, value: Value, budget: &mut Budget) -> Result<Option<u64>, Limit> {
        let (count, mut widest) = (self.store.application_count(), MAX_TERMINAL_BYTES);
        if count > FEW_APPLICATIONS {
            return Ok(None);
        }
        // Tuples are no part of any answer.
        let (store, operators) = (self.store, self.operators.len());
        for application in
            (0..count as u32).filter(|&it| store.operator(it as usize).index() < operators)
        {
            widest = widest.max(self.bytes(Value::new(APPLICATION | application, 1), budget)? + 1);
        }
        Ok(Some(widest.saturating_mul(u64::from(value.len()) + 1)))
    }

    /// The bytes in the quoted spelling of `value`.
    pub fn bytes(&mut self, value: Value, budget: &mut Budget) -> Result<u64, Limit> {
        let memory = self.store.memory() + bytes_of(&self.applications) + bytes_of(&self.joins);
        loop {
            let extent = self.extent(value);
            if self.pending.is_empty() {
                return Ok(extent.bytes());
            }
            while let Some(&at) = self.pending.last() {
                if self.scanned > STRIDE {
                    budget.draw(std::mem::take(&mut self.scanned) / 32, memory)?;
                }
                let waiting = self.pending.len();
                let known = *self.known(at);
                let extent = if known.0 == 0 { self.of_parts(at) } else { known };
                if self.pending.len() == waiting {
                    *self.known(at) = extent;
                    self.pending.pop();
                }
            }
        }
    }

    #[inline(always)]
    fn known(&mut self, at: u32) -> &mut Extent {
        match at.checked_sub(JOIN) {
            Some(join) => &mut self.joins[join as usize],
            None => &mut self.applications[(at - APPLICATION) as usize],
        }
    }

    /// The extent of a join or an application. If that is not known yet, it becomes pending.
    #[inline(always)]
    fn look_up(&mut self, at: u32) -> Extent {
        let known = *self.known(at);
        if known.0 == 0 {
            self.pending.push(at);
        }
        known
    }

    #[inline]
    fn of_parts(&mut self, at: u32) -> Extent {
        let (store, waiting) = (self.store, self.pending.len());
        self.scanned += 1;
        if let Some(join) = store.join(Value::new(at, 1)) {
            self.wait_for(&[join.front, join.back]);
            return match self.pending.len() > waiting {
                true => Extent::default(),
                false => self.extent(join.front).then(self.extent(join.back)),
            };
        }
        let application = (at - APPLICATION) as usize;
        self.wait_for(store.all_arguments(application));
        if self.pending.len() > waiting {
            return Extent::default();
        }
        let name = self.operators.name(store.operator(application)).len() as u64;
        // Each argument comes with two marks: `[` and `]`, or `, `.
        let mut bytes = name;
        for &argument in store.all_arguments(application) {
            bytes = bytes.saturating_add(self.extent(argument).bytes() + 2);
        }
        Extent::new(bytes, 0)
    }

    /// Makes pending those of `parts` that are not known, so that no slice beside them is measured twice.
    #[inline(always)]
    fn wait_for(&mut self, parts: &[Value]) {
        parts.iter().filter(|part| !part.is_slice()).for_each(|part| _ = self.look_up(part.at()));
    }

    /// It is right only if it leaves nothing more pending.
    #[inline(always)]
    fn extent(&mut self, value: Value) -> Extent {
        let Some(atoms) = self.store.as_slice(value) else { return self.look_up(value.at()) };
        self.scanned += atoms.len() as u64;
        match atoms.iter().all(|&atom| is_plain(atom)) && !atoms.is_empty() {
            true => {
                Extent::new(atoms.len() as u64 + 2, Extent::STARTS_QUOTED | Extent::ENDS_QUOTED)
            }
            false => self.of_atoms(atoms),
        }
    }

    #[inline(never)]
    fn of_atoms(&mut self, mut atoms: &[Atom]) -> Extent {
        let mut extent = Extent::default();
        while let Some(&first) = atoms.first() {
            let terminals = atoms.iter().map_while(|atom: &Atom| atom.terminal());
            let (count, bytes) = terminals.fold((0, 2), |(n, sum), c| (n + 1, sum + quoted_len(c)));
            extent = extent.then(match count {
                0 => self.look_up(first.0),
                _ => Extent::new(bytes, Extent::STARTS_QUOTED | Extent::ENDS_QUOTED),
            });
            atoms = &atoms[count.max(1)..];
        }
        extent
    }
}
