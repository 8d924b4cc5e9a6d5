//! The plans of a whole grammar.

use super::Setting;
use crate::algebra::{Store, Value};
use crate::grammar::Definition;
use crate::grammar::plan::{Plan, Timing, Watchpoint};
use crate::grammar::rule::{Kind, Part};
use crate::limits::{Budget, Limit};

/// A plan for each rule of a grammar.
pub(crate) struct Plans {
    pub plans: Vec<Plan>,
    /// What inputs are checked against, if a `Start:` line says. Like each known value it is a leaf.
    pub start: Option<Value>,
    /// Holds the values that the plans mention.
    pub store: Store,
    /// `None` unless they have been [put in](Self::watched).
    pub watchpoints: Option<Vec<Watchpoint>>,
}

impl Plans {
    pub fn new(definition: &Definition, timing: Timing, budget: &Budget) -> Result<Self, Limit> {
        let (mut store, mut literals) = Default::default();
        let setting = Setting { definition, timing, looks_ahead: definition.looks_ahead() };
        let mut held = 0;
        let plan = |rule| {
            let plan = super::plan(rule, setting, (&mut store, &mut literals))?;
            held += size_of::<Plan>() + size_of_val(plan.actions.as_slice());
            budget.check(held + store.memory()).map(|()| plan)
        };
        let plans = definition.rules.iter().map(plan).collect::<Result<_, _>>()?;
        let opening = definition
            .lexicon
            .opening
            .map(|it| Part { kind: Kind::Operator(it, Vec::new()), span: 0..0 });
        let start = definition.written_start.as_ref().map(|start| {
            closed_value(&opening.into_iter().chain(start.clone()).collect::<Vec<_>>(), &mut store)
        });
        Ok(Self { plans, start: start.transpose()?, store, watchpoints: None })
    }

    pub fn watched(mut self, definition: &Definition) -> Self {
        self.watchpoints = Some(super::watchpoints::insert(definition, &mut self.plans));
        self
    }
}

fn closed_value(answer: &[Part], store: &mut Store) -> Result<Value, Limit> {
    let mut whole = Value::EMPTY;
    for part in answer {
        let arguments = part.arguments().iter().map(|argument| closed_value(argument, store));
        let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
        let value = match &part.kind {
            Kind::Terminals(text) => store.text(text)?,
            Kind::Operator(operator, _) => store.apply(*operator, &arguments)?,
            _ => Value::EMPTY,
        };
        whole = store.concat(whole, value)?;
    }
    if whole.len() > 1 { store.flatten(whole) } else { Ok(whole) }
}
