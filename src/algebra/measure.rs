//! The length of a value's spelling, found in time that is linear in its shared form.

use super::Operators;
use super::quoting::plain_prefix;
use super::spelling::escape;
use super::store::Store;
use super::value::{APPLICATION, Atom, JOIN, Value};
use crate::limits::{Budget, Limit};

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

    /// That of terminals which take so many `bytes` between their quotes.
    fn of_string(bytes: u64) -> Self {
        Self::new(bytes + 2, Self::STARTS_QUOTED | Self::ENDS_QUOTED)
    }

    /// The bytes of an operand, which is spelled `#` if it is empty.
    fn bytes(self) -> u64 {
        (self.0 >> 2).max(1)
    }

    /// That of an operator's spelling with so many more `bytes`.
    fn plus(self, bytes: u64) -> Self {
        Self::new((self.0 >> 2) + bytes, 0)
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

/// A join or an application, and what the parts before its `next` come to.
#[derive(Clone, Copy)]
struct Pending {
    at: u32,
    next: u32,
    so_far: Extent,
}

/// Measures the values of a store, which must not change meanwhile.
pub(crate) struct Measure<'a> {
    store: &'a Store,
    operators: &'a Operators,
    applications: Vec<Extent>,
    /// Empty until one is met.
    joins: Vec<Extent>,
    /// The joins and applications that wait for their parts.
    pending: Vec<Pending>,
    /// The atoms that have been looked at since the budget was last drawn on.
    scanned: u64,
}

impl<'a> Measure<'a> {
    pub fn new(store: &'a Store, operators: &'a Operators) -> Self {
        let (joins, pending) = Default::default();
        let applications = vec![Extent::default(); store.application_count()];
        Self { store, operators, applications, joins, pending, scanned: 0 }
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
        let extents = self.applications.len() + self.store.joins.len();
        let memory = self.store.memory() + extents * size_of::<Extent>();
        loop {
            let extent = self.extent(value);
            if self.pending.is_empty() {
                return Ok(extent.bytes());
            }
            while let Some(&last) = self.pending.last() {
                if self.scanned > STRIDE {
                    budget.draw(std::mem::take(&mut self.scanned) / 32, memory)?;
                }
                self.go_on(last);
            }
        }
    }

    #[inline(always)]
    fn known(&mut self, at: u32) -> &mut Extent {
        match at.checked_sub(JOIN) {
            Some(join) => {
                if self.joins.is_empty() {
                    self.joins = vec![Extent::default(); self.store.joins.len()];
                }
                &mut self.joins[join as usize]
            }
            None => &mut self.applications[(at - APPLICATION) as usize],
        }
    }

    /// The extent of a join or an application. If that is not known yet, it becomes pending.
    #[inline(always)]
    fn look_up(&mut self, at: u32) -> Extent {
        let known = *self.known(at);
        if known.0 == 0 {
            self.pending.push(Pending { at, next: 0, so_far: Extent::default() });
        }
        known
    }

    /// Measures the parts of the last that is pending, up to one that has to wait in its turn.
    #[inline(always)]
    fn go_on(&mut self, Pending { at, mut next, mut so_far }: Pending) {
        let (store, waiting) = (self.store, self.pending.len());
        self.scanned += 1;
        if self.known(at).0 == 0 {
            let halves = store.join(Value::new(at, 1)).map(|join| [join.front, join.back]);
            let application = at.wrapping_sub(APPLICATION) as usize;
            let parts = match &halves {
                Some(halves) => halves,
                None => store.all_arguments(application),
            };
            while let Some(&part) = parts.get(next as usize) {
                let extent = self.extent(part);
                if self.pending.len() > waiting {
                    self.pending[waiting - 1] = Pending { at, next, so_far };
                    return;
                }
                // Each argument comes with two marks: `[` and `]`, or `, `.
                so_far =
                    if at >= JOIN { so_far.then(extent) } else { so_far.plus(extent.bytes() + 2) };
                next += 1;
            }
            *self.known(at) = match halves {
                Some(_) => so_far,
                None => so_far.plus(self.operators.name(store.operator(application)).len() as u64),
            };
        }
        self.pending.pop();
    }

    /// It is right only if it leaves nothing more pending.
    #[inline(always)]
    fn extent(&mut self, value: Value) -> Extent {
        let Some(atoms) = self.store.as_slice(value) else { return self.look_up(value.at()) };
        self.scanned += atoms.len() as u64;
        match plain_prefix(atoms) {
            plain @ 1.. if plain == atoms.len() => Extent::of_string(plain as u64),
            _ => self.of_atoms(atoms),
        }
    }

    #[inline(never)]
    fn of_atoms(&mut self, mut atoms: &[Atom]) -> Extent {
        let mut extent = Extent::default();
        while let Some(&first) = atoms.first() {
            let (count, next) = match first.terminal() {
                None => (1, self.look_up(first.0)),
                Some(terminal) => match plain_prefix(atoms) {
                    0 => (1, Extent::of_string(escape(terminal, &mut [0; 4]).len() as u64)),
                    plain => (plain, Extent::of_string(plain as u64)),
                },
            };
            (extent, atoms) = (extent.then(next), &atoms[count..]);
        }
        extent
    }
}
