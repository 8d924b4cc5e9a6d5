//! Rules, types and imports of the loaded file that nothing needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Warnings;
use super::survey::{Survey, built_by, operators_in, visit};
use crate::diagnostic::Diagnostic;
use crate::grammar::types::TypeId;
use crate::grammar::{Definition, Rule};

/// An operator counts as reached once a rule that is reached builds it, whether or not it is run.
pub(super) fn operators<'a>(survey: &'a Survey) -> Warnings<'a> {
    if survey.start.is_none() {
        return Box::new(std::iter::empty());
    }
    let (definition, is_reached) = (survey.definition, survey.reach(survey.tried(), built_by));
    let mut seen = FxHashSet::default();
    let own = definition.rules.iter().filter(|rule| {
        rule.file == 0 && rule.body.is_some() && !rule.is_token() && rule.expanded_from.is_none()
    });
    let unreached: Vec<&Rule> = own
        .filter(|rule| !is_reached[rule.operator.index()] && seen.insert(rule.operator))
        .collect();
    Box::new(unreached.into_iter().map(move |rule| {
        let outline = survey.operators.outline(rule.operator);
        let rules = definition.rules_of(rule.operator).iter();
        let (subject, object) = match rules.filter(|&&id| definition.written_rule(id) == id).count()
        {
            1 => ("the rule".to_owned(), "it"),
            count => (format!("the {count} rules"), "them"),
        };
        let is_written = survey.mentions[rule.operator.index()] > 0;
        let help = match survey.meant(rule.operator, |other| is_reached[other.index()]) {
            Some(near) if !is_written => format!(
                "the grammar uses {}; is one of the two a slip?",
                survey.operators.outline(near)
            ),
            _ => format!("run {outline} from a rule that is reachable, or delete {object}"),
        };
        let verb = if object == "it" { "is" } else { "are" };
        let message = format!("{subject} for {outline} {verb} unreachable from the start");
        Diagnostic::warning(definition.source(rule), &rule.head_span, message).help(help)
    }))
}

fn types_of(rule: &Rule) -> impl Iterator<Item = TypeId> {
    rule.variables.iter().flat_map(|variable| &variable.types).copied()
}

/// A file with no start is a library, and its types and kinds are there for those who import it.
fn is_library(survey: &Survey) -> bool {
    survey.definition.start.is_none() && survey.start.is_none()
}

pub(super) fn kinds<'a>(survey: &'a Survey) -> Warnings<'a> {
    let own = survey.definition.rules.iter().filter(|rule| rule.file == 0 && !is_library(survey));
    let is_unused =
        |rule: &&Rule| survey.is_kind(rule.operator) && survey.mentions[rule.operator.index()] == 0;
    Box::new(own.filter(is_unused).map(|rule| {
        let name = survey.operators.name(rule.operator);
        let message = format!("the kind of token {name} is never used");
        let help = format!(
            "read it, as in <{name}, &text>; if it is there to refuse some text, say so with a test: Accept: ({name} ? 'text')"
        );
        Diagnostic::warning(survey.definition.source(rule), &rule.head_span, message).help(help)
    }))
}

pub(super) fn types<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, file) = (survey.definition, &survey.definition.files[0]);
    let used: FxHashSet<TypeId> = definition.rules.iter().flat_map(types_of).collect();
    let unused = file.types.iter().filter(move |(id, _)| !is_library(survey) && !used.contains(id));
    Box::new(unused.map(|(id, span)| {
        let name = &definition.types[*id].name;
        Diagnostic::warning(&file.source, span, format!("the type {name} is never used")).help(
            format!("give it to a variable, as in `&x : {name};` before a rule, or delete it"),
        )
    }))
}

pub(super) fn imports<'a>(survey: &'a Survey) -> Warnings<'a> {
    let (definition, file) = (survey.definition, &survey.definition.files[0]);
    let is_needed = needed_files(survey);
    let imported = |from: usize| definition.files[from].imports.iter().map(|(file, _)| *file);
    // A file that is not needed itself may still be the only way to one that is.
    let mut is_loaded = vec![false; is_needed.len()];
    is_loaded[0] = true;
    for direct in imported(0).filter(|&direct| is_needed[direct]) {
        visit(direct, &mut is_loaded, imported);
    }
    // A file of nothing but imports is there to pass them on.
    let is_bundle = survey.start.is_none() && definition.rules.iter().all(|rule| rule.file != 0);
    let mut seen = FxHashSet::default();
    Box::new(file.imports.iter().filter_map(move |(index, span)| {
        let message = if !seen.insert(index) {
            "this file is imported already"
        } else if is_bundle
            || file.bases.contains(index)
            || is_needed[*index]
            || visit(*index, &mut is_loaded, imported).iter().any(|&found| is_needed[found])
        {
            return None;
        } else {
            "this import is never used"
        };
        Some(Diagnostic::warning(&file.source, span, message).help("delete it"))
    }))
}

/// By file, whether the loaded file names an operator or type of it, or a file that it needs does.
fn needed_files(survey: &Survey) -> Vec<bool> {
    let Definition { files, rules, .. } = survey.definition;
    let owners: FxHashMap<TypeId, usize> = (files.iter().enumerate())
        .flat_map(|(index, file)| file.types.iter().map(move |(id, _)| (*id, index)))
        .collect();
    let home = |operator| Some(survey.first_rule(operator)?.file);
    let mut needs = vec![Vec::new(); files.len()];
    needs[0].extend(survey.entries().into_iter().filter_map(home));
    // A token or a layout changes how the whole grammar reads.
    needs[0].extend(rules.iter().filter(|rule| rule.is_token()).map(|rule| rule.file));
    for rule in rules {
        needs[rule.file].extend(rule.expressions().flat_map(operators_in).filter_map(home));
        needs[rule.file].extend(types_of(rule).filter_map(|id| owners.get(&id)));
    }
    let mut is_needed = vec![false; files.len()];
    visit(0, &mut is_needed, |file| needs[file].iter().copied());
    is_needed
}
