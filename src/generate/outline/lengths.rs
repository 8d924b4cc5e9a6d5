//! The shortest texts of an outline.

use std::collections::hash_map::Entry;

use super::{Outline, Production, Symbol};
use crate::generate::members::Graph;
use crate::grammar::Definition;
use crate::grammar::analysis::shortest;
use crate::limits::{Budget, Limit};

impl Outline {
    /// Finds the shortest production of each nonterminal.
    pub(super) fn measure(
        &mut self,
        definition: &Definition,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        for symbol in self.productions.iter().flatten().flat_map(|it| &it.symbols) {
            if let Symbol::Member(of) = *symbol
                && let Entry::Vacant(room) = self.graphs.entry(of)
            {
                room.insert(Graph::new(&definition.types[of], budget)?.into());
            }
        }
        let each = self.productions.iter().enumerate();
        let all = each.flat_map(|(of, all)| all.iter().enumerate().map(move |it| (of, it)));
        let all = Vec::from_iter(all.filter_map(|(of, (place, it))| {
            let own = it.symbols.iter().filter(|it| !matches!(it, Symbol::Call(_)));
            Some((of, self.length(own)?, it, place))
        }));
        let costs = all.iter().map(|&(of, length, it, _)| (of, length, calls(it)));
        let best = shortest(self.productions.len(), costs).into_iter();
        self.best = best.map(|best| best.map(|(length, place)| (length, all[place].3))).collect();
        Ok(())
    }

    /// That of the shortest text of `symbols`, if they have one.
    pub(in crate::generate) fn length<'a>(
        &self,
        symbols: impl IntoIterator<Item = &'a Symbol>,
    ) -> Option<usize> {
        symbols.into_iter().try_fold(0usize, |sum, symbol| {
            Some(sum.saturating_add(match symbol {
                Symbol::Text(text) => text.chars().count(),
                Symbol::Member(of) => self.graphs[of].shortest.first()?.chars().count(),
                &Symbol::Call(callee) => self.best[callee]?.0,
                &Symbol::Foreign(_, length) => length,
                Symbol::Anything | Symbol::Not(_) => 0,
            }))
        })
    }
}

fn calls(production: &Production) -> impl Iterator<Item = usize> {
    let callee =
        |it: &Symbol| if let Symbol::Call(callee) = it { Some(callee.index()) } else { None };
    production.symbols.iter().filter_map(callee)
}
