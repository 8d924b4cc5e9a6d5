//! What tells one sentence from another, to a search for slips: the rules in the proofs about it, and the
//! names that meet in each.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::examiner::Survey;
use crate::algebra::{Store, Value};
use crate::generate::Drawer;
use crate::grammar::RuleId;

/// The most variables of one rule that are looked at, and atoms of one value.
const MAX_VARIABLES: usize = 16;
const MAX_ATOMS: usize = 64;

/// A rule has been used. With a variable of it that is a name, the name was in just these of its
/// variables, each as a bit.
pub(super) type Feature = (RuleId, Option<(usize, u32)>);

/// A bit for each of some names.
type NameSet = u64;

#[derive(Default)]
pub(super) struct Features {
    pub all: IndexSet<Feature, FxBuildHasher>,
    /// The texts that stand in values. Those that rules have made, such as fresh names, are among them.
    pub names: IndexSet<Rc<str>, FxBuildHasher>,
    /// That of the sentence, by [`Drawer::size_of`].
    pub size: usize,
    /// The name that is being read.
    name: String,
}

impl Features {
    pub fn add(&mut self, survey: &Survey, drawer: &Drawer) {
        let (store, mut within) = (survey.store(), Vec::new());
        for application in 0..store.application_count() {
            let arguments = store.all_arguments(application).iter();
            within.push(arguments.fold(0, |set, &it| set | self.names_in(it, store, &within)));
        }
        let (mut sets, mut size) = (Vec::new(), 0);
        for (rule, variables) in survey.instances() {
            if let Some(own) = drawer.size_of(rule) {
                size += own;
                continue;
            }
            sets.clear();
            sets.extend(
                variables.take(MAX_VARIABLES).map(|it| (it, self.names_in(it, store, &within))),
            );
            self.all.insert((rule, None));
            for (place, &(value, own)) in sets.iter().enumerate() {
                if store.atoms_of(value).next().is_some_and(|it| it.terminal().is_some()) {
                    let meetings =
                        sets.iter().fold(0, |all, (_, it)| all << 1 | u32::from(it & own != 0));
                    self.all.insert((rule, Some((place, meetings))));
                }
            }
        }
        self.size += size / survey.proofs.max(1);
    }

    /// `within` has the set for each application.
    fn names_in(&mut self, value: Value, store: &Store, within: &[NameSet]) -> NameSet {
        if let Some(application) = store.sole_application(value) {
            return within.get(application).copied().unwrap_or(0);
        }
        let (mut set, name) = (0, &mut self.name);
        name.clear();
        for atom in store.atoms_of(value).take(MAX_ATOMS) {
            name.extend(atom.terminal());
            set |= atom.application().and_then(|it| within.get(it)).unwrap_or(&0);
        }
        if name.is_empty() {
            return set;
        }
        let known = self.names.get_index_of(name.as_str());
        let place = known.unwrap_or_else(|| self.names.insert_full(name.as_str().into()).0);
        set | 1 << (place as u32 % NameSet::BITS)
    }
}
