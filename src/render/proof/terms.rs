//! The table of terms of a flat proof. A value is written as the store has put it together, so what
//! the store shares is shared here too.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::recipes::{LONGEST_LIST, Recipes};
use super::table::{Row, Table, write_rows};
use crate::algebra::{Atom, Operator, Store, Token, Value};
use crate::derivation::Derivation;
use crate::derivation::json::{write_string, write_terminals};
use crate::derivation::proof::{BoundRule, Node};
use crate::grammar::rule::{Kind, Part};
use crate::limits::{Budget, Limit, bytes_of};
use crate::outcome::Outcome;

/// The most terminals of a value that are written as one string.
const LONGEST_TEXT: u32 = 128;
/// A pass over this many nodes takes about as long as writing one cut of a slice.
const NODES_PER_CUT: usize = 4;

enum Task {
    Visit(Value),
    /// Writes `value` from the last rows that were found: its arguments, or else its parts.
    Finish {
        value: Value,
        operator: Option<Operator>,
        rows: usize,
    },
}

pub(super) struct Terms<'a> {
    pub table: Table,
    outcome: &'a Outcome,
    /// It is copied if recipes are wanted, since they add to it.
    store: Cow<'a, Store>,
    /// The row of each application that has one, and those of other values.
    applications: Vec<Option<Row>>,
    known: FxHashMap<Value, Row>,
    recipes: Option<Recipes>,
    /// How many more slices may be cut before it pays to collect recipes.
    free_cuts: usize,
    tasks: Vec<Task>,
    found: Vec<Row>,
}

impl<'a> Terms<'a> {
    pub fn new(outcome: &'a Outcome) -> Self {
        let derivations = outcome.derivations();
        let nodes: usize = derivations.iter().map(|it| it.proof.nodes.len()).sum();
        let store = |first: &'a Derivation| Cow::Borrowed(&first.context.store);
        Self {
            table: Table::new(),
            outcome,
            store: derivations.first().map(store).unwrap_or_default(),
            applications: Vec::new(),
            known: FxHashMap::default(),
            recipes: None,
            free_cuts: nodes / NODES_PER_CUT,
            tasks: Vec::new(),
            found: Vec::new(),
        }
    }

    pub fn memory(&self) -> usize {
        let recipes = self.recipes.as_ref().map_or(0, |it| it.memory() + self.store.memory());
        self.table.memory()
            + self.known.capacity() * size_of::<(Value, Row)>()
            + bytes_of(&self.applications)
            + recipes
    }

    pub fn of_value(&mut self, value: Value, budget: &mut Budget) -> Result<Row, Limit> {
        if let Some(row) = self.at_hand(value) {
            return Ok(row);
        }
        self.open(value, budget)?;
        while let Some(task) = self.tasks.pop() {
            if budget.spend(1) {
                budget.enforce_limits(self.memory())?;
            }
            match task {
                Task::Visit(value) => match self.at_hand(value) {
                    Some(row) => self.found.push(row),
                    None => self.open(value, budget)?,
                },
                Task::Finish { value, operator, rows } => self.finish(value, operator, rows),
            }
        }
        Ok(self.found.pop().expect("each visit finds one row"))
    }

    /// The row of `value`, unless its parts have to be written first.
    fn at_hand(&mut self, value: Value) -> Option<Row> {
        if let Some(application) = self.store.sole_application(value) {
            return self.applications.get(application).copied().flatten();
        }
        let Some(atoms) = short_text(value, &self.store) else {
            return self.known.get(&value).copied();
        };
        let terminals = atoms.iter().filter_map(|atom| atom.terminal());
        let add = || self.table.add(|out| write_terminals(terminals, out));
        // The table finds a few terminals sooner than a map of every place where they stand.
        Some(if value.len() <= LONGEST_LIST {
            add()
        } else {
            *self.known.entry(value).or_insert_with(add)
        })
    }

    fn finish(&mut self, value: Value, operator: Option<Operator>, rows: usize) {
        let rows: SmallVec<[Row; 8]> = self.found.drain(self.found.len() - rows..).collect();
        let row = match operator {
            Some(operator) => self.apply(operator, &rows),
            None => self.concat(&rows),
        };
        if let Some(application) = self.store.sole_application(value) {
            self.applications.resize(self.applications.len().max(application + 1), None);
            self.applications[application] = Some(row);
        } else {
            self.known.insert(value, row);
        }
        self.found.push(row);
    }

    /// Lists the tasks that write `value` from smaller values.
    fn open(&mut self, value: Value, budget: &mut Budget) -> Result<(), Limit> {
        let (mut operator, mut parts) = (None, SmallVec::<[Value; 8]>::new());
        if let Some((front, back)) = self.store.halves(value) {
            parts.extend([front, back].into_iter().filter(|half| !half.is_empty()));
        } else if let Some(application) = self.store.sole_application(value) {
            operator = Some(self.store.operator(application));
            parts.extend_from_slice(self.store.all_arguments(application));
        } else if value.len() <= LONGEST_LIST {
            let (mut start, end) = value.bounds();
            let atoms = &self.store.atoms()[start as usize..end as usize];
            for run in atoms.chunk_by(|a, b| a.terminal().and(b.terminal()).is_some()) {
                parts.push(Value::slice(start, start + run.len() as u32));
                start += run.len() as u32;
            }
        } else if let Some(recipe) = self.recipe(value, budget)? {
            parts.extend_from_slice(recipe);
        } else {
            let (start, end) = value.bounds();
            let middle = cut(start, end);
            parts.extend([Value::slice(start, middle), Value::slice(middle, end)]);
        }
        self.tasks.push(Task::Finish { value, operator, rows: parts.len() });
        self.tasks.extend(parts.into_iter().rev().map(Task::Visit));
        Ok(())
    }

    /// The parts that some rule makes `slice` of, once enough slices have been cut to ask.
    fn recipe(&mut self, slice: Value, budget: &mut Budget) -> Result<Option<&[Value]>, Limit> {
        if self.free_cuts > 0 {
            self.free_cuts -= 1;
            return Ok(None);
        }
        let store = self.store.to_mut();
        let recipes = match &mut self.recipes {
            Some(recipes) => recipes,
            none => none.insert(Recipes::collect(self.outcome.derivations(), store, budget)?),
        };
        recipes.find(slice, store, budget)
    }

    /// What `expression` comes to in `bound`, with its queries evaluated.
    pub fn of_expression(
        &mut self,
        expression: &[Part],
        bound: &BoundRule,
        nodes: &[Node],
        budget: &mut Budget,
    ) -> Result<Row, Limit> {
        let rows = expression.iter().map(|part| match &part.kind {
            Kind::Terminals(text) => Ok(self.text(text)),
            Kind::Wildcard => unreachable!("a wildcard is only matched against"),
            Kind::Variable(variable) => self.of_value(bound.variables[*variable], budget),
            Kind::Query { number, .. } => {
                self.of_value(nodes[bound.queries[*number]].value, budget)
            }
            Kind::Operator(operator, arguments) => {
                self.of_application(*operator, arguments, bound, nodes, budget)
            }
        });
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        Ok(self.concat(&rows))
    }

    /// As [`Self::of_expression`], for `operator[arguments]`.
    pub fn of_application(
        &mut self,
        operator: Operator,
        arguments: &[Vec<Part>],
        bound: &BoundRule,
        nodes: &[Node],
        budget: &mut Budget,
    ) -> Result<Row, Limit> {
        let rows = arguments.iter().map(|it| self.of_expression(it, bound, nodes, budget));
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        Ok(self.apply(operator, &rows))
    }

    /// The row of an answer that is in no store.
    pub fn of_tokens(&mut self, answer: &[Token]) -> Row {
        // The operands of each open operator, each as its parts so far.
        let (mut open, mut parts) = (Vec::new(), Vec::new());
        for run in
            answer.chunk_by(|a, b| matches!((a, b), (Token::Terminal(_), Token::Terminal(_))))
        {
            match run[0] {
                Token::Constant(operator) => parts.push(self.apply(operator, &[])),
                Token::Operator(operator) => {
                    open.push((operator, std::mem::take(&mut parts), Vec::new()));
                }
                token @ (Token::Next | Token::Close) => {
                    let (operator, before, mut arguments) =
                        open.pop().expect("an answer is balanced");
                    arguments.push(self.concat(&std::mem::take(&mut parts)));
                    if token == Token::Next {
                        open.push((operator, before, arguments));
                    } else {
                        parts = before;
                        parts.push(self.apply(operator, &arguments));
                    }
                }
                _ => parts.extend(crate::algebra::term::text(run).map(|text| self.text(&text))),
            }
        }
        self.concat(&parts)
    }

    fn text(&mut self, text: &str) -> Row {
        self.table.add(|out| write_string(text, out))
    }

    fn concat(&mut self, parts: &[Row]) -> Row {
        match parts {
            [] => self.text(""),
            [only] => *only,
            _ => self.table.add(|out| write_rows(parts, out)),
        }
    }

    fn apply(&mut self, operator: Operator, arguments: &[Row]) -> Row {
        self.table.add(|out| {
            out.push_str(r#"{"op":"#);
            write_string(self.outcome.runner.operators.name(operator), out);
            out.push_str(r#","args":"#);
            write_rows(arguments, out);
            out.push('}');
        })
    }
}

/// The atoms of `value`, which is no application, if it is to be written as one string.
fn short_text(value: Value, store: &Store) -> Option<&[Atom]> {
    let is_slice = store.halves(value).is_none();
    let (start, end) = (is_slice && value.len() <= LONGEST_TEXT).then(|| value.bounds())?;
    let atoms = &store.atoms()[start as usize..end as usize];
    atoms.iter().all(|atom| atom.terminal().is_some()).then_some(atoms)
}

/// Where to cut a long slice. As in a Fenwick tree, an aligned block comes off the end that is less
/// aligned. So slices that overlap share their parts, and a list that is peeled from either end
/// takes a few rows for each item.
fn cut(start: u32, end: u32) -> u32 {
    let block = |at: u32| 1 << at.trailing_zeros().min(u32::BITS - 1);
    if !start.is_multiple_of(LONGEST_LIST) {
        start.next_multiple_of(LONGEST_LIST)
    } else if !end.is_multiple_of(LONGEST_LIST) {
        end - end % LONGEST_LIST
    } else if block(start).min(block(end)) == end - start {
        start.midpoint(end)
    } else if block(start) <= block(end) {
        start + block(start)
    } else {
        end - block(end)
    }
}
