//! Gives a rule that is cut out of a larger one just its own variables and queries.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::grammar::rule::{Ahead, Element, Expression, Kind, Message, Rule, Variable};

/// What becomes of the variables of the larger rule.
#[derive(Default)]
pub(in crate::grammar) struct Changes {
    /// Those whose types are checked by another rule.
    pub untyped: FxHashSet<usize>,
    /// Those that stand for `#`.
    pub empty: FxHashSet<usize>,
}

struct Numbering<'a> {
    changes: &'a Changes,
    met: IndexSet<usize, FxBuildHasher>,
    queries: usize,
}

/// `rule`, whose variables are places among `all`.
pub(in crate::grammar) fn renumber(mut rule: Rule, all: &[Variable], changes: &Changes) -> Rule {
    let mut numbering = Numbering { changes, met: IndexSet::default(), queries: 0 };
    for expression in rule.arguments.iter_mut().chain([&mut rule.value]) {
        numbering.expression(expression);
    }
    for element in rule.body.iter_mut().flatten() {
        match element {
            Element::Text(part) => numbering.kind(&mut part.kind),
            Element::Pair { left, right, .. } => {
                numbering.expression(left);
                numbering.expression(right);
            }
        }
    }
    for condition in &mut rule.conditions {
        condition.variable = numbering.met.insert_full(condition.variable).0;
        numbering.expression(&mut condition.other);
    }
    for lookahead in &mut rule.lookaheads {
        if let Ahead::Text(text) = &mut lookahead.ahead {
            numbering.expression(text);
        }
    }
    let pairs = rule.body.iter_mut().flatten().filter_map(|element| match element {
        Element::Text(_) => None,
        Element::Pair { message, .. } => message.as_deref_mut(),
    });
    let conditions = rule.conditions.iter_mut().filter_map(|it| it.message.as_deref_mut());
    for Message { text, subject } in pairs.chain(conditions) {
        numbering.expression(text);
        numbering.expression(subject);
    }
    let variable = |place: &usize| match changes.untyped.contains(place) {
        true => Variable { types: Vec::new(), ..all[*place].clone() },
        false => all[*place].clone(),
    };
    let variables = numbering.met.iter().map(variable).collect();
    Rule { variables, queries: numbering.queries, ..rule }
}

impl Numbering<'_> {
    fn expression(&mut self, expression: &mut Expression) {
        let empty = &self.changes.empty;
        expression.retain(|part| !matches!(&part.kind, Kind::Variable(it) if empty.contains(it)));
        expression.iter_mut().for_each(|part| self.kind(&mut part.kind));
    }

    fn kind(&mut self, kind: &mut Kind) {
        match kind {
            Kind::Variable(variable) => *variable = self.met.insert_full(*variable).0,
            Kind::Operator(_, arguments) => arguments.iter_mut().for_each(|it| self.expression(it)),
            Kind::Query { number, meta, input } => {
                self.expression(meta);
                self.expression(input);
                (*number, self.queries) = (self.queries, self.queries + 1);
            }
            Kind::Terminals(_) | Kind::Wildcard => {}
        }
    }
}
