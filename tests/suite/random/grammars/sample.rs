//! A whole grammar, and its `.rag` file.

use std::fmt;

use super::reader::library;
use super::tree::{Ahead, Item, Kind, Rule, Term, fixed_token, holds, items, spell, start};
use super::types::Type;

/// The chart tells no more tokens than this apart by their classes.
pub const MANY_TOKENS: usize = 64;

#[derive(Clone, Debug)]
pub enum Layout {
    Regex(&'static Type),
    Answer(Term),
}

#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// Built-in libraries.
    pub imports: Vec<&'static str>,
    /// In the order of their declarations.
    pub kinds: Vec<&'static Type>,
    pub layout: Option<Layout>,
    pub rules: Vec<Rule>,
    /// The family of everyday grammars that it was written after.
    pub idiom: Option<&'static str>,
}

impl Sample {
    /// This grammar with other rules.
    pub fn with(&self, rules: &[Rule]) -> Self {
        Self { rules: rules.to_vec(), ..self.clone() }
    }

    /// What an input is checked against.
    pub fn start(&self) -> Term {
        self.layout.iter().map(|_| fixed_token("")).chain([start()]).collect()
    }

    /// Its own rules, and then those that it imports.
    pub fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().chain(self.imports.iter().flat_map(|name| -> &[Rule] { library(name) }))
    }

    pub fn rules_of(&self, atom: &Item) -> Vec<&Rule> {
        self.all_rules().filter(|rule| rule.is_for(atom)).collect()
    }

    pub fn kind_of(&self, atom: &Item) -> Option<&'static Type> {
        self.kinds.iter().copied().find(|kind| atom.signature() == Some((kind.name, 0)))
    }

    pub fn is_token(&self, atom: &Item) -> bool {
        atom.fixed_text().is_some() || self.kind_of(atom).is_some()
    }

    /// The distinct texts of its fixed tokens.
    pub fn fixed_tokens(&self) -> Vec<&'static str> {
        let mut all: Vec<&Item> = self.rules.iter().flat_map(Rule::items).collect();
        if let Some(Layout::Answer(answer)) = &self.layout {
            all.extend(items(answer));
        }
        let mut texts: Vec<_> = all.into_iter().filter_map(Item::fixed_text).collect();
        texts.sort_unstable();
        texts.dedup();
        texts
    }

    /// Whether what a rule generates can depend on the text after it.
    pub fn looks_ahead(&self) -> bool {
        let has_tokens = !self.kinds.is_empty() || !self.fixed_tokens().is_empty();
        has_tokens || self.layout.is_some() || self.rules.iter().any(|it| !it.lookaheads.is_empty())
    }

    /// Whether each of its sentences is plainly a row of the lexer's tokens.
    pub fn reads_only_tokens(&self) -> bool {
        let is_run = |element: &Item| match element.sides() {
            (left, Some(_)) => left.iter().all(|atom| atom.signature().is_some()),
            _ => false,
        };
        let is_plain = |rule: &Rule| {
            let has_query = rule.items().iter().any(|it| matches!(it, Item::Node(Kind::Query, _)));
            !has_query && rule.lookaheads.is_empty() && rule.elements().iter().all(is_run)
        };
        let has_lexer = self.looks_ahead() && !matches!(self.layout, Some(Layout::Answer(_)));
        has_lexer && self.all_rules().all(is_plain)
    }

    /// Each thing that the tests must meet, with whether this grammar has it.
    pub fn features(&self) -> Vec<(&'static str, bool)> {
        let any = |wanted: &dyn Fn(&Rule) -> bool| self.rules.iter().any(wanted);
        let ahead = |wanted: &dyn Fn(&Ahead) -> bool| {
            any(&|rule| rule.lookaheads.iter().any(|it| wanted(&it.ahead)))
        };
        let is_wild = |term: &[Item]| holds(term, &|item| *item == Item::Wildcard);
        let is_asked_for = |element: &Item| matches!(element.sides(), ([kind], Some([Item::Terminal(_), ..])) if self.kind_of(kind).is_some());
        let ends_ahead =
            |rule: &Rule| rule.lookaheads.iter().any(|it| it.before == rule.elements().len());
        let fixed = self.fixed_tokens();
        let mut features = vec![
            ("* in a head", any(&|rule| is_wild(std::slice::from_ref(&rule.head)))),
            ("<a>", any(&|rule| rule.is_terse && is_wild(rule.elements()))),
            ("!= *", any(&|rule| rule.conditions.iter().any(|(_, other)| is_wild(other)))),
            ("~text", ahead(&|it| matches!(it, Ahead::Text(text) if text[0] < Item::Variable(0)))),
            (
                "~variable",
                ahead(&|it| matches!(it, Ahead::Text(text) if text[0] >= Item::Variable(0))),
            ),
            ("~regex", ahead(&|it| matches!(it, Ahead::Regex(_)))),
            ("~token", ahead(&|it| matches!(it, Ahead::Token(_)))),
            ("~ at the end", any(&ends_ahead)),
            ("kinds", self.kinds.len() > 1),
            ("<Kind, 'text'>", any(&|rule| rule.elements().iter().any(is_asked_for))),
            ("the empty token", fixed.contains(&"")),
            ("many tokens", fixed.len() > MANY_TOKENS),
            ("only tokens", self.reads_only_tokens()),
            ("layout by a regex", matches!(self.layout, Some(Layout::Regex(_)))),
            ("layout by rules", matches!(self.layout, Some(Layout::Answer(_)))),
            ("names", any(&|rule| rule.name.is_some())),
        ];
        features
            .extend(["Combinators", "Maps", "Numbers"].map(|it| (it, self.imports.contains(&it))));
        features.extend(self.idiom.map(|idiom| (idiom, true)));
        features
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Start: S")?;
        self.imports.iter().try_for_each(|name| writeln!(f, "Import: {name}"))?;
        match &self.layout {
            Some(Layout::Regex(of)) => writeln!(f, "Layout: /{}/", of.regex)?,
            Some(Layout::Answer(answer)) => writeln!(f, "Layout: {}", spell(answer))?,
            None => {}
        }
        self.kinds.iter().try_for_each(|kind| writeln!(f, "{} ::= /{}/", kind.name, kind.regex))?;
        let mut types: Vec<_> = self.rules.iter().flat_map(|it| &it.variables).flatten().collect();
        types.sort_by_key(|of| of.name);
        types.dedup();
        types.iter().try_for_each(|of| writeln!(f, "&{} ::= /{}/", of.name, of.regex))?;
        self.rules.iter().try_for_each(|rule| writeln!(f, "{rule}"))
    }
}
