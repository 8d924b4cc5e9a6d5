//! A type's automaton, built from `rest` one transition at a time as the input asks for it.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::dead_ends::{Checkpoint, DeadEnds, STRIDE, Text};
use super::{Codes, Type, TypeId};
use crate::algebra::{Atom, Side, Store, Value};
use crate::fast_path::FastPath;
use crate::limits::{Budget, Limit};

/// The words an automaton may hold before it forgets its states and starts again.
const MAX_WORDS: usize = 1 << 19;
/// A large type may hold this many more for each of its codes.
const WORDS_PER_CODE: usize = 64;
/// The terminals that have a column in the table.
const ASCII: u32 = 128;
/// The words at the start of a row that hold the terminals on which its state is known to stay.
const STAYS: usize = 4;

/// A set of ASCII terminals, as bits.
pub(crate) type Ascii = [u32; STAYS];

/// Which of the prefixes that are members is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Shortest,
    Longest,
}

/// A set of codes: its row in the table, plus one if it is final.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State(u32);

impl State {
    pub const DEAD: Self = Self(0);
    const UNEXPLORED: Self = Self(u32::MAX);

    #[inline(always)]
    fn row(self) -> usize {
        (self.0 & !1) as usize
    }

    #[inline]
    pub fn is_dead(self) -> bool {
        self == Self::DEAD
    }

    #[inline]
    pub fn is_final(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Work on new transitions. Later runs reuse those, so it counts against the clock and not as steps.
#[derive(Default)]
pub(crate) struct Exploration(pub u64);

impl Exploration {
    /// The work between two looks at the clock.
    const STRIDE: u64 = 1024;

    #[inline]
    pub fn check_clock(&mut self, budget: &Budget) -> Result<(), Limit> {
        if self.0 <= Self::STRIDE {
            return Ok(());
        }
        self.0 = 0;
        budget.check_clock()
    }
}

/// A search for a prefix: its state, how much it has read, and the last member's length and ending.
#[derive(Clone, Copy)]
struct Run {
    state: State,
    read: u32,
    found: Option<(u32, u32)>,
}

/// A step may forget every state but the one that it returns, so one scan runs at a time.
pub(crate) struct Automaton {
    of: Arc<Type>,
    start: State,
    states: IndexSet<Codes, FxBuildHasher>,
    /// A row for each state: what it stays on, its ending, and where it goes on each column's terminals.
    table: Vec<State>,
    /// The length of a row, which is even.
    row: u32,
    /// Terminals side by side that no class tells apart share a column.
    columns: [u8; ASCII as usize],
    /// The terminals on which some final state is known to stay alive.
    past_ends: Ascii,
    beyond_ascii: FxHashMap<(State, Atom), State>,
    words: usize,
    /// A slice of the current store that is known to be a member.
    member: Range<u32>,
    pub dead_ends: DeadEnds,
}

impl Automaton {
    pub fn new(of: &Arc<Type>) -> Self {
        let mut is_edge = [false; ASCII as usize];
        for class in of.classes() {
            let ranges = class.iter().take_while(|range| range.start().is_ascii());
            let edges =
                ranges.flat_map(|range| [*range.start() as usize, *range.end() as usize + 1]);
            edges.filter(|&edge| edge < ASCII as usize).for_each(|edge| is_edge[edge] = true);
        }
        let mut last = STAYS as u8 + 1;
        let columns = is_edge.map(|is_edge| {
            last += u8::from(is_edge);
            last
        });
        let mut automaton = Self {
            row: (u32::from(last) + 1).next_multiple_of(2),
            columns,
            of: Arc::clone(of),
            start: State::DEAD,
            states: IndexSet::default(),
            table: Vec::new(),
            past_ends: Ascii::default(),
            beyond_ascii: FxHashMap::default(),
            words: 0,
            member: 0..0,
            dead_ends: DeadEnds::default(),
        };
        automaton.state(Codes::new());
        automaton.start = automaton.state(of.start());
        automaton
    }

    fn state(&mut self, codes: Codes) -> State {
        let (ending, words) = (self.of.ending(&codes), codes.len());
        let (index, is_new) = self.states.insert_full(codes);
        if is_new {
            self.words += words + self.row as usize;
            self.table.extend([State(0); STAYS]);
            self.table.push(State(ending.unwrap_or_default()));
            self.table.extend((STAYS as u32 + 1..self.row).map(|_| State::UNEXPLORED));
        }
        State(index as u32 * self.row + u32::from(ending.is_some()))
    }

    /// The place in the table of the transition on `atom`, which is ASCII.
    #[inline(always)]
    fn cell(&self, state: State, atom: Atom) -> usize {
        state.row() + usize::from(self.columns[(atom.0 % ASCII) as usize])
    }

    #[inline]
    pub fn start(&self) -> State {
        self.start
    }

    pub fn codes(&self, state: State) -> &[u32] {
        &self.states[(state.0 / self.row) as usize]
    }

    /// The state after `atom`. Work on a new transition is added to `effort`.
    #[inline]
    pub fn step(&mut self, state: State, atom: Atom, effort: &mut u64) -> State {
        self.known_step(state, atom).unwrap_or_else(|| self.explore(state, atom, effort))
    }

    #[inline(always)]
    fn known_step(&self, state: State, atom: Atom) -> Option<State> {
        (atom.0 < ASCII)
            .then(|| self.table[self.cell(state, atom)])
            .filter(|&it| it != State::UNEXPLORED)
    }

    /// Whether [`Self::skim`] might pass the end of a member that one of `ends` follows.
    #[inline(always)]
    pub fn may_pass(&self, ends: &Ascii) -> bool {
        self.past_ends.iter().zip(ends).fold(0, |common, (own, end)| common | own & end) != 0
    }

    /// Follows transitions that are known and alive. Returns the state there, how many atoms it has
    /// read, and whether the next is known to be its death.
    #[inline(always)]
    pub fn skim(&self, mut state: State, atoms: &[Atom]) -> (State, usize, bool) {
        let (table, mut count) = (self.table.as_slice(), 0);
        while let Some(&atom) = atoms.get(count).filter(|atom| atom.0 < ASCII) {
            match table[self.cell(state, atom)] {
                State::DEAD => return (state, count, true),
                State::UNEXPLORED => break,
                next if next != state => (state, count) = (next, count + 1),
                _ => count += 1 + self.stay(state, &atoms[count + 1..]),
            }
        }
        (state, count, false)
    }

    /// On how many `atoms`, from the first, `state` is known to stay.
    #[inline(always)]
    fn stay(&self, state: State, atoms: &[Atom]) -> usize {
        /// A run that is this long is likely to go on.
        const LONG: usize = 32;
        let (stays, mut count) = (&self.table[state.row()..][..STAYS], 0);
        let stays_on = |atom: &&Atom| {
            stays.get(atom.0 as usize / 32).is_some_and(|it| it.0 >> (atom.0 % 32) & 1 == 1)
        };
        loop {
            let run = atoms[count..].iter().take(LONG).take_while(stays_on).count();
            count += run;
            if run < LONG {
                return count;
            }
            let bits = stays.iter().rfold(0, |bits, word| bits << 32 | u128::from(word.0));
            count += blocks_in_range(&atoms[count..], bits, atoms[count - 1]);
        }
    }

    /// The length of a prefix of `text` that is a member, and the ending that it has.
    #[inline]
    pub fn prefix<'a>(
        &mut self,
        text: impl Into<Text<'a>>,
        extent: Extent,
        budget: &mut Budget,
    ) -> Result<Option<(u32, u32)>, Limit> {
        let (text, mut run) = (text.into(), Run { state: self.start, read: 0, found: None });
        self.run(&mut run, &text.atoms[..text.atoms.len().min(STRIDE as usize)], extent, budget)?;
        if !run.state.is_dead() {
            self.run_on(&mut run, text, extent, budget)?;
        }
        _ = budget.spend(u64::from(run.read / 8));
        Ok(run.found)
    }

    /// Goes on until `run` has its answer, which makes its state dead, or has read all `atoms`.
    #[inline(always)]
    fn run(
        &mut self,
        run: &mut Run,
        atoms: &[Atom],
        extent: Extent,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (Run { mut state, mut read, mut found }, mut exploration) =
            (*run, Exploration::default());
        while !state.is_dead() {
            if state.is_final() {
                found = Some((read, self.table[state.row() + STAYS].0));
                if extent == Extent::Shortest {
                    state = State::DEAD;
                    break;
                }
            }
            let Some(&atom) = atoms.get(read as usize) else { break };
            read += 1;
            state = match self.known_step(state, atom) {
                Some(next) => next,
                None => {
                    exploration.check_clock(budget)?;
                    self.explore(state, atom, &mut exploration.0)
                }
            };
        }
        *run = Run { state, read, found };
        Ok(())
    }

    /// The same for a long text, from one checkpoint to the next.
    #[inline(never)]
    fn run_on(
        &mut self,
        run: &mut Run,
        Text { atoms, at }: Text,
        extent: Extent,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let (first, end, mut in_vain) = (at.unwrap_or(0), atoms.len() as u32, Vec::new());
        while !run.state.is_dead() && run.read < end {
            if at.is_some() && (first + run.read).is_multiple_of(STRIDE) {
                let (codes, text) =
                    (self.codes(run.state).to_vec(), (first + run.read, first + end));
                let checkpoint = Checkpoint { codes, text, next: u128::MAX };
                if self.dead_ends.has(&checkpoint) {
                    break;
                }
                in_vain.extend((!run.state.is_final()).then_some(checkpoint));
            }
            let (found, stop) =
                (run.found, (first + run.read + 1).next_multiple_of(STRIDE) - first);
            budget.check_clock()?;
            self.run(run, &atoms[..end.min(stop) as usize], extent, budget)?;
            if run.found != found {
                in_vain.clear();
            }
        }
        self.dead_ends.extend(in_vain);
        Ok(())
    }

    #[inline(never)]
    fn explore(&mut self, state: State, atom: Atom, effort: &mut u64) -> State {
        let Some(terminal) = atom.terminal() else { return State::DEAD };
        if let Some(&next) = self.beyond_ascii.get(&(state, atom)) {
            return next;
        }
        let rest = self.of.rest(terminal, self.codes(state));
        *effort += 1 + (self.codes(state).len() + rest.len()) as u64 / 8;
        if self.words > MAX_WORDS + WORDS_PER_CODE * self.of.codes.len() {
            *self = Self { dead_ends: std::mem::take(&mut self.dead_ends), ..Self::new(&self.of) };
            return self.state(rest);
        }
        let next = self.state(rest);
        if atom.0 < ASCII {
            let cell = self.cell(state, atom);
            self.table[cell] = next;
            let column = self.columns[atom.0 as usize];
            let alike = self.columns.partition_point(|&it| it < column)
                ..self.columns.partition_point(|&it| it <= column);
            for (word, bit) in alike.map(|it| (it / 32, 1 << (it % 32))) {
                if next == state {
                    self.table[state.row() + word].0 |= bit;
                }
                if state.is_final() && !next.is_dead() {
                    self.past_ends[word] |= bit;
                }
            }
        } else {
            self.beyond_ascii.insert((state, atom), next);
            self.words += 4;
        }
        next
    }
}

/// How many `atoms`, in whole blocks, lie in the unbroken range of `bits` that `around` is in. A block
/// is compared with a range in a few instructions.
#[inline(never)]
fn blocks_in_range(atoms: &[Atom], bits: u128, around: Atom) -> usize {
    const BLOCK: usize = 16;
    let first = around.0 + 1 - (bits << (ASCII - 1 - around.0)).leading_ones();
    let count = (bits >> first).trailing_ones();
    let is_within = |block: &&[Atom; BLOCK]| {
        block.iter().fold(true, |all, atom| all & (atom.0.wrapping_sub(first) < count))
    };
    BLOCK * atoms.as_chunks().0.iter().take_while(is_within).count()
}

/// The automata of a grammar's types, each made when it is first used.
pub(crate) struct Automata {
    types: Arc<[Arc<Type>]>,
    automata: Vec<Option<Automaton>>,
}

impl Automata {
    pub fn new(types: &Arc<[Arc<Type>]>) -> Self {
        Self { types: Arc::clone(types), automata: types.iter().map(|_| None).collect() }
    }

    #[inline]
    pub fn of(&mut self, id: TypeId) -> &mut Automaton {
        self.automata[id].get_or_insert_with(|| Automaton::new(&self.types[id]))
    }

    /// Makes these the automata of `types`. Each program has the grammar's, and then some of its own.
    pub fn adopt(&mut self, types: &Arc<[Arc<Type>]>) {
        if !Arc::ptr_eq(&self.types, types) {
            let pairs = self.types.iter().zip(types.iter());
            self.automata.truncate(pairs.take_while(|(own, new)| Arc::ptr_eq(own, new)).count());
            self.automata.resize_with(types.len(), || None);
            self.types = Arc::clone(types);
        }
    }

    pub fn memory(&self) -> usize {
        self.automata
            .iter()
            .flatten()
            .map(|it| it.words * size_of::<u32>() + it.dead_ends.memory())
            .sum()
    }

    /// Makes the automata ready for use with another store.
    pub fn forget_store(&mut self) {
        self.automata
            .iter_mut()
            .flatten()
            .for_each(|it| (it.member, it.dead_ends) = Default::default());
    }

    /// Whether `value` is a member of a type.
    pub fn contains(
        &mut self,
        id: TypeId,
        value: Value,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<bool, Limit> {
        let automaton = self.of(id);
        if !automaton.of.lengths.contains(&value.len()) {
            return Ok(false);
        }
        let (mut state, mut rest, mut work) = (automaton.start, value, Exploration::default());
        while !rest.is_empty() {
            let leaf;
            (leaf, rest) = store.peel_leaf(rest, Side::Front);
            // Rules that peel a typed value an atom at a time would otherwise scan it every time.
            let (start, end) = leaf.bounds();
            let is_whole_run = automaton.of.is_run
                && leaf.len() == value.len()
                && store.fast_paths.takes(FastPath::KnownMembers);
            if is_whole_run && automaton.member.start <= start && end <= automaton.member.end {
                return Ok(true);
            }
            for offset in 0..leaf.len() {
                state = automaton.step(state, store.leaf_atom(leaf, offset), &mut work.0);
                if state.is_dead() {
                    return Ok(false);
                }
                work.check_clock(budget)?;
            }
            store.count_scan(leaf.len());
            if is_whole_run && state.is_final() {
                automaton.member = start..end;
            }
        }
        Ok(state.is_final())
    }
}
