//! The ways in which a text runs through the codes of a type.
//!
//! All ways are followed at once, as in Pike's machine, and where two meet the preferred one goes on. Each
//! step is worked out once and remembers where its ways came from, as in Laurikari's tagged automata. So a
//! text costs a lookup for each terminal, and any one way can then be traced back.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Code, EMPTY, Type};
use crate::algebra::Atom;
use crate::limits::{Budget, Limit, bytes_of};

struct Step {
    /// The place among the states of the codes that its ways lead to.
    to: u32,
    /// For each of those, the way that it comes from and the choices that it passes.
    ways: Vec<(u32, Vec<u32>)>,
}

/// The ways of one text after another through one type.
#[derive(Default)]
pub(crate) struct Paths {
    /// The codes of each, the preferred one first.
    states: IndexSet<Vec<u32>, FxBuildHasher>,
    /// The first leads to the start.
    steps: Vec<Step>,
    known: FxHashMap<(u32, Atom), u32>,
    /// The steps of the latest text.
    taken: Vec<u32>,
    bytes: usize,
}

impl Paths {
    pub fn memory(&self) -> usize {
        self.bytes + bytes_of(&self.taken)
    }

    /// Follows the longest prefix of `text` that `of` matches, and returns its length. `held` is the
    /// caller's memory.
    pub fn follow(
        &mut self,
        of: &Type,
        text: &[Atom],
        budget: &mut Budget,
        held: usize,
    ) -> Result<u32, Limit> {
        if self.steps.is_empty() {
            self.add_step(of, Vec::from_iter(of.whole.map(|whole| (0, whole))));
        }
        self.taken.clear();
        self.taken.push(0);
        let mut state = self.steps[0].to;
        for &atom in text {
            let step = match self.known.get(&(state, atom)) {
                Some(&step) => step,
                None => {
                    let after = |(way, &code)| Some((way, of.after(atom.terminal()?, code)?));
                    let next =
                        Vec::from_iter((0..).zip(&self.states[state as usize]).filter_map(after));
                    if next.is_empty() {
                        break;
                    }
                    budget.check_clock()?;
                    self.known.insert((state, atom), self.steps.len() as u32);
                    self.add_step(of, next)
                }
            };
            self.taken.push(step);
            state = self.steps[step as usize].to;
            budget.draw(1, held + self.memory())?;
        }
        Ok(self.taken.len() as u32 - 1)
    }

    /// Adds the step in which ways come to these codes.
    fn add_step(&mut self, of: &Type, reached: Vec<(u32, u32)>) -> u32 {
        let (mut codes, mut ways, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (from, code) in reached {
            let (mut pending, mut choices) = (vec![(code, 0)], Vec::new());
            while let Some((code, depth)) = pending.pop() {
                choices.truncate(depth);
                match &of.codes[code as usize] {
                    _ if !seen.insert(code) => {}
                    Code::Either(next) => {
                        choices.push(code);
                        pending.extend(next.iter().rev().map(|&next| (next, depth + 1)));
                    }
                    _ => {
                        self.bytes += bytes_of(&choices) + 64;
                        codes.push(code);
                        ways.push((from, choices.clone()));
                    }
                }
            }
        }
        self.steps.push(Step { to: self.states.insert_full(codes).0 as u32, ways });
        self.steps.len() as u32 - 1
    }

    fn last_codes(&self) -> &[u32] {
        self.taken.last().map_or(&[], |&step| &self.states[self.steps[step as usize].to as usize])
    }

    /// The ways that could read on after the prefix, each with the code that it has come to.
    pub fn open(&self) -> impl Iterator<Item = (u32, u32)> {
        (0..).zip(self.last_codes().iter().copied()).filter(|&(_, code)| code != EMPTY)
    }

    /// The way by which the prefix is a member.
    pub fn whole(&self) -> Option<u32> {
        self.last_codes().iter().position(|&code| code == EMPTY).map(|way| way as u32)
    }

    /// The choices on `way`, from the last to the first, each with how much had been read by then.
    pub fn back(&self, mut way: u32) -> impl Iterator<Item = (u32, u32)> {
        self.taken.iter().enumerate().rev().flat_map(move |(read, &step)| {
            let (from, choices) = &self.steps[step as usize].ways[way as usize];
            way = *from;
            choices.iter().rev().map(move |&code| (code, read as u32))
        })
    }
}
