//! What tells one sentence from another, to a search for slips: the rules that prove judgments about it,
//! and the names that meet in each.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::examiner::Survey;
use crate::algebra::{Atom, Store, Value};
use crate::generate::Drawer;
use crate::grammar::RuleId;

/// The most variables of one rule that are looked at, and atoms of one value.
const MAX_VARIABLES: usize = 16;
const MAX_ATOMS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Feature {
    Use(RuleId),
    /// The second comes just after the first, in a proof that is read from the top and from the left.
    Sequence(RuleId, RuleId),
    /// The rule's variable at this place is a name, which stands in just these of its variables, each as a bit.
    Meeting(RuleId, usize, u32),
}

impl Feature {
    /// A rule has many of the others, which would drown out one that is rare but has no names.
    pub fn weight(self) -> u64 {
        if matches!(self, Self::Use(_)) { 8 } else { 1 }
    }
}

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
        let size: usize = survey.instances().map(|(rule, _)| drawer.size_of(rule)).sum();
        self.size += size / survey.proofs.max(1);
        let (mut sets, mut previous) = (Vec::new(), None);
        for (rule, variables) in survey.instances().filter(|&(rule, _)| drawer.is_judgment(rule)) {
            self.all.insert(Feature::Use(rule));
            self.all.extend(previous.replace(rule).map(|it| Feature::Sequence(it, rule)));
            sets.clear();
            sets.extend(
                variables.take(MAX_VARIABLES).map(|it| (it, self.names_in(it, store, &within))),
            );
            for (place, &(value, own)) in sets.iter().enumerate() {
                if store.atoms_of(value).next().and_then(Atom::terminal).is_some() {
                    let holders =
                        sets.iter().fold(0, |all, (_, it)| all << 1 | u32::from(it & own != 0));
                    self.all.insert(Feature::Meeting(rule, place, holders));
                }
            }
        }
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
