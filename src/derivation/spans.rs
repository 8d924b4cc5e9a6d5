//! Where in the input each operator of a value comes from.
//!
//! Equal applications are one in the store, and so cannot have a span each. A proof is therefore
//! run again, building every application apart, and taking them out of patterns by their places.

use std::ops::Range;

use super::proof::{BoundRule, NodeId, Piece, Proof};
use crate::algebra::{Side, Store, Value};
use crate::grammar::analysis::Textless;
use crate::grammar::plan::{Origin, Plan};
use crate::grammar::rule::{Element, Kind, Maker, Part, Rule, for_each_part};
use crate::grammar::{Definition, Workspace};
use crate::limits::{Limit, bytes_of};

/// In characters of the input.
type Stretch = (u32, u32);

/// The spans of a store's applications, if any were asked for.
#[derive(Default)]
pub(crate) struct Spans {
    /// The span of those that were not built apart, which come from the start answer.
    whole: Option<Stretch>,
    by_application: Vec<Option<Stretch>>,
}

/// A node whose value is being built again.
struct Visit<'a> {
    /// Its pieces that have not been begun, and their atoms.
    pieces: &'a [Piece],
    left: Value,
    value: Value,
    /// Where its next piece starts, unless it is inside a query.
    at: Option<u32>,
    /// The span of the nearest rule around it that reads input.
    around: Stretch,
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
    span: Stretch,
    /// That of the judgments and queries which it runs.
    around: Stretch,
    begun: usize,
}

impl Spans {
    pub fn of(&self, application: usize) -> Option<Range<usize>> {
        let own = self.by_application.get(application).copied().flatten();
        own.or(self.whole).map(|(start, end)| start as usize..end as usize)
    }

    /// The value that `proof` proves, with a span for each of its operators.
    pub fn locate(
        &mut self,
        proof: &Proof,
        (definition, plans, textless): (&Definition, &[Plan], &Textless),
        work: &mut Workspace,
    ) -> Result<Value, Limit> {
        let visit = |node: NodeId, left, at, around| {
            let (pieces, value) = (&proof.nodes[node].pieces[..], Value::EMPTY);
            Visit { pieces, left, value, at, around, current: None }
        };
        let whole = *self.whole.insert((0, proof.nodes[0].text.len()));
        let layouts = &trailing_layouts(proof, definition)[..];
        let mut path = vec![visit(NodeId::ROOT, proof.nodes[0].left, Some(0), whole)];
        let mut returned = None;
        while let Some(top) = path.last_mut() {
            work.tick(proof.memory() + bytes_of(&self.by_application))?;
            let store = &mut work.store;
            let Some(rule) = &mut top.current else {
                match top.pieces.split_off_first() {
                    Some(piece) => {
                        top.begin(piece, (proof, layouts), (definition, textless), store)?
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
                let value = self.build(&written.value, rule, store)?;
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
            let next = visit(node, self.build(left, rule, store)?, at, rule.around);
            path.push(next);
        }
        Ok(returned.unwrap_or_default())
    }

    fn build(
        &mut self,
        parts: &[Part],
        rule: &Activation,
        store: &mut Store,
    ) -> Result<Value, Limit> {
        let mut whole = Value::EMPTY;
        for part in parts.iter().rev() {
            let value = match &part.kind {
                Kind::Terminals(text) => store.text(text)?,
                Kind::Variable(it) => rule.variables[*it].unwrap_or(rule.bound.variables[*it]),
                Kind::Query { number, .. } => rule.queries[*number],
                Kind::Wildcard => Value::EMPTY,
                Kind::Operator(operator, arguments) => {
                    let built = arguments.iter().map(|argument| self.build(argument, rule, store));
                    let arguments = built.collect::<Result<Vec<_>, _>>()?;
                    self.by_application.resize(store.application_count(), None);
                    self.by_application.push(Some(rule.span));
                    store.apply_apart(*operator, &arguments)?
                }
            };
            whole = store.concat(value, whole)?;
        }
        Ok(whole)
    }
}

impl<'a> Visit<'a> {
    fn begin(
        &mut self,
        piece: &'a Piece,
        (proof, layouts): (&Proof, &[u32]),
        (definition, textless): (&Definition, &Textless),
        store: &mut Store,
    ) -> Result<(), Limit> {
        let run;
        (run, self.left) = store.peel_run(self.left)?;
        let Piece::Rule(bound) = piece else {
            self.at = self.at.map(|at| at + run.len());
            return store.concat(self.value, run).map(|value| self.value = value);
        };
        let written = &definition.rules[bound.rule];
        let (start, mut starts) = (self.at.unwrap_or_default(), Vec::new());
        let end = proof.lengths(bound, written).fold(start, |at, length| {
            starts.push(at);
            at + length
        });
        let reads_input = self.at.is_some() && !textless.operator(written.operator);
        let layout = Trailing::of_rule(bound, written, proof, layouts).layout;
        let span = if reads_input { (start, end - layout) } else { self.around };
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
        Ok(())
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

/// The length of a text, and of the layout that it ends with.
#[derive(Clone, Copy, Default)]
struct Trailing {
    length: u32,
    layout: u32,
}

impl Trailing {
    fn then(self, next: Self) -> Self {
        let before = if next.layout == next.length { self.layout } else { 0 };
        Self { length: self.length + next.length, layout: before + next.layout }
    }

    /// `layouts` has those of the nodes under `bound`.
    fn of_rule(bound: &BoundRule, rule: &Rule, proof: &Proof, layouts: &[u32]) -> Self {
        let parts = proof.lengths(bound, rule).enumerate().map(|(place, length)| {
            let layout = match (rule.maker, place, &rule.elements()[place]) {
                (Maker::Written, _, Element::Pair { .. }) => layouts[bound.pairs[place]],
                (Maker::Written, ..) | (Maker::Token(_), 0, _) => 0,
                _ => length,
            };
            Self { length, layout }
        });
        parts.fold(Self::default(), Self::then)
    }
}

/// For each node, how much of the end of its text is layout.
fn trailing_layouts(proof: &Proof, definition: &Definition) -> Vec<u32> {
    let mut layouts = vec![0; proof.nodes.len()];
    for (place, node) in proof.nodes.iter().enumerate().rev() {
        let pieces = node.pieces.iter().map(|piece| match piece {
            Piece::Terminals(text) => Trailing { length: text.len(), layout: 0 },
            Piece::Rule(bound) => {
                Trailing::of_rule(bound, &definition.rules[bound.rule], proof, &layouts)
            }
        });
        layouts[place] = pieces.fold(Trailing::default(), Trailing::then).layout;
    }
    layouts
}
