//! What an answer can start with when it is run.

use crate::algebra::{Store, Value};
use crate::engine::chart::compile::Program;
use crate::engine::search::Demand;
use crate::grammar::analysis::{Symbol, Symbols};
use crate::limits::bytes_of;

/// The first set of each of the store's applications, as far as has been asked.
#[derive(Default)]
pub(super) struct Starts(Vec<Symbols>);

impl Starts {
    /// Forgets all but the first so many.
    pub fn truncate(&mut self, applications: usize) {
        self.0.truncate(applications);
    }

    pub fn memory(&self) -> usize {
        bytes_of(&self.0)
    }

    #[inline]
    pub fn of(&mut self, answer: Value, program: &Program, store: &mut Store) -> Symbols {
        let Some(atom) = store.first_atom(answer) else { return Symbols::EMPTY };
        let Some(application) = atom.application() else { return Symbols::of(Symbol::of(atom)) };
        let first = match self.0.get(application) {
            Some(&first) => first,
            None => self.of_new(application, program, store),
        };
        if answer.len() > 1 && first.is_nullable() { Symbols::ANY } else { first }
    }

    /// An application's arguments are older than it is, so going in order never recurses twice.
    #[inline(never)]
    fn of_new(&mut self, wanted: usize, program: &Program, store: &mut Store) -> Symbols {
        let first_of = |store: &Store, application| {
            let callee = program.callee_of(store.operator(application), Demand::Values)?;
            Some(&program.callees[callee].first)
        };
        match first_of(store, wanted) {
            Some(first) if !first.is_fixed() => {}
            fixed => return fixed.map_or(Symbols::NONE, |first| first.fixed),
        }
        for application in self.0.len()..=wanted {
            let first = first_of(store, application).map_or(Symbols::NONE, |first| {
                first.evaluate(|slot| {
                    self.of(store.all_arguments(application)[slot], program, store)
                })
            });
            self.0.push(first);
        }
        self.0[wanted]
    }
}
