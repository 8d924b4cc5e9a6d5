//! The values of an expression that stands outside any rule.

use std::sync::Arc;

use super::Outcome;
use crate::algebra::Value;
use crate::derivation::log::Entry;
use crate::diagnostic::{Error, Source};
use crate::engine::{Demand, Question, Runner, Search};
use crate::grammar::rule::{Kind, Part};
use crate::grammar::{Timing, closed_expression};
use crate::limits::{Budget, Limit, Limits, bytes_of};

impl Runner {
    /// Evaluates the queries in `expression`. The start answer plays no part.
    pub fn evaluate(&self, expression: &str, limits: &Limits) -> Result<Outcome, Error> {
        let mut runner = self.clone();
        let expression = closed_expression(
            &Source::new("expression", expression),
            Arc::make_mut(&mut runner.operators),
        )?;
        let loaded = runner.load(Timing::Late, ("", Demand::Values), Budget::new(limits));
        let mut failed_query = None;
        let search = loaded.and_then(|(work, question)| {
            let mut last = Some(Search::new(work, question, Vec::new()));
            let values = runner.values_of(&expression, &mut last, &mut failed_query);
            let Search { work, limit, activity, .. } = last.ok_or(Limit::Memory)?;
            let limit = limit.or(values.as_ref().err().copied());
            let values =
                values.into_iter().flatten().map(|value| (value, Entry::NOTHING)).collect();
            Ok(Search { limit, activity, ..Search::new(work, question, values) })
        });
        Ok(Outcome { failed_query, ..runner.conclude(None, search, limits, |_| Ok(())) })
    }

    /// `last` is the latest search, which holds the workspace. `failed` gets the first query that
    /// leaves a part without any value.
    fn values_of(
        &self,
        expression: &[Part],
        last: &mut Option<Search>,
        failed: &mut Option<Question>,
    ) -> Result<Vec<Value>, Limit> {
        let mut wholes = vec![Value::EMPTY];
        for Part { kind, .. } in expression {
            let operands = match kind {
                Kind::Operator(_, arguments) => arguments.iter().collect(),
                Kind::Query { meta, input, .. } => vec![meta, input],
                _ => Vec::new(),
            };
            let mut choices = vec![Vec::new()];
            for operand in operands {
                let values = self.values_of(operand, last, failed)?;
                let mut longer = Vec::new();
                for (chosen, &value) in choices
                    .iter()
                    .flat_map(|chosen| values.iter().map(move |value| (chosen, value)))
                {
                    last.as_mut()
                        .ok_or(Limit::Memory)?
                        .work
                        .tick(longer.len() * (32 + bytes_of(chosen)))?;
                    longer.push([chosen.as_slice(), &[value]].concat());
                }
                choices = longer;
            }
            let mut parts = Vec::new();
            for operands in choices {
                parts.extend(self.apply(kind, &operands, last)?);
            }
            let Search { work, question, .. } = last.as_mut().ok_or(Limit::Memory)?;
            *failed = failed.or(parts.is_empty().then_some(*question));
            let mut longer = Vec::new();
            for (&whole, &part) in
                wholes.iter().flat_map(|whole| parts.iter().map(move |part| (whole, part)))
            {
                let value = work.store.concat(whole, part)?;
                work.spend(longer.len() as u64);
                work.tick(0)?;
                if !longer.iter().any(|&other| work.store.equal(value, other)) {
                    longer.push(value);
                }
            }
            wholes = longer;
        }
        Ok(wholes)
    }

    fn apply(
        &self,
        kind: &Kind,
        operands: &[Value],
        last: &mut Option<Search>,
    ) -> Result<Vec<Value>, Limit> {
        let store = &mut last.as_mut().ok_or(Limit::Memory)?.work.store;
        match kind {
            Kind::Terminals(text) => Ok(vec![store.text(text)?]),
            Kind::Operator(operator, _) => Ok(vec![store.apply(*operator, operands)?]),
            _ => {
                let work = last.take().ok_or(Limit::Memory)?.work;
                let question = Question::new(operands[0], operands[1], Demand::Values);
                let search = last.insert(self.ask(work, question)?);
                search
                    .limit
                    .map_or(Ok(search.values.iter().map(|&(value, _)| value).collect()), Err)
            }
        }
    }
}
