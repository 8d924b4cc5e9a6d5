//! Earley's recogniser on a [`Skeleton`], to tell how much more text a prefix needs at least.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::KindId;
use super::skeleton::{ANYTHING, Dot, NEVER, Next, Nonterminal, START, Skeleton};
use crate::limits::{Budget, Limit};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    dot: usize,
    /// The position at which its production began.
    origin: usize,
}

struct Call {
    /// The items that go on once it ends, each with its dot already moved.
    waiters: Vec<Item>,
    /// The length of the shortest text that can follow it in a sentence.
    after: usize,
}

/// All that is under way at one position.
#[derive(Default)]
struct Column {
    /// The items that read a character next, with the set that they take it from.
    readers: Vec<(Item, usize)>,
    calls: FxHashMap<Nonterminal, Call>,
    /// The items in this column and all before it.
    items: usize,
}

pub(super) struct Earley {
    skeleton: Skeleton,
    /// The last prefix that was asked about. The next one mostly shares all but its end.
    prefix: Vec<KindId>,
    columns: Vec<Column>,
}

impl Earley {
    pub fn new(skeleton: Skeleton, budget: &mut Budget) -> Result<Self, Limit> {
        let first =
            skeleton.productions[START].iter().map(|&dot| Item { dot, origin: 0 }).collect();
        let mut earley = Self { skeleton, prefix: Vec::new(), columns: Vec::new() };
        earley.add_column(first, budget)?;
        Ok(earley)
    }

    pub fn memory(&self) -> usize {
        let items = self.columns.last().map_or(0, |column| column.items);
        self.skeleton.memory() + items * size_of::<Call>()
    }

    /// For each of the first `kinds` kinds, the fewest characters that a sentence has after `prefix`
    /// and one character of that kind.
    pub fn needs(
        &mut self,
        prefix: &[KindId],
        kinds: usize,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Limit> {
        let shared = self.prefix.iter().zip(prefix).take_while(|(old, new)| old == new).count();
        self.prefix.truncate(shared);
        self.columns.truncate(shared + 1);
        loop {
            let column = &self.columns[self.prefix.len()];
            // Once any text at all can end a sentence, the rest of the prefix has nothing to tell.
            if column.calls.get(&ANYTHING).is_some_and(|call| call.after == 0) {
                return Ok(vec![0; kinds]);
            }
            let Some(&kind) = prefix.get(self.prefix.len()) else { break };
            let readers = column.readers.iter();
            let fitting =
                readers.filter(|(_, set)| self.skeleton.sets[*set].binary_search(&kind).is_ok());
            self.add_column(fitting.map(|&(item, _)| item).collect(), budget)?;
            self.prefix.push(kind);
        }
        let mut needs = vec![NEVER; kinds];
        for &(item, set) in &self.columns[prefix.len()].readers {
            let need = self.need(item);
            budget.draw(self.skeleton.sets[set].len() as u64 / 16, self.memory())?;
            self.skeleton.sets[set].iter().for_each(|&kind| needs[kind] = needs[kind].min(need));
        }
        Ok(needs)
    }

    /// The length of the shortest text from `item` to the end of a sentence.
    fn need(&self, item: Item) -> usize {
        let Dot { of, rest, .. } = self.skeleton.dots[item.dot];
        rest.saturating_add(self.columns[item.origin].calls.get(&of).map_or(0, |call| call.after))
    }

    fn add_column(
        &mut self,
        mut items: IndexSet<Item, FxBuildHasher>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (at, skeleton, memory) = (self.columns.len(), &self.skeleton, self.memory());
        let mut column = Column::default();
        let mut callers = Vec::new();
        let mut done = 0;
        while let Some(&item) = items.get_index(done) {
            let (dot, moved) = (&skeleton.dots[item.dot], Item { dot: item.dot + 1, ..item });
            let mut effort = 1;
            match dot.next {
                Next::Read(set) => column.readers.push((moved, set)),
                Next::Call(callee) => {
                    let call = column.calls.entry(callee).or_insert_with(|| {
                        items.extend(
                            skeleton.productions[callee]
                                .iter()
                                .map(|&dot| Item { dot, origin: at }),
                        );
                        Call { waiters: Vec::new(), after: NEVER }
                    });
                    call.waiters.push(moved);
                    callers.push((callee, moved));
                    // So a call that ends where it began has nothing left to do (Aycock and Horspool).
                    items.extend((skeleton.shortest[callee] == 0).then_some(moved));
                }
                Next::End => {
                    let origin = self.columns.get(item.origin);
                    if let Some(call) = origin.and_then(|origin| origin.calls.get(&dot.of)) {
                        items.extend(&call.waiters);
                        effort += call.waiters.len() as u64;
                    }
                }
            }
            done += 1;
            budget.draw(effort, memory + items.len() * size_of::<Call>())?;
        }
        column.items = items.len() + self.columns.last().map_or(0, |last| last.items);
        self.columns.push(column);
        self.settle_calls(&callers, budget)
    }

    /// Works out what must follow each call of the last column, given with each of its waiters.
    fn settle_calls(
        &mut self,
        callers: &[(Nonterminal, Item)],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let (at, mut has_changed) = (self.columns.len() - 1, true);
        while std::mem::take(&mut has_changed) {
            for &(callee, waiter) in callers {
                let need = self.need(waiter);
                if let Some(call) =
                    self.columns[at].calls.get_mut(&callee).filter(|call| need < call.after)
                {
                    (call.after, has_changed) = (need, true);
                }
            }
            budget.draw(callers.len() as u64 / 4, self.memory())?;
        }
        Ok(())
    }
}
