//! Whether a shared term is a member of a type, without reading a shared part again.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::derivation::verify::terms::{Shape, Term, Terms};
use crate::grammar::types::{Codes, Type, TypeId};
use crate::id::id;
use crate::limits::{Budget, Limit};

id! {
    /// A place in [`Members::states`].
    State
}

enum Task {
    Read(Term),
    /// The term has now been read, from this state on.
    Note(State, Term),
}

/// The automata of all types, as far as they have been needed. Unlike those of an engine they never
/// forget a state, so what a term leads to can be kept.
#[derive(Default)]
pub(super) struct Members {
    states: IndexSet<(TypeId, Codes), FxBuildHasher>,
    starts: FxHashMap<TypeId, State>,
    after_terminal: FxHashMap<(State, char), State>,
    after_term: FxHashMap<(State, Term), State>,
    state_bytes: usize,
}

impl Members {
    pub fn memory(&self) -> usize {
        let transitions = self.after_terminal.capacity() + self.after_term.capacity();
        self.state_bytes + transitions * size_of::<((State, Term), State)>()
    }

    fn state(&mut self, id: TypeId, codes: Codes) -> State {
        let bytes = 2 * size_of::<(TypeId, Codes)>() + size_of_val(codes.as_slice());
        let (state, is_new) = self.states.insert_full((id, codes));
        self.state_bytes += if is_new { bytes } else { 0 };
        State::new(state)
    }

    /// Whether `term` is in the type `of`, whose place is `id`. The caller holds `held` bytes besides.
    pub fn contains(
        &mut self,
        (id, of): (TypeId, &Type),
        term: Term,
        terms: &Terms,
        budget: &mut Budget,
        held: usize,
    ) -> Result<bool, Limit> {
        let mut state = match self.starts.get(&id) {
            Some(&start) => start,
            None => {
                let start = self.state(id, of.start());
                *self.starts.entry(id).or_insert(start)
            }
        };
        let (mut next, mut tasks) = (Some(Task::Read(term)), Vec::new());
        while let Some(task) = next.take().or_else(|| tasks.pop()) {
            budget.draw(1, held + self.memory())?;
            let term = match task {
                Task::Read(term) => term,
                Task::Note(before, term) => {
                    self.after_term.insert((before, term), state);
                    continue;
                }
            };
            if let Some(&after) = self.after_term.get(&(state, term)) {
                state = after;
                continue;
            }
            next = Some(Task::Note(state, term));
            match terms.shape(term) {
                Shape::Apply(..) => return Ok(false),
                Shape::Concat(front, back) => {
                    tasks.extend(next.replace(Task::Read(*front)));
                    tasks.push(Task::Read(*back));
                }
                Shape::Text(stretch) => {
                    for &terminal in &terms.characters[stretch.clone()] {
                        let mut effort = 1;
                        state = self.step(of, state, terminal, &mut effort);
                        budget.draw(effort, held + self.memory())?;
                    }
                }
            }
        }
        Ok(Type::is_final(&self.states[state.index()].1))
    }

    fn step(&mut self, of: &Type, state: State, terminal: char, effort: &mut u64) -> State {
        if let Some(&after) = self.after_terminal.get(&(state, terminal)) {
            return after;
        }
        let (id, codes) = &self.states[state.index()];
        *effort += codes.len() as u64;
        let after = self.state(*id, of.rest(terminal, codes));
        self.after_terminal.insert((state, terminal), after);
        after
    }
}
