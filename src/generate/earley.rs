//! Earley's recogniser on an [`Outline`], to tell how much more text a prefix needs at least.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::alphabet::Alphabet;
use super::members::Graph;
use super::outline::{Nonterminal, Outline, Symbol};
use crate::grammar::types::{TypeId, holds};
use crate::limits::{Budget, Limit, bytes_of};

/// The length of the shortest text, where there is none.
pub(super) const NEVER: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Character(char),
    Member(TypeId),
    Anything,
    Call(Nonterminal),
    End,
}

/// A point in a production.
struct Dot {
    of: Nonterminal,
    next: Next,
    /// The length of the shortest text from here to the production's end.
    rest: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    dot: usize,
    /// Within a member of a type, the code that its next character is for.
    code: Option<u32>,
    /// The position at which its production began.
    origin: usize,
}

impl Item {
    fn moved(self) -> Self {
        Self { dot: self.dot + 1, code: None, ..self }
    }
}

type Items = IndexSet<Item, FxBuildHasher>;

/// All that is under way at one position.
#[derive(Default)]
struct Column {
    /// The items that read a character next.
    readers: Vec<Item>,
    /// For each nonterminal that starts here, the length of the shortest text that can follow it in a
    /// sentence, and the items that go on once it ends.
    calls: FxHashMap<Nonterminal, (usize, Vec<Item>)>,
    /// The items in this column and all before it.
    items: usize,
}

pub(super) struct Earley {
    /// Those of one production follow each other.
    dots: Vec<Dot>,
    /// By nonterminal, the first dot of each production.
    starts: Vec<Vec<usize>>,
    graphs: FxHashMap<TypeId, Rc<Graph>>,
    /// The last prefix that was asked about. The next one mostly shares all but its end.
    prefix: String,
    columns: Vec<Column>,
}

impl Earley {
    pub fn new(outline: &Outline, budget: &mut Budget) -> Result<Self, Limit> {
        let (dots, prefix, columns) = Default::default();
        let starts = vec![Vec::new(); outline.productions.len()];
        let mut earley = Self { dots, starts, graphs: outline.graphs.clone(), prefix, columns };
        for (of, productions) in Nonterminal::each(&outline.productions) {
            for symbols in productions.iter().map(|it| &it.symbols) {
                let Some(mut rest) = outline.length(symbols).filter(|&it| it != NEVER) else {
                    continue;
                };
                earley.starts[of].push(earley.dots.len());
                for symbol in symbols {
                    let nexts = match *symbol {
                        Symbol::Text(ref text) => text.chars().map(Next::Character).collect(),
                        Symbol::Member(it) => vec![Next::Member(it)],
                        Symbol::Anything => vec![Next::Anything],
                        Symbol::Call(it) => vec![Next::Call(it)],
                        Symbol::Not(_) | Symbol::Foreign(..) => Vec::new(),
                    };
                    let dot = |(read, next)| Dot { of, next, rest: rest - read };
                    earley.dots.extend((0..).zip(nexts).map(dot));
                    rest -= outline.length([symbol]).unwrap_or(0);
                }
                earley.dots.push(Dot { of, next: Next::End, rest: 0 });
                budget.draw(1 + symbols.len() as u64, earley.memory())?;
            }
        }
        let first = earley.starts[Nonterminal::START].iter();
        earley
            .add_column(first.map(|&dot| Item { dot, code: None, origin: 0 }).collect(), budget)?;
        Ok(earley)
    }

    pub fn memory(&self) -> usize {
        let items = self.columns.last().map_or(0, |column| column.items);
        bytes_of(&self.dots) + 2 * items * size_of::<Item>()
    }

    /// For each kind, the fewest characters that a sentence has after `prefix` and one of that kind.
    pub fn needs(
        &mut self,
        prefix: &str,
        alphabet: &Alphabet,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Limit> {
        while !prefix.starts_with(&self.prefix) {
            _ = (self.prefix.pop(), self.columns.pop());
        }
        let mut needs = vec![NEVER; alphabet.kinds.len()];
        loop {
            let readers = &self.columns[self.columns.len() - 1].readers;
            // Once any text at all can end a sentence, the rest of the prefix has nothing to tell.
            if readers
                .iter()
                .any(|&it| self.dots[it.dot].next == Next::Anything && self.need(it) == 0)
            {
                return Ok(vec![0; needs.len()]);
            }
            let Some(next) = prefix[self.prefix.len()..].chars().next() else { break };
            self.add_column(readers.iter().flat_map(|&it| self.read(it, next)).collect(), budget)?;
            self.prefix.push(next);
        }
        for &item in &self.columns[self.columns.len() - 1].readers {
            let (next, need) = (self.dots[item.dot].next, self.need(item));
            if let Next::Character(it) = next {
                let own = &mut needs[alphabet.kind_of(it)];
                *own = (need - 1).min(*own);
                continue;
            }
            budget.draw(needs.len() as u64 / 16, self.memory())?;
            for (own, kind) in needs.iter_mut().zip(&alphabet.kinds) {
                *own =
                    self.read(item, kind.members[0]).map(|it| self.need(it)).fold(*own, usize::min);
            }
        }
        Ok(needs)
    }

    /// What becomes of `item` after `character`.
    fn read(&self, item: Item, character: char) -> impl Iterator<Item = Item> {
        let (whole, codes) = match (self.dots[item.dot].next, item.code) {
            (Next::Member(of), Some(code)) => {
                let edge =
                    self.graphs[&of].edges.get(&code).filter(|it| holds(&it.class, character));
                (None, edge.map_or(&[][..], |edge| &edge.next))
            }
            (Next::Character(own), _) => ((own == character).then(|| item.moved()), &[][..]),
            _ => (Some(item), &[][..]),
        };
        whole.into_iter().chain(codes.iter().map(move |&it| Item { code: Some(it), ..item }))
    }

    /// The length of the shortest text from `item` to the end of a sentence.
    fn need(&self, item: Item) -> usize {
        let Dot { of, next, mut rest } = self.dots[item.dot];
        if let (Next::Member(of), Some(code)) = (next, item.code) {
            rest = self.graphs[&of].distance(code).saturating_add(self.dots[item.dot + 1].rest);
        }
        rest.saturating_add(self.columns[item.origin].calls.get(&of).map_or(0, |call| call.0))
    }

    fn add_column(&mut self, mut items: Items, budget: &mut Budget) -> Result<(), Limit> {
        let (at, memory, mut column) = (self.columns.len(), self.memory(), Column::default());
        let (mut callers, mut done) = (Vec::new(), 0);
        while let Some(&item) = items.get_index(done) {
            let (Dot { of, next, rest }, mut effort) = (&self.dots[item.dot], 1);
            match (*next, item.code) {
                (Next::Member(of), None) => {
                    items.extend(
                        self.graphs[&of].start.iter().map(|&it| Item { code: Some(it), ..item }),
                    );
                }
                (Next::Member(of), Some(code)) if self.graphs[&of].distance(code) == 0 => {
                    items.insert(item.moved());
                }
                (Next::Character(_) | Next::Member(_), _) => column.readers.push(item),
                (Next::Anything, _) => {
                    column.readers.push(item);
                    items.insert(item.moved());
                }
                (Next::Call(callee), _) => {
                    let (_, waiters) = column.calls.entry(callee).or_insert_with(|| {
                        items.extend(self.starts[callee].iter().map(|&dot| Item {
                            dot,
                            code: None,
                            origin: at,
                        }));
                        (NEVER, Vec::new())
                    });
                    waiters.push(item.moved());
                    callers.push((callee, item.moved()));
                    // So a call that ends where it began has nothing left to do (Aycock and Horspool).
                    items.extend((*rest == self.dots[item.dot + 1].rest).then(|| item.moved()));
                }
                (Next::End, _) => {
                    if let Some((_, waiters)) =
                        self.columns.get(item.origin).and_then(|it| it.calls.get(of))
                    {
                        items.extend(waiters);
                        effort += waiters.len() as u64;
                    }
                }
            }
            done += 1;
            budget.draw(effort, memory + 2 * items.len() * size_of::<Item>())?;
        }
        column.items = items.len() + self.columns.last().map_or(0, |last| last.items);
        self.columns.push(column);
        // What must follow each call is settled by going through its waiters until nothing changes.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(callee, waiter) in &callers {
                let need = self.need(waiter);
                if let Some((after, _)) =
                    self.columns[at].calls.get_mut(&callee).filter(|it| need < it.0)
                {
                    (*after, has_changed) = (need, true);
                }
            }
            budget.draw(callers.len() as u64 / 4, self.memory())?;
        }
        Ok(())
    }
}
