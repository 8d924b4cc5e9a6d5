//! Definitions and references.

use std::path::PathBuf;

use indexmap::IndexMap;

use super::names::{Mention, Symbol};
use super::project::{Document, Files, Meaning, Origin, Project};
use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Occurrence {
    pub span: Span,
    pub is_definition: bool,
}

/// Places in one file.
#[derive(Clone, Debug)]
pub struct Occurrences {
    pub origin: Origin,
    /// The text that the spans are in.
    pub text: String,
    pub places: Vec<Occurrence>,
}

impl Occurrence {
    fn of(mention: &Mention) -> Self {
        Self { span: mention.span.clone(), is_definition: mention.defines() }
    }
}

impl Occurrences {
    pub(super) fn new(document: &Document, places: impl Iterator<Item = Occurrence>) -> Self {
        let (origin, text) = (document.origin.clone(), document.text().to_owned());
        Self { origin, text, places: places.collect() }
    }
}

/// Everywhere that a name has one meaning.
pub(super) struct Reach<'a> {
    pub users: IndexMap<&'a Origin, &'a Document>,
    /// The grammars that any of the users is part of.
    pub grammars: Vec<&'a Project>,
}

impl Project {
    /// The heads of an operator's rules, the `::=` of a type or a token, the first place that binds
    /// a variable, or the top of an imported file. A fixed token is defined by its first use, and a
    /// judgment of binders by the `Binder:` lines.
    ///
    /// A part of a grammar may run what only its importer defines, which is looked for in `others`.
    pub fn definition(
        &self,
        offset: usize,
        others: impl Iterator<Item = PathBuf>,
        files: &Files,
    ) -> Option<Occurrences> {
        let symbol = &self.root().mention_at(offset)?.symbol;
        if symbol.is_fixed_token() {
            let first = self.root().mentions_of(symbol).take(1);
            return Some(Occurrences::new(self.root(), first.map(Occurrence::of)));
        }
        self.own_definition(symbol).or_else(|| {
            let Symbol::Operator { .. } = symbol else { return None };
            let imports_this =
                |other: &Self| other.documents.iter().any(|part| part.origin == self.root().origin);
            let others = others.filter_map(|path| Self::read(&path, files).ok());
            others.filter(imports_this).find_map(|importer| importer.own_definition(symbol))
        })
    }

    fn own_definition(&self, symbol: &Symbol) -> Option<Occurrences> {
        if let Some((document, _)) = self.by_binders(symbol) {
            let line = |span: &Span| Occurrence { span: span.clone(), is_definition: true };
            return Some(Occurrences::new(document, document.binders().map(line)));
        }
        let document = self.definer(symbol)?;
        let definitions = document.definitions_of(symbol).map(Occurrence::of);
        Some(match symbol {
            Symbol::Import { .. } => {
                let top = Occurrence { span: 0..0, is_definition: true };
                Occurrences::new(document, std::iter::once(top))
            }
            Symbol::Variable { .. } => Occurrences::new(document, definitions.take(1)),
            _ => Occurrences::new(document, definitions),
        })
    }

    /// The places in this file of the name at `offset`.
    pub fn occurrences(&self, offset: usize) -> Vec<Occurrence> {
        let mention = self.root().mention_at(offset).into_iter();
        mention.flat_map(|at| self.root().mentions_of(&at.symbol)).map(Occurrence::of).collect()
    }

    /// The places of the name at `offset` in this grammar, and in those of `others` that share it
    /// through an import.
    pub fn references(
        &self,
        offset: usize,
        others: impl Iterator<Item = PathBuf>,
        files: &Files,
    ) -> Vec<Occurrences> {
        let Some(Mention { symbol, .. }) = self.root().mention_at(offset) else {
            return Vec::new();
        };
        let (meaning, others) = (self.meaning(0, symbol), read_all(symbol, others, files));
        let places = |document: &Document| {
            Occurrences::new(document, document.mentions_of(symbol).map(Occurrence::of))
        };
        self.reach(&meaning, &others).users.into_values().map(places).collect()
    }

    /// Two files share a name if some grammar holds both, so this spreads from grammar to grammar.
    /// Two that share only a file which does not use the name have nothing to do with each other.
    pub(super) fn reach<'a>(&'a self, meaning: &'a Meaning, others: &'a [Self]) -> Reach<'a> {
        let mut reach = Reach { users: IndexMap::new(), grammars: Vec::new() };
        let (mut joining, mut apart) = (vec![self], others.iter().collect::<Vec<_>>());
        while !joining.is_empty() {
            for user in joining.iter().flat_map(|grammar| grammar.users(meaning)) {
                reach.users.entry(&user.origin).or_insert(user);
            }
            reach.grammars.append(&mut joining);
            (joining, apart) = apart.into_iter().partition(|grammar| {
                grammar.documents.iter().any(|document| reach.users.contains_key(&document.origin))
            });
        }
        reach
    }
}

/// The grammars at `paths`, unless `symbol` cannot be seen from outside its file.
pub(super) fn read_all(
    symbol: &Symbol,
    paths: impl Iterator<Item = PathBuf>,
    files: &Files,
) -> Vec<Project> {
    match symbol {
        Symbol::Variable { .. } | Symbol::Import { .. } => Vec::new(),
        _ => paths.filter_map(|path| Project::read(&path, files).ok()).collect(),
    }
}
