//! From `.rag` files to a checked [`Definition`], and from its rules to [`Plan`]s.

pub(crate) mod analysis;
mod binding;
mod files;
mod layout;
pub(crate) mod lint;
pub(crate) mod matcher;
pub(crate) mod plan;
mod planner;
mod resolve;
pub(crate) mod rule;
mod scope;
pub(crate) mod template;
pub(crate) mod types;
mod workspace;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use files::Root;
pub(crate) use plan::{Plans, Timing};
pub(crate) use resolve::closed_expression;
pub(crate) use rule::{Rule, RuleId};
pub(crate) use workspace::Workspace;

use crate::algebra::{Operator, Operators, Token};
use crate::diagnostic::{Error, Source, Span};
use types::Type;

/// A file of the grammar. The first is the one that was loaded; the others are imported.
#[derive(Debug)]
pub(crate) struct File {
    pub source: Source,
    /// `None` for a built-in library.
    pub path: Option<PathBuf>,
    /// What its rules are cited by: the library's name, or the file's stem.
    pub label: String,
    /// The files it imports, each with its `Import:` line.
    pub imports: Vec<(usize, Span)>,
    /// The types it defines, each with its name's place.
    pub types: Vec<(types::TypeId, Span)>,
}

/// An `Accept:` or `Reject:` line.
#[derive(Debug)]
pub(crate) struct Case {
    pub line: usize,
    pub input: String,
    pub accept: bool,
    /// The exact values, or none if any will do.
    pub values: Vec<Vec<Token>>,
}

/// A grammar in which nothing is wrong.
#[derive(Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub start: Option<Vec<Token>>,
    /// The answer on the `Start:` line, if there is one.
    pub written_start: Option<rule::Expression>,
    pub files: Vec<File>,
    pub operators: Arc<Operators>,
    pub types: Arc<[Arc<Type>]>,
    pub rules: Vec<Rule>,
    /// The rule function, by operator.
    rules_of: Vec<Vec<RuleId>>,
    pub cases: Vec<Case>,
}

impl Definition {
    pub fn load(root: Root<'_>) -> Result<Self, Error> {
        let mut errors = Vec::new();
        let files = files::read(root, &mut errors)?;
        let definition = resolve::resolve(files, &mut errors);
        if errors.is_empty() { Ok(definition) } else { Err(Error::new(errors)) }
    }

    pub fn has_queries(&self) -> bool {
        self.rules.iter().any(|rule| rule.queries > 0)
    }

    /// The rules of `operator`, which need not be one that the grammar mentions.
    pub fn rules_of(&self, operator: Operator) -> &[RuleId] {
        self.rules_of.get(operator.index()).map_or(&[], Vec::as_slice)
    }

    pub fn source(&self, rule: &Rule) -> &Source {
        &self.files[rule.file].source
    }

    /// How derivations cite `rule`.
    pub fn cite(&self, rule: RuleId) -> Citation {
        let Rule { file, number, .. } = self.rules[rule];
        Citation { import: (file != 0).then(|| self.files[file].label.clone()), number }
    }

    /// `rule`, for a message: its number, its operator and its place.
    pub fn describe(&self, id: RuleId) -> String {
        let rule = &self.rules[id];
        let (name, place) =
            (self.operators.name(rule.operator), self.source(rule).place(rule.span.start));
        format!("rule {} for {name} ({place})", self.cite(id))
    }
}

/// How a rule is cited. It displays as `3`, or for an imported rule as `Numbers:12`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Citation {
    pub(crate) import: Option<String>,
    pub(crate) number: usize,
}

impl Citation {
    /// The library or file that the rule was imported from, if it was.
    pub fn import(&self) -> Option<&str> {
        self.import.as_deref()
    }

    /// The rule's number within its file, from 1.
    pub fn number(&self) -> usize {
        self.number
    }
}

impl fmt::Display for Citation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.import {
            Some(import) => {
                write!(f, "{}:{}", crate::algebra::escape_controls(import), self.number)
            }
            None => write!(f, "{}", self.number),
        }
    }
}
