//! A file and all that it imports, as they stand in the editor, and what each name in them means.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;

use super::names::{Mention, Symbol, mentions};
use crate::diagnostic::{Diagnostic, Span};
use crate::grammar::{File, Root};
use crate::limits::Limits;
use crate::syntax::tree::{Item, Tree};

/// The types that need no definition, each with what it holds.
pub(super) const BUILT_IN_TYPES: [(&str, &str); 3] = [
    ("LETTER", "Built in: one letter, [A-Za-z]."),
    ("WORD", "Built in: any number of letters, [A-Za-z]*."),
    ("ANSWER", "Built in: any answer, the same as no type."),
];

/// The judgments that `Binder:` lines give, each with its name and arity, its head and its meaning.
const OF_BINDERS: [((&str, usize), [&str; 2]); 3] = [
    (
        ("Substitute", 3),
        [
            "<Substitute[&term, &x, &by], &result>",
            "the term with &by for each free &x. A binder that would capture is renamed",
        ],
    ),
    (
        ("Free", 1),
        ["<Free[&term], &items>", "an Item for each free variable, once and from left to right"],
    ),
    (("Alike", 2), ["<Alike[&a, &b], #>", "it holds if the two differ only in their bound names"]),
];

/// The files on the disk, with the editor's text in place of those that it has open.
#[derive(Clone, Debug, Default)]
pub struct Files {
    pub(super) unsaved: HashMap<PathBuf, Arc<str>>,
    encoding: Option<String>,
    /// For loading a grammar, and again for linting it.
    pub(super) limits: Limits,
}

impl Files {
    /// `encoding` is that of saved files which are not UTF-8 and have no byte-order mark.
    pub fn new(encoding: Option<String>, limits: Limits) -> Self {
        Self { unsaved: HashMap::new(), encoding, limits }
    }

    pub fn insert(&mut self, path: &Path, text: Arc<str>) {
        self.unsaved.insert(File::real_path(path), text);
    }

    pub(super) fn root<'a>(&'a self, path: &'a Path) -> Root<'a> {
        Root { path, text: None, encoding: self.encoding.as_deref() }
    }
}

/// Which file something is in, however that was named.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Library(&'static str),
    Path(PathBuf),
}

impl Origin {
    pub fn of_path(path: &Path) -> Self {
        Self::Path(File::real_path(path))
    }

    /// The built-in library that has exactly this text.
    pub fn of_library_text(text: &str) -> Option<Self> {
        File::libraries().find(|(_, own)| *own == text).map(|(name, _)| Self::Library(name))
    }

    pub(super) fn of(file: &File) -> Self {
        let library = File::libraries().find(|(name, _)| *name == file.source.name);
        match (&file.path, library) {
            (None, Some((name, _))) => Self::Library(name),
            _ => Self::of_path(file.path.as_deref().unwrap_or(Path::new(""))),
        }
    }
}

pub(super) struct Document {
    pub origin: Origin,
    pub file: File,
    pub tree: Tree,
    pub mentions: Vec<Mention>,
}

impl Document {
    pub fn text(&self) -> &str {
        &self.file.source.text
    }

    pub fn at(&self, span: &Span) -> &str {
        &self.text()[span.clone()]
    }

    pub fn is_library(&self) -> bool {
        matches!(self.origin, Origin::Library(_))
    }

    pub fn mentions_of<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Mention> {
        self.mentions.iter().filter(move |mention| mention.symbol == *symbol)
    }

    pub fn definitions_of<'a>(&'a self, symbol: &'a Symbol) -> impl Iterator<Item = &'a Mention> {
        self.mentions_of(symbol).filter(|mention| mention.defines())
    }

    /// Its `Binder:` lines.
    pub fn binders(&self) -> impl Iterator<Item = &Span> {
        self.tree.items.iter().filter(|(it, _)| matches!(it, Item::Binder(_))).map(|(_, span)| span)
    }

    /// The name that a cursor at `offset` is on, or just after.
    pub fn mention_at(&self, offset: usize) -> Option<&Mention> {
        let begun = self.mentions.partition_point(|mention| mention.span.start <= offset);
        self.mentions[..begun].last().filter(|mention| offset <= mention.span.end)
    }
}

/// A symbol that means the same in every file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Meaning {
    pub symbol: Symbol,
    /// The file that it belongs to. An operator has none, and nor has a type without a definition.
    pub home: Option<Origin>,
}

/// A file with its imports. Every offset that it takes or gives is in that file, unless it comes
/// with another, and counts bytes after any byte-order mark.
pub struct Project {
    /// The first is the file itself.
    pub(super) documents: Vec<Document>,
}

impl Project {
    /// Fails only if the file itself cannot be read, or at a limit.
    pub fn read(path: &Path, files: &Files) -> Result<Self, Diagnostic> {
        Self::open(files.root(path), files)
    }

    pub fn of_library(name: &'static str) -> Result<Self, Diagnostic> {
        let text = File::libraries().find(|(own, _)| *own == name).map(|(_, text)| text);
        let files = Files::default();
        let mut project = Self::open(Root { text, ..files.root(Path::new(name)) }, &files)?;
        project.documents[0].origin = Origin::Library(name);
        Ok(project)
    }

    fn open(root: Root, files: &Files) -> Result<Self, Diagnostic> {
        let documents =
            root.open(&files.unsaved, &files.limits)?.files.into_iter().map(|parsed| Document {
                origin: Origin::of(&parsed.file),
                mentions: mentions(&parsed.file.source.text, &parsed.items),
                tree: Tree {
                    items: parsed.items,
                    lexemes: parsed.lexemes,
                    comments: parsed.comments,
                },
                file: parsed.file,
            });
        Ok(Self { documents: documents.collect() })
    }

    pub(super) fn root(&self) -> &Document {
        &self.documents[0]
    }

    /// What `symbol` means where the document at `index` writes it.
    pub(super) fn meaning(&self, index: usize, symbol: &Symbol) -> Meaning {
        let home = match symbol {
            Symbol::Operator { .. } => None,
            Symbol::Type(_) => self.home_of_type(index, symbol),
            Symbol::Variable { .. } | Symbol::Import { .. } => Some(&self.documents[index]),
        };
        Meaning { symbol: symbol.clone(), home: home.map(|document| document.origin.clone()) }
    }

    /// A file's own definition wins, and then the nearest import's.
    fn home_of_type(&self, index: usize, symbol: &Symbol) -> Option<&Document> {
        let mut visible = IndexSet::from([index]);
        let mut next = 0;
        while let Some(document) = visible.get_index(next).map(|&index| &self.documents[index]) {
            if document.definitions_of(symbol).next().is_some() {
                return Some(document);
            }
            visible.extend(document.file.imports.iter().map(|(imported, _)| *imported));
            next += 1;
        }
        None
    }

    /// The documents that write its symbol with this meaning.
    pub(super) fn users<'a>(&'a self, meaning: &'a Meaning) -> impl Iterator<Item = &'a Document> {
        let uses = |(index, document): &(usize, &Document)| {
            document.mentions_of(&meaning.symbol).next().is_some()
                && self.meaning(*index, &meaning.symbol) == *meaning
        };
        self.documents.iter().enumerate().filter(uses).map(|(_, document)| document)
    }

    /// If `Binder:` lines give `symbol`, the first document that has some, and its head and its meaning.
    pub(super) fn by_binders(&self, symbol: &Symbol) -> Option<(&Document, [&'static str; 2])> {
        let Symbol::Operator { name, arity } = symbol else { return None };
        let (_, words) = OF_BINDERS.iter().find(|(it, _)| *it == (name, *arity))?;
        Some((self.documents.iter().find(|it| it.binders().next().is_some())?, *words))
    }

    /// The document that defines what the file itself means by `symbol`. A library's rules give way
    /// to the user's.
    pub(super) fn definer(&self, symbol: &Symbol) -> Option<&Document> {
        match symbol {
            Symbol::Operator { .. } => (self.documents.iter())
                .filter(|document| document.definitions_of(symbol).next().is_some())
                .min_by_key(|document| document.is_library()),
            Symbol::Type(_) => self.home_of_type(0, symbol),
            Symbol::Variable { .. } => Some(self.root()),
            Symbol::Import { item } => {
                let (root, (_, span)) = (self.root(), &self.root().tree.items[*item]);
                let (imported, _) = root.file.imports.iter().find(|(_, line)| line == span)?;
                Some(&self.documents[*imported])
            }
        }
    }
}
