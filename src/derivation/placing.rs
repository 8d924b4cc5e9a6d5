//! Gives each operator of a value its place, by running the value's proof again.

use super::proof::{BoundRule, NodeId, Piece, Proof};
use super::spans::{Landmark, Spans};
use crate::algebra::{Place, Side, Store, Value};
use crate::grammar::analysis::Textless;
use crate::grammar::plan::{Origin, Plan};
use crate::grammar::rule::{Kind, Maker, Part, for_each_part};
use crate::grammar::{Definition, Workspace};
use crate::limits::{Limit, bytes_of};

/// A node whose value is being built again.
struct Visit<'a> {
    /// Its pieces that have not been begun, and their atoms.
    pieces: &'a [Piece],
    left: Value,
    value: Value,
    /// Where its next piece starts, unless it is inside a query.
    at: Option<u32>,
    /// The span of the nearest rule around it that reads input.
    around: Place,
    current: Option<Activation<'a>>,
}

/// A rule whose premises are being visited.
struct Activation<'a> {
    bound: &'a BoundRule,
    /// Those that a pattern has bound. The others hold only terminals.
    variables: Vec<Option<Value>>,
    queries: Vec<Value>,
    /// Where each element starts.
    starts: Vec<u32>,
    /// That of the operators which it builds.
    span: Place,
    /// That of the judgments and queries which it runs.
    around: Place,
    begun: usize,
}

/// The value that `proof` proves with a place in each of its operators, and their spans.
pub(crate) fn place(
    proof: &Proof,
    (definition, plans, textless): (&Definition, &[Plan], &Textless),
    work: &mut Workspace,
) -> Result<(Value, Spans), Limit> {
    let visit = |node: NodeId, left, at, around| {
        let (pieces, value) = (&proof.nodes[node].pieces[..], Value::EMPTY);
        Visit { pieces, left, value, at, around, current: None }
    };
    let mut layouts = Vec::new();
    let mut path = vec![visit(NodeId::ROOT, proof.nodes[0].left, Some(0), Place::Whole)];
    let mut returned = None;
    while let Some(top) = path.last_mut() {
        work.tick(proof.memory() + bytes_of(&layouts))?;
        let store = &mut work.store;
        let Some(rule) = &mut top.current else {
            match top.pieces.split_off_first() {
                Some(piece) => {
                    layouts.extend(top.begin(piece, proof, (definition, textless), store)?)
                }
                None => returned = path.pop().map(|done| done.value),
            }
            continue;
        };
        let written = &definition.rules[rule.bound.rule];
        let premises = &plans[rule.bound.rule].premises;
        if let Some(value) = returned.take() {
            match premises[rule.begun - 1].origin {
                Origin::Query(number) => rule.queries[number] = value,
                Origin::Element(place) => {
                    rule.bind(written.elements()[place].sides().1, value, store)?
                }
            }
        }
        let Some(premise) = premises.get(rule.begun) else {
            let value = build(&written.value, rule, store)?;
            (top.value, top.current) = (store.concat(top.value, value)?, None);
            continue;
        };
        rule.begun += 1;
        let (node, left, at) = match premise.origin {
            Origin::Element(place) => {
                let at = top.at.map(|_| rule.starts[place]);
                (rule.bound.pairs[place], written.elements()[place].sides().0, at)
            }
            Origin::Query(wanted) => {
                let mut left = &[][..];
                for expression in written.built() {
                    for_each_part(expression, &mut |part| match &part.kind {
                        Kind::Query { number, meta, .. } if *number == wanted => left = meta,
                        _ => {}
                    });
                }
                (rule.bound.queries[wanted], left, None)
            }
        };
        let next = visit(node, build(left, rule, store)?, at, rule.around);
        path.push(next);
    }
    Ok((returned.unwrap_or_default(), Spans::new((0, proof.nodes[0].text.len()), layouts)))
}

fn build(parts: &[Part], rule: &Activation, store: &mut Store) -> Result<Value, Limit> {
    let mut whole = Value::EMPTY;
    for part in parts.iter().rev() {
        let value = match &part.kind {
            Kind::Terminals(text) => store.text(text)?,
            Kind::Variable(it) => rule.variables[*it].unwrap_or(rule.bound.variables[*it]),
            Kind::Query { number, .. } => rule.queries[*number],
            Kind::Wildcard => Value::EMPTY,
            Kind::Operator(operator, arguments) => {
                let built = arguments.iter().map(|argument| build(argument, rule, store));
                let arguments =
                    built.chain([Ok(rule.span.to_value())]).collect::<Result<Vec<_>, _>>()?;
                store.apply(*operator, &arguments)?
            }
        };
        whole = store.concat(value, whole)?;
    }
    Ok(whole)
}

impl<'a> Visit<'a> {
    /// Returns the piece's layout, if it is a token that has any.
    fn begin(
        &mut self,
        piece: &'a Piece,
        proof: &Proof,
        (definition, textless): (&Definition, &Textless),
        store: &mut Store,
    ) -> Result<Option<Landmark>, Limit> {
        let run;
        (run, self.left) = store.peel_run(self.left)?;
        let Piece::Rule(bound) = piece else {
            self.at = self.at.map(|at| at + run.len());
            self.value = store.concat(self.value, run)?;
            return Ok(None);
        };
        let written = &definition.rules[bound.rule];
        let (start, mut starts) = (self.at.unwrap_or_default(), Vec::new());
        let end = proof.lengths(bound, written).fold(start, |at, length| {
            starts.push(at);
            at + length
        });
        let reads_input = self.at.is_some() && !textless.operator(written.operator);
        let span = if reads_input { Place::Stretch { start, end } } else { self.around };
        let layout = match written.maker {
            Maker::Written => None,
            Maker::Token(_) => starts.get(1),
            Maker::EmptyToken => starts.first(),
        };
        let layout =
            layout.filter(|&&it| reads_input && it < end).map(|&it| Landmark::Layout(it, end));
        let mut rule = Activation {
            bound,
            variables: vec![None; bound.variables.len()],
            queries: vec![Value::EMPTY; bound.queries.len()],
            starts,
            span,
            around: if start < end { span } else { self.around },
            begun: 0,
        };
        rule.bind_arguments(&written.arguments, run, store)?;
        (self.at, self.current) = (self.at.map(|_| end), Some(rule));
        Ok(layout)
    }
}

impl Activation<'_> {
    fn bind_arguments(
        &mut self,
        patterns: &[Vec<Part>],
        application: Value,
        store: &mut Store,
    ) -> Result<(), Limit> {
        let Some(application) = store.sole_application(application) else { return Ok(()) };
        for (place, pattern) in patterns.iter().enumerate() {
            self.bind(pattern, store.all_arguments(application)[place], store)?;
        }
        Ok(())
    }

    /// Takes `value` apart as `pattern` did. The longest part is what the others leave, so that it is
    /// never copied.
    fn bind(
        &mut self,
        mut pattern: &[Part],
        mut value: Value,
        store: &mut Store,
    ) -> Result<(), Limit> {
        let bound = self.bound;
        while let [first, .., last] = pattern {
            let (side, part, others) = match bound.atoms(first) <= bound.atoms(last) {
                true => (Side::Front, first, &pattern[1..]),
                false => (Side::Back, last, &pattern[..pattern.len() - 1]),
            };
            let (peeled, rest) = store.peel(value, side, bound.atoms(part))?;
            self.bind(std::slice::from_ref(part), peeled, store)?;
            (pattern, value) = (others, rest);
        }
        match pattern.first().map(|part| &part.kind) {
            Some(Kind::Variable(variable)) => _ = self.variables[*variable].get_or_insert(value),
            Some(Kind::Operator(_, patterns)) => self.bind_arguments(patterns, value, store)?,
            _ => {}
        }
        Ok(())
    }
}
