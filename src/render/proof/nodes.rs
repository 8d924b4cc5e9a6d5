//! The table of nodes of a flat proof, in which each comes after its children.

use std::ops::Range;

use super::table::{Row, Table, write_number, write_numbers, write_rows};
use super::terms::Terms;
use crate::derivation::json::{citation, write_string};
use crate::derivation::premises::{self, Premise};
use crate::derivation::proof::{BoundRule, Node, NodeId, Piece};
use crate::grammar::Definition;
use crate::limits::{Budget, Limit, bytes_of};
use crate::outcome::Outcome;

/// A place in a text: the right operand of a query, or else the input.
#[derive(Clone, Copy)]
struct Place {
    text: Option<Row>,
    offset: usize,
}

/// A node whose children are yet to be written.
struct Pending<'a> {
    bound: Option<&'a BoundRule>,
    answer: Row,
    value: Row,
    text: Option<Row>,
    span: Range<usize>,
    children: usize,
}

enum Task<'a> {
    Visit(NodeId, Place),
    Finish(Pending<'a>),
}

pub(super) struct Nodes<'a> {
    pub table: Table,
    pub terms: Terms<'a>,
    definition: &'a Definition,
    /// How each rule is cited, in JSON, from when it is first used.
    citations: Vec<Option<String>>,
    /// The next is last.
    tasks: Vec<Task<'a>>,
    /// The rows of the nodes whose parents are pending.
    finished: Vec<Row>,
    premises: Vec<Premise<'a>>,
    variables: Vec<Row>,
}

impl<'a> Nodes<'a> {
    pub fn new(outcome: &'a Outcome) -> Self {
        let definition = &*outcome.runner.compiled.definition;
        Self {
            table: Table::new(),
            terms: Terms::new(outcome),
            definition,
            citations: vec![None; definition.rules.len()],
            tasks: Vec::new(),
            finished: Vec::new(),
            premises: Vec::new(),
            variables: Vec::new(),
        }
    }

    /// Adds a proof tree, and returns its root. The two tables may take `room` bytes.
    pub fn add(
        &mut self,
        tree: &'a [Node],
        room: usize,
        budget: &mut Budget,
    ) -> Result<Row, Limit> {
        self.tasks.push(Task::Visit(NodeId::ROOT, Place { text: None, offset: 0 }));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(node, place) => {
                    let first = self.tasks.len();
                    self.visit(&tree[node], place, tree, budget)?;
                    self.tasks[first..].reverse();
                }
                Task::Finish(pending) => self.finish(&pending, budget)?,
            }
            if self.table.bytes() + self.terms.table.bytes() > room {
                return Err(Limit::Size);
            }
            if budget.spend(1) {
                budget.enforce_limits(
                    self.table.memory() + self.terms.memory() + bytes_of(&self.tasks),
                )?;
            }
        }
        Ok(self.finished.pop().expect("each visit finishes one node"))
    }

    /// Appends the tasks for `node`, from the first to the last.
    fn visit(
        &mut self,
        node: &'a Node,
        mut place: Place,
        tree: &[Node],
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let whole = Pending {
            bound: None,
            answer: self.terms.of_value(node.left, budget)?,
            value: self.terms.of_value(node.value, budget)?,
            text: place.text,
            span: place.offset..place.offset + node.text.len() as usize,
            children: 0,
        };
        let whole = match node.pieces.as_slice() {
            [] | [Piece::Terminals(_)] => whole,
            [Piece::Rule(bound)] => {
                let children = self.visit_premises(bound, &mut place, tree, budget)?;
                Pending { bound: Some(bound), children, ..whole }
            }
            pieces => {
                for piece in pieces {
                    let piece = self.visit_piece(piece, &mut place, tree, budget)?;
                    self.tasks.push(Task::Finish(piece));
                }
                Pending { children: pieces.len(), ..whole }
            }
        };
        self.tasks.push(Task::Finish(whole));
        Ok(())
    }

    /// A node of its own for one piece of a concatenation. `place` moves past it.
    fn visit_piece(
        &mut self,
        piece: &'a Piece,
        place: &mut Place,
        tree: &[Node],
        budget: &mut Budget,
    ) -> Result<Pending<'a>, Limit> {
        let start = place.offset;
        let (bound, answer, value, children) = match piece {
            Piece::Terminals(terminals) => {
                place.offset += terminals.len() as usize;
                let row = self.terms.of_value(*terminals, budget)?;
                (None, row, row, 0)
            }
            Piece::Rule(bound) => {
                let (rule, terms) = (&self.definition.rules[bound.rule], &mut self.terms);
                let answer =
                    terms.of_application(rule.operator, &rule.arguments, bound, tree, budget)?;
                let value = terms.of_expression(&rule.value, bound, tree, budget)?;
                (Some(bound), answer, value, self.visit_premises(bound, place, tree, budget)?)
            }
        };
        Ok(Pending { bound, answer, value, text: place.text, span: start..place.offset, children })
    }

    /// Appends a task for each premise of `bound`, and returns how many. `place` moves past its text.
    fn visit_premises(
        &mut self,
        bound: &BoundRule,
        place: &mut Place,
        tree: &[Node],
        budget: &mut Budget,
    ) -> Result<usize, Limit> {
        let rule = &self.definition.rules[bound.rule];
        self.premises.clear();
        place.offset = premises::list(rule, bound, tree, place.offset, &mut self.premises);
        for &premise in &self.premises {
            self.tasks.push(match premise {
                Premise::Pair { node, start } => {
                    Task::Visit(node, Place { offset: start, ..*place })
                }
                Premise::Query { node, text } => {
                    let text = Some(self.terms.of_expression(text, bound, tree, budget)?);
                    Task::Visit(node, Place { text, offset: 0 })
                }
            });
        }
        Ok(self.premises.len())
    }

    fn finish(&mut self, node: &Pending, budget: &mut Budget) -> Result<(), Limit> {
        self.variables.clear();
        for &value in node.bound.iter().flat_map(|bound| &bound.variables) {
            self.variables.push(self.terms.of_value(value, budget)?);
        }
        let first_child = self.finished.len() - node.children;
        let row = self.table.add(|out| {
            out.push('{');
            if let Some(&BoundRule { rule, .. }) = node.bound {
                let cite = || citation(&self.definition.cite_formally(rule)).to_string();
                out.push_str(r#""rule":"#);
                out.push_str(self.citations[rule].get_or_insert_with(cite));
                out.push(',');
            }
            out.push_str(r#""span":"#);
            write_numbers([node.span.start, node.span.end], out);
            if let Some(text) = node.text {
                out.push_str(r#","in":"#);
                write_number(text.index(), out);
            }
            out.push_str(r#","answer":"#);
            write_number(node.answer.index(), out);
            out.push_str(r#","value":"#);
            write_number(node.value.index(), out);
            if let Some(bound) = node.bound.filter(|_| !self.variables.is_empty()) {
                let variables = &self.definition.rules[bound.rule].variables;
                for (index, (variable, &row)) in variables.iter().zip(&self.variables).enumerate() {
                    out.push_str(if index == 0 { r#","variables":{"# } else { "," });
                    write_string(&variable.name, out);
                    out.push(':');
                    write_number(row.index(), out);
                }
                out.push('}');
            }
            out.push_str(r#","children":"#);
            write_rows(&self.finished[first_child..], out);
            out.push('}');
        });
        self.finished.truncate(first_child);
        self.finished.push(row);
        Ok(())
    }
}
