//! Rules that are the same but for layout and the names of their variables.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Warnings;
use super::survey::Survey;
use crate::algebra::Token;
use crate::diagnostic::Diagnostic;
use crate::grammar::Rule;
use crate::grammar::rule::open_term;
use crate::grammar::types::TypeId;

#[derive(PartialEq, Eq, Hash)]
struct Shape {
    /// The head, the value, the body unless it is `{}`, and the conditions.
    terms: Vec<Option<Vec<Token>>>,
    types: Vec<BTreeSet<TypeId>>,
}

impl Shape {
    /// Variables are numbered in the order in which they are met.
    fn of(rule: &Rule) -> Self {
        let body = rule.body.as_ref().map(|_| rule.body_term());
        let mut terms = vec![Some(rule.head_term()), Some(open_term(&rule.value)), body];
        terms.extend(rule.conditions.iter().map(|condition| {
            let variable = Token::Unknown(condition.variable as u32);
            Some([vec![variable], open_term(&condition.other)].concat())
        }));
        let mut met = IndexSet::new();
        for token in terms.iter_mut().flatten().flatten() {
            if *token != Token::WILDCARD
                && let Token::Unknown(variable) = token
            {
                *variable = met.insert_full(*variable as usize).0 as u32;
            }
        }
        let types = |variable: usize| rule.variables[variable].types.iter().copied().collect();
        Self { terms, types: met.into_iter().map(types).collect() }
    }
}

pub(super) fn rules<'a>(survey: &'a Survey) -> Warnings<'a> {
    let mut firsts = FxHashMap::default();
    let own = survey.definition.rules.iter().filter(|rule| rule.file == 0 && !rule.is_token());
    Box::new(own.filter_map(move |rule| {
        let first: &Rule = firsts.entry(Shape::of(rule)).or_insert(rule);
        let source = survey.definition.source(rule);
        (first.number != rule.number).then(|| {
            let message = format!("rule {} is a duplicate of rule {}", rule.number, first.number);
            Diagnostic::warning(source, &rule.head_span, message)
                .help("delete it, or change it to what it was meant to say")
                .note(source, &first.head_span, format!("rule {} is here", first.number))
        })
    }))
}
