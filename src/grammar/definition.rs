//! A grammar as every later stage sees it.

use std::path::PathBuf;
use std::sync::Arc;

use super::binding;
use super::citation::Citation;
use super::descriptions::Descriptions;
use super::expand::Helpers;
use super::lexicon::{Declarations, Lexicon};
use super::rule::{self, Rule, RuleId};
use super::shows::Show;
use super::statement::Statement;
use super::types::{Type, TypeId};
use crate::algebra::{Operator, Operators, Token};
use crate::diagnostic::{Source, Span};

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
    /// Those of them that it extends.
    pub bases: Vec<usize>,
    /// The types it defines, each with its name's place.
    pub types: Vec<(TypeId, Span)>,
    /// Whether `Binder:` lines stand for it. It is then built in, but its rules are numbered after the loaded file's.
    pub is_generated: bool,
}

/// An `Accept:` or `Reject:` line.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub line: usize,
    /// The input, or the query as it is written.
    pub input: String,
    /// Empty, unless it tests a query.
    pub query: rule::Expression,
    pub accept: bool,
    /// The exact values, or none if any will do.
    pub values: Vec<Vec<Token>>,
}

/// A grammar in which nothing is wrong.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub start: Option<Vec<Token>>,
    /// The answer on the `Start:` line, if there is one.
    pub written_start: Option<rule::Expression>,
    pub files: Arc<[File]>,
    pub operators: Arc<Operators>,
    pub types: Arc<[Arc<Type>]>,
    /// Those that are written, those that their short forms stand for, and then one for each token.
    pub rules: Vec<Rule>,
    /// The operators that short forms have made.
    pub(super) helpers: Arc<Helpers>,
    /// The rules before their levels were written out, if any has one.
    pub(super) unlevelled: Option<Arc<[Rule]>>,
    /// The rule function, by operator.
    pub(super) rules_of: Vec<Vec<RuleId>>,
    pub cases: Vec<Case>,
    pub properties: Vec<Statement>,
    pub shows: Vec<Show>,
    pub(super) declarations: Declarations,
    pub(super) descriptions: Descriptions,
    pub lexicon: Arc<Lexicon>,
}

impl Definition {
    pub fn has_queries(&self) -> bool {
        self.rules.iter().any(|rule| rule.queries > 0)
    }

    /// Whether [`Timing::Eager`] may run anything sooner than [`Timing::Late`].
    pub fn depends_on_timing(&self) -> bool {
        let ranges_early = |rule| binding::free_in_conditions(rule).next().is_some();
        self.has_queries() || self.rules.iter().any(ranges_early)
    }

    /// Whether `rule` is one of a built-in library, which messages do not look into.
    pub fn is_built_in(&self, rule: RuleId) -> bool {
        let file = self.rules[rule].file;
        file != 0 && self.files[file].path.is_none()
    }

    /// Whether what a rule generates can depend on the text after it.
    pub fn looks_ahead(&self) -> bool {
        self.rules.iter().any(|rule| rule.is_token() || !rule.lookaheads.is_empty())
    }

    /// This grammar without what only rules derivations out: its lookaheads, and its lexer.
    pub fn relaxed(&self) -> Self {
        let mut relaxed = self.clone();
        for rule in &mut relaxed.rules {
            (rule.maker, rule.lookaheads) = (rule::Maker::Written, Vec::new());
        }
        relaxed.lexicon = Arc::new(Lexicon { opening: self.lexicon.opening, ..Lexicon::default() });
        relaxed
    }

    pub(super) fn index_rules(&mut self) {
        self.rules_of = vec![Vec::new(); self.operators.len()];
        for (id, rule) in RuleId::each(&self.rules) {
            self.rules_of[rule.operator.index()].push(id);
        }
    }

    /// The rules of `operator`, which need not be one that the grammar mentions.
    pub fn rules_of(&self, operator: Operator) -> &[RuleId] {
        self.rules_of.get(operator.index()).map_or(&[], Vec::as_slice)
    }

    pub fn source(&self, rule: &Rule) -> &Source {
        &self.files[rule.file].source
    }

    /// The rule in a file that `rule` is, or is made from.
    pub fn written_rule(&self, rule: RuleId) -> RuleId {
        self.rules[rule].expanded_from.map_or(rule, |(written, _)| written)
    }

    /// The operator in a file that `operator` is, or is made for.
    pub fn written_operator(&self, operator: Operator) -> Operator {
        self.helpers.get(&operator).map_or(operator, |helper| helper.owner)
    }

    /// The group that `operator` generates, as it is written, if it is made for one.
    pub fn written_group(&self, operator: Operator) -> Option<&str> {
        let (file, span) = self.helpers.get(&operator)?.group.clone()?;
        Some(&self.files[file].source.text[span])
    }

    pub fn has_descriptions(&self) -> bool {
        !self.descriptions.is_empty()
    }

    /// What `Describe:` calls `operator`, or the one that it is a level of.
    pub fn description(&self, operator: Operator) -> Option<&str> {
        self.has_descriptions().then_some(())?;
        let is_whole =
            operator.index() < self.operators.len() && self.written_group(operator).is_none();
        let name = is_whole.then(|| self.operators.name(self.written_operator(operator)))?;
        self.descriptions.get(name).map(String::as_str)
    }

    /// How `rule` is cited to people, who know only the rules that they wrote.
    pub fn cite(&self, rule: RuleId) -> Citation {
        self.cite_formally(self.written_rule(rule))
    }

    /// How derivations cite `rule`.
    pub fn cite_formally(&self, rule: RuleId) -> Citation {
        let rule = &self.rules[rule];
        if rule.is_token() {
            return Citation::of_token(self.operators.name(rule.operator));
        }
        let file = &self.files[rule.file];
        let import = (rule.file != 0 && !file.is_generated).then(|| file.label.clone());
        Citation { name: rule.name.clone(), ..Citation::of_rule(import, rule.number) }
    }

    /// `rule`, for a message: its number, its operator and its place.
    pub fn describe(&self, id: RuleId) -> String {
        let rule = &self.rules[self.written_rule(id)];
        let (name, place) = (
            self.operators.name(self.written_operator(rule.operator)),
            self.source(rule).place(rule.span.start),
        );
        match rule.is_token() {
            true => format!("the token {name} ({place})"),
            false => format!("rule {} for {name} ({place})", self.cite(id)),
        }
    }
}
