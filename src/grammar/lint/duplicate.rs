//! Rules that are the same but for layout and the names of their variables, and names that two rules have.

use std::collections::BTreeSet;
use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Warnings;
use super::survey::Survey;
use crate::algebra::Token;
use crate::diagnostic::Diagnostic;
use crate::grammar::rule::{Ahead, open_term};
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, Rule, RuleId};

#[derive(PartialEq, Eq, Hash)]
struct Shape<'a> {
    /// The head, the value, the body unless it is `{}`, the conditions and the lookaheads.
    terms: Vec<Option<Vec<Token>>>,
    types: Vec<BTreeSet<TypeId>>,
    /// The place of each lookahead, and its regex if it has one.
    lookaheads: Vec<(usize, Option<&'a str>)>,
}

impl<'a> Shape<'a> {
    /// Variables are numbered in the order in which they are met.
    fn of(rule: &Rule, definition: &'a Definition) -> Self {
        let body = rule.body.as_ref().map(|_| rule.body_term());
        let mut terms = vec![Some(rule.head_term()), Some(open_term(&rule.value)), body];
        terms.extend(rule.conditions.iter().map(|condition| {
            let variable = Token::Unknown(condition.variable as u32);
            Some([vec![variable], open_term(&condition.other)].concat())
        }));
        let mut lookaheads = Vec::new();
        for lookahead in &rule.lookaheads {
            let (term, regex) = match &lookahead.ahead {
                Ahead::Text(text) => (open_term(text), None),
                Ahead::Token(token) => (vec![Token::Constant(*token)], None),
                Ahead::Type(of) => (Vec::new(), Some(definition.types[*of].name.as_str())),
            };
            terms.push(Some(term));
            lookaheads.push((lookahead.before, regex));
        }
        let mut met = IndexSet::new();
        for token in terms.iter_mut().flatten().flatten() {
            if *token != Token::WILDCARD
                && let Token::Unknown(variable) = token
            {
                *variable = met.insert_full(*variable as usize).0 as u32;
            }
        }
        let types = |variable: usize| rule.variables[variable].types.iter().copied().collect();
        Self { terms, types: met.into_iter().map(types).collect(), lookaheads }
    }
}

/// Each rule of the loaded file that has the same `key` as an earlier one, with the first of those.
fn repeats<'a, K: Hash + Eq>(
    definition: &'a Definition,
    key: impl Fn(&'a Rule) -> Option<K>,
) -> impl Iterator<Item = [RuleId; 2]> {
    let mut firsts = FxHashMap::default();
    let own = RuleId::each(&definition.rules)
        .filter(|(_, rule)| rule.file == 0 && !rule.is_token() && rule.expanded_from.is_none());
    own.filter_map(move |(id, rule)| {
        let first = *firsts.entry(key(rule)?).or_insert(id);
        (first != id).then_some([id, first])
    })
}

pub(super) fn rules<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, source) = (survey.definition, &survey.definition.files[0].source);
    // A rule with alternatives is more than the first of them.
    let expanded = definition.rules.iter().filter_map(|rule| rule.expanded_from);
    let expanded = FxHashSet::from_iter(
        expanded.map(|(id, _)| &definition.rules[id]).map(|it| (it.file, it.number)),
    );
    let shape = move |rule: &Rule| {
        (!expanded.contains(&(rule.file, rule.number))).then(|| Shape::of(rule, definition))
    };
    Box::new(repeats(definition, shape).map(move |ids| {
        let [here, there] = ids.map(|id| &definition.rules[id].head_span);
        let [rule, first] = ids.map(|id| definition.cite(id));
        Diagnostic::warning(source, here, format!("rule {rule} is a duplicate of rule {first}"))
            .help("delete it, or change it to what it was meant to say")
            .note(source, there, format!("rule {first} is here"))
    }))
}

pub(super) fn names<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, source) = (survey.definition, &survey.definition.files[0].source);
    Box::new(repeats(definition, |rule| rule.name.as_deref()).map(move |ids| {
        let [rule, first] = ids.map(|id| &definition.rules[id]);
        let name = format!("@{}", rule.name.as_deref().unwrap_or_default());
        let [here, there] = [rule, first].map(|it| it.span.start..it.span.start + name.len());
        Diagnostic::warning(source, &here, format!("two rules are named {name}"))
            .help("give each its own name, so that a derivation tells them apart")
            .note(source, &there, "the first is here")
    }))
}
